"""A grid's claims, each put to the results as a query."""

import threading
from typing import Literal, NamedTuple

import duckdb

from cspbench.report.table import show
from cspbench.store.database import Connection

PATIENCE = 60  # seconds a query
MOST_SHOWN = 20  # rows

Outcome = Literal["holds", "fails", "undecided", "broken"]


class Verdict(NamedTuple):
    sentence: str
    query: str
    outcome: Outcome
    figures: list[str]
    """A line for each row that the query returned, or why there is none."""


def judge(connection: Connection, sentence: str, query: str) -> Verdict:
    """A claim holds when the column `holds` is true in every row. The rest are its figures."""

    def broken(reason: str) -> Verdict:
        return Verdict(sentence, query, "broken", [reason])

    alarm = threading.Timer(PATIENCE, connection.interrupt)
    alarm.start()
    try:
        kinds = [statement.type for statement in connection.extract_statements(query)]
        if kinds != [duckdb.StatementType.SELECT]:
            return broken("The query must be one SELECT")
        result = connection.execute(query)
        names = [column[0] for column in result.description]
        types = [str(column[1]) for column in result.description]
        rows = result.fetchall()
    except duckdb.InterruptException:
        return broken(f"The query was stopped after {PATIENCE} s")
    except duckdb.Error as error:
        return broken(" ".join(str(error).split("\n\n")[0].split()))
    finally:
        alarm.cancel()

    truths = [k for k, kind in enumerate(types) if kind == "BOOLEAN"]
    named = [k for k in truths if names[k].lower() == "holds"] or truths
    if len(named) != 1:
        return broken("The query must return a true-or-false column named holds")
    (at,) = named
    answers = {row[at] for row in rows}
    outcome: Outcome = "holds" if answers == {True} else "undecided"
    if False in answers:
        outcome = "fails"
    marks = {False: " (fails)", None: " (undecided)"} if len(rows) > 1 else {}
    figures = [
        ", ".join(f"{names[k]} {show(value)}" for k, value in enumerate(row) if k != at)
        + marks.get(row[at], "")
        for row in rows[:MOST_SHOWN]
    ]
    if len(rows) > MOST_SHOWN:
        figures.append(f"and {len(rows) - MOST_SHOWN:,} more rows")
    return Verdict(sentence, query, outcome, figures or ["The query returned no row"])
