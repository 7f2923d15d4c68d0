"""The small steps that decompositions are made of. Expressions use the builder's numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cspsolve.engine.domains import NONE
from cspsolve.errors import Unsupported
from cspsolve.jit import int32s
from cspsolve.layouts.expression_program import UNDEFINED
from cspsolve.layouts.indexed_tables import value_indexes
from cspsolve.posting.builder import Builder
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import Call, Expression
from cspsolve.problem.expression_ranges import LARGEST, Overflow, Range, range_of
from cspsolve.problem.formulas import is_always_defined
from cspsolve.problem.problem import Values, domain
from cspsolve.problem.ranges import values_of
from cspsolve.propagators.arithmetic.cycles import Inequality
from cspsolve.propagators.arithmetic.mapping import Mapping as MappingPropagator
from cspsolve.propagators.arithmetic.sums import (
    InequalityReified,
    ShortEquation,
    SumOutside,
    SumReified,
    SumWithin,
)
from cspsolve.propagators.globals.element import Selection
from cspsolve.propagators.globals.equal_values import EqualValues
from cspsolve.propagators.globals.extremum import Maximum
from cspsolve.propagators.globals.target import FAR, Target

MOST_AUXILIARY_VALUES = 2**22
MOST_WITH_HOLES = 256
LONGEST_SHORT_EQUATION = 4


class TooWide(Unsupported):
    """A decomposition would need more values, or larger ones, than kernels can hold."""

    def __init__(self, cause: str = "a sum or a product may pass 61 bits") -> None:
        super().__init__(f"{cause}. Narrow the domains of its variables")


def require(builder: Builder, expression: Expression) -> None:
    builder.post_piece(Intension.of(expression))


def bounds(builder: Builder, expression: Expression) -> Range:
    try:
        return range_of(expression, builder.ends, builder.ranges)
    except Overflow:
        raise TooWide from None


def is_total(builder: Builder, expression: Expression) -> bool:
    """Whether every part is sure to be defined."""
    if not isinstance(expression, Call) or is_always_defined(expression):
        return True
    operator, arguments = expression
    if operator in ("div", "mod") or (operator == "pow" and bounds(builder, arguments[1])[0] < 0):
        low, high = bounds(builder, arguments[operator != "pow"])
        if low <= 0 <= high:
            return False
    return all(is_total(builder, argument) for argument in arguments)


def new_range(builder: Builder, low: int, high: int) -> int:
    if builder.uses_intervals:
        return builder.new_variable(builder.once((low, high), lambda: values_of([(low, high)])))
    if high - low >= MOST_AUXILIARY_VALUES:
        raise TooWide(
            f"a term of a constraint ranges over {high - low + 1:,} values; "
            f"the limit is {MOST_AUXILIARY_VALUES:,}"
        )
    return builder.new_variable(builder.once((low, high), lambda: domain(range(low, high + 1))))


def distinct(builder: Builder, scope: Iterable[int]) -> list[int]:
    """The scope, with an equal copy in place of each repeat."""
    kept: dict[int, None] = {}
    for x in scope:
        copy = builder.new_listed(builder.listed(x)) if x in kept else x
        if copy != x:
            builder.add(EqualValues((x, copy)))
        kept[copy] = None
    return list(kept)


def reach(builder: Builder, coefficients: Mapping[int, int], constant: int = 0) -> Range:
    """The least and the most of a sum, which kernels can then work out in any order."""
    least = most = magnitude = 0
    for x, c in coefficients.items():
        first, last = builder.ends(x)
        low, high = (c * first, c * last) if c > 0 else (c * last, c * first)
        least, most = least + low, most + high
        magnitude += (high if high > -low else -low) or abs(c)
    if magnitude + abs(constant) >= LARGEST // 2:
        # No sum of some of the terms, and no difference of two such, is larger than the spread.
        spread = sum(abs(c) * max(builder.spread(x), 1) for x, c in coefficients.items())
        if not any(map(builder.is_wide, coefficients)) or spread + abs(constant) >= 2 * LARGEST:
            raise TooWide
    return least + constant, most + constant


def post_sum(
    builder: Builder,
    coefficients: Mapping[int, int],
    span: Range,
    inside: bool = True,
    flag: int | None = None,
) -> None:
    """The sum lies inside the span, or outside it. With a 0/1 `flag`, that is what it means."""
    least, most = reach(builder, coefficients)
    low, high = max(span[0], least), min(span[1], most)
    wide_count = sum(map(builder.is_wide, coefficients)) if builder.uses_intervals else 0
    if wide_count and (divisor := math.gcd(*coefficients.values())) > 1:
        reduced = {x: c // divisor for x, c in coefficients.items()}
        post_sum(builder, reduced, (-(-low // divisor), high // divisor), inside, flag)
        return
    is_one_sided = low == least or high == most
    if low > high or (low, high) == (least, most):
        holds = (low <= high) == inside
        if flag is None:
            builder.contradictory |= not holds
        else:
            post_sum(builder, {flag: 1}, (int(holds), int(holds)))
        return
    if wide_count > 1:
        _note_inequalities(builder, coefficients, (low, high), (least, most), inside, flag)
    if flag is not None:
        kind = InequalityReified if is_one_sided and builder.options.bound_events else SumReified
        builder.add(kind(coefficients, low, high, flag, int(inside)))
    elif not inside:
        builder.add(SumOutside(coefficients, low, high, waits=builder.options.bound_events))
    elif (
        low == high
        and 2 <= len(coefficients) <= LONGEST_SHORT_EQUATION
        and not any(_is_bounded_only(builder, x) for x in coefficients)
    ):
        builder.add(ShortEquation(coefficients, low, wide_count > 0))
    else:
        builder.add(SumWithin(coefficients, low, high))


def _is_bounded_only(builder: Builder, x: int) -> bool:
    """Holes in a large domain make long nogoods, which seldom apply again."""
    return len(builder.domains[x]) > MOST_WITH_HOLES and bool(builder.choice("learns"))


def _note_inequalities(
    builder: Builder,
    coefficients: Mapping[int, int],
    span: Range,
    reached: Range,
    inside: bool,
    flag: int | None,
) -> None:
    """Outside a span with two ends there is no one inequality, so a variable says on which side."""
    (low, high), (least, most) = span, reached
    ends = None if low == least else low, None if high == most else high
    guard = NONE if flag is None else flag
    if inside or flag is not None:
        builder.note_sum(coefficients, ends, guard, int(inside))
    if inside and flag is None:
        return
    if None in ends:
        beyond = (high + 1, None) if low == least else (None, low - 1)
        builder.note_sum(coefficients, beyond, guard, int(not inside))
        return
    below, above = new_range(builder, 0, 1), new_range(builder, 0, 1)
    post_sum(builder, coefficients, (least, low - 1), flag=below)
    post_sum(builder, coefficients, (high + 1, most), flag=above)
    if flag is None:
        post_sum(builder, {below: 1, above: 1}, (1, 1))
    else:
        post_sum(
            builder, {below: 1, above: 1, flag: 1 if inside else -1}, (int(inside), int(inside))
        )


def post_mapping(builder: Builder, x: int, y: int, results: Values) -> None:
    """y is the result that belongs to the index of x."""
    if builder.is_wide(y):
        reached = np.unique(results[results != UNDEFINED])
        wide, y = y, builder.new_listed(reached if len(reached) else domain([0]))
        post_sum(builder, {y: 1, wide: -1}, (0, 0))
    x, y = distinct(builder, (x, y))
    values = builder.listed(y)
    indexes = builder.once(
        ("mapping", id(results), id(values)),
        lambda: (int32s(value_indexes(values, results)), results),  # the id stays its own
    )[0]
    builder.add(MappingPropagator(x, y, indexes, len(values)))


def post_selection(builder: Builder, selected: Sequence[int], index: int, result: int) -> None:
    size = 0 if builder.is_wide(result) else len(builder.domains[result])
    builder.add(
        Selection(selected, index, result, 0 if _is_bounded_only(builder, result) else size)
    )
    if size > 0:
        return
    ways = [
        way for way in zip(selected, builder.listed(index).tolist(), strict=True) if way[0] != NONE
    ]
    for x, v in ways:
        if x != result:
            builder.note_sum({x: 1, result: -1}, (0, 0), index, v)
    for sign in (1, -1) if result not in selected else ():
        builder.note_choice(
            result, (Inequality({result: sign, x: -sign}, 0, index, v) for x, v in ways)
        )


def post_extremum(builder: Builder, scope: Sequence[int], sign: int, target: Target) -> None:
    """The maximum, or with a `sign` of -1 the minimum."""
    builder.add(Maximum(scope, sign, target))
    if not (target.scope and builder.is_wide(target.variable)):
        return
    end = target.high if sign > 0 else target.low
    for x in scope if abs(end) < FAR else ():
        if x != target.variable:
            builder.note_sum({x: sign, target.variable: -sign}, (None, sign * end))
    z, reached = target.variable, target.low if sign > 0 else target.high
    if abs(reached) < FAR and z not in scope:
        builder.note_choice(z, (Inequality({z: sign, x: -sign}, -sign * reached) for x in scope))
