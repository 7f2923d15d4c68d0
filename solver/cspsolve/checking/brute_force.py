"""The oracle: every assignment, tested against the definitions of the constraints."""

import itertools

from cspsolve.model.problem import Problem


def all_solutions(problem: Problem) -> list[tuple[int, ...]]:
    candidates = itertools.product(*(variable.values.tolist() for variable in problem.variables))
    return [c for c in candidates if all(constraint.holds(c) for constraint in problem.constraints)]
