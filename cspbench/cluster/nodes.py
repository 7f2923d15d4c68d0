"""The nodes that runs may go to, as they join and leave."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cspbench.cluster.slot import NodeFacts, describe_node
from cspsolve.errors import InputError

PROBE_SECONDS = 120.0


@dataclass
class Node:
    identity: str
    host: str
    capacity: int
    probe: Any = None
    facts: NodeFacts | None = None
    fault: str | None = None
    failed_starts: int = 0

    @property
    def placement(self) -> NodeAffinitySchedulingStrategy:
        return NodeAffinitySchedulingStrategy(self.identity, soft=False)


class Nodes:
    """With `memory` None this is the embedded Ray: its one node is ours, and needs no checks."""

    def __init__(self, memory: int | None, note: Callable[[str], None]) -> None:
        self.memory, self.note = memory, note
        self.own = NodeFacts(*describe_node())
        self.alive: dict[str, Node] = {}

    def usable(self) -> list[Node]:
        return [node for node in self.alive.values() if node.facts and not node.fault]

    def check_first(self) -> None:
        """Refuse a cluster that cannot do the work, before anything runs."""
        self.refresh(announce=False)
        if not self.alive:
            offers = [node["Resources"] for node in ray.nodes() if node["Alive"]]  # type: ignore[no-untyped-call]
            most = max((r.get("memory", 0) for r in offers if r.get("CPU", 0) >= 1), default=None)
            if most is None:
                raise InputError("no node of the cluster offers a CPU. Start a worker node")
            raise InputError(
                f"each run reserves {(self.memory or 0) / 1e9:,.3g} GB, but no node offers more "
                f"than {most / 1e9:,.3g} GB. Lower `memory` in the grid"
            )
        probes = [node.probe for node in self.alive.values() if node.probe]
        if probes:
            ray.wait(probes, num_returns=len(probes), timeout=PROBE_SECONDS)
        self.refresh(announce=False)
        for node in self.alive.values():
            if node.fault:
                raise InputError(f"the node {node.host} cannot take runs: {node.fault}")

    def refresh(self, announce: bool = True) -> None:
        listed = {node["NodeID"]: node for node in ray.nodes() if node["Alive"]}  # type: ignore[no-untyped-call]
        for identity in self.alive.keys() - listed.keys():
            self.note(f"The node {self.alive.pop(identity).host} has left.")
        for identity in listed.keys() - self.alive.keys():
            self._add(listed[identity], announce)
        for node in self.alive.values():
            if node.probe and ray.wait([node.probe], timeout=0)[0]:
                self._examine(node)
                if node.fault and announce:
                    self.note(f"The node {node.host} gets no runs: {node.fault}")

    def _add(self, listed: dict[str, Any], announce: bool) -> None:
        resources = listed["Resources"]
        capacity = int(resources.get("CPU", 0))
        if self.memory:
            capacity = min(capacity, int(resources.get("memory", 0) // self.memory))
        if capacity < 1:
            return
        node = Node(listed["NodeID"], listed["NodeManagerHostname"], capacity)
        self.alive[node.identity] = node
        if self.memory is None:
            node.facts = self.own
        else:
            task = ray.remote(describe_node)
            node.probe = task.options(num_cpus=0, scheduling_strategy=node.placement).remote()
        if announce:
            self.note(f"The node {node.host} has joined.")

    def _examine(self, node: Node) -> None:
        probe, node.probe = node.probe, None
        try:
            node.facts = NodeFacts(*ray.get(probe))
        except ray.exceptions.RayError as error:
            cause = str(error).strip().rpartition("\n")[2]
            node.fault = f"cspbench does not load there ({cause}). Install this version on it"
            return
        # Two runs on one physical core would slow each other, and nothing would show it.
        node.capacity = min(node.capacity, node.facts.physical_cores)
        if node.facts.build != self.own.build:
            node.fault = (
                f"it has cspbench {node.facts.build}, and this machine has {self.own.build}. "
                "Install the same build everywhere"
            )
