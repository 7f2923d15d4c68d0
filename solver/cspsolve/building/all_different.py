"""Posts allDifferent."""

from itertools import combinations

from cspsolve.building.builder import Builder, post
from cspsolve.model.all_different import AllDifferent, DifferentLists, DifferentTerms
from cspsolve.model.expression import call
from cspsolve.model.intension import Intension
from cspsolve.propagators.different_values import DifferentValues


@post.register
def post_all_different(constraint: AllDifferent, builder: Builder) -> None:
    if len(set(constraint.scope)) < len(constraint.scope):
        builder.contradictory = True
    elif len(constraint.scope) > 1:
        builder.add(DifferentValues(constraint.scope))


@post.register
def post_different_terms(constraint: DifferentTerms, builder: Builder) -> None:
    for a, b in combinations(constraint.terms, 2):
        differ = call("or", call("ne", a, b), call("in", a, *constraint.excepted))
        builder.post_piece(Intension.of(differ))


@post.register
def post_different_lists(constraint: DifferentLists, builder: Builder) -> None:
    for first, second in combinations(constraint.lists, 2):
        ways = [call("ne", a, b) for a, b in zip(first, second, strict=True)]
        for values in constraint.excepted:
            ways.append(
                call("and", *(call("eq", *pair) for pair in zip(first, values, strict=True)))
            )
        builder.post_piece(Intension.of(call("or", 0, *ways)))
