"""Sets of a variable's values as Python integers, with a bit for each value index."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cspsolve.engine.bits import positions_in
from cspsolve.layouts.indexed_tables import value_indexes
from cspsolve.problem.constraints.systems import Row
from cspsolve.problem.problem import Values

NARROW = 128  # up to here a Python loop beats the overhead of NumPy


def full_mask(size: int) -> int:
    return (1 << size) - 1


def indexes_in(mask: int) -> NDArray[np.int64]:
    packed = np.frombuffer(mask.to_bytes((mask.bit_length() + 7) >> 3, "little"), np.uint8)
    return positions_in(packed)


def _mask(domain: Values, values: frozenset[int]) -> int:
    if len(domain) <= NARROW:
        return sum(1 << a for a, value in enumerate(domain.tolist()) if value in values)
    indexes = value_indexes(domain, np.fromiter(values, np.int64, len(values)))
    held = np.zeros(len(domain), bool)
    held[indexes[indexes >= 0]] = True
    return int.from_bytes(np.packbits(held, bitorder="little").tobytes(), "little")


class Masks:
    """Turns components into masks, equal ones only once. Equal domains must be one array."""

    def __init__(self, domains: list[Values]) -> None:
        self.domains = domains
        self._made: dict[tuple[int, frozenset[int]], int] = {}

    def full(self, x: int) -> int:
        return full_mask(len(self.domains[x]))

    def of(self, x: int, values: frozenset[int]) -> int:
        domain = self.domains[x]
        mask = self._made.get((id(domain), values))
        if mask is None:
            mask = self._made[id(domain), values] = _mask(domain, values)
        return mask

    def of_c_rows(self, rows: Sequence[Row]) -> Iterator[dict[int, int]]:
        """Without empty rows and full components."""
        for row in rows:
            masks = {x: self.of(x, values) for x, values in row.items()}
            if all(masks.values()):
                yield {x: mask for x, mask in masks.items() if mask != self.full(x)}

    def of_d_rows(self, rows: Sequence[Row]) -> Iterator[dict[int, int]]:
        """Without empty components, and without the rows that a full component satisfies."""
        for row in rows:
            masks = {x: mask for x, values in row.items() if (mask := self.of(x, values))}
            if all(mask != self.full(x) for x, mask in masks.items()):
                yield masks
