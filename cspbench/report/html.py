"""The report as one page."""

from html import escape
from pathlib import Path

from cspbench.store.atomic import write_text
from cspbench.store.database import connect


def write_report(folder: Path, output: Path) -> None:
    with connect(folder) as connection:
        rows = connection.execute("SELECT algorithm, runs, solved, par2 FROM summary").fetchall()
    write_text(output, f"<!doctype html><pre>{escape(chr(10).join(map(str, rows)))}</pre>")
