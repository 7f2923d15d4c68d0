"""The summary that `submit` prints. Users' text is always a `Text`, never markup."""

from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from cspbench.report import tables
from cspbench.report.comparison import conclude
from cspbench.report.results import open_results
from cspbench.report.table import Table, one_line

MOST_ROWS = 20  # of a table of findings
_STYLES = {"holds": "green", "fails": "red"}


def print_summary(folder: Path, console: Console) -> None:
    with open_results(folder) as results:
        if (disagreements := tables.disagreements(results)).rows:
            print_disagreements(disagreements, console)
        print_table(tables.summary(results), console)
        if (bounds := tables.bounds(results)).rows:
            print_table(bounds, console)
        console.print(Text(one_line(" ".join(conclude(results)))))
        for caution in tables.cautions(results):
            console.print(Text.assemble(("Caution: ", "yellow"), one_line(caution)))
        for verdict in results.verdicts:
            style = f"bold {_STYLES.get(verdict.outcome, 'yellow')}"
            label = (f"\nClaim {verdict.outcome}: ", style)
            console.print(Text.assemble(label, one_line(verdict.sentence)))
            for line in filter(None, verdict.figures):
                console.print(Text(f"  {one_line(line)}"))


def print_disagreements(table: Table, console: Console) -> None:
    console.print(Text(f"{table.title}. {table.note}", "bold red"))
    sentence = (
        "  {instance}: {algorithm} (seed {seed}) has {answer}, "
        "but {other_algorithm} (seed {other_seed}) has {other_answer}"
    )
    for row in table.rows[:MOST_ROWS]:
        console.print(Text(one_line(sentence.format(**row))), soft_wrap=True)
    if len(table.rows) > MOST_ROWS:
        console.print(Text(f"  and {len(table.rows) - MOST_ROWS:,} more"))
    console.print()


def print_table(table: Table, console: Console, most: int | None = None) -> None:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        numeric = table.is_numeric(column)
        grid.add_column(
            column.heading, justify="right" if numeric else "left", no_wrap=numeric, overflow="fold"
        )
    for cells in table.cells(most):
        grid.add_row(*(Text(cell.text, "bold" if cell.is_best else "") for cell in cells))
    console.print(grid)
    if most and len(table.rows) > most:
        console.print(Text(f"and {len(table.rows) - most:,} more"))
    console.print()
