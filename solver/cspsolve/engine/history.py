"""What each variable has lost since the root, in order, and why.

It is read off the trail, so a search that keeps no history pays nothing for it.
"""

import numpy as np

from cspsolve.engine.atoms import LACKS, WITHIN, Atom, bits_of, is_one_word, kind_of, variable_of
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.views import LISTED
from cspsolve.jit import Int32s, IntRows, Ints, Stack, Vector, filled, int32s, kernel, zeros
from cspsolve.jit.native import count_bits, highest_bit, lowest_bit

# An event. It has lost LOW and HIGH, and between them the BITS of one word, or all if BITS is 0.
# PREVIOUS is its variable's event before it, and BELOW its word's. MARK is the trail's size once
# the propagator had returned.
VARIABLE, LOW, HIGH, BITS, PREVIOUS, BELOW, LEVEL, REASON, MARK, MEMO, EVENT = range(11)
LONG_WALK = 24

Piece = tuple[int, int, int]
"""Indexes of one variable, as an event's LOW, HIGH and BITS. There are none if LOW is NONE."""


class History(Stack):
    """`e` is the place of an event, and so also a moment: the one just before it."""

    domains: Domains
    latest: Ints  # by variable
    latest_on_word: Ints
    owner: Int32s  # by word
    words_address: int
    cuts_address: int
    last_old: int  # what the word of the last event was before its last change
    scanned: int  # a place on the trail
    level: int
    given: int  # the events before it count as facts, like those of the root
    root_words: Ints
    root_first: Ints
    root_last: Ints
    ends: IntRows  # by variable of more than one word: its first index, and its last one negated
    heard_ends: IntRows  # the same of any variable, as the nogoods last heard of them
    additions: int  # of batches of events
    walks: IntRows  # by variable, the last long one: `additions`, its two indexes, and its end

    def __init__(self, domains: Domains) -> None:
        count = len(domains.sizes)
        self.domains, self.latest = domains, filled(count, NONE)
        self.owner = int32s(np.repeat(np.arange(count), np.diff(np.asarray(domains.start))))
        self.latest_on_word, self.root_words = (
            filled(len(self.owner), NONE),
            np.array(domains.words),
        )
        self.root_first, self.root_last = zeros((2, count))
        self.ends, self.heard_ends = zeros((2, count, 2))
        self.walks = filled((count, 4), NONE)
        self.words_address = np.asarray(domains.words).ctypes.data
        self.cuts_address = domains.wide.log_cuts()
        self.scanned = domains.trail.size
        self.note_root_bounds()

    @kernel
    def note_root_bounds(self) -> None:
        for x in range(len(self.latest)):
            self.root_first[x], self.root_last[x] = self.domains.first(x), self.domains.last(x)
            self.ends[x, 0], self.ends[x, 1] = self.root_first[x], -self.root_last[x]
            self.heard_ends[x, 0], self.heard_ends[x, 1] = self.ends[x, 0], self.ends[x, 1]

    @kernel(inline=True)
    def record(self, reason: int) -> None:
        """Whatever has been lost since the last call has that reason."""
        if self.scanned != self.domains.trail.size:
            self.scan(reason)

    @kernel(inline=False)
    def scan(self, reason: int) -> None:
        trail, cuts, batch = self.domains.trail, self.domains.wide.cuts, self.size
        for k in range(self.scanned, trail.size, 2):
            address, old = trail.get(k), trail.get(k + 1)
            at = (address - self.words_address) >> 3
            if 0 <= at < len(self.owner):
                self.add_word(at, old, batch, reason)
            elif address == self.cuts_address:
                self.add(cuts.get(old), (cuts.get(old + 1), cuts.get(old + 2), 0), reason)
        self.scanned, self.additions = trail.size, self.additions + 1

    @kernel(inline=True)
    def add_word(self, at: int, old: int, batch: int, reason: int) -> None:
        x, e = self.owner[at], self.latest_on_word[at]
        w = at - self.domains.start[x]
        if e >= batch:  # it has taken these losses too
            if e == self.size - EVENT and count_bits(self.last_old & ~old) == 1:
                self.last_old = old  # a loop over values makes one event
                return
            self.put(e, piece_of(w, self.get(e + BITS) & ~old))
        self.latest_on_word[at], self.last_old = self.size, old
        self.add(x, piece_of(w, old & ~self.domains.words[at]), reason)
        self.set(self.size - EVENT + BELOW, e)

    @kernel(inline=True)
    def add(self, x: int, lost: Piece, reason: int) -> None:
        e = self.extend(EVENT)
        self.put(e, lost)
        self.set(e + VARIABLE, x)
        self.set(e + PREVIOUS, self.latest[x])
        self.set(e + LEVEL, self.level)
        self.set(e + REASON, reason)
        self.set(e + MARK, self.domains.trail.size)
        self.set(e + MEMO, 0)
        self.latest[x] = e
        if not is_one_word(x, self.domains):
            self.note_ends(x)

    @kernel(inline=False)
    def note_ends(self, x: int) -> None:
        domains, ends = self.domains, self.ends[x]
        if domains.form[x] == LISTED:
            ends[0], ends[1] = domains.bits.first(x), -domains.bits.last(x)
        else:
            ends[0], ends[1] = domains.wide.first[x], -domains.wide.last[x]

    @kernel(inline=True)
    def put(self, e: int, lost: Piece) -> None:
        self.set(e + LOW, lost[0])
        self.set(e + HIGH, lost[1])
        self.set(e + BITS, lost[2])

    @kernel(inline=True)
    def lost(self, e: int) -> Piece:
        return self.get(e + LOW), self.get(e + HIGH), self.get(e + BITS)

    @kernel
    def undo(self, moment: int, mark: int) -> None:
        """Back to a moment, and to the mark that the trail had then."""
        for e in range(self.size - EVENT, moment - 1, -EVENT):
            x = self.get(e + VARIABLE)
            self.latest[x] = self.get(e + PREVIOUS)
            if self.domains.declared_sizes[x] > 2 or self.get(e + BITS) == 0:
                _widen(self.ends[x], self.get(e + LOW), self.get(e + HIGH))
                _widen(self.heard_ends[x], self.get(e + LOW), self.get(e + HIGH))
            if self.get(e + BITS) != 0:
                at = self.domains.start[x] + (self.get(e + LOW) >> 6)
                self.latest_on_word[at] = self.get(e + BELOW)
        self.domains.trail.undo(mark)
        self.size, self.scanned = moment, mark

    @kernel(inline=True)
    def undo_after(self, e: int) -> None:
        """As far as the domains stay whole, which makes the past quick to read."""
        moment, mark = e + EVENT, self.get(e + MARK)
        if mark < self.scanned:
            while moment < self.size and self.get(moment + MARK) == mark:
                moment += EVENT
            self.undo(moment, mark)

    @kernel
    def settle(self) -> None:
        """Make the present domains the root."""
        domains = self.domains
        for e in range(0, self.size, EVENT):
            x = self.get(e + VARIABLE)
            self.latest[x] = NONE
            self.root_first[x], self.root_last[x] = domains.first(x), domains.last(x)
            if self.get(e + BITS) != 0:
                at = domains.start[x] + (self.get(e + LOW) >> 6)
                self.root_words[at], self.latest_on_word[at] = domains.words[at], NONE
        domains.wide.cut_count = 0
        self.size = self.scanned = domains.trail.size = 0

    @kernel(inline=True)
    def moment_of(self, atom: Atom) -> int:
        """The event that made it hold, or NONE if it is a fact."""
        if kind_of(atom) == LACKS:
            e = self.latest_on_word[atom[1]]
            while e >= self.given and self.get(e + BITS) & atom[2] == 0:
                e = self.get(e + BELOW)
            return e if e >= self.given else NONE
        e, steps = self.latest[variable_of(atom)], 0
        while e >= self.given:
            if meets(self.lost(e), atom, self.domains):
                return e
            e, steps = self.get(e + PREVIOUS), steps + 1
            if steps == LONG_WALK and kind_of(atom) == WITHIN:
                return self.distant_moment(atom, e)
        return NONE

    @kernel(inline=False)
    def distant_moment(self, atom: Atom, e: int) -> int:
        """A bound that has crept leaves a long chain, which one analysis would walk many times."""
        _, a, b = atom
        walk = self.walks[variable_of(atom)]
        is_known = walk[0] == self.additions and a <= walk[1] and b >= walk[2]
        e = min(e, walk[3]) if is_known else e
        while e >= self.given and not meets(self.lost(e), atom, self.domains):
            e = self.get(e + PREVIOUS)
        walk[0], walk[1], walk[2], walk[3] = self.additions, a, b, e
        return e if e >= self.given else NONE


@kernel(inline=True)
def _widen(ends: Vector[int], low: int, high: int) -> None:
    ends[0], ends[1] = min(ends[0], low), min(ends[1], -high)


@kernel(inline=True)
def piece_of(w: int, bits: int) -> Piece:
    if bits == 0:
        return NONE, NONE, 0
    return 64 * w + lowest_bit(bits), 64 * w + highest_bit(bits), bits


@kernel(inline=True)
def meets(piece: Piece, atom: Atom, domains: Domains) -> bool:
    (low, high, bits), (_, a, b) = piece, atom
    if kind_of(atom) == LACKS:
        return bits & b != 0 and a == domains.start[variable_of(atom)] + (low >> 6)
    if kind_of(atom) == WITHIN:
        return low < a or high > b
    return low <= b and a <= high and (bits == 0 or bits & bits_of(atom, low >> 6, domains) != 0)


@kernel
def common(piece: Piece, atom: Atom, domains: Domains) -> Piece:
    """What a piece shares with an atom that it meets. Of two ranges, the lower."""
    (low, high, bits), (_, a, b) = piece, atom
    if bits != 0:
        return piece_of(low >> 6, bits & bits_of(atom, low >> 6, domains))
    if kind_of(atom) != WITHIN:
        return max(low, a), min(high, b), 0
    return (low, min(high, a - 1), 0) if low < a else (max(low, b + 1), high, 0)
