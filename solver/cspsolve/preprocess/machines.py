"""Finds tasks that exclude each other in pairs, and so behave as if they shared a machine."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from cspsolve.layouts.cliques import covering_cliques
from cspsolve.layouts.linear_forms import gaps_of_disjunction
from cspsolve.problem.constraints.all_different import AllDifferent
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.packing import Cumulative, NoOverlap
from cspsolve.problem.expression import Var
from cspsolve.problem.problem import Constraint, Domain

FEWEST_TASKS, MOST_TASKS = 4, 50
MOST_COMPARED = 150  # tasks of a cumulative
MOST_VERTICES = 10_000  # since each has a bit for every other
LARGEST_TIME = 2**50  # so that no sum of a machine can overflow
MOST_USES = 3  # machines for a task, on average
ROOMY = 4  # values for each variable, from which on an allDifferent seldom prunes more than pairs

Gaps = dict[int, dict[int, int]]
"""For x and y: if x goes first, y is at least that much larger."""


def implied_machines(
    constraints: Sequence[Constraint], domains: Sequence[Domain]
) -> Iterator[Constraint]:
    """allDifferent and noOverlap constraints that follow from the others, the largest first."""
    gaps = _gaps(constraints)
    tasks = sorted(
        x for x, own in gaps.items() if len(own) >= FEWEST_TASKS - 1 and len(domains[x]) > 2
    )
    tasks = [x for x in tasks if _is_modest(domains[x], gaps[x])][:MOST_VERTICES]
    places = {x: place for place, x in enumerate(tasks)}
    rivals = {places[x]: sum([1 << places[y] for y in gaps[x] if y in places]) for x in tasks}
    stated = {frozenset(c.scope) for c in constraints if isinstance(c, AllDifferent | NoOverlap)}
    room = MOST_USES * len(tasks)
    cliques = list(islice(covering_cliques(rivals), room))
    for clique in sorted(cliques, key=len, reverse=True):
        scope = sorted(tasks[place] for place in clique)
        if len(scope) < FEWEST_TASKS or (room := room - len(scope)) < 0:
            return
        lengths = [min([gaps[x][y] for y in scope if y != x]) for x in scope]
        if frozenset(scope) in stated:
            continue
        if max(lengths) > 1 and len(scope) <= MOST_TASKS:
            yield NoOverlap(tuple((Var(x),) for x in scope), tuple((n,) for n in lengths))
        elif max(len(domains[x]) for x in scope) < ROOMY * len(scope):
            yield AllDifferent(tuple(scope))


def _is_modest(values: Domain, gaps: dict[int, int]) -> bool:
    return bool(max(-values[0], values[-1], *gaps.values()) <= LARGEST_TIME)


def _gaps(constraints: Sequence[Constraint]) -> Gaps:
    gaps: Gaps = defaultdict(dict)

    def keep_apart(x: int, y: int, a: int, b: int) -> None:
        if x != y and a + b > gaps[x].get(y, 0) + gaps[y].get(x, 0):
            gaps[x][y], gaps[y][x] = a, b

    for c in constraints:
        if (
            type(c) is Intension
            and len(c.scope) == 2
            and (found := gaps_of_disjunction(c.template))
        ):
            keep_apart(*c.scope, *found)
        elif type(c) is Cumulative and len(c.origins) <= MOST_COMPARED:
            for pair in _too_high_together(c):
                keep_apart(*pair)
    return gaps


def _too_high_together(c: Cumulative) -> Iterator[tuple[int, int, int, int]]:
    operator, limit = c.condition
    if operator != "le" or not isinstance(limit, int):
        return
    if all(isinstance(height, int) and height >= 0 for height in c.heights):
        tasks = [
            (origin.number, length, height)
            for origin, length, height in zip(c.origins, c.lengths, c.heights, strict=True)
            if isinstance(origin, Var)
            and isinstance(length, int)
            and isinstance(height, int)
            and length > 0
        ]
        for (x, a, one), (y, b, other) in combinations(tasks, 2):
            if one + other > limit:
                yield x, y, a, b
