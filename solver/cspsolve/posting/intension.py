"""What `auto` does with an expression: a primitive, a table, or a decomposition."""

import math
from collections.abc import Sequence
from typing import Literal

from cspsolve.layouts.expression_program import fits_machine_words
from cspsolve.layouts.linear_forms import range_test
from cspsolve.posting import auto_choice
from cspsolve.posting.builder import Builder
from cspsolve.posting.expressions import MOST_ENUMERATED, enforce, post_evaluator, post_test
from cspsolve.posting.hidden_decompositions import post_isolated
from cspsolve.posting.primitives import TooWide, is_total
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import Call, Var, call
from cspsolve.problem.problem import Values
from cspsolve.propagators.arithmetic.evaluator import MOST_VALID_TUPLES

ALWAYS_TABULATED = 2**12  # tuples
MOST_TABULATED_IN_ALL = 2**26  # tuples of the larger expressions, equal ones counting once


def post_on_wide(source: Intension, builder: Builder) -> None:
    expression = source.expression
    if not fits_machine_words(source.template, [builder.domains[x] for x in source.scope]):
        raise TooWide("a part of an expression may pass 62 bits")
    try:
        enforce(builder, expression if isinstance(expression, Call) else call("ne", expression, 0))
    except TooWide:
        post_evaluator(builder, source)


def post_untabulated(source: Intension, domains: Sequence[Values], builder: Builder) -> bool:
    """Posts the expression unless it is better as a table, and says whether it did."""
    count = math.prod(map(len, domains))
    if count <= ALWAYS_TABULATED and len(domains) <= 64:  # NumPy has 64 axes
        return False
    key = "way", source.template, *map(id, domains)
    way = builder.once(key, lambda: _way(source, domains, count, builder))
    if way == "table":
        return False
    expression = source.expression
    try:
        if way == "sum" and (test := range_test(expression)):
            post_test(builder, test)
        elif way == "evaluator":
            post_evaluator(builder, source)
        elif not post_isolated(source, builder) and isinstance(expression, Call):
            enforce(builder, expression)
    except TooWide:  # the pieces posted so far follow from the expression, so they may stay
        post_evaluator(builder, source)
    return True


def _way(
    source: Intension, domains: Sequence[Values], count: int, builder: Builder
) -> Literal["table", "sum", "evaluator", "pieces"]:
    if builder.options.simplify and count > MOST_ENUMERATED and _defines_choice(source, domains):
        return "pieces"
    if _tabulates(source, domains, count, builder):
        return "table"
    if _is_primitive(source, builder):
        return "sum"
    most = MOST_VALID_TUPLES if auto_choice.tabulates(source, domains) else MOST_ENUMERATED
    return "evaluator" if count <= most else "pieces"


def _defines_choice(source: Intension, domains: Sequence[Values]) -> bool:
    """`element` filters it nearly as well as a table, which is far slower to build."""
    match source.template:
        case Call("eq", (Var(), Call("if", _))):
            return fits_machine_words(source.template, domains)
    return False


def _tabulates(source: Intension, domains: Sequence[Values], count: int, builder: Builder) -> bool:
    if not fits_machine_words(source.template, domains):
        return True  # only a table can be worked out exactly
    if _is_primitive(source, builder) or not auto_choice.tabulates(source, domains):
        return False
    builder.tuples_tabulated += count
    return builder.tuples_tabulated <= MOST_TABULATED_IN_ALL


def _is_primitive(source: Intension, builder: Builder) -> bool:
    """Whether one propagator on bounds enforces GAC."""
    test = range_test(source.template)
    if test is None or (test.inside and not test.is_one_sided):
        return False
    are_variables = all(isinstance(atom, Var) for atom in test.atoms)
    return (
        are_variables
        and len(test.atoms) == len(source.scope)
        and is_total(builder, source.expression)
    )
