"""Draws without replacement."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from cspsolve.relations.indexed import decode, distinct_rows, encode


def distinct_numbers(rng: np.random.RandomState, limit: int, count: int) -> NDArray[np.int64]:
    """`count` of the numbers below `limit`, ascending, in memory that grows with `count` alone."""
    if 8 * count >= limit:
        chosen = np.zeros(limit, bool)
        chosen[rng.permutation(limit)[:count]] = True
        return np.flatnonzero(chosen)
    numbers = np.empty(0, np.int64)
    while len(numbers) < count:
        more = rng.randint(0, limit, count - len(numbers), dtype=np.int64)
        numbers = np.sort(np.append(numbers, more))
        numbers = numbers[np.append(True, numbers[1:] != numbers[:-1])]
    return numbers


def distinct_tuples(
    rng: np.random.RandomState,
    size: int,
    arity: int,
    count: int,
    without: NDArray[np.int64] | None = None,
) -> NDArray[np.int32]:
    """`count` tuples over `range(size)`, ascending, none of them equal to `without`."""
    rows = np.empty((0, arity), np.int32)
    if size**arity >= 2**63:
        while len(rows) < count:
            more = rng.randint(0, size, (count - len(rows), arity), dtype=np.int32)
            rows = distinct_rows(np.concatenate([rows, more]), [size] * arity)
            rows = rows if without is None else rows[(rows != without).any(axis=1)]
        return rows
    codes = distinct_numbers(rng, size**arity - (without is not None), count)
    if without is not None:
        codes += codes >= encode(without.reshape(1, -1), [size] * arity)[0]
    return decode(codes, [size] * arity)


def distinct_scopes(
    rng: np.random.RandomState, variables: int, arity: int, count: int
) -> list[tuple[int, ...]]:
    possible = math.comb(variables, arity)
    if 4 * count >= possible:
        scopes = list(itertools.combinations(range(variables), arity))
        return [scopes[k] for k in distinct_numbers(rng, possible, count)]
    found: set[tuple[int, ...]] = set()
    while len(found) < count:
        found.add(tuple(distinct_numbers(rng, variables, arity).tolist()))
    return sorted(found)
