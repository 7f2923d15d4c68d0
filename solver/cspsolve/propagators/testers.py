"""Plain backtracking's constraints: each is only tested, once all its variables have a value."""

from collections.abc import Sequence

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import Ints, kernel, zeros
from cspsolve.relations.membership import Membership
from cspsolve.relations.program import Program


class TableTester(Propagator):
    check_unit = "tuple"

    table: Membership
    indexes: Ints

    def __init__(self, scope: Sequence[int], table: Membership) -> None:
        super().__init__(scope)
        self.table, self.indexes = table, zeros(len(scope))

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        for i in range(len(self.scope)):
            self.indexes[i] = domains.first(self.scope[i])
        return self.table.allows(self.indexes)


class ExpressionTester(Propagator):
    check_unit = "tuple"

    program: Program
    values: Ints

    def __init__(self, scope: Sequence[int], program: Program) -> None:
        super().__init__(scope)
        self.program, self.values = program, zeros(len(scope))

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        for i in range(len(self.scope)):
            self.values[i] = domains.min(self.scope[i])
        return self.program.holds(self.values)
