"""Local search on any constraints, in rounds that each cool down from the best solution."""

import math
import random
from collections.abc import Iterator

import numpy as np

from cspsolve.engine.snapshot import Snapshot
from cspsolve.jit import ints
from cspsolve.options.declarations import counter
from cspsolve.preprocess.root import Root
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.problem.problem import Assignment
from cspsolve.search.annealing.cells import TooLarge
from cspsolve.search.annealing.sheet import VALUE
from cspsolve.search.annealing.walk import Walk
from cspsolve.search.annealing.writing import Writer
from cspsolve.search.search_method import GaveUp, Solutions
from cspsolve.search.turns import TakesTurns

WRITING = 250  # work, for each unit of effort
SLICE = 2_000_000  # work between two looks at the clock
FIRST_EPOCHS, GROWTH = 200, 1.3
HEATS = (0.03, 0.005, 0.15)  # the share of rises that pass at the start of a round, in turn
LEAST_HEAT = 0.0003


class Anneal(TakesTurns, name="anneal"):
    """Simulated annealing on the variables that the others follow from. It proves nothing."""

    propagates = takes_wide = True
    uses = ("simplify",)

    anneal_moves: int = counter("moves that annealing tried")
    anneal_steps: int = counter("those that it took")

    def __init__(self, root: Root) -> None:
        super().__init__(root)
        left = (root.blueprints and root.blueprints.left) or Snapshot(root.network().domains)
        problem, self.leaders = root.simplified
        self.writer = Writer(problem, map(left.values_of, range(root.variable_count)))
        self.writing: Iterator[None] | None = self.writer.write()
        self.written = self.epochs = self.rounds = self.round_ends = 0
        self.random = random.Random(root.seed).random

    @property
    def work(self) -> int:
        return self.written + (0 if self.writing else self.walk.sheet.work)

    @property
    def merit(self) -> float:
        if self.is_stuck:
            return 0
        return 1 if self.rounds < 3 or self.walk.record < LARGEST else 0.3

    def search(self) -> Solutions:
        if self.root.goal == "all":
            raise GaveUp("search = anneal cannot count")
        while not (self.root.gap.is_closed or self.is_stuck):
            yield from self.turn(self.work + SLICE)
        return None

    @property
    def is_stuck(self) -> bool:
        return not self.writing and not self.writer.free

    def turn(self, work_limit: int) -> Iterator[Assignment]:
        try:
            yield from self._write(self.writing, work_limit) if self.writing else ()
        except RecursionError:
            raise TooLarge("an expression that is nested so deeply") from None
        while self.work < work_limit and not (self.is_stuck or self.root.gap.is_closed):
            walk = self.walk
            if self.root.gap.limit + 1 < walk.known:
                walk.known = self.root.gap.limit + 1
                walk.lower_ceilings()
            if walk.sheet.work >= self.round_ends:
                self._begin_round()
            stop = min(work_limit - self.written, self.round_ends, walk.sheet.work + SLICE)
            walk.advance(stop, self.root.gap.floor if self.root.problem.objective else 0)
            self.anneal_moves, self.anneal_steps = walk.tried, walk.taken
            yield from self._harvest()
            self.root.check_time()

    def _write(self, writing: Iterator[None], work_limit: int) -> Iterator[Assignment]:
        """In turns, so that in a portfolio a large sheet takes no more than its share."""
        for _ in writing:
            self.root.check_time()
            self.written = WRITING * self.writer.effort
            if self.written >= work_limit:
                return
        self.writing, self.walk = None, Walk(self.writer, self.root.seed)
        self.walk.start_at(ints(self._first_values()))
        self.walk.keep_if_best()
        yield from self._harvest()

    def _first_values(self) -> list[int]:
        """The lowest, but for those that a constraint counts: they are spread over their range."""
        cells = self.writer.cells
        values = {c: cells[c].least for c in self.writer.free}
        for tally in (each for each in self.writer.tallies if len(each.inputs) > 1):
            shuffled = sorted(tally.inputs, key=lambda _: self.random())
            spread = self.writer.possible(tally)
            values |= {c: spread[k % len(spread)] for k, c in enumerate(shuffled) if c in values}
        return list(values.values())

    def _begin_round(self) -> None:
        walk, best = self.walk, self.root.run.best
        if best is not None:
            walk.start_at(ints([best[x] for x in self.writer.free.values()]))
        self.epochs = epochs = int(GROWTH * self.epochs) or FIRST_EPOCHS + 2 * len(walk.kept)
        heat = HEATS[self.rounds % len(HEATS)]
        walk.temperature *= math.sqrt(heat / (walk.passing or heat))
        walk.passing, walk.cooling = heat, 1 - int(heat / LEAST_HEAT).bit_length() / (3 * epochs)
        self.rounds, self.round_ends = self.rounds + 1, walk.sheet.work + epochs * walk.epoch

    def _harvest(self) -> Iterator[Assignment]:
        walk, writer = self.walk, self.writer
        if walk.record <= min(self.root.gap.limit, LARGEST - 1):
            present = ints([walk.sheet.cells[c, VALUE] for c in writer.free])
            walk.start_at(walk.kept)
            values = np.asarray(walk.sheet.cells)[:, VALUE].tolist()
            walk.start_at(present)
            solution = writer.assignment(values)
            yield [solution[self.leaders.get(x, x)] for x in range(len(solution))]
