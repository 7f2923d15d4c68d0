"""Durations and sizes, as people write them."""

import math
import re

from cspsolve.errors import InputError

_SECONDS = {"ms": 0.001, "": 1, "s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}
_BYTES = {"": 1, "b": 1} | {
    prefix + suffix: (1000 if suffix == "b" else 1024) ** power
    for power, prefix in enumerate("kmgt", 1)
    for suffix in ("b", "ib", "i", "")
}
_AMOUNT = r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)\s*([a-z]*)\s*"
LONGEST = 10**8  # seconds
LEAST_MEMORY = 10**6


def _parts(value: object) -> list[tuple[float, str]]:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return []
    text = str(value).lower()
    parts = list(re.finditer(_AMOUNT, text)) if len(text) < 100 else []
    is_whole = "".join(part[0] for part in parts) == text
    return [(float(part[1]), part[2]) for part in parts] if is_whole else []


def seconds(value: object, name: str = "timeout") -> float:
    parts = [(n, unit if unit in _SECONDS else unit.removesuffix("s")) for n, unit in _parts(value)]
    total = sum(number * _SECONDS.get(unit, math.nan) for number, unit in parts)
    if not 0 < total <= LONGEST or (len(parts) > 1 and not all(unit for _, unit in parts)):
        raise InputError(
            f'{name} must be a time above 0, such as 1200 (seconds), "20m" or "1h30m", '
            f"not {value!r}"
        )
    return float(total)


def size(value: object, name: str = "memory") -> int:
    parts = _parts(value)
    total = parts[0][0] * _BYTES.get(parts[0][1], math.nan) if len(parts) == 1 else math.nan
    if not LEAST_MEMORY <= total < 2**62:
        raise InputError(
            f'{name} must be a size of at least 1 MB, such as "500MB" or "4 GiB", not {value!r}'
        )
    return round(total)
