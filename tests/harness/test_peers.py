"""Our solver beside cosoco, ACE and Choco."""

import json
import os

import pytest

from tests.harness.tools import SMALL, cspbench, rows, write
from tests.support import ace_jar, corpus, rows_of

EASY_FAMILIES = ("bqwh", "composed", "ehi", "qwh", "queens", "zebra", "langford", "sudoku")


@pytest.fixture(autouse=True)
def skip_without_peers():
    ace_jar()


def submit(folder, paths, presets, settings=""):
    grid = f"{settings}\n[[instances]]\npath = {json.dumps([str(path) for path in paths])}\n"
    write(
        folder / "grid.toml", grid + "".join(f'[[algorithms]]\npreset = "{p}"\n' for p in presets)
    )
    done = cspbench("submit", "grid.toml", "--out", "out", cwd=folder)
    assert done.returncode == 0, done.stderr
    return rows(folder / "out")


def test_they_agree_on_twenty_files_of_the_corpus(tmp_path):
    known = {
        str(corpus() / row["file"]): row["status"]
        for row in rows_of(corpus() / "manifest.csv")
        if row["family"] in EASY_FAMILIES and row["status"] in ("sat", "unsat")
    }
    paths = sorted(known, key=os.path.getsize)[:20]
    runs = submit(tmp_path, paths, ["cosoco", "ace", "fast"], "timeout = 60")
    assert len(runs) == 60
    for run in runs:
        assert run["status"] == known[run["instance"]], run
        assert run["verified"] or run["status"] == "unsat", run


def test_they_count_alike(tmp_path):
    runs = submit(tmp_path, [SMALL], ["cosoco", "ace", "choco", "fast"], 'goal = "all"')
    assert [(run["solutions"], run["verified"]) for run in runs] == [(71, True)] * 4
