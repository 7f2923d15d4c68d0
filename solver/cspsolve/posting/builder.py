"""Collects variables and propagators until they are a network."""

from __future__ import annotations

import copy
from collections import Counter, abc, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import singledispatch
from typing import Any, TypeVar

import numpy as np

from cspsolve.engine.algorithm import create
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE
from cspsolve.engine.intervals import MOST_HOLES
from cspsolve.engine.network import Network
from cspsolve.engine.propagator import Propagator
from cspsolve.engine.stats import Stats
from cspsolve.engine.wiring import Wiring
from cspsolve.errors import Unsupported
from cspsolve.jit import int32s
from cspsolve.jit.copying import Image
from cspsolve.layouts.arcs import BinaryConstraint
from cspsolve.layouts.bit_matrices import BitMatrices
from cspsolve.options.kinds import BINARY_ALGORITHMS
from cspsolve.options.options import Options
from cspsolve.posting.domain_forms import refuse_too_many, widest_listed
from cspsolve.posting.relation_forms import Forms, Reduced, Relational
from cspsolve.posting.variable_store import VariableStore
from cspsolve.problem.expression import Expression
from cspsolve.problem.expression_ranges import Range
from cspsolve.problem.problem import Constraint, Problem, Values
from cspsolve.propagators.arithmetic.choice_cycles import Choice, ChoiceCutter
from cspsolve.propagators.arithmetic.cost_bounds import CostBound
from cspsolve.propagators.arithmetic.cycles import COST, CycleCutter, Inequality
from cspsolve.propagators.arithmetic.mapping import Mapping
from cspsolve.propagators.arithmetic.sums import ShortEquation

Made = TypeVar("Made")


@singledispatch
def post(constraint: object, builder: Builder) -> None:
    """Each kind of constraint registers here how it becomes propagators."""
    raise Unsupported(f"no propagator takes a constraint of type {type(constraint).__name__}")


class Builder(VariableStore):
    """With `testing`, tables and expressions are only tested, as plain backtracking wants."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        stats: Stats,
        forms: Forms | None = None,
        testing: bool = False,
    ) -> None:
        self.options, self.stats = options, stats
        self.hides_decompositions = testing or options.method.needs_whole_constraints
        self.testing = testing
        declared = [variable.values for variable in problem.variables]
        super().__init__(declared, forms or Forms(), widest_listed(declared, options))
        self.inequalities: list[Inequality] = []
        """Those between wide variables, whose cycles are watched for."""
        self.choices: list[Choice] = []
        self.cost: CostBound | None = None
        self.wiring = Wiring()
        self.contradictory = not all(map(len, self.domains))
        self.in_decomposition = False
        self.binary: defaultdict[str, list[BinaryConstraint]] = defaultdict(list)
        self.tuples_tabulated = 0
        self.vector_words = 0
        self.relations: list[Relational] = []
        """Those that became tables or bit matrices."""
        self.ranges: dict[Expression, Range] = {}
        self._consulted: set[str] = set()
        self._made: dict[Hashable, Any] = {}

    def choice(self, option: str) -> Any:
        """One in which the searches of a run may differ, or `learns`."""
        self._consulted.add(option)
        return _choice_in(self.options, option)

    def serves(self, options: Options) -> bool:
        """Whether another search of the run would have posted the same."""
        return all(_choice_in(options, name) == self.choice(name) for name in self._consulted)

    def image(self) -> Image:
        """Of its propagators, none of which may have run. Raises `CannotCopy`."""
        return Image(self.wiring.propagators, [self.forms])

    def copy(self, options: Options, image: Image | None = None) -> Builder:
        """For such a search. With no image the two share their propagators."""
        other = copy.copy(self)
        for name, items in vars(self).items():
            if isinstance(items, list | dict | set):
                setattr(other, name, items.copy())
        other.binary.update({name: group.copy() for name, group in self.binary.items()})
        other.options, other.wiring = options, self.wiring.copy(image)
        return other

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """For what constraints share, such as the variable that stands for a term."""
        made = self._made.get(key, self)  # a deep term is slow to hash
        if made is self:
            made = self._made[key] = make()
        return made  # type: ignore[no-any-return]

    def made(self, key: Hashable) -> Any:
        """What `once` has made under that key, or None."""
        return self._made.get(key)

    def post_all(self, constraints: Iterable[Constraint | Reduced]) -> None:
        if all(map(len, self.domains)):
            for constraint in constraints:
                post(constraint, self)

    def post_piece(self, constraint: Constraint) -> None:
        """Post a piece of a decomposition, to which `table` and `binary` do not apply."""
        outer, self.in_decomposition = self.in_decomposition, True
        try:
            post(constraint, self)
        finally:
            self.in_decomposition = outer

    def new_listed(self, values: Values) -> int:
        x = self.new_variable(values)
        self.listed(x)
        return x

    def make(self, kind: type[Propagator], *arguments: Any) -> Any:
        """For a class that an option may choose, and so may have parameters and counters."""
        return create(kind, self.options, self.stats, *arguments)

    def add(self, propagator: Propagator) -> None:
        self.admit(propagator)
        self.wiring.add(propagator)

    def admit(self, propagator: Propagator) -> None:
        """Give its variables the forms that it takes."""
        if not (self.uses_intervals or self.views):
            return
        scope = dict.fromkeys(np.asarray(propagator.scope).tolist())
        if self.views.keys().isdisjoint(scope) and (
            propagator.takes_wide or not any(map(self.is_wide, scope))
        ):
            return
        bases = list(map(self.base_of, scope))
        if propagator.takes_wide and len(set(bases)) == len(bases):
            return
        repeated = Counter(bases) - Counter(set(bases))
        for x in scope:
            if not propagator.takes_wide:
                self.listed(x)
            takes_view = propagator.takes_wide or propagator.takes_views
            # Two views of one variable would change each other behind its back.
            if x in self.views and not (takes_view and self.base_of(x) not in repeated):
                self._separate(x)

    def _separate(self, x: int) -> None:
        """The view becomes a variable, which a propagator keeps equal."""
        base, scale, offset = self.views.pop(x)
        if self.is_wide(base) or self.is_wide(x):
            self.add(ShortEquation({x: 1, base: -scale}, offset, has_wide=True))
            self.note_sum({x: 1, base: -scale}, (offset, offset))
        else:
            count = len(self.domains[x])
            self.add(Mapping(base, x, int32s(np.arange(count)[:: 1 if scale > 0 else -1]), count))

    def note_sum(
        self,
        coefficients: abc.Mapping[int, int],
        span: tuple[int | None, int | None],
        guard: int = NONE,
        wanted: int = 0,
    ) -> None:
        """Some propagator holds the sum within the span, whenever `guard` is `wanted`."""
        if not self.uses_intervals or sum(map(self.is_wide, coefficients)) < 2:
            return
        for sign, end in zip((-1, 1), span, strict=True):
            if end is not None:
                terms = {x: sign * c for x, c in coefficients.items()}
                row = self._on_bases(Inequality(terms, sign * end, guard, wanted))
                if row and sum(map(self.is_wide, row.coefficients)) > 1:
                    self.inequalities.append(row)

    def note_cost(
        self, coefficients: abc.Mapping[int, int], constant: int, cost: CostBound
    ) -> None:
        """The sum and the constant are held to the limit of `cost`."""
        row = self._on_bases(Inequality(coefficients, -constant, COST))
        if row and sum(map(self.is_wide, row.coefficients)) > 1:
            spread = sum(abs(c) * self.spread(x) for x, c in row.coefficients.items())
            if spread < 2**62 - 1:  # the bound, with a limit added, may be as large again
                self.inequalities.append(row._replace(wanted=row.bound))
                self.cost = cost

    def note_choice(self, head: int, alternatives: Iterable[Inequality]) -> None:
        """Some propagator holds one of the inequalities, which all limit one side of `head`."""
        if not self.is_wide(head := self.base_of(head)):
            return
        rows = []
        for alternative in alternatives:
            row = self._on_bases(alternative)
            if not row or len(row.coefficients) < 2:  # then it may not limit that side
                return
            rows.append(row)
        if any(sum(map(self.is_wide, row.coefficients)) > 1 for row in rows):
            self.choices.append(Choice(head, rows))

    def _on_bases(self, row: Inequality) -> Inequality | None:
        """With no view among its terms. None if it might overflow."""
        terms: Counter[int] = Counter()
        bound = row.bound
        for x, c in row.coefficients.items():
            base, scale, offset = self.views.get(x, (x, 1, 0))
            terms[base] += c * scale
            bound -= c * offset
        if sum(abs(c) * self.spread(x) for x, c in terms.items()) + abs(bound) >= 2**63:
            return None
        return row._replace(coefficients={x: c for x, c in terms.items() if c}, bound=bound)

    def spread(self, x: int) -> int:
        return max(self.ends(x)[1], 0) - min(self.ends(x)[0], 0)

    def add_together(self, first: Propagator, *others: Propagator) -> None:
        """Propagators of one scope, which count as one constraint."""
        self.add(first)
        for other in others:
            self.admit(other)
            other.constraint = first.constraint
            self.wiring.add_part(other, 0, list(map(int, other.scope)), other.wake_sizes())

    def add_binary(self, algorithm: str, x: int, y: int, matrices: BitMatrices) -> None:
        for variable in self.views.keys() & {x, y}:
            self._separate(variable)
        number = self.wiring.add_constraint((x, y))
        self.binary[algorithm].append(BinaryConstraint(number, x, y, matrices))

    def finish(self, counters: Counters, most_holes: int = MOST_HOLES) -> Network:
        declared = self.declared()
        if self.uses_intervals:
            refuse_too_many([values for values in declared if isinstance(values, np.ndarray)])
        if self.inequalities:
            moving = {x for row in self.inequalities for x in row.coefficients if self.is_wide(x)}
            watched = sorted(moving), self.inequalities, len(self.domains)
            cutter = ChoiceCutter(*watched, self.choices) if self.choices else CycleCutter(*watched)
            cutter.cost = self.cost or cutter.cost
            self.wiring.add_part(cutter, 0, sorted(moving), cutter.wake_sizes())
        # `vector` finds a domain's words from these, and only a listed variable has its own.
        sizes = [len(values) if isinstance(values, np.ndarray) else 0 for values in declared]
        for algorithm, constraints in self.binary.items():
            propagator = self.make(
                BINARY_ALGORITHMS[algorithm], self.forms.arcs(sizes, constraints)
            )
            sources = {
                x for constraint in constraints for x in (constraint.first, constraint.second)
            }
            for y in sorted(sources):
                self.wiring.add_part(propagator, y, [y], [propagator.wake_size(y)], first=True)
        network = Network(declared, self.wiring, counters, self.options.bound_events, most_holes)
        network.contradictory |= self.contradictory
        return network


def _choice_in(options: Options, option: str) -> Any:
    return options.method.learns if option == "learns" else options[option]
