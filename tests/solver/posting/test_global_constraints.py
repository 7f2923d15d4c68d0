"""Global constraints, decompositions and objectives against brute force."""

from itertools import combinations

import pytest

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from cspsolve.checking.propagator_harness import Case, exercise
from cspsolve.engine.propagator import Promise
from cspsolve.options.options import OPTIONS
from cspsolve.posting import expressions, intension
from cspsolve.problem.constraints import comparison, counting, indexing
from cspsolve.problem.constraints.all_different import DifferentLists, all_different
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.packing import Cumulative, NoOverlap
from cspsolve.problem.constraints.terms import Condition, columns_of, terms_of
from cspsolve.problem.expression import call, evaluate
from cspsolve.problem.problem import Problem, domain
from tests.solver.global_cases import CONSTRAINTS, ORDERS, Draw, hybrid_table, reified
from tests.support import ROUNDS, preset

SEARCHES = [{}, {"search": "fc"}, {"search": "bt"}]


@pytest.fixture
def never_tabulating(monkeypatch):
    """Small expressions are then decomposed as large ones are."""
    monkeypatch.setattr(intension, "ALWAYS_TABULATED", 0)
    monkeypatch.setattr(intension, "MOST_ENUMERATED", 0)
    monkeypatch.setattr(intension.auto_choice, "tabulates", lambda source, domains: False)
    monkeypatch.setattr(expressions, "MOST_ENUMERATED", 0)
    monkeypatch.setattr(expressions, "MOST_MAPPED", 0)


def assert_sound_and_exact(name, rounds):
    draw = Draw(name)
    for round_ in range(rounds):
        problem = draw.begin(plain=round_ % 3 == 0)
        problem.constraints.append(CONSTRAINTS[name](draw))
        assert exercise(Case(problem, promise=Promise.CHECK), draw, 20) is None
        expected = len(all_solutions(problem))
        for options in SEARCHES:
            result = cspsolve.solve(problem, goal="all", **options)
            assert result.solutions == expected, (problem, options)


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_constraint_keeps_exactly_its_solutions(name):
    assert_sound_and_exact(name, ROUNDS)


@pytest.mark.parametrize(("name", "factor"), [("intension", 12), ("sum", 2), ("element", 1)])
def test_decomposed_expressions_keep_exactly_their_solutions(name, factor, never_tabulating):
    assert_sound_and_exact(name, factor * ROUNDS)


def _weighted(draw, condition, count=None):
    terms = draw.terms(count)
    return counting.Sum(terms, draw.mixed(len(terms), -3), condition)


def _halves(draw):
    return draw.rows(2, len(draw.unused) // 2)


PROMISES = {
    "allDifferent": (Promise.GAC, lambda d: all_different(d.terms(), d.excepted())),
    "allDifferent-lists": (Promise.GAC, lambda d: DifferentLists(_halves(d))),
    "allEqual": (Promise.GAC, lambda d: comparison.AllEqual(d.terms())),
    "ordered": (Promise.GAC, CONSTRAINTS["ordered"]),
    "lex": (Promise.GAC, lambda d: comparison.Lex(_halves(d), d.choice(ORDERS))),
    "precedence": (Promise.GAC, lambda d: comparison.Precedence(d.terms(), (1, 2))),
    "clause": (Promise.GAC, CONSTRAINTS["clause"]),
    "sum-inequality": (Promise.GAC, lambda d: _weighted(d, d.condition([*ORDERS, "ne"]))),
    "sum-outside": (Promise.GAC, lambda d: _weighted(d, Condition("notin", range(-1, 4)))),
    "sum-of-two": (Promise.GAC, lambda d: _weighted(d, Condition("eq", d.small()), 2)),
    "count": (Promise.GAC, lambda d: counting.Count(d.terms(), d.values(1), d.condition())),
    "not-all-equal": (Promise.GAC, lambda d: counting.NValues(d.terms(), Condition("gt", 1))),
    "extremum": (
        Promise.BOUNDS,
        lambda d: indexing.Extremum(
            d.choice(["min", "max"]), d.terms(), d.condition([*ORDERS, "eq"])
        ),
    ),
    "element": (
        Promise.GAC,
        lambda d: indexing.Element(
            index=d.term(), condition=d.condition(["eq"]), terms=d.choice([d.terms(), d.mixed(4)])
        ),
    ),
    "regular": (Promise.GAC, CONSTRAINTS["regular"]),
    "hybrid-1": (Promise.GAC, lambda d: hybrid_table(d, 1, positive=True)),
    "hybrid-2": (Promise.GAC, lambda d: hybrid_table(d, 2, positive=True, is_forest=True)),
    "half-reified": (Promise.GAC, lambda d: reified(d, all_different(d.terms()), "from")),
    "reified-table": (Promise.GAC, lambda d: reified(d, CONSTRAINTS["extension"](d), "by")),
}


@pytest.mark.parametrize("name", PROMISES)
def test_propagator_keeps_its_promise(name):
    draw, (promise, make) = Draw(name), PROMISES[name]
    for _ in range(2 * ROUNDS):
        problem = draw.begin(plain=True)
        problem.constraints.append(make(draw))
        assert exercise(Case(problem, promise=promise), draw) is None


def test_a_machine_has_the_schedules_of_its_disjunctions():
    """Long enough for edge finding and time-tabling to prune, and so too long to enumerate."""
    draw = Draw("machine")
    for _ in range(ROUNDS // 2):
        lengths, problem = tuple(draw.randint(1, 4) for _ in range(5)), Problem()
        for x in range(5):
            release = draw.randint(0, 5)
            problem.add_variable(f"s{x}", domain(range(release, release + draw.randint(2, 11))))
        starts = terms_of(range(5))
        ends = [call("add", *task) for task in zip(starts, lengths, strict=True)]
        apart = [
            Intension.of(call("or", call("le", ends[i], starts[j]), call("le", ends[j], starts[i])))
            for i, j in combinations(range(5), 2)
        ]
        no_overlap = NoOverlap(columns_of((starts,)), columns_of((lengths,)))
        cumulative = Cumulative(starts, lengths, (2,) * 5, Condition("le", 3))
        counts = {
            cspsolve.solve(Problem(problem.variables, constraints), goal="all").solutions
            for constraints in (apart, [no_overlap], [cumulative])
        }
        assert len(counts) == 1, (problem, lengths)


def random_problem(draw):
    problem = draw.begin()
    for name in draw.sample(list(CONSTRAINTS), 2):
        problem.constraints.append(CONSTRAINTS[name](draw))
    return problem


def test_constraints_count_alike_under_every_table_algorithm():
    draw = Draw("tables")
    for table in OPTIONS["table"].values:
        problem = random_problem(draw)
        while not (solutions := all_solutions(problem)):
            problem = random_problem(draw)
        assert cspsolve.solve(problem, goal="all", table=table).solutions == len(solutions)


def test_branch_and_bound_finds_the_optimum():
    draw = Draw("objectives")
    restarting = preset("fast") | {"restart_base": 1, "phase_saving": True}
    others = [
        {"branching": "d-way", "restarts": "luby", "restart_base": 1, "nogoods": True},
        {"search": "fc", "branching": "d-way", "value": "mc"},
        {"search": "bt", "preprocess": "sac"},
        {"preprocess": "nacba", "value": "mc"},
    ]
    for _ in range(4 * ROUNDS):
        problem = random_problem(draw)
        del problem.constraints[draw.choice([0, 1, 1, 2]) :]
        objective = problem.objective = draw.objective()
        values = [
            objective.value(solution)
            for solution in all_solutions(problem)
            if all(evaluate(term, solution) is not None for term in objective.weighted_terms)
        ]
        best = (min if objective.minimise else max)(values, default=None)
        for options in (*SEARCHES, restarting, draw.choice(others)):
            result = cspsolve.solve(problem, **options)
            expected = "optimum" if values else "unsat", best
            assert (result.status, result.objective) == expected, (problem, options)
