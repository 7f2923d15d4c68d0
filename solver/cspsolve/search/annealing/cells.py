"""A sheet as it is being written: each cell is free, or a formula over earlier cells."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cspsolve.errors import Unsupported
from cspsolve.problem.expression_ranges import Range
from cspsolve.problem.problem import Values

# From SUM to LOOKUP, a cell is a function of a total of its inputs, and of two numbers: how far the
# total is from `low..high`, whether it is in there, the nearest value that is, and so on.
FREE, SUM, DISTANCE, WITHIN, OUTSIDE, CLAMP, ABS, LOOKUP = range(8)
MIN, MAX, MUL, DIV, MOD, POW, PICK, NEAREST_ROW, OFF_TOUR = range(8, 17)

LARGEST_VALUE = 2**52  # exact as a float too
MOST_INPUTS = 1_000_000  # of all cells together
MOST_NUMBERS = 2**24  # in lookup tables, and in the maps of tallies
MOST_BINS = 2**16
ANY_VALUE = -(2**63)  # a star, in a row


class TooLarge(Unsupported):
    def __init__(self, what: str) -> None:
        super().__init__(f"search = anneal cannot take {what}. Choose another search")


class Form(NamedTuple):
    """A coefficient for each of some cells, and a constant."""

    terms: Mapping[int, int]
    constant: int = 0

    def plus(self, other: "Form", factor: int = 1) -> "Form":
        return total_of([(1, self), (factor, other)])


def total_of(parts: Sequence[tuple[int, Form]], constant: int = 0) -> Form:
    terms: dict[int, int] = {}
    for factor, form in parts:
        constant += factor * form.constant
        for cell, c in form.terms.items():
            terms[cell] = terms.get(cell, 0) + factor * c
    return Form({cell: c for cell, c in terms.items() if c}, constant)


class Cell(NamedTuple):
    kind: int
    least: int
    most: int
    inputs: Sequence[int] = ()
    weights: Sequence[int] = ()
    constant: int = 0
    low: int = 0
    high: int = 0
    bin_of: int | None = None
    """For a bin: the value that an input must have, for its weight to be in the total."""


class Tally(NamedTuple):
    """Weighted cells, each of which adds to the bin of its value."""

    inputs: tuple[int, ...]
    weights: tuple[int, ...]
    origin: int
    """In `numbers`, where the bin of the value 0 would be named."""
    values: range


class Cells:
    def __init__(self) -> None:
        self.cells: list[Cell] = []
        self.numbers: list[Values] = []
        self.number_count = self.input_count = 0
        self.effort = 0
        """What writing has cost, in the time that reading a variable takes."""
        self.tallies: list[Tally] = []
        self.bins: dict[int, int] = {}
        """By place in `numbers`, a cell."""
        self.penalties: dict[int, None] = {}
        """The cells that are 0 in a solution, and else above it."""
        self.listed: dict[int, Values] = {}
        """The values of a free cell, unless it takes its whole range."""
        self._made: dict[Hashable, Any] = {}

    def add(self, cell: Cell) -> int:
        if max(-cell.least, cell.most) > LARGEST_VALUE:
            raise TooLarge("a term whose values may pass 52 bits")
        self.input_count += 1 + (len(cell.inputs) if cell.bin_of is None else 0)
        self.effort += 16 + (len(cell.inputs) if cell.bin_of is None else 0)
        if self.input_count > MOST_INPUTS:
            raise TooLarge(f"a problem whose formulas have over {MOST_INPUTS:,} parts")
        self.cells.append(cell)
        return len(self.cells) - 1

    def shared(self, cell: Cell) -> Form:
        if cell.least == cell.most:
            return Form({}, cell.least)
        if cell not in self._made:
            self._made[cell] = self.add(cell)
        return Form({self._made[cell]: 1})

    def store(self, numbers: Values) -> int:
        start, self.number_count = self.number_count, self.number_count + len(numbers)
        if self.number_count > MOST_NUMBERS:
            raise TooLarge(f"tables with over {MOST_NUMBERS:,} entries in all")
        self.numbers.append(numbers)
        self.effort += 50 + len(numbers) // 32
        return start

    def reach(self, form: Form) -> Range:
        least = most = form.constant
        for number, c in form.terms.items():
            low, high = self.cells[number].least * c, self.cells[number].most * c
            least, most = (least + low, most + high) if c > 0 else (least + high, most + low)
        return least, most

    def number(self, form: Form) -> int:
        """One cell that has the form's value."""
        if not form.terms:
            if (key := ("constant", form.constant)) not in self._made:
                self._made[key] = self.add(Cell(FREE, form.constant, form.constant))
            return self._made[key]  # type: ignore[no-any-return]
        if len(form.terms) > 1 or form.constant or 1 not in form.terms.values():
            form = self.of_total(SUM, form)
        return next(iter(form.terms))

    def of_total(self, kind: int, form: Form, low: int = 0, high: int = 0) -> Form:
        least, most = self.reach(form)
        parts = [abs(c) * self._magnitude(x) for x, c in form.terms.items()]
        if sum(parts) + abs(form.constant) > LARGEST_VALUE:
            raise TooLarge("a sum whose values may pass 52 bits")
        if kind == CLAMP and low <= least and most <= high:
            return form
        span, low, high = _span(kind, least, most, low, high)
        terms = tuple(form.terms), tuple(form.terms.values())
        return self.shared(Cell(kind, *span, *terms, form.constant, low, high))

    def _magnitude(self, number: int) -> int:
        return max(-self.cells[number].least, self.cells[number].most)

    def lookup(self, index: Form, start: int, span: Range) -> Form:
        """The entry of `numbers` that lies `index` after `start`."""
        terms = tuple(index.terms), tuple(index.terms.values())
        return self.shared(Cell(LOOKUP, *span, *terms, index.constant + start))

    def of_inputs(self, kind: int, forms: Sequence[Form], span: Range, *numbers: int) -> Form:
        return self.shared(Cell(kind, *span, tuple(map(self.number, forms)), (), 0, *numbers))

    def tally(self, forms: Sequence[Form], weights: Sequence[int]) -> Tally:
        inputs = tuple(map(self.number, forms))
        self.effort += len(inputs)
        if (key := ("tally", inputs, tuple(weights))) not in self._made:
            low = min([self.cells[x].least for x in inputs], default=0)
            high = max([self.cells[x].most for x in inputs], default=0)
            if high - low >= MOST_BINS:
                raise TooLarge(f"a count of values over a range of more than {MOST_BINS:,}")
            origin = self.store(np.full(high - low + 1, -1)) - low
            self._made[key] = Tally(inputs, tuple(weights), origin, range(low, high + 1))
            self.tallies.append(self._made[key])
            self.input_count += len(inputs)
        return self._made[key]  # type: ignore[no-any-return]

    def possible(self, tally: Tally) -> Sequence[int]:
        """The values that its inputs may take."""
        if not tally.inputs or not self.listed.keys() >= set(tally.inputs):
            return tally.values
        return np.unique(np.concatenate([self.listed[x] for x in tally.inputs])).tolist()  # type: ignore[no-any-return]

    def bin(self, tally: Tally, value: int) -> Form:
        """The weights of the inputs that have the value."""
        if value not in tally.values:
            return Form({})
        if (place := tally.origin + value) not in self.bins:
            if (key := ("reach", tally.origin + tally.values.start)) not in self._made:
                weights = tally.weights
                self._made[key] = sum(w for w in weights if w < 0), sum(w for w in weights if w > 0)
            least, most = self._made[key]
            if least == most:
                return Form({})
            self.bins[place] = self.add(Cell(SUM, least, most, tally.inputs, bin_of=value))
        return Form({self.bins[place]: 1})

    def penalise(self, form: Form) -> None:
        """It is never below 0."""
        if self.reach(form)[1] > 0:
            self.penalties[self.number(form)] = None


def _span(kind: int, least: int, most: int, low: int, high: int) -> tuple[Range, int, int]:
    """What a cell's values may be, and its two numbers, cut down to machine words."""
    if kind == SUM:
        return (least, most), 0, 0
    if kind == ABS:
        return (max(least, -most, 0), max(-least, most)), 0, 0
    if kind == CLAMP:
        return (min(max(least, low), high), max(min(most, high), low)), low, high
    if max(low, least) > min(high, most):
        never = int(kind != WITHIN)
        return (never, never), 0, 0
    low, high = max(low, least), min(high, most)
    furthest = max(low - least, most - high)
    if kind == WITHIN:
        return (int(not furthest), 1), low, high
    return (0, furthest if kind == DISTANCE else min(furthest, 1)), low, high
