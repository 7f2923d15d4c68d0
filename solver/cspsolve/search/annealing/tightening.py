"""A variable that only inequalities hold back may as well be as far as they let it go."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from cspsolve.layouts.linear_forms import ENDLESS, RangeTest, linear_form
from cspsolve.problem.expression import Var, call, variables_in
from cspsolve.problem.objective import Objective
from cspsolve.problem.problem import Domain
from cspsolve.search.annealing.cells import Form
from cspsolve.search.annealing.claims import Claim, Definition
from cspsolve.search.annealing.formulas import Formulas

LOW, HIGH = -1, 1


def tightest(
    claims: Sequence[Claim], objective: Objective | None, domains: Sequence[Domain]
) -> Iterator[Claim]:
    """Claims that only define. For each solution that they leave out, they keep one as good."""
    pushes, others = _pushes(objective)
    rows: defaultdict[int, list[RangeTest]] = defaultdict(list)
    for claim in claims:
        for x in claim.scope:
            if claim.inequality and Var(x) in claim.inequality.atoms:
                rows[x].append(claim.inequality)
            else:
                others.add(x)
    for x in sorted(rows.keys() - others):
        sides = [_held_side(test, Var(x)) for test in rows[x]]
        side = pushes.get(x, sides[0] if len(set(sides)) == 1 else 0)
        holding = [test for test, own in zip(rows[x], sides, strict=True) if own == side]
        has_holes = len(domains[x]) <= domains[x][-1] - domains[x][0]
        if holding and not has_holes and all(abs(test.atoms[Var(x)]) == 1 for test in holding):
            scope = {y for test in holding for atom in test.atoms for y in variables_in(atom)}
            end = int(domains[x][0 if side == LOW else -1])
            limit = partial(_limit, Var(x), side, end, holding)
            yield Claim(sorted(scope), lambda _: None, [Definition(x, limit, x in pushes)])


def _pushes(objective: Objective | None) -> tuple[dict[int, int], set[int]]:
    """The side that the objective wants each plain variable on. And its other variables."""
    if not objective or objective.kind not in ("sum", "maximum", "minimum"):
        return {}, set(objective.scope if objective else ())
    atoms, _ = linear_form(call("add", *objective.weighted_terms))
    side = LOW if objective.minimise else HIGH
    pushes = {a.number: side if c > 0 else -side for a, c in atoms.items() if isinstance(a, Var)}
    return pushes, {x for a in atoms if not isinstance(a, Var) for x in variables_in(a)}


def _limit(x: Var, side: int, end: int, holding: Sequence[RangeTest], sheet: Formulas) -> Form:
    limits = [Form({}, end)]
    for test in holding:
        c, bound = test.atoms[x], test.low if _is_floor(test) else test.high
        others = {atom: -c * own for atom, own in test.atoms.items() if atom != x}
        limits.append(sheet.total(others, c * bound))
    return sheet.operation("max" if side == LOW else "min", limits)


def _is_floor(test: RangeTest) -> bool:
    return test.high > ENDLESS // 2


def _held_side(test: RangeTest, x: Var) -> int:
    return LOW if _is_floor(test) == (test.atoms[x] > 0) else HIGH
