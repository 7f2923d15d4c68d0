"""What the engine asks of a filtering algorithm."""

from collections.abc import Sequence
from enum import IntEnum
from typing import ClassVar

import numpy as np

from cspsolve.engine.algorithm import Algorithm
from cspsolve.engine.bit_domains import BitDomains
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.explanation import Explanation
from cspsolve.jit import Ints, State, ints, kernel

# What `run` returns, unless it fails: then it returns the constraint to blame.
NO_CULPRIT = -1
CONSISTENT = -2
ENTAILED = -3

ANY_SIZE = 2**31 - 1


class Promise(IntEnum):
    """What holds when propagation ends. No propagator may remove a value of a solution."""

    CHECK = 0  # if all its variables are fixed, the constraint holds
    BOUNDS = 1  # each smallest and largest value has a support within the others' bounds
    GAC = 2  # every value has a support


class Propagator(Algorithm):
    """Build your state in `__init__`, and filter in a `@kernel` named `propagate`.

    A call may follow any number of changes to any variables, and the first may come in the
    middle of a search. Keep whatever backtracking must restore in reversible fields.
    """

    promise: ClassVar[Promise] = Promise.GAC
    check_unit: ClassVar[str | None] = None  # what it adds to `counters.checks`, if anything
    idempotent: ClassVar[bool] = True  # its own pruning gives it no reason to run again
    deferred: ClassVar[bool] = False  # it is costly, so it waits until the others are done
    wakes_on_bounds: ClassVar[bool] = False  # a removal between the bounds gives it nothing to do
    reads_all_variables: ClassVar[bool] = False  # and not only those that wake it
    takes_views: ClassVar[bool] = False  # it reads no words. With `takes_wide` that goes unsaid
    _walks_values: ClassVar[bool] = False
    _explainer_remembers: ClassVar[bool] = False  # its last answer, so each network needs its own

    scope: Ints
    entailed: bool  # set it to be left alone for the rest of the branch
    constraint: int

    def __init__(self, scope: Sequence[int]) -> None:
        self.scope = ints(scope)

    def wake_sizes(self) -> Sequence[int]:
        """For each variable of the scope, the largest domain size at which a change matters."""
        return [ANY_SIZE] * len(self.scope)

    def propagate(self, domains: Domains, counters: Counters) -> bool:
        """Prune the domains. Return False on a contradiction."""
        raise NotImplementedError

    def explain(self, why: Explanation) -> bool:
        """Optional, and a `@kernel`: cite why the constraint has no solution in those domains.

        Return False if you cannot see why. Read nothing that has changed with the search.
        """
        raise NotImplementedError

    @kernel
    def _answer(self, why: Explanation, part: int) -> bool:
        return self.explain(why)

    @property
    def _explainer(self) -> State | None:
        """What has the kernel `_answer` for it."""
        return None if type(self).explain is Propagator.explain else self

    def _effort(self, part: int, sizes: Sequence[int]) -> int:
        """What a call costs, in the time that it takes to read a variable."""
        if self._walks_values:
            return 8 + sum([2 + min(sizes[x], 4096) // 6 for x in np.asarray(self.scope).tolist()])
        return 6 + len(self.scope) * (16 if self.deferred else 1)

    @kernel
    def run(self, domains: BitDomains, counters: Counters, part: int) -> int:
        """The engine's entry. One state that serves many constraints tells them apart by `part`.

        Kernels are compiled for the types that they are passed, so all below it know only bits.
        """
        return self._outcome(domains, counters)  # type: ignore[arg-type]

    @kernel
    def run_on_any(self, domains: Domains, counters: Counters, part: int) -> int:
        """The entry where a variable is wide, or a view."""
        return self._outcome(domains, counters)

    @kernel(inline=True)
    def _outcome(self, domains: Domains, counters: Counters) -> int:
        counters.revisions += 1
        self.entailed = False
        if not self.propagate(domains, counters):
            return self.constraint
        return ENTAILED if self.entailed else CONSISTENT
