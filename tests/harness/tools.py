"""Drives cspbench as a user does: real commands in real processes."""

import json
import os
import subprocess
import sys
import textwrap
import time

import psutil

from tests.support import DATA

CSPBENCH = [sys.executable, "-m", "cspbench"]
SMALL = DATA / "counts" / "rb-3-12-4-26-0.38.xml"
RANDOM = """
[[instances]]
generator = "rb"
arity = 2
variables = 12
domain = 5
constraints = 30
tightness = 0.35
"""
# Far too hard to finish, and quick to build.
ENDLESS = """
[[instances]]
generator = "rb"
arity = 2
variables = 90
domain = 30
constraints = 900
tightness = 0.29
"""


def cspbench(*words, cwd=None, env=None):
    command = [*CSPBENCH, *map(str, words)]
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=400)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def start(*words, cwd, env=None):
    """In a session of its own, like a command in a terminal."""
    command = [*CSPBENCH, *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=cwd, env=env, start_new_session=True, **pipes)


def rows(folder, query="FROM runs"):
    done = cspbench("sql", folder, query, "--format", "json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text))
    return path


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return outcome


def progress(folder):
    try:
        return json.loads((folder / "progress.json").read_text())
    except FileNotFoundError:
        return {"runs": []}


def with_hook(folder, source):
    """An environment in which every Python process first runs `source`."""
    write(folder / "hook" / "sitecustomize.py", source)
    paths = [str(folder / "hook"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def marked_processes(mark):
    """The living processes that have inherited the variable `CSPBENCH_TEST_MARK`."""
    found = psutil.process_iter(["environ", "cmdline", "status"])
    return [
        process
        for process in found
        if (process.info["environ"] or {}).get("CSPBENCH_TEST_MARK") == str(mark)
        and process.info["status"] != psutil.STATUS_ZOMBIE
    ]


def solver_processes(mark):
    return [p for p in marked_processes(mark) if "cspbench.runner.supervisor" in p.info["cmdline"]]
