"""The rows that each kind of propagator implies. Any other kind adds none."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import singledispatch
from itertools import product

import numpy as np

from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.propagator import Propagator
from cspsolve.layouts.linear_forms import range_test
from cspsolve.posting import Builder
from cspsolve.posting.relation_forms import Relational
from cspsolve.problem.constraints.intension import Intension
from cspsolve.problem.expression import Var
from cspsolve.problem.formulas import is_always_defined
from cspsolve.problem.problem import Values
from cspsolve.propagators.arithmetic.linear import LinearSum
from cspsolve.propagators.arithmetic.mapping import Mapping
from cspsolve.propagators.arithmetic.product import Product
from cspsolve.propagators.arithmetic.sums import ShortEquation, SumOutside, SumReified, SumWithin
from cspsolve.propagators.globals.channel import Inverse
from cspsolve.propagators.globals.circuit import SingleCycle
from cspsolve.propagators.globals.clause import ReifiedClause, UnitClause
from cspsolve.propagators.globals.count import WeightedCount
from cspsolve.propagators.globals.different_values import DifferentValues
from cspsolve.propagators.globals.element import Selection
from cspsolve.propagators.globals.extremum import Maximum
from cspsolve.propagators.globals.layered_graph import LayeredGraph
from cspsolve.propagators.globals.target import Target
from cspsolve.search.linear.boxes import Exclusions, Side, cover
from cspsolve.search.linear.definitions import Definitions
from cspsolve.search.linear.program import ONE, Form, Full, Program, combined
from cspsolve.search.linear.subtours import Arcs

FEW_VALUES = 32  # of a variable that is worth encoding for one constraint's sake
MOST_TUPLES = 2**14
MOST_SELECTED = 16
CLAUSAL = (0, 1), (-1, 0), (-1, 1)  # ranges on which a conditional row is as tight as a clause
MOST_EDGES = 20_000
COVERING = 20  # effort, for a box


class Relaxer(Program):
    def __init__(self, domains: Domains, builder: Builder) -> None:
        super().__init__(domains)
        self.builder, self.exclusions = builder, Exclusions(self)
        self.covers: dict[Hashable, list[list[list[int]]]] = {}
        self.circuits: list[Arcs] = []
        self.definitions = Definitions(self)
        self.function_counts: Counter[int] = Counter()

    def relax_all(self) -> Iterator[None]:
        """It pauses after each constraint, and the domains must not change meanwhile.

        Sums come first, since the rest may not fit, and functions last, to see what is encoded.
        """
        propagators = self.builder.wiring.propagators
        with suppress(Full):
            for propagator in sorted(propagators, key=lambda each: not hasattr(each, "sum")):
                if not _is_function(propagator):
                    relax(propagator, self)
                    yield
            for source in self.builder.relations:
                _relax_relation(source, self)
                yield
            self.exclusions.finish()
            functions = list(filter(_is_function, propagators))
            self.function_counts.update(self.base(_argument(each)) for each in functions)
            for propagator in functions:
                relax(propagator, self)
                yield
        self.link()
        self.definitions.apply()

    def meet(self, result: Form, target: Target, above: bool = True, below: bool = True) -> None:
        if target.variable != NONE:
            result = combined((1, result), (-1, self.value(target.variable)))
        self.hold(result, target.low if above else None, target.high if below else None)

    def sum_of(self, total: LinearSum) -> Form:
        """In an order that does not tell whether the propagator has run."""
        return self.total(dict(sorted(total.coefficients().items())))

    def by_value(self, x: int) -> dict[int, Form]:
        return {self.live(x)[a]: test for a, test in self.tests(x).items()}


@singledispatch
def relax(propagator: object, lp: Relaxer) -> None:
    pass


def _listed(numbers: object) -> list[int]:
    return np.asarray(numbers).tolist()  # type: ignore[no-any-return]


@relax.register
def _sum(total: SumWithin | ShortEquation, lp: Relaxer) -> None:
    lp.hold(lp.sum_of(total.sum), total.low, total.high)


@relax.register
def _sum_outside(total: SumOutside, lp: Relaxer) -> None:
    _outside({ONE: 1}, lp.sum_of(total.sum), total.low, total.high, lp)


@relax.register
def _reified_sum(total: SumReified, lp: Relaxer) -> None:
    form, tests = lp.sum_of(total.sum), lp.by_value(int(total.scope[0]))
    lp.hold_if(tests.get(total.inside, {}), form, total.low, total.high)
    _outside(tests.get(1 - total.inside, {}), form, total.low, total.high, lp)


def _outside(test: Form, form: Form, low: int, high: int, lp: Relaxer) -> None:
    least, most = lp.reach(form)
    if low <= least:
        lp.hold_if(test, form, high + 1, None)
    elif high >= most:
        lp.hold_if(test, form, None, low - 1)


@relax.register
def _clause(clause: UnitClause, lp: Relaxer) -> None:
    if falsehoods := _falsehoods(clause, lp):
        lp.exclusions.forbid(falsehoods)


@relax.register
def _reified_clause(clause: ReifiedClause, lp: Relaxer) -> None:
    flag, truth = clause.flag, clause.truth
    if _is_function(clause):
        ((x, mask),) = clause.literals.items()
        images = [truth if mask >> a & 1 else 1 - truth for a in range(clause.sizes[0])]
        _function(x, flag, np.array(images), lp)
    elif falsehoods := _falsehoods(clause, lp):
        lp.exclusions.forbid([(flag, frozenset([truth])), *falsehoods])
        for x, side in falsehoods:
            lp.exclusions.forbid(
                [(flag, frozenset([1 - truth])), (x, frozenset(lp.live(x)) - side)]
            )


def _falsehoods(clause: UnitClause, lp: Relaxer) -> list[Side]:
    """Where each literal is false. Nothing if a variable has too many values to encode."""
    literals = clause.literals.items()
    if not all(lp.is_encodable(x, 2 * FEW_VALUES) or lp.is_encoded(x) for x, _ in literals):
        return []
    return [(x, frozenset([a for a in lp.live(x) if not mask >> a & 1])) for x, mask in literals]


def _is_function(propagator: object) -> bool:
    """Of one variable."""
    is_test = isinstance(propagator, ReifiedClause) and len(propagator.literals) == 1
    return is_test or isinstance(propagator, Mapping)


def _argument(function: Propagator) -> int:
    if isinstance(function, ReifiedClause):
        return next(iter(function.literals))
    return int(function.scope[0])


@relax.register
def _mapping(mapping: Mapping, lp: Relaxer) -> None:
    x, y = _listed(mapping.scope)
    _function(x, y, np.asarray(mapping.images), lp)


def _function(x: int, y: int, images: Values, lp: Relaxer) -> None:
    if lp.size(y) == 1:
        return
    indexes = lp.domains.live_indexes(x)
    results = lp.builder.listed(y)[images[indexes]].tolist()
    # For a single function, the hull is as tight as a column for each value.
    is_alone = lp.function_counts[lp.base(x)] == 1 and lp.size(x) > 2 and not lp.is_encoded(y)
    if not lp.is_encoded(x) and (is_alone or not lp.is_encodable(x, FEW_VALUES)):
        _hull(x, y, list(zip(lp.domains.live_values(x).tolist(), results, strict=True)), lp)
    elif lp.is_encoded(y):
        for b, test in lp.tests(y).items():
            sources = frozenset(indexes[images[indexes] == b].tolist())
            lp.hold(combined((1, test), (-1, lp.among(x, sources))), 0, 0)
    else:
        usual = max(set(results), key=results.count)
        rises = lp.weighted(x, zip(indexes.tolist(), (v - usual for v in results), strict=True))
        lp.definitions.equate(lp.value(y), combined((1, rises), (usual, {ONE: 1})))


def _hull(x: int, y: int, points: Sequence[tuple[int, int]], lp: Relaxer) -> None:
    """The edges of the convex hull of a function's graph (Andrew, 1979)."""
    for chain in (points, points[::-1]):
        corners: list[tuple[int, int]] = []
        for u, v in chain:
            while len(corners) > 1:
                (a, b), (c, d) = corners[-2:]
                if (c - a) * (v - b) > (d - b) * (u - a):
                    break
                corners.pop()
            corners.append((u, v))
        step = len(corners) // FEW_VALUES + 1
        for (a, b), (c, d) in zip(corners[::step], corners[1::step], strict=False):
            divisor = math.gcd(c - a, d - b)
            run, rise = (c - a) // divisor, (d - b) // divisor
            lp.hold(combined((run, lp.value(y)), (-rise, lp.value(x))), run * b - rise * a, None)


@relax.register
def _product(propagator: Product, lp: Relaxer) -> None:
    """McCormick (1976): the distances of the factors from their bounds have a known sign."""
    x, y, z = map(lp.value, _listed(propagator.scope))
    for (i, a), (j, b) in product(enumerate(lp.reach(x)), enumerate(lp.reach(y))):
        form = combined((1, z), (-b, x), (-a, y), (a * b, {ONE: 1}))
        lp.hold(form, *((0, None) if i == j else (None, 0)))


@relax.register
def _maximum(maximum: Maximum, lp: Relaxer) -> None:
    sign, scope = maximum.sign, _listed(maximum.scope)[: maximum.count]
    for x in scope:
        lp.meet(lp.value(x), maximum.target, above=sign < 0, below=sign > 0)
    ends = [lp.reach(lp.value(x))[sign < 0] for x in scope]
    constant = sign * max(sign * end for end in ends) - sum(ends)
    beyond = combined((constant, {ONE: 1}), *((1, lp.value(x)) for x in scope))
    lp.meet(beyond, maximum.target, above=sign > 0, below=sign < 0)


@relax.register
def _selection(selection: Selection, lp: Relaxer) -> None:
    if not lp.is_encodable(selection.index):
        return
    tests, result = lp.tests(selection.index), lp.value(selection.result)
    options = {a: lp.value(int(selection.selected[a])) for a in tests}
    for side, limits in enumerate([(0, None), (None, 0)]):
        ends = {a: lp.reach(form)[side] for a, form in options.items()}
        if len(set(ends.values())) > 1:
            lp.hold(
                combined((1, result), (-1, lp.weighted(selection.index, ends.items()))), *limits
            )
    for a, form in options.items():
        difference = combined((1, result), (-1, form))
        if len(options) <= MOST_SELECTED or lp.reach(difference) in CLAUSAL:
            lp.hold_if(tests[a], difference, 0, 0)


@relax.register
def _count(count: WeightedCount, lp: Relaxer) -> None:
    terms = list(zip(_listed(count.scope), _listed(count.weights), strict=False))
    if all(lp.is_encodable(x) for x, _ in terms):
        sides = (count.counted.indexes(i, lp.live(x)) for i, (x, _) in enumerate(terms))
        parts = ((c, lp.among(x, side)) for (x, c), side in zip(terms, sides, strict=True))
        lp.meet(combined(*parts), count.target)


@relax.register
def _different(different: DifferentValues, lp: Relaxer) -> None:
    scope, excepted = _listed(different.scope), _listed(different.excepted)
    if all(map(lp.is_encodable, scope)):
        takers = defaultdict(list)
        for x in scope:
            for v, test in lp.by_value(x).items():
                takers[v].append((1, test))
        is_permutation = len(takers) == len(scope) and not excepted
        for v in sorted(takers.keys() - excepted):
            lp.hold(combined(*takers[v]), int(is_permutation), 1)


@relax.register
def _inverse(inverse: Inverse, lp: Relaxer) -> None:
    scope = _listed(inverse.scope)
    if all(map(lp.is_encodable, scope)):
        second = list(map(lp.by_value, scope[inverse.count :]))
        for i, x in enumerate(scope[: inverse.count], inverse.first_start):
            for v, test in lp.by_value(x).items():
                if 0 <= (j := v - inverse.second_start) < len(second):
                    lp.hold(combined((1, test), (-1, second[j].get(i, {}))), None, 0)


@relax.register
def _cycle(cycle: SingleCycle, lp: Relaxer) -> None:
    scope = _listed(cycle.scope)
    if all(map(lp.is_encodable, scope)):
        lp.circuits.append(dict(enumerate(map(lp.by_value, scope), cycle.start)))


@relax.register
def _path(graph: LayeredGraph, lp: Relaxer) -> None:
    """One unit flows from the start, along the edges of the values that are taken."""
    scope, edges = _listed(graph.scope), np.asarray(graph.layers.edges)
    if len(edges) > MOST_EDGES or not all(map(lp.is_encodable, scope)):
        return
    balances: defaultdict[int, Form] = defaultdict(dict, {0: {ONE: 1}})
    for i, x in enumerate(scope):
        carried = {a: dict(test) for a, test in lp.tests(x).items()}
        for source, a, target in edges[graph.layers.start[i] : graph.layers.start[i + 1]].tolist():
            if a in carried:
                flow = lp.new_column(0, 1)
                carried[a][flow] = balances[source][flow] = -1
                if i + 1 < len(scope):
                    balances[target][flow] = 1
        for form in carried.values():
            lp.hold(form, 0, 0)
    for form in balances.values():
        lp.hold(form, 0, 0)


def _relax_relation(source: Relational, lp: Relaxer) -> None:
    scope = list(dict.fromkeys(source.scope))
    sizes = list(map(lp.size, scope))
    if sum(size > 1 for size in sizes) < 2:
        return
    if isinstance(source, Intension) and sizes != [2, 2] and _relax_if_linear(source, lp):
        return
    declared = list(map(lp.builder.listed, scope))
    if math.prod(map(len, declared)) > MOST_TUPLES or len(scope) > 14:
        return
    live = [tuple(lp.live(x)) for x in scope]
    key = lp.builder.forms.table(source, declared), *live
    if key not in lp.covers:
        forbidden = ~lp.builder.forms.dense(source, declared)[np.ix_(*live)]
        lp.covers[key] = cover(forbidden, sum(sizes))
        lp.effort += COVERING * (1 + len(lp.covers[key]))
    for box in lp.covers[key] if all(map(lp.is_encodable, scope)) else ():
        sides = zip(scope, live, box, strict=True)
        lp.exclusions.forbid(
            [
                (x, frozenset([own[k] for k in side]))
                for x, own, side in sides
                if len(side) < len(own)
            ]
        )


def _relax_if_linear(source: Intension, lp: Relaxer) -> bool:
    test = range_test(source.template)
    if not (test and test.inside and is_always_defined(source.template)):
        return False
    terms = {source.scope[v.number]: c for v, c in test.atoms.items() if isinstance(v, Var)}
    if len(terms) == len(test.atoms):
        lp.hold(lp.total(terms), test.low, test.high)
    return len(terms) == len(test.atoms)
