"""Annealing: its sheet against the definitions of the constraints, and then its answers."""

from itertools import product

import numpy as np
import pytest

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from cspsolve.engine.run import OutOfTime
from cspsolve.jit import ints
from cspsolve.problem.constraints.all_different import AllDifferent
from cspsolve.problem.constraints.counting import Sum
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.constraints.terms import Condition, terms_of
from cspsolve.problem.expression import Var, call
from cspsolve.problem.expression_ranges import LARGEST
from cspsolve.problem.objective import Objective
from cspsolve.problem.problem import Problem, domain
from cspsolve.search import portfolio
from cspsolve.search.annealing import cells, formulas, quantities
from cspsolve.search.annealing.claims import claims_of
from cspsolve.search.annealing.sheet import VALUE
from cspsolve.search.annealing.tightening import tightest
from cspsolve.search.annealing.walk import Walk
from cspsolve.search.annealing.writing import Writer
from tests.solver.global_cases import CONSTRAINTS, Draw
from tests.solver.mixed_models import mixed_model
from tests.support import ROUNDS, preset


def walk_on(problem):
    writer = Writer(problem, [variable.values for variable in problem.variables])
    for _ in writer.write():
        pass
    return writer, Walk(writer, 0)


def cell_values(walk):
    return np.asarray(walk.sheet.cells)[:, VALUE].tolist()


def solutions_of_the_sheet(problem):
    writer, walk = walk_on(problem)
    for free in product(*(problem.variables[x].values.tolist() for x in writer.free.values())):
        walk.start_at(ints(free))
        if walk.sheet.violations == 0:
            yield tuple(writer.assignment(cell_values(walk)))


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_a_sheet_has_no_penalty_exactly_at_the_solutions(name, monkeypatch):
    draw, compared = Draw(f"sheet {name}"), 0
    for round_ in range(ROUNDS * (4 if name == "intension" else 1)):
        for module, limit in (formulas, "FEW_TUPLES"), (quantities, "MOST_LOOKED_UP"):
            monkeypatch.setattr(module, limit, 256 * (round_ % 2))
        problem = draw.begin(plain=round_ % 3 == 0, count=draw.randint(2, 5))
        problem.constraints.append(CONSTRAINTS[name](draw))
        try:
            found = set(solutions_of_the_sheet(problem))
        except cspsolve.Unsupported:
            assert name in ("logic", "reified")
            continue
        used = sorted(problem.used_variables())
        expected = set(map(tuple, all_solutions(problem)))
        assert found <= expected, problem
        may_be_undefined = any(f"'{word}'" in repr(problem) for word in ("div", "mod", "pow"))
        claims = list(claims_of(problem.constraints[0]))
        is_tightened = any(tightest(claims, None, [v.values for v in problem.variables]))
        assert may_be_undefined or bool(found) == bool(expected), problem
        if not (may_be_undefined or is_tightened):
            compared += 1
            shown = [{tuple(s[x] for x in used) for s in own} for own in (found, expected)]
            assert shown[0] == shown[1], problem
    assert compared


def test_moves_keep_the_sheet_as_working_it_out_afresh_would():
    taken = 0
    for seed in range(4 * ROUNDS):
        problem = mixed_model(seed)
        try:
            writer, walk = walk_on(problem)
        except cspsolve.Unsupported:
            continue
        walk.start_at(ints([0] * len(writer.free)))
        for _ in range(3 * bool(writer.free)):
            walk.advance(walk.sheet.work + 30_000, -LARGEST)
            values, violations = cell_values(walk), walk.sheet.violations
            listed = set(np.asarray(walk.sheet.violated.items)[: walk.sheet.listed])
            walk.start_at(ints([values[c] for c in writer.free]))
            assert (values, violations) == (cell_values(walk), walk.sheet.violations), seed
            assert listed == set(np.asarray(walk.sheet.violated.items)[:violations]), seed
            if not violations:
                solution = writer.assignment(values)
                assert all(c.holds(solution) for c in problem.constraints), seed
                sign = 1 if problem.objective.minimise else -1
                assert values[writer.cost] == sign * problem.objective.value(solution), seed
        taken += walk.taken
    assert taken


def assignment_problem(size):
    """The cheapest permutation is the reversal, which the first values are far from."""
    problem = Problem()
    for x in range(size):
        problem.add_variable(f"x{x}", domain(range(size)))
    problem.constraints.append(AllDifferent(tuple(range(size))))
    problem.objective = Objective(True, terms_of(range(size)), "sum", tuple(range(size)))
    return problem


def test_annealing_finds_the_optimum_and_does_not_claim_it():
    problem, best = assignment_problem(30), sum(k * (29 - k) for k in range(30))

    def stop_at_best(solution):
        if problem.objective.value(list(solution.values())) == best:
            raise OutOfTime

    result = cspsolve.solve(problem, search="anneal", timeout=60, on_solution=stop_at_best)
    assert (result.status, result.objective, result.bound) == ("timeout", best, None)
    assert result.verified and result.stats["anneal_steps"] > 0


def test_annealing_solves_a_magic_square():
    problem, rows = Problem(), np.arange(36).reshape(6, 6)
    for x in range(36):
        problem.add_variable(f"x{x}", domain(range(1, 37)))
    problem.constraints.append(AllDifferent(tuple(range(36))))
    for line in (*rows.tolist(), *rows.T.tolist()):
        problem.constraints.append(Sum(terms_of(line), (1,) * 6, Condition("eq", 111)))
    result = cspsolve.solve(problem, search="anneal", timeout=60)
    assert (result.status, result.verified) == ("sat", True)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        (call("add", call("mul", 2**60, Var(0)), Var(1)), "52 bits"),
        (call("abs", call("add", Var(0), Var(1), 2**61)), "52 bits"),
    ],
)
def test_annealing_says_what_it_cannot_take(term, cause, monkeypatch):
    monkeypatch.setattr(formulas, "FEW_TUPLES", 0)
    problem = assignment_problem(3)
    problem.constraints.append(Intension.of(call("ne", term, Var(2))))
    with pytest.raises(cspsolve.Unsupported, match=cause):
        cspsolve.solve(problem, search="anneal", timeout=5)


def test_what_annealing_cannot_take_is_refused_alone_and_left_out_of_a_portfolio(monkeypatch):
    monkeypatch.setattr(cells, "MOST_INPUTS", 5)
    monkeypatch.setattr(portfolio, "TURN", 2000)
    monkeypatch.setattr(portfolio, "BUILDING", 0)
    with pytest.raises(cspsolve.Unsupported, match="anneal cannot take a problem whose formulas"):
        cspsolve.solve(assignment_problem(7), search="anneal")
    result = cspsolve.solve(assignment_problem(7), **preset("best") | {"objective_leaps": False})
    assert (result.status, result.objective, result.stats["anneal_moves"]) == ("optimum", 35, 0)
