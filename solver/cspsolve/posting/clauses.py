"""Posts clauses. A test of one listed variable is a literal as it stands, and needs no flag."""

from collections.abc import Iterable
from functools import partial

from cspsolve.layouts.clause_forms import Disjunct, TableClause, as_disjunction, mask_of
from cspsolve.layouts.expression_program import tabulate
from cspsolve.posting.builder import Builder
from cspsolve.posting.primitives import new_range
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import Call, Expression, scope_of, variables_in
from cspsolve.problem.formulas import is_always_defined
from cspsolve.propagators.globals.clause import Literals, ReifiedClause, UnitClause

Literal = tuple[int, int]
"""A variable, and a bit for each index at which the literal is true."""


def literal_of(builder: Builder, term: Expression, truth: bool) -> Literal | None:
    """If the term tests one listed variable."""
    if found := builder.once(("test", term), partial(_test_in, builder, term)):
        return found if truth else (found[0], found[1] ^ _everything(builder, found[0]))
    return None


def _test_in(builder: Builder, term: Expression) -> Literal | None:
    scope = scope_of(term) if isinstance(term, Call) else tuple(variables_in(term))
    if len(scope) != 1 or builder.is_wide(x := scope[0]) or not is_always_defined(term):
        return None
    values, template = builder.listed(x), Intension.of(term).template
    key = "test", template, id(values)
    return x, builder.once(key, lambda: mask_of(tabulate(template, [values])))


def _everything(builder: Builder, x: int) -> int:
    return (1 << len(builder.domains[x])) - 1


def united(literals: Iterable[Literal]) -> dict[int, int]:
    masks: dict[int, int] = {}
    for x, mask in literals:
        masks[x] = masks.get(x, 0) | mask
    return masks


def plain_literals(builder: Builder, parts: Iterable[Disjunct]) -> Literals | None:
    """If each part tests one listed variable."""
    literals = []
    for term, truth in parts:
        if not (literal := literal_of(builder, term, truth)):
            return None
        literals.append(literal)
    return united(literals)


def plain_flag(builder: Builder, term: Call) -> int | None:
    """A variable for a truth value that is a clause of such tests, or the negation of one."""
    parts, truth = as_disjunction(term)
    if (literals := plain_literals(builder, parts)) is None:
        return None
    if len(literals) == 1:
        ((x, mask),) = literals.items()
        mask = mask if truth else mask ^ _everything(builder, x)
        if mask == 0b10 and builder.ends(x) == (0, 1):
            return x
        literals, truth = {x: mask}, True

    def make() -> int:
        post_reified(builder, literals, flag := new_range(builder, 0, 1), int(truth))
        return flag

    return builder.once(("flag", truth, frozenset(literals.items())), make)


def post_reified(builder: Builder, literals: Literals, flag: int, truth: int) -> None:
    builder.add(ReifiedClause(literals, [len(builder.domains[x]) for x in literals], flag, truth))


def post_literals(builder: Builder, literals: Literals) -> None:
    if any(mask == _everything(builder, x) for x, mask in literals.items()):
        return
    if open_ := {x: mask for x, mask in literals.items() if mask}:
        builder.add(UnitClause(open_, [len(builder.domains[x]) for x in open_]))
    else:
        builder.contradictory = True


def post_table_clause(builder: Builder, scope: list[int], clause: TableClause) -> None:
    literals = {scope[column]: mask for column, mask in clause.masks.items()}
    if clause.flag is None:
        post_literals(builder, literals)
    else:
        post_reified(builder, literals, scope[clause.flag], clause.truth)
