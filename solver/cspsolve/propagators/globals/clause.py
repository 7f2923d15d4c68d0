"""Clauses, whose literals each say that a variable takes one of a set of indexes."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from cspsolve.engine.bits import words_for
from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.explanation import Explanation
from cspsolve.engine.propagator import ANY_SIZE, Propagator
from cspsolve.jit import IntRows, kernel

Literals = Mapping[int, int]
"""By variable, a bit for each index at which its literal is true."""

TRUE, FALSE = range(2)


@lru_cache(4096)
def _sides(masks: tuple[int, ...], width: int) -> Any:
    words = (side.to_bytes(8 * width + 1, "little", signed=True) for m in masks for side in (m, ~m))
    return np.frombuffer(b"".join([each[:-1] for each in words]), np.int64).reshape(-1, width)


class UnitClause(Propagator):
    """Some literal is true."""

    sides: IntRows  # for each literal, the words of the indexes that make it TRUE, and FALSE
    resume: int  # where the last call found an open literal

    def __init__(self, literals: Literals, sizes: Sequence[int], *others: int) -> None:
        super().__init__([*literals, *others])
        self.literals, self.sizes = literals, sizes
        self.sides = _sides(tuple(literals.values()), words_for(max(sizes, default=1)))

    def wake_sizes(self) -> Sequence[int]:
        """Only a false literal matters, and it has no more values than make it so."""
        return [
            size - mask.bit_count() if size > 2 and len(self.sizes) > 1 else ANY_SIZE
            for mask, size in zip(self.literals.values(), self.sizes, strict=True)
        ]

    @kernel(inline=True)
    def may_be(self, side: int, i: int, domains: Domains) -> bool:
        x, words = self.scope[i], self.sides[2 * i + side]
        if len(words) == 1:
            return domains.word(x, 0) & words[0] != 0
        for w in range(domains.first_word[x], domains.last_word[x] + 1):
            if domains.word(x, w) & words[w] != 0:
                return True
        return False

    @kernel(inline=True)
    def make(self, side: int, i: int, domains: Domains) -> bool:
        """All or nothing, so that a failure leaves its cause in the domains."""
        x, words = self.scope[i], self.sides[2 * i + side]
        if not self.may_be(side, i, domains):
            return False
        for w in range(domains.first_word[x], domains.last_word[x] + 1):
            domains.keep(x, w, words[w])
        return True

    @kernel(inline=True)
    def make_one_true(self, domains: Domains) -> bool:
        count, found = len(self.sides) >> 1, NONE
        for k in range(self.resume, self.resume + count):
            i = k if k < count else k - count
            if self.may_be(TRUE, i, domains):
                self.entailed = not self.may_be(FALSE, i, domains)
                if self.entailed or found != NONE:
                    self.resume = i if found == NONE else found
                    return True
                found = i
        self.entailed = True
        return found != NONE and self.make(TRUE, found, domains)

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        return self.make_one_true(domains)

    @kernel(inline=True)
    def might_be(self, side: int, i: int, why: Explanation) -> bool:
        x, words = self.scope[i], self.sides[2 * i + side]
        for w in range(why.width(x)):
            if words[w] & why.root_word(x, w) != 0 and words[w] & why.word(x, w) != 0:
                return True
        return False

    @kernel(inline=True)
    def cite_all_false(self, why: Explanation) -> bool:
        for i in range(len(self.sides) >> 1):
            if self.might_be(TRUE, i, why):
                return False
            why.cite_words(self.scope[i], self.sides[2 * i + TRUE])
        return True

    @kernel
    def explain(self, why: Explanation) -> bool:
        return self.cite_all_false(why)


class ReifiedClause(UnitClause):
    """A variable of two values has the index `truth` exactly when some literal is true."""

    flag: int
    truth: int

    def __init__(self, literals: Literals, sizes: Sequence[int], flag: int, truth: int) -> None:
        super().__init__(literals, sizes, flag)
        self.flag, self.truth = flag, truth

    def wake_sizes(self) -> Sequence[int]:
        return [ANY_SIZE] * len(self.scope)

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        count, flag = len(self.sides) >> 1, self.flag
        if not domains.is_fixed(flag):
            is_open = False
            for i in range(count):
                if not self.may_be(FALSE, i, domains):
                    self.entailed = True
                    return domains.fix(flag, self.truth)
                is_open = is_open or self.may_be(TRUE, i, domains)
            self.entailed = not is_open
            return is_open or domains.fix(flag, 1 - self.truth)
        if domains.contains(flag, self.truth):
            return self.make_one_true(domains)
        self.entailed = True
        for i in range(count):
            if not self.make(FALSE, i, domains):
                return False
        return True

    @kernel
    def explain(self, why: Explanation) -> bool:
        if not why.is_fixed(self.flag):
            return False
        why.cite_domain(self.flag)
        if why.word(self.flag, 0) >> self.truth & 1:
            return self.cite_all_false(why)
        chosen, since = NONE, 0
        for i in range(len(self.sides) >> 1):
            if not self.might_be(FALSE, i, why):
                moment = -2 if why.is_assumed(self.scope[i]) else why.changed_at(self.scope[i])
                if chosen == NONE or moment < since:
                    chosen, since = i, moment
        if chosen != NONE:
            why.cite_words(self.scope[chosen], self.sides[2 * chosen + FALSE])
        return chosen != NONE
