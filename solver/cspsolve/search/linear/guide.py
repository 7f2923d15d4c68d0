"""Decisions that follow the relaxation's solution."""

from collections.abc import Mapping

from cspsolve.engine.atoms import ENDLESS
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.jit import Floats, IntRows, State, ints, kernel, zeros
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.search.branching.heuristics import Heuristics
from cspsolve.search.learning.decisions import Decisions
from cspsolve.search.linear.certificate import INDEX, VARIABLE
from cspsolve.search.linear.program import ONE, Form
from cspsolve.search.linear.pseudocosts import Pseudocosts
from cspsolve.search.linear.relaxation import Relaxation
from cspsolve.search.linear.simplex import OPTIMAL

WHOLE = 1e-4


class Guide(State):
    domains: Domains
    relaxation: Relaxation
    decisions: Decisions
    heuristics: Heuristics
    counters: Counters
    pseudocosts: Pseudocosts
    failures: int  # at the last split

    defining: IntRows  # a column that no row has, then a column of its form and the coefficient
    levels: Floats  # by column

    def __init__(
        self,
        relaxation: Relaxation,
        decisions: Decisions,
        counters: Counters,
        forms: Mapping[int, Form],
    ) -> None:
        terms = [(j, k, c) for j, form in forms.items() for k, c in form.items()]
        self.defining, self.levels = ints(terms).reshape(-1, 3), zeros(relaxation.simplex.n, float)
        self.relaxation, self.decisions, self.counters = relaxation, decisions, counters
        self.pseudocosts = Pseudocosts(relaxation.simplex.n)
        self.domains, self.heuristics = decisions.domains, decisions.heuristics

    @kernel
    def advise(self) -> int:
        """Splits a fractional variable, or else sets the phases. The order breaks ties."""
        simplex, columns = self.relaxation.simplex, self.relaxation.certificates.columns
        self.review()
        if self.relaxation.ending != OPTIMAL:
            return NONE
        best, best_rank, best_share = NONE, (0.0, 0.0, 0.0), 0.0
        for j in simplex.basis.columns[: simplex.basis.order]:
            x, share = columns[j, VARIABLE], simplex.values[j] % 1.0
            if x != NONE and WHOLE < share < 1 - WHOLE and self.splits(j):
                rank = self.pseudocosts.score(j, share), -self.heuristics.score(x), share
                if best == NONE or rank > best_rank:
                    best, best_rank, best_share = j, rank, share
        simplex.work += simplex.basis.order
        if best == NONE:
            self.set_phases()
            return NONE
        x, a, advice = columns[best, VARIABLE], columns[best, INDEX], self.decisions.advice
        goes_up = True
        if a != NONE:
            advice[0], advice[1] = a, a
        else:
            above = self.domains.rank(x, int(simplex.values[best] // 1.0) + 1)
            saved = self.heuristics.phases.saved[x]
            goes_up = best_share >= 0.5 if not self.heuristics.phases.frozen else saved >= above
            advice[0], advice[1] = (above, ENDLESS) if goes_up else (0, above - 1)
        self.pseudocosts.expect(best, goes_up, best_share, simplex.cost)
        self.failures = self.counters.failures
        return x

    @kernel(inline=True)
    def review(self) -> None:
        """A split that led to a conflict has gained all that the cost's limit left."""
        relaxation, pseudocosts = self.relaxation, self.pseudocosts
        if pseudocosts.way != NONE and self.failures == self.counters.failures:
            pseudocosts.observe(relaxation.simplex.cost)
        elif pseudocosts.way != NONE and relaxation.bound.limit != LARGEST:
            pseudocosts.observe(float(relaxation.bound.limit - relaxation.certificates.constant))
        pseudocosts.way = NONE

    @kernel(inline=True)
    def splits(self, j: int) -> bool:
        """The domains may have moved on since the relaxation was solved."""
        column, domains = self.relaxation.certificates.columns[j], self.domains
        x, a = column[VARIABLE], column[INDEX]
        if a != NONE:
            return domains.contains(x, a) and not domains.is_fixed(x)
        return domains.min(x) < self.relaxation.simplex.values[j] < domains.max(x)

    @kernel(inline=True)
    def set_phases(self) -> None:
        simplex, columns = self.relaxation.simplex, self.relaxation.certificates.columns
        saved = self.heuristics.phases.saved
        levels, defining = self.levels, self.defining
        for j in range(simplex.n):
            levels[j] = simplex.values[j]
        for k in range(len(defining)):
            levels[defining[k, 0]] = 0.0
        for k in range(len(defining)):
            level = 1.0 if defining[k, 1] == ONE else levels[defining[k, 1]]
            levels[defining[k, 0]] += defining[k, 2] * level
        for j in range(simplex.n):
            x, a = columns[j, VARIABLE], columns[j, INDEX]
            if a != NONE and levels[j] > 0.5:
                saved[x] = a
            elif a == NONE and x != NONE:
                a = self.domains.rank(x, int((levels[j] + 0.5) // 1.0))
                saved[x] = min(a, self.domains.last(x))
        simplex.work += 2 * simplex.n + len(defining)
