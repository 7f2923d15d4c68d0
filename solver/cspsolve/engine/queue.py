"""A ring of waiting numbers, each in it at most once."""

import numpy as np

from cspsolve.jit import Bytes, Int32s, State, Vector, kernel, zeros

WINDOW = 48  # bounds the cost of `pop_smallest` when thousands wait


class Queue(State):
    ring: Int32s
    waiting: Bytes
    head: int
    tail: int
    wrap: int

    def __init__(self, count: int) -> None:
        self.wrap = (1 << count.bit_length()) - 1
        self.ring = zeros(self.wrap + 1, np.int32)
        self.waiting = zeros(count, np.uint8)

    @kernel(inline=True)
    def is_empty(self) -> bool:
        return self.head == self.tail

    @kernel(inline=True)
    def push(self, item: int) -> None:
        self.ring[self.tail & self.wrap] = item
        self.tail += 1 - self.waiting[item]
        self.waiting[item] = 1

    @kernel(inline=True)
    def pop(self) -> int:
        item = self.ring[self.head & self.wrap]
        self.head += 1
        self.waiting[item] = 0
        return item

    @kernel(inline=True)
    def pop_smallest(self, sizes: Vector[int]) -> int:
        """Of the oldest items, the first with the smallest size."""
        ring, wrap = self.ring, self.wrap
        front = best = self.head & wrap
        smallest = sizes[ring[front]]
        for k in range(self.head + 1, min(self.tail, self.head + WINDOW)):
            if smallest == 1:
                break
            size = sizes[ring[k & wrap]]
            if size < smallest:
                best, smallest = k & wrap, size
        ring[front], ring[best] = ring[best], ring[front]
        return self.pop()

    @kernel
    def clear(self) -> None:
        while not self.is_empty():
            self.pop()
