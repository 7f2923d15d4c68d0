"""From a value that a cell should have, back to a free cell whose change would bring it nearer."""

from cspsolve.engine.domains import NONE
from cspsolve.engine.random import Random
from cspsolve.jit import Ints, State, kernel, zeros
from cspsolve.search.annealing.cells import (
    ABS,
    ANY_VALUE,
    CLAMP,
    DISTANCE,
    FREE,
    LOOKUP,
    MAX,
    MUL,
    PICK,
    SUM,
    WITHIN,
)
from cspsolve.search.annealing.sheet import (
    BIN_OF,
    FIRST_INPUT,
    HIGH,
    IS_BIN,
    KIND,
    LEAST,
    LOW,
    MOST,
    TOTAL,
    Sheet,
)

MOST_SCANNED = 64  # entries of a table

Aim = tuple[int, int]
"""A cell or NONE, and a value. ANY_VALUE stands for any but its present one."""


class Aiming(State):
    """It guesses, at random, as Niemetz et al. (2017) do for bit vectors."""

    sheet: Sheet
    random: Random
    moved_at: Ints  # by cell. One that has changed in this `move` stays
    move: int

    def __init__(self, sheet: Sheet, random: Random) -> None:
        self.sheet, self.random, self.moved_at = sheet, random, zeros(len(sheet.cells))
        self.move = 1

    @kernel(inline=False)
    def trace(self, c: int, wanted: int) -> Aim:
        sheet = self.sheet
        while c != NONE and sheet.cells[c, KIND] != FREE:
            kind = sheet.cells[c, KIND]
            sheet.work += 12
            if wanted == ANY_VALUE and not sheet.about[c, IS_BIN] and kind > DISTANCE:
                c = self.any_input(c)
            elif kind == LOOKUP:
                c, wanted = self.in_table(c, wanted)
            elif kind < LOOKUP:
                c, wanted = self.in_total(c, self.shift(c, wanted))
            elif kind <= MAX:
                c = self.in_extremum(c, wanted)
            elif kind == PICK:
                c, wanted = self.in_list(c, wanted)
            elif kind == MUL:
                c, wanted = self.in_product(c, wanted)
            else:
                c, wanted = self.any_input(c), ANY_VALUE
        return (c if c != NONE and self.is_open(c) else NONE), wanted

    @kernel(inline=True)
    def is_open(self, c: int) -> bool:
        return (
            self.moved_at[c] != self.move and self.sheet.about[c, LEAST] < self.sheet.about[c, MOST]
        )

    @kernel(inline=True)
    def coin(self) -> bool:
        return self.random.bits() & 1 == 0

    @kernel(inline=False)
    def any_input(self, c: int) -> int:
        inputs = self.sheet.inputs_of(c)
        start = self.random.below(max(len(inputs), 1))
        for k in range(start - len(inputs), start):
            x = inputs[k if k >= 0 else k + len(inputs)]
            if self.is_open(x):
                return x
        return NONE

    @kernel(inline=True)
    def shift(self, c: int, wanted: int) -> int:
        """By how much its total should change."""
        cell, about = self.sheet.cells[c], self.sheet.about[c]
        kind, total, low, high = cell[KIND], cell[TOTAL], cell[LOW], cell[HIGH]
        value = self.sheet.value(c)
        if wanted == ANY_VALUE:
            rises = value == about[LEAST] or (value < about[MOST] and self.coin())
            wanted = value + 1 if rises else value - 1
        if kind in (SUM, CLAMP):
            return wanted - total
        if kind == ABS:
            return (wanted if (total >= 0) == (self.random.below(4) > 0) else -wanted) - total
        enters = wanted > 0 if kind == WITHIN else wanted < value
        if enters:
            return min(max(total, low), high) - total
        nearer_below = total - low < high - total if low < high else self.coin()
        return (low - 1 if nearer_below == (self.random.below(4) > 0) else high + 1) - total

    @kernel(inline=False)
    def in_total(self, c: int, shift: int) -> Aim:
        sheet, inputs = self.sheet, self.sheet.inputs_of(c)
        weights = sheet.input_weights[sheet.about[c, FIRST_INPUT] :]
        is_bin, own = sheet.about[c, IS_BIN] != 0, sheet.about[c, BIN_OF]
        chosen, goal, seen = NONE, ANY_VALUE, 0
        start = self.random.below(max(len(inputs), 1))
        for step in range(len(inputs)):
            k = start + step - (len(inputs) if start + step >= len(inputs) else 0)
            x, rises = inputs[k], (weights[k] > 0) == (shift > 0)
            value, least, most = sheet.value(x), sheet.about[x, LEAST], sheet.about[x, MOST]
            sheet.work += 2
            if is_bin:
                fits = value != own and least <= own <= most if rises else value == own
            else:
                fits = value < most if rises else value > least
            if fits and weights[k] != 0 and self.is_open(x):
                seen += 1
                if self.random.below(seen) == 0:
                    stride = (abs(shift) - 1) // abs(weights[k]) + 1
                    goal = min(value + stride, most) if rises else max(value - stride, least)
                    chosen, goal = x, (own if rises else ANY_VALUE) if is_bin else goal
                if seen == 2:  # one that follows a long gap would else be chosen too often
                    break
        return chosen, goal

    @kernel(inline=False)
    def in_table(self, c: int, wanted: int) -> Aim:
        sheet, inputs = self.sheet, self.sheet.inputs_of(c)
        weights = sheet.input_weights[sheet.about[c, FIRST_INPUT] :]
        start, nearest = self.random.below(max(len(inputs), 1)), abs(sheet.value(c) - wanted)
        for step in range(len(inputs)):
            k = (start + step) % len(inputs)
            x, goal = inputs[k], ANY_VALUE
            least, count = sheet.about[x, LEAST], sheet.about[x, MOST] - sheet.about[x, LEAST] + 1
            origin = sheet.cells[c, TOTAL] + weights[k] * (least - sheet.value(x))
            place = self.random.below(count)
            for _ in range(min(count, MOST_SCANNED) if self.is_open(x) else 0):
                place = place + 1 if place + 1 < count else 0
                distance = abs(sheet.numbers[origin + weights[k] * place] - wanted)
                sheet.work += 1
                if distance < nearest:
                    nearest, goal = distance, least + place
                if nearest == 0:
                    break
            if goal != ANY_VALUE:
                return x, goal
        return self.any_input(c), ANY_VALUE

    @kernel(inline=False)
    def in_extremum(self, c: int, wanted: int) -> int:
        """To pull it back, one of those that it equals. Else any that could reach further."""
        sheet, value, chosen, seen = self.sheet, self.sheet.value(c), NONE, 0
        is_maximum = sheet.cells[c, KIND] == MAX
        for x in sheet.inputs_of(c):
            goes_further = (
                sheet.about[x, MOST] > value if is_maximum else sheet.about[x, LEAST] < value
            )
            fits = goes_further if (wanted > value) == is_maximum else sheet.value(x) == value
            sheet.work += 2
            if fits and self.is_open(x):
                seen += 1
                chosen = x if self.random.below(seen) == 0 else chosen
        return chosen

    @kernel(inline=False)
    def in_list(self, c: int, wanted: int) -> Aim:
        sheet, inputs = self.sheet, self.sheet.inputs_of(c)
        index, picked = inputs[0], inputs[1 + sheet.value(inputs[0])]
        if self.is_open(picked) and (self.coin() or not self.is_open(index)):
            return picked, wanted
        least, count = (
            sheet.about[index, LEAST],
            sheet.about[index, MOST] - sheet.about[index, LEAST] + 1,
        )
        place, nearest, goal = self.random.below(count), abs(sheet.value(c) - wanted), ANY_VALUE
        for _ in range(min(count, MOST_SCANNED)):
            place = place + 1 if place + 1 < count else 0
            distance = abs(sheet.value(inputs[1 + least + place]) - wanted)
            sheet.work += 2
            if distance < nearest:
                nearest, goal = distance, least + place
        return index, goal

    @kernel(inline=False)
    def in_product(self, c: int, wanted: int) -> Aim:
        x, value = self.any_input(c), self.sheet.value(c)
        if x == NONE or value == 0:
            return x, ANY_VALUE
        goal = wanted // (value // self.sheet.value(x))
        return x, goal if goal != self.sheet.value(x) else ANY_VALUE
