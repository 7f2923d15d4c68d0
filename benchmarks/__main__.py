"""Runs the benchmarks that are named, or all. Exits with 1 if a target is missed."""

import argparse
import importlib
import shutil
import sys
from pathlib import Path

from benchmarks.measuring import Target, print_table
from cspbench.runner.machine import cpu_model, physical_cores

NAMES = ("solving", "algorithms", "choices", "growth", "reading", "harness", "scale", "start")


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
        shutil.rmtree(folder, ignore_errors=True)  # a ratio is from one run, never a resumed one
        folder.mkdir(parents=True)
        targets += module.measure(folder)
    print("\n## Targets")
    rows = [(t.name, t.wanted, t.figure, "met" if t.is_met else "MISSED") for t in targets]
    print_table(["What", "Target", "Measured", ""], rows)
    return not all(target.is_met for target in targets)


if __name__ == "__main__":
    sys.exit(main())
