"""Kernels as plain Python give what compiled ones give."""

import dataclasses
import itertools
import math
import runpy
import traceback

import numpy as np
import pytest

import cspsolve
from cspsolve.jit import Bytes, Floats, Int32Rows, Int32s, Ints, State, ints, kernel, zeros
from cspsolve.jit.plain.switch import traceback_of
from cspsolve.options.options import OPTIONS, Options
from cspsolve.problem.constraints.terms import terms_of
from cspsolve.problem.objective import Objective
from cspsolve.search import portfolio
from cspsolve.search.annealing import walk
from tests.solver.global_cases import CONSTRAINTS, Draw
from tests.solver.mixed_models import mixed_model
from tests.solver.problems import generate
from tests.support import DATA, preset

INTEGERS = [0, 1, -1, 2, -7, 63, 70, 2**53 + 1, 2**62 + 12345, 2**63 - 1, -(2**63) + 1]
FLOATS = [0.0, 1.1, -2.5, 0.5, 1e300, math.inf, -math.inf, math.nan]
BINARY = generate("rb", 1, arity=2, variables=6, domain=4, constraints=11, tightness=0.35)
TERNARY = generate("rb", 1, arity=3, variables=5, domain=3, constraints=6, tightness=0.4)
WIDE = generate("rb", 1, arity=2, variables=3, domain=70, constraints=3, tightness=0.97)


@kernel
def with_integers(a: int, b: int, out: Ints) -> None:
    out[0], out[1], out[2], out[3], out[4] = a + b, a - b, a * b, a // b, a % b
    out[5], out[6], out[7], out[8] = a << (b & 63), a >> (b & 63), ~a ^ b, abs(-a) | b
    out[9], out[10] = (a * 0x9E3779B97F4A7C15) >> 7, (a & 0xFFFFFFFFFFFFFFFF) >> 7
    out[11], out[12] = (np.uint64(a) * np.uint64(b)) >> 60, np.uint64(a) % np.uint64(b)
    out[13], out[14], out[15] = np.int32(a), ~(a < b), a**3 // 5
    a *= b
    out[16] = a // 3
    out[16] <<= 9
    out[17] = out[16] // 3


@kernel
def with_floats(a: float, b: float, out: Floats) -> None:
    out[0], out[1], out[2], out[3], out[4] = a / b, a**b, a**7, a * b, int(b > 0) / int(a > 0)
    out[5], out[6], out[7] = math.log(a), math.sqrt(a), math.exp(a)


@pytest.mark.parametrize(
    ("function", "numbers"), [(with_integers, INTEGERS), (with_floats, FLOATS)]
)
def test_arithmetic_is_the_machines(function, numbers):
    for a, b in itertools.product(numbers, repeat=2):
        compiled, plain = zeros(18, type(a)), zeros(18, type(a))
        function(a, b, compiled)
        with cspsolve.debugging():
            function(a, b, plain)
        np.testing.assert_array_equal(plain, compiled, f"{a}, {b}")


class Base(State):
    @kernel
    def number(self):
        return 1


class Heir(Base):
    @kernel
    def number(self):
        return 2


class Holder(State):
    inner: Base
    narrow: Int32s
    tiny: Bytes
    rows: Int32Rows
    whole: int

    def __init__(self):
        self.inner, self.narrow, self.tiny = Heir(), zeros(3, np.int32), zeros(1, np.uint8)
        self.rows = zeros((2, 2), np.int32)

    @kernel
    def store(self, number: int) -> int:
        self.narrow[1:99] = number
        self.tiny[0] -= 1
        self.rows[1][0] = self.rows[0, 1] = number >> 1
        self.whole = number / 7
        return self.narrow[2] * self.tiny[0] + self.inner.number()


def test_fields_narrow_and_calls_follow_the_declared_class():
    def outcome():
        holder = Holder()
        result = holder.store(2**31 + 2**40)
        return result, holder.whole, holder.narrow.tolist(), holder.rows.tolist()

    compiled = outcome()
    with cspsolve.debugging():
        assert outcome() == compiled


@kernel
def last_of(items):
    print(f"looking at {items}")
    return items[-1] + 1


def test_print_works_and_a_traceback_ends_at_the_users_line(capsys):
    with cspsolve.debugging(), pytest.raises(IndexError, match="no negative indexes") as caught:
        last_of(ints([4, 5]))
    assert capsys.readouterr().out == "looking at [4 5]\n"
    assert "last_of" in [frame.name for frame in traceback.extract_tb(caught.tb)]
    assert traceback_of(caught.value).split("\n")[2].strip() == "return items[-1] + 1"


def test_a_reloaded_module_runs_its_new_text(tmp_path):
    for body, expected in (("a + 1", 4), ("a * 100", 300)):
        (tmp_path / "m.py").write_text(f"@kernel\ndef f(a): return {body}\n")
        function = runpy.run_path(tmp_path / "m.py", {"kernel": kernel})["f"]
        with cspsolve.debugging():
            assert function(3) == expected
        assert function(3) == expected


def assert_alike(problem, **options):
    def outcome():
        try:
            fields = dataclasses.asdict(cspsolve.solve(problem, **options))
        except cspsolve.Unsupported as error:
            return str(error)
        return {name: value for name, value in fields.items() if not name.endswith("_time")}

    compiled = outcome()
    with cspsolve.debugging():
        assert outcome() == compiled, options
    return compiled


@pytest.mark.parametrize(
    ("option", "value"),
    [
        (option, value)
        for option in ("search", "table", "binary", "variable", "value", "branching", "preprocess")
        for value in OPTIONS[option].values
    ],
)
def test_every_algorithm_counts_alike(option, value):
    assert_alike(TERNARY if option == "table" else BINARY, seed=3, **{option: value})


def test_restarts_wide_domains_and_systems_count_alike():
    assert_alike(BINARY, goal="all", **preset("fast") | {"restart_base": 1})
    assert_alike(WIDE, **preset("fast"))
    assert_alike(cspsolve.read(DATA / "formats" / "systems.json"), goal="all")


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_every_constraint_counts_alike(name):
    draw = Draw(name)
    for _ in range(3):
        problem = draw.begin(plain=True)
        problem.constraints.append(CONSTRAINTS[name](draw))
        assert_alike(problem)
    if cspsolve.solve(problem, goal="all").solutions < 100:  # more would be slow
        assert_alike(problem, goal="all", search="lcg")


@pytest.mark.parametrize("search", ["lcg", "lns", "portfolio"])
def test_optimising_with_learning_counts_alike(search, monkeypatch):
    monkeypatch.setattr(portfolio, "TURN", 2000)
    monkeypatch.setattr(portfolio, "BUILDING", 0)
    options = Options.merge(preset("best"), {"search": search, "wide_above": 3, "lcg_nogoods": 2})
    for seed in range(3):
        assert_alike(mixed_model(seed), **options.as_dict())


def test_annealing_counts_alike(monkeypatch):
    monkeypatch.setattr(walk, "EPOCH", 500)
    problem = generate("rb", 1, arity=2, variables=12, domain=4, constraints=30, tightness=0.25)
    assert assert_alike(problem, search="anneal")["stats"]["anneal_moves"] > 20


def test_every_neighbourhood_counts_alike():
    problem = generate("rb", 1, arity=2, variables=8, domain=4, constraints=9, tightness=0.3)
    problem = dataclasses.replace(problem, objective=Objective(False, terms_of(range(8))))
    for name in OPTIONS["neighbourhood"].values:
        assert assert_alike(problem, search="lns", neighbourhood=name)["stats"]["neighbourhoods"]
