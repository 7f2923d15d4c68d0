"""Checks a solution against the definitions of the constraints, as the problem was read."""

from cspsolve.model.problem import Assignment, Problem

NAMES_SHOWN = 8


def find_fault(problem: Problem, assignment: Assignment) -> str | None:
    """What is wrong with a solution, in words, or None if it is one."""
    variables = problem.variables
    if len(assignment) != len(variables):
        return f"it has {len(assignment)} values for {len(variables)} variables"
    for variable, value in zip(variables, assignment, strict=True):
        if not variable.padding and value not in variable.values:
            return f"{value} is not in the domain of {variable.name}"
    for number, constraint in enumerate(problem.constraints, 1):
        if not constraint.holds(assignment):
            shown = [
                f"{variables[x].name} = {variables[x].show(assignment[x])}"
                for x in constraint.scope[:NAMES_SHOWN]
            ]
            more = ", ..." if len(constraint.scope) > NAMES_SHOWN else ""
            kind = type(constraint).__name__
            return f"it violates constraint {number} ({kind}): {', '.join(shown)}{more}"
    return None
