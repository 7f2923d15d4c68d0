"""The summary that `submit` prints."""

from pathlib import Path

from rich.console import Console

from cspbench.store.database import connect


def print_summary(folder: Path, console: Console) -> None:
    with connect(folder) as connection:
        for query in ("FROM disagreements", "SELECT algorithm, runs, solved, par2 FROM summary"):
            for row in connection.execute(query).fetchall():
                console.print(*row, markup=False)
