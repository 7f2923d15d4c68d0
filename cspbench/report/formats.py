"""A report in the format that the user asked for."""

import csv
import io
from pathlib import Path

from cspbench.report.results import Results
from cspbench.report.table import Table
from cspbench.report.tables import TABLES, all_tables, cautions
from cspbench.store.atomic import write_text
from cspbench.store.folder import FORMAT_FILE, GRID_FILE, PLAN_FILE, REPORT_FILE
from cspsolve.errors import InputError, did_you_mean

_BY_SUFFIX = {".md": "md", ".tex": "latex", ".csv": "csv"}


def implied_format(output: Path | None, table: str | None) -> str:
    return _BY_SUFFIX.get(output.suffix.lower() if output else "", "md" if table else "html")


def destination(folder: Path, format: str, output: Path | None) -> Path | None:
    """None is standard output."""
    if output is None:
        return folder / REPORT_FILE if format == "html" else None
    if output == Path("-"):
        return None
    if output.is_dir():
        raise InputError(f"{output} is a folder. Give -o a file")
    if output.suffix.lower() in (".pdf", ".svg", ".parquet"):
        raise InputError(
            f"a report cannot be a {output.suffix} file. Choose .html, .md, .tex or .csv; "
            "--figures writes the charts as PDF and SVG"
        )
    if output.resolve() in {folder.resolve() / n for n in (FORMAT_FILE, GRID_FILE, PLAN_FILE)}:
        raise InputError(f"{output} is part of the results. Give -o another file")
    return output


def save(text: str, path: Path) -> None:
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        path.write_text(text, encoding="utf-8")
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path.resolve(), text, durable=False)


def render(results: Results, format: str, table: str | None = None) -> str:
    """With `table`, only that one."""
    if table is not None and table not in TABLES:
        raise InputError(f"there is no table {table!r}. {did_you_mean(table, TABLES)}")
    if format == "html":
        if table:
            raise InputError("a page has every table. Give --table with --format md, latex or csv")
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
