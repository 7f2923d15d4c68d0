"""The values that each variable has left, however it holds them: as bits, intervals or a view."""

from collections.abc import Iterable, Sequence

import numpy as np

from cspsolve.engine.bit_domains import NONE, BitDomains
from cspsolve.engine.intervals import MOST_HOLES, Intervals
from cspsolve.engine.views import LISTED, VIEW, WIDE, View, Views
from cspsolve.jit import Bytes, Int32s, Stack, address_of, kernel, zeros
from cspsolve.jit.native import set_bits_or_steps
from cspsolve.jit.state import Reversible
from cspsolve.problem.problem import Values
from cspsolve.problem.ranges import Ranges, Span, spans_of

__all__ = ["NONE", "Declared", "Domains"]

Declared = Values | Ranges | View
_NO_BITS = np.zeros(1, np.int64)


class Domains(BitDomains):
    """It replaces the few methods that know the form, and the others follow.

    A propagator whose variables are all listed sees it as its base class, and so pays nothing.
    `word` and `keep` are for listed variables alone.
    """

    bits: BitDomains  # itself, as that class
    form: Bytes
    base: Int32s
    wide: Intervals
    views: Views
    step: int  # where `Views.after` is, for the loop of `live`
    large_indexes: Stack  # those of branches, where they are too large to be packed
    large_count: Reversible

    def __init__(self, declared: Sequence[Declared], most_holes: int = MOST_HOLES) -> None:
        wide = {x: each for x, each in enumerate(declared) if isinstance(each, Ranges)}
        views = {x: each for x, each in enumerate(declared) if isinstance(each, View)}
        super().__init__([_NO_BITS if isinstance(e, (Ranges, View)) else e for e in declared])
        self.form = form = zeros(len(declared), np.uint8)
        form[list(wide)], form[list(views)] = WIDE, VIEW
        # A second object on the same slots, since a reference to itself would keep it alive.
        bits = BitDomains.__new__(BitDomains)
        vars(bits).update(vars(self))
        self.bits, self.wide = bits, Intervals(bits, wide, most_holes)
        self.views = Views(bits, self.wide, form, views)
        self.base, self.large_indexes = self.views.base, Stack()
        self.step = address_of(Views.after) if wide or views else 0
        self.initial_sizes = np.array(self.sizes)
        self.attach(self.trail)

    def live_spans(self, x: int) -> list[Span]:
        """For Python: the ranges of the indexes that x has left."""
        y, last = int(self.base[x]), int(self.declared_sizes[x]) - 1
        spans = self.wide.spans(y) if self.form[y] == WIDE else spans_of(super().live_indexes(y))
        return spans if self.views.scale[x] > 0 else [(last - b, last - a) for a, b in spans[::-1]]

    def live_indexes(self, x: int) -> Values:
        is_listed = self.form[x] == LISTED
        return super().live_indexes(x) if is_listed else np.asarray(Ranges(self.live_spans(x)))

    def live_values(self, x: int) -> Values:
        y = int(self.base[x])
        if self.form[y] == WIDE:
            values = self.live_indexes(y) + self.wide.origin[y]
        else:
            values = super().live_values(y)
        return np.sort(self.views.scale[x] * values + self.views.offset[x])

    @kernel(inline=True)
    def large_index(self, place: int) -> int:
        return self.large_indexes.get(place)

    @kernel(inline=True)
    def size(self, x: int) -> int:
        return self.sizes[self.base[x]]

    @kernel(inline=True)
    def is_fixed(self, x: int) -> bool:
        return self.sizes[self.base[x]] == 1

    @kernel(inline=True)
    def contains(self, x: int, a: int) -> bool:
        return self.bits.contains(x, a) if self.form[x] == LISTED else self.views.contains(x, a)

    @kernel(inline=True)
    def live(self, x: int) -> Iterable[int]:
        words, step = self.words[self.start[x] :], 0 if self.form[x] == LISTED else self.step
        return set_bits_or_steps(
            words, self.first_word[x], self.last_word[x] + 1, step, self.views, x
        )

    @kernel(inline=True)
    def first(self, x: int) -> int:
        return self.bits.first(x) if self.form[x] == LISTED else self.views.end(x, False)

    @kernel(inline=True)
    def last(self, x: int) -> int:
        return self.bits.last(x) if self.form[x] == LISTED else self.views.end(x, True)

    @kernel(inline=True)
    def after(self, x: int, a: int) -> int:
        return self.bits.after(x, a) if self.form[x] == LISTED else self.views.after(x, a)

    @kernel
    def stretch_end(self, x: int, a: int) -> int:
        if self.form[x] == WIDE:
            return self.wide.stretch_end(x, a)
        return self.bits.stretch_end(x, a) if self.form[x] == LISTED else a

    @kernel(inline=True)
    def value(self, x: int, a: int) -> int:
        return self.bits.value(x, a) if self.form[x] == LISTED else self.views.value(x, a)

    @kernel(inline=True)
    def min(self, x: int) -> int:
        if self.form[x] == WIDE:
            return self.wide.origin[x] + self.wide.first[x]
        return self.value(x, self.first(x))

    @kernel(inline=True)
    def max(self, x: int) -> int:
        if self.form[x] == WIDE:
            return self.wide.origin[x] + self.wide.last[x]
        return self.value(x, self.last(x))

    @kernel
    def rank(self, x: int, v: int) -> int:
        if self.form[x] == WIDE:
            return self.wide.rank(x, v)
        return self.bits.rank(x, v) if self.form[x] == LISTED else self.views.rank(x, v)

    @kernel
    def remove(self, x: int, a: int) -> bool:
        if self.form[x] == LISTED:
            return self.bits.remove(x, a)
        return self.views.remove_indexes(x, a, a)

    @kernel
    def fix(self, x: int, a: int) -> bool:
        return self.bits.fix(x, a) if self.form[x] == LISTED else self.views.keep_between(x, a, a)

    @kernel
    def keep_between(self, x: int, low: int, high: int) -> bool:
        if self.form[x] == LISTED:
            return self.bits.keep_between(x, low, high)
        return self.views.keep_between(x, low, high)

    @kernel
    def remove_indexes(self, x: int, low: int, high: int) -> bool:
        if self.form[x] == LISTED:
            return self.bits.remove_indexes(x, low, high)
        return self.views.remove_indexes(x, low, high)
