"""What a propagator's variables have lost since it last looked."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from cspsolve.engine.bits import words_for
from cspsolve.engine.domains import Domains
from cspsolve.jit import Ints, ReversibleInts, State, filled, ints, kernel, offsets, zeros
from cspsolve.jit.native import set_bits


class Changes(State):
    """`i` is a position in the scope. At first it has seen the declared domains."""

    scope: Ints
    seen_sizes: ReversibleInts
    seen_words: ReversibleInts
    start: Ints
    lost_words: Ints

    def __init__(self, scope: Sequence[int], sizes: Sequence[int]) -> None:
        self.scope, self.seen_sizes = ints(scope), np.array(sizes, np.int64)
        self.start, words, widest = _declared(tuple(sizes))
        self.seen_words, self.lost_words = words.copy(), zeros(widest)

    @kernel(inline=True)
    def lost_count(self, i: int, domains: Domains) -> int:
        return self.seen_sizes[i] - domains.size(self.scope[i])

    @kernel(inline=True)
    def take_lost(self, i: int, domains: Domains) -> Iterable[int]:
        """The indexes lost at position i, which from now on count as seen."""
        x, seen = self.scope[i], self.seen_words[self.start[i] : self.start[i + 1]]
        for w in range(len(seen)):
            self.lost_words[w] = seen[w] & ~domains.word(x, w)
            if self.lost_words[w] != 0:
                seen[w] = domains.word(x, w)
        self.seen_sizes[i] = domains.size(x)
        return set_bits(self.lost_words, 0, len(seen))

    @kernel
    def overlook(self, i: int, domains: Domains) -> None:
        if self.lost_count(i, domains) > 0:
            self.take_lost(i, domains)


@lru_cache(256)
def _declared(sizes: tuple[int, ...]) -> tuple[Any, Any, int]:
    """Where the words of each whole domain start, those words, and the most that one has."""
    widths = [words_for(size) for size in sizes]
    start = offsets(widths)
    words = filled(start[-1], -1)
    words.view(np.uint64)[start[1:] - 1] = [(1 << ((size - 1) % 64 + 1)) - 1 for size in sizes]
    return start, words, max(widths)
