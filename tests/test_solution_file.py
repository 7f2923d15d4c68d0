"""`cspbench solve --solutions`."""

import json
import re
import subprocess
import sys

import pytest

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from tests.support import ROOT


@pytest.fixture
def instance(tmp_path):
    example = re.search(r"```json\n(.*?)```", (ROOT / "docs" / "systems.md").read_text(), re.DOTALL)
    (tmp_path / "in.json").write_text(example[1])
    return tmp_path / "in.json"


def solve(*words):
    command = [sys.executable, "-c", "from cspbench.cli import main; main()", "solve", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=ROOT)


def test_the_file_is_one_c_system_with_the_same_solutions(instance):
    target = instance.with_name("out.json")
    done = solve(instance, "--set", "search=decompose", "--goal", "all", "--solutions", target)
    assert (done.returncode, "d FOUND SOLUTIONS 5" in done.stdout) == (0, True), done.stderr
    assert [c["type"] for c in json.loads(target.read_text())["constraints"]] == ["c-system"]
    assert all_solutions(cspsolve.read(target)) == all_solutions(cspsolve.read(instance))


def test_a_file_that_cannot_be_made_is_reported(instance):
    target = instance.with_name("out.json")
    done = solve(instance, "--set=search=decompose", "--set=size_limit=1", "--solutions", target)
    assert (done.returncode, target.exists()) == (1, False)
    assert "out.json was not written" in done.stderr and "size_limit" in done.stderr
    done = solve(instance, "--solutions", instance)
    assert done.returncode == 2 and "would overwrite" in done.stderr
