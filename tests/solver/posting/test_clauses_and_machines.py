"""What `simplify` recognises: clauses on tests of one variable, disjunctions and machines."""

from itertools import combinations

import pytest

import cspsolve
from cspsolve.posting import task_orders
from cspsolve.preprocess.simplification import simplify
from cspsolve.problem.constraints.all_different import AllDifferent
from cspsolve.problem.constraints.counting import Sum
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.packing import Cumulative, NoOverlap
from cspsolve.problem.constraints.terms import Condition, terms_of
from cspsolve.problem.expression import Var, call
from cspsolve.problem.problem import Problem, domain
from tests.solver.global_cases import Draw
from tests.solver.search.test_learning import FORMS, MODERN, assert_explained
from tests.support import ROUNDS


def problem_over(domains):
    problem = Problem()
    for x, values in enumerate(domains):
        problem.add_variable(f"x{x}", domain(values))
    return problem


def formula(draw, problem, depth):
    x, y = draw.sample(range(len(problem.variables)), 2)
    if depth == 0:
        v = int(draw.choice(problem.variables[x].values))
        tests = [call(operator, Var(x), v) for operator in ("eq", "ne", "le", "gt")]
        return draw.choice(
            [*tests, Var(x), call("in", Var(x), v, v + 2), call("lt", Var(x), Var(y))]
        )
    operator = draw.choice(["or", "and", "imp", "not"])
    count = {"imp": 2, "not": 1}.get(operator, draw.randint(2, 4))
    return call(operator, *(formula(draw, problem, draw.randrange(depth)) for _ in range(count)))


def test_clauses_keep_their_solutions_and_explain_themselves():
    draw = Draw("clauses")
    for round_ in range(3 * ROUNDS):
        sizes = draw.sample([2, 2, draw.randint(2, 4), draw.choice([3, 7, 70, 130])], 4)
        problem = problem_over(range(low := draw.choice([0, 0, -1]), low + size) for size in sizes)
        terms = tuple(formula(draw, problem, 2) for _ in range(3))
        problem.constraints += [
            Intension.of(terms[0]),
            Intension.of(call("eq", Var(sizes.index(2)), terms[1])),
            Sum(terms, (1, 2, 1), Condition(draw.choice(["le", "ge"]), 2)),
        ][round_ % 3 :][:2]
        assert_explained(problem, draw, **FORMS[3 - (round_ % 8 == 0)])


def apart(x, y, a, b):
    ways = (call("le", call("add", Var(s), n), Var(t)) for s, t, n in ((x, y, a), (y, x, b)))
    return Intension.of(call("or", *ways))


def test_orders_and_implied_machines_keep_the_solutions(monkeypatch):
    monkeypatch.setattr(task_orders, "SHORTEST_HORIZON", 0)
    draw, kinds = Draw("machines"), set()
    for round_ in range(ROUNDS):
        problem = problem_over(range(draw.randint(0, 1), 7) for _ in range(4))
        longest = 1 + round_ % 2
        for x, y in combinations(range(4), 2):
            if draw.random() < 0.9:
                pair = draw.sample([x, y], 2)
                problem.constraints.append(apart(*pair, *draw.choices([1, longest, longest], k=2)))
        lengths, heights = (tuple(draw.choices(own, k=4)) for own in ([0, 1, longest], [0, 2, 3]))
        problem.constraints.append(
            Cumulative(terms_of(range(4)), lengths, heights, Condition("le", 4))
        )
        kinds |= set(map(type, simplify(problem).problem.constraints))
        assert_explained(problem, draw, **FORMS[1 + round_ % 3])
    assert {AllDifferent, NoOverlap} <= kinds


@pytest.mark.parametrize("length", [1, 3])
def test_a_machine_that_is_written_in_pairs_is_seen_to_be_overloaded(length):
    problem = problem_over([range(11 * length)] * 12)
    problem.constraints = [apart(x, y, length, length) for x, y in combinations(range(12), 2)]
    result = cspsolve.solve(problem, timeout=60, **MODERN)
    assert (result.status, result.nodes) == ("unsat", 0)
