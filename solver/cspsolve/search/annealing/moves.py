"""Ways to change the free cells."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cspsolve.engine.domains import NONE
from cspsolve.engine.random import Random
from cspsolve.jit import IntRows, Ints, State, Vector, ints, kernel, offsets, zeros
from cspsolve.jit.native import highest_bit
from cspsolve.search.annealing.aiming import Aiming
from cspsolve.search.annealing.cells import ANY_VALUE, DISTANCE, SUM
from cspsolve.search.annealing.sheet import CELL, ENTRY, LEAST, MOST, OLD_VALUE, PENALTY, Sheet
from cspsolve.search.annealing.writing import Writer

CHANGE, CHANGE_TWO, MEND, CHEAPEN, SWAP, SWAP_ALIKE, REVERSE, ROTATE, MOVE_KINDS = range(9)
TRIES = 3


class Groups(State):
    """Lists of free cells, from which a member is drawn with its list."""

    members: Ints
    group_of: Ints  # by place in `members`
    start: Ints

    def __init__(self, groups: list[list[int]]) -> None:
        kept = list(dict.fromkeys(tuple(group) for group in groups if len(group) > 1))
        lengths = ints(list(map(len, kept)))
        self.members = ints([c for group in kept for c in group])
        self.group_of, self.start = ints(np.repeat(np.arange(len(kept)), lengths)), offsets(lengths)

    @kernel(inline=True)
    def draw(self, random: Random) -> Vector[int]:
        group = self.group_of[random.below(len(self.members))]
        return self.members[self.start[group] : self.start[group + 1]]


class Moves(State):
    sheet: Sheet
    random: Random
    aiming: Aiming
    free: Ints
    values: Ints
    values_at: IntRows  # by cell, a start and a stop. They are equal if it takes its whole range
    tied: Groups  # those that a constraint counts or adds up
    alike: Groups  # those of one domain
    vacated: int  # the value that a cell has left last
    buffer: Ints

    def __init__(self, sheet: Sheet, writer: Writer, random: Random) -> None:
        self.sheet, self.random, self.aiming = sheet, random, Aiming(sheet, random)
        self.free, self.values_at = ints(list(writer.free)), zeros((len(sheet.cells), 2))
        self.buffer = zeros(len(self.free))
        sparse = {c: v for c, v in writer.listed.items() if len(v) <= v[-1] - v[0]}
        starts = offsets(list(map(len, sparse.values())))
        np.asarray(self.values_at)[list(sparse)] = np.column_stack([starts[:-1], starts[1:]])
        self.values = ints(np.concatenate([zeros(0), *sparse.values()]))
        families = defaultdict(list)
        for c, x in sorted(writer.free.items(), key=lambda pair: pair[1]):
            families[writer.problem.bounds_of(x)].append(c)
        lists: list[Sequence[int]] = [tally.inputs for tally in writer.tallies]
        sums = (cell for cell in writer.cells if cell.kind in (SUM, DISTANCE))
        lists += [cell.inputs for cell in sums if cell.bin_of is None and len(cell.inputs) > 2]
        self.tied = Groups([[c for c in dict.fromkeys(own) if c in writer.free] for own in lists])
        self.alike = Groups(list(families.values()))

    @kernel(inline=True)
    def size(self, c: int) -> int:
        listed = self.values_at[c, 1] - self.values_at[c, 0]
        return listed if listed > 0 else self.sheet.about[c, MOST] - self.sheet.about[c, LEAST] + 1

    @kernel(inline=True)
    def value(self, c: int, a: int) -> int:
        start = self.values_at[c, 0]
        return (
            self.values[start + a]
            if start < self.values_at[c, 1]
            else self.sheet.about[c, LEAST] + a
        )

    @kernel(inline=False)
    def rank(self, c: int, v: int) -> int:
        """The index of the first value from v on, or else of the last."""
        low, high = 0, self.size(c) - 1
        if self.values_at[c, 0] == self.values_at[c, 1]:
            return min(max(v - self.sheet.about[c, LEAST], 0), high)
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if self.value(c, middle) < v else (low, middle)
        return low

    @kernel(inline=True)
    def takes(self, c: int, v: int) -> bool:
        return self.value(c, self.rank(c, v)) == v

    @kernel(inline=True)
    def stride(self, most: int) -> int:
        """From 1 to `most`, with every order of magnitude as likely."""
        return 1 + self.random.below(min(1 << self.random.below(highest_bit(most) + 2), most))

    @kernel(inline=False)
    def other_value(self, c: int) -> int:
        a, size = self.rank(c, self.sheet.value(c)), self.size(c)
        if size <= 3 or self.aiming.coin():
            return self.value(c, (a + 1 + self.random.below(size - 1)) % size)
        if a == size - 1 or (a > 0 and self.aiming.coin()):
            return self.value(c, a - self.stride(a))
        return self.value(c, a + self.stride(size - 1 - a))

    @kernel(inline=True)
    def set(self, c: int, v: int) -> None:
        self.vacated, self.aiming.moved_at[c] = self.sheet.value(c), self.aiming.move
        self.sheet.set(c, v)

    @kernel(inline=False)
    def aim(self, target: int, goal: int) -> bool:
        for _ in range(TRIES):
            c, wanted = self.aiming.trace(target, goal)
            if c == NONE:
                continue
            value = self.sheet.value(c)
            if wanted != ANY_VALUE:
                a = self.rank(c, wanted)
                wanted = self.value(c, a - (a > 0 and wanted < value and self.value(c, a) > wanted))
            elif self.sheet.log.size > 0 and self.takes(c, self.vacated) and self.aiming.coin():
                wanted = self.vacated
            self.set(c, self.other_value(c) if wanted in (ANY_VALUE, value) else wanted)
            return True
        return False

    @kernel(inline=False)
    def repair(self) -> bool:
        """Aim at one of the penalties that have risen in this move."""
        sheet, log, chosen, seen = self.sheet, self.sheet.log, NONE, 0
        for at in range(0, log.size, ENTRY):
            c = log.get(at + CELL)
            if sheet.cells[c, PENALTY] != NONE and sheet.value(c) > log.get(at + OLD_VALUE):
                seen += 1
                chosen = c if self.random.below(seen) == 0 else chosen
        sheet.work += log.size // ENTRY
        return chosen != NONE and self.aim(chosen, 0)

    @kernel(inline=False)
    def begin(self, kind: int, cost: int, saving: int) -> None:
        """It may change nothing."""
        sheet, random = self.sheet, self.random
        self.aiming.move += 1
        if kind <= CHANGE_TWO:
            for _ in range(1 + kind):
                c = self.free[random.below(len(self.free))]
                self.set(c, self.other_value(c))
        elif kind == MEND and sheet.listed > 0:
            self.aim(sheet.penalty_cells[sheet.violated.items[random.below(sheet.listed)]], 0)
        elif kind == CHEAPEN:
            self.aim(cost, sheet.value(cost) - self.stride(saving))
        elif kind >= SWAP:
            is_tied = kind == SWAP or (kind > SWAP_ALIKE and self.aiming.coin())
            groups = self.tied if is_tied else self.alike
            if len(groups.members) > 0:
                self.permute(kind, groups.draw(random))

    @kernel(inline=True)
    def permute(self, kind: int, group: Vector[int]) -> None:
        sheet, random = self.sheet, self.random
        if kind <= SWAP_ALIKE:
            c = group[random.below(len(group))]
            for _ in range(min(len(group), 8)):
                d = group[random.below(len(group))]
                v, w = sheet.value(c), sheet.value(d)
                sheet.work += 4
                if v != w and self.takes(c, w) and self.takes(d, v):
                    self.set(c, w)
                    self.set(d, v)
                    return
            return
        length = 1 + self.stride(len(group) - 1)
        start, turn = random.below(len(group) - length + 1), self.stride(length - 1)
        turn = turn if self.aiming.coin() else length - turn
        sheet.work += 4 * length
        for k in range(length):
            source = length - 1 - k if kind == REVERSE else (k + turn) % length
            self.buffer[k] = sheet.value(group[start + source])
            if not self.takes(group[start + k], self.buffer[k]):
                return
        for k in range(length):
            self.set(group[start + k], self.buffer[k])
