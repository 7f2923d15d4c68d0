"""The linear relaxation: its rows, cuts and proofs against brute force, its bound against HiGHS."""

import math
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from cspsolve.problem.constraints.counting import Sum
from cspsolve.problem.constraints.indexing import Circuit, Element
from cspsolve.problem.constraints.terms import Condition, terms_of
from cspsolve.problem.expression import Var, call
from cspsolve.problem.objective import Objective
from cspsolve.problem.problem import Problem, domain
from tests.solver.global_cases import CONSTRAINTS, Draw
from tests.solver.search.test_learning import FORMS, ROUNDS, audited


def cost_of(weights, solution):
    return sum(c * v for c, v in zip(weights, solution, strict=True))


def minimising(problem, weights):
    problem.objective = Objective(True, terms_of(range(len(weights))), "sum", tuple(weights))
    return problem


def assert_optimum(problem, weights, **options):
    solutions = sorted(all_solutions(problem), key=lambda each: cost_of(weights, each))
    result = audited(minimising(problem, weights), solutions[:40], "first", search="lp", **options)
    expected = ("optimum", cost_of(weights, solutions[0])) if solutions else ("unsat", None)
    assert (result.status, result.objective) == expected, (problem, options)
    return result


def integer_program(rows, limits, values):
    problem = Problem()
    for x in range(len(rows[0])):
        problem.add_variable(f"x{x}", domain(values))
    for row, limit in zip(rows, limits, strict=True):
        terms = terms_of(range(len(row)))
        problem.constraints.append(Sum(terms, tuple(row), Condition("le", limit)))
    return problem


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_no_row_of_a_constraint_excludes_a_solution(name):
    draw = Draw(f"relax {name}")
    for round_ in range(ROUNDS // 2):
        problem = draw.begin(plain=round_ % 3 != 0)
        problem.constraints.append(CONSTRAINTS[name](draw))
        weights = [draw.randint(-5, 5) for _ in problem.variables]
        assert_optimum(problem, weights, **FORMS[round_ % 4])


@pytest.mark.parametrize("scale", [1, 10**4, 10**9, 10**15])
def test_cuts_and_proofs_are_exact_where_floats_are_not(scale):
    draw = Draw(scale)

    def numbers():
        return [draw.randint(-4, 9) * scale + draw.randint(-1, 1) for _ in range(5)]

    for round_ in range(ROUNDS):
        rows = [numbers() for _ in range(4)]
        limits = [cost_of(row, draw.choices([0, 1], k=5)) - draw.randint(0, 1) for row in rows]
        problem = integer_program(rows, limits, [-1, 0, 1, 3])
        assert_optimum(problem, [-c for c in numbers()], **FORMS[round_ % 4])


@pytest.mark.parametrize("seed", range(ROUNDS // 6))
def test_knapsacks_have_the_optimum_of_highs_and_need_fewer_failures(seed):
    random = np.random.default_rng(seed)
    rows = random.integers(1, 60, (3, 11))
    limits, weights = rows.sum(axis=1), -rows.sum(axis=0) - random.integers(0, 60, 11)
    peer = milp(
        weights, constraints=LinearConstraint(rows, ub=limits), bounds=(0, 2), integrality=1
    )
    problem = minimising(
        integer_program(rows.tolist(), limits.tolist(), range(3)), weights.tolist()
    )
    relaxed, plain = (audited(problem, [], "first", search=name) for name in ("lp", "lcg"))
    assert relaxed.objective == plain.objective == round(peer.fun)
    assert relaxed.stats["lp_pivots"] > 0 and 3 * relaxed.failures < plain.failures


def assignment_problem(prices, sizes, capacity):
    """Jobs go to machines, which have to be opened. The last variables tell which are."""
    problem, (jobs, machines) = Problem(), prices.shape
    choices = [Var(problem.add_variable(f"x{i}", domain(range(machines)))) for i in range(jobs)]
    paid = [Var(problem.add_variable(f"c{i}", domain(prices[i].tolist()))) for i in range(jobs)]
    opened = tuple(Var(problem.add_variable(f"o{k}", domain([0, 1]))) for k in range(machines))
    for choice, price, row in zip(choices, paid, prices.tolist(), strict=True):
        problem.constraints.append(Element(tuple(row), choice, Condition("eq", price)))
        problem.constraints.append(Element(opened, choice, Condition("eq", 1)))
    for k in range(machines):
        tests = tuple(call("eq", choice, k) for choice in choices)
        problem.constraints.append(Sum(tests, tuple(sizes.tolist()), Condition("le", capacity)))
    return problem


@pytest.mark.parametrize("seed", range(ROUNDS // 6))
def test_assignments_have_the_optimum_of_highs_and_no_row_for_a_test(seed):
    random, jobs, machines, rent = np.random.default_rng(seed), 12, 18, 40
    prices, sizes = random.integers(1, 60, (jobs, machines)), random.integers(5, 25, jobs)
    blocks = [
        [np.kron(np.eye(jobs), np.ones(machines)), np.zeros((jobs, machines))],
        [np.kron(sizes, np.eye(machines)), -50 * np.eye(machines)],
    ]
    ends = [1] * jobs + [-np.inf] * machines, [1] * jobs + [0] * machines
    costs, rows = [*prices.flat, *[rent] * machines], LinearConstraint(np.block(blocks), *ends)
    peer = milp(costs, constraints=rows, bounds=(0, 1), integrality=1)
    weights = [0] * jobs + [1] * jobs + [rent] * machines
    problem = minimising(assignment_problem(prices, sizes, 50), weights)
    result = audited(problem, [], "first", search="lp", lp_cut_rounds=0, **FORMS[3])
    assert (result.status, result.objective) == ("optimum", round(peer.fun))
    assert result.stats["lp_rows"] == jobs + machines + jobs * machines


def test_it_searches_between_its_best_solution_and_the_relaxation():
    random = np.random.default_rng(0)
    problem = assignment_problem(random.integers(1, 60, (12, 8)), random.integers(5, 25, 12), 50)
    minimising(problem, [0] * 12 + [1] * 12 + [40] * 8)
    result = audited(problem, [], "first", search="lp", **FORMS[3])
    assert result.stats["lp_neighbourhoods"] > 0
    assert result.objective == audited(problem, [], "first", **FORMS[3]).objective


@pytest.mark.parametrize("seed", range(ROUNDS // 4))
def test_subtour_cuts_keep_the_shortest_tour(seed):
    """Two clusters of towns, which the rows alone tour apart. Odd seeds may leave towns out."""
    draw, count, problem = Draw(seed), 7, Problem()
    towns = [(draw.randint(0, 9) + 90 * (i % 2), draw.randint(0, 9)) for i in range(count)]
    lengths = [[round(math.dist(a, b)) or 25 for b in towns] for a in towns]
    for i in range(count):
        problem.add_variable(f"next{i}", domain(j for j in range(count) if j != i or seed % 2))
    for i, row in enumerate(lengths):
        leg = problem.add_variable(f"leg{i}", domain(row))
        problem.constraints.append(Element(tuple(row), Var(i), Condition("eq", Var(leg))))
    problem.constraints.append(circuit := Circuit(terms_of(range(count))))
    weights = [0] * count + [1] * count
    tours = [
        [*order, *(lengths[i][j] for i, j in enumerate(order))]
        for order in permutations(range(count))
        if circuit.holds(order) and (seed % 2 or all(i != j for i, j in enumerate(order)))
    ]
    tours.sort(key=lambda tour: cost_of(weights, tour))
    result = audited(minimising(problem, weights), tours[:40], "first", search="lp")
    assert (result.status, result.objective) == ("optimum", cost_of(weights, tours[0]))
    assert result.failures < 20


def test_it_counts_and_refutes_without_an_objective():
    draw = Draw("count")
    for _ in range(ROUNDS // 2):
        rows = [[draw.randint(-5, 5) for _ in range(5)] for _ in range(6)]
        problem = integer_program(rows, [draw.randint(-3, 6) for _ in rows], range(-1, 3))
        solutions = all_solutions(problem)
        assert audited(problem, solutions[:40], search="lp").solutions == len(solutions)
        assert cspsolve.solve(problem, search="lp").status == ("sat" if solutions else "unsat")
