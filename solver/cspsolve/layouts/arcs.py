"""Every binary constraint of a network, as two arcs over shared bit matrices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cspsolve.jit import Int32s, Ints, State, Vector, int32s, ints, kernel, offsets, zeros
from cspsolve.layouts.bit_matrices import BitMatrices
from cspsolve.layouts.deriving import Deriving


class BinaryConstraint(NamedTuple):
    number: int
    first: int
    second: int
    matrices: BitMatrices


class Arcs(State, Deriving):
    """An arc prunes its target against its source. The arcs of one source lie together."""

    sizes: Ints
    start: Ints
    target: Int32s
    constraint: Int32s
    reverse: Int32s
    matrix_at: Ints
    bits: Ints
    first_literal: Ints  # a literal numbers an arc and a value of its target together

    def __init__(self, sizes: Sequence[int], constraints: Sequence[BinaryConstraint]) -> None:
        numbers, firsts, seconds, matrices = (
            zip(*constraints, strict=True) if constraints else [()] * 4
        )
        distinct = {id(pair): pair for pair in matrices}
        pool = [matrix.reshape(-1) for pair in distinct.values() for matrix in pair]
        pool_start = offsets([len(matrix) for matrix in pool])
        place = dict(zip(distinct, range(0, len(pool), 2), strict=True))
        pairs = ints([place[id(pair)] for pair in matrices])
        sources = ints([seconds, firsts]).T.reshape(-1)
        order = np.argsort(sources, kind="stable")
        self.sizes = ints(sizes)
        self.start = offsets(np.bincount(sources, minlength=len(sizes)))
        self.target = target = int32s(sources[order ^ 1])
        self.constraint = int32s(numbers)[order >> 1]
        self.reverse = int32s(np.argsort(order)[order ^ 1])
        self.matrix_at = pool_start[pairs[order >> 1] + (order & 1)]
        self.bits = np.concatenate([zeros(0), *pool])
        self.first_literal = offsets(ints(sizes)[target])

    @property
    def literal_count(self) -> int:
        return self.first_literal[len(self.target)]

    @kernel(inline=True)
    def out_of(self, y: int) -> range:
        return range(self.start[y], self.start[y + 1])

    @kernel(inline=True)
    def supports(self, arc: int, a: int, width: int) -> Vector[int]:
        """The supports of the target's `a`, in a source that has `width` words."""
        at = self.matrix_at[arc] + a * width
        return self.bits[at : at + width]

    @kernel(inline=True)
    def literal(self, arc: int, a: int) -> int:
        return self.first_literal[arc] + a
