from cspsolve.engine.bits import has_bit, set_bit, words_for
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.explanation import Explanation
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import Int32s, Ints, kernel, zeros
from cspsolve.jit.native import lowest_bit, set_bits


class Mapping(Propagator):
    """`y = f(x)` for any f, such as `abs`, `mod(x, 7)` or a list of constants."""

    _walks_values = True

    images: Int32s  # for each index of x, one of y; negative where there is none
    reached: Ints
    leading: Ints

    def __init__(self, x: int, y: int, images: Int32s, image_count: int) -> None:
        super().__init__((x, y))
        self.images, self.reached = images, zeros(words_for(image_count))
        self.leading = zeros(words_for(len(images)))

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        x, y, reached = self.scope[0], self.scope[1], self.reached
        first, stop = domains.first_word[y], domains.last_word[y] + 1
        reached[first:stop] = 0
        for w in range(domains.first_word[x], domains.last_word[x] + 1):
            left, images, kept = domains.word(x, w), self.images[64 * w :], 0
            while left != 0:
                b = images[lowest_bit(left)]
                if b >= 0 and domains.contains(y, b):
                    set_bit(reached, b)
                    kept |= left & -left
                left &= left - 1
            if not domains.keep(x, w, kept):
                return False
        for w in range(first, stop):
            domains.keep(y, w, reached[w])
        self.entailed = domains.is_fixed(y)
        return True

    @kernel
    def explain(self, why: Explanation) -> bool:
        """y lacks a set of values, and x lacks all that lead elsewhere."""
        x, y, lacked, images = self.scope[0], self.scope[1], self.reached, self.images
        is_forwards = not why.is_assumed(x)
        for w in range(len(lacked)):
            lacked[w] = ~why.word(y, w) if is_forwards else ~why.root_word(y, w)
        left = why.bits if why.is_assumed(x) else 0
        while left != 0:
            b, left = images[(why.low & ~63) + lowest_bit(left)], left & (left - 1)
            if b >= 0 and why.contains(y, b):
                return False
            if b >= 0:
                set_bit(lacked, b)
        for w in range(len(self.leading)):
            leading = 0
            for k in set_bits(why.root_words(x)[w:], 0, 1):
                b = images[64 * w + k]
                leading |= int(b >= 0 and not has_bit(lacked, b)) << k
            if leading & why.word(x, w) != 0:
                return False
            self.leading[w] = leading
        why.cite_words(y, lacked)
        why.cite_words(x, self.leading)
        return True
