"""What a value would leave of its variable's neighbours."""

import numpy as np

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.network import RETIRED, Network
from cspsolve.jit import Bytes, Ints, State, Vector, kernel, zeros
from cspsolve.jit.native import count_bits
from cspsolve.layouts.arcs import Arcs
from cspsolve.options.declarations import counter
from cspsolve.propagators.binary.arc_propagator import ArcPropagator
from cspsolve.search.context import SearchContext
from cspsolve.search.future import Future
from cspsolve.search.values.value_order import ValueOrder


class LookAhead(State):
    """Forward-checks `x = a` through each constraint on x alone, and intersects what they leave.

    So the outcome depends neither on the constraints' order nor on the algorithm that filters them.
    """

    network: Network
    domains: Domains
    counters: Counters
    future: Future
    arcs: Arcs
    counts_words: bool
    skipped: Bytes  # by part: those that `arcs` stands in for, and those that are no constraint
    neighbours: Ints
    neighbour_count: int
    listed_for: Ints
    visit: int
    left: Ints  # laid out as the domains' words
    sizes: Ints

    def __init__(self, context: SearchContext) -> None:
        self.network = network = context.network
        self.domains, self.counters, self.future = network.domains, network.counters, context.future
        self.arcs = Arcs(list(self.domains.declared_sizes), context.binary)
        on_arcs = [p for p in network.propagators if isinstance(p, ArcPropagator)]
        self.counts_words = any(p.check_unit == "word" for p in on_arcs)
        self.skipped = np.array([len(p.scope) == 0 for p, _ in network.wiring.parts], np.uint8)
        self.neighbours, self.sizes = zeros(context.variable_count), zeros(context.variable_count)
        self.listed_for, self.left = zeros(context.variable_count), zeros(len(self.domains.words))

    @kernel
    def find_neighbours(self, x: int) -> None:
        graph, count = self.network.graph, 0
        self.visit += 1
        self.listed_for[x] = self.visit
        for slot in graph.slots_of(x):
            for y in graph.scope(graph.slot_constraint[slot]):
                if self.listed_for[y] != self.visit and self.future.contains(y):
                    self.listed_for[y] = self.visit
                    self.neighbours[count] = y
                    count += 1
        self.neighbour_count = count

    @kernel(inline=True)
    def words_left(self, y: int) -> Vector[int]:
        return self.left[self.domains.start[y] : self.domains.start[y + 1]]

    @kernel
    def sizes_left(self, x: int, a: int) -> Vector[int]:
        """The size of each neighbour's domain after `x = a`. Call `find_neighbours(x)` first."""
        for y in self.neighbours[: self.neighbour_count]:
            for w in range(self.domains.width(y)):
                self.words_left(y)[w] = self.domains.word(y, w)
        self.check_arcs(x, a)
        self.check_others(x, a)
        for k in range(self.neighbour_count):
            self.sizes[k] = 0
            for word in self.words_left(self.neighbours[k]):
                self.sizes[k] += count_bits(word)
        return self.sizes[: self.neighbour_count]

    @kernel(inline=True)
    def check_arcs(self, x: int, a: int) -> None:
        for arc in self.arcs.out_of(x):
            y = self.arcs.target[arc]
            if self.future.contains(y):
                left = self.words_left(y)
                allowed = self.arcs.supports(self.arcs.reverse[arc], a, len(left))
                self.counters.checks += len(left) if self.counts_words else self.domains.size(y)
                for w in range(len(left)):
                    left[w] &= allowed[w]

    @kernel(inline=True)
    def check_others(self, x: int, a: int) -> None:
        network, domains = self.network, self.domains
        before = domains.trail.mark()
        domains.fix(x, a)
        domains.changed.clear()
        assigned = domains.trail.mark()
        for watch in network.watches(x):
            p = network.watchers[watch]
            if self.skipped[p] or network.ran_at[p] == RETIRED:
                continue
            if network.run(p):
                while not domains.changed.is_empty():
                    y = domains.changed.pop()
                    for w in range(domains.width(y)):
                        self.words_left(y)[w] &= domains.word(y, w)
            elif network.culprit >= 0:
                for y in network.graph.scope(network.culprit):
                    self.words_left(y)[:] = 0
            domains.trail.undo(assigned)
        domains.trail.undo(before)


class LookAheadOrder(ValueOrder):
    """An order whose `score(x, a)` can ask for `self.look_ahead.sizes_left(x, a)`."""

    look_ahead_checks: int = counter("those of `checks` that ranked values")

    look_ahead: LookAhead

    def __init__(self, context: SearchContext) -> None:
        super().__init__(context)
        self.look_ahead = LookAhead(context)

    @kernel(inline=True)
    def measure(self, x: int) -> None:
        before = self.look_ahead.counters.checks
        self.look_ahead.find_neighbours(x)
        for a in self.domains.live(x):
            self.scores[a] = self.score(x, a)
        self.look_ahead_checks += self.look_ahead.counters.checks - before
