"""Turns a problem's constraints into a network of propagators."""

from cspsolve.building import (  # noqa: F401  (they register with `post`)
    all_different,
    comparison,
    connection,
    counting,
    relational,
    scheduling,
    systems,
)
from cspsolve.building.builder import Builder

__all__ = ["Builder"]
