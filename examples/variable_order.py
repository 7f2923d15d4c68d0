"""A variable order. List this file under `plugins`, then set `variable = "dom2/wdeg"`."""

import math

from cspsolve.plugin import WeightedOrder, kernel


class SquaredDomOverWdeg(WeightedOrder, name="dom2/wdeg"):
    """dom/wdeg that cares more about the size of the domain."""

    @kernel
    def score(self, x):
        size, degree = self.domains.size(x), self.degree(x)
        return size * size / degree if degree > 0 else math.inf
