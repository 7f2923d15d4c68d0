"""Core-guided optimisation of a sum (Andres et al., 2012; Gange et al., 2020)."""

from collections.abc import Generator, Iterator

from cspsolve.engine.propagator import ANY_SIZE
from cspsolve.jit import ints, zeros
from cspsolve.options.declarations import counter
from cspsolve.posting import Builder
from cspsolve.posting.primitives import new_range
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.problem.problem import Assignment
from cspsolve.propagators.arithmetic.core_sums import CoreSums
from cspsolve.propagators.arithmetic.cost_bounds import SumBound
from cspsolve.search.cores.distances import push, read_distances, turn_into_ranges
from cspsolve.search.cores.terms import Terms
from cspsolve.search.exhaustive import HEURISTICS
from cspsolve.search.learning.cut import SLOT
from cspsolve.search.learning.lcg import Lcg
from cspsolve.search.learning.learner import Learner
from cspsolve.search.resumable import EXHAUSTED, SOLVED, dive

MOST_TOTALS = 8000
SMALL_CEILING, WIDE_CEILING = 63, 2**40
TRIAL_FAILURES = 20
LONGEST_MINIMISED = 200

Core = dict[int, int]
"""One of these variables lies at least that far from its best value."""


class Cores(Lcg, name="cores"):
    """Assumes that the heaviest terms of a sum have their best values, and learns which cannot.

    Those give up some weight to a new variable for their total.
    Where the objective is no sum, it searches as `lcg` does.
    """

    uses = (*HEURISTICS, "simplify")

    cores: int = counter("sets of terms that could not all have their best values")

    def plant(self, builder: Builder) -> Learner:
        learner = super().plant(builder)
        learner.future.remove_all(ints(self.totals))
        return learner

    def extend(self, builder: Builder) -> None:
        """Sets aside the variables for the totals."""
        self.totals: list[int] = []
        self.is_bounded = False
        self.terms: Terms | None = None
        if not isinstance(self.bound, SumBound) or builder.contradictory:
            return
        weights = self.cost_terms
        reach = [max(-int(builder.domains[x][0]), int(builder.domains[x][-1])) for x in weights]
        is_wide = builder.uses_intervals and max(reach, default=0) > SMALL_CEILING
        ceiling = WIDE_CEILING if is_wide else SMALL_CEILING
        if not weights or sum(reach) >= LARGEST // 4:
            return
        count = min(8 * len(weights) - 8, MOST_TOTALS)
        self.totals = [new_range(builder, 0, ceiling) for _ in range(count)]
        scope = [*weights, *self.totals]
        self.sums = CoreSums(scope, len(builder.domains), ceiling)
        for x in scope:
            builder.wiring.add_part(self.sums, x, [x], [ANY_SIZE])
        self.terms = Terms(weights, self.cost_constant)

    def step(self, work_limit: int) -> Iterator[Assignment]:
        root, learner, terms = self.root, self.learner, self.terms
        if not terms or learner.is_refuted:
            yield from super().step(work_limit)
            return
        if not learner.assumes:
            self._take_stock(terms)
            if self.is_finished:
                return
            self._assume(dict.fromkeys(terms.heaviest(), 0))
        ending = self.advance_until(work_limit)
        if ending == SOLVED:
            self.is_bounded |= not terms.widen()
            yield from self._keep_solution()
            self.tighten()
        elif ending == EXHAUSTED:
            yield from self._reformulate(terms, self._core())
        self.is_finished = learner.is_refuted or root.gap.is_closed

    def tighten(self) -> None:
        """A bound on the whole sum makes large cores, so it waits until the terms have no more."""
        if self.is_bounded or not self.terms:
            super().tighten()
        else:
            self.known_limit = self.root.gap.limit
            self.learner.resume()

    def _take_stock(self, terms: Terms) -> None:
        """Raise the floor, and take from each term the values that the gap cannot pay for."""
        gap, learner = self.root.gap, self.learner
        least = terms.least(learner.domains)
        gap.raise_floor(least)
        learner.network.work += 100_000 + 60 * len(terms.weights)
        if gap.limit < LARGEST and not gap.is_closed:
            terms.harden(gap.limit - least, learner.domains)
            learner.resume()
        self.is_finished = learner.is_refuted or gap.is_closed

    def _keep_solution(self) -> Iterator[Assignment]:
        assert self.bound
        if self.bound.cost(self.learner.domains) <= self.root.gap.limit:
            yield self.root.solution(self.learner.domains)
            self.remember()

    def _assume(self, allowances: dict[int, int]) -> None:
        """That each variable lies no further than that from its best value."""
        assert self.terms
        rows = ints([(x, self.terms.signs[x], most) for x, most in allowances.items()])
        rows = rows.reshape(-1, 3)
        turn_into_ranges(rows, self.learner.domains)
        self.learner.network.work += 30_000 + 50 * len(rows)
        self.learner.assume(rows)

    def _core(self) -> Core:
        """After a refutation. It leaves the search at the root."""
        assert self.terms
        learner, signs = self.learner, self.terms.signs
        learner.withdraw()
        found = zeros((learner.cut.size // SLOT, 3))
        core: Core = {}
        for x, up, down in found[: read_distances(learner.cut, learner.domains, found)].tolist():
            distance = up if signs[x] > 0 else down
            core[x] = min(distance, core.get(x, distance))
        learner.is_refuted = not core
        return core

    def _trial(self, allowances: dict[int, int]) -> Generator[Assignment, None, Core | None]:
        """A short search. The root stays as it is, since distances are measured from it."""
        self._assume(allowances)
        ending = dive(self.learner, self.advance, TRIAL_FAILURES, self.root.check_time)
        if ending == EXHAUSTED:
            return self._core()
        if ending == SOLVED:
            yield from self._keep_solution()
        self.learner.withdraw()
        return None

    def _reformulate(self, terms: Terms, core: Core) -> Iterator[Assignment]:
        self.cores += 1
        for x in sorted(core, key=terms.weights.__getitem__):
            if x in core and 1 < len(core) <= LONGEST_MINIMISED:
                smaller = yield from self._trial({y: 0 for y in core if y != x})
                core = core if smaller is None else smaller
        if len(core) > 1 and not self.totals:
            self.terms = None
        elif len(core) > 1:
            total = self.totals.pop()
            self.sums.add(*terms.gather(core, total, self.learner.domains), total)
            yield from self._exhaust(total, min(*core.values(), self.sums.ceiling))
        elif core:
            yield from self._exhaust(*core.popitem())
        self.tighten()

    def _exhaust(self, x: int, distance: int) -> Iterator[Assignment]:
        """x lies at least that far from its best value. Short searches push it further."""
        assert self.terms
        learner, stride = self.learner, 0
        while True:
            push(x, self.terms.signs[x], distance, learner.domains)
            learner.resume()
            if not learner.is_open or learner.domains.is_fixed(x):
                return
            core = yield from self._trial({x: stride})
            if not core:
                return
            distance, stride = core[x], 2 * core[x] - 1
