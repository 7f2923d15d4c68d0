"""A 0/1 variable for the order of two tasks, which a search can branch on and learn about."""

from collections import Counter

from cspsolve.layouts.linear_forms import gaps_of_disjunction
from cspsolve.posting.builder import Builder
from cspsolve.posting.expressions import variable
from cspsolve.posting.primitives import new_range
from cspsolve.problem.constraints.intension import Intension
from cspsolve.propagators.globals.no_overlap import TaskOrder

Task = tuple[int, int]
"""The variables of its origin and its length."""

SHORTEST_HORIZON = 32  # values. On fewer, nogoods on the values themselves do as well
LARGEST_TIME = 2**58


def post_order(builder: Builder, first: Task, second: Task) -> None:
    def make() -> None:
        swapped = new_range(builder, 0, 1)
        builder.add(TaskOrder([swapped, *first, *second]))
        for order, ((x, length), (y, _)) in enumerate(((first, second), (second, first))):
            gap = Counter([x, length])
            gap[y] -= 1
            builder.note_sum(gap, (None, 0), swapped, order)

    builder.once(("order", *sorted([first, second])), make) if builder.options.simplify else make()


def post_if_disjunction(source: Intension, builder: Builder) -> bool:
    """For a search that learns: `x + a ≤ y or y + b ≤ x`, on times."""
    gaps = (
        len(source.scope) == 2 and builder.options.simplify and gaps_of_disjunction(source.template)
    )
    if not gaps or not 2 < sum(gaps) < LARGEST_TIME:
        return False
    for x in source.scope:
        low, high = builder.ends(x)
        is_dense = 2 * len(builder.domains[x]) > high - low >= SHORTEST_HORIZON
        if not is_dense or builder.spread(x) > LARGEST_TIME:
            return False
    if not builder.choice("learns"):
        return False
    first, second = zip(source.scope, (variable(builder, gap) for gap in gaps), strict=True)
    post_order(builder, first, second)
    return True
