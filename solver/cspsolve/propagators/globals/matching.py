"""allDifferent by maximum matching (Régin, 1994)."""

import numpy as np

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.propagator import Promise
from cspsolve.jit import Int32s, Ints, filled, kernel, zeros
from cspsolve.propagators.globals.global_propagator import AllDifferentPropagator, Different
from cspsolve.propagators.globals.hall_sets import HallSets
from cspsolve.propagators.globals.value_numbers import ValueNumbers

UNSEEN, OPEN, ESCAPES = -1, -2, -3  # in place of a component


class Matching(AllDifferentPropagator, name="matching"):
    """It leaves fixed variables to `DifferentValues`, and together they enforce GAC.

    The graph is on positions: i leads to j if i has the value matched with j. A position escapes
    if it leads to an unmatched value. A strong component that cannot escape is a Hall set.
    """

    promise = Promise.GAC
    complements = idempotent = deferred = takes_exceptions = True
    takes_views = _explainer_remembers = True

    numbers: ValueNumbers
    unfixed: Ints
    matched: Ints  # by position, an index; kept from call to call as a good start
    owner: Int32s  # by value number, a position; all NONE between calls
    component: Ints
    order: Ints
    lowest: Ints
    cursor: Ints
    parent: Ints
    pile: Ints
    tally: Ints

    def __init__(self, different: Different) -> None:
        super().__init__(different)
        scope, numbers = different.scope, different.numbers()
        self.numbers = numbers
        self.owner = filled(len(numbers.values), NONE, np.int32)
        self.unfixed, self.matched, self.component, self.order, *others = zeros((9, len(scope) + 1))
        self.lowest, self.cursor, self.parent, self.pile, self.tally = others
        self.different = different

    @property
    def _explainer(self) -> HallSets:
        return HallSets(self.different)

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        count = 0
        for i in range(len(self.scope)):
            if not domains.is_fixed(self.scope[i]):
                self.unfixed[count] = i
                count += 1
        if not self.may_have_hall_set(count, domains):
            return True
        consistent = self.match(count, domains)
        if consistent and self.find_components(count, domains):
            self.prune(count, domains)
        for i in self.unfixed[:count]:
            self.owner[self.numbers.of(i, self.matched[i])] = NONE
        return consistent

    @kernel(inline=True)
    def may_have_hall_set(self, count: int, domains: Domains) -> bool:
        """Whether some k variables, fewer than all, have k values each at most."""
        self.tally[: count + 1] = 0
        for i in self.unfixed[:count]:
            self.tally[min(domains.size(self.scope[i]), count)] += 1
        small = 0
        for k in range(2, count):
            small += self.tally[k]
            if small >= k:
                return True
        return False

    @kernel(inline=True)
    def take(self, i: int, a: int) -> None:
        self.matched[i], v = a, self.numbers.of(i, a)
        if self.numbers.excepted[v] == 0:
            self.owner[v] = i

    @kernel(inline=True)
    def match(self, count: int, domains: Domains) -> bool:
        lacking = 0
        for i in self.unfixed[:count]:
            a, self.order[i] = self.matched[i], NONE
            if domains.contains(self.scope[i], a) and self.owner[self.numbers.of(i, a)] == NONE:
                self.take(i, a)
            else:
                self.tally[lacking] = i
                lacking += 1
        for i in self.tally[:lacking]:
            if not self.augment(i, domains):
                return False
        return True

    @kernel
    def augment(self, root: int, domains: Domains) -> bool:
        """Breadth first. `parent[j]` wants j's value, which is its own index `cursor[j]`."""
        self.pile[0], self.order[root] = root, root
        head, tail = 0, 1
        while head < tail:
            i, head = self.pile[head], head + 1
            for a in domains.live(self.scope[i]):
                j = self.owner[self.numbers.of(i, a)]
                if j == NONE:
                    self.take(i, a)
                    while i != root:
                        self.take(self.parent[i], self.cursor[i])
                        i = self.parent[i]
                    return True
                if self.order[j] != root:
                    self.order[j], self.parent[j], self.cursor[j] = root, i, a
                    self.pile[tail] = j
                    tail += 1
        return False

    @kernel(inline=True)
    def find_components(self, count: int, domains: Domains) -> bool:
        """Returns whether they are several."""
        for i in self.unfixed[:count]:
            self.component[i] = UNSEEN if domains.size(self.scope[i]) <= count else ESCAPES
        several = False
        for i in self.unfixed[:count]:
            if self.component[i] == UNSEEN:
                self.explore(i, domains)
            several |= self.component[i] != self.component[self.unfixed[0]]
        return several

    @kernel
    def explore(self, root: int, domains: Domains) -> None:
        """Tarjan's algorithm. When one position escapes, so does every one on the pile."""
        component, order, lowest, pile = self.component, self.order, self.lowest, self.pile
        i, height, self.parent[root] = root, 0, NONE
        while i != NONE:
            x = self.scope[i]
            if component[i] == UNSEEN:
                component[i], pile[height], self.cursor[i] = OPEN, i, NONE
                order[i] = lowest[i] = height
                height += 1
            a, j = domains.after(x, self.cursor[i]), NONE
            while a != NONE:
                j = self.owner[self.numbers.of(i, a)]
                if j == NONE or component[j] == ESCAPES:
                    for k in pile[:height]:
                        component[k] = ESCAPES
                    return
                if component[j] == UNSEEN:
                    break
                if component[j] == OPEN:
                    lowest[i] = min(lowest[i], order[j])
                a = domains.after(x, a)
            if a != NONE:
                self.cursor[i], self.parent[j], i = a, i, j
                continue
            if lowest[i] == order[i]:
                for k in pile[order[i] : height]:
                    component[k] = i
                height = order[i]
            else:
                lowest[self.parent[i]] = min(lowest[self.parent[i]], lowest[i])
            i = self.parent[i]

    @kernel(inline=True)
    def prune(self, count: int, domains: Domains) -> None:
        for i in self.unfixed[:count]:
            x = self.scope[i]
            if domains.size(x) > 2 * count:
                for j in self.unfixed[:count]:
                    if self.is_barred(i, j):
                        domains.remove_value(x, domains.value(self.scope[j], self.matched[j]))
                continue
            for a in domains.live(x):
                j = self.owner[self.numbers.of(i, a)]
                if j != NONE and self.is_barred(i, j):
                    domains.remove(x, a)

    @kernel(inline=True)
    def is_barred(self, i: int, j: int) -> bool:
        """Whether j's value belongs to a Hall set that i is not in."""
        return self.component[j] != ESCAPES and self.component[j] != self.component[i]
