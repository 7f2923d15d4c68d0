"""Learning beside a linear relaxation, whose bounds it learns from too (Achterberg, 2007)."""

from collections.abc import Iterator

import numpy as np

from cspsolve.jit import IntRows
from cspsolve.options.declarations import counter
from cspsolve.options.parameters import parameter
from cspsolve.posting import Builder
from cspsolve.problem.problem import Assignment
from cspsolve.propagators.arithmetic.cost_bounds import CostBound, MaximumBound, SumBound
from cspsolve.search.exhaustive import HEURISTICS
from cspsolve.search.learning.lcg import Lcg
from cspsolve.search.learning.learner import Learner
from cspsolve.search.linear.agreement import Agreement, keep_values
from cspsolve.search.linear.cutting import Cutting
from cspsolve.search.linear.guide import Guide
from cspsolve.search.linear.program import LARGEST_ROW, ONE, Form, combined
from cspsolve.search.linear.relaxation import Relaxation
from cspsolve.search.linear.relaxing import Relaxer
from cspsolve.search.linear.simplex import OPTIMAL, UNFINISHED
from cspsolve.search.resumable import EXHAUSTED, SOLVED

MOST_AT_ROOT = 400  # calls of the simplex method, before it branches
TRIAL = 300_000_000  # work, for which it has a large share to solve the root
SLICE = 10_000_000  # work, after which the counters are brought up to date
LOOK = 15_000_000  # work, in one neighbourhood
CHOOSING = 40  # work, for each column
WRITING = 1000  # work, for each unit of effort


class Lp(Lcg, name="lp"):
    """`lcg`, which solves a linear relaxation at each node, and branches on its solution."""

    uses = (*HEURISTICS, "simplify")

    lp_cut_rounds: int = parameter("The most rounds of cuts at the root", 30, least=0)

    lp_rows: int = counter("rows of the linear relaxation")
    lp_pivots: int = counter("steps of the simplex method")
    lp_neighbourhoods: int = counter("searches between the best solution and the relaxation's")

    def extend(self, builder: Builder) -> None:
        self.relaxation = Relaxation(self.bound or CostBound([]))
        self.part = builder.wiring.add_part(self.relaxation, 0, [], [])

    def plant(self, builder: Builder) -> Learner:
        learner = super().plant(builder)
        self.program = program = Relaxer(learner.domains, builder)
        self.objective = self._objective(program)
        self.writing: Iterator[None] | None = program.relax_all()
        self.calls_at_root = MOST_AT_ROOT
        self.plain_least = self.least = program.reach(self.objective)[0]
        """The least cost that propagation allows, and that the relaxation does."""
        return learner

    def _write(self, writing: Iterator[None], work_limit: int) -> None:
        """In turns, so that in a portfolio a large program takes no more than its share."""
        program, network = self.program, self.learner.network
        for _ in writing:
            self.root.check_time()
            network.work += WRITING * (2 + program.effort)
            program.effort = 0
            if network.work >= work_limit:
                return
        network.work += WRITING * (program.effort + program.entry_count // 4)
        self.writing = None
        self._enlist()
        self.catch_up()

    def _enlist(self) -> None:
        learner, program = self.learner, self.program
        self.objective = program.definitions.expand(self.objective)
        self.relaxation.load(program, self.objective)
        self.agreement = Agreement(program, self.root.variable_count, self.root.seed)
        self.next_look = self.looks_in_vain = 0
        self.cutting = Cutting(self.relaxation, program, self.objective, self.lp_cut_rounds)
        learner.reasons.note_long(self.part)
        learner.propagation.last_resort = self.part
        learner.propagation.last_work = self.relaxation.spent
        guide = Guide(self.relaxation, learner.decisions, self.counters, program.definitions.forms)
        learner.decisions.advise = guide.advise

    def _objective(self, program: Relaxer) -> Form:
        """The cost, or nothing if it is not linear."""
        bound, form = self.bound, {}
        if isinstance(bound, SumBound):
            form = combined(
                (1, program.total(bound.sum.coefficients())), (bound.constant, {ONE: 1})
            )
        elif isinstance(bound, MaximumBound):
            rows = np.asarray(bound.terms).tolist()
            terms = [combined((c, program.value(x)), (k, {ONE: 1})) for x, c, k in rows]
            form = {program.new_column(*map(max, zip(*map(program.reach, terms), strict=True))): 1}
            for term in terms:
                program.hold(combined((1, form), (-1, term)), 0, None)
        if not form or program.magnitude(form) + abs(form.get(ONE, 0)) >= LARGEST_ROW:
            self.relaxation.bound = CostBound([])
            return {}
        return form

    @property
    def merit(self) -> float:
        """It goes by how much of the gap the relaxation closes, once that is known."""
        gap = self.root.gap.limit + 1 - self.plain_least
        if self.root.run.best is None:
            return 0.4
        if self.calls_at_root and self.work < TRIAL:
            return 2.5
        closed = max(self.least - self.plain_least, 0) / max(gap, 1)
        return max(0.1 + 4 * (closed * closed) * (closed * closed), 0.6 * bool(self.calls_at_root))

    def step(self, work_limit: int) -> Iterator[Assignment]:
        self.root.check_time()
        if self.writing:
            self._write(self.writing, work_limit)
        elif self.calls_at_root and self.learner.is_open:
            self._work_at_root()
        elif self._is_time_to_look_near():
            yield from self._look_near()
        else:
            yield from super().step(min(work_limit, self.work + SLICE))
        self.lp_rows, self.lp_pivots = len(self.program.rows), self.relaxation.simplex.pivots

    def _is_time_to_look_near(self) -> bool:
        is_optimising = self.bound is self.relaxation.bound and self.root.run.best is not None
        is_solved = self.learner.is_open and self.relaxation.ending == OPTIMAL
        return is_optimising and is_solved and self.work >= self.next_look

    def _look_near(self) -> Iterator[Assignment]:
        """For better solutions, between the best one and the relaxation's at the present node."""
        assert self.bound and self.root.run.best is not None
        start, levels = self.work, np.asarray(self.relaxation.simplex.values).tolist()
        kept = self.agreement.choose(levels, self.root.run.best)
        self.learner.network.work += CHOOSING * len(levels)
        self.lp_neighbourhoods += 1
        self.looks_in_vain += 1
        while (ending := self._search_keeping(kept, start + LOOK)) == SOLVED:
            yield self.root.solution(self.learner.domains)
            self.remember()
            self.bound.limit, self.looks_in_vain = self.root.gap.limit, 0
        self.agreement.resize(ending == EXHAUSTED)
        self.next_look = self.work + (self.work - start) * min(self.looks_in_vain, 24) // 3
        self.tighten()
        self.is_finished = self.root.gap.is_closed

    def _search_keeping(self, kept: IntRows, work_limit: int) -> int:
        self.learner.suppose()
        if self.learner.is_open:
            keep_values(self.learner.domains, kept)
            self.learner.take_facts()
        return self.advance_until(work_limit)

    def _work_at_root(self) -> None:
        self.calls_at_root -= 1
        self.learner.propagation.is_stale = True
        self.learner.resume()
        self._raise_floor()
        self.is_finished = self.root.gap.is_closed
        is_solved = self.learner.is_open and self.relaxation.ending != UNFINISHED
        if is_solved and not self.cutting.add_round():
            self.calls_at_root = 0

    def catch_up(self) -> None:
        if not self.writing:
            super().catch_up()

    def tighten(self) -> None:
        self.learner.propagation.is_stale = True
        super().tighten()
        self._raise_floor()

    def _raise_floor(self) -> None:
        if self.learner.is_open and self.bound is self.relaxation.bound:
            self.least = max(self.relaxation.least_cost(self.learner.domains), self.least)
            self.root.gap.raise_floor(self.least)
