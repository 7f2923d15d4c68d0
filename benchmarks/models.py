"""Competition models, beside ACE, cosoco and CP-SAT

`python -m benchmarks.models DIR` prints the tables of a results folder, and runs nothing.
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.manifest import models_folder, read_manifest
from benchmarks.measuring import Target, resume, standings_command
from benchmarks.standings import SOLVERS, standings

TIMEOUT = 20
NO_MODELS = "Set CSPBENCH_MODELS to the folder of competition models, with its manifest.csv."


def measure(folder: Path) -> Iterator[Target]:
    if not (models := models_folder()):
        print(f"Left out. {NO_MODELS}")
        return
    run_missing(folder / "answers", models, TIMEOUT)
    yield from standings(folder / "answers", read_manifest(models))


def run_missing(results: Path, models: Path, timeout: float, files: Iterable[str] = ()) -> None:
    instances = [{"path": [str(models / file) for file in files or read_manifest(models)]}]
    resume(results, instances, [{"preset": SOLVERS}], timeout=timeout)


def main() -> int:
    if not (models := models_folder()):
        sys.exit(NO_MODELS)
    return standings_command(
        "models",
        __doc__,
        lambda results, timeout: run_missing(results, models, timeout),
        lambda results: standings(results, read_manifest(models)),
    )


if __name__ == "__main__":
    sys.exit(main())
