"""A user's own SQL, on a connection that can touch no file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from cspbench.store.database import Connection, connect
from cspsolve.errors import InputError

BATCH = 10_000
# Only for the sake of a clear message: the connection is what stops writing. A PIVOT is a MULTI.
READING = ("SELECT", "EXPLAIN", "MULTI")


class Answer(NamedTuple):
    columns: list[str]
    holds_json: list[bool]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def query(folder: Path, text: str) -> Iterator[Answer]:
    with connect(folder) as connection:
        try:
            statements = connection.extract_statements(text)
            if not statements or statements[-1].type.name not in READING:
                raise InputError("sql only reads. Give it a SELECT; redirect its output to save it")
            columns = connection.execute(text).description
            yield Answer(
                [c[0] for c in columns], [str(c[1]) == "JSON" for c in columns], _rows(connection)
            )
        except duckdb.PermissionException:
            raise InputError(
                "sql can read the views, but no file. Use cspbench.open in Python"
            ) from None
        except duckdb.Error as error:  # some come only as rows are fetched
            raise InputError(f"the query failed. {error}") from None


def _rows(connection: Connection) -> Iterator[tuple[Any, ...]]:
    while batch := connection.fetchmany(BATCH):
        yield from batch
