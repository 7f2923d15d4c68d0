"""Recognises clauses, in expressions and in small tables."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cspsolve.layouts.indexed_tables import IndexedTable
from cspsolve.problem.expression import Call, Expression

Disjunct = tuple[Expression, bool]
"""A term, and whether it is to be true or false."""

MOST_TUPLES = 2**16


def disjuncts(term: Expression, truth: bool = True) -> list[Disjunct]:
    """The term has that truth when one of these holds. No part may be undefined."""
    if isinstance(term, Call):
        operator, arguments = term
        if operator == "not":
            return disjuncts(arguments[0], not truth)
        if operator == ("or" if truth else "and"):
            return [part for argument in arguments for part in disjuncts(argument, truth)]
        if operator == "imp" and truth:
            return disjuncts(arguments[0], False) + disjuncts(arguments[1])
    return [(term, truth)]


def as_disjunction(term: Expression) -> tuple[list[Disjunct], bool]:
    """Disjuncts, of the term or else of its negation, and the truth that they give it."""
    parts = disjuncts(term)
    if len(parts) == 1 and len(opposite := disjuncts(term, False)) > 1:
        return opposite, False
    return parts, True


def mask_of(members: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")


class TableClause(NamedTuple):
    masks: dict[int, int]
    """By column, a bit for each index at which its literal is true."""
    flag: int | None = None
    """The column that has the index `truth` exactly when some literal is true."""
    truth: int = 1


def clause_of(table: IndexedTable) -> TableClause | None:
    if table.candidates > MOST_TUPLES or table.arity > 32:
        return None
    allowed, columns = table.dense(), range(table.arity)
    if masks := _outside_box(~allowed):
        return TableClause(dict(zip(columns, masks, strict=True)))
    for flag in (column for column in columns if table.sizes[column] == 2):
        halves = np.moveaxis(allowed, flag, 0)
        for index in (0, 1) if np.array_equal(halves[0], ~halves[1]) else ():
            if masks := _outside_box(halves[index]):
                others = (column for column in columns if column != flag)
                return TableClause(dict(zip(others, masks, strict=True)), flag, 1 - index)
    return None


def _outside_box(cells: NDArray[np.bool_]) -> list[int] | None:
    """If the cells that are set make a box: for each axis, the places that are outside it."""
    axes = range(cells.ndim)
    sides = [np.asarray(cells.any(tuple(k for k in axes if k != axis))) for axis in axes]
    is_box = 0 < np.count_nonzero(cells) == math.prod(map(np.count_nonzero, sides))
    return [mask_of(~side) for side in sides] if is_box else None
