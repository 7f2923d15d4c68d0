"""The tuples of a table: `(1,2)(3,*)` in XCSP3, and `1 2|3 4` in XCSP 2."""

import re
from array import array
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from cspsolve.errors import InputError
from cspsolve.jit import Bytes, Int32s, kernel
from cspsolve.model.table import Relation

STAR, WIDE_STAR = -(2**31), -(2**63)
IRREGULAR = -1
ZERO, NINE, MINUS, ASTERISK, COMMA, OPEN, SPACE = b"09-*,( "


def read_relation(
    text: str, arity: int, positive: bool, closer: str, value_of: Callable[[str], int]
) -> Relation:
    """`closer` ends a tuple. `value_of` reads whatever is not a small integer."""
    content = np.frombuffer(text.encode(), np.uint8)
    cells = np.empty(len(content) + 1, np.int32)  # pages that are never written cost nothing
    count = _scan(content, arity, ord(closer), cells)
    if count == IRREGULAR or (closer == ")" and not text.rstrip().endswith(")") and count):
        return _read_carefully(text, arity, positive, closer, value_of)
    cells.resize(count, refcheck=False)
    tuples = cells.reshape(-1, arity)
    return Relation(tuples, positive, tuples == STAR if "*" in text else None)


def _read_carefully(
    text: str, arity: int, positive: bool, closer: str, value_of: Callable[[str], int]
) -> Relation:
    """For symbols, wide integers and faults."""
    rest = text.rpartition(closer)[2].strip()
    if closer == ")" and rest:
        raise InputError(f"the tuple '{rest[:40]}' is not closed. Write (a,b)(c,d)")
    cell_of = lru_cache(2**16)(lambda token: WIDE_STAR if token == "*" else value_of(token))
    pieces = re.finditer(rf"[^\s{closer}][^{closer}]*", text.replace(",", " "))
    cells = array("q")
    for number, piece in enumerate(pieces, 1):
        tokens = piece[0].replace("(", " ").split()
        if len(tokens) != arity:
            raise InputError(
                f"tuple {number} ({' '.join(tokens)[:40]}) has {len(tokens)} values, "
                f"but the scope has {arity} variables. Make them agree"
            )
        cells.extend(map(cell_of, tokens))
    tuples = np.frombuffer(cells, np.int64).reshape(-1, arity)
    return Relation(tuples, positive, tuples == WIDE_STAR if "*" in text else None)


@kernel
def _scan(text: Bytes, arity: int, closer: int, cells: Int32s) -> int:
    """Fills `cells` and counts them, unless the text holds anything out of the ordinary."""
    at = count = closed = 0
    while at < len(text):
        symbol = text[at]
        at += 1
        if ZERO <= symbol <= NINE or symbol == MINUS:
            first, value = at, 0 if symbol == MINUS else symbol - ZERO
            while at < len(text) and ZERO <= text[at] <= NINE:
                value = 10 * value + text[at] - ZERO
                at += 1
            joined = at < len(text) and text[at] == MINUS
            if at - first > 8 or joined or (symbol == MINUS and at == first):
                return IRREGULAR
            cells[count] = -value if symbol == MINUS else value
            count += 1
        elif symbol == closer:
            if count - closed != arity:
                return IRREGULAR
            closed = count
        elif symbol == ASTERISK:
            cells[count] = STAR
            count += 1
        elif symbol != COMMA and symbol != OPEN and symbol > SPACE:
            return IRREGULAR
    return count if count - closed in (0, arity) else IRREGULAR
