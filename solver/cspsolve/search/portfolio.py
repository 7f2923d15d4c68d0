"""Several searches that take turns on one core, and pass on their solutions and bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from cspsolve.engine.algorithm import attach_so_far, create
from cspsolve.engine.network import Network
from cspsolve.jit import Trail
from cspsolve.options.options import Options
from cspsolve.posting.blueprints import Blueprints
from cspsolve.preprocess.root import Root
from cspsolve.search.annealing.cells import TooLarge
from cspsolve.search.exhaustive import Exhaustive
from cspsolve.search.search_method import SearchMethod, Solutions
from cspsolve.search.tree.tree_search import Mac
from cspsolve.search.turns import TakesTurns

TURN = 8_000_000  # of work: some tens of milliseconds
BUILDING = 3000  # work, for each constraint and variable
FADING, REWARD = 0.85, 5
NOTABLE = 40  # a rise of the floor counts if it closes one part in so many of the gap
PATIENCE, STALE = 20 * TURN, 0.3  # work in vain before a share shrinks, and what is left of it
ON_TABLES = 0.12  # what is left there of the shares of learning and of other orders

LCG = {
    "search": "lcg",
    "variable": "activity",
    "restarts": "luby",
    "restart_base": 100,
    "phase_saving": True,
    "no_overlap": "pairwise",
    "cardinality": "counts",
    "bin_packing": "loads",
}
LNS = LCG | {"search": "lns", "lcg_split_above": 256}
LP = LCG | {"search": "lp", "lcg_split_above": 16}
ADVISED = LCG | {"variable": "model", "restarts": "none", "phase_saving": False}
CORES = LCG | {"search": "cores"}
OTHER_ORDERS = [
    {"search": "mac", "variable": variable, "phase_saving": False}
    for variable in ("chs", "dom/ddeg")
]
ANNEAL = LCG | {"search": "anneal"}


@dataclass(eq=False)
class Member:
    options: Mapping[str, object]
    share: float
    needs_solution: bool = False
    is_local: bool = False
    """It will prove nothing, so its share shrinks while it finds nothing."""
    method: TakesTurns | None = None
    credit: float = 0
    """How many of its recent turns have narrowed the gap, from 0 to 1."""
    spent: float = 0
    """Its work so far, over its share."""
    found_at: int = 0
    """Its work, when it last found a better solution."""


class Portfolio(SearchMethod, name="portfolio"):
    """`mac` as the options set it, and the searches that learn, in turns counted in work."""

    complete = propagates = takes_wide = True
    counted = Exhaustive.counted
    uses = Mac.uses

    def __init__(self, root: Root) -> None:
        super().__init__(root)
        root.blueprints = Blueprints(root.constraints)
        self.members = members = [Member({"search": "mac"}, 1)]
        network = cast(Mac, self._method_of(members[0])).tree.network
        learning = ON_TABLES if _is_of_tables(network) else 1
        members.append(Member(LCG, learning))
        if root.problem.stages:
            members.append(Member(ADVISED, 1))
        if objective := root.goal == "first" and root.problem.objective:
            members.append(Member(LNS, 1.2, needs_solution=True, is_local=True))
            members.append(Member(LP, 0.5))
            if objective.kind in ("sum", "nValues"):
                members.append(Member(CORES, 0.4, needs_solution=True))
        else:
            members += [Member(options, 0.35 * learning) for options in OTHER_ORDERS]
        if root.goal == "first":
            members.append(Member(ANNEAL, 0.9 if objective else 0.3 * learning, is_local=True))
        size = network.variable_count + network.graph.constraint_count
        for member in members[1:]:
            member.spent = BUILDING * size / member.share

    def _method_of(self, member: Member) -> TakesTurns:
        """Each has a network of its own, which is built at its first turn."""
        if member.method is None:
            root, phase = self.root, self.root.run.phase
            options = Options.merge(root.options.as_dict(), member.options)
            method = create(options.method, options, self.counters.stats, root.under(options))
            attach_so_far(method, method.root.trail or Trail())
            member.method = method
            root.run.enter(phase)
        return member.method

    def search(self) -> Solutions:
        root, clock = self.root, 0.0
        while True:
            ready = [m for m in self.members if root.run.best is not None or not m.needs_solution]
            member = min(ready, key=lambda member: member.spent)
            clock = member.spent = max(member.spent, clock)
            method = self._method_of(member)
            try:
                yield from self._turn(member, method)
            except TooLarge:  # for annealing alone
                self.members.remove(member)
            if root.goal == "all" and root.run.best is not None:
                return (yield from method.search())  # no other knows what it has counted
            if method.is_finished or root.gap.is_closed:
                return self.counters.solutions
            root.check_time()

    def _turn(self, member: Member, method: TakesTurns) -> Solutions:
        gap, failures = self.root.gap, self.counters.failures
        start, limit, floor = method.work, gap.limit, gap.floor
        method.catch_up()
        yield from method.turn(method.work + TURN)
        has_gained = gap.limit < limit or gap.floor - floor > (limit - floor) // NOTABLE
        member.credit = FADING * member.credit + (1 - FADING) * has_gained
        share = member.share * method.merit * (1 + REWARD * member.credit)
        member.found_at = method.work if gap.limit < limit else member.found_at
        if member.is_local:
            least = STALE if member.found_at else STALE / 2
            share *= min(max((2 * member.found_at + PATIENCE) / (method.work + 1), least), 1)
        member.spent += (method.work - start) / share if share else math.inf
        for other in self.members:
            if other.method and other is not member:
                other.method.overlook(self.counters.failures - failures)
        return None


def _is_of_tables(network: Network) -> bool:
    """Tables on 0/1 variables are clauses, on which learning is at its best."""
    sizes = np.asarray(network.domains.declared_sizes)
    are_tables = all(each.check_unit or len(each.scope) <= 1 for each in network.propagators)
    return are_tables and 2 * int(np.count_nonzero(sizes > 2)) > len(sizes)
