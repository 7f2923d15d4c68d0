"""The searches that learn: every explanation and nogood against brute force, and then `mac`."""

from dataclasses import replace
from itertools import combinations

import pytest

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from cspsolve.checking.global_cases import RANDOM_GLOBALS
from cspsolve.engine import run
from cspsolve.engine.run import Run
from cspsolve.jit.cache import cpu_clock
from cspsolve.options.options import OPTIONS, Options
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.terms import terms_of
from cspsolve.problem.expression import Var, call
from cspsolve.problem.objective import Objective
from cspsolve.problem.problem import Problem, domain
from cspsolve.search import portfolio
from cspsolve.solving.solve import execute
from tests.solver.global_cases import CONSTRAINTS, Draw
from tests.solver.mixed_models import mixed_model
from tests.solver.posting.test_global_constraints import never_tabulating  # noqa: F401
from tests.solver.problems import rb
from tests.support import ROUNDS, preset

LCG = {"search": "lcg", "variable": "activity", "restarts": "luby", "restart_base": 2}
FORGETFUL = {"lcg_nogoods": 2, "lcg_split_above": 2, "phase_saving": True}
MODERN = {"simplify": True, "affine_views": True, "bound_events": True}
FORMS = [{}, MODERN | {"wide_above": 2}, MODERN | {"wide_above": 3}, MODERN]


def audited(problem, solutions, goal="all", seed=0, **options):
    chosen, deadline = Options.merge(LCG, options), cpu_clock() + 60  # so that a loop fails
    return execute(Run(problem, chosen, goal, seed, deadline=deadline, known_solutions=solutions))


def assert_explained(problem, draw, **options):
    solutions = all_solutions(problem)
    result = audited(problem, solutions, seed=draw.randrange(99), **options)
    assert result.solutions == len(solutions), (problem, options)
    return result.stats


def assert_constraint_explained(name):
    draw = Draw(f"explain {name}")
    for round_ in range(ROUNDS):
        problem = draw.begin(plain=round_ % 3 == 0)
        problem.constraints.append(CONSTRAINTS[name](draw))
        assert_explained(problem, draw, **FORMS[round_ % 4])


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_no_explanation_of_a_constraint_excludes_a_solution(name):
    assert_constraint_explained(name)


@pytest.mark.parametrize("name", ["intension", "sum", "element"])
@pytest.mark.usefixtures("never_tabulating")
def test_no_explanation_of_a_decomposition_excludes_a_solution(name):
    assert_constraint_explained(name)


@pytest.mark.parametrize("option", RANDOM_GLOBALS)
def test_every_choice_of_filtering_works_under_learning(option):
    draw = Draw(option)
    for name in OPTIONS[option].values:
        for _ in range(ROUNDS):
            assert_explained(RANDOM_GLOBALS[option](draw), draw, **{option: name})


@pytest.mark.parametrize("option", ["table", "binary"])
def test_every_algorithm_for_tables_is_explained_tightly(option):
    draw = Draw(option)
    for name in OPTIONS[option].values:
        problem = rb(draw.randrange(99), 6, 4, 8, 0.35, 2 if option == "binary" else 3)
        stats = assert_explained(problem, draw, **{option: name})
        assert stats["explanations"] > 0 and stats["general_explanations"] == 0


def test_the_audit_sees_a_solution_that_is_excluded():
    problem = rb(3, 6, 4, 8, 0.35)
    known = all_solutions(problem)
    problem.constraints += rb(4, 6, 4, 3, 0.35).constraints
    with pytest.raises(ValueError, match="excludes a solution"):
        audited(problem, known)


@pytest.fixture
def short_turns(monkeypatch):
    monkeypatch.setattr(portfolio, "TURN", 2000)
    monkeypatch.setattr(portfolio, "BUILDING", 0)


@pytest.mark.parametrize(("goal", "first_seed"), [("all", 0), ("first", 10**9)])
@pytest.mark.usefixtures("short_turns")
def test_hundreds_of_models_have_the_same_answers_under_mac_lcg_and_best(goal, first_seed):
    best = preset("best")
    for seed in range(first_seed, first_seed + max(120, 5 * ROUNDS)):
        problem, forms = mixed_model(seed, is_quick=True), FORMS[seed // 2 % 4]
        if goal == "all":
            problem.objective = None
        results = [
            cspsolve.solve(problem, goal=goal, timeout=60, **options)
            for options in ({}, LCG | FORGETFUL | forms, best | forms)
        ]
        assert len({(r.status, r.objective, r.solutions) for r in results}) == 1, seed
        assert results[0].status != "timeout", seed


@pytest.mark.usefixtures("short_turns")
def test_mixed_models_have_the_same_counts_and_optima_under_every_search():
    for seed in range(ROUNDS):
        problem, forms = mixed_model(seed), FORMS[seed % 4]
        solutions = []
        execute(Run(problem, Options(), "all", on_solution=solutions.append))
        if len(solutions) > 2000:
            continue
        best, counted = preset("best") | forms, replace(problem, objective=None)
        some = solutions[:: len(solutions) // 50 + 1]
        assert audited(counted, some, **forms, **FORGETFUL).solutions == len(solutions), seed
        assert cspsolve.solve(counted, goal="all", timeout=60, **best).solutions == len(
            solutions
        ), seed
        expected = cspsolve.solve(problem)
        for result in (
            audited(problem, some, "first", objective_leaps=True, **forms, **FORGETFUL),
            audited(problem, some, "first", search="lns", lns_failures=2, **forms),
            audited(problem, [], "first", search="cores", **forms),
            audited(problem, some, "first", search="lp", **forms),
            cspsolve.solve(problem, timeout=60, **best),
        ):
            assert (result.status, result.objective) == (expected.status, expected.objective), seed


def test_cores_prove_a_cover_that_branching_cannot():
    """Twenty triangles, of which each needs two corners."""
    model = cspsolve.Model()
    corners = [model.variable(f"x{k}", [0, 1]) for k in range(60)]
    for first in range(0, 60, 3):
        for x, y in combinations(corners[first : first + 3], 2):
            model.add(x + y >= 1)
    problem = replace(model.problem, objective=Objective(True, terms_of(range(60))))
    result = audited(problem, [], "first", search="cores")
    assert (result.status, result.objective, result.bound) == ("optimum", 40, 40)
    assert result.stats["cores"] >= 20 and result.failures < 500


@pytest.mark.usefixtures("short_turns")
def test_the_counters_of_best_do_not_depend_on_the_clock(monkeypatch):
    problem = rb(1, 14, 5, 30, 0.2)
    problem.objective = Objective(False, terms_of(range(14)))
    results = []
    for seconds in (0, 10):
        monkeypatch.setattr(run, "SLICE_SECONDS", seconds)
        result = cspsolve.solve(problem, **preset("best") | {"objective_leaps": False})
        results.append((result.objective, result.nodes, result.revisions, result.stats))
    assert results[0] == results[1]
    assert min(result.stats[name] for name in ("learnt_nogoods", "neighbourhoods")) > 0


def test_learning_refutes_a_clique_once_where_mac_does_under_every_branch():
    problem = Problem()
    for x in range(12):
        problem.add_variable(f"x{x}", domain(range(3)))
    for pair in combinations(range(8, 12), 2):
        problem.constraints.append(Intension.of(call("ne", *map(Var, pair))))
    learnt, searched = (cspsolve.solve(problem, search=s, variable="lex") for s in ("lcg", "mac"))
    assert learnt.status == searched.status == "unsat"
    assert learnt.failures <= 6 and searched.failures == 6 * 3**8
