"""The list of propagators and what wakes each, from which a `Network` is made."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from cspsolve.engine.domains import NONE
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import State
from cspsolve.jit.copying import Copy, Image

Fact = TypeVar("Fact")


class Wiring:
    def __init__(self) -> None:
        self.scopes: list[Sequence[int]] = []
        self.propagators: list[Propagator] = []
        self.parts: list[tuple[Propagator, int]] = []
        self.late: list[bool] = []
        self.watched: list[int] = []
        self.watchers: list[int] = []
        self.wake_sizes: list[int] = []
        self.standing: list[int] = []
        """Parts that run after every branch, because more than domains decides their outcome."""
        self.explainers: dict[int, Callable[[], State | None]] = {}
        """By part, what makes an explainer for a propagator that has no `explain` of its own."""
        self._original: Wiring | None = None
        self._copy: Copy | None = None
        self._facts: dict[str, Any] = {}

    def copy(self, image: Image | None) -> "Wiring":
        """With an image of the propagators, it runs copies of them, which Python cannot see."""
        other = Wiring()
        for name, items in vars(self).items():
            if not name.startswith("_"):
                setattr(other, name, items.copy())
        if image:
            other._original, other._copy = self, Copy(image)
        return other

    def facts(self, name: str, of_part: Callable[[int], Fact]) -> list[Fact]:
        """One for each part. What copies have in common is worked out once under that name."""
        known: list[Fact] = []
        if original := self._original:
            if name not in original._facts:
                original._facts[name] = list(map(of_part, range(len(original.parts))))
            known = original._facts[name]
        return [*known, *map(of_part, range(len(known), len(self.parts)))]

    def table(self, name: str, width: int, row_of: Callable[[int], Iterable[int]]) -> Any:
        """As `facts`, for a row of integers each."""

        def rows(first: int, stop: int) -> Any:
            cells = chain.from_iterable(map(row_of, range(first, stop)))
            return np.fromiter(cells, np.int64).reshape(-1, width)

        original = self._original
        if not original:
            return rows(0, len(self.parts))
        if name not in original._facts:
            original._facts[name] = rows(0, len(original.parts))
        return np.concatenate([original._facts[name], rows(len(original.parts), len(self.parts))])

    def constraints_by_part(self) -> list[int]:
        """NONE for a part that is not one constraint."""
        parts = self.parts
        return self.facts(
            "constraint", lambda p: q.constraint if len((q := parts[p][0]).scope) else NONE
        )

    def running(self, addresses: Any) -> Any:
        """For the addresses of propagators, those of the states that the network runs."""
        return self._copy.moved(addresses) if self._copy else addresses

    def attach(self, trail: State) -> None:
        if self._copy:
            self._copy.attach(trail)
        copied = len(self._original.propagators) if self._original else 0
        for propagator in self.propagators[copied:]:
            propagator.attach(trail)

    def add_constraint(self, scope: Sequence[int]) -> int:
        """Number a constraint, over distinct variables, so that it can count in degrees."""
        self.scopes.append(scope)
        return len(self.scopes) - 1

    def add(self, propagator: Propagator) -> int:
        """Add a propagator that is one constraint and watches all of its scope."""
        scope = np.asarray(propagator.scope).tolist()
        propagator.constraint = self.add_constraint(list(dict.fromkeys(scope)))
        return self.add_part(propagator, 0, scope, propagator.wake_sizes())

    def add_part(
        self,
        propagator: Propagator,
        part: int,
        watched: Sequence[int],
        wake_sizes: Iterable[int],
        first: bool = False,
    ) -> int:
        """Have `propagator.run(..., part)` called when one of `watched` changes.

        Parts wake in the order they were added, but those that ask to go `first` before the rest.
        """
        number = len(self.parts)
        if not self.propagators or self.propagators[-1] is not propagator:
            self.propagators.append(propagator)
        self.parts.append((propagator, part))
        self.watched += watched
        self.watchers += [number] * len(watched)
        self.wake_sizes += wake_sizes
        self.late.append(not first)
        return number
