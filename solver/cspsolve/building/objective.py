"""Posts the bound on an objective. The cost is its value, negated if it is maximised."""

from cspsolve.building import pieces
from cspsolve.building.builder import Builder
from cspsolve.building.conditions import require_defined
from cspsolve.building.expressions import coefficients, variable
from cspsolve.model.counting import NValues
from cspsolve.model.expression import Call, Expression, Var, call
from cspsolve.model.intension import Intension
from cspsolve.model.objective import Objective
from cspsolve.model.terms import Condition
from cspsolve.propagators.arithmetic.bounds import (
    CostBound,
    EvaluatedBound,
    MaximumBound,
    SumBound,
)
from cspsolve.relations.linear_forms import linear_form

_OPERATORS = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}


def post_objective(objective: Objective, builder: Builder) -> CostBound:
    bound = _bound(objective, builder) if all(map(len, builder.domains)) else SumBound({}, 0)
    bound.prunes = not builder.testing
    builder.wiring.standing.append(builder.wiring.add(bound))
    return bound


def _bound(objective: Objective, builder: Builder) -> CostBound:
    terms, sign = objective.weighted_terms, 1 if objective.minimise else -1
    if objective.kind == "nValues":
        count = pieces.new_range(builder, 1, len(terms))
        builder.post_piece(NValues(terms, Condition("eq", Var(count))))
        return SumBound({count: sign}, 0)
    cost = call("mul", sign, Call(_OPERATORS[objective.kind], terms))
    try:
        require_defined(builder, terms)
        if objective.kind == ("maximum" if objective.minimise else "minimum"):
            return MaximumBound([_scaled(builder, call("mul", sign, term)) for term in terms])
        return SumBound(*_linear(builder, cost))
    except pieces.TooWide:
        pieces.bounds(builder, cost)  # refuses what cannot even be evaluated
        source = Intension.of(cost)
        return EvaluatedBound(source.scope, builder.forms.program(source))


def _linear(builder: Builder, expression: Expression) -> tuple[dict[int, int], int]:
    atoms, constant = linear_form(expression)
    weights = coefficients(builder, atoms)
    pieces.reach(builder, weights, constant)
    return weights, constant


def _scaled(builder: Builder, term: Expression) -> tuple[int, int, int]:
    """The term as one variable, its coefficient and a constant."""
    weights, constant = _linear(builder, term)
    if len(weights) != 1:
        return variable(builder, term), 1, 0
    return *weights.popitem(), constant
