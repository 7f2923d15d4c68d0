from pathlib import Path
from typing import Annotated

import typer

from cspbench.cli.messages import duration, plain

RUNS_SHOWN = 40

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]


def status(folder: Folder) -> None:
    """Say how many runs are done, running and left."""
    from rich.console import Console

    from cspbench.cli.watching import running_table
    from cspbench.store.standing import read_standing

    standing = read_standing(folder)
    statuses = ", ".join(f"{count:,} {status}" for status, count in standing.statuses.items())
    print(plain(f"{standing.name}: {standing.total:,} runs"))
    print(f"done     {standing.done:,}" + (f" ({statuses})" if statuses else ""))
    print(f"running  {standing.running:,}")
    print(f"left     {standing.left:,}")
    if standing.progress is None:
        if standing.left:
            print("No submit is at work here. Submit the grid again to resume.")
        return
    if (seconds := standing.progress["seconds_left"]) is not None:
        print(f"About {duration(seconds)} to go.")
    if standing.progress["runs"]:
        Console(highlight=False).print(running_table(standing.progress["runs"], RUNS_SHOWN))
