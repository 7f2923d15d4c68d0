"""Slots on the nodes, each with at most one run in flight."""

import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import ray

from cspbench.cluster.nodes import Node, Nodes
from cspbench.cluster.slot import HEARTBEAT_SECONDS, Slot
from cspbench.runner.job import Attachment, Event, Finished, Job

Ticket = TypeVar("Ticket")

SILENCE_SECONDS = HEARTBEAT_SECONDS + 110  # a call that takes longer has lost its node
OVERRUN_SECONDS = 1800  # for converting, compiling and checking, on top of the run's own limit
REFRESH_SECONDS = 2.0
MOST_FAILED_STARTS = 3


class Lost(NamedTuple):
    """The run did not end: what it ran on did."""

    cause: str


class NoWorkers(Exception):
    pass


@dataclass(eq=False)
class _Seat(Generic[Ticket]):
    actor: Any
    node: Node
    ticket: Ticket | None = None
    digests: tuple[str, ...] = ()
    heard_at: float = 0
    deadline: float = 0


class Pool(Generic[Ticket]):
    """A ticket is whatever the caller wants back with a run's events."""

    def __init__(self, nodes: Nodes, most_slots: int | None, environment: dict[str, str]) -> None:
        self.nodes, self.most_slots, self.environment = nodes, most_slots, environment
        self.actor_class: Any = ray.remote(Slot)
        self.calls: dict[Any, _Seat[Ticket]] = {}
        self.idle: list[_Seat[Ticket]] = []
        self.files: dict[str, Any] = {}
        self.plugins: set[str] = set()
        self.refresh_at = 0.0

    @property
    def slot_count(self) -> int:
        return len(self.idle) + sum(seat.ticket is not None for seat in self.calls.values())

    def start(self, ticket: Ticket, job: Job, read: Callable[[Attachment], bytes]) -> None:
        """Needs an idle slot. Whatever `read` raises passes through, and nothing is started."""
        for attachment in job.attachments:
            if attachment.digest not in self.files:
                content = read(attachment)
                self._drop_unused_instances(job)
                self.files[attachment.digest] = ray.put(content)
        seat = self.idle.pop()
        seat.ticket, seat.digests = ticket, tuple(a.digest for a in job.attachments)
        seat.heard_at = time.monotonic()
        seat.deadline = seat.heard_at + 4 * job.limits.wall + OVERRUN_SECONDS
        references = {digest: self.files[digest] for digest in seat.digests}
        self.calls[seat.actor.start.remote(pickle.dumps(job), references)] = seat

    def _drop_unused_instances(self, job: Job) -> None:
        """An instance's runs follow each other, but a plug-in will be wanted again."""
        self.plugins.update(plugin.digest for plugin in job.plugins)
        wanted = {digest for seat in (*self.calls.values(), *self.idle) for digest in seat.digests}
        wanted.update(self.plugins, (attachment.digest for attachment in job.attachments))
        self.files = {digest: held for digest, held in self.files.items() if digest in wanted}

    def wait(self, seconds: float, runs_left: int) -> Iterator[tuple[Ticket, Event | Lost]]:
        """`runs_left` includes those in flight, and bounds how many slots are kept."""
        if time.monotonic() >= self.refresh_at:
            self.refresh_at = time.monotonic() + REFRESH_SECONDS
            self.nodes.refresh()
            yield from self._give_up_on_silent()
            self._resize(runs_left)
        if not self.calls:
            time.sleep(seconds)
            return
        calls = list(self.calls)
        ready = ray.wait(calls, timeout=seconds)[0]
        if ready and len(calls) > 2:
            ready = ray.wait(calls, num_returns=len(calls), timeout=0)[0]
        for call in ready:
            yield from self._collect(call, self.calls.pop(call))

    def _collect(self, call: Any, seat: _Seat[Ticket]) -> Iterator[tuple[Ticket, Event | Lost]]:
        try:
            event = pickle.loads(ray.get(call))
        except ray.exceptions.RayError as error:
            yield from self._discard(seat, _cause(error))
            return
        ticket, seat.heard_at = seat.ticket, time.monotonic()
        if ticket is None or isinstance(event, Finished):
            seat.ticket, seat.node.failed_starts = None, 0
            self.idle.append(seat)
        else:
            self.calls[seat.actor.wait.remote()] = seat
        if ticket is not None and event is not None:
            yield ticket, event

    def _discard(self, seat: _Seat[Ticket], cause: str) -> Iterator[tuple[Ticket, Lost]]:
        ray.kill(seat.actor)
        self.refresh_at = min(self.refresh_at, time.monotonic() + REFRESH_SECONDS / 4)
        if seat.ticket is not None:
            yield seat.ticket, Lost(cause)
            return
        seat.node.failed_starts += 1
        if seat.node.failed_starts >= MOST_FAILED_STARTS * seat.node.capacity:
            seat.node.fault = f"its workers do not start: {cause}"
            self.nodes.note(f"The node {seat.node.host} gets no more runs: {seat.node.fault}")

    def _give_up_on_silent(self) -> Iterator[tuple[Ticket, Lost]]:
        now = time.monotonic()
        self.idle = [seat for seat in self.idle if seat.node.identity in self.nodes.alive]
        for call, seat in list(self.calls.items()):
            is_late = seat.ticket is not None and now > min(
                seat.deadline, seat.heard_at + SILENCE_SECONDS
            )
            has_left = seat.node.identity not in self.nodes.alive
            if (has_left or is_late) and not ray.wait([call], timeout=0)[0]:
                del self.calls[call]
                yield from self._discard(
                    seat, "its node left" if has_left else "its worker fell silent"
                )

    def _resize(self, runs_left: int) -> None:
        wanted = min(runs_left, self.most_slots or runs_left)
        while self.idle and self.slot_count > wanted:  # let others have the cluster's cores back
            ray.kill(self.idle.pop().actor)
        seated = Counter(seat.node.identity for seat in (*self.calls.values(), *self.idle))
        usable = self.nodes.usable()
        if (
            self.nodes.alive
            and all(node.fault for node in self.nodes.alive.values())
            and not self.calls
        ):
            raise NoWorkers(next(iter(self.nodes.alive.values())).fault)
        places = sorted(
            (k, n)
            for n, node in enumerate(usable)
            for k in range(seated[node.identity], node.capacity)
        )
        for _, n in places[: max(0, wanted - seated.total())]:
            settings = {"num_cpus": 1, "memory": self.nodes.memory, "max_restarts": 0}
            settings |= {"enable_task_events": False}
            placed = self.actor_class.options(**settings, scheduling_strategy=usable[n].placement)
            actor = placed.remote(self.environment)
            self.calls[actor.ready.remote()] = _Seat(actor, usable[n])

    def close(self) -> None:
        for seat in (*self.calls.values(), *self.idle):
            ray.kill(seat.actor)


def _cause(error: Exception) -> str:
    if isinstance(error, ray.exceptions.RayTaskError):
        return str(error.cause)
    lines = str(error).strip().splitlines()
    return lines[-1][:300] if "__init__" in str(error) else "its worker died"
