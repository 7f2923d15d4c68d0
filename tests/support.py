"""What many tests need."""

import csv
import os
import shutil
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
ROUNDS = int(os.environ.get("CSPBENCH_TEST_ROUNDS", "12"))


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def preset(name):
    options = tomllib.loads((ROOT / "catalog" / "presets.toml").read_text())[name]
    return {key: value for key, value in options.items() if key != "about"}


def corpus():
    """The folder of public instances, which is not part of this repository."""
    if not os.environ.get("CSPBENCH_CORPUS"):
        pytest.skip("set CSPBENCH_CORPUS to a folder of instances with a manifest.csv")
    return Path(os.environ["CSPBENCH_CORPUS"])


def peer(pattern):
    """A file of another solver, in the virtual environment that CSPBENCH_PEERS names."""
    venv = os.environ.get("CSPBENCH_PEERS")
    found = venv and next(Path(venv).glob(f"lib/*/site-packages/{pattern}"), None)
    if not found:
        pytest.skip("run `make peers` to install the other solvers")
    return found


def ace_jar():
    if not shutil.which("java"):
        pytest.skip("ACE needs Java")
    return peer("pycsp3/solvers/ace/ACE*.jar")


def need_minizinc():
    if not (shutil.which("minizinc") and shutil.which("fzn-gecode")):
        pytest.skip("install MiniZinc and Gecode: apt install minizinc flatzinc")
