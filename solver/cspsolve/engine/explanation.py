"""What a propagator's `explain` kernel reads and writes."""

from cspsolve.engine.atoms import (
    ATOM,
    ENDLESS,
    LACKS,
    OUTSIDE,
    Atom,
    bits_between,
    head_of,
    is_one_word,
    kind_of,
    push_atom,
    within,
)
from cspsolve.engine.domains import NONE
from cspsolve.engine.history import BITS, HIGH, LOW, PREVIOUS, History, Piece
from cspsolve.engine.past import Past
from cspsolve.engine.views import LISTED
from cspsolve.jit import Stack, Vector, kernel
from cspsolve.jit.native import highest_bit, lowest_bit

VARIABLE, COEFFICIENT, BOUND, GAIN, TERM = range(5)
MOST_COMPARED = 256  # values of two domains whose ranges overlap


class Explanation(Past):
    """Domains in which a constraint has no solution, and the facts that are cited to show it.

    A removal is explained as a failure: its variable is assumed to have only the removed values.
    So one kernel serves for both, and owes nothing to how the propagator found them.
    """

    cited: Stack  # atoms
    terms: Stack  # those that `weigh` has had since `outweighs`, unless they are as at the root
    weight: int
    fence: int  # where this explanation begins in `cited`

    def __init__(self, history: History) -> None:
        super().__init__(history)
        self.cited, self.terms = Stack(), Stack()

    @kernel(inline=True)
    def begin(self, moment: int, y: int, piece: Piece) -> None:
        self.assume(moment, y, piece)
        self.fence = self.cited.size
        self.weight = self.terms.size = 0

    @kernel(inline=False)
    def cite(self, atom: Atom) -> None:
        cited, last = self.cited, self.cited.size - ATOM
        is_mask = last >= self.fence and kind_of(atom) == LACKS
        if is_mask and cited.get(last) == atom[0] and cited.get(last + 1) == atom[1]:
            cited.set(last + 2, cited.get(last + 2) | atom[2])
        else:
            push_atom(cited, atom)

    @kernel(inline=False)
    def cite_gone(self, x: int, low: int, high: int) -> None:
        """x has no index from `low` to `high`."""
        y = self.domains.base[x]
        if not self.is_rising(x):
            low, high = self.turned(x, high), self.turned(x, low)
        if low <= high and low <= self.history.root_last[y] and high >= self.history.root_first[y]:
            self.cite(without_range(y, low, high, self.history))

    @kernel(inline=True)
    def cite_word(self, x: int, w: int, bits: int) -> None:
        """A listed x has none of those bits in its word `w`."""
        at = self.domains.start[x] + w
        if bits & self.history.root_words[at] != 0:
            self.cite((head_of(x, LACKS), at, bits))

    @kernel(inline=False)
    def cite_words(self, x: int, words: Vector[int]) -> None:
        """As `cite_word` for each of x's words, but with the ends as bounds."""
        first, last = NONE, NONE
        for w in range(self.width(x) if self.width(x) > 1 else 0):
            kept = self.root_word(x, w) & ~words[w]
            if kept != 0:
                first = 64 * w + lowest_bit(kept) if first == NONE else first
                last = 64 * w + highest_bit(kept)
        if first == NONE:
            self.cite_word(x, 0, words[0])
            return
        self.cite_gone(x, 0, first - 1)
        self.cite_gone(x, last + 1, self.domains.declared_sizes[x] - 1)
        for w in range(first >> 6, (last >> 6) + 1):
            self.cite_word(x, w, words[w] & bits_between(w, first, last))

    @kernel(inline=False)
    def cite_min(self, x: int, v: int) -> None:
        """x ≥ v."""
        self.cite_gone(x, 0, self.domains.rank(x, v) - 1)

    @kernel(inline=False)
    def cite_max(self, x: int, v: int) -> None:
        """x ≤ v."""
        if v < self.root_max(x):
            self.cite_gone(x, self.domains.rank(x, v + 1), self.domains.declared_sizes[x] - 1)

    @kernel(inline=False)
    def cite_outside(self, x: int, low: int, high: int) -> None:
        """x has no value from `low` to `high`."""
        self.cite_gone(x, self.domains.rank(x, low), self.domains.rank(x, high + 1) - 1)

    @kernel(inline=False)
    def cite_bounds(self, x: int) -> None:
        self.cite_gone(x, 0, self.first(x) - 1)
        self.cite_gone(x, self.last(x) + 1, self.domains.declared_sizes[x] - 1)

    @kernel(inline=False)
    def cite_domain(self, x: int) -> None:
        """All that x has lost."""
        y, history = self.domains.base[x], self.history
        if is_one_word(y, self.domains):
            self.cite_word(y, 0, ~self.word(y, 0))
            return
        self.cite_bounds(y)
        first, last, e = self.first(y), self.last(y), history.latest[y]
        if y == self.assumed:
            if self.bits != 0:
                self.cite_word(y, first >> 6, bits_between(first >> 6, first, last) & ~self.bits)
            return
        while e >= history.given:
            low, high, bits = history.get(e + LOW), history.get(e + HIGH), history.get(e + BITS)
            if e < self.moment and low < last and high > first:
                if bits != 0:
                    self.cite_word(y, low >> 6, bits)
                else:
                    self.cite_gone(y, low, high)
            e = history.get(e + PREVIOUS)

    @kernel(inline=False)
    def cite_apart(self, x: int, y: int) -> bool:
        """That x and y have no value in common, if that is so and quick to see."""
        if self.is_assumed(y) or (not self.is_assumed(x) and self.spread(y) < self.spread(x)):
            x, y = y, x
        if not (self.is_fixed(x) and self.is_small(y)):
            if self.max(x) < self.min(y):
                v = self.max(x) if self.is_assumed(x) else self.min(y) - 1
                self.cite_max(x, v)
                self.cite_min(y, v + 1)
                return True
            if self.max(y) < self.min(x):
                v = self.min(x) if self.is_assumed(x) else self.max(y) + 1
                self.cite_min(x, v)
                self.cite_max(y, v - 1)
                return True
        a, start = self.first(x), self.cited.size
        for _ in range(MOST_COMPARED):
            v = self.value(x, a)
            if self.has(y, v):
                break
            self.cite_outside(y, v, v)
            a = self.after(x, a)
            if a == NONE:
                self.cite_domain(x)
                return True
        self.cited.size = start
        return False

    @kernel(inline=True)
    def is_small(self, x: int) -> bool:
        """Then a hole is as cheap as a bound, and makes a more general reason."""
        return is_one_word(self.domains.base[x], self.domains)

    @kernel(inline=True)
    def has_moved(self, x: int) -> bool:
        return self.history.latest[self.domains.base[x]] >= self.history.given

    @kernel
    def spread(self, x: int) -> int:
        return self.last(x) - self.first(x)

    @kernel(inline=True)
    def weigh(self, x: int, c: int) -> None:
        """Add the least of `c · x` to the sum that `outweighs` is about."""
        domains, history = self.domains, self.history
        if not is_one_word(x, domains) or x == self.assumed:
            self.weigh_any(x, c)
            return
        word, e = domains.word(x, 0), history.latest[x]
        while e >= self.moment:
            word, e = word | history.get(e + BITS), history.get(e + PREVIOUS)
        a = lowest_bit(word) if c > 0 else highest_bit(word)
        at_root = history.root_first[x] if c > 0 else history.root_last[x]
        bound = domains.bits.value(x, a)
        self.weight += c * bound
        if a != at_root and e >= history.given:
            self.add_term(x, c, bound, c * (bound - domains.bits.value(x, at_root)))

    @kernel(inline=False)
    def weigh_any(self, x: int, c: int) -> None:
        domains = self.domains
        if not (self.has_moved(x) or self.is_assumed(x)):
            self.weight += c * (domains.min(x) if c > 0 else domains.max(x))
            return
        bound = self.min(x) if c > 0 else self.max(x)
        self.weight += c * bound
        self.add_term(x, c, bound, c * (bound - (self.root_min(x) if c > 0 else self.root_max(x))))

    @kernel(inline=True)
    def add_term(self, x: int, c: int, bound: int, gain: int) -> None:
        if gain > 0:
            k = self.terms.extend(TERM)
            self.terms.set(k + VARIABLE, x)
            self.terms.set(k + COEFFICIENT, c)
            self.terms.set(k + BOUND, bound)
            self.terms.set(k + GAIN, gain)

    @kernel(inline=False)
    def outweighs(self, limit: int) -> bool:
        """Whether the sum is above `limit`. If so it cites why. Either way a new sum begins.

        What the sum has to spare first drops whole bounds, and then weakens the others.
        """
        terms, is_above, spare = self.terms, self.weight > limit, self.weight - limit - 1
        count = terms.size if is_above else 0
        self.weight = terms.size = 0
        for k in range(0, count if spare > 0 else 0, TERM):
            if terms.get(k + GAIN) <= spare and not self.is_assumed(terms.get(k + VARIABLE)):
                spare -= terms.get(k + GAIN)
                terms.set(k + GAIN, 0)
        for k in range(0, count, TERM):
            if terms.get(k + GAIN) > 0:
                x, c = terms.get(k + VARIABLE), terms.get(k + COEFFICIENT)
                step = 0 if spare < abs(c) or self.is_assumed(x) else spare // abs(c)
                spare -= step * abs(c)
                if self.domains.declared_sizes[x] == 2 and self.domains.form[x] == LISTED:
                    self.cite_word(x, 0, 1 if c > 0 else 2)  # a step is less than its one gap
                elif c > 0:
                    self.cite_min(x, terms.get(k + BOUND) - step)
                else:
                    self.cite_max(x, terms.get(k + BOUND) + step)
        return is_above

    @kernel
    def exceeds(self, x: int, y: int, gap: int) -> bool:
        """Whether `x > y + gap` by their bounds. If so it cites why."""
        self.weigh(x, 1)
        self.weigh(y, -1)
        return self.outweighs(gap)


@kernel
def without_range(y: int, low: int, high: int, history: History) -> Atom:
    """The atom that y has no index from `low` to `high`."""
    domains = history.domains
    if is_one_word(y, domains):
        return head_of(y, LACKS), domains.start[y], bits_between(0, low, high)
    if low <= history.root_first[y]:
        return within(y, high + 1, ENDLESS, domains)
    if high >= history.root_last[y]:
        return within(y, 0, low - 1, domains)
    if domains.form[y] == LISTED and low >> 6 == high >> 6:
        return head_of(y, LACKS), domains.start[y] + (low >> 6), bits_between(low >> 6, low, high)
    return head_of(y, OUTSIDE), low, high
