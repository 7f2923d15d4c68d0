"""The values of the cells. A change is worked through what depends on it, and can be undone."""

import numpy as np

from cspsolve.engine.bits import bit, words_for
from cspsolve.engine.domains import NONE
from cspsolve.engine.sparse_set import SparseSet
from cspsolve.jit import Floats, IntRows, Ints, Stack, State, Vector, filled, ints, kernel, zeros
from cspsolve.jit.native import lowest_bit
from cspsolve.layouts.expression_program import power, quotient
from cspsolve.search.annealing.cells import (
    ABS,
    ANY_VALUE,
    CLAMP,
    DISTANCE,
    DIV,
    FREE,
    LOOKUP,
    MAX,
    MIN,
    MUL,
    NEAREST_ROW,
    PICK,
    POW,
    SUM,
    WITHIN,
    Cells,
)

KIND, TOTAL, VALUE, LOW, HIGH, FIRST_EDGE, LAST_EDGE, PENALTY = range(8)
LEAST, MOST, FIRST_INPUT, LAST_INPUT, CONSTANT, IS_BIN, BIN_OF = range(7)
ADDS, SCATTERS, WAKES, RAISES, LOWERS, IS_PICKED = range(6)
CELL, OLD_TOTAL, OLD_VALUE, ENTRY = range(4)


class Sheet(State):
    """`c` is a cell, and `p` a penalty. An edge leads from a cell to one that reads it."""

    cells: IntRows
    about: IntRows
    inputs: Ints
    input_weights: Ints
    edges: IntRows  # 8 times the target plus the kind, and a weight or a position
    numbers: Ints
    due: Ints  # a bit for each cell that has to be worked out again
    due_words: Ints  # a bit for each word of those that is not 0
    log: Stack
    penalty_cells: Ints
    weights: Floats  # by penalty
    violated: SparseSet  # its first `listed` items are the penalties above 0 at the last `commit`
    listed: int
    violations: int  # how many penalties there are now
    strain: float  # how far the weighted penalties have risen since then
    work: int

    def __init__(self, written: Cells) -> None:
        count = len(written.cells)
        kinds, leasts, mosts, _, _, constants, lows, highs, bins = zip(*written.cells, strict=True)
        self.cells, self.about = cells, about = zeros((count, 8)), zeros((count, 7))
        cells[:, KIND], cells[:, LOW], cells[:, HIGH], cells[:, PENALTY] = kinds, lows, highs, NONE
        cells[:, VALUE], about[:, LEAST], about[:, MOST] = leasts, leasts, mosts
        about[:, CONSTANT], about[:, IS_BIN] = constants, [v is not None for v in bins]
        about[:, BIN_OF] = [v or 0 for v in bins]
        self.numbers = numbers = ints(np.concatenate([zeros(0), *written.numbers]))
        numbers[list(written.bins)] = list(written.bins.values())
        self._link_cells(written)
        self.due, self.due_words = zeros(words_for(count)), zeros(words_for(words_for(count)))
        self.penalty_cells = penalties = ints(list(written.penalties))
        cells[penalties, PENALTY] = np.arange(len(penalties))
        self.weights = filled(len(penalties), 1, np.float64)
        self.log, self.violated = Stack(), SparseSet(len(penalties))

    def _link_cells(self, written: Cells) -> None:
        inputs: list[int] = []
        weights: list[int] = []
        targets: list[int] = []
        starts: dict[int, int] = {}
        for tally in written.tallies:
            starts[id(tally.inputs)] = len(inputs)
            inputs += tally.inputs
            weights += tally.weights
            targets += [8 * tally.origin + SCATTERS] * len(tally.inputs)
        spans = []
        for c, cell in enumerate(written.cells):
            start, count = len(inputs), len(cell.inputs)
            if cell.bin_of is not None:
                start = starts[id(cell.inputs)]
            elif count:
                kind = _EDGES.get(cell.kind, ADDS if cell.kind <= LOOKUP else WAKES)
                inputs += cell.inputs
                weights += cell.weights or range(-1, count - 1)
                targets += [8 * c + (WAKES if kind == IS_PICKED else kind)]
                targets += [8 * c + kind] * (count - 1)
            spans.append((start, start + count))
        self.inputs, self.input_weights = ints(inputs), ints(weights)
        np.asarray(self.about)[:, [FIRST_INPUT, LAST_INPUT]] = spans
        order = np.argsort(self.inputs, kind="stable")
        self.edges = ints(np.column_stack([ints(targets), self.input_weights])[order])
        counts = np.bincount(self.inputs, minlength=len(spans))
        np.asarray(self.cells)[:, LAST_EDGE] = np.cumsum(counts)
        np.asarray(self.cells)[:, FIRST_EDGE] = np.cumsum(counts) - counts

    @kernel(inline=True)
    def value(self, c: int) -> int:
        return self.cells[c, VALUE]

    @kernel(inline=True)
    def inputs_of(self, c: int) -> Vector[int]:
        return self.inputs[self.about[c, FIRST_INPUT] : self.about[c, LAST_INPUT]]

    @kernel
    def reset(self) -> None:
        """Work out every cell from the free ones."""
        cells, violated = self.cells, self.violated
        for c in range(len(cells)):
            cells[c, TOTAL] = self.about[c, CONSTANT]
        self.violations = 0
        for c in range(len(cells)):
            value = cells[c, VALUE] = self.formula(c)
            for k in range(cells[c, FIRST_EDGE], cells[c, LAST_EDGE]):
                target, kind = self.edges[k, 0] >> 3, self.edges[k, 0] & 7
                if kind == ADDS:
                    cells[target, TOTAL] += self.edges[k, 1] * value
                elif kind == SCATTERS and self.numbers[target + value] != NONE:
                    cells[self.numbers[target + value], TOTAL] += self.edges[k, 1]
            if cells[c, PENALTY] != NONE and value > 0:
                violated.move(cells[c, PENALTY], self.violations)
                self.violations += 1
        self.log.size, self.strain, self.listed = 0, 0.0, self.violations
        self.work += 4 * len(cells) + len(self.edges)

    @kernel(inline=True)
    def note(self, c: int) -> None:
        at = self.log.extend(ENTRY)
        self.log.set(at + CELL, c)
        self.log.set(at + OLD_TOTAL, self.cells[c, TOTAL])
        self.log.set(at + OLD_VALUE, self.cells[c, VALUE])

    @kernel(inline=True)
    def wake(self, c: int, added: int) -> None:
        if self.due[c >> 6] & bit(c) == 0:
            self.due[c >> 6] |= bit(c)
            self.due_words[c >> 12] |= bit(c >> 6)
            self.note(c)
        self.cells[c, TOTAL] += added

    @kernel(inline=False)
    def set(self, c: int, value: int) -> None:
        """For a free cell. Call `update` after the last one."""
        if value != self.value(c):
            self.note(c)
            self.change(c, value)

    @kernel(inline=True)
    def change(self, c: int, new: int) -> None:
        cells, edges, cell = self.cells, self.edges, self.cells[c]
        old, cell[VALUE] = cell[VALUE], new
        if cell[PENALTY] != NONE:
            self.strain += self.weights[cell[PENALTY]] * (new - old)
            self.violations += int(new > 0) - int(old > 0)
        self.work += 2 + cell[LAST_EDGE] - cell[FIRST_EDGE]
        for k in range(cell[FIRST_EDGE], cell[LAST_EDGE]):
            target, kind, weight = edges[k, 0] >> 3, edges[k, 0] & 7, edges[k, 1]
            if kind == ADDS:
                self.wake(target, weight * (new - old))
            elif kind == SCATTERS:
                if self.numbers[target + old] != NONE:
                    self.wake(self.numbers[target + old], -weight)
                if self.numbers[target + new] != NONE:
                    self.wake(self.numbers[target + new], weight)
            elif (
                kind == WAKES
                or (kind == RAISES and max(old, new) >= cells[target, VALUE])
                or (kind == LOWERS and min(old, new) <= cells[target, VALUE])
                or (kind == IS_PICKED and weight == self.value(cells[target, LOW]))
            ):
                self.wake(target, 0)

    @kernel(inline=False)
    def update(self) -> None:
        due, due_words = self.due, self.due_words
        for high in range(len(due_words)):
            while due_words[high] != 0:
                w = 64 * high + lowest_bit(due_words[high])
                while due[w] != 0:
                    c = 64 * w + lowest_bit(due[w])
                    due[w] &= due[w] - 1
                    value = self.formula(c)
                    self.work += 4
                    if value != self.value(c):
                        self.change(c, value)
                due_words[high] &= ~bit(w)

    @kernel(inline=False)
    def undo(self) -> None:
        log, cells = self.log, self.cells
        for at in range(log.size - ENTRY, -1, -ENTRY):
            cell = cells[log.get(at + CELL)]
            cell[TOTAL], cell[VALUE] = log.get(at + OLD_TOTAL), log.get(at + OLD_VALUE)
        log.size, self.strain, self.violations = 0, 0.0, self.listed

    @kernel(inline=False)
    def commit(self) -> None:
        log, violated = self.log, self.violated
        for at in range(0, log.size, ENTRY):
            cell = self.cells[log.get(at + CELL)]
            p = cell[PENALTY]
            if p != NONE and (cell[VALUE] > 0) != (violated.position[p] < self.listed):
                self.listed += 1 if cell[VALUE] > 0 else -1
                violated.move(p, self.listed - (cell[VALUE] > 0))
        log.size, self.strain = 0, 0.0

    @kernel(inline=True)
    def formula(self, c: int) -> int:
        cell = self.cells[c]
        kind, total, low, high = cell[KIND], cell[TOTAL], cell[LOW], cell[HIGH]
        if kind <= SUM:
            return cell[VALUE] if kind == FREE else total
        if kind == DISTANCE:
            return max(low - total, total - high, 0)
        if kind == LOOKUP:
            return self.numbers[total]
        if kind < CLAMP:
            return int((low <= total <= high) == (kind == WITHIN))
        if kind <= ABS:
            return abs(total) if kind == ABS else min(max(total, low), high)
        return self.of_inputs(c)

    @kernel(inline=False)
    def of_inputs(self, c: int) -> int:
        kind, inputs = self.cells[c, KIND], self.inputs_of(c)
        result = self.value(inputs[0])
        if kind == PICK:
            return self.value(inputs[1 + result])
        self.work += len(inputs)
        if kind > PICK:
            return self.nearest_row(c) if kind == NEAREST_ROW else self.off_tour(c)
        for x in inputs[1:]:
            other = self.value(x)
            if kind <= MAX:
                result = min(result, other) if kind == MIN else max(result, other)
            elif kind == MUL:
                result *= other
            elif kind == POW:
                result = power(result, other)
            elif other == 0:  # a penalty sees to that
                result = 0
            else:
                times = quotient(result, other)
                result = times if kind == DIV else result - times * other
        return result

    @kernel(inline=False)
    def nearest_row(self, c: int) -> int:
        """In how few places the inputs differ from one of the rows in `numbers[low:high]`."""
        inputs = self.inputs_of(c)
        fewest = len(inputs)
        for row in range(self.cells[c, LOW], self.cells[c, HIGH], len(inputs)):
            count = 0
            for i in range(len(inputs)):
                entry = self.numbers[row + i]
                count += entry != ANY_VALUE and entry != self.value(inputs[i])
                if count >= fewest:
                    break
            fewest = min(fewest, count)
            self.work += 4
        return fewest

    @kernel(inline=False)
    def off_tour(self, c: int) -> int:
        """Of the nodes that are not their own successor, those that the first does not reach."""
        successors, first, count = self.inputs_of(c), NONE, 0
        for node in range(len(successors) - 1, -1, -1):
            if self.value(successors[node]) != node:
                first, count = node, count + 1
        node = first
        for steps in range(1, count + 1):
            node = self.value(successors[node])
            if node == first:
                return count - steps
        return 1


_EDGES = {MIN: LOWERS, MAX: RAISES, PICK: IS_PICKED}
