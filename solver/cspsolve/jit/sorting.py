"""Sorting inside kernels."""

from typing import Protocol

from cspsolve.jit.arrays import Vector
from cspsolve.jit.kernel import kernel
from cspsolve.jit.state import State

INSERTION_LIMIT = 24


class Ordering(Protocol):
    def precedes(self, first: int, second: int, /) -> bool: ...


class Ascending(State):
    @kernel(inline=True)
    def precedes(self, first: int, second: int) -> bool:
        return first < second


@kernel
def sort(items: Vector[int], ordering: Ordering) -> None:
    """Sort in place by any state's `precedes` method. Equal items end in no stated order."""
    count = len(items)
    if count <= INSERTION_LIMIT:
        for end in range(1, count):
            item, hole = items[end], end
            while hole > 0 and ordering.precedes(item, items[hole - 1]):
                items[hole] = items[hole - 1]
                hole -= 1
            items[hole] = item
        return
    for root in range(count // 2 - 1, -1, -1):
        _sift_down(items, ordering, root, count)
    for end in range(count - 1, 0, -1):
        items[0], items[end] = items[end], items[0]
        _sift_down(items, ordering, 0, end)


@kernel
def _sift_down(items: Vector[int], ordering: Ordering, hole: int, count: int) -> None:
    item = items[hole]
    child = 2 * hole + 1
    while child < count:
        if child + 1 < count and ordering.precedes(items[child], items[child + 1]):
            child += 1
        if not ordering.precedes(item, items[child]):
            break
        items[hole] = items[child]
        hole, child = child, 2 * child + 1
    items[hole] = item
