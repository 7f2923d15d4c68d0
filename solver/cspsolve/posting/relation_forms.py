"""Tables and expressions in the form that an algorithm needs. Equal ones are converted once."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cspsolve.jit import ints
from cspsolve.layouts.arcs import Arcs, BinaryConstraint
from cspsolve.layouts.bit_matrices import BitMatrices
from cspsolve.layouts.expression_program import Program, tabulate
from cspsolve.layouts.indexed_tables import IndexedTable, index_relation, refuse_enumeration
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.table import Table
from cspsolve.problem.problem import Domain, Values

Form = TypeVar("Form")


class Reduced(NamedTuple):
    """What preprocessing has left of a constraint."""

    scope: tuple[int, ...]
    table: IndexedTable


Relational = Table | Intension | Reduced


class Forms:
    """Every form is over a constraint's distinct variables, whose `domains` the caller gives."""

    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}
        self._domains: dict[bytes, Values] = {}
        self._seen: dict[int, tuple[Domain, Values]] = {}

    def intern(self, values: Domain) -> Values:
        """One array for all equal domains, so that identity can stand for equality."""
        if id(values) not in self._seen:
            listed = np.asarray(values)
            shared = self._domains.setdefault(ints(listed).tobytes(), listed)
            self._seen[id(values)] = values, shared
        return self._seen[id(values)][1]

    def _once(
        self, form: str, source: Relational, domains: Sequence[Values], make: Callable[[], Form]
    ) -> Form:
        content: Hashable
        if isinstance(source, Table):
            content = source.relation.digest, *map(source.scope.index, source.scope)
        else:
            content = source.template if isinstance(source, Intension) else source.table
        key = form, content, *map(id, domains)
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]  # type: ignore[no-any-return]

    def table(
        self, source: Relational, domains: Sequence[Values], positive: bool | None = None
    ) -> IndexedTable:
        """With no polarity asked for, a table keeps its own and an expression gets the smaller."""
        if isinstance(source, Intension):
            return self._once(
                f"table {positive}", source, domains, lambda: _list(source, domains, positive)
            )
        if isinstance(source, Table):
            table = self._once("table", source, domains, lambda: _index(source, domains))
        else:
            table = source.table
        return table if positive is None else table.with_polarity(positive)

    def dense(self, source: Relational, domains: Sequence[Values]) -> NDArray[np.bool_]:
        if isinstance(source, Intension):
            return tabulate(source.template, domains)
        refuse_enumeration([len(values) for values in domains])
        return self.table(source, domains).dense()

    def matrices(self, source: Relational, domains: Sequence[Values]) -> BitMatrices:
        def make() -> BitMatrices:
            if (
                isinstance(source, Table)
                and len(source.scope) == 2
                and source.relation.stars is None
            ):
                return BitMatrices.of_pairs(source.relation, *domains)
            return BitMatrices.of(self.dense(source, domains))

        return self._once("matrices", source, domains, make)

    def arcs(self, sizes: Sequence[int], constraints: Sequence[BinaryConstraint]) -> Arcs:
        key = "arcs", tuple(sizes), *((number, x, y, id(m)) for number, x, y, m in constraints)
        if key not in self._made:
            self._made[key] = Arcs(sizes, constraints), constraints  # the ids stay their own
        return self._made[key][0]  # type: ignore[no-any-return]

    def program(self, source: Intension) -> Program:
        return self._once("program", source, (), lambda: Program(source.template))


def _index(source: Table, domains: Sequence[Values]) -> IndexedTable:
    places = {x: place for place, x in enumerate(dict.fromkeys(source.scope))}
    return index_relation(source.relation, domains, [places[x] for x in source.scope])


def _list(source: Intension, domains: Sequence[Values], positive: bool | None) -> IndexedTable:
    allowed = tabulate(source.template, domains)
    if positive is None:
        positive = bool(2 * np.count_nonzero(allowed) <= allowed.size)
    return IndexedTable.from_dense(allowed, positive)
