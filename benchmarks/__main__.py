"""Runs the benchmarks that are named, or all. Exits with 1 if a target is missed."""

import argparse
import importlib
import shutil
import sys
from pathlib import Path

from benchmarks.measuring import Target, conclude
from cspbench.runner.machine import cpu_model, physical_cores

NAMES = (
    *("solving", "models", "audit", "endurance", "challenge", "algorithms", "choices", "growth"),
    *("reading", "harness", "scale", "cluster", "start", "papers"),
)
RESUMED = {"models", "endurance", "challenge"}  # the peers take hours, and their answers stand


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)!r}. Choose from {', '.join(NAMES)}")
    print(f"{cpu_model()}, {physical_cores()} cores")
    targets: list[Target] = []
    for name in arguments.names or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {module.__doc__.splitlines()[0]}", flush=True)
        folder = (arguments.out / name).absolute()
        if name not in RESUMED:  # a ratio of times is from one run, never a resumed one
            shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        targets += module.measure(folder)
    return conclude(targets)


if __name__ == "__main__":
    sys.exit(main())
