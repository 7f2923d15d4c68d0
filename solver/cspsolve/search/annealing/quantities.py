"""The cells of global constraints and tables."""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from cspsolve.layouts.indexed_tables import index_relation
from cspsolve.layouts.linear_forms import ENDLESS, RANGES, RangeTest
from cspsolve.problem.constraints.automata import Automaton
from cspsolve.problem.constraints.table import Relation, Table
from cspsolve.problem.constraints.terms import Condition, Terms
from cspsolve.problem.expression import call
from cspsolve.problem.problem import Values
from cspsolve.search.annealing.cells import (
    ANY_VALUE,
    CLAMP,
    DISTANCE,
    NEAREST_ROW,
    OFF_TOUR,
    OUTSIDE,
    WITHIN,
    Form,
    Tally,
    TooLarge,
    total_of,
)
from cspsolve.search.annealing.formulas import Formulas

MOST_TUPLES = 2**18  # of the ranges of a function
MOST_LOOKED_UP = 2**18  # the same for a relation. The rows of a larger one are scanned


def meet(sheet: Formulas, quantity: Form, condition: Condition) -> None:
    sheet.penalise(_missing(sheet, quantity, condition))


def _missing(sheet: Formulas, quantity: Form, condition: Condition) -> Form:
    operator, operand = condition
    if isinstance(operand, frozenset):
        hits = total_of([(1, sheet.of_total(WITHIN, quantity, v, v)) for v in sorted(operand)])
        return sheet.of_total(OUTSIDE if operator == "in" else WITHIN, hits, 1, 1)
    if isinstance(operand, range):
        span = operand.start, operand.stop - 1
    else:
        quantity, span = quantity.plus(sheet.value(operand), -1), RANGES.get(operator, (0, 0))
    return sheet.missing(quantity, RangeTest({}, *span, operator not in ("ne", "notin")))


def _tally(terms: Terms, sizes: Sequence[int], sheet: Formulas) -> Tally:
    return sheet.tally(list(map(sheet.value, terms)), sizes)


def _counts(terms: Terms, excepted: frozenset[int], sheet: Formulas) -> list[Form]:
    tally = _tally(terms, (1,) * len(terms), sheet)
    return [sheet.bin(tally, v) for v in sheet.possible(tally) if v not in excepted]


def load(terms: Terms, sizes: Sequence[int], value: int, sheet: Formulas) -> Form:
    return sheet.bin(_tally(terms, sizes, sheet), value)


def distinct(terms: Terms, excepted: frozenset[int], sheet: Formulas) -> Form:
    counts = _counts(terms, excepted, sheet)
    return total_of([(1, sheet.of_total(WITHIN, count, 1, ENDLESS)) for count in counts])


def differ(terms: Terms, excepted: frozenset[int], sheet: Formulas) -> None:
    for count in _counts(terms, excepted, sheet):
        sheet.penalise(sheet.of_total(DISTANCE, count, 0, 1))


def fill(terms: Terms, sizes: Sequence[int], condition: Condition, sheet: Formulas) -> None:
    """Each bin that is used meets the condition."""
    items, loads = _tally(terms, (1,) * len(terms), sheet), _tally(terms, sizes, sheet)
    accepts_empty = _missing(sheet, Form({}), condition) == Form({})
    for v in sheet.possible(items):
        excess = _missing(sheet, sheet.bin(loads, v), condition)
        if not accepts_empty:
            is_used = sheet.of_total(WITHIN, sheet.bin(items, v), 1, ENDLESS)
            excess = sheet.picked(is_used, [Form({}), excess])
        sheet.penalise(excess)


def off_tour(successors: Terms, start: int, sheet: Formulas) -> Form:
    last = len(successors) - 1
    nodes = [sheet.confined(sheet.value(call("sub", term, start)), 0, last) for term in successors]
    return sheet.of_inputs(OFF_TOUR, nodes, (0, last + 1)) if nodes else Form({}, 1)


def order(first: Terms, second: Terms, operator: str, sheet: Formulas) -> None:
    """As words: from the end, the sign of the first difference."""
    sign = Form({})
    for a, b in zip(first[::-1], second[::-1], strict=True):
        step = sheet.of_total(CLAMP, sheet.value(call("sub", a, b)), -1, 1)
        sign = sheet.of_total(CLAMP, sign.plus(step, 2), -1, 1)
    meet(sheet, sign, Condition(operator, 0))


def precede(terms: Terms, values: Sequence[int], covered: bool, sheet: Formulas) -> None:
    def first_place(v: int) -> Form:
        """How many terms there are from its first on."""
        hits = [sheet.value(call("eq", term, v)) for term in terms]
        places = [total_of([(len(terms) - i, hit)]) for i, hit in enumerate(hits)]
        return sheet.operation("max", [Form({}), *places])

    places = list(map(first_place, values))
    for earlier, later in pairwise(places):
        sheet.penalise(sheet.of_total(OUTSIDE, earlier.plus(later, -1), 0, ENDLESS))
    for place in places if covered else ():
        sheet.penalise(sheet.of_total(WITHIN, place, 0, 0))


def spell(terms: Terms, automaton: Automaton, sheet: Formulas) -> None:
    """A letter with no transition is penalised, and leads where the state's first letter does."""
    moves, finals = _deterministic(automaton)

    def entries(is_penalty: bool, ranges: list[Values]) -> Values:
        rows = [
            [
                letter not in own if is_penalty else own.get(letter, min(own.values(), default=0))
                for letter in ranges[1].tolist()
            ]
            for own in (moves[state] for state in ranges[0].tolist())
        ]
        return np.array(rows, np.int64).reshape(-1)

    state = Form({})
    for term in terms:
        if sheet.tuple_count(forms := [state, sheet.value(term)]) > MOST_TUPLES:
            raise TooLarge(f"an automaton with over {MOST_TUPLES:,} pairs of a state and a letter")
        sheet.penalise(_entry(sheet, (automaton, True), forms, partial(entries, True)))
        state = _entry(sheet, (automaton, False), forms, partial(entries, False))
    sheet.penalise(sheet.picked(state, [Form({}, int(not is_final)) for is_final in finals]))


@lru_cache(8)
def _deterministic(automaton: Automaton) -> tuple[list[dict[int, int]], list[bool]]:
    """By state, the state that each letter leads to, and whether it is final. 0 is the start."""
    leaving: dict[str, list[tuple[int, str]]] = {}
    for source, letter, target in automaton.transitions:
        leaving.setdefault(source, []).append((letter, target))
    states, moves = [frozenset([automaton.start])], []
    numbers = {states[0]: 0}
    for state in states:
        reached: dict[int, set[str]] = {}
        for letter, target in sorted(edge for own in state for edge in leaving.get(own, ())):
            reached.setdefault(letter, set()).add(target)
        for targets in map(frozenset, reached.values()):
            if numbers.setdefault(targets, len(states)) == len(states):
                states.append(targets)
        moves.append({letter: numbers[frozenset(own)] for letter, own in reached.items()})
        if len(states) > MOST_TUPLES // 4:
            raise TooLarge(f"an automaton that takes over {MOST_TUPLES // 4:,} states")
    return moves, [bool(state & automaton.finals) for state in states]


def _entry(sheet: Formulas, key: object, forms: Sequence[Form], make: Any) -> Form:
    entry = sheet.tabulated(key, forms, make)
    assert entry
    return entry


def _dense(relation: Relation, ranges: Sequence[Values]) -> Any:
    return index_relation(relation, ranges, range(len(ranges))).dense()


def allow(table: Table, sheet: Formulas) -> None:
    """The penalty is how many variables would have to change."""
    relation, forms = table.relation, [sheet.variables[x] for x in table.scope]
    if not forms:
        sheet.penalise(Form({}, int(not table.holds(()))))
    elif len(forms) <= 32 and sheet.tuple_count(forms) <= MOST_LOOKED_UP:
        sheet.penalise(_entry(sheet, relation.digest, forms, partial(_distances, relation)))
    else:
        rows = relation.tuples.astype(np.int64)
        rows = rows if relation.stars is None else np.where(relation.stars, ANY_VALUE, rows)
        start, _ = sheet.table(relation.digest, lambda: np.append(rows, 0)) or (0, 0)
        nearest = sheet.of_inputs(NEAREST_ROW, forms, (0, len(forms)), start, start + rows.size)
        sheet.penalise(nearest if relation.positive else sheet.of_total(WITHIN, nearest, 0, 0))


def _distances(relation: Relation, ranges: list[Values]) -> Values:
    distances = np.where(_dense(relation, ranges), 0, len(ranges))
    for axis in range(len(ranges)):
        distances = np.minimum(distances, distances.min(axis, keepdims=True) + 1)
    return distances.reshape(-1)


@lru_cache(256)
def is_result(relation: Relation, column: int) -> bool:
    """Whether the other columns decide it, and most of their tuples are allowed."""
    if not relation.positive or relation.stars is not None or not len(relation.tuples):
        return False
    others = np.delete(relation.tuples, column, 1).astype(np.int64)
    sizes = [
        int(high) - int(low) + 1 for low, high in zip(others.min(0), others.max(0), strict=True)
    ]
    if len(sizes) > 16 or np.prod(sizes, dtype=float) > min(MOST_TUPLES, 2 * len(others)):
        return False
    codes = np.ravel_multi_index(tuple((others - others.min(0)).T), sizes)
    return int(np.bincount(codes).max()) == 1


def table_result(table: Table, column: int, sheet: Formulas) -> Form:
    tuples = table.relation.tuples.astype(np.int64)
    others, results = np.delete(tuples, column, 1), tuples[:, column]
    inputs = [sheet.variables[x] for k, x in enumerate(table.scope) if k != column]
    spans = zip(others.min(0).tolist(), others.max(0).tolist(), strict=True)
    forms = [sheet.confined(form, *span) for form, span in zip(inputs, spans, strict=True)]

    def entries(is_penalty: bool, ranges: list[Values]) -> Values:
        places = others - [values[0] for values in ranges]
        is_in = ((places >= 0) & (places < list(map(len, ranges)))).all(1)
        dense = np.full(list(map(len, ranges)), 1 if is_penalty else results.max())
        dense[tuple(places[is_in].T)] = 0 if is_penalty else results[is_in]
        return dense.reshape(-1)

    key = table.relation.digest, column
    sheet.penalise(_entry(sheet, (key, True), forms, partial(entries, True)))
    return _entry(sheet, (key, False), forms, partial(entries, False))
