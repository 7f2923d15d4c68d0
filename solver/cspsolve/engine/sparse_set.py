"""A set of the numbers below a count that only shrinks along a branch."""

import numpy as np

from cspsolve.jit import Int32s, Reversible, State, int32s, kernel


class SparseSet(State):
    """`items[:size]` are the members. The rest have left, the latest first."""

    items: Int32s
    position: Int32s
    size: Reversible

    def __init__(self, count: int) -> None:
        self.items = int32s(np.arange(count))
        self.position = int32s(np.arange(count))
        self.size = count

    @kernel(inline=True)
    def contains(self, item: int) -> bool:
        return self.position[item] < self.size

    @kernel(inline=True)
    def remove(self, item: int) -> None:
        self.size -= 1
        self.move(item, self.size)

    @kernel(inline=True)
    def move(self, item: int, place: int) -> None:
        """For removing many: move each to the end, then set `size` once."""
        other, hole = self.items[place], self.position[item]
        self.items[hole], self.position[other] = other, hole
        self.items[place], self.position[item] = item, place
