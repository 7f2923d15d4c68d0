from enum import StrEnum
from typing import Annotated

import typer

from cspbench.cli.status import Folder


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def sql(
    folder: Folder,
    query: Annotated[str, typer.Argument(help="Try SHOW TABLES, or FROM summary.")],
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.table,
) -> None:
    """Answer read-only SQL over a results folder's views."""
    from cspbench.cli.printing import PRINTERS
    from cspbench.store import querying

    with querying.query(folder, query) as answer:
        PRINTERS[format](answer)
