"""Simulated annealing (Kirkpatrick et al., 1983), with a weight for each penalty."""

import numpy as np

from cspsolve.engine.random import Random
from cspsolve.jit import Floats, Ints, State, filled, ints, kernel, zeros
from cspsolve.jit.native import highest_bit
from cspsolve.search.annealing.cells import DISTANCE
from cspsolve.search.annealing.moves import MOVE_KINDS, Moves
from cspsolve.search.annealing.sheet import VALUE, Sheet
from cspsolve.search.annealing.writing import Writer

ARMS = 2 * MOVE_KINDS  # each kind alone, and followed by repairs
WHEEL = 128  # places, which the arms share by their recent yield
LONGEST_CHAIN = 6
RISING, EASING, FADING = 1.1, 0.95, 0.999  # of a weight: if violated, if none is, and otherwise
LIGHTEST, HEAVIEST = 1e-3, 1e3


class Walk(State):
    """A move is taken if `rise of the cost / temperature + strain` is below a random threshold.

    The temperature is steered so that the cost alone would let a wanted share of its rises pass.
    """

    sheet: Sheet
    moves: Moves
    random: Random
    cost: int  # the cell
    units: Floats  # by penalty, one over its usual step
    temperature: float
    passing: float  # the wanted share
    cooling: float  # what an epoch multiplies that by
    rises: int  # since the temperature was steered, and how many would have passed
    passed: int
    epoch: int  # its work
    epoch_ends: int
    was_solved: bool  # in this epoch
    wheel: Ints
    yields: Floats  # by arm
    efforts: Floats
    record: int  # the least cost of a solution that it has moved to
    kept: Ints  # the free cells of that solution
    tried: int
    taken: int

    def __init__(self, writer: Writer, seed: int) -> None:
        self.sheet = sheet = Sheet(writer)
        self.random = Random(seed, "anneal")
        self.moves, self.cost = Moves(sheet, writer, self.random), writer.cost
        cells = (writer.cells[c] for c in writer.penalties)
        steps = [sorted(map(abs, c.weights)) if c.kind == DISTANCE else [1] for c in cells]
        self.units = 1 / np.array([own[len(own) // 2] for own in steps], np.float64)
        sheet.weights = 2 * np.asarray(self.units)
        self.temperature = 1.0
        self.epoch = 20_000 + 8 * len(writer.penalties)
        self.wheel = ints(np.arange(WHEEL) % ARMS)
        self.yields, self.efforts = filled((2, ARMS), 1, np.float64)
        self.kept = zeros(len(writer.free))

    @kernel
    def start_at(self, values: Ints) -> None:
        """From the nearest values that the free cells have."""
        moves = self.moves
        for k in range(len(values)):
            c = moves.free[k]
            self.sheet.cells[c, VALUE] = moves.value(c, moves.rank(c, values[k]))
        self.sheet.reset()

    @kernel
    def keep_if_best(self) -> None:
        sheet, free = self.sheet, self.moves.free
        if sheet.violations == 0 and sheet.value(self.cost) < self.record:
            self.record = sheet.value(self.cost)
            for k in range(len(free)):
                self.kept[k] = sheet.value(free[k])
            sheet.work += len(free)

    @kernel(inline=True)
    def threshold(self) -> float:
        """Nearly `-log2` of a random fraction, by operations that every machine rounds alike."""
        bits = self.random.bits() | 1
        top = highest_bit(bits)
        return 54 - top - bits / (1 << top)

    @kernel
    def advance(self, work_limit: int, goal: int) -> None:
        """Until the sheet has done that much work, or the record is down to the goal."""
        sheet = self.sheet
        while sheet.work < work_limit and self.record > goal:
            arm, work = self.wheel[self.random.bits() & (WHEEL - 1)], sheet.work
            self.yields[arm] += self.attempt(arm >> 1, LONGEST_CHAIN * (arm & 1))
            sheet.work += 25
            self.efforts[arm] += sheet.work - work
            if sheet.work >= self.epoch_ends:
                self.end_epoch()

    @kernel(inline=True)
    def attempt(self, kind: int, repairs: int) -> float:
        """Returns what the move was worth as a sign that its kind works."""
        sheet, cost, threshold = self.sheet, self.sheet.value(self.cost), self.threshold()
        self.moves.begin(kind, self.cost, 1 + int(min(4 * self.temperature, 1e15)))
        if sheet.log.size == 0:
            return 0.0
        self.tried += 1
        while True:
            sheet.update()
            rise = sheet.value(self.cost) - cost
            change = rise / self.temperature + sheet.strain
            if change <= threshold or repairs == 0 or not self.moves.repair():
                break
            repairs -= 1 + (self.random.bits() & 1) * (repairs > 1)
        if rise > 0:
            self.rises += 1
            self.passed += rise <= threshold * self.temperature
        if change > threshold:
            sheet.undo()
            return 0.0
        sheet.commit()
        self.taken += 1
        self.was_solved |= sheet.violations == 0
        self.keep_if_best()
        return 0.03 if change == 0 else 1.0

    @kernel(inline=False)
    def end_epoch(self) -> None:
        self.epoch_ends = self.sheet.work + self.epoch
        self.passing *= self.cooling
        if self.rises * self.passing >= 4 or self.passed >= 4:
            surplus = (self.passed + 1) / (self.rises * self.passing + 1)
            factor = 1 / (1 + min(max(surplus - 1, -0.8), 4.0) / 8)
            self.temperature = min(max(self.temperature * factor, 0.02), 1e15)
            self.rises = self.passed = 0
        self.reweigh()
        self.spin()

    @kernel(inline=True)
    def reweigh(self) -> None:
        """So that the walk keeps near the edge of the solutions."""
        sheet, weights, units = self.sheet, self.sheet.weights, self.units
        factor = EASING if self.was_solved else FADING
        for p in range(len(weights)):
            weights[p] = max(factor * weights[p], LIGHTEST * units[p])
        for p in sheet.violated.items[: sheet.listed]:
            weights[p] = min(RISING * weights[p] + 0.05 * units[p], HEAVIEST)
        self.was_solved = sheet.violations == 0
        sheet.work += len(weights)

    @kernel(inline=True)
    def spin(self) -> None:
        yields, efforts, total = self.yields, self.efforts, 0.0
        for arm in range(ARMS):
            yields[arm], efforts[arm] = 0.99 * yields[arm] + 1e-6, 0.99 * efforts[arm] + 1
            total += yields[arm] / efforts[arm]
        place, reached = ARMS, float(ARMS)
        for arm in range(ARMS):
            reached += (WHEEL - ARMS) * yields[arm] / efforts[arm] / total
            while place < min(reached, WHEEL):
                self.wheel[place], place = arm, place + 1
