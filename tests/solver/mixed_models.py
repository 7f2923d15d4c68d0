"""Random models of many constraints, which are too large for brute force but not for `mac`."""

import itertools
import math

from cspsolve.problem.expression import Var
from cspsolve.problem.objective import Objective
from cspsolve.problem.problem import Problem, domain
from tests.solver.global_cases import CONSTRAINTS, SIMPLE, Draw

SAMPLES = 40
MOST_SOLUTIONS = 100  # as estimated


def mixed_model(seed, is_quick=False):
    """Constraints are drawn until few solutions should be left. None is very tight by itself.

    One that `is_quick` to post has fewer variables, no large domain, and logic only at first.
    """
    draw, problem = Draw(seed), Problem()
    for x in range(draw.randint(7, 11) - 2 * is_quick):
        values = draw.sample(range(-1, 6), draw.choice([2, 3, 4, 5, 6]))
        if draw.random() < 0.05 and not is_quick:
            values = range(-40, draw.choice([30, 100]))
        problem.add_variable(f"x{x}", domain(values))
    draw.problem, count = problem, len(problem.variables)
    domains = [variable.values.tolist() for variable in problem.variables]
    samples = [[draw.choice(values) for values in domains] for _ in range(SAMPLES)]
    expected, names = math.prod(map(len, domains)), sorted(CONSTRAINTS)
    for attempt in itertools.count():
        known = len(problem.variables)
        draw.plain, draw.unused = draw.random() < 0.5, draw.sample(range(count), draw.randint(2, 5))
        is_simple = is_quick and problem.constraints
        constraint = CONSTRAINTS[draw.choice(sorted(SIMPLE) if is_simple else names)](draw)
        flags = len(problem.variables) - known
        samples = [sample + draw.choices([0, 1], k=flags) for sample in samples]
        share = sum(map(constraint.holds, samples)) / SAMPLES
        if (0.3 if attempt % 4 else 0.05) <= share < 1:
            problem.constraints.append(constraint)
            expected *= share * 2**flags
        else:
            del problem.variables[known:]
            samples = [sample[:known] for sample in samples]
        if expected < MOST_SOLUTIONS:
            break
    draw.plain, draw.unused = draw.random() < 0.7, draw.sample(range(count), 4)
    objective = draw.objective()
    is_total = all(
        isinstance(term, Var | int) for term in (*objective.terms, *(objective.coefficients or ()))
    )
    weights = tuple(draw.choice([-7, -2, 1, 3, 5]) for _ in range(count))
    linear = Objective(objective.minimise, tuple(map(Var, range(count))), "sum", weights)
    problem.objective = objective if is_total and seed % 2 else linear
    return problem
