"""Integer expressions and their meaning, which is XCSP3's. False is 0 and true is 1."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple


class Var(NamedTuple):
    number: int


class Call(NamedTuple):
    operator: str
    arguments: tuple[Expression, ...]


Expression = int | Var | Call


class Operator(NamedTuple):
    fewest: int
    most: float
    apply: Callable[..., int | None]
    """None stands for undefined, as after a division by zero."""


def _divide(dividend: int, divisor: int) -> int | None:
    if divisor == 0:
        return None
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def _remainder(dividend: int, divisor: int) -> int | None:
    quotient = _divide(dividend, divisor)
    return None if quotient is None else dividend - quotient * divisor


def _power(base: int, exponent: int) -> int | None:
    if exponent >= 0:
        return int(base**exponent)
    return _divide(1, base**-exponent) if abs(base) <= 1 else 0


MANY = math.inf
ARITHMETIC = {
    "neg": Operator(1, 1, lambda a: -a),
    "abs": Operator(1, 1, abs),
    "sqr": Operator(1, 1, lambda a: a * a),
    "add": Operator(1, MANY, lambda *terms: sum(terms)),
    "sub": Operator(2, 2, lambda a, b: a - b),
    "mul": Operator(1, MANY, lambda *factors: math.prod(factors)),
    "div": Operator(2, 2, _divide),
    "mod": Operator(2, 2, _remainder),
    "pow": Operator(2, 2, _power),
    "min": Operator(1, MANY, lambda *terms: min(terms)),
    "max": Operator(1, MANY, lambda *terms: max(terms)),
    "dist": Operator(2, 2, lambda a, b: abs(a - b)),
    "if": Operator(3, 3, lambda test, then, otherwise: then if test else otherwise),
}
COMPARISONS = {
    "lt": Operator(2, 2, lambda a, b: a < b),
    "le": Operator(2, 2, lambda a, b: a <= b),
    "ge": Operator(2, 2, lambda a, b: a >= b),
    "gt": Operator(2, 2, lambda a, b: a > b),
    "eq": Operator(2, MANY, lambda *terms: len(set(terms)) == 1),
    "ne": Operator(2, MANY, lambda *terms: len(set(terms)) == len(terms)),
    # The members of the set follow the first argument.
    "in": Operator(1, MANY, lambda a, *members: a in members),
    "notin": Operator(1, MANY, lambda a, *members: a not in members),
}
LOGIC = {
    "not": Operator(1, 1, lambda a: not a),
    "and": Operator(1, MANY, lambda *terms: all(terms)),
    "or": Operator(1, MANY, lambda *terms: any(terms)),
    "xor": Operator(1, MANY, lambda *terms: sum(map(bool, terms)) % 2),
    "iff": Operator(2, MANY, lambda *terms: all(bool(a) == bool(b) for a, b in pairwise(terms))),
    "imp": Operator(2, 2, lambda a, b: not a or bool(b)),
}
OPERATORS = ARITHMETIC | COMPARISONS | LOGIC
PARTIAL = ("div", "mod", "pow")  # they may be undefined


def call(operator: str, *arguments: Expression) -> Call:
    return Call(operator, arguments)


def evaluate(expression: Expression, values: Sequence[int]) -> int | None:
    """The exact value. An undefined part makes the nearest comparison around it false."""
    if isinstance(expression, Var):
        return values[expression.number]
    if not isinstance(expression, Call):
        return expression
    operator, arguments = expression
    if operator == "if":
        test = evaluate(arguments[0], values)
        return None if test is None else evaluate(arguments[1 if test else 2], values)
    operands = [evaluate(argument, values) for argument in arguments]
    if None in operands:
        return 0 if operator in COMPARISONS else None
    result = OPERATORS[operator].apply(*operands)
    return None if result is None else int(result)


def variables_in(expression: Expression) -> Iterator[int]:
    """From left to right, with repeats."""
    if isinstance(expression, Var):
        yield expression.number
    elif isinstance(expression, Call):
        for argument in expression.arguments:
            yield from variables_in(argument)


class Outline(NamedTuple):
    scope: tuple[int, ...]
    """The distinct variables, from left to right."""
    height: int
    is_always_defined: bool


@lru_cache(4096)  # posting asks this of each part, and again of the parts around it
def outline_of(term: Call) -> Outline:
    found: list[int] = []
    height, is_total = 0, term.operator not in PARTIAL
    for argument in term.arguments:
        if isinstance(argument, Var):
            found.append(argument.number)
        elif isinstance(argument, Call):
            scope, own_height, is_own_total = outline_of(argument)
            found += scope
            height, is_total = (
                own_height if own_height > height else height,
                is_total and is_own_total,
            )
    return tuple.__new__(Outline, (tuple(dict.fromkeys(found)), height + 1, is_total))


def scope_of(term: Call) -> tuple[int, ...]:
    return outline_of(term).scope


def substitute(expression: Expression, replace: Callable[[int], Expression]) -> Expression:
    if isinstance(expression, Var):
        return replace(expression.number)
    if isinstance(expression, Call):
        operator, arguments = expression
        parts = [
            replace(a.number) if type(a) is Var else a if type(a) is int else substitute(a, replace)
            for a in arguments
        ]
        return tuple.__new__(Call, (operator, tuple(parts)))  # twice as fast as Call(...)
    return expression
