"""Wide variables, views and leaps: against brute force where all is small, and at full size."""

import itertools
import random

import pytest

import cspsolve
from cspsolve.checking.brute_force import all_solutions
from cspsolve.errors import Unsupported
from cspsolve.formats.reading import parse
from cspsolve.formats.xcsp3.writer import write_xcsp3
from cspsolve.jit import ints
from cspsolve.layouts.expression_program import Program, fits_machine_words
from cspsolve.layouts.interval_program import IntervalProgram
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import Var, call, evaluate
from cspsolve.problem.problem import Problem, domain
from cspsolve.propagators.arithmetic import cycles
from tests.solver.global_cases import CONSTRAINTS, Draw
from tests.support import ROUNDS, preset

BEST = preset("best")
ALL_WIDE = BEST | {"wide_above": 2, "split_above": 1}


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_constraint_keeps_exactly_its_solutions(name):
    draw = Draw(f"wide {name}")
    for round_ in range(ROUNDS * (8 if name == "intension" else 1)):
        problem = draw.begin(plain=round_ % 3 == 0)
        problem.constraints.append(CONSTRAINTS[name](draw))
        expected = len(all_solutions(problem))
        for options in (ALL_WIDE, ALL_WIDE | {"wide_above": 3}, BEST):
            result = cspsolve.solve(problem, goal="all", **options)
            assert result.solutions == expected, (problem, options)


def test_optima_are_those_of_brute_force():
    draw = Draw("wide optima")
    for _ in range(6 * ROUNDS):
        problem = draw.begin()
        problem.constraints += [CONSTRAINTS[draw.choice(list(CONSTRAINTS))](draw)]
        problem.objective = objective = draw.objective()
        defined = [
            s
            for s in all_solutions(problem)
            if all(evaluate(term, s) is not None for term in objective.weighted_terms)
        ]
        best = (min if objective.minimise else max)(map(objective.value, defined), default=None)
        for options in (ALL_WIDE, BEST):
            result = cspsolve.solve(problem, **options)
            assert (result.status, result.objective) == ("optimum" if defined else "unsat", best)


def test_an_expression_on_ranges_excludes_no_solution():
    draw, refuted = Draw("intervals"), 0
    for _ in range(40 * ROUNDS):
        draw.begin(count=3)
        template = CONSTRAINTS["intension"](draw).template
        lows = [draw.randint(-6, 6) for _ in range(3)]
        box = [range(low, low + draw.choice([1, 1, 2, 5])) for low in lows]
        if fits_machine_words(template, box):
            program = IntervalProgram(Program(template))
            if not program.may_hold(ints(lows), ints([side[-1] for side in box])):
                refuted += 1
                assert not any(evaluate(template, v) for v in itertools.product(*box)), template
    assert refuted > 4 * ROUNDS


def test_cutting_cycles_loses_no_solution(monkeypatch):
    rng, tight = random.Random(0), []
    monkeypatch.setattr(cycles.CycleCutter, "__init__", _eager(cycles.CycleCutter.__init__, tight))
    for _ in range(6 * ROUNDS):
        problem = Problem()
        for x in range(3):
            problem.add_variable(f"x{x}", domain(range(-9, 10)))
        for _ in range(rng.randint(2, 4)):
            terms = [call("mul", rng.choice([-3, -2, -1, -1, 1, 1, 2]), Var(x)) for x in range(3)]
            total = call("add", *rng.sample(terms, rng.choice([2, 2, 3])))
            test = call(rng.choice(["le", "le", "eq", "ne"]), total, rng.randint(-2, 2))
            guarded = call("or", test, call("gt", Var(rng.randrange(3)), 5))
            problem.constraints.append(Intension.of(rng.choice([test, test, guarded])))
        result = cspsolve.solve(problem, goal="all", **ALL_WIDE)
        assert result.solutions == len(all_solutions(problem)), problem
    assert sum(cutter.clock > 0 for cutter in tight) > ROUNDS


def test_cutting_cycles_through_choices_and_the_cost_loses_no_solution(monkeypatch):
    rng, made = random.Random(0), []
    monkeypatch.setattr(cycles.CycleCutter, "__init__", _eager(cycles.CycleCutter.__init__, made))
    for _ in range(4 * ROUNDS):
        parts = [rng.choice(["eq(m,max(x,y))", "eq(m,min(x,add(y,1)))", ELEMENT]), "in(z,set(0,1))"]
        for _ in range(rng.randint(1, 3)):
            a, b = rng.sample("xym", 2)
            a = rng.choice([a, a, a, f"mul(2,{a})", f"neg({a})", f"add({a},z)"])
            parts.append(f"le(add({a},{rng.randint(-1, 2)}),{b})")
        values = rng.choice(["-3..4", "-4 -3 0..2 5 6"])
        problem = instance(";".join(parts), "min sub(m,x)", values)
        costs = list(map(problem.objective.value, all_solutions(problem)))
        assert cspsolve.solve(problem, **ALL_WIDE).objective == min(costs, default=None), parts
        assert cspsolve.solve(problem, goal="all", **ALL_WIDE).solutions == len(costs), parts
    assert sum(any(getattr(cutter, "moves", ())) for cutter in made) > 0


@pytest.mark.parametrize(
    ("constraints", "objective", "optimum"),
    [
        ("lt(x,m);lt(y,m);eq(m,max(x,y))", "max m", None),
        ("gt(x,m);gt(y,m);eq(m,min(x,y))", "max m", None),
        ("lt(x,m);lt(y,m);le(z,5000);eq(m,max(x,y,z))", "max m", 5000),
        ("lt(x,m);lt(y,m);{element}", "max m", None),
        ("le(add(x,7),y);le(add(y,7),m)", "min sub(m,x)", 14),
    ],
)
def test_a_cycle_through_a_choice_or_the_cost_is_not_walked(constraints, objective, optimum):
    result = cspsolve.solve(
        instance(constraints.format(element=ELEMENT), objective, top=10**7), **BEST
    )
    assert (result.status, result.objective) == ("optimum" if optimum else "unsat", optimum)
    assert result.revisions < 10**5


def _eager(construct, made):
    """So that the first call looks for cycles, while the domains are still whole."""

    def eager(self, *arguments):
        construct(self, *arguments)
        self.calls = 2**40
        made.append(self)

    return eager


def instance(constraints, objective="", values="0..{0}", top=10**9):
    declared = "".join(f'<var id="{name}"> {values.format(top)} </var>' for name in "xyzm")
    body = "".join(
        part if part.startswith("<") else f"<intension> {part} </intension>"
        for part in constraints.format(top).split(";")
    )
    goal = objective and "<objectives> <{0}imize> {1} </{0}imize> </objectives>".format(
        *objective.split()
    )
    text = f"""<instance format="XCSP3" type="{"COP" if goal else "CSP"}">
    <variables> {declared} </variables> <constraints> {body} </constraints> {goal} </instance>"""
    return parse(text.encode(), "wide.xml")


TASKS = "<noOverlap> <origins> x y z </origins> <lengths> 3600 7200 5400 </lengths> </noOverlap>"
LOAD = """<cumulative> <origins> x y z </origins> <lengths> 3600 7200 5400 </lengths>
<heights> 1 1 1 </heights> <condition> (le,2) </condition> </cumulative>"""
ENDS = "le(add(x,3600),m);le(add(y,7200),m);le(add(z,5400),m)"
TABLE = "<extension> <list> x y </list> <{0}> (0,0)(0,1)(7,99999)(123456,*) </{0}> </extension>"
UNARY = "<extension> <list> x </list> <supports> 5 90..99999 </supports> </extension>"
ONE_AT_TOP = """<count> <list> x y z </list> <values> {0} </values>
<condition> (eq,1) </condition> </count>"""
TWO_VALUES = "<nValues> <list> x y z </list> <condition> (eq,2) </condition> </nValues>"
ELEMENT = "<element> <list> x y </list> <index> z </index> <value> m </value> </element>"


@pytest.mark.parametrize("top", [10**6, 10**9, 10**15])
@pytest.mark.parametrize(
    ("constraints", "objective", "optimum"),
    [
        ("lt(x,y)", "max x", lambda top: top - 1),
        ("le(x,y);le(add(x,y),{0})", "max x", lambda top: top // 2),
        ("eq(y,add(x,7));ge(x,123456)", "min y", lambda top: 123463),
        ("eq(add(mul(3,x),mul(5,y)),{0})", "max add(x,y)", lambda top: (top - 10) // 3 + 2),
        ("eq(mod(x,1000),7);eq(y,div(x,10))", "max y", lambda top: top // 10 - 100),
        ("gt(dist(x,y),div({0},2));le(x,y)", "max x", lambda top: top // 2 - 1),
        ("eq(m,min(x,y));le(add(x,y),{0})", "max m", lambda top: top // 2),
        ("<allDifferent> x y z m </allDifferent>", "max add(x,y,z,m)", lambda top: 4 * top - 6),
        (f"{TASKS};{ENDS}", "min m", lambda top: 16200),
        (f"{LOAD};{ENDS}", "min m", lambda top: 9000),
        (TABLE.format("supports"), "max add(x,y)", lambda top: top + 123456),
        (TABLE.format("conflicts"), "min add(mul(9,x),y)", lambda top: 2),
        (f"{ELEMENT};lt(x,500000);lt(y,700000)", "max m", lambda top: 699999),
        (f"{UNARY};gt(x,5)", "min x", lambda top: 90),
        (ONE_AT_TOP, "max add(x,y,z)", lambda top: 3 * top - 2),
        (TWO_VALUES, "min add(x,y,z)", lambda top: 1),
    ],
)
def test_the_work_of_optimising_does_not_grow_with_the_range(constraints, objective, optimum, top):
    result = cspsolve.solve(instance(constraints, objective, top=top), timeout=30, **BEST)
    assert (result.status, result.objective) == ("optimum", optimum(top))
    assert result.revisions < 100_000


@pytest.mark.parametrize(
    "constraints",
    [
        "lt(x,y);lt(y,x)",
        "lt(x,y);le(y,z);le(z,m);le(m,x)",
        "lt(add(x,y),add(z,m));lt(add(z,m),add(x,y))",
        "le(add(x,z),y);le(y,x);gt(z,0)",
        "lt(mul(2,x),mul(3,y));lt(mul(3,y),mul(2,x))",
        "eq(mul(2,x),add(mul(2,y),1))",
        "eq(add(mul(2,x),z),add(mul(2,y),1));eq(z,0)",
        "eq(x,mul(2,y));eq(x,add(mul(2,z),1))",
        "le(x,y);le(y,x);ne(x,y)",
        "or(lt(x,y),lt(x,z));le(y,x);le(z,x)",
        "eq(m,max(x,y));lt(m,x)",
        "<ordered> <list> x y z </list> <operator> lt </operator> </ordered>;eq(x,z)",
        "<allEqual> x y z </allEqual>;lt(x,z)",
        f"{ELEMENT};lt(x,m);gt(y,m)",
        f"{TASKS};le(x,y);lt(y,add(x,3600))",
    ],
)
def test_a_cycle_is_refuted_at_once(constraints):
    result = cspsolve.solve(instance(constraints), timeout=30, **BEST)
    assert result.status == "unsat" and result.revisions < 100_000


def test_values_reach_62_bits_and_an_overflow_is_refused():
    top = 2**62 - 1
    result = cspsolve.solve(instance("lt(x,y)", "max x", top=top), **BEST)
    assert (result.status, result.objective) == ("optimum", top - 1)
    with pytest.raises(Unsupported, match="bits"):
        cspsolve.solve(instance("eq(mul(x,y),z)", top=top), **BEST)


def test_declared_gaps_are_exact_and_are_written_as_ranges():
    problem = instance("gt(x,5);lt(x,y);lt(y,{0})", "min y", "0..5 500000000..{0}")
    assert "0..5 500000000..1000000000" in write_xcsp3(problem)
    for options in (BEST, preset("fast")):
        assert cspsolve.solve(problem, **options).objective == 500000001


def test_an_algorithm_that_needs_the_values_has_them_listed_or_is_refused():
    result = cspsolve.solve(instance("lt(x,y)", top=5000), **BEST | {"value": "random"})
    assert result.status == "sat"
    with pytest.raises(Unsupported, match="value = random needs every domain listed"):
        cspsolve.solve(instance("lt(x,y)"), value="random")


def test_a_model_may_have_wide_variables():
    model = cspsolve.Model()
    x, y = model.variables("x", 2, range(-(10**12), 10**12))
    model.add(x + y == 10, x - y == 10**11)
    assert cspsolve.solve(model, **BEST).solution["x[0]"] == 5 * 10**10 + 5


@pytest.mark.parametrize(("operator", "optimum"), [("add", 18), ("sub", 0)])
def test_terms_that_share_a_variable_each_count(operator, optimum):
    both = f"{operator}(mul(x,y),mul(y,x))"
    for constraints, objective in (("ge(z,0)", f"max {both}"), (f"eq(z,{both})", "max z")):
        problem = instance(f"le(x,3);le(y,3);{constraints}", objective, top=10**6)
        assert cspsolve.solve(problem, timeout=3, **BEST).objective == optimum


def test_a_view_of_many_values_does_not_shift_the_words_of_later_variables():
    table = "<extension> <list> z m </list> <supports> (0,1)(1,2)(2,3) </supports> </extension>"
    problem = instance(f"eq(x,y);{table}", top=200)
    assert cspsolve.solve(problem, goal="all", **BEST | {"binary": "vector"}).solutions == 201 * 3
