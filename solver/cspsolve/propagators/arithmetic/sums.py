"""A weighted sum against the range from `low` to `high`."""

from collections.abc import Mapping, Sequence

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.explanation import Explanation
from cspsolve.engine.propagator import ANY_SIZE, Promise, Propagator
from cspsolve.jit import kernel
from cspsolve.propagators.arithmetic.linear import COEFFICIENT, VARIABLE, LinearSum

MOST_SOUGHT = 4096  # pairs of values that an equation looks through for supports
MOST_SOUGHT_WIDE = 128  # since the holes of a wide domain are searched in turn


class _SumPropagator(Propagator):
    takes_wide = True

    sum: LinearSum
    low: int
    high: int

    def __init__(self, coefficients: Mapping[int, int], low: int, high: int, *others: int) -> None:
        super().__init__([*others, *coefficients])
        self.sum, self.low, self.high = LinearSum(coefficients), low, high

    @kernel
    def explain(self, why: Explanation) -> bool:
        return self.sum.explain_within(self.low, self.high, why)


class SumWithin(_SumPropagator):
    """Narrows bounds, which is GAC for an inequality."""

    promise = Promise.CHECK
    wakes_on_bounds = True

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        if not self.sum.keep_within(self.low, self.high, domains):
            return False
        self.entailed = self.low <= self.sum.least and self.sum.most <= self.high
        return True


class SumOutside(_SumPropagator):
    """Such as `x ≠ y`, `dist(x, y) > k`, and `x + a ≤ y or y + b ≤ x`."""

    def __init__(self, coefficients: Mapping[int, int], low: int, high: int, waits: bool) -> None:
        super().__init__(coefficients, low, high)
        self.waits = waits and len(coefficients) > 1

    def wake_sizes(self) -> Sequence[int]:
        """While a term can vary by more than the range is wide, no other can be pruned."""
        if not self.waits:
            return super().wake_sizes()
        width = self.high - self.low
        return [min(width // abs(c) + 1, ANY_SIZE) for c in self.sum.coefficients().values()]

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        total = self.sum
        if not total.keep_outside(self.low, self.high, domains):
            return False
        self.entailed = len(total.open_terms()) <= 1 or total.misses(self.low, self.high, domains)
        return True

    @kernel
    def explain(self, why: Explanation) -> bool:
        return self.sum.explain_outside(self.low, self.high, why)


class ShortEquation(_SumPropagator):
    """Such as `x = y + z`.

    It narrows bounds, and is GAC once two variables are left, or three of which one has two values.
    """

    promise = Promise.CHECK
    _walks_values = True

    most_sought: int

    def __init__(self, coefficients: Mapping[int, int], total: int, has_wide: bool) -> None:
        super().__init__(coefficients, total, total)
        self.most_sought = MOST_SOUGHT_WIDE if has_wide else MOST_SOUGHT

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        total = self.sum
        if not total.keep_within(self.low, self.high, domains):
            return False
        first, count = total.settled_count, len(total.open_terms())
        if count == 2:
            return self.match(first, first + 1, NONE, domains)
        if count == 3:
            for k in range(3):
                if domains.size(total.terms[first + k, VARIABLE]) == 2:
                    return self.match(first + (k + 1) % 3, first + (k + 2) % 3, first + k, domains)
        return True

    @kernel
    def match(self, i: int, j: int, switch: int, domains: Domains) -> bool:
        """Filter terms i and j for each value of the term `switch`, if there is one."""
        terms, rest = self.sum.terms, self.low - self.sum.settled
        if domains.size(terms[i, VARIABLE]) + domains.size(terms[j, VARIABLE]) > self.most_sought:
            return True
        if switch == NONE:
            return self.revise(i, j, rest, rest, domains) != 0 and (
                self.revise(j, i, rest, rest, domains) != 0
            )
        z, c = terms[switch, VARIABLE], terms[switch, COEFFICIENT]
        one, other = rest - c * domains.min(z), rest - c * domains.max(z)
        reached = self.revise(i, j, one, other, domains)
        if reached == 0 or self.revise(j, i, one, other, domains) == 0:
            return False
        return reached == 3 or domains.fix(z, domains.first(z) if reached == 1 else domains.last(z))

    @kernel
    def revise(self, i: int, j: int, one: int, other: int, domains: Domains) -> int:
        """Keep the values of term i that term j brings to a total. Returns a bit for each met."""
        x, c = self.sum.terms[i, VARIABLE], self.sum.terms[i, COEFFICIENT]
        reached = 0
        for a in domains.live(x):
            part = c * domains.value(x, a)
            met = int(self.takes(j, one - part, domains))
            if other != one and (met == 0 or reached < 2):
                met += 2 * self.takes(j, other - part, domains)
            if met == 0 and not domains.remove(x, a):
                return 0
            reached |= met
        return reached

    @kernel(inline=True)
    def takes(self, j: int, part: int, domains: Domains) -> bool:
        y, c = self.sum.terms[j, VARIABLE], self.sum.terms[j, COEFFICIENT]
        if abs(c) == 1:  # spares a division
            return domains.index(y, c * part) != NONE
        return part % c == 0 and domains.index(y, part // c) != NONE


class SumReified(_SumPropagator):
    """A 0/1 variable, which is not in the sum, equals `inside` when the sum is in the range."""

    promise = Promise.CHECK

    inside: int

    def __init__(
        self, coefficients: Mapping[int, int], low: int, high: int, flag: int, inside: int
    ) -> None:
        super().__init__(coefficients, low, high, flag)
        self.inside = inside

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        total, flag, low, high = self.sum, self.scope[0], self.low, self.high
        if not domains.is_fixed(flag):
            total.measure(domains)
        elif domains.min(flag) == self.inside:
            if not total.keep_within(low, high, domains):
                return False
        elif not total.keep_outside(low, high, domains):
            return False
        within = low <= total.least and total.most <= high
        self.entailed = within or total.misses(low, high, domains)
        return not self.entailed or domains.fix_value(flag, int(within == self.inside))

    @kernel
    def explain(self, why: Explanation) -> bool:
        flag = self.scope[0]
        if not why.is_fixed(flag):
            return False
        why.cite_domain(flag)
        if why.min(flag) == self.inside:
            return self.sum.explain_within(self.low, self.high, why)
        return self.sum.explain_outside(self.low, self.high, why)


class InequalityReified(SumReified):
    """The range is open on one side, so no hole can decide it."""

    wakes_on_bounds = True
