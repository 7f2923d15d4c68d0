"""What the pool says about a run. Importing this does not import Ray."""

from typing import NamedTuple

from cspbench.runner.job import Event


class Lost(NamedTuple):
    """The run did not end: what it ran on did."""

    cause: str


class Unreached:
    """The run never began, and is the caller's to start again."""


Outcome = Event | Lost | Unreached | None
"""None is only a sign of life."""
