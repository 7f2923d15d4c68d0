"""Which variables share which constraints."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from cspsolve.jit import Int32s, Ints, State, Vector, int32s, kernel, offsets


class Graph(State):
    """A slot is one variable's place in one constraint. No constraint has a variable twice."""

    scope_start: Ints
    slot_variable: Int32s
    slot_constraint: Int32s
    slots_start: Ints
    slots_by_variable: Int32s

    def __init__(
        self, variable_count: int, scopes: Sequence[Sequence[int]], bases: Any = None
    ) -> None:
        """With `bases`, each variable gives way to its base."""
        arities = np.fromiter(map(len, scopes), np.int64, len(scopes))
        variables = np.fromiter(chain.from_iterable(scopes), np.int32)
        if bases is not None:
            constraints, variables = np.repeat(np.arange(len(scopes)), arities), bases[variables]
            slots = constraints * variable_count + variables
            if not np.diff(np.sort(slots)).all():
                firsts = np.sort(np.unique(slots, return_index=True)[1])
                variables = variables[firsts]
                arities = np.bincount(constraints[firsts], minlength=len(scopes))
        self.scope_start = offsets(arities)
        self.slot_variable = int32s(variables)
        self.slot_constraint = int32s(np.repeat(np.arange(len(scopes)), arities))
        self.slots_start = offsets(np.bincount(variables, minlength=variable_count))
        self.slots_by_variable = int32s(np.argsort(variables, kind="stable"))

    @property
    def constraint_count(self) -> int:
        return len(self.scope_start) - 1

    @kernel(inline=True)
    def scope(self, c: int) -> Vector[int]:
        return self.slot_variable[self.scope_start[c] : self.scope_start[c + 1]]

    @kernel(inline=True)
    def slots_in(self, c: int) -> range:
        return range(self.scope_start[c], self.scope_start[c + 1])

    @kernel(inline=True)
    def slots_of(self, x: int) -> Vector[int]:
        return self.slots_by_variable[self.slots_start[x] : self.slots_start[x + 1]]
