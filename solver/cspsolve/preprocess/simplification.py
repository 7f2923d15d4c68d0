"""Rewrites a problem before anything is built. It keeps the variables and the solutions."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cspsolve.layouts.expression_program import fits_machine_words, tabulate
from cspsolve.layouts.linear_forms import range_test
from cspsolve.preprocess.machines import implied_machines
from cspsolve.problem.constraints.comparison import AllEqual, Instantiation
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.systems import CSystem, DSystem
from cspsolve.problem.expression import Expression, Var, call
from cspsolve.problem.expression_ranges import Overflow
from cspsolve.problem.folding import fold
from cspsolve.problem.formulas import is_always_defined
from cspsolve.problem.problem import Constraint, Domain, Problem
from cspsolve.problem.ranges import Ranges, gaps_of, overlaps, spans_of, values_of
from cspsolve.problem.renaming import renamed

EQUALITY = call("eq", Var(0), Var(1))


class Simplified(NamedTuple):
    problem: Problem
    leaders: dict[int, int]
    """For a variable that equals an earlier one, the first such. They have one domain."""


def simplify(problem: Problem) -> Simplified:
    """One that turns out to have an empty domain stays as it is, for propagation to refute."""
    simplifier = _Simplifier(problem)
    parts = [part for constraint in problem.constraints for part in _parts(constraint)]
    kept = [part for part in parts if not simplifier.absorbs(part)]
    leaders = {x: simplifier.leader(x) for x in simplifier.equal_to}
    domains = [simplifier.domains[leaders.get(x, x)] for x in range(len(problem.variables))]
    if not all(map(len, domains)):
        return Simplified(problem, {})
    variables = [
        variable if values is variable.values else replace(variable, values=values)
        for variable, values in zip(problem.variables, domains, strict=True)
    ]
    constraints = list(simplifier.rewritten(kept))
    constraints += list(implied_machines(constraints, domains))
    objective = problem.objective and renamed(problem.objective, simplifier.leader)
    changes = {"variables": variables, "constraints": constraints, "objective": objective}
    return Simplified(replace(problem, **changes), leaders)  # type: ignore[arg-type]


def _parts(constraint: Constraint) -> Iterator[Constraint]:
    """The constraint, or the equalities that it lists."""
    if isinstance(constraint, Instantiation):
        pairs = zip(constraint.terms, constraint.values, strict=True)
        yield from (Intension.of(call("eq", *pair)) for pair in pairs)
    elif (
        isinstance(constraint, AllEqual)
        and not constraint.excepted
        and all(isinstance(term, Var) for term in constraint.terms)
    ):
        yield from (Intension((constraint.scope[0], x), EQUALITY) for x in constraint.scope[1:])
    else:
        yield constraint


class _Simplifier:
    def __init__(self, problem: Problem) -> None:
        self.domains = [variable.values for variable in problem.variables]
        self.equal_to: dict[int, int] = {}
        # These hold the domains too, so that their identities stay their own.
        self._narrowed: dict[Hashable, tuple[Domain | None, Domain]] = {}
        self._folded: dict[Hashable, Expression] = {}

    def leader(self, x: int) -> int:
        path = []
        while x in self.equal_to:
            path.append(x)
            x = self.equal_to[x]
        self.equal_to.update(dict.fromkeys(path, x))
        return x

    def absorbs(self, constraint: Constraint) -> bool:
        """Whether the domains and the equalities now say all that it does."""
        if not isinstance(constraint, Intension):
            return False
        if constraint.template == EQUALITY:
            x, y = sorted(map(self.leader, constraint.scope))
            if x != y:
                self.equal_to[y], first, second = x, self.domains[x], self.domains[y]
                if first is not second:
                    self.domains[x] = values_of(overlaps(spans_of(first), spans_of(second)))
            return True
        if len(constraint.scope) != 1:
            return False
        x = self.leader(constraint.scope[0])
        key = constraint.template, id(values := self.domains[x])
        if key not in self._narrowed:
            self._narrowed[key] = _allowed(constraint.template, values), values
        if (allowed := self._narrowed[key][0]) is not None:
            self.domains[x] = allowed
        return allowed is not None

    def rewritten(self, constraints: list[Constraint]) -> Iterator[Constraint]:
        """Without those that always hold, and those that were said before."""
        said: set[Hashable] = set()
        for constraint in constraints:
            if not self.equal_to.keys().isdisjoint(constraint.scope):
                constraint = self.on_leaders(constraint)
            if not isinstance(constraint, Intension):
                yield constraint
            elif (folded := self.folded(constraint)) and (
                folded.scope,
                folded.template,
            ) not in said:
                said.add((folded.scope, folded.template))
                yield folded

    def on_leaders(self, constraint: Constraint) -> Constraint:
        """A system may keep the variables, which become views of their leaders."""
        is_system = isinstance(constraint, CSystem | DSystem)
        return constraint if is_system else renamed(constraint, self.leader)

    def folded(self, constraint: Intension) -> Intension | None:
        domains = [self.domains[x] for x in constraint.scope]
        key = constraint.template, *map(id, domains)
        if (template := self._folded.get(key)) is None:
            try:
                bounds = [(int(values[0]), int(values[-1])) for values in domains]
                template = fold(constraint.template, bounds).expression
            except Overflow:
                template = constraint.template
            self._folded[key] = template
        if isinstance(template, int) and template:
            return None
        if template == constraint.template:
            return constraint
        return Intension.of(Intension(constraint.scope, template).expression)


def _allowed(template: Expression, values: Domain) -> Domain | None:
    """The values on which an expression of one variable holds, if that is quick to say."""
    if not (len(values) and fits_machine_words(template, [values])):
        return None
    if not isinstance(values, Ranges):
        allowed = tabulate(template, [values])
        return values if allowed.all() else np.ascontiguousarray(values[allowed])
    test = range_test(template)
    if not test or list(test.atoms) != [Var(0)] or not is_always_defined(template):
        return None
    c = test.atoms[Var(0)]
    low, high = (test.low, test.high) if c > 0 else (-test.high, -test.low)
    low, high = max(-(-low // abs(c)), values[0]), min(high // abs(c), values[-1])
    inside = [(low, high)] * (low <= high)
    return values_of(overlaps(values.spans, inside if test.inside else gaps_of(inside)))
