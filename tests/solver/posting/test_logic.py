"""Reification, logic and hybrid tables: against brute force, and on wide domains."""

import itertools

import pytest

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from cspsolve.checking.propagator_harness import Case, exercise
from cspsolve.engine.propagator import Promise
from cspsolve.formats.reading import parse
from cspsolve.formats.xcsp3.writer import write_xcsp3
from cspsolve.posting import logic
from cspsolve.problem.constraints.expression_forms import as_expression
from cspsolve.problem.expression import evaluate
from tests.solver.global_cases import CONSTRAINTS, SIMPLE, Draw, reified
from tests.solver.posting.test_wide_domains import ALL_WIDE, BEST, TASKS, instance
from tests.support import ROUNDS


@pytest.mark.parametrize("name", sorted(SIMPLE.keys() - {"regular", "circuit"}))
def test_a_constraint_and_its_expression_agree(name):
    draw = Draw(f"expression {name}")
    for _ in range(ROUNDS):
        problem = draw.begin(count=3)
        constraint = SIMPLE[name](draw)
        expression = as_expression(constraint)
        for values in itertools.product(*(v.values.tolist() for v in problem.variables)):
            assert evaluate(expression, values) == constraint.holds(values), (constraint, values)


@pytest.mark.parametrize("name", SIMPLE)
def test_any_constraint_can_be_reified(name, monkeypatch):
    draw = Draw(f"reified {name}")
    for round_ in range(ROUNDS // 4):
        monkeypatch.setattr(logic, "LONGEST_NEGATED", [40, 0][round_ % 2])
        problem = draw.begin(plain=draw.random() < 0.5, count=draw.randint(3, 4))
        way = ["by", "from", "to"][round_ % 3]
        problem.constraints.append(reified(draw, SIMPLE[name](draw), way))
        assert exercise(Case(problem, promise=Promise.CHECK), draw, 20) is None
        expected = len(all_solutions(problem))
        for options in ({}, ALL_WIDE, {"search": draw.choice(["fc", "bt"])}):
            result = cspsolve.solve(problem, goal="all", **options)
            assert result.solutions == expected, (problem, options)


@pytest.mark.parametrize("name", ["logic", "reified", "hybrid-1", "hybrid-2", "allEqual-lists"])
def test_what_is_written_keeps_its_solutions(name):
    draw = Draw(f"written {name}")
    for _ in range(ROUNDS):
        problem = draw.begin(count=3)
        problem.constraints.append(CONSTRAINTS[name](draw))
        assert all_solutions(parse(write_xcsp3(problem).encode(), "w")) == all_solutions(problem)


def test_a_global_prunes_once_its_flag_is_true():
    """Matching refutes it at the root, which no test of pairs can."""
    different = '<allDifferent reifiedBy="m"> x y z </allDifferent>;eq(m,1)'
    assert cspsolve.solve(instance(different, top=1), goal="propagate").status == "unsat"


def hybrid(rows, tag="supports"):
    return f'<extension type="hybrid-2"> <list> x y z </list> <{tag}> {rows} </{tag}> </extension>'


DIFFERENT = "<allDifferent> x y z </allDifferent>"
SMALL_SUM = "<sum> <list> x y </list> <condition> (le,500000) </condition> </sum>"
CLIMBING = """<regular> <list> x y </list> <transitions> (a,≤77777,b)(b,∁5..{0},c) </transitions>
<start> a </start> <final> c </final> </regular>"""


@pytest.mark.parametrize("top", [10**6, 10**9])
@pytest.mark.parametrize(
    ("constraints", "objective", "optimum"),
    [
        (hybrid("(≤99999,5..70000,*)(7,≥500000,≠3)"), "max x", lambda top: 99999),
        (hybrid("(*,c0+2,﹥c1)(≠c2,﹤c0-1,≤5)"), "max y", lambda top: top - 1),
        (hybrid("(≥c1,*,*)(﹥c1,*,*)") + ";lt(x,y)", "max x", lambda top: None),
        (hybrid("(*,*,c0+c1)") + ";eq(x,y)", "max x", lambda top: top // 2),
        (hybrid("(≤400000,*,*)", "conflicts"), "min x", lambda top: 400001),
        (f"<not> {DIFFERENT} </not>;gt(y,500000);gt(z,y)", "min x", lambda top: 500001),
        (f"<not> {SMALL_SUM} </not>;le(y,7)", "min x", lambda top: 499994),
        (f"<or> {SMALL_SUM} {TASKS} </or>;eq(x,y)", "max x", lambda top: 250000),
        (f"<xor> {SMALL_SUM} {DIFFERENT} </xor>", "max add(x,y,z)", lambda top: 3 * top - 3),
        (CLIMBING, "max add(x,y)", lambda top: 77781),
        (f"<not> {CLIMBING} </not>;eq(y,0)", "min x", lambda top: 77778),
    ],
)
def test_the_work_does_not_grow_with_the_range(constraints, objective, optimum, top):
    result = cspsolve.solve(instance(constraints, objective, top=top), timeout=3, **BEST)
    status = "unsat" if optimum(top) is None else "optimum"
    assert (result.status, result.objective) == (status, optimum(top))
    assert result.revisions < 100_000
