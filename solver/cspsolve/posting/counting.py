"""Posts sum, count and nValues."""

from collections import defaultdict
from collections.abc import Sequence

from cspsolve.layouts.linear_forms import RANGES
from cspsolve.options.kinds import N_VALUES
from cspsolve.posting import primitives
from cspsolve.posting.all_different import value_numbers
from cspsolve.posting.builder import Builder
from cspsolve.posting.clauses import post_reified
from cspsolve.posting.conditions import accepts, post_condition, posts, target
from cspsolve.posting.expressions import variables
from cspsolve.posting.primitives import TooWide, require
from cspsolve.posting.stand_ins import stand_in
from cspsolve.problem.constraints.counting import Count, NValues, Sum
from cspsolve.problem.constraints.terms import Condition, Terms
from cspsolve.problem.expression import Expression, Var, call
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.propagators.globals.count import CountedValues, WeightedCount
from cspsolve.propagators.globals.disjoint_domains import DisjointDomains
from cspsolve.propagators.globals.disjoint_intervals import DisjointIntervals
from cspsolve.propagators.globals.distinct_count import DistinctCount
from cspsolve.propagators.globals.global_propagator import Distinct

MOST_USES = 50_000  # pairs of a variable and a value


@posts(Sum)
def post_sum(constraint: Sum, builder: Builder) -> None:
    try:
        if not _post_plain_sum(constraint, builder):
            post_condition(builder, _total(constraint), constraint.condition)
    except TooWide:  # as an expression, it can still be evaluated
        require(builder, accepts(constraint.condition, _total(constraint)))


def _total(constraint: Sum) -> Expression:
    pairs = zip(constraint.coefficients, constraint.terms, strict=True)
    return call("add", 0, *(term if c == 1 else call("mul", c, term) for c, term in pairs))


def _post_plain_sum(constraint: Sum, builder: Builder) -> bool:
    """A short way for distinct variables and a constant, as tens of thousands may be."""
    operator, operand = constraint.condition
    if type(operand) is not int or operator not in RANGES:
        return False
    pairs = zip(constraint.terms, constraint.coefficients, strict=True)
    weights = {t.number: c for t, c in pairs if type(t) is Var and type(c) is int and c}
    if is_plain := len(weights) == len(constraint.terms):
        low, high = RANGES[operator]
        primitives.post_sum(builder, weights, (low + operand, high + operand))
    return is_plain


def post_weighted_count(
    builder: Builder, terms: Terms, values: Terms, weights: Sequence[int], condition: Condition
) -> None:
    """The weights of the terms that take one of the values meet the condition."""
    constants = [v for v in values if isinstance(v, int)]
    fitting = terms and min(weights) > 0 and sum(weights) < LARGEST // 2
    if not fitting or len(constants) < len(values):
        tests = [
            call("eq", t, *values) if len(values) == 1 else call("in", t, *values) for t in terms
        ]
        builder.post_piece(Sum(tuple(tests), tuple(weights), condition))
        return
    scope = [stand_in(builder, x, constants) for x in variables(builder, terms)]
    domains = [builder.listed(x) for x in scope]
    counted = builder.once(
        ("counted", values, *map(id, domains)), lambda: CountedValues(domains, constants)
    )
    builder.add(WeightedCount(scope, counted, weights, target(builder, condition, 0, sum(weights))))


@posts(Count)
def post_count(constraint: Count, builder: Builder) -> None:
    terms = constraint.terms
    post_weighted_count(builder, terms, constraint.values, [1] * len(terms), constraint.condition)


@posts(NValues)
def post_n_values(constraint: NValues, builder: Builder) -> None:
    scope = list(dict.fromkeys(variables(builder, constraint.terms)))
    if not scope:
        post_condition(builder, 0, constraint.condition)
        return
    excepted, has_wide = constraint.excepted, any(map(builder.is_wide, scope))
    if (
        not has_wide
        and builder.options.n_values in ("auto", "fixed-values")
        and _post_uses(builder, scope, constraint)
    ):
        return
    automatic = DisjointIntervals if has_wide else DisjointDomains
    kind = N_VALUES.get(builder.options.n_values, automatic)
    if has_wide and (kind is DistinctCount or (kind.complements and not kind.takes_wide)):
        _post_first_occurrences(builder, scope, excepted, constraint.condition)
        return
    condition = without_gaps(builder, constraint.condition, len(scope))
    count = target(builder, condition, 0, len(scope))
    distinct = Distinct(scope, excepted, count, lambda: value_numbers(builder, scope, excepted))
    if not kind.complements:
        builder.add(builder.make(kind, distinct))
    elif has_wide:
        _post_first_occurrences(builder, scope, excepted, condition)
        builder.add(builder.make(kind, distinct))
    else:
        builder.add_together(DistinctCount(distinct), builder.make(kind, distinct))


def _post_uses(builder: Builder, scope: Sequence[int], constraint: NValues) -> bool:
    """For a search that learns: a flag for each value, which says that some variable takes it."""
    is_small = sum(len(builder.domains[x]) for x in scope) <= MOST_USES
    if not (builder.options.simplify and is_small and builder.choice("learns")):
        return False
    post_condition(
        builder, call("add", 0, *_uses(builder, scope, constraint.excepted)), constraint.condition
    )
    return True


def _uses(builder: Builder, scope: Sequence[int], excepted: frozenset[int]) -> list[Var]:
    takers: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for x in scope:
        for a, v in enumerate(builder.listed(x).tolist()):
            takers[v][x] = 1 << a
    flags = {v: primitives.new_range(builder, 0, 1) for v in sorted(takers.keys() - excepted)}
    for v, flag in flags.items():
        post_reified(builder, takers[v], flag, 1)
    return list(map(Var, flags.values()))


def _post_first_occurrences(
    builder: Builder, scope: Sequence[int], excepted: frozenset[int], condition: Condition
) -> None:
    """A value counts where it first comes."""
    known: list[Expression] = [*excepted, *map(Var, scope)]
    firsts = tuple(
        call("and", 1, *(call("ne", known[k], earlier) for earlier in known[:k]))
        for k in range(len(excepted), len(known))
    )
    builder.post_piece(Sum(firsts, (1,) * len(firsts), condition))


def without_gaps(builder: Builder, condition: Condition, most: int) -> Condition:
    """For a result from 0 to `most` that several propagators bound, so that they share a target."""
    if condition.operator in ("ne", "notin") or isinstance(condition.operand, frozenset):
        return Condition("eq", Var(target(builder, condition, 0, most).variable))
    return condition
