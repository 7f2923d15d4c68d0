import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cspbench.cli.messages import say
from cspbench.cli.status import Folder


class Format(StrEnum):
    html = "html"
    md = "md"
    latex = "latex"
    csv = "csv"


def report(
    folder: Folder,
    format: Annotated[
        Format | None,
        typer.Option(case_sensitive=False, help="By default as FILE's name ends, or else html."),
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What speed-ups refer to; the grid's first by default."),
    ] = None,
    timeout: Annotated[
        str | None, typer.Option(metavar="S", help="Score the runs at this lower limit.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="By default DIR/report.html for html, and otherwise standard output (-).",
        ),
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this table, such as speedups.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write each chart as SVG and PDF.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What the scatter plot sets against the baseline."),
    ] = None,
) -> None:
    """Compare the algorithms of a results folder."""
    from cspbench.grid.quantities import seconds
    from cspbench.report import formats
    from cspbench.report.results import open_results
    from cspbench.report.tables import cautions

    chosen = format or formats.implied_format(output, table)
    destination = formats.destination(folder, chosen, output)
    limit = None if timeout is None else seconds(timeout, "--timeout")
    with open_results(folder, baseline, limit, against) as results:
        text = formats.render(results, chosen, table)
        if results.value("SELECT count(*) FROM disagreements"):
            say("Some runs disagree, so not all can be right. See the table disagreements.")
        if destination:
            formats.save(text, destination)
            say(f"Report: {destination}")
        else:
            sys.stdout.write(text)
        if figures:
            from cspbench.report.figures import write_figures

            say(f"Figures: {len(write_figures(results, figures))} files in {figures}")
        if chosen == Format.csv or table:  # these have no place for them
            for caution in cautions(results):
                say(f"Caution: {caution}")
