"""Decomposes expressions into primitives, with a variable for each part that needs one."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from cspsolve.layouts.clause_forms import Disjunct, as_disjunction, disjuncts
from cspsolve.layouts.expression_images import images
from cspsolve.layouts.expression_program import UNDEFINED, fits_machine_words
from cspsolve.layouts.linear_forms import (
    Atoms,
    RangeTest,
    inside_absolute,
    linear_form,
    meaning_of,
    range_test,
)
from cspsolve.posting import clauses, primitives
from cspsolve.posting.builder import Builder
from cspsolve.posting.primitives import bounds, is_total, require
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import (
    ARITHMETIC,
    LOGIC,
    Call,
    Expression,
    Var,
    call,
    evaluate,
    outline_of,
    scope_of,
    variables_in,
)
from cspsolve.problem.expression_ranges import Range
from cspsolve.problem.formulas import as_simpler_test
from cspsolve.problem.problem import Values, domain
from cspsolve.propagators.arithmetic.evaluator import Evaluator
from cspsolve.propagators.arithmetic.interval_evaluator import IntervalEvaluator
from cspsolve.propagators.arithmetic.product import Product
from cspsolve.propagators.globals.clause import Literals
from cspsolve.propagators.globals.target import Target

MOST_ENUMERATED = 2**14  # tuples, to find the exact values of a part and to tabulate it
MOST_MAPPED = 256  # values of a variable, above which reasoning on its bounds is preferred
FEW_TUPLES = 256
DEEPEST_AT_ONCE = 30
_LINEAR = ("add", "sub", "neg", "mul")
_POINTWISE = ("div", "mod", "pow", "sqr", "in", "notin")


def variable(builder: Builder, term: Expression) -> int:
    """A variable that equals the term, which must then be defined. Equal terms share one."""
    if isinstance(term, Var):
        return term.number
    if (known := builder.made(("term", term))) is not None:
        return known  # type: ignore[no-any-return]
    make = _shared_variable if builder.options.simplify else _new_variable
    return builder.once(("term", term), partial(make, builder, term))


def _shared_variable(builder: Builder, term: int | Call) -> int:
    if isinstance(term, Call) and term.operator == "if":
        return _new_variable(builder, term)  # it has no other spellings that are worth the search
    is_test = isinstance(term, Call) and term.operator not in ARITHMETIC
    if is_test and (flag := clauses.plain_flag(builder, term)) is not None:  # type: ignore[arg-type]
        return flag
    make = partial(_new_variable, builder, term)
    return builder.once(("meaning", meaning_of(term)), make) if is_total(builder, term) else make()


def variables(builder: Builder, terms: tuple[Expression, ...]) -> list[int]:
    return [variable(builder, term) for term in terms]


def coefficients(builder: Builder, atoms: Atoms) -> dict[int, int]:
    """Atoms of one meaning, such as `x · y` and `y · x`, may share a variable."""
    weights: dict[int, int] = {}
    for atom, c in atoms.items():
        x = variable(builder, atom)
        weights[x] = weights.get(x, 0) + c
    return {x: c for x, c in weights.items() if c}


def post_test(builder: Builder, test: RangeTest, flag: int | None = None) -> None:
    if flag is None and test.inside:
        _confine_wide_atoms(builder, test)
    weights = coefficients(builder, test.atoms)
    primitives.post_sum(builder, weights, (test.low, test.high), test.inside, flag)


def _confine_wide_atoms(builder: Builder, test: RangeTest) -> None:
    """Give each only the values that the test leaves it, as in `x · y = 36`."""
    wide = [atom for atom in test.atoms if isinstance(atom, Call) and atom.operator in ARITHMETIC]
    if not wide:
        return
    spans = {atom: sorted(c * v for v in bounds(builder, atom)) for atom, c in test.atoms.items()}
    least, most = (sum(ends) for ends in zip(*spans.values(), strict=True))
    for atom in wide:
        c, (low, high) = test.atoms[atom], spans[atom]
        if high - low > MOST_ENUMERATED * abs(c):
            low, high = max(low, test.low - most + high), min(high, test.high - least + low)
            first, last = sorted((low // c, max(low, high) // c))
            builder.once(("term", atom), partial(_new_variable, builder, atom, (first, last)))


def post_evaluator(builder: Builder, source: Intension) -> None:
    domains = [builder.domains[x] for x in source.scope]
    if not _has_wide(builder, source.scope):
        builder.add(Evaluator(source.scope, list(map(len, domains)), builder.forms.program(source)))
    elif fits_machine_words(source.template, domains):
        builder.add(IntervalEvaluator(source.scope, builder.forms.program(source)))
    else:
        raise primitives.TooWide("a part of an expression may pass 62 bits")


def _has_wide(builder: Builder, scope: Iterable[int]) -> bool:
    return builder.uses_intervals and any(map(builder.is_wide, scope))


def post_membership(builder: Builder, term: Expression, members: set[int], inside: bool) -> None:
    atoms, constant = linear_form(term)
    weights = coefficients(builder, atoms)
    least, most = primitives.reach(builder, weights)
    totals = sorted(v - constant for v in members if least <= v - constant <= most)
    if not inside:
        for total in totals:
            primitives.post_sum(builder, weights, (total, total), inside=False)
    elif totals:
        primitives.reach(builder, weights, max(map(abs, totals)))  # before there is a new variable
        primitives.post_sum(builder, weights | {builder.new_variable(domain(totals)): -1}, (0, 0))
    else:
        builder.contradictory = True


def post_clause(builder: Builder, terms: tuple[Expression, ...]) -> None:
    parts = disjuncts(Call("or", terms)) if builder.options.simplify else map(_unnegated, terms)
    clauses.post_literals(builder, _literals(builder, parts))


def _unnegated(term: Expression, truth: bool = True) -> Disjunct:
    while isinstance(term, Call) and term.operator == "not":
        term, truth = term.arguments[0], not truth
    return term, truth


def _literals(builder: Builder, parts: Iterable[Disjunct]) -> Literals:
    return clauses.united([_literal(builder, *part) for part in parts])


def _literal(builder: Builder, term: Expression, truth: bool) -> clauses.Literal:
    if builder.options.simplify and (plain := clauses.literal_of(builder, term, truth)):
        return plain
    x = variable(builder, _truth(builder, term))
    low, high = builder.ends(x)
    return x, 1 << truth if low < high else int(low == truth)


def enforce(builder: Builder, expression: Call) -> None:
    """Post that an expression is true, in pieces that are each smaller than it."""
    total = is_total(builder, expression)
    operator, arguments = expression = _shallow(builder, expression) if total else expression
    if total and operator in ("eq", "ne", "iff") and _enforce_equality(builder, expression):
        return
    if total and (test := range_test(expression)):
        post_test(builder, test)
    elif operator == "and":
        for conjunct in _conjuncts(expression):
            require(builder, conjunct)
    elif not total:
        post_evaluator(builder, Intension.of(expression))
    elif operator in ("or", "not"):
        post_clause(builder, arguments if operator == "or" else (expression,))
    elif operator == "imp":
        post_clause(builder, (call("not", arguments[0]), arguments[1]))
    elif operator in ("in", "notin") and all(isinstance(v, int) for v in arguments[1:]):
        members = {v for v in arguments[1:] if isinstance(v, int)}
        post_membership(builder, arguments[0], members, operator == "in")
    elif (simpler := _rewrite(builder, expression)) is not None and operator not in ARITHMETIC:
        require(builder, simpler)
    else:
        post_test(builder, RangeTest.of(expression, 0, 0, inside=False))


def _conjuncts(expression: Expression) -> list[Expression]:
    if isinstance(expression, Call) and expression.operator == "and":
        return [part for argument in expression.arguments for part in _conjuncts(argument)]
    return [expression]


def _shallow(builder: Builder, term: Call, depth: int = 1) -> Call:
    """Puts variables for the deep parts, deepest first, since each level costs many calls."""
    if depth == 1 and outline_of(term).height <= DEEPEST_AT_ONCE:
        return term
    arguments = list(term.arguments)
    for i, argument in enumerate(arguments):
        if isinstance(argument, Call):
            part = _shallow(builder, argument, depth + 1)
            arguments[i] = part if depth % DEEPEST_AT_ONCE else Var(variable(builder, part))
    return Call(term.operator, tuple(arguments))


def _enforce_equality(builder: Builder, expression: Call) -> bool:
    """The equalities that need no variable for their larger side."""
    operator, arguments = expression
    if len(arguments) != 2:
        return False
    for left, right in (arguments, arguments[::-1]):
        signed = inside_absolute(right)
        if operator != "iff" and isinstance(left, int) and left >= 0 and signed is not None:
            post_membership(builder, signed, {-left, left}, operator == "eq")
            return True
        if operator != "ne" and isinstance(left, Var) and isinstance(right, Call):
            is_flag = _truth(builder, left) is left
            fits = operator == "eq" if right.operator in ARITHMETIC else is_flag
            if fits and left.number not in scope_of(right):
                _define(builder, left.number, right)
                return True
    return False


def _truth(builder: Builder, term: Expression) -> Expression:
    low, high = builder.ends(term.number) if isinstance(term, Var) else bounds(builder, term)
    return term if low >= 0 and high <= 1 else call("ne", term, 0)


def _tuple_count(builder: Builder, scope: Iterable[int]) -> int:
    return math.prod(map(len, map(builder.domains.__getitem__, scope)))


def _most_enumerated(builder: Builder, term: Call) -> int:
    """Bounds say nearly all about an extremum, and are quicker to build and to explain."""
    is_extremum = builder.options.simplify and term.operator in ("min", "max")
    return min(FEW_TUPLES, MOST_ENUMERATED) if is_extremum else MOST_ENUMERATED


def _images(builder: Builder, term: Call) -> Values:
    source = Intension.of(term)
    domains = [builder.listed(x) for x in source.scope]
    key = "images", source.template, *map(id, domains)
    return builder.once(key, lambda: images(source.template, domains))


def _new_variable(builder: Builder, term: int | Call, span: Range | None = None) -> int:
    low, high = span or bounds(builder, term)
    if isinstance(term, int) or not (scope := scope_of(term)):
        value = evaluate(term, ())
        builder.contradictory |= value is None
        return builder.new_variable(domain([value or 0]))
    may_be_view = builder.options.affine_views and term.operator in _LINEAR
    if may_be_view and (view := _view(builder, term)) is not None:
        return view
    is_small = len(scope) == 1 or _tuple_count(builder, scope) <= _most_enumerated(builder, term)
    if high - low > 1 and is_small and not _has_wide(builder, scope):
        results = _images(builder, term)
        values = builder.once(
            ("values", id(results)), lambda: np.unique(results[results != UNDEFINED])
        )
        z = builder.new_variable(values if len(values) else domain([0]))
    else:
        z = primitives.new_range(builder, low, high)
    try:
        _define(builder, z, _shallow(builder, term) if is_total(builder, term) else term)
    except primitives.TooWide:  # z exists by now, so something has to determine it
        post_evaluator(builder, Intension.of(call("eq", Var(z), term)))
    return z


def _view(builder: Builder, term: Call) -> int | None:
    atoms, offset = linear_form(term)
    if len(atoms) != 1 or not is_total(builder, term):
        return None
    ((atom, scale),) = atoms.items()
    if not isinstance(atom, Var):
        return None
    try:  # in the order in which a view works it out
        bounds(builder, call("add", call("mul", scale, atom), offset))
    except primitives.TooWide:
        return None
    if (scale, offset) == (1, 0):
        return atom.number
    return None if atom.number in builder.views else builder.new_view(atom.number, scale, offset)


def _define(builder: Builder, z: int, term: Call) -> None:
    """z, which is not in the term, equals it. If the term is a truth value, z has no other."""
    scope, (operator, arguments) = scope_of(term), term
    count, is_unary = _tuple_count(builder, scope), len(scope) == 1
    total = is_total(builder, term)
    is_listed = not _has_wide(builder, scope)
    if is_listed and is_unary and (count <= MOST_MAPPED or not total or operator in _POINTWISE):
        primitives.post_mapping(builder, scope[0], z, _images(builder, term))
    elif not scope and builder.is_wide(z):
        value = evaluate(term, ())
        primitives.post_sum(builder, {z: 1}, (1, 0) if value is None else (value, value))
    elif total and builder.ends(z) == (0, 1) and _is_best_a_clause(builder, term, count):
        parts, truth = as_disjunction(term)
        clauses.post_reified(builder, _literals(builder, parts), z, int(truth))
    elif not scope or (
        is_listed
        and not builder.is_wide(z)
        and count * len(builder.domains[z]) <= _most_enumerated(builder, term)
    ):
        builder.post_piece(Intension.of(call("eq", Var(z), term)))
    elif not total:
        post_evaluator(builder, Intension.of(call("eq", Var(z), term)))
    elif operator not in ARITHMETIC and (test := range_test(term)):
        post_test(builder, test, z)
    elif operator in _LINEAR and linear_form(term) != ({term: 1}, 0):
        post_test(builder, RangeTest.of(call("sub", term, Var(z)), 0, 0))
    elif operator in ("min", "max"):
        sign = 1 if operator == "max" else -1
        primitives.post_extremum(builder, variables(builder, arguments), sign, Target(z, 0, 0))
    elif operator == "mul":
        halves = arguments[: len(arguments) // 2], arguments[len(arguments) // 2 :]
        factors = tuple(half[0] if len(half) == 1 else Call("mul", half) for half in halves)
        builder.add(Product([*variables(builder, factors), z]))
    elif operator == "if":
        flag, branches = variable(builder, _truth(builder, arguments[0])), arguments[:0:-1]
        selected = [variable(builder, branches[v]) for v in builder.listed(flag).tolist()]
        primitives.post_selection(builder, selected, flag, z)
    elif (simpler := _rewrite(builder, term)) is not None:
        _define(builder, z, simpler)
    else:
        _define_on_variables(builder, z, term)


def _is_best_a_clause(builder: Builder, term: Call, count: int) -> bool:
    """Tests on separate variables lose nothing by being posted apart, and many terms share them."""
    if not (builder.options.simplify and term.operator in LOGIC):
        return False
    scopes = [set(variables_in(part)) for part, _ in as_disjunction(term)[0]]
    if len(scopes) == 1 or count <= FEW_TUPLES:
        return False
    are_apart = sum(map(len, scopes)) == len(set().union(*scopes))
    return are_apart or (2 * count > MOST_ENUMERATED and not range_test(term))


def _define_on_variables(builder: Builder, z: int, term: Call) -> None:
    """For operators with no reasoning on bounds."""
    operator, arguments = term
    if (signed := inside_absolute(term)) is not None:
        x = variable(builder, signed)
        if len(builder.domains[x]) > MOST_ENUMERATED or builder.is_wide(x):
            primitives.post_sum(builder, {z: 1}, (0, max(map(abs, bounds(builder, signed)))))
            both = [x, variable(builder, call("neg", Var(x)))]
            primitives.post_extremum(builder, both, 1, Target(z, 0, 0))
            return
        operator, arguments = "abs", (Var(x),)
    flat = Call(
        operator, tuple(a if isinstance(a, int) else Var(variable(builder, a)) for a in arguments)
    )
    if len(scope := scope_of(flat)) == 1 and not _has_wide(builder, scope):
        primitives.post_mapping(builder, scope[0], z, _images(builder, flat))
    else:
        post_evaluator(builder, Intension.of(call("eq", Var(z), flat)))


def _rewrite(builder: Builder, term: Call) -> Call | None:
    return as_simpler_test(term, partial(_truth, builder))
