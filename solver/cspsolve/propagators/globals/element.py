from collections.abc import Sequence

import numpy as np

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.explanation import Explanation
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import Int32s, Ints, ints, kernel, zeros

MOST_SOUGHT = 4096  # values of the result, above which only its bounds are narrowed


class Selection(Propagator):
    """element: `result` equals the variable that `index` selects.

    It is GAC unless `result` is wide, or it or `index` is also in the list.
    """

    idempotent = False
    takes_wide = True

    index: int
    result: int
    selected: Ints  # for each index of `index`, a variable or NONE
    common: Ints  # for each of those, the index of a value of `result` that it last shared
    provider: Int32s  # for each index of `result`, the index of `index` that last gave it

    def __init__(self, selected: Sequence[int], index: int, result: int, result_size: int) -> None:
        """`result_size` is 0 for a wide one."""
        super().__init__([index, result, *(set(selected) - {NONE})])
        self.index, self.result, self.selected = index, result, ints(selected)
        self.common, self.provider = zeros(len(selected)), zeros(result_size, np.int32)

    def _effort(self, part: int, sizes: Sequence[int]) -> int:
        return 12 + 2 * len(self.selected) + min(len(self.provider), MOST_SOUGHT) // 4

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        index, result = self.index, self.result
        for a in domains.live(index):
            if not self.meets_result(a, domains) and not domains.remove(index, a):
                return False
        if domains.size(result) > MOST_SOUGHT or len(self.provider) == 0:
            return self.narrow_bounds(domains)
        for b in domains.live(result):
            if not self.is_provided(b, domains) and not domains.remove(result, b):
                return False
        if domains.is_fixed(index):
            x = self.selected[domains.first(index)]
            if not _narrow(x, domains.min(result), domains.max(result), domains):
                return False
            if domains.size(x) > domains.size(result):
                below = domains.min(result)
                for b in domains.live(result):
                    v = domains.value(result, b)
                    if v > below + 1 and not domains.remove_between(x, below + 1, v - 1):
                        return False
                    below = v
        return True

    @kernel
    def narrow_bounds(self, domains: Domains) -> bool:
        result, x = self.result, self.selected[domains.first(self.index)]
        least, most = domains.min(x), domains.max(x)
        for a in domains.live(self.index):
            least = min(least, domains.min(self.selected[a]))
            most = max(most, domains.max(self.selected[a]))
        return _narrow(result, least, most, domains) and (
            not domains.is_fixed(self.index)
            or _narrow(x, domains.min(result), domains.max(result), domains)
        )

    @kernel(inline=True)
    def gives(self, a: int, b: int, domains: Domains) -> bool:
        return domains.index(self.selected[a], domains.value(self.result, b)) != NONE

    @kernel(inline=True)
    def meets_result(self, a: int, domains: Domains) -> bool:
        x, result = self.selected[a], self.result
        if x == NONE:
            return False
        if domains.contains(result, self.common[a]) and self.gives(a, self.common[a], domains):
            return True
        if domains.max(x) < domains.min(result) or domains.min(x) > domains.max(result):
            return False
        if len(self.provider) == 0 and domains.size(x) > MOST_SOUGHT:
            return True
        small, large = (x, result) if domains.size(x) < domains.size(result) else (result, x)
        for c in domains.live(small):
            d = domains.index(large, domains.value(small, c))
            if d != NONE:
                self.common[a] = c if small == result else d
                return True
        return False

    @kernel(inline=True)
    def is_provided(self, b: int, domains: Domains) -> bool:
        a = self.provider[b]
        if domains.contains(self.index, a) and self.gives(a, b, domains):
            return True
        for a in domains.live(self.index):
            if self.gives(a, b, domains):
                self.provider[b] = a
                return True
        return False

    @kernel
    def explain(self, why: Explanation) -> bool:
        """Each choice is gone, or its variable has nothing in common with the result."""
        index, result, start = self.index, self.result, 0
        least, most = why.root_min(result), why.root_max(result)
        if why.is_assumed(result) and not why.is_fixed(index):
            least, most = why.min(result), why.max(result)
            why.cite_bounds(result)
        for a in range(len(self.selected)):
            x = self.selected[a]
            if why.contains(index, a):
                if x != NONE and not why.cite_apart(x, result):
                    return False
            elif x != NONE and why.root_min(x) <= most and why.root_max(x) >= least:
                continue
            why.cite_gone(index, start, a - 1)
            start = a + 1
        why.cite_gone(index, start, len(self.selected) - 1)
        return True


@kernel
def _narrow(x: int, least: int, most: int, domains: Domains) -> bool:
    return domains.raise_min(x, least) and domains.lower_max(x, most)
