"""Rows for a relation, from boxes of tuples that it forbids."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cspsolve.layouts.cliques import covering_cliques
from cspsolve.search.linear.program import Members, Program, combined

Side = tuple[int, Members]
"""That a variable takes one of some indexes."""


def cover(forbidden: NDArray[np.bool_], most: int) -> list[list[list[int]]]:
    """Maximal boxes, each a list of places on every axis. Empty if that takes more than `most`."""
    left, boxes = forbidden.copy(), list[list[list[int]]]()
    while left.any():
        if len(boxes) == most:
            return []
        box = [[int(a)] for a in np.unravel_index(left.argmax(), left.shape)]
        for axis in np.argsort(left.shape, kind="stable")[::-1].tolist():
            box[axis] = list(range(left.shape[axis]))
            others = tuple(k for k in range(left.ndim) if k != axis)
            box[axis] = np.flatnonzero(forbidden[np.ix_(*box)].all(axis=others)).tolist()
        left[np.ix_(*box)] = False
        boxes.append(box)
    return boxes


class Exclusions:
    """Sides that cannot all hold. Pairs wait, since a clique of them makes one stronger row."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.numbers: dict[Side, int] = {}
        self.rivals: defaultdict[int, int] = defaultdict(int)
        """By number, a bit for each side that it excludes."""

    def forbid(self, sides: Sequence[Side]) -> None:
        if len(sides) == 2 and sides[0] != sides[1]:
            i, j = (self.numbers.setdefault(side, len(self.numbers)) for side in sides)
            self.rivals[i] |= 1 << j
            self.rivals[j] |= 1 << i
        else:
            self._hold(sides, len(sides) - 1)

    def _hold(self, sides: Sequence[Side], most: int) -> None:
        self.program.hold(combined(*((1, self.program.among(*side)) for side in sides)), None, most)

    def finish(self) -> None:
        sides = list(self.numbers)
        for clique in covering_cliques(self.rivals):
            self._hold([sides[i] for i in clique], 1)
