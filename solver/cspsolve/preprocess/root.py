"""Everything before the first branch."""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cspsolve.engine.algorithm import attach_so_far, create
from cspsolve.engine.domains import Domains
from cspsolve.engine.gap import Gap
from cspsolve.engine.network import Network
from cspsolve.engine.run import Run
from cspsolve.engine.snapshot import Snapshot
from cspsolve.errors import InputError
from cspsolve.jit import Trail, zeros
from cspsolve.options.kinds import PREPROCESSORS
from cspsolve.options.options import Options
from cspsolve.posting import Builder
from cspsolve.posting.blueprints import Blueprints
from cspsolve.posting.relation_forms import Forms, Reduced
from cspsolve.preprocess.preprocessor import Preprocessor
from cspsolve.preprocess.simplification import Simplified, simplify
from cspsolve.preprocess.table_shrinking import shrink_tables
from cspsolve.problem.problem import Constraint


class Contradiction(Exception):
    """Propagation at the root has shown that there is no solution."""


class Root:
    """What a search method starts from: the problem, and what preprocessing leaves of it."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.goal, self.seed = run, run.problem, run.goal, run.seed
        self.counters, self.variable_count = run.counters, len(run.problem.variables)
        self.check_time: Callable[[], None] = run.check_time
        self.drive = run.drive
        self.options, self.forms, self.gap = run.options, Forms(), Gap(run)
        self.trail: Trail | None = None
        """That of the domains that were propagated last."""
        self.blueprints: Blueprints | None = None
        """If several searches will each want a network."""

    def under(self, options: Options) -> "Root":
        """For a further search of the same run, which shares what has been prepared."""
        other = copy.copy(self)
        other.options, other.simplified = options, self.simplified
        return other

    @property
    def counts_only(self) -> bool:
        """Whether the number of solutions will do, once one of them has been shown."""
        return self.goal == "all" and self.run.on_solution is None

    def network(self) -> Network:
        """All the propagators, at their fixpoint. It ends the run if there is a contradiction."""
        phase = self.run.phase
        network = self.finish(self.builder())
        self.propagate(network)
        self.run.enter(phase)
        return network

    def solution(self, domains: Domains) -> list[int]:
        """The smallest value that each of the problem's variables has left."""
        assignment = zeros(self.variable_count)
        domains.write_minimums(assignment)
        return assignment.tolist()  # type: ignore[no-any-return]

    @cached_property
    def preprocessor(self) -> Preprocessor | None:
        kind = PREPROCESSORS.get(self.run.options.preprocess)
        if kind and kind.check_unit:
            self.run.count(check_unit=kind.check_unit)
        return kind and create(kind, self.run.options, self.counters.stats, self)

    @cached_property
    def constraints(self) -> Sequence[Constraint | Reduced]:
        if self.preprocessor and type(self.preprocessor).shrink is not Preprocessor.shrink:
            attach_so_far(self.preprocessor, Trail())  # until there are domains
            return shrink_tables(self.preprocessor, self.run, self.forms)
        return self.simplified.problem.constraints

    @cached_property
    def simplified(self) -> Simplified:
        return simplify(self.problem) if self.run.options.simplify else Simplified(self.problem, {})

    def builder(self, testing: bool = False) -> Builder:
        constraints = self.constraints
        self.run.enter("build")
        if self.blueprints:
            return self.blueprints.builder(self.options, self._empty_builder)
        builder = self._empty_builder(testing)
        builder.post_all(constraints)
        return builder

    def _empty_builder(self, testing: bool = False) -> Builder:
        problem, leaders = self.simplified
        builder = Builder(problem, self.options, self.counters.stats, self.forms, testing)
        builder.merge(leaders)
        return builder

    def finish(self, builder: Builder) -> Network:
        network = builder.finish(self.counters)
        if not builder.testing:
            self.run.count("revisions", check_unit=network.check_unit)
        return network

    def propagate(self, network: Network) -> None:
        """Enforce GAC, and what the preprocessor adds to it, for good."""
        self.run.enter("preprocess")
        self.settle(network.domains, network.propagate_root() and self._probe(network))

    def settle(self, domains: Domains, consistent: bool) -> None:
        """Count what has been removed, and make it permanent."""
        self.trail = domains.trail
        domains.trail.forget()
        left = np.asarray(domains.sizes)[np.asarray(domains.base)[: self.variable_count]]
        declared = sum(len(variable.values) for variable in self.problem.variables)
        self.counters.values_removed = min(declared - sum(left.tolist()), 2**63 - 1)
        self.run.count("values_removed")
        if self.blueprints and not self.blueprints.left:
            self.blueprints.left = Snapshot(domains)
        if not consistent:
            raise Contradiction

    def _probe(self, network: Network) -> bool:
        if self.preprocessor is None:
            return True
        attach_so_far(self.preprocessor, network.domains.trail)
        consistent = self.preprocessor.probe(network)
        if not isinstance(consistent, bool | np.bool_):
            raise InputError(f"probe must return True or False, not {consistent!r}")
        changed = network.domains.changed
        return bool(consistent) and (changed.head == changed.tail or network.propagate())
