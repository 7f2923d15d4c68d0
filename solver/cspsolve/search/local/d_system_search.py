"""What the incomplete methods start from: the whole problem as one D-system."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from cspsolve.engine.bits import positions_in
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.random import Random
from cspsolve.jit import Floats, Ints, kernel, zeros
from cspsolve.layouts.compressed_rows import CompressedRows
from cspsolve.options.parameters import parameter
from cspsolve.preprocess.root import Contradiction, Root
from cspsolve.search.decomposition.box_unions import Pieces, refuse_objective
from cspsolve.search.local.d_matrix import Matrix
from cspsolve.search.local.one_d_system import Conversion, Row
from cspsolve.search.local.unit_propagation import UnitPropagation
from cspsolve.search.search_method import GaveUp, SearchMethod, Solutions

PAUSED, SOLVED, GAVE_UP = range(3)
LOWEST = -math.inf


class DSystemSearch(SearchMethod):
    """A subclass has a kernel `advance`, and leaves its solution in `indexes`."""

    uses = ("preprocess",)

    tries: int = parameter(
        "The moves or repairs after which a local search gives up", 100_000, least=0
    )

    units: UnitPropagation
    matrix: Matrix
    domains: Domains
    random: Random
    tries_left: int
    indexes: Ints
    frequency: Floats  # by literal: how often it is in its column, plus a fraction to break ties

    def __init__(self, root: Root) -> None:
        super().__init__(root)
        refuse_objective(root.run)
        self.units = _as_d_system(root)
        self.matrix, self.domains = self.units.matrix, self.units.matrix.domains
        self.random = Random(root.seed, root.run.options.search)
        self.tries_left = self.tries
        self.indexes = zeros(self.matrix.variable_count)
        self.frequency = zeros(self.matrix.literal_count, float)

    def start(self) -> None:
        raise NotImplementedError

    def advance(self, steps: int) -> int:
        raise NotImplementedError

    def search(self) -> Solutions:
        self.start()
        if self.root.drive(self.advance) == GAVE_UP:
            raise GaveUp(f"no solution in {self.tries:,} tries")
        chosen = zip(self.root.problem.variables, self.indexes, strict=False)  # selectors come last
        yield [int(variable.values[a]) for variable, a in chosen]
        return None

    def box(self) -> dict[int, frozenset[int]]:
        """Around the solution found: values for each variable, of which any choice is one too."""
        self.domains.trail.undo(0)
        box = {}
        for x, variable in enumerate(self.root.problem.variables):
            words = zeros(self.domains.width(x))
            self.matrix.widen(x, int(self.indexes[x]), words)
            box[x] = frozenset(variable.values[positions_in(words)].tolist())
        return box

    @kernel
    def count_column(self, x: int) -> None:
        matrix = self.matrix
        for a in matrix.domains.live(x):
            count = 0
            for k in matrix.column(x):
                count += matrix.rows.holds(k, a)
            self.frequency[matrix.literal(x, a)] = count + self.random.fraction() / 2

    @kernel
    def most_frequent(self, x: int, but: int) -> int:
        """Of the values left. None of those strictly dominates it."""
        chosen, best = but, LOWEST
        for a in self.matrix.domains.live(x):
            if a != but and self.frequency[self.matrix.literal(x, a)] > best:
                chosen, best = a, self.frequency[self.matrix.literal(x, a)]
        return chosen


def _as_d_system(root: Root) -> UnitPropagation:
    """After propagation at the root."""
    narrowed: list[Row] = []
    if root.preprocessor:
        network = root.builder().finish(Counters())  # its checks are only a part of the work
        root.propagate(network)
        narrowed += _narrowed(network.domains, root.variable_count)
    root.run.enter("build")
    if not all(len(variable.values) for variable in root.problem.variables):
        raise Contradiction
    conversion = Conversion(Pieces(root))
    rows = CompressedRows(itertools.chain(narrowed, conversion.rows()), conversion.domains)
    units = UnitPropagation(Matrix(rows, Domains(conversion.domains)))
    root.run.enter("preprocess")
    root.settle(units.matrix.domains, units.propagate_root())
    return units


def _narrowed(domains: Domains, count: int) -> Iterator[Row]:
    """What preprocessing has left of each domain, as rows with one component."""
    for x in range(count):
        if domains.sizes[x] < domains.declared_sizes[x]:
            words = np.asarray(domains.words[domains.start[x] : domains.start[x + 1]])
            yield {x: int.from_bytes(words.tobytes(), "little")}
