"""Integers and domains, as XCSP writes them."""

import re

import numpy as np

from cspsolve.errors import InputError, Unsupported
from cspsolve.model.problem import Values
from cspsolve.relations.ranges import LARGEST

MOST_VALUES = 2**24  # in one domain
INTEGER = re.compile(r"[+-]?[0-9]+")


def integer(token: str) -> int:
    if not INTEGER.fullmatch(token):
        if token.lstrip("+-") == "infinity":
            raise Unsupported("infinite values are not supported. Give finite bounds")
        raise InputError(f"expected an integer, not '{token[:40]}'")
    if len(token) > 40 or abs(int(token)) >= LARGEST:
        raise Unsupported(f"{token[:40]} is too large: values must lie within ±2^62")
    return int(token)


def intervals(text: str) -> list[tuple[int, int]]:
    """`1 3..5` as [(1, 1), (3, 5)]."""
    parts = (token.partition("..") for token in text.split())
    return [(integer(low), integer(high if dots else low)) for low, dots, high in parts]


def values_in(text: str) -> Values:
    spans = intervals(text)
    count = sum(max(0, high - low + 1) for low, high in spans)
    if count > MOST_VALUES:
        raise Unsupported(f"a domain has {count:,} values; the limit is {MOST_VALUES:,}")
    if len(spans) == 1:
        return np.arange(spans[0][0], spans[0][1] + 1)
    singles = np.array([low for low, high in spans if low == high], np.int64)
    ranges = [np.arange(low, high + 1) for low, high in spans if low < high]
    return np.unique(np.concatenate([singles, *ranges]))
