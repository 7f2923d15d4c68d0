"""The layout of `vector`: for each value, its supports in all its neighbours, side by side."""

import numpy as np

from cspsolve.engine.bits import words_for
from cspsolve.jit import Int32Rows, Int32s, Ints, State, Vector, int32s, kernel, offsets, zeros
from cspsolve.jit.native import count_bits
from cspsolve.layouts.arcs import Arcs

ARC, DOMAIN_WORD, ROW_WORD, SHIFT = range(4)


class Lanes(State):
    """A lane is the bits of a row that stand for one word of one arc's target.

    An arc can prune only when its source has no more values than some value of its target has
    conflicts. A source's lanes are sorted by that number, so the ones that matter come first.
    """

    start: Ints
    places: Int32Rows
    first_literal: Ints
    stops: Int32s  # by variable and domain size
    wake_sizes: Ints
    row_start: Ints
    row_width: Ints
    rows: Ints

    def __init__(self, arcs: Arcs) -> None:
        sizes, degrees = np.asarray(arcs.sizes), np.diff(np.asarray(arcs.start))
        most_conflicts = zeros(len(arcs.target))
        _count_conflicts(arcs, most_conflicts)
        order = np.lexsort((-most_conflicts, np.repeat(np.arange(len(sizes)), degrees)))
        lanes_before = offsets(words_for(sizes)[np.asarray(arcs.target)])
        self.start = lanes_before[np.asarray(arcs.start)]
        self.places = zeros((lanes_before[-1], 4), np.int32)
        self.first_literal = first_literal = offsets(np.where(degrees > 0, sizes, 0))
        self.stops = zeros(first_literal[-1], np.int32)
        self.wake_sizes, self.row_width = zeros(len(sizes)), zeros(len(sizes))
        self.row_start = self.rows = zeros(0)
        self.lay_out(arcs, int32s(order), most_conflicts, offsets(np.maximum(words_for(sizes), 1)))
        self.row_start = row_start = offsets(sizes * np.asarray(self.row_width))
        self.rows = zeros(row_start[-1])
        self.fill(arcs, offsets(np.maximum(words_for(sizes), 1)))

    @kernel(inline=True)
    def stop(self, y: int, size: int) -> int:
        """The end of the lanes that can prune while y has `size` values."""
        return self.stops[self.first_literal[y] + size - 1]

    @kernel(inline=True)
    def row(self, y: int, b: int) -> Vector[int]:
        at = self.row_start[y] + b * self.row_width[y]
        return self.rows[at : at + self.row_width[y]]

    @kernel
    def lay_out(self, arcs: Arcs, order: Int32s, most_conflicts: Ints, domain_start: Ints) -> None:
        for y in range(len(arcs.sizes)):
            stops = self.stops[self.first_literal[y] : self.first_literal[y + 1]]
            lane, word, used, settled = self.start[y], 0, 0, len(stops)
            for arc in order[arcs.start[y] : arcs.start[y + 1]]:
                x = arcs.target[arc]
                self.wake_sizes[y] = max(self.wake_sizes[y], most_conflicts[arc])
                stops[most_conflicts[arc] : settled] = lane
                settled = most_conflicts[arc]
                for lowest in range(0, arcs.sizes[x], 64):
                    length = min(64, arcs.sizes[x] - lowest)
                    if used + length > 64:
                        word, used = word + 1, 0
                    place = self.places[lane]
                    place[ARC], place[DOMAIN_WORD] = arc, domain_start[x] + (lowest >> 6)
                    place[ROW_WORD], place[SHIFT] = word, used
                    lane, used = lane + 1, used + length
            stops[:settled] = lane
            self.row_width[y] = word + (used > 0)

    @kernel
    def fill(self, arcs: Arcs, domain_start: Ints) -> None:
        for y in range(len(arcs.sizes)):
            for lane in range(self.start[y], self.start[y + 1]):
                place = self.places[lane]
                x, back = arcs.target[place[ARC]], arcs.reverse[place[ARC]]
                width, w = (
                    domain_start[x + 1] - domain_start[x],
                    place[DOMAIN_WORD] - domain_start[x],
                )
                for b in range(arcs.sizes[y]):
                    self.row(y, b)[place[ROW_WORD]] |= (
                        arcs.supports(back, b, width)[w] << place[SHIFT]
                    )


@kernel
def _count_conflicts(arcs: Arcs, most_conflicts: Ints) -> None:
    for y in range(len(arcs.sizes)):
        size = arcs.sizes[y]
        for arc in arcs.out_of(y):
            for a in range(arcs.sizes[arcs.target[arc]]):
                conflicts = size
                for word in arcs.supports(arc, a, (size + 63) >> 6):
                    conflicts -= count_bits(word)
                most_conflicts[arc] = max(most_conflicts[arc], conflicts)
