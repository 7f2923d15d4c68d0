"""Turns a problem's constraints into a network of propagators."""

from cspsolve.building import all_different, relational, systems  # noqa: F401  (they register with `post`)
from cspsolve.building.builder import Builder

__all__ = ["Builder"]
