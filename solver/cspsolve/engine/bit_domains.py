"""Listed domains: a bit for each declared value.

`x` is a variable. `a` is the index of a value in x's declared domain, which is ascending;
`v` is a value itself. Every method that prunes returns False instead of emptying a domain.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from cspsolve.engine.bits import bit, bits_below, bits_up_to, positions_in, words_for
from cspsolve.engine.queue import Queue
from cspsolve.jit import Ints, ReversibleInts, State, Trail, filled, ints, kernel, offsets, zeros
from cspsolve.jit.native import count_bits, highest_bit, lowest_bit, set_bits
from cspsolve.problem.problem import Values

NONE = -1


class BitDomains(State):
    trail: Trail
    sizes: ReversibleInts
    words: ReversibleInts  # a bit for each value
    start: Ints  # where each variable's words begin
    first_word: ReversibleInts  # each variable's first and last word that is not zero
    last_word: ReversibleInts
    values: Ints
    values_start: Ints
    declared_sizes: Ints
    changed: Queue
    changed_at: Ints
    clock: int
    wiped_out: int  # the variable that last refused to lose all its values

    def __init__(self, declared: Sequence[Values]) -> None:
        sizes = np.fromiter(map(len, declared), np.int64, len(declared))
        widths = np.maximum(words_for(sizes), 1)
        start = offsets(widths)
        words = filled(start[-1], -1)
        spare_bits = (64 * widths - sizes).astype(np.uint64)
        words[start[1:] - 1] = (~np.uint64(0) >> spare_bits).view(np.int64)
        self.trail = Trail()
        self.sizes, self.declared_sizes = sizes.copy(), sizes
        self.words, self.start = words, start
        self.first_word, self.last_word = zeros(len(sizes)), widths - 1
        distinct = dict(zip(identities := list(map(id, declared)), declared, strict=True))
        place = dict(
            zip(distinct, offsets(list(map(len, distinct.values()))).tolist(), strict=False)
        )
        self.values = ints(np.concatenate([zeros(0), *distinct.values()]))
        self.values_start = ints(list(map(place.__getitem__, identities)))
        self.changed = Queue(len(sizes))
        self.changed_at = zeros(len(sizes))

    def live_indexes(self, x: int) -> Values:
        """For Python: the indexes that x has left."""
        return positions_in(self.words[self.start[x] : self.start[x + 1]])

    def live_values(self, x: int) -> Values:
        """For Python: the values that x has left."""
        return np.asarray(self.values)[self.values_start[x] + self.live_indexes(x)]

    @kernel(inline=True)
    def large_index(self, place: int) -> int:
        """Only a wide variable has an index that is too large for a branch."""
        return NONE

    @kernel(inline=True)
    def size(self, x: int) -> int:
        return self.sizes[x]

    @kernel(inline=True)
    def is_fixed(self, x: int) -> bool:
        return self.sizes[x] == 1

    @kernel(inline=True)
    def contains(self, x: int, a: int) -> bool:
        return (self.words[self.start[x] + (a >> 6)] >> (a & 63)) & 1 != 0

    @kernel(inline=True)
    def live(self, x: int) -> Iterable[int]:
        """The indexes left, ascending. The loop may remove the one that it is at."""
        return set_bits(self.words[self.start[x] :], self.first_word[x], self.last_word[x] + 1)

    @kernel(inline=True)
    def word(self, x: int, w: int) -> int:
        """Which of the indexes from 64·w on are left, as bits."""
        return self.words[self.start[x] + w]

    @kernel(inline=True)
    def width(self, x: int) -> int:
        """How many words x has."""
        return self.start[x + 1] - self.start[x]

    @kernel(inline=True)
    def first(self, x: int) -> int:
        w = self.first_word[x]
        return 64 * w + lowest_bit(self.word(x, w))

    @kernel(inline=True)
    def last(self, x: int) -> int:
        w = self.last_word[x]
        return 64 * w + highest_bit(self.word(x, w))

    @kernel(inline=True)
    def after(self, x: int, a: int) -> int:
        """The next index left above `a`, or NONE."""
        w = (a + 1) >> 6
        wanted = ~bits_below(a + 1)
        while w <= self.last_word[x]:
            word = self.word(x, w) & wanted
            if word != 0:
                return 64 * w + lowest_bit(word)
            w, wanted = w + 1, -1
        return NONE

    @kernel
    def stretch_end(self, x: int, a: int) -> int:
        """An index such that x has every integer from the value at `a`, which it has, to its."""
        while a + 1 < self.declared_sizes[x] and self.contains(x, a + 1):
            if self.value(x, a + 1) - 1 != self.value(x, a):
                break
            a += 1
        return a

    @kernel
    def before(self, x: int, a: int) -> int:
        """The next index left below `a`, or NONE."""
        last = min(a - 1, self.last(x))
        w, wanted = last >> 6, bits_up_to(last)
        while w >= self.first_word[x]:
            word = self.word(x, w) & wanted
            if word != 0:
                return 64 * w + highest_bit(word)
            w, wanted = w - 1, -1
        return NONE

    @kernel(inline=True)
    def value(self, x: int, a: int) -> int:
        return self.values[self.values_start[x] + a]

    @kernel(inline=True)
    def min(self, x: int) -> int:
        return self.value(x, self.first(x))

    @kernel(inline=True)
    def max(self, x: int) -> int:
        return self.value(x, self.last(x))

    @kernel
    def rank(self, x: int, v: int) -> int:
        """How many of x's declared values are below `v`."""
        count = self.declared_sizes[x]
        lowest, highest = self.value(x, 0), self.value(x, count - 1)
        if v <= lowest:
            return 0
        if v > highest:
            return count
        if highest - lowest == count - 1:
            return v - lowest
        low, high = 0, count - 1
        while low < high:
            middle = (low + high) >> 1
            if self.value(x, middle) < v:
                low = middle + 1
            else:
                high = middle
        return low

    @kernel
    def index(self, x: int, v: int) -> int:
        """The index of `v` if x has it left, or else NONE."""
        a = self.rank(x, v)
        if a < self.declared_sizes[x] and self.value(x, a) == v and self.contains(x, a):
            return a
        return NONE

    @kernel(inline=True)
    def keep(self, x: int, w: int, mask: int) -> bool:
        """Remove the indexes of word `w` that are not in `mask`. Their pruning comes here."""
        at = self.start[x] + w
        word = self.words[at]
        lost = word & ~mask
        if lost == 0:
            return True
        size = self.sizes[x] - count_bits(lost)
        if size == 0:
            self.wiped_out = x
            return False
        self.words[at] = word ^ lost
        self.sizes[x] = size
        if word == lost:
            self.skip_empty_words(x)
        self.touch(x)
        return True

    @kernel(inline=True)
    def touch(self, x: int) -> None:
        """Wake the propagators that watch x."""
        self.changed_at[x] = self.clock
        self.changed.push(x)

    @kernel(inline=False)
    def skip_empty_words(self, x: int) -> None:
        first, last = self.first_word[x], self.last_word[x]
        while self.word(x, first) == 0:
            first += 1
        while self.word(x, last) == 0:
            last -= 1
        if first != self.first_word[x]:
            self.first_word[x] = first
        if last != self.last_word[x]:
            self.last_word[x] = last

    @kernel
    def remove(self, x: int, a: int) -> bool:
        return self.keep(x, a >> 6, ~bit(a))

    @kernel
    def fix(self, x: int, a: int) -> bool:
        if self.first_word[x] == self.last_word[x] == a >> 6:
            return self.keep(x, a >> 6, bit(a))
        return self.keep_between(x, a, a)

    @kernel(inline=False)
    def keep_between(self, x: int, low: int, high: int) -> bool:
        """Keep the indexes from `low` to `high`, both included."""
        survivor = self.after(x, low - 1)
        if survivor == NONE or survivor > high:
            self.wiped_out = x
            return False
        high = min(high, self.last(x))
        dropped = 0
        for w in range(self.first_word[x], low >> 6):
            dropped += self.clear_word(x, w)
        for w in range((high >> 6) + 1, self.last_word[x] + 1):
            dropped += self.clear_word(x, w)
        if dropped > 0:
            self.sizes[x] -= dropped
            self.skip_empty_words(x)
            self.touch(x)
        return self.keep(x, low >> 6, ~bits_below(low)) and self.keep(
            x, high >> 6, bits_up_to(high)
        )

    @kernel(inline=True)
    def clear_word(self, x: int, w: int) -> int:
        word = self.word(x, w)
        if word != 0:
            self.words[self.start[x] + w] = 0
        return count_bits(word)

    @kernel
    def remove_indexes(self, x: int, low: int, high: int) -> bool:
        """Those from `low` to `high`, both included."""
        if low > high:
            return True
        for w in range(max(low >> 6, self.first_word[x]), min(high >> 6, self.last_word[x]) + 1):
            kept = bits_below(low) if w == low >> 6 else 0
            if w == high >> 6:
                kept |= ~bits_up_to(high)
            if not self.keep(x, w, kept):
                return False
        return True

    @kernel
    def remove_between(self, x: int, low: int, high: int) -> bool:
        """Remove the values from `low` to `high`, both included."""
        return self.remove_indexes(x, self.rank(x, low), self.rank(x, high + 1) - 1)

    @kernel
    def remove_value(self, x: int, v: int) -> bool:
        a = self.index(x, v)
        return a == NONE or self.remove(x, a)

    @kernel
    def fix_value(self, x: int, v: int) -> bool:
        a = self.index(x, v)
        return a != NONE and self.fix(x, a)

    @kernel
    def raise_min(self, x: int, v: int) -> bool:
        return v <= self.min(x) or self.keep_between(x, self.rank(x, v), self.last(x))

    @kernel
    def lower_max(self, x: int, v: int) -> bool:
        return v >= self.max(x) or self.keep_between(x, self.first(x), self.rank(x, v + 1) - 1)

    @kernel
    def write_minimums(self, assignment: Ints) -> None:
        for x in range(len(assignment)):
            assignment[x] = self.min(x)
