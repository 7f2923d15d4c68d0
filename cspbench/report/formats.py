"""A report in the format that the user asked for."""

import csv
import io

from cspbench.report.results import Results
from cspbench.report.table import Table
from cspbench.report.tables import TABLES, all_tables, cautions
from cspsolve.errors import InputError, did_you_mean


def render(results: Results, format: str, table: str | None = None) -> str:
    """With `table`, only that one."""
    if table is not None and table not in TABLES:
        raise InputError(f"there is no table {table!r}. {did_you_mean(table, TABLES)}")
    if format == "html":
        from cspbench.report.html import html_report

        return html_report(results)
    if format == "csv":
        return csv_table(TABLES[table or "summary"](results))
    if format == "md":
        from cspbench.report.markdown import markdown_report, markdown_table

        if table:
            return markdown_table(TABLES[table](results))
        return markdown_report(results, all_tables(results))
    from cspbench.report.latex import latex_tables

    tables = [TABLES[table](results)] if table else list(all_tables(results).values())
    return latex_tables(tables, cautions(results))


def csv_table(table: Table) -> str:
    """Unrounded, under the views' column names. The virtual best is no algorithm, and stays out."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    names = [column.name for column in table.columns]
    writer.writerow(names)
    rows = (row for row in table.rows if not row.get("aside"))
    writer.writerows([_inert(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def _inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
