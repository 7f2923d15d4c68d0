"""Cells for the value of an expression, and for how far one is from being true."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial, reduce

import numpy as np

from cspsolve.layouts.clause_forms import disjuncts
from cspsolve.layouts.expression_images import images
from cspsolve.layouts.expression_program import UNDEFINED, fits_machine_words
from cspsolve.layouts.linear_forms import ENDLESS, Atoms, RangeTest, linear_form, range_test
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import ARITHMETIC, Call, Expression, Var, call, evaluate, scope_of
from cspsolve.problem.expression_ranges import Overflow, range_of_call
from cspsolve.problem.formulas import as_simpler_test
from cspsolve.problem.problem import Values
from cspsolve.search.annealing import cells
from cspsolve.search.annealing.cells import (
    ABS,
    CLAMP,
    DISTANCE,
    OUTSIDE,
    PICK,
    WITHIN,
    Cells,
    Form,
    TooLarge,
    total_of,
)

FEW_TUPLES = 256  # of an expression that is quicker looked up than worked out
MOST_MAPPED = 4096  # the same, for one variable
_KINDS = {name: getattr(cells, name.upper()) for name in ("min", "max", "mul", "div", "mod", "pow")}


class Formulas(Cells):
    """Where a part may be undefined, a penalty keeps it defined. That may exclude a solution."""

    def __init__(self) -> None:
        super().__init__()
        self.variables: dict[int, Form] = {}
        self._values: dict[Call, Form] = {}
        self._tables: dict[Hashable, tuple[int, tuple[int, int]] | None] = {}

    def value(self, term: Expression) -> Form:
        self.effort += 1
        if isinstance(term, Var):
            return self.variables[term.number]
        if isinstance(term, int):
            return Form({}, term)
        if term not in self._values:
            self.effort += 20
            self._values[term] = self._value(term)
        return self._values[term]

    def total(self, atoms: Atoms, constant: int = 0) -> Form:
        return total_of([(c, self.value(atom)) for atom, c in atoms.items()], constant)

    def require(self, term: Expression, truth: bool = True) -> None:
        for part, is_false in disjuncts(term, not truth):
            self.penalise(self.violation(part, not is_false))

    def violation(self, term: Expression, truth: bool) -> Form:
        if isinstance(term, Call) and (test := range_test(term)):
            return self.missing(self.total(test.atoms), test if truth else test.negated())
        if isinstance(term, Call) and term.operator not in ARITHMETIC:
            if looked_up := self._looked_up(term if not truth else call("not", term)):
                return looked_up
            if len(parts := disjuncts(term, truth)) > 1:
                return self.operation("min", [self.violation(*part) for part in parts])
            if len(parts := disjuncts(term, not truth)) > 1:
                return total_of([(1, self.violation(part, not own)) for part, own in parts])
        return self.of_total(WITHIN if truth else OUTSIDE, self.value(term), 0, 0)

    def missing(self, total: Form, test: RangeTest) -> Form:
        """How far the total is from passing the test."""
        return self.of_total(DISTANCE if test.inside else WITHIN, total, test.low, test.high)

    def confined(self, form: Form, low: int, high: int) -> Form:
        """It has to lie in that range, and what reads it sees no value outside."""
        form = Form({self.number(form): 1}) if len(form.terms) > 1 else form
        self.penalise(self.of_total(DISTANCE, form, low, high))
        return self.of_total(CLAMP, form, low, high)

    def picked(self, index: Form, options: Sequence[Form]) -> Form:
        """The first option has the index 0."""
        index = self.confined(index, 0, len(options) - 1)
        low, high = self.reach(index)
        ends = [end for option in options[low : high + 1] for end in self.reach(option)]
        span = min(ends), max(ends)
        if low == high or span[0] == span[1]:
            return options[low]
        if any(option.terms for option in options):
            return self.of_inputs(PICK, [index, *options], span, self.number(index))
        constants = tuple(option.constant for option in options)
        start, _ = self.table(constants, partial(np.array, constants)) or (0, span)
        return self.lookup(index, start, span)

    def operation(self, operator: str, operands: Sequence[Form]) -> Form:
        try:
            span = range_of_call(operator, list(map(self.reach, operands)))
        except Overflow:
            raise TooLarge("a term whose values may pass 52 bits") from None
        return self.of_inputs(_KINDS[operator], operands, span)

    def table(
        self, key: Hashable, make: Callable[[], Values | None]
    ) -> tuple[int, tuple[int, int]] | None:
        """Where some numbers start, and their range. None if `make` has none."""
        if key not in self._tables:
            self._tables[key] = None
            if (entries := make()) is not None:
                self._tables[key] = self.store(entries), (int(entries.min()), int(entries.max()))
        return self._tables[key]

    def tabulated(
        self, key: Hashable, forms: Sequence[Form], make: Callable[[list[Values]], Values | None]
    ) -> Form | None:
        """`make` gives an entry for each tuple of the forms' ranges."""
        spans = list(map(self.reach, forms))
        found = self.table((key, *spans), lambda: make([np.arange(a, b + 1) for a, b in spans]))
        if not found:
            return None
        parts, stride, constant = [], 1, 0
        for form, (low, high) in zip(forms[::-1], spans[::-1], strict=True):
            parts.append((stride, form))
            stride, constant = stride * (high - low + 1), constant - stride * low
        return self.lookup(total_of(parts, constant), *found)

    def tuple_count(self, forms: Sequence[Form]) -> int:
        return math.prod([high - low + 1 for low, high in map(self.reach, forms)])

    def _looked_up(self, term: Call) -> Form | None:
        forms = [self.variables[x] for x in scope_of(term)]
        most = MOST_MAPPED if len(forms) == 1 else FEW_TUPLES
        if not 0 < len(forms) <= 8 or self.tuple_count(forms) > most:
            return None
        template = Intension.of(term).template

        def make(ranges: list[Values]) -> Values | None:
            entries = images(template, ranges) if fits_machine_words(template, ranges) else None
            return None if entries is None or UNDEFINED in entries else entries

        return self.tabulated(template, forms, make)

    def _value(self, term: Call) -> Form:
        operator, arguments = term
        if not scope_of(term):
            constant = evaluate(term, ())
            self.penalise(Form({}, int(constant is None)))
            return Form({}, constant or 0)
        atoms, constant = linear_form(term)
        if (atoms, constant) != ({term: 1}, 0):
            return self.total(atoms, constant)
        if test := range_test(term):
            return self._passing(self.total(test.atoms), test)
        if looked_up := self._looked_up(term):
            return looked_up
        if operator not in ARITHMETIC:
            return self._truth_value(term)
        operands = list(map(self.value, arguments))
        if operator in ("abs", "dist"):
            return self.of_total(ABS, reduce(partial(Form.plus, factor=-1), operands))
        if operator == "if":
            return self.picked(self.value(self._as_truth(arguments[0])), operands[:0:-1])
        if operator == "sqr":
            operator, operands = "mul", operands * 2
        if operator in ("div", "mod"):
            self.penalise(self.of_total(WITHIN, operands[1], 0, 0))
        if operator == "pow":
            operands[1] = self.confined(operands[1], 0, 64)
        return self.operation(operator, operands)

    def _passing(self, total: Form, test: RangeTest) -> Form:
        if test.low == test.high and len(total.terms) == 1:
            ((cell, c),) = total.terms.items()
            value, rest = divmod(test.low - total.constant, c)
            if not rest and 2 < self.tuple_count([Form({cell: 1})]) <= MOST_MAPPED:
                flag = self.bin(self.tally([Form({cell: 1})], [1]), value)
                return flag if test.inside else Form({}, 1).plus(flag, -1)
        return self.of_total(WITHIN if test.inside else OUTSIDE, total, test.low, test.high)

    def _as_truth(self, term: Expression) -> Expression:
        low, high = self.reach(self.value(term))
        return term if low >= 0 and high <= 1 else call("ne", term, 0)

    def _truth_value(self, term: Call) -> Form:
        operator, arguments = term
        if operator in ("in", "notin") and all(isinstance(v, int) for v in arguments[1:]):
            hits = [self.value(call("eq", arguments[0], v)) for v in dict.fromkeys(arguments[1:])]
            found = total_of([(1, hit) for hit in hits])
            return self.of_total(WITHIN if operator == "in" else OUTSIDE, found, 1, ENDLESS)
        simpler = as_simpler_test(term, self._as_truth)
        assert simpler
        return self.value(simpler)
