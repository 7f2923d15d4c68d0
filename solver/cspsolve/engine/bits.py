"""Sets of small integers, as arrays of 64-bit words."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from cspsolve.jit import Vector, kernel

Count = TypeVar("Count")


def words_for(count: Count) -> Count:
    """How many words hold `count` bits; it also takes an array of counts."""
    return (count + 63) >> 6  # type: ignore[operator, return-value]


def positions_in(words: Any) -> NDArray[np.int64]:
    """For Python: the bits that are set."""
    return np.flatnonzero(np.unpackbits(np.asarray(words).view(np.uint8), bitorder="little"))


@kernel(inline=True)
def bit(position: int) -> int:
    return 1 << (position & 63)


@kernel(inline=True)
def has_bit(words: Vector[int], position: int) -> bool:
    return (words[position >> 6] >> (position & 63)) & 1 != 0


@kernel(inline=True)
def set_bit(words: Vector[int], position: int) -> None:
    words[position >> 6] |= bit(position)


@kernel(inline=True)
def bits_below(position: int) -> int:
    return bit(position) - 1


@kernel(inline=True)
def bits_up_to(position: int) -> int:
    return (bit(position) << 1) - 1
