"""Decides which variables are free and which follow from them, and writes the sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from cspsolve.problem.constraints.all_different import AllDifferent
from cspsolve.problem.constraints.indexing import Circuit
from cspsolve.problem.problem import Domain, Problem
from cspsolve.problem.ranges import Ranges, spans_of
from cspsolve.search.annealing import quantities
from cspsolve.search.annealing.cells import (
    CLAMP,
    DISTANCE,
    FREE,
    MAX,
    MIN,
    SUM,
    WITHIN,
    Cell,
    Form,
    total_of,
)
from cspsolve.search.annealing.claims import Claim, Definition, claims_of, partial_terms, terms_in
from cspsolve.search.annealing.formulas import MOST_MAPPED, Formulas
from cspsolve.search.annealing.tightening import tightest


class Writer(Formulas):
    """`domains` may be narrower than the problem's own."""

    def __init__(self, problem: Problem, domains: Iterable[Domain]) -> None:
        super().__init__()
        self.problem, self._given = problem, domains
        self.free: dict[int, int] = {}
        """By cell, a variable."""
        self.firm_count = 0
        self.ceilings: list[tuple[int, int]] = []
        """For a cost that is a maximum: a penalty on each term, and what the cost adds to that."""
        self.cost = 0
        """The cell of the objective, negated if it is maximised."""

    def assignment(self, values: Sequence[int]) -> list[int]:
        """From the value of each cell."""
        forms = (self.variables[x] for x in range(len(self.domains)))
        return [f.constant + sum([w * values[c] for c, w in f.terms.items()]) for f in forms]

    def write(self) -> Iterator[None]:
        """It pauses after each step."""
        claims: list[Claim] = []
        self.domains = list(self._given)
        for constraint in self.problem.constraints:
            claims += (own := list(claims_of(constraint)))
            self.effort += sum([30 + 3 * len(claim.scope) for claim in own])
            yield
        claims += list(tightest(claims, self.problem.objective, self.domains))
        used = self.problem.used_variables()
        for x, values in enumerate(self.domains):
            if len(values) == 1 or x not in used:
                self.variables[x] = Form({}, int(values[0]))
        yield from self._define(claims)
        self._keep_defined()
        yield from self._write_cost()
        self._put_firm_first()
        self._add_ceilings()

    def _keep_defined(self) -> None:
        objective = self.problem.objective
        terms = [term for constraint in self.problem.constraints for term in terms_in(constraint)]
        for term in (*terms, *(objective.weighted_terms if objective else ())):
            for part in partial_terms(term):
                self.value(part)

    def _write_cost(self) -> Iterator[None]:
        cost, objective = Form({}), self.problem.objective
        if objective and objective.kind == "nValues":
            cost = quantities.distinct(objective.weighted_terms, frozenset(), self)
        elif objective:
            for term in objective.weighted_terms:
                self.value(term)
                yield
            cost = self.value(objective.expression)
        sign = -1 if objective and not objective.minimise else 1
        self.cost = self.number(total_of([(sign, cost)]))

    def _put_firm_first(self) -> None:
        """Those of permutations and exact counts that share no variable. Swaps keep them at 0."""
        lists = defaultdict(list)
        for c in self.penalties:
            cell = self.cells[c]
            if cell.kind == DISTANCE and set(cell.weights) == {1}:
                first = self.cells[cell.inputs[0]]
                if len(cell.inputs) == 1 and first.bin_of is not None and cell.high == 1:
                    lists[first.inputs].append(c)
                elif cell.low == cell.high and all(self.cells[x].most == 1 for x in cell.inputs):
                    lists[cell.inputs].append(c)
        firm: list[int] = []
        left = set(self.free)
        for inputs in sorted(lists, key=len, reverse=True):
            own = {x for x in inputs if self.cells[x].least < self.cells[x].most}
            if len(own) > 2 and own <= left:
                firm += lists[inputs]
                left -= own
        self.firm_count, self.penalties = len(firm), dict.fromkeys(firm) | self.penalties

    def _add_ceilings(self) -> None:
        cell, sign, added = self.cells[self.cost], 1, 0
        while cell.kind in (SUM, CLAMP) and cell.weights in ((1,), (-1,)):
            added, sign = added + sign * cell.constant, sign * cell.weights[0]
            cell = self.cells[cell.inputs[0]]
        for x in cell.inputs if cell.kind == (MAX if sign > 0 else MIN) else ():
            low, high = self.reach(Form({x: sign}))
            c = self.add(Cell(DISTANCE, 0, high - low + 1, (x,), (sign,), 0, low, high))
            self.penalties[c] = None
            self.ceilings.append((c, added))

    def _define(self, claims: Sequence[Claim]) -> Iterator[None]:
        """A claim defines its last unknown variable, if it can. If none does, one is set free."""
        unknown = [sum([x not in self.variables for x in claim.scope]) for claim in claims]
        users = defaultdict(list)
        for k, claim in enumerate(claims):
            for x in claim.scope:
                users[x].append(k)
        offers = self._offers(claims)
        is_stated = {d.variable for own in offers for d in own if d.is_stated}
        is_offered = {d.variable for own in offers for d in own}
        order = sorted(
            range(len(self.domains)),
            key=lambda x: (x in is_stated, x in is_offered and len(self.domains[x])),
        )
        waiting, ready = iter(order), [k for k, count in enumerate(unknown) if count == 1]
        used = set()
        while len(self.variables) < len(self.domains):
            if ready:
                k = ready.pop()
                found = next((d for d in offers[k] if d.variable not in self.variables), None)
                if found is None or (not found.is_stated and found.variable in is_stated):
                    continue
                used.add(k)
                self._follow(x := found.variable, found.quantity(self))
            else:
                self._set_free(x := next(x for x in waiting if x not in self.variables))
            for k in users[x]:
                unknown[k] -= 1
                ready += [k] * (unknown[k] == 1)
            yield
        for k, claim in enumerate(claims):
            if k not in used:
                self.effort += 20
                claim.require(self)
                yield

    def _offers(self, claims: Sequence[Claim]) -> list[list[Definition]]:
        """Swaps keep a permutation or a count of ones better than solving for one of them does."""
        kinds = AllDifferent, Circuit
        permuted = {x for c in self.problem.constraints if isinstance(c, kinds) for x in c.scope}
        return [
            [
                d
                for d in claim.definitions
                if d.is_stated or (len(self.domains[d.variable]) > 2 and d.variable not in permuted)
            ]
            for claim in claims
        ]

    def _set_free(self, x: int) -> None:
        values = self.domains[x]
        cell = self.add(Cell(FREE, int(values[0]), int(values[-1])))
        self.free[cell], self.variables[x] = x, Form({cell: 1})
        if isinstance(values, Ranges):
            self._avoid_holes(self.variables[x], values)
        else:
            self.listed[cell] = values

    def _follow(self, x: int, form: Form) -> None:
        values = self.domains[x]
        self.variables[x] = self.confined(form, int(values[0]), int(values[-1]))
        if len(values) <= values[-1] - values[0]:
            self._avoid_holes(self.variables[x], values)

    def _avoid_holes(self, form: Form, values: Domain) -> None:
        if self.tuple_count([form]) <= 16 * MOST_MAPPED and not isinstance(values, Ranges):
            key = "holes", values.tobytes()
            holes = self.tabulated(key, [form], lambda own: 1 - np.isin(own[0], values))
            self.penalise(holes or Form({}))
            return
        for (_, below), (above, _) in pairwise(spans_of(values)):
            self.penalise(self.of_total(WITHIN, form, below + 1, above - 1))
