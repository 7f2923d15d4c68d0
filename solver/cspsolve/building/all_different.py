"""Posts allDifferent."""

from cspsolve.building.builder import Builder, post
from cspsolve.model.all_different import AllDifferent
from cspsolve.propagators.different_values import DifferentValues


@post.register
def post_all_different(constraint: AllDifferent, builder: Builder) -> None:
    if len(set(constraint.scope)) < len(constraint.scope):
        builder.contradictory = True
    elif len(constraint.scope) > 1:
        builder.add(DifferentValues(constraint.scope))
