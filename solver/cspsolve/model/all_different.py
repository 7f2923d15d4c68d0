"""No two variables take the same value."""

from dataclasses import dataclass

from cspsolve.model.problem import Assignment, Constraint


@dataclass(eq=False)
class AllDifferent(Constraint):
    scope: tuple[int, ...]

    def holds(self, assignment: Assignment) -> bool:
        return len({assignment[x] for x in self.scope}) == len(self.scope)
