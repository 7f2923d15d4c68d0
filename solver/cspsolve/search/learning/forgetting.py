"""Keeps the store within bounds."""

from cspsolve.engine.atoms import ATOM, atom_at, is_refuted
from cspsolve.engine.domains import NONE
from cspsolve.engine.history import EVENT, REASON
from cspsolve.jit import Ints, Stack, State, kernel, zeros
from cspsolve.jit.native import highest_bit
from cspsolve.search.learning.store import (
    GLUE,
    OF_THE_MODEL,
    RESUME,
    USED_AT,
    Store,
    reason_of,
)

CORE_GLUE, GOOD_GLUE = 2, 6
GROWTH, SLOW_GROWTH = 400, 40  # of the limit in each round: slow if watching is a third of the work
RANKS = 1024
WANTED = -2  # in RESUME, while it holds a nogood's fate


class Forgetting(State):
    """Half the learnt nogoods go: those longest unused, where a low glue makes time pass slowly."""

    store: Store
    count: int  # of those learnt
    limit: int
    model_size: int
    supposed_at: int  # where those begin that rest on a supposition, or NONE
    most_size: int  # integers in the learnt ones
    watching: int  # the work of the watches since the last round
    halved_at: int  # all the work until then
    tally: Ints
    spare: Stack

    def __init__(self, store: Store, first_limit: int, most_atoms: int) -> None:
        self.store, self.limit, self.most_size = store, first_limit, ATOM * most_atoms
        self.tally, self.spare = zeros(RANKS), Stack()
        self.supposed_at = NONE

    @kernel(inline=True)
    def is_due(self) -> bool:
        return self.count >= self.limit or self.store.size - self.model_size > self.most_size

    @kernel(inline=True)
    def rank(self, nogood: int, time: int) -> int:
        """The lowest stay. It is a logarithm, in steps of a sixteenth."""
        glue, age = self.store.get(nogood + GLUE), time - self.store.get(nogood + USED_AT) + 1
        staleness = 16 * age * (1 if glue <= CORE_GLUE else 16 if glue <= GOOD_GLUE else 16 * glue)
        top = highest_bit(staleness)
        return 16 * top + ((staleness >> (top - 4)) & 15)

    @kernel
    def halve(self, time: int, work: int) -> int:
        """Returns how many went."""
        store, nogood = self.store, self.model_size
        self.tally[:] = 0
        while nogood < store.size:
            self.tally[self.rank(nogood, time)] += 1
            nogood = store.end_of(nogood)
        cutoff = kept = 0
        while 2 * (kept + self.tally[cutoff]) <= self.count and cutoff < RANKS - 1:
            cutoff, kept = cutoff + 1, kept + self.tally[cutoff]
        if self.count >= self.limit:
            self.limit += SLOW_GROWTH if 3 * self.watching > work - self.halved_at else GROWTH
        self.watching, self.halved_at = 0, work
        return self.sweep(cutoff, time, store.size)

    @kernel
    def drop_supposed(self) -> None:
        if NONE != self.supposed_at < self.store.size:
            self.sweep(RANKS, 0, self.supposed_at)
        self.supposed_at = NONE

    @kernel
    def sweep(self, cutoff: int, time: int, doomed: int) -> int:
        store, history = self.store, self.store.history
        for e in range(0, history.size, EVENT):
            reason = history.get(e + REASON)
            if reason >= 0 and reason & 1:
                store.set((reason >> 1) + RESUME, WANTED)
        nogood = size = dropped = firm_size = 0
        while nogood < store.size:
            is_learnt = store.get(nogood + GLUE) != OF_THE_MODEL
            goes = store.get(nogood + RESUME) != WANTED and (
                nogood >= doomed
                or (is_learnt and cutoff < RANKS and self.rank(nogood, time) >= cutoff)
                or (history.level == 0 and self.is_spent(nogood))
            )
            store.set(nogood + RESUME, NONE if goes else size)
            size += 0 if goes else store.end_of(nogood) - nogood
            dropped += goes and is_learnt
            if not is_learnt:
                self.model_size = size
            firm_size = size if nogood < self.supposed_at else firm_size
            nogood = store.end_of(nogood)
        self.compact()
        self.supposed_at = min(self.supposed_at, firm_size)
        store.size, self.count = size, self.count - dropped
        return dropped

    @kernel(inline=True)
    def is_spent(self, nogood: int) -> bool:
        for place in self.store.atoms_of(nogood):
            if is_refuted(atom_at(self.store, place), self.store.domains):
                return True
        return False

    @kernel(inline=True)
    def compact(self) -> None:
        store, history = self.store, self.store.history
        store.watches.renumber(store, RESUME, self.spare)
        store.work += store.size // ATOM
        for e in range(0, history.size, EVENT):
            reason = history.get(e + REASON)
            if reason >= 0 and reason & 1:
                history.set(e + REASON, reason_of(store.get((reason >> 1) + RESUME)))
        nogood = 0
        while nogood < store.size:
            end, moved = store.end_of(nogood), store.get(nogood + RESUME)
            store.set(nogood + RESUME, 2 * ATOM)
            for k in range(end - nogood if 0 <= moved < nogood else 0):
                store.set(moved + k, store.get(nogood + k))
            nogood = end
