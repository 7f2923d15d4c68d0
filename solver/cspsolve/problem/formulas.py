"""Builds truth values and counts as expressions, leaving out the parts that are constant."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import combinations, pairwise

from cspsolve.problem.expression import Call, Expression, call, evaluate, outline_of, variables_in


def all_of(tests: Iterable[Expression]) -> Expression:
    return _joined("and", 1, tests)


def any_of(tests: Iterable[Expression]) -> Expression:
    return _joined("or", 0, tests)


def _joined(operator: str, neutral: int, tests: Iterable[Expression]) -> Expression:
    kept = []
    for test in tests:
        if next(variables_in(test), None) is not None:
            kept.append(test)
        elif evaluate(test, ()) != neutral:
            return 1 - neutral
    return Call(operator, tuple(kept)) if len(kept) > 1 else kept[0] if kept else neutral


def none_of(tests: Iterable[Expression]) -> Expression:
    some = any_of(tests)
    return 1 - some if isinstance(some, int) else call("not", some)


def total(terms: Iterable[Expression]) -> Expression:
    kept = tuple(term for term in terms if term != 0)
    return Call("add", kept) if len(kept) > 1 else kept[0] if kept else 0


def times(factor: Expression, term: Expression) -> Expression:
    return term if factor == 1 else call("mul", factor, term)


def is_among(term: Expression, values: Iterable[Expression]) -> Expression:
    return any_of(call("eq", term, value) for value in values)


def are_equal(first: Sequence[Expression], second: Sequence[Expression]) -> Expression:
    return all_of(call("eq", *pair) for pair in zip(first, second, strict=True))


def distinct_count(terms: Sequence[Expression], excepted: Collection[int] = ()) -> Expression:
    """A value counts where it first comes."""
    return total(
        all_of(call("ne", term, other) for other in (*sorted(excepted), *terms[:i]))
        for i, term in enumerate(terms)
    )


def is_always_defined(term: Expression) -> bool:
    """Whatever the domains are."""
    return not isinstance(term, Call) or outline_of(term).is_always_defined


def as_simpler_test(term: Call, truth_of: Callable[[Expression], Expression]) -> Call | None:
    """Logic as sums of truth values, and comparisons of many terms as those of pairs."""
    operator, arguments = term
    if operator in ("eq", "ne"):
        pairs = pairwise(arguments) if operator == "eq" else combinations(arguments, 2)
        return call("and", *(Call(operator, pair) for pair in pairs))
    if operator in ("in", "notin") and not all(isinstance(v, int) for v in arguments[1:]):
        tests = (call("eq" if operator == "in" else "ne", arguments[0], v) for v in arguments[1:])
        return call("or" if operator == "in" else "and", *tests)
    if operator not in ("not", "and", "or", "xor", "iff", "imp"):
        return None
    truths = list(map(truth_of, arguments))
    true_count = call("add", *truths)
    match operator:
        case "not":
            return call("eq", true_count, 0)
        case "and":
            return call("ge", true_count, len(truths))
        case "or":
            return call("ge", true_count, 1)
        case "imp":
            return call("le", *truths)
        case "iff":
            return call("eq", *truths)
        case _:
            return call("eq", call("mod", true_count, 2), 1)
