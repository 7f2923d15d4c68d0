"""Starting, cold and warm"""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import CSPBENCH, Target, at_most, timed

REPEATS = 5


def measure(folder: Path) -> Iterator[Target]:
    def seconds(*words: object) -> float:
        return timed(*CSPBENCH, *words, cwd=folder, CSPBENCH_CACHE=str(folder / "cache")).seconds

    cold, warm = (seconds("submit", "quickstart", "--out", out) for out in ("cold", "warm"))
    yield at_most(120, "The quick start, with nothing compiled, s", cold)
    yield at_most(45, "Of that, compiling, s", cold - warm)
    yield at_most(30, "The quick start again, s", warm)
    seconds("generate", "queens", "size=8", "-o", "queens.xml")
    solving = [seconds("solve", "queens.xml") for _ in range(1 + REPEATS)]
    yield at_most(1.5, "A warm solve of 8 queens, s", median(solving[1:]))
    yield at_most(0.4, "--help, s", median(seconds("--help") for _ in range(REPEATS)))
