"""What the tree searches share: a tree that is searched in turns, under a falling bound."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from cspsolve.engine.domains import NONE
from cspsolve.engine.network import TIRELESS, Network
from cspsolve.errors import InputError, Unsupported
from cspsolve.jit import Ints, ints, kernel
from cspsolve.options.kinds import VARIABLE_ORDERS
from cspsolve.posting import Builder
from cspsolve.posting.objective import post_objective
from cspsolve.preprocess.root import Root
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.problem.problem import Assignment, Problem
from cspsolve.search.context import SearchContext
from cspsolve.search.future import Future
from cspsolve.search.leaps import Leaps
from cspsolve.search.resumable import EXHAUSTED, SOLVED, Tree
from cspsolve.search.search_method import Solutions
from cspsolve.search.turns import TakesTurns

HEURISTICS = (
    "variable",
    "value",
    "restarts",
    "last_conflict",
    "phase_saving",
    "decision_annotation",
)


class Exhaustive(TakesTurns):
    complete = True
    counted = ("nodes", "failures", "backtracks", "restarts")

    def __init__(self, root: Root) -> None:
        super().__init__(root)
        builder = root.builder(testing=not self.propagates)
        objective = root.simplified.problem.objective if root.goal == "first" else None
        self.bound = post_objective(objective, builder) if objective else None
        self.tree = tree = self.plant(builder)
        self.advance: Callable[[int], int] = tree.advance
        self.known_limit = LARGEST
        """That of the gap, when it last took in a solution."""
        tree.start()
        root.trail = tree.domains.trail
        root.trail.forget()

    @property
    def work(self) -> int:
        return self.tree.network.work

    def overlook(self, failures: int) -> None:
        self.tree.restarts.due_at += failures

    @cached_property
    def leaps(self) -> Leaps | None:
        if self.bound and self.root.options.objective_leaps:
            return Leaps(self.root.gap, self.tree, self.bound, self.advance)
        return None

    def plant(self, builder: Builder) -> Tree:
        """Finish the network, and filter it at the root."""
        raise NotImplementedError

    def context_of(self, network: Network, builder: Builder) -> SearchContext:
        root, options = self.root, builder.options
        binary = [constraint for group in builder.binary.values() for constraint in group]
        decisions = _decisions(root.problem) if options.decision_annotation else ()
        if root.problem.stages_fault and VARIABLE_ORDERS[options.variable]._advises:
            raise Unsupported(f"{root.problem.stages_fault}. Choose another variable order")
        future, advice = Future(len(builder.domains)), (decisions, root.problem.stages)
        return SearchContext(network, future, root.seed, binary, options, builder.stats, *advice)

    def leave_out_idle(self, future: Future, builder: Builder) -> None:
        padding = [x for x, variable in enumerate(self.root.problem.variables) if variable.padding]
        future.remove_all(ints([*padding, *builder.views]))

    def search(self) -> Solutions:
        """With an objective it is branch and bound: after each solution it wants a better one."""
        while not self.is_finished:
            yield from self.turn(TIRELESS)
        return self.counters.solutions

    def turn(self, work_limit: int) -> Iterator[Assignment]:
        while not self.is_finished and self.tree.network.work < work_limit:
            yield from self.step(work_limit)

    def advance_until(self, work_limit: int) -> int:
        """To a solution, the tree's end or that much work. Dives in between have no such limit."""
        self.tree.network.work_limit = work_limit
        ending = self.root.drive(self.advance)
        self.tree.network.work_limit = TIRELESS
        return ending

    def step(self, work_limit: int) -> Iterator[Assignment]:
        ending = self.advance_until(work_limit)
        self.is_finished = ending == EXHAUSTED
        if ending == SOLVED:
            yield self.root.solution(self.tree.domains)
            if self.bound:
                yield from self.improve()
            else:
                self.count_on()

    def count_on(self) -> None:
        self.tree.stops_at_solutions = not self.root.counts_only

    def improve(self) -> Iterator[Assignment]:
        """The tree is at the best solution so far."""
        root, tree = self.root, self.tree
        self.remember()
        self.tighten()
        for _ in self.leaps.follow() if self.leaps else ():
            yield root.solution(tree.domains)
            self.remember()
        self.known_limit, self.is_finished = root.gap.limit, root.gap.is_closed

    def remember(self) -> None:
        """The domains hold the best solution."""
        self.tree.phases.keep_solution()

    def tighten(self) -> None:
        assert self.bound
        self.known_limit = self.bound.limit = self.root.gap.limit

    def catch_up(self) -> None:
        best, tree = self.root.run.best, self.tree
        if self.bound and best is not None and self.root.gap.limit < self.known_limit:
            tree.restart()
            if tree.is_open:
                self.recall(best)
            self.tighten()
            tree.resume()

    def recall(self, solution: Sequence[int]) -> None:
        """Make its values the phases, with those that it implies for auxiliary variables."""
        network = self.tree.network
        mark = network.mark()
        if assign(network, ints(solution)):
            self.remember()
        network.undo(mark)


@kernel
def assign(network: Network, solution: Ints) -> bool:
    domains = network.domains
    for x in range(len(solution)):
        a = domains.index(x, solution[x])
        if a != NONE:
            domains.fix(x, a)
    return network.propagate()


def _decisions(problem: Problem) -> tuple[int, ...]:
    if problem.decisions_fault:
        raise InputError(f"{problem.decisions_fault}. Mend it, or turn decision_annotation off")
    return problem.decisions
