"""A value order. List this file under `plugins`, then set `value = "promise"`."""

import math

from cspsolve.plugin import LookAheadOrder, kernel


class MostPromising(LookAheadOrder, name="promise"):
    """The value that leaves its neighbours the most combinations."""

    @kernel
    def score(self, x, a):
        log_product = 0.0
        for size in self.look_ahead.sizes_left(x, a):
            log_product += math.log(size) if size > 0 else -math.inf
        return -log_product
