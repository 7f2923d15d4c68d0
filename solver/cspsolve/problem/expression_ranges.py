"""Bounds on the value of an expression, from the bounds of its variables."""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce

from cspsolve.problem.expression import ARITHMETIC, Call, Expression, Var

Range = tuple[int, int]
LARGEST = 2**62  # what kernels can add, subtract and negate without a second thought


class Overflow(Exception):
    """Some part of an expression may not fit in a machine word."""


def range_of(
    expression: Expression,
    variable_range: Callable[[int], Range],
    known: dict[Expression, Range] | None = None,
) -> Range:
    """`known` gains the range of every part."""
    known = {} if known is None else known
    if found := known.get(expression):
        return found
    if isinstance(expression, Call):
        operator, arguments = expression
        operands = [known.get(a) or range_of(a, variable_range, known) for a in arguments]
        found = _range_of_known_call(operator, tuple(operands))
    elif isinstance(expression, Var):
        found = _fitting(variable_range(expression.number))
    else:
        found = _fitting((expression, expression))
    known[expression] = found
    return found


def range_of_call(operator: str, operands: Sequence[Range]) -> Range:
    return _fitting(_apply(operator, operands)) if operator in ARITHMETIC else (0, 1)


_range_of_known_call = lru_cache(4096)(range_of_call)  # the terms of a model repeat a few shapes


def _fitting(bounds: Range) -> Range:
    if bounds[0] <= -LARGEST or bounds[1] >= LARGEST:
        raise Overflow
    return bounds


def _magnitude(bounds: Range) -> int:
    return max(-bounds[0], bounds[1])


def _absolute(bounds: Range) -> Range:
    return max(0, bounds[0], -bounds[1]), _magnitude(bounds)


def _times(first: Range, second: Range) -> Range:
    corners = [a * b for a in first for b in second]
    return _fitting((min(corners), max(corners)))


def _apply(operator: str, operands: Sequence[Range]) -> Range:
    (low, high), (last_low, last_high) = operands[0], operands[-1]
    lows, highs = zip(*operands, strict=True)
    largest = _magnitude(operands[0])
    match operator:
        case "neg":
            return -high, -low
        case "abs":
            return _absolute(operands[0])
        case "sqr":
            return _times(_absolute(operands[0]), _absolute(operands[0]))
        case "add":
            return reduce(lambda a, b: _fitting((a[0] + b[0], a[1] + b[1])), operands)
        case "sub":
            return low - last_high, high - last_low
        case "dist":
            return _absolute((low - last_high, high - last_low))
        case "mul":
            return reduce(_times, operands)
        case "div":
            return (0 if low >= 0 and last_low >= 0 else -largest), largest
        case "mod":
            below_divisor = max(_magnitude(operands[1]) - 1, 0)
            return max(min(low, 0), -below_divisor), min(max(high, 0), below_divisor)
        case "pow":
            reach = max(largest, 1) ** min(max(last_high, 0), 64)
            return (0 if low >= 0 else -reach), reach
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case _:  # if
            return min(lows[1:]), max(highs[1:])
