"""Recognises weighted sums in expressions, and comparisons that hold one to a range."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

from cspsolve.problem.expression import Call, Expression, Var
from cspsolve.problem.formulas import is_always_defined

Atoms = dict[Var | Call, int]
"""The coefficients, never 0, of variables and of the parts that are not linear."""

ENDLESS = 2**256  # stands for no bound, and so does anything near it
RANGES = {"lt": (-ENDLESS, -1), "le": (-ENDLESS, 0), "ge": (0, ENDLESS), "gt": (1, ENDLESS)}
_SYMMETRIC = ("mul", "min", "max", "dist", "eq", "ne", "and", "or", "xor", "iff")
_MIRRORED = {"lt": "gt", "le": "ge", "ge": "le", "gt": "lt"}


def linear_form(expression: Expression) -> tuple[Atoms, int]:
    """The atoms, and the constant that is added to them."""
    atoms: Atoms = {}
    constant = _collect(expression, 1, atoms)
    return {atom: c for atom, c in atoms.items() if c}, constant


def _collect(expression: Expression, factor: int, atoms: Atoms) -> int:
    if isinstance(expression, int):
        return factor * expression
    if isinstance(expression, Call):
        operator, arguments = expression
        if operator == "add":
            return sum([_collect(argument, factor, atoms) for argument in arguments])
        if operator == "sub":
            return _collect(arguments[0], factor, atoms) + _collect(arguments[1], -factor, atoms)
        if operator == "neg":
            return _collect(arguments[0], -factor, atoms)
        if operator == "mul":
            others = [a for a in arguments if not isinstance(a, int)]
            factor *= math.prod(a for a in arguments if isinstance(a, int))
            if len(others) < 2:
                return _collect(others[0] if others else 1, factor, atoms)
            expression = Call("mul", tuple(others))
    atoms[expression] = atoms.get(expression, 0) + factor
    return 0


def _is_endless(bound: int) -> bool:
    return abs(bound) > ENDLESS // 2


class RangeTest(NamedTuple):
    """Whether a sum lies from `low` to `high` or, unless `inside`, whether it does not."""

    atoms: Atoms
    low: int
    high: int
    inside: bool = True

    @classmethod
    def of(cls, expression: Expression, low: int, high: int, inside: bool = True) -> RangeTest:
        atoms, constant = linear_form(expression)
        return cls(atoms, low - constant, high - constant, inside)

    @property
    def is_one_sided(self) -> bool:
        return _is_endless(self.low) != _is_endless(self.high)

    def negated(self) -> RangeTest:
        if not (self.inside and self.is_one_sided):
            return self._replace(inside=not self.inside)
        if _is_endless(self.low):
            return RangeTest(self.atoms, self.high + 1, ENDLESS)
        return RangeTest(self.atoms, -ENDLESS, self.low - 1)


@lru_cache(4096)
def range_test(expression: Expression) -> RangeTest | None:
    """The test that an expression amounts to, provided that no part of it is undefined."""
    if not isinstance(expression, Call):
        return None
    operator, arguments = expression
    if operator in ("eq", "ne") and len(arguments) == 2:
        return RangeTest.of(Call("sub", arguments), 0, 0, operator == "eq")
    if operator in RANGES:
        return _inequality(operator, *arguments)
    if operator not in ("not", "and", "or", "imp") or len(arguments) > 2:
        return None
    tests = [test for test in map(range_test, arguments) if test]
    if len(tests) < len(arguments):
        return None
    if operator == "and":
        return _intersection(tests)
    if operator == "not":
        return tests[0].negated()
    first = tests[0] if operator == "imp" else tests[0].negated()
    failing = _intersection([first, *(test.negated() for test in tests[1:])])
    return failing and failing.negated()


@lru_cache(4096)  # terms share their parts
def meaning_of(term: Expression) -> Hashable:
    """Equal for `x + y` and `y + x`, or `x < y` and `y ≥ x + 1`. No part may be undefined."""
    if not isinstance(term, Call):
        return term
    if test := range_test(term):
        low, high = (None if _is_endless(end) else end for end in (test.low, test.high))
        weights = _weights(test.atoms)
        mirrored = frozenset([(meaning, -c) for meaning, c in weights])
        sides = (weights, low, high), (mirrored, high and -high, low and -low)
        return frozenset(sides), test.inside
    atoms, constant = linear_form(term)
    if atoms != {term: 1}:
        return _weights(atoms), "plus", constant
    arguments = tuple(map(meaning_of, term.arguments))
    is_symmetric = term.operator in _SYMMETRIC
    return term.operator, frozenset(Counter(arguments).items()) if is_symmetric else arguments


def _weights(atoms: Atoms) -> frozenset[tuple[Hashable, int]]:
    weights: dict[Hashable, int] = {}
    for atom, c in atoms.items():
        meaning = meaning_of(atom)
        weights[meaning] = weights.get(meaning, 0) + c
    return frozenset(weights.items())


def inside_absolute(expression: Expression) -> Expression | None:
    """What `abs` or `dist` takes the absolute value of."""
    if isinstance(expression, Call) and expression.operator in ("abs", "dist"):
        operator, arguments = expression
        return arguments[0] if operator == "abs" else Call("sub", arguments)
    return None


def _inequality(operator: str, left: Expression, right: Expression) -> RangeTest:
    if isinstance(left, int):
        operator, left, right = _MIRRORED[operator], right, left
    if isinstance(right, int) and (signed := inside_absolute(left)) is not None:
        reach = right - (operator in ("lt", "ge"))
        return RangeTest.of(signed, -reach, reach, operator in ("lt", "le"))
    return RangeTest.of(Call("sub", (left, right)), *RANGES[operator])


def _intersection(tests: Sequence[RangeTest]) -> RangeTest | None:
    first, last = tests[0], tests[-1]
    if not (first.inside and last.inside):
        return None
    if first.atoms == last.atoms:
        return RangeTest(first.atoms, max(first.low, last.low), min(first.high, last.high))
    if first.atoms == {atom: -c for atom, c in last.atoms.items()}:
        return RangeTest(first.atoms, max(first.low, -last.high), min(first.high, -last.low))
    return None


@lru_cache(4096)
def gaps_of_disjunction(template: Expression) -> tuple[int, int] | None:
    """`a` and `b`, both above 0, if it says `x + a ≤ y or y + b ≤ x` of its two variables."""
    test = range_test(template)
    if not (test and is_always_defined(template)):
        return None
    if test.inside or not test.low <= 0 <= test.high or _is_endless(test.high - test.low):
        return None
    if test.atoms == {Var(0): 1, Var(1): -1}:
        return 1 - test.low, 1 + test.high
    return (1 + test.high, 1 - test.low) if test.atoms == {Var(0): -1, Var(1): 1} else None
