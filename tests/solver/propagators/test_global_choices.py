"""Each algorithm for a global constraint: against brute force, and on what only it can see."""

import itertools
import random

import pytest

import cspsolve
from cspsolve.checking.brute_force import compare_search
from cspsolve.checking.global_cases import RANDOM_GLOBALS, random_all_different, random_cardinality
from cspsolve.checking.propagator_harness import Case, exercise
from cspsolve.engine.counters import Counters
from cspsolve.engine.propagator import Promise
from cspsolve.engine.stats import Stats
from cspsolve.options.options import OPTIONS, Options
from cspsolve.posting import Builder
from cspsolve.problem.constraints.all_different import AllDifferent
from cspsolve.problem.constraints.counting import Cardinality, NValues
from cspsolve.problem.constraints.packing import BinPacking, Cumulative, NoOverlap
from cspsolve.problem.constraints.terms import Condition, columns_of, terms_of
from cspsolve.problem.expression import Var
from cspsolve.problem.problem import Problem, domain
from cspsolve.problem.ranges import values_of
from cspsolve.propagators.globals.subset_sums import SubsetSums
from tests.support import ROUNDS

WIDE = {"wide_above": 2, "affine_views": True, "bound_events": True}


def promise_of(option, name):
    kind = OPTIONS[option].choices.get(name)
    return kind and kind.promise


def crowded_machines():
    """Too large for brute force, but only on such do the rules differ."""
    rng = random.Random("crowded")
    for _ in range(30):
        problem, lengths = Problem(), [rng.randint(1, 5) for _ in range(6)]
        for x, length in enumerate(lengths):
            release, deadline = rng.randint(0, 6), sum(lengths) + 3 - rng.randint(0, 6)
            problem.add_variable(
                f"x{x}", domain(range(release, max(release, deadline - length) + 1))
            )
        origins = columns_of((terms_of(range(6)),))
        problem.constraints.append(NoOverlap(origins, columns_of((tuple(lengths),))))
        yield problem


@pytest.mark.parametrize("option", RANDOM_GLOBALS)
def test_each_choice_keeps_its_promise(option):
    rng, efforts = random.Random(option), set()
    problems = [RANDOM_GLOBALS[option](rng) for _ in range(2 * ROUNDS)]
    names = set(OPTIONS[option].values) - {"auto"}
    for name in sorted(names):
        options = Options(**{option: name})
        for problem in problems:
            assert exercise(Case(problem, options, promise_of(option, name)), rng) is None
            assert compare_search(problem, options) is None
        telling = crowded_machines() if option == "no_overlap" else problems
        results = [cspsolve.solve(problem, goal="all", **{option: name}) for problem in telling]
        efforts.add(tuple((result.failures, result.revisions) for result in results))
    assert len(efforts) == len(names)


@pytest.mark.parametrize(
    ("option", "name"),
    [
        ("all_different", "auto"),
        ("no_overlap", "combined"),  # its rules see only windows, so it stands for each of them
        ("cumulative", "timetable-edge-finding"),
        ("cardinality", "flow"),
        ("bin_packing", "shaw"),
        ("n_values", "auto"),
    ],
)
def test_a_choice_loses_nothing_on_wide_variables(option, name):
    rng, options = random.Random(option), Options(**WIDE, **{option: name})
    for _ in range(2 * ROUNDS):
        assert exercise(Case(RANDOM_GLOBALS[option](rng), options, Promise.CHECK), rng) is None


def test_bounds_consistency_holds_with_exceptions_and_on_wide_variables():
    rng = random.Random(0)
    for settings, _ in itertools.product(({}, WIDE), range(2 * ROUNDS)):
        options = Options(all_different="bounds", **settings)
        assert exercise(Case(random_all_different(rng, True), options, Promise.BOUNDS), rng) is None


def test_flow_enforces_gac_on_distinct_terms_with_constant_counts():
    rng, tried = random.Random(0), 0
    while tried < 3 * ROUNDS:
        problem = random_cardinality(rng)
        (constraint,) = problem.constraints
        is_constant = not any(isinstance(c.operand, Var) for c in constraint.occurs)
        if is_constant and len(set(constraint.terms)) == len(constraint.terms):
            tried += 1
            assert exercise(Case(problem, Options(cardinality="flow"), Promise.GAC), rng) is None


def test_a_gap_between_subset_sums_is_a_true_one():
    rng, sums, gaps = random.Random(0), SubsetSums(7), 0
    for _ in range(40 * ROUNDS):
        sizes = sorted((rng.randint(1, 20) for _ in range(rng.randint(0, 7))), reverse=True)
        sums.clear()
        for size in sizes:
            sums.append(size)
        omitted, reached = rng.randint(0, len(sizes)), {0}
        for size in sizes[:omitted] + sizes[omitted + 1 :]:
            reached |= {total + size for total in reached}
        low = rng.randint(0, max(reached))
        high = low + rng.randint(0, 2)
        if sums.misses(low, high, omitted):
            gaps += 1
            assert sums.below == max(total for total in reached if total <= high) < low
            assert sums.above == min(total for total in reached if total >= low)
    assert gaps > ROUNDS


def problem_of(domains, constraint):
    """A pair stands for a range."""
    problem = Problem()
    for x, values in enumerate(domains):
        held = values_of([values]) if isinstance(values, tuple) else domain(values)
        problem.add_variable(f"x{x}", held)
    problem.constraints.append(constraint)
    return problem


def first(count):
    return terms_of(range(count))


def machine(*tasks):
    """Each is its earliest start, its latest, and its length."""
    lengths = tuple(task[2] for task in tasks)
    constraint = NoOverlap(columns_of((first(len(tasks)),)), columns_of((lengths,)))
    return problem_of([task[:2] for task in tasks], constraint)


def crowded_resource(scale=1):
    """Three tasks take three quarters of the first four units, and none has a compulsory part."""
    origins = [(0, 2 * scale)] * 3 + [(0, 9 * scale)]
    lengths = tuple(scale * length for length in (2, 2, 2, 3))
    limit = Condition("le", 2 * scale)
    return problem_of(origins, Cumulative(first(4), lengths, (scale,) * 4, limit))


def packing(domains, sizes, capacity):
    return problem_of(domains, BinPacking(first(len(sizes)), sizes, Condition("le", capacity)))


def bounds_of_last(problem, **options):
    """Those that propagation leaves to the last variable, or None after a contradiction."""
    builder = Builder(problem, Options(**options), Stats())
    builder.post_all(problem.constraints)
    network, x = builder.finish(Counters()), len(problem.variables) - 1
    return (network.domains.min(x), network.domains.max(x)) if network.propagate_root() else None


TOP = 2**62 - 1
HALL = problem_of([(TOP - 9, TOP - 7)] * 3 + [(TOP - 8, TOP)], AllDifferent((0, 1, 2, 3)))
DETECTABLE = machine((0, 14, 11), (1, 17, 10), (14, 30, 5))
NOT_LAST = machine((0, 14, 11), (1, 17, 10), (4, 18, 2))
TWO_EACH = Cardinality(first(5), (0, 1), (Condition("le", 2),) * 2)
THREE_APART = [[0, 3], [1, 4], [2, 5], (0, 3)]
SEEN_ONLY_BY = [  # option, value, problem, the bounds by default and with the value
    ("all_different", "bounds", HALL, (TOP - 8, TOP), (TOP - 6, TOP)),
    ("all_different", "auto", HALL, (TOP - 8, TOP), (TOP - 6, TOP)),
    ("no_overlap", "detectable-precedences", DETECTABLE, (14, 30), (21, 30)),
    ("no_overlap", "combined", DETECTABLE, (14, 30), (21, 30)),
    ("no_overlap", "not-first-not-last", NOT_LAST, (4, 18), (4, 15)),
    ("no_overlap", "combined", NOT_LAST, (4, 18), (4, 15)),
    ("cumulative", "timetable-edge-finding", crowded_resource(), (0, 9), (2, 9)),
    ("cardinality", "flow", problem_of([(0, 1)] * 4 + [(0, 2)], TWO_EACH), (0, 2), (2, 2)),
    ("bin_packing", "shaw", packing([[0], *[(0, 1)] * 4], (6, 5, 4, 3, 2), 10), (0, 1), (1, 1)),
    ("bin_packing", "shaw", packing([(0, 1)] * 3, (4, 4, 4), 6), (0, 1), None),
    ("bin_packing", "shaw", packing([(0, 3)] * 5, (6,) * 5, 10), (0, 3), None),
    (
        "n_values",
        "disjoint-domains",
        problem_of(THREE_APART, NValues(first(3), Condition("eq", Var(3)))),
        (1, 3),
        (3, 3),
    ),
    (
        "n_values",
        "disjoint-intervals",
        problem_of([(0, 1), (2, 3), (1, 9)], NValues(first(3), Condition("le", 2))),
        (1, 9),
        (1, 3),
    ),
]


@pytest.mark.parametrize(("option", "name", "problem", "by_default", "left"), SEEN_ONLY_BY)
def test_a_choice_prunes_what_the_default_misses(option, name, problem, by_default, left):
    settings = WIDE if problem is HALL else {}
    assert bounds_of_last(problem, **settings) == by_default
    assert bounds_of_last(problem, **settings, **{option: name}) == left


def test_overload_checking_refutes_what_the_pairs_miss():
    problem = machine((0, 3, 2), (0, 3, 2), (0, 3, 2))
    assert bounds_of_last(problem, no_overlap="pairwise") == (0, 3)
    assert bounds_of_last(problem, no_overlap="overload") is None


@pytest.mark.parametrize(("scale", "start"), [(2**27, 2**28), *((2**k, 0) for k in (30, 31, 50))])
def test_energies_are_used_only_while_they_cannot_overflow(scale, start):
    options = WIDE | {"cumulative": "timetable-edge-finding"}
    assert bounds_of_last(crowded_resource(scale), **options) == (start, 9 * scale)
