import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cspsolve.errors import InputError
from cspsolve.generators.generator import Generator, parameter
from cspsolve.generators.sampling import distinct_scopes, distinct_tuples
from cspsolve.model.problem import Problem, domain
from cspsolve.model.table import Relation, Table

MOST_CELLS = 2**30


def share_of(share: float, total: int) -> int:
    """Rounded half up, from the decimal that the user wrote."""
    return math.floor(Fraction(str(share)) * total + Fraction(1, 2))


@dataclass(frozen=True, kw_only=True)
class ModelRb(Generator, name="rb"):
    """Model RB (Xu and Li, 2000): distinct random scopes, each forbidding equally many tuples."""

    arity: int = parameter("variables in a constraint", least=1, most=1000)
    variables: int = parameter("how many variables", least=1, most=2**22)
    domain: int = parameter("values a variable", least=1, most=2**24)
    constraints: int | None = parameter("how many constraints; or give density", None, least=0)
    density: float | None = parameter("the share of all scopes constrained", None, least=0, most=1)
    tightness: float | None = parameter("the share of tuples forbidden", None, least=0, most=1)
    conflicts: int | None = parameter("how many are forbidden; or give tightness", None, least=0)
    forced: bool = parameter("plant a solution, as in the frb instances", False)

    def __post_init__(self) -> None:
        for first, second in (("constraints", "density"), ("tightness", "conflicts")):
            if (getattr(self, first) is None) == (getattr(self, second) is None):
                raise InputError(f"rb needs exactly one of {first} and {second}")
        scopes, tuples = math.comb(self.variables, self.arity), self.domain**self.arity
        if self.arity > self.variables or self.constraint_count > scopes:
            raise InputError(
                f"{self.variables} variables have only {scopes:,} scopes of arity {self.arity}. "
                "Ask for fewer constraints or more variables"
            )
        if self.conflict_count > tuples - self.forced:
            raise InputError(
                f"a constraint can forbid at most {tuples - self.forced:,} tuples here, "
                f"not {self.conflict_count:,}. Ask for fewer"
            )
        listed = min(self.conflict_count, tuples - self.conflict_count)
        if self.constraint_count * (listed + 64) * self.arity > MOST_CELLS:
            raise InputError(
                f"{self.constraint_count:,} tables of {listed:,} tuples pass the limit of "
                f"{MOST_CELLS:,} values in all. Ask for a smaller instance"
            )

    @property
    def constraint_count(self) -> int:
        if self.density is None:
            return self.constraints or 0
        return share_of(self.density, math.comb(self.variables, self.arity))

    @property
    def conflict_count(self) -> int:
        if self.tightness is None:
            return self.conflicts or 0
        return share_of(self.tightness, self.domain**self.arity)

    def build(self, rng: np.random.RandomState) -> Problem:
        problem, values = Problem(), domain(range(self.domain))
        for x in range(self.variables):
            problem.add_variable(f"x{x}", values)
        planted = rng.randint(0, self.domain, self.variables, dtype=np.int64)
        for scope in distinct_scopes(rng, self.variables, self.arity, self.constraint_count):
            solution = planted[list(scope)] if self.forced else None
            problem.constraints.append(Table(scope, self.relation(rng, solution)))
        return problem

    def relation(self, rng: np.random.RandomState, solution: np.ndarray | None) -> Relation:
        """Lists the conflicts or the supports, whichever are fewer."""
        supports = self.domain**self.arity - self.conflict_count
        if self.conflict_count <= supports:
            rows = distinct_tuples(rng, self.domain, self.arity, self.conflict_count, solution)
            return Relation(rows, positive=False)
        rows = distinct_tuples(rng, self.domain, self.arity, supports - self.forced, solution)
        if solution is not None:
            rows = np.vstack([rows, solution], dtype=np.int32, casting="unsafe")
            rows = rows[np.lexsort(rows.T[::-1])]  # or its place would give it away
        return Relation(rows, positive=True)
