"""Forms that are worked out from a layout once, for all the constraints that share it."""

from collections.abc import Callable
from typing import Self, TypeVar

Derived = TypeVar("Derived")


class Deriving:
    def derived(self, build: Callable[[Self], Derived]) -> Derived:
        """`build(self)`, computed once. Nothing may change the result."""
        known: dict[object, Derived] = self.__dict__.setdefault("_derived", {})
        if build not in known:
            known[build] = build(self)
        return known[build]
