"""Each constraint as claims about quantities, any of which may serve to define a variable."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, singledispatch
from itertools import pairwise
from typing import NamedTuple

from cspsolve.layouts.linear_forms import RangeTest, range_test
from cspsolve.problem.constraints.all_different import AllDifferent, DifferentLists, DifferentTerms
from cspsolve.problem.constraints.automata import Regular
from cspsolve.problem.constraints.comparison import Clause, Instantiation, Lex, Ordered, Precedence
from cspsolve.problem.constraints.counting import Cardinality, Count, NValues, Sum
from cspsolve.problem.constraints.expression_forms import as_expression
from cspsolve.problem.constraints.hybrid_table import HybridTable
from cspsolve.problem.constraints.indexing import (
    Channel,
    ChannelValue,
    Circuit,
    Element,
    Extremum,
    MatrixElement,
)
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.logic import Logic
from cspsolve.problem.constraints.packing import BinPacking
from cspsolve.problem.constraints.table import Table
from cspsolve.problem.constraints.terms import Condition, Global, Terms, terms_of
from cspsolve.problem.expression import (
    ARITHMETIC,
    PARTIAL,
    Call,
    Expression,
    Var,
    call,
    variables_in,
)
from cspsolve.problem.formulas import is_always_defined
from cspsolve.problem.problem import Constraint
from cspsolve.search.annealing import quantities
from cspsolve.search.annealing.cells import Form, TooLarge
from cspsolve.search.annealing.formulas import Formulas

LONGEST_SPELLED_OUT = 5000
ZERO = Condition("eq", 0)
Quantity = Callable[[Formulas], Form]


class Definition(NamedTuple):
    """If the variable equals the quantity, the claim holds but for what that penalises."""

    variable: int
    quantity: Quantity
    is_stated: bool = True
    """Whether the model gives it as a result, rather than that it could be solved for."""


class Claim(NamedTuple):
    scope: Sequence[int]
    require: Callable[[Formulas], None]
    definitions: Sequence[Definition] = ()
    inequality: RangeTest | None = None
    """What it amounts to, if that is a sum of variables with one bound."""


def partial_terms(term: Expression) -> Iterator[Call]:
    """The parts that may be undefined. A sum could cancel one, and forget that."""
    if isinstance(term, Call) and not is_always_defined(term):
        yield from [term] * (term.operator in PARTIAL)
        for argument in term.arguments:
            yield from partial_terms(argument)


def terms_in(constraint: Constraint) -> Sequence[Expression]:
    """Those, at least, that may be undefined."""
    if isinstance(constraint, Logic):
        return [term for part in constraint.parts for term in terms_in(part)]
    if isinstance(constraint, Intension):
        return () if is_always_defined(constraint.template) else [constraint.expression]
    return constraint.expressions if isinstance(constraint, Global) else ()


@singledispatch
def claims_of(constraint: Constraint) -> Iterator[Claim]:
    yield _formula(_spelled_out(constraint))


def _spelled_out(constraint: Constraint) -> Expression:
    is_short = _length_as_expression(constraint) <= LONGEST_SPELLED_OUT
    if not is_short or (formula := as_expression(constraint)) is None:
        kind = type(constraint).__name__
        raise TooLarge(f"a constraint of type {kind} on {len(constraint.scope):,} variables")
    return formula


def _length_as_expression(c: Constraint) -> int:
    """Roughly, in tests."""
    match c:
        case Logic():
            return sum(map(_length_as_expression, c.parts))
        case Table():
            return c.relation.tuples.size
        case HybridTable():
            return len(c.rows) * len(c.scope)
        case DifferentLists():
            return len(c.lists) * len(c.scope) // 2
        case (
            Intension() | Sum() | Count() | Clause() | Ordered() | Instantiation() | ChannelValue()
        ):
            return len(c.scope)
        case Element(rank="any") | Extremum():
            return len(c.scope)
    return len(c.scope) ** 2


def _scope(terms: Sequence[object]) -> list[int]:
    parts = (term for term in terms if isinstance(term, Var | Call))
    return list(dict.fromkeys([x for term in parts for x in variables_in(term)]))


def _formula(term: Expression, scope: Sequence[int] | None = None) -> Claim:
    scope = _scope([term]) if scope is None else scope
    claim, test = Claim(scope, partial(Formulas.require, term=term)), range_test(term)
    if test and test.inside and test.is_one_sided:
        is_plain = all(isinstance(atom, Var) for atom in test.atoms)
        return claim._replace(inequality=test) if is_plain else claim
    if not (isinstance(term, Call) and term.operator == "eq" and test):
        return claim
    hidden = set(_scope([atom for atom in test.atoms if isinstance(atom, Call)]))
    definitions = [
        Definition(atom.number, partial(_solved, test, atom), atom in term.arguments)
        for atom, c in test.atoms.items()
        if isinstance(atom, Var) and abs(c) == 1 and atom.number not in hidden
    ]
    return claim._replace(definitions=definitions)


def _solved(test: RangeTest, z: Var, sheet: Formulas) -> Form:
    c = test.atoms[z]
    return sheet.total(
        {atom: -c * own for atom, own in test.atoms.items() if atom != z}, c * test.low
    )


def _meeting(terms: Sequence[object], quantity: Quantity, condition: Condition) -> Claim:
    """The quantity, which reads those terms, meets the condition."""
    inputs, operand = _scope(terms), condition.operand
    is_result = condition.operator == "eq" and isinstance(operand, Var)
    defines = isinstance(operand, Var) and is_result and operand.number not in inputs
    return Claim(
        list(dict.fromkeys([*inputs, *_scope([operand])])),
        lambda sheet: quantities.meet(sheet, quantity(sheet), condition),
        [Definition(operand.number, quantity)] if defines else (),  # type: ignore[union-attr]
    )


@claims_of.register
def _intension(constraint: Intension) -> Iterator[Claim]:
    term = constraint.expression
    claim = _formula(term, constraint.scope)
    if isinstance(term, Call) and term.operator == "iff" and len(term.arguments) == 2:
        for flag, test in (term.arguments, term.arguments[::-1]):
            is_test = isinstance(test, Call) and test.operator not in ARITHMETIC
            if isinstance(flag, Var) and is_test and flag.number not in variables_in(test):
                claim = claim._replace(
                    definitions=[Definition(flag.number, partial(Formulas.value, term=test))]
                )
    yield claim


@claims_of.register
def _logic(logic: Logic) -> Iterator[Claim]:
    match logic:
        case Logic("and", parts):
            for part in parts:
                yield from claims_of(part)
        case Logic("iff", (Intension((flag,), Var()), part)):
            yield from _intension(Intension.of(call("iff", Var(flag), _spelled_out(part))))
        case _:
            yield _formula(_spelled_out(logic))


@claims_of.register
def _sum(c: Sum) -> Iterator[Claim]:
    total = call("add", 0, *map(partial(call, "mul"), c.coefficients, c.terms))
    yield _formula(c.condition.as_test(total), c.scope)


@claims_of.register
def _extremum(c: Extremum) -> Iterator[Claim]:
    yield _formula(c.condition.as_test(Call(c.operator, c.terms)), c.scope)


@claims_of.register
def _count(c: Count) -> Iterator[Claim]:
    tests = (call("eq" if len(c.values) == 1 else "in", term, *c.values) for term in c.terms)
    yield _formula(c.condition.as_test(call("add", 0, *tests)), c.scope)


@claims_of.register
def _n_values(c: NValues) -> Iterator[Claim]:
    yield _meeting(c.terms, partial(quantities.distinct, c.terms, c.excepted), c.condition)


@claims_of.register
def _all_different(c: AllDifferent | DifferentTerms) -> Iterator[Claim]:
    c = DifferentTerms(terms_of(c.scope)) if isinstance(c, AllDifferent) else c
    yield Claim(c.scope, partial(quantities.differ, c.terms, c.excepted))


def _loads(
    terms: Terms, sizes: Sequence[int], shares: Sequence[tuple[int, Condition]]
) -> Iterator[Claim]:
    for value, condition in shares:
        yield _meeting(terms, partial(quantities.load, terms, sizes, value), condition)


@claims_of.register
def _cardinality(c: Cardinality) -> Iterator[Claim]:
    for value, condition in zip(c.values, c.occurs, strict=True):
        if isinstance(value, int):
            yield from _loads(c.terms, (1,) * len(c.terms), [(value, condition)])
        else:
            yield from _count(Count(c.terms, (value,), condition))
    for term in c.terms if c.closed else ():
        yield _formula(call("in", term, *c.values))


@claims_of.register
def _bin_packing(c: BinPacking) -> Iterator[Claim]:
    if isinstance(c.loads, Condition):
        yield Claim(c.scope, partial(quantities.fill, c.bins, c.sizes, c.loads))
        return
    yield from _loads(c.bins, c.sizes, list(enumerate(c.loads, c.start)))
    numbered = Condition("in", range(c.start, c.start + len(c.loads)))
    yield from (_formula(numbered.as_test(term)) for term in c.bins)


def _picked(terms: Terms, index: Expression, start: int, sheet: Formulas) -> Form:
    return sheet.picked(sheet.value(index).plus(Form({}, -start)), list(map(sheet.value, terms)))


@claims_of.register
def _element(c: Element) -> Iterator[Claim]:
    if c.index is None or c.rank != "any" or not c.terms:
        yield _formula(_spelled_out(c))
    else:
        yield _meeting(
            [c.index, *c.terms], partial(_picked, c.terms, c.index, c.start), c.condition
        )


@claims_of.register
def _matrix_element(c: MatrixElement) -> Iterator[Claim]:
    if len(set(map(len, c.matrix))) != 1 or not c.matrix[0]:
        yield _formula(_spelled_out(c))
        return
    width, terms = len(c.matrix[0]), [term for row in c.matrix for term in row]

    def picked(sheet: Formulas) -> Form:
        row = sheet.confined(sheet.value(call("sub", c.row, c.row_start)), 0, len(c.matrix) - 1)
        column = sheet.confined(sheet.value(call("sub", c.column, c.column_start)), 0, width - 1)
        return sheet.picked(column.plus(row, width), list(map(sheet.value, terms)))

    yield _meeting([c.row, c.column, *terms], picked, c.condition)


@claims_of.register
def _channel(c: Channel) -> Iterator[Claim]:
    if len(c.first) != len(c.second):
        for i, term in enumerate(c.first, c.first_start):
            yield from _element(Element(c.second, term, Condition("eq", i), c.second_start))
        return
    # Each position of the second has exactly one taker, and so is the sum of its takers' numbers.
    numbers = range(c.first_start, c.first_start + len(c.first))
    seconds = list(enumerate(c.second, c.second_start))
    yield from _loads(c.first, (1,) * len(numbers), [(j, Condition("eq", 1)) for j, _ in seconds])
    yield from _loads(c.first, numbers, [(j, Condition("eq", term)) for j, term in seconds])


@claims_of.register
def _circuit(c: Circuit) -> Iterator[Claim]:
    yield from _all_different(DifferentTerms(c.successors))
    yield _meeting(c.successors, partial(quantities.off_tour, c.successors, c.start), ZERO)
    if c.size is not None:
        moves = (call("ne", term, node) for node, term in enumerate(c.successors, c.start))
        yield _formula(call("eq", c.size, call("add", 0, *moves)))


@claims_of.register
def _regular(c: Regular) -> Iterator[Claim]:
    yield Claim(c.scope, partial(quantities.spell, c.terms, c.automaton))


@claims_of.register
def _lex(c: Lex) -> Iterator[Claim]:
    for first, second in pairwise(c.lists):
        yield Claim(_scope([*first, *second]), partial(quantities.order, first, second, c.operator))


@claims_of.register
def _precedence(c: Precedence) -> Iterator[Claim]:
    yield Claim(c.scope, partial(quantities.precede, c.terms, c.values, c.covered))


@claims_of.register
def _table(c: Table) -> Iterator[Claim]:
    definitions = [
        Definition(x, partial(quantities.table_result, c, k), k == len(c.scope) - 1)
        for k, x in enumerate(c.scope)
        if len(c.scope) > 1 and quantities.is_result(c.relation, k) and c.scope.count(x) == 1
    ]
    yield Claim(list(dict.fromkeys(c.scope)), partial(quantities.allow, c), definitions)
