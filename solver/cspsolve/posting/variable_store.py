"""The variables of a network that is being built, each listed, wide or a view."""

from collections.abc import Mapping, Sequence

import numpy as np

from cspsolve.engine.domains import Declared
from cspsolve.engine.views import View
from cspsolve.posting.relation_forms import Forms
from cspsolve.problem.problem import Domain, Values
from cspsolve.problem.ranges import Ranges, Span, spans_of

MOST_SPANS = 256  # in an array that is to become intervals, whose holes are searched in turn


class VariableStore:
    def __init__(self, declared: Sequence[Domain], forms: Forms, widest_listed: int | None) -> None:
        self.forms, self._widest_listed = forms, widest_listed
        self.uses_intervals = widest_listed is not None
        self._ranges: dict[tuple[Span, ...], Domain] = {}
        self._seen: dict[int, tuple[Domain, Domain]] = {}
        self._images: dict[tuple[int, int, int], Values] = {}
        self._ends: dict[int, tuple[int, int]] = {}
        self.views: dict[int, View] = {}
        self.domains = list(map(self._held, declared))
        """`Ranges` for a wide variable. Those of a view may hold values that it cannot take."""

    def _held(self, values: Domain) -> Domain:
        """One object for all equal domains, so that identity can stand for equality."""
        if self._widest_listed is None or len(values) <= self._widest_listed:
            return self.forms.intern(values)
        if id(values) not in self._seen:
            spans = tuple(spans_of(values))
            if spans not in self._ranges:
                is_ragged = len(spans) > MOST_SPANS and not isinstance(values, Ranges)
                self._ranges[spans] = self.forms.intern(values) if is_ragged else Ranges(spans)
            self._seen[id(values)] = values, self._ranges[spans]
        return self._seen[id(values)][1]

    def new_variable(self, values: Domain) -> int:
        """An auxiliary variable. The others must determine its value, or counts would change."""
        self.domains.append(self._held(values))
        return len(self.domains) - 1

    def new_view(self, x: int, scale: int, offset: int) -> int:
        """`scale · x + offset`, which must fit in a machine word. x is no view."""
        self.views[len(self.domains)] = view = View(x, scale, offset)
        self.domains.append(self._image(view))
        return len(self.domains) - 1

    def merge(self, leaders: Mapping[int, int]) -> None:
        """Each of those variables, which has its leader's domain, becomes a view of it."""
        self.views.update({x: View(leader, 1, 0) for x, leader in leaders.items()})

    def _image(self, view: View) -> Domain:
        values, (_, scale, offset) = self.domains[view.base], view
        if isinstance(values, Ranges):
            ends = (sorted(scale * end + offset for end in span) for span in values.spans)
            return Ranges(sorted((low, high) for low, high in ends))
        if (key := (id(values), scale, offset)) not in self._images:  # `forms` holds the values
            self._images[key] = self.forms.intern(np.sort(scale * values + offset))
        return self._images[key]

    def ends(self, x: int) -> tuple[int, int]:
        """Its least and its largest value, which NumPy is slow to give."""
        if x not in self._ends:
            self._ends[x] = int(self.domains[x][0]), int(self.domains[x][-1])
        return self._ends[x]

    def is_wide(self, x: int) -> bool:
        return isinstance(self.domains[x], Ranges)

    def base_of(self, x: int) -> int:
        return self.views[x].base if x in self.views else x

    def listed(self, x: int) -> Values:
        """Its values as an array, in which each has the place of its index from now on."""
        values = self.domains[x]
        if isinstance(values, Ranges):
            if x in self.views:
                self.listed(self.views[x].base)
            values = self._image(self.views[x]) if x in self.views else values
            self.domains[x] = values = self.forms.intern(values)
        return values

    def declared(self) -> list[Declared]:
        return list(map(self.views.get, range(len(self.domains)), self.domains))
