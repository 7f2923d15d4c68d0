"""What runs on the nodes."""

import os
import pickle
from pathlib import Path
from typing import Any, NamedTuple

import ray

from cspbench.runner.client import SupervisorClient

HEARTBEAT_SECONDS = 10.0


class NodeFacts(NamedTuple):
    build: str
    cpu_model: str
    physical_cores: int


def describe_node() -> tuple[str, str, int]:
    """A plain tuple, which a driver of any version can read."""
    from cspbench.runner import machine
    from cspsolve.jit.sources import folder_digest

    runner = folder_digest(Path(machine.__file__).parent)[:6]
    return f"{machine.solver_version()}.{runner}", machine.cpu_model(), machine.physical_cores()


class Slot:
    """An actor that does one run at a time. Every call returns soon, so silence means trouble.

    It takes a `Job` and returns an `Event` or None, pickled: Ray's own pickler is much slower.
    """

    def __init__(self, environment: dict[str, str]) -> None:
        os.environ.update(environment)
        self.supervisor = SupervisorClient()

    def ready(self) -> bytes:
        """Returns once the supervisor has loaded its kernels."""
        return pickle.dumps(None)

    def start(self, job: bytes, references: dict[str, Any]) -> bytes:
        """Ray copies a referenced file to a node once, and only if some slot there asks for it."""
        self.supervisor.start(
            pickle.loads(job), lambda attachment: ray.get(references[attachment.digest])
        )
        return self.wait()

    def wait(self) -> bytes:
        return pickle.dumps(self.supervisor.next_event(HEARTBEAT_SECONDS))
