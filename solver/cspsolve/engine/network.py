"""Domains and propagators together, and the loop that brings them to a fixpoint."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Declared, Domains
from cspsolve.engine.graph import Graph
from cspsolve.engine.intervals import MOST_HOLES
from cspsolve.engine.propagator import ANY_SIZE, CONSISTENT, ENTAILED, NO_CULPRIT
from cspsolve.engine.queue import Queue
from cspsolve.engine.views import LISTED, VIEW
from cspsolve.engine.wiring import Wiring
from cspsolve.jit import (
    Int32s,
    IntRows,
    Ints,
    ReversibleInts,
    State,
    address_of,
    filled,
    int32s,
    ints,
    kernel,
    offsets,
)
from cspsolve.jit.native import call

CODE, STATE, PART, IDEMPOTENT, DEFERRED, EFFORT = range(6)
RETIRED = 2**62  # later than any change
TIRELESS = 2**62


class Network(State):
    """`p` numbers the parts of `Wiring`. A part is due if a variable changed after it last ran."""

    domains: Domains
    counters: Counters
    graph: Graph
    parts: IntRows
    ran_at: Ints
    retirement: ReversibleInts  # `ran_at` again, for the one write that backtracking undoes
    watches_start: Ints
    bound_watches: Ints  # where those of a variable's watches begin that wait for a bound to move
    seen_bounds: ReversibleInts  # the first and last index, when they last woke
    watchers: Int32s
    wake_sizes: Int32s
    standing: Ints
    deferred: Queue
    work: int  # an estimate of time that is the same on every machine
    work_limit: int  # where a search pauses
    culprit: int  # the constraint that failed last
    contradictory: bool  # it has an empty domain, or a constraint that no values can satisfy

    def __init__(
        self,
        declared: Sequence[Declared],
        wiring: Wiring,
        counters: Counters,
        bound_events: bool = False,
        most_holes: int = MOST_HOLES,
    ) -> None:
        self.domains = domains = Domains(declared, most_holes)
        self.counters, self.propagators, self.wiring = counters, wiring.propagators, wiring
        self.work_limit = TIRELESS
        self._kinds: set[Any] = set(map(type, self.propagators))
        form, base = np.asarray(domains.form), np.asarray(domains.base)
        self.graph = Graph(len(declared), wiring.scopes, base if VIEW in form else None)
        watchers, watched = np.array(wiring.watchers, int), np.array(wiring.watched, int)
        is_on_any = np.zeros(len(wiring.parts), bool)
        is_on_any[watchers[form[watched] != LISTED]] = True
        self.parts = _entries(wiring, is_on_any, np.asarray(domains.declared_sizes).tolist())
        self.ran_at = self.retirement = filled(len(wiring.parts), -1)

        by_bounds = np.zeros(len(wiring.parts), bool)
        if bound_events:
            by_bounds[:] = wiring.facts("bounds", lambda p: wiring.parts[p][0].wakes_on_bounds)
        watched, waits = base[watched], by_bounds[watchers]
        turns = 4 * ints(watched) + 2 * waits + ints(wiring.late)[watchers]
        by_variable = np.argsort(turns, kind="stable")
        self.watches_start = starts = offsets(np.bincount(watched, minlength=len(declared)))
        self.bound_watches = ints(starts[1:] - np.bincount(watched[waits], minlength=len(declared)))
        self.seen_bounds = filled(2 * len(declared), NONE)
        self.watchers = int32s(watchers)[by_variable]
        self.wake_sizes = int32s(wiring.wake_sizes)[by_variable]
        self.standing = ints(wiring.standing)
        self.deferred = Queue(len(wiring.parts))
        self.contradictory = 0 in domains.initial_sizes
        self.attach(domains.trail)
        wiring.attach(domains.trail)

    @property
    def check_unit(self) -> str | None:
        units = {kind.check_unit for kind in self._kinds} - {None}
        return "mixed" if len(units) > 1 else next(iter(units), None)

    @property
    def variable_count(self) -> int:
        """With the auxiliary variables, which follow the problem's own."""
        return len(self.domains.sizes)

    def propagate_root(self) -> bool:
        if self.contradictory:
            return False
        self.wake_all()
        return self.propagate()

    @kernel
    def wake_all(self) -> None:
        self.domains.clock += 1
        for x in range(len(self.domains.sizes)):
            self.domains.touch(x)

    @kernel(inline=True)
    def watches(self, x: int) -> range:
        return range(self.watches_start[x], self.watches_start[x + 1])

    @kernel(inline=True)
    def woken(self, x: int) -> range:
        stop = self.watches_start[x + 1]
        if self.bound_watches[x] < stop and not self.has_new_bounds(x):
            stop = self.bound_watches[x]
        return range(self.watches_start[x], stop)

    @kernel(inline=False)
    def has_new_bounds(self, x: int) -> bool:
        first, last, seen = self.domains.first(x), self.domains.last(x), self.seen_bounds
        if first == seen[2 * x] and last == seen[2 * x + 1]:
            return False
        seen[2 * x] = first
        seen[2 * x + 1] = last
        return True

    @kernel
    def wake_at_any_size(self, p: int, x: int) -> None:
        for watch in self.watches(x):
            if self.watchers[watch] == p:
                self.wake_sizes[watch] = ANY_SIZE

    @kernel(inline=True)
    def mark(self) -> int:
        """The present moment, for `undo`. Take it at a fixpoint."""
        return self.domains.trail.mark()

    @kernel(inline=True)
    def undo(self, mark: int) -> None:
        self.domains.trail.undo(mark)

    @kernel(inline=True)
    def is_due(self, watch: int, x: int) -> bool:
        return (
            min(self.domains.sizes[x], ANY_SIZE) <= self.wake_sizes[watch]
            and self.ran_at[self.watchers[watch]] < self.domains.changed_at[x]
        )

    @kernel(inline=True)
    def run(self, p: int) -> bool:
        domains, part = self.domains, self.parts[p]
        before = domains.clock
        domains.clock = before + 1
        self.work += part[EFFORT]
        self.ran_at[p] = before + part[IDEMPOTENT]
        outcome = call(part[CODE], part[STATE], domains, self.counters, part[PART])
        domains.clock = before + 2
        if outcome == CONSISTENT:
            return True
        if outcome == ENTAILED:
            self.retirement[p] = RETIRED
            return True
        self.culprit = outcome
        self.forget_changes()
        return False

    @kernel(inline=False)
    def forget_changes(self) -> None:
        self.domains.changed.clear()
        self.deferred.clear()

    @kernel
    def run_standing(self) -> bool:
        self.culprit = NO_CULPRIT
        for p in self.standing:
            if not self.run(p):
                return False
        return True

    @kernel
    def propagate(self) -> bool:
        domains = self.domains
        if not self.run_standing():
            return False
        while True:
            while not domains.changed.is_empty():
                x = domains.changed.pop_smallest(domains.sizes)
                for watch in self.woken(x):
                    if self.is_due(watch, x):
                        p = self.watchers[watch]
                        if self.parts[p, DEFERRED]:
                            self.deferred.push(p)
                        elif not self.run(p):
                            return False
            if self.deferred.is_empty():
                return True
            if not self.run(self.deferred.pop()):
                return False


def _entries(wiring: Wiring, is_on_any: Any, sizes: Sequence[int]) -> IntRows:
    """The rows of `parts`. A part `is_on_any` if it has a variable that is not listed."""

    def row_of(p: int) -> tuple[int, ...]:
        propagator, part = wiring.parts[p]
        kind, effort = type(propagator), propagator._effort(part, sizes)
        return id(kind), propagator.address, part, kind.idempotent, kind.deferred, effort

    rows = wiring.table("entry", 6, row_of)
    _, firsts, variant = np.unique(2 * rows[:, CODE] + is_on_any, True, True)
    codes = []
    for p in firsts.tolist():
        kind: Any = type(wiring.parts[p][0])
        is_general = is_on_any[p] or (kind.reads_all_variables and is_on_any.any())
        codes.append(address_of(kind.run_on_any if is_general else kind.run))
    rows[:, CODE], rows[:, STATE] = ints(codes)[variant], wiring.running(rows[:, STATE])
    return rows  # type: ignore[no-any-return]
