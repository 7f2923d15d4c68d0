"""The answer to a query, as a table, CSV or JSON."""

from __future__ import annotations

import csv
import itertools
import json
import math
import re
import sys
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from cspbench.cli.messages import plain, say

if TYPE_CHECKING:
    from cspbench.store.querying import Answer

MOST_TABLE_ROWS = 10_000
FORMULA = re.compile(r"[=+\-@\t\r]")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e5 or abs(value) > 1e15 else f"{value:.0f}"
    if isinstance(value, bool):
        return str(value).lower()
    return "NULL" if value is None else plain(str(value))


def print_table(answer: Answer) -> None:
    """Nothing is cut or wrapped, so a wide answer suits `less -S`."""
    from rich.cells import cell_len

    rows = list(itertools.islice(answer.rows, MOST_TABLE_ROWS))
    numeric = [any(_is_number(row[k]) for row in rows) for k in range(len(answer.columns))]
    lines = [[_cell(value) for value in row] for row in (answer.columns, *rows)]
    widths = [
        max(cell_len(cell.rpartition("\n")[2]) for cell in column)
        for column in zip(*lines, strict=True)
    ]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = zip(line, gaps, numeric, strict=True)
        print("  ".join(gap + cell if right else cell + gap for cell, gap, right in cells).rstrip())
    if next(answer.rows, None) is not None:
        say(f"Only the first {MOST_TABLE_ROWS:,} rows are shown. Use --format csv for all.")


def print_csv(answer: Answer) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in itertools.chain([answer.columns], answer.rows):
        # The quote keeps a spreadsheet from running text as a formula.
        writer.writerow(f"'{v}" if isinstance(v, str) and FORMULA.match(v) else v for v in row)


def _for_json(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _for_json(item) for key, item in value.items()}
    return [_for_json(item) for item in value] if isinstance(value, list | tuple) else value


def as_json(row: dict[str, Any]) -> str:
    return json.dumps(_for_json(row), default=str)


def print_json(answer: Answer) -> None:
    names: list[str] = []
    for name in answer.columns:  # an object cannot hold one key twice
        names.append(name if name not in names else f"{name}_{len(names)}")
    opening = "["
    for row in answer.rows:
        values = (
            json.loads(v) if is_json and v else v
            for v, is_json in zip(row, answer.holds_json, strict=True)
        )
        print(opening + as_json(dict(zip(names, values, strict=True))), end="")
        opening = ",\n "
    print("[]" if opening == "[" else "]")


PRINTERS = {"table": print_table, "csv": print_csv, "json": print_json}
