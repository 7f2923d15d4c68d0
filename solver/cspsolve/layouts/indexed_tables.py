"""Tables as propagators read them, and the conversions between their forms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cspsolve.errors import Unsupported
from cspsolve.jit import int32s
from cspsolve.layouts.deriving import Deriving
from cspsolve.problem.constraints.table import Relation
from cspsolve.problem.problem import Values
from cspsolve.tuple_codes import Rows, decode, distinct_rows, encode

STAR = -1
MOST_CELLS = 2**28  # in the result of a conversion: 1 GiB
MOST_CANDIDATES = 2**28  # tuples that a conversion may enumerate


class IndexedTable(Deriving):
    """Distinct rows of value indexes in ascending order, over distinct variables.

    Equal constraints share one, and so share all that is `derived` from it.
    """

    def __init__(self, rows: Rows, sizes: Sequence[int], positive: bool) -> None:
        self.rows: Any = int32s(rows)
        self.sizes = tuple(sizes)
        self.positive = positive
        self.has_stars = bool(len(rows) and rows.min() == STAR)

    @classmethod
    def from_dense(cls, allowed: NDArray[np.bool_], positive: bool) -> IndexedTable:
        listed = np.flatnonzero(allowed if positive else ~allowed)
        _refuse_above(len(listed), allowed.ndim, positive)
        return cls(decode(listed, allowed.shape), allowed.shape, positive)

    @property
    def arity(self) -> int:
        return len(self.sizes)

    @property
    def candidates(self) -> int:
        """How many tuples the declared domains have."""
        return math.prod(self.sizes)

    def without_stars(self) -> IndexedTable:
        return self.derived(_expand) if self.has_stars else self

    def with_polarity(self, positive: bool) -> IndexedTable:
        return self if positive == self.positive else self.derived(_complement)

    def expanded_count(self) -> float:
        """The rows that `without_stars` would make, before it drops repeats."""
        if not self.has_stars:
            return len(self.rows)
        with np.errstate(over="ignore"):
            return float(np.where(self.rows == STAR, self.sizes, 1.0).prod(axis=1).sum())

    def dense(self) -> NDArray[np.bool_]:
        """Whether each tuple of the domains is allowed."""
        refuse_enumeration(self.sizes)
        allowed = np.full(self.sizes, not self.positive)
        if self.has_stars:
            for row in self.rows.tolist():
                allowed[tuple(slice(None) if a == STAR else a for a in row)] = self.positive
        else:
            allowed.reshape(-1)[encode(self.rows, self.sizes)] = self.positive
        return allowed


def index_relation(
    relation: Relation, domains: Sequence[Values], places: Sequence[int]
) -> IndexedTable:
    """Column k of `relation` is about the variable whose domain is `domains[places[k]]`."""
    rows = np.full((len(relation.tuples), len(domains)), STAR, np.int32)
    possible = np.ones(len(rows), bool)
    for k, place in enumerate(places):
        column = value_indexes(domains[place], relation.tuples[:, k])
        stated = True if relation.stars is None else ~relation.stars[:, k]
        wrong = column < 0
        if place in places[:k]:
            wrong |= (rows[:, place] != STAR) & (rows[:, place] != column)
        possible &= ~(wrong & stated)
        np.copyto(rows[:, place], column, where=stated, casting="unsafe")
    sizes = [len(values) for values in domains]
    rows = rows if possible.all() else rows[possible]
    return IndexedTable(distinct_rows(rows, sizes), sizes, relation.positive)


def value_indexes(domain: Values, values: NDArray[Any]) -> NDArray[np.int64]:
    """The index of each value, or a negative number if the domain lacks it."""
    if len(domain) == 0:
        return np.full(len(values), -1)
    lowest, highest = int(domain[0]), int(domain[-1])
    if highest - lowest == len(domain) - 1:
        indexes = values.astype(np.int64)
        indexes -= lowest
        indexes[(values < lowest) | (values > highest)] = -1
        return indexes
    indexes = np.minimum(np.searchsorted(domain, values), len(domain) - 1)
    return np.where(domain[indexes] == values, indexes, -1)


def refuse_enumeration(sizes: Sequence[int]) -> None:
    if math.prod(sizes) > MOST_CANDIDATES or len(sizes) > 64:
        raise Unsupported(
            f"converting a constraint on {len(sizes)} variables means enumerating "
            f"{math.prod(sizes):,} tuples; the limit is {MOST_CANDIDATES:,}. "
            "Choose an algorithm that takes it in its own form, or auto"
        )


def _refuse_above(count: float, arity: int, positive: bool) -> None:
    if count * arity > MOST_CELLS:
        raise Unsupported(
            f"as a plain table of {'supports' if positive else 'conflicts'}, a constraint on "
            f"{arity} variables has {count:,.0f} tuples; the limit is {MOST_CELLS // arity:,}. "
            "Choose an algorithm that takes it in its own form, or auto"
        )


def _complement(table: IndexedTable) -> IndexedTable:
    return IndexedTable.from_dense(table.dense(), not table.positive)


def _expand(table: IndexedTable) -> IndexedTable:
    count = table.expanded_count()
    if table.candidates <= min(count, MOST_CANDIDATES):  # the rows overlap heavily
        return IndexedTable.from_dense(table.dense(), table.positive)
    _refuse_above(count, table.arity, table.positive)
    rows = table.rows
    for i, size in enumerate(table.sizes):
        starred = rows[:, i] == STAR
        spelled_out = np.repeat(rows[starred], size, axis=0)
        spelled_out[:, i] = np.tile(np.arange(size), np.count_nonzero(starred))
        rows = np.concatenate([rows[~starred], spelled_out])
    return IndexedTable(distinct_rows(rows, table.sizes), table.sizes, table.positive)
