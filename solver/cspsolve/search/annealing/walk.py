"""Simulated annealing (Kirkpatrick et al., 1983), with a weight for each penalty."""

import numpy as np

from cspsolve.engine.random import Random
from cspsolve.jit import Floats, IntRows, Ints, State, filled, ints, kernel, zeros
from cspsolve.jit.native import highest_bit
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.search.annealing.cells import DISTANCE, LARGEST_VALUE
from cspsolve.search.annealing.moves import MOVE_KINDS, Moves
from cspsolve.search.annealing.sheet import HIGH, VALUE, Sheet
from cspsolve.search.annealing.writing import Writer

ARMS = 2 * MOVE_KINDS  # each kind alone, and followed by repairs
WHEEL = 128  # places, which the arms share by their recent yield
LONGEST_CHAIN = 6
EPOCH = 20_000  # work, after which the weights and the temperature are steered
RISING, STEP, EASING = 1.03, 0.6, 0.97  # of a weight
LIGHTEST, HEAVIEST, FIRM = 1e-3, 1e3, 1e9
LEAST_CLIMBS = 0.001  # the share of moves uphill, below which the weights are eased
COLDEST = 0.05
MARGIN = 4  # temperatures below the best cost, from which on a lower cost counts for nothing


class Walk(State):
    """A move is taken if `rise of the cost / temperature + strain` is below a random threshold.

    The temperature is steered so that the cost alone would let a wanted share of its rises pass.
    """

    sheet: Sheet
    moves: Moves
    random: Random
    cost: int  # the cell
    units: Floats  # by penalty, one over its usual step
    firm_count: int  # the first penalties, which no move may raise
    ceilings: IntRows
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
    known: int  # the least cost that another search has found
    climbs: float  # how far the moves uphill are ahead of their least share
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
        self.firm_count, self.ceilings = writer.firm_count, ints(writer.ceilings).reshape(-1, 2)
        sheet.weights[: self.firm_count] = FIRM
        self.temperature, self.record, self.known = 1.0, LARGEST, LARGEST
        self.epoch = EPOCH + 8 * len(writer.penalties)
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
            self.lower_ceilings()

    @kernel
    def lower_ceilings(self) -> None:
        """The cost is a maximum, which hardly any one move lowers. So its terms are penalised."""
        for k in range(len(self.ceilings)):
            c, added = self.ceilings[k, 0], self.ceilings[k, 1]
            self.sheet.cells[c, HIGH] = min(self.record, self.known, LARGEST_VALUE) - 1 - added
        if len(self.ceilings) > 0:
            self.sheet.reset()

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
        sheet, saving = self.sheet, 1 + int(MARGIN * self.temperature)
        enough, threshold = min(self.record, self.known) - saving, self.threshold()
        cost = max(sheet.value(self.cost), enough)  # or it would stay where no solution is
        self.moves.begin(kind, self.cost, saving)
        if sheet.log.size == 0:
            return 0.0
        self.tried += 1
        self.climbs -= 1
        while True:
            sheet.update()
            rise = max(sheet.value(self.cost), enough) - cost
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
        self.climbs += (change > 0) / LEAST_CLIMBS
        self.was_solved |= sheet.violations == 0
        self.keep_if_best()
        return 0.03 if change == 0 else 1.0

    @kernel(inline=False)
    def end_epoch(self) -> None:
        self.epoch_ends = self.sheet.work + self.epoch
        self.passing *= self.cooling * self.cooling
        self.temperature = max(self.temperature * self.cooling, COLDEST)
        if self.rises * self.passing >= 4 or self.passed >= 4:
            surplus = (self.passed + 1) / (self.rises * self.passing + 1)
            factor = 1 / (1 + min(max(surplus - 1, -0.8), 4.0) / 8)
            self.temperature = min(max(self.temperature * factor, COLDEST), 1e15)
            self.rises = self.passed = 0
        self.reweigh()
        self.spin()

    @kernel(inline=True)
    def reweigh(self) -> None:
        """So that the walk keeps near the edge of the solutions."""
        sheet, weights, units = self.sheet, self.sheet.weights, self.units
        if self.was_solved or self.climbs < 0:
            for p in range(self.firm_count, len(weights)):
                weights[p] = max(EASING * weights[p], LIGHTEST * units[p])
        self.climbs *= 0.9
        for p in sheet.violated.items[: sheet.listed]:
            if p >= self.firm_count:
                weights[p] = min(RISING * weights[p] + STEP * units[p], HEAVIEST)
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
