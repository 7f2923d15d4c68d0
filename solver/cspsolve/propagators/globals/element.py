from collections.abc import Sequence

import numpy as np

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import Int32s, Ints, ints, kernel, zeros


class Selection(Propagator):
    """element: `result` equals the variable that `index` selects.

    It is GAC unless `index` or `result` is also in the list.
    """

    idempotent = False

    index: int
    result: int
    selected: Ints  # for each index of `index`, a variable or NONE
    common: Int32s  # for each of those, the index of a value of `result` that it last shared
    provider: Int32s  # for each index of `result`, the index of `index` that last gave it

    def __init__(self, selected: Sequence[int], index: int, result: int, result_size: int) -> None:
        super().__init__([index, result, *(set(selected) - {NONE})])
        self.index, self.result, self.selected = index, result, ints(selected)
        self.common, self.provider = zeros(len(selected), np.int32), zeros(result_size, np.int32)

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        index, result = self.index, self.result
        for a in domains.live(index):
            if not self.meets_result(a, domains) and not domains.remove(index, a):
                return False
        for b in domains.live(result):
            if not self.is_provided(b, domains) and not domains.remove(result, b):
                return False
        if domains.is_fixed(index):
            x = self.selected[domains.first(index)]
            if domains.size(x) > domains.size(result):
                for a in domains.live(x):
                    shared = domains.index(result, domains.value(x, a)) != NONE
                    if not shared and not domains.remove(x, a):
                        return False
        return True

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
