"""What domains had left at one moment, for Python to read later."""

import numpy as np

from cspsolve.engine.bits import positions_in
from cspsolve.engine.domains import Domains
from cspsolve.problem.problem import Domain
from cspsolve.problem.ranges import overlaps, values_of


class Snapshot:
    """Of a wide variable it keeps only the bounds, and the holes that were declared."""

    def __init__(self, domains: Domains) -> None:
        self.domains, self.words = domains, np.array(domains.words)
        self.first, self.last = np.array(domains.wide.first), np.array(domains.wide.last)

    def values_of(self, x: int) -> Domain:
        """x is no view, or equals the variable that it is a view of."""
        domains, y = self.domains, int(self.domains.base[x])
        if y in domains.wide.declared:
            origin = int(domains.wide.origin[y])
            bounds = origin + int(self.first[y]), origin + int(self.last[y])
            return values_of(overlaps(domains.wide.declared[y].spans, [bounds]))
        indexes = positions_in(self.words[domains.start[y] : domains.start[y + 1]])
        return np.asarray(domains.values)[domains.values_start[y] + indexes]
