"""Posts noOverlap and cumulative."""

from itertools import combinations

from cspsolve.engine.domains import NONE
from cspsolve.options.kinds import CUMULATIVE, NO_OVERLAP
from cspsolve.posting import primitives
from cspsolve.posting.builder import Builder
from cspsolve.posting.conditions import post_condition, posts, target
from cspsolve.posting.expressions import post_clause, variables
from cspsolve.posting.primitives import bounds
from cspsolve.posting.task_orders import post_order
from cspsolve.problem.constraints.counting import Sum
from cspsolve.problem.constraints.packing import Cumulative, NoOverlap
from cspsolve.problem.constraints.terms import Condition, Terms, columns_of
from cspsolve.problem.expression import call
from cspsolve.propagators.globals.global_propagator import Tasks
from cspsolve.propagators.globals.no_overlap import Boxes
from cspsolve.propagators.globals.target import Target
from cspsolve.propagators.globals.timetable import Timetable

MOST_ORDERED_TASKS = 50  # each pair of them gets a variable
MOST_SIDED_BOXES = 40


def _least(builder: Builder, terms: Terms) -> int:
    return min((bounds(builder, term)[0] for term in terms), default=0)


def _refuse_overflow(builder: Builder, *groups: Terms) -> None:
    """Kernels add up the terms."""
    primitives.reach(builder, {}, sum(max(map(abs, bounds(builder, t))) for g in groups for t in g))


@posts(NoOverlap)
def post_no_overlap(constraint: NoOverlap, builder: Builder) -> None:
    _refuse_overflow(builder, *constraint.origins, *constraint.lengths)
    origins = [variables(builder, row) for row in constraint.origins]
    lengths = [variables(builder, row) for row in constraint.lengths]
    are_solid = all(_least(builder, row) > 0 for row in constraint.lengths)
    if are_solid and len(origins[0]) == 1:
        _post_tasks(Tasks([row[0] for row in origins], [row[0] for row in lengths]), builder)
    elif are_solid and _wants_sides(len(origins), builder):
        for first, second in combinations(
            zip(constraint.origins, constraint.lengths, strict=True), 2
        ):
            post_clause(builder, (*_before(*first, second[0]), *_before(*second, first[0])))
    else:
        builder.add(Boxes(origins, lengths, constraint.zero_ignored))
    if are_solid and len(origins[0]) == 2:
        _post_projections(constraint, builder)


def _wants_sides(count: int, builder: Builder) -> bool:
    """Whether each pair of boxes gets a flag for each way to lie apart, to learn about."""
    return builder.options.simplify and count <= MOST_SIDED_BOXES and builder.choice("learns")


def _before(origins: Terms, lengths: Terms, others: Terms) -> Terms:
    sides = zip(origins, lengths, others, strict=True)
    return tuple(call("le", call("add", origin, length), other) for origin, length, other in sides)


def _post_tasks(tasks: Tasks, builder: Builder) -> None:
    kind, count = NO_OVERLAP.get(builder.choice("no_overlap")), len(tasks.origins)
    if kind and not kind.complements:
        builder.add(builder.make(kind, tasks))
        return
    if count <= MOST_ORDERED_TASKS:
        for first, second in combinations(zip(tasks.origins, tasks.lengths, strict=True), 2):
            post_order(builder, first, second)
    else:
        builder.add(Boxes([[x] for x in tasks.origins], [[x] for x in tasks.lengths], True))
    if kind and count > 2:
        builder.add(builder.make(kind, tasks))


def _post_load(tasks: Tasks, builder: Builder) -> None:
    kind = CUMULATIVE[builder.options.cumulative]
    basic = [Timetable(tasks)] if kind.complements else []
    builder.add_together(*basic, builder.make(kind, tasks))


def _post_projections(rectangles: NoOverlap, builder: Builder) -> None:
    """The rectangles that one line crosses must fit along it."""
    origins, lengths = columns_of(rectangles.origins), columns_of(rectangles.lengths)
    for along, across in ((0, 1), (1, 0)):
        ends = [call("add", *side) for side in zip(origins[across], lengths[across], strict=True)]
        room = bounds(builder, call("max", *ends))[1] - _least(builder, origins[across])
        starts, sides = variables(builder, origins[along]), variables(builder, lengths[along])
        heights = variables(builder, lengths[across])
        _post_load(Tasks(starts, sides, heights, Target(NONE, high=room)), builder)


@posts(Cumulative)
def post_cumulative(constraint: Cumulative, builder: Builder) -> None:
    origins, lengths, heights = constraint.origins, constraint.lengths, constraint.heights
    condition = constraint.condition
    _refuse_overflow(builder, origins, lengths, heights)
    ends = [call("add", *task) for task in zip(origins, lengths, strict=True)]
    for end, given in zip(ends, constraint.ends or (), strict=False):
        post_condition(builder, end, Condition("eq", given))
    post_condition(builder, 0, condition)
    is_limit = condition.operator in ("le", "lt") or (
        condition.operator == "in" and isinstance(condition.operand, range)
    )
    tasks = zip(origins, lengths, heights, strict=True)
    if builder.options.simplify and (loading := [task for task in tasks if 0 not in task[1:]]):
        origins, lengths, heights = zip(*loading, strict=True)
        ends = [call("add", *task) for task in zip(origins, lengths, strict=True)]
    if origins and is_limit and _least(builder, heights) >= 0:
        starts, durations, demands = (variables(builder, t) for t in (origins, lengths, heights))
        _post_load(Tasks(starts, durations, demands, target(builder, condition, 0, 0)), builder)
        return
    for time in (*origins, *ends):  # the load changes at no other time
        spans = zip(origins, ends, strict=True)
        running = (call("and", call("le", a, time), call("lt", time, b)) for a, b in spans)
        builder.post_piece(Sum(tuple(running), heights, condition))
