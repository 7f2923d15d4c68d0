from pathlib import Path
from typing import Annotated

import typer


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A results folder from before.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="One from after the change.")],
    tolerance: Annotated[
        float, typer.Option(metavar="FACTOR", help="The slow-down that is still accepted.")
    ] = 1.25,
    same_counters: Annotated[
        bool, typer.Option("--same-counters", help="Other nodes or checks are a regression too.")
    ] = False,
) -> None:
    """Say what changed between two results folders; exit 1 on a regression."""
    from rich.console import Console

    from cspbench.report.diff import compare_folders
    from cspbench.report.terminal import print_diff

    found = compare_folders(old, new, tolerance, same_counters)
    print_diff(found, Console(highlight=False))
    raise typer.Exit(1 if found.regressions else 0)
