"""The nogoods, and their propagation by two watches (Moskewicz et al., 2001)."""

from cspsolve.engine.atoms import (
    ATOM,
    LACKS,
    WITHIN,
    Atom,
    atom_at,
    bits_between,
    is_one_word,
    is_refuted,
    kind_of,
    put_atom,
    refute,
    variable_of,
    witness,
)
from cspsolve.engine.bits import bit
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.history import BITS, EVENT, VARIABLE, History, Piece
from cspsolve.jit import Stack, kernel
from cspsolve.jit.native import count_bits, highest_bit, lowest_bit
from cspsolve.search.learning.watches import (
    CEILING,
    FLOOR,
    INDEX,
    LOSS,
    SIDE,
    START,
    STOP,
    WATCH,
    WAYS,
    Watches,
)

# A nogood's header, which its atoms follow. They cannot all hold.
LENGTH, RESUME, GLUE, USED_AT, HEADER = range(5)
OF_THE_MODEL = 0  # as a glue: the nogood was posted, not learnt
KEPT, MOVED, VIOLATED = range(3)


@kernel(inline=True)
def reason_of(nogood: int) -> int:
    """The reasons of events are odd for nogoods, and even for propagators."""
    return 2 * nogood + 1


class Store(Stack):
    domains: Domains
    history: History
    watches: Watches
    heard: int  # the first event whose watches have not been visited
    violated: int
    work: int

    def __init__(self, history: History) -> None:
        self.domains, self.history = history.domains, history
        self.watches = Watches(history)

    @kernel(inline=True)
    def atoms_of(self, nogood: int) -> range:
        return range(nogood + HEADER, self.end_of(nogood), ATOM)

    @kernel(inline=True)
    def end_of(self, nogood: int) -> int:
        return nogood + HEADER + self.get(nogood + LENGTH)

    @kernel
    def add(self, atoms: Stack, glue: int, time: int) -> int:
        """Nothing watches it yet."""
        nogood = self.extend(HEADER + atoms.size)
        self.set(nogood + LENGTH, atoms.size)
        self.set(nogood + RESUME, 2 * ATOM)
        self.set(nogood + GLUE, glue)
        self.set(nogood + USED_AT, time)
        for k in range(atoms.size):
            self.set(nogood + HEADER + k, atoms.get(k))
        return nogood

    @kernel
    def watch(self, nogood: int, side: int, a: int) -> None:
        own, other = nogood + HEADER + side * ATOM, nogood + HEADER + (1 - side) * ATOM
        place = self.watches.add(
            WAYS * variable_of(atom_at(self, own)) + LOSS, a, 2 * nogood + side
        )
        self.watches.block_by(place, atom_at(self, other))

    @kernel(inline=True)
    def enforce(self, nogood: int, atom: Atom) -> None:
        """All its other atoms hold."""
        refute(atom, self.domains)
        self.history.record(reason_of(nogood))

    @kernel
    def propagate(self) -> bool:
        history = self.history
        while self.heard < history.size:
            e = self.heard
            self.heard = e + EVENT
            x = history.get(e + VARIABLE)
            if not self.hear(WAYS * x + LOSS, history.lost(e)):
                return False
            has_bounds = self.domains.declared_sizes[x] > 2 or history.get(e + BITS) == 0
            if has_bounds and not self.hear_bounds(x):
                return False
        return True

    @kernel(inline=True)
    def hear_bounds(self, x: int) -> bool:
        heard, (first, last) = self.history.heard_ends[x], self.ends(x)
        below, above = (heard[0], first - 1, 0), (last + 1, -heard[1], 0)
        heard[0], heard[1] = first, -last
        return self.hear(WAYS * x + FLOOR, below) and self.hear(WAYS * x + CEILING, above)

    @kernel(inline=True)
    def ends(self, x: int) -> tuple[int, int]:
        if is_one_word(x, self.domains):
            word = self.domains.word(x, 0)
            return lowest_bit(word), highest_bit(word)
        return self.history.ends[x, 0], -self.history.ends[x, 1]

    @kernel(inline=True)
    def hear(self, channel: int, lost: Piece) -> bool:
        return (
            self.watches.occupied[channel] == 0
            or lost[0] > lost[1]
            or self.visit_lists(channel, lost)
        )

    @kernel(inline=False)
    def visit_lists(self, channel: int, lost: Piece) -> bool:
        watches, (low, high, lists) = self.watches, lost
        shift = watches.shift[channel]
        if shift > 0 or lists == 0:
            lists = bits_between(0, low >> shift, high >> shift)
        lists &= watches.occupied[channel]
        while lists != 0:
            if not self.visit_list(watches.first_list[channel] + lowest_bit(lists), lost):
                return False
            lists &= lists - 1
        return True

    @kernel(inline=True)
    def visit_list(self, number: int, lost: Piece) -> bool:
        watches, outcome, (low, high, bits) = self.watches, KEPT, lost
        bits = bits if bits != 0 else -1
        kept, stop = watches.lists[number, START], watches.lists[number, STOP]
        self.work += 1 + (stop - kept) // (3 * WATCH)
        for place in range(kept, stop, WATCH):
            a = watches.get(place + INDEX)
            has_gone = (low <= a) & (a <= high) & (bits & bit(a) != 0)
            if has_gone & (not watches.is_blocked(place)) and outcome != VIOLATED:
                outcome = self.visit(place, number)
                if outcome == MOVED:
                    continue
            if kept != place:
                watches.copy(place, kept)
            kept += WATCH
        watches.lists[number, STOP] = kept
        return outcome != VIOLATED

    @kernel(inline=True)
    def holds(self, atom: Atom) -> bool:
        """As far as the history has recorded."""
        if kind_of(atom) == LACKS:
            return self.domains.words[atom[1]] & atom[2] == 0
        if kind_of(atom) == WITHIN:
            ends = self.history.ends[variable_of(atom)]
            return ends[0] >= atom[1] and -ends[1] <= atom[2]
        return witness(atom, self.domains) == NONE

    @kernel(inline=True)
    def is_refuted(self, atom: Atom) -> bool:
        """It may overlook a range that lies in a hole."""
        if kind_of(atom) == WITHIN:
            ends = self.history.ends[variable_of(atom)]
            return ends[0] > atom[2] or -ends[1] < atom[1]
        return is_refuted(atom, self.domains)

    @kernel(inline=True)
    def lookout(self, atom: Atom) -> tuple[int, int]:
        """A channel and an index, for an atom that does not hold. A bound stirs less often."""
        x, domains, (_, low, high) = variable_of(atom), self.domains, atom
        if kind_of(atom) != WITHIN:
            if domains.declared_sizes[x] <= 2 or not is_one_word(x, domains):
                return WAYS * x + LOSS, witness(atom, domains)
            root, mask = self.history.root_words[atom[1]], atom[2]
            if count_bits(root & mask) == 1 or root & ~mask == 0:
                return WAYS * x + LOSS, witness(atom, domains)
            low, high = lowest_bit(root & ~mask), highest_bit(root & ~mask)
        first, last = self.ends(x)
        if first < low and low - first >= last - min(high, last):
            return WAYS * x + FLOOR, min(low, domains.declared_sizes[x]) - 1
        if last > high:
            return WAYS * x + CEILING, max(high + 1, 0)
        return WAYS * x + LOSS, witness(atom, domains)

    @kernel(inline=True)
    def visit(self, place: int, number: int) -> int:
        """What the watch waited for has come. It looks for more, in its own atom first."""
        watches, side = self.watches, self.watches.get(place + SIDE)
        nogood, first = side >> 1, (side >> 1) + HEADER
        own, other = first + (side & 1) * ATOM, atom_at(self, first + (~side & 1) * ATOM)
        self.work += 4
        if self.is_refuted(other):
            watches.block_by(place, other)
            return KEPT
        if self.holds(atom_at(self, own)) and not self.replace(nogood, own):
            if self.holds(other):
                self.violated = nogood
                return VIOLATED
            self.enforce(nogood, other)
            return KEPT
        channel, a = self.lookout(atom_at(self, own))
        if watches.list_of(channel, a) == number:
            watches.set(place + INDEX, a)
            return KEPT
        watches.block_by(watches.add(channel, a, side), other)
        return MOVED

    @kernel(inline=True)
    def replace(self, nogood: int, own: int) -> bool:
        """By an atom that does not hold, sought in a circle (Gent, 2013)."""
        length, k = self.get(nogood + LENGTH), self.get(nogood + RESUME)
        for _ in range(2 * ATOM, length, ATOM):
            self.work += 1
            spare = atom_at(self, nogood + HEADER + k)
            if not self.holds(spare):
                put_atom(self, nogood + HEADER + k, atom_at(self, own))
                put_atom(self, own, spare)
                self.set(nogood + RESUME, k)
                return True
            k = k + ATOM if k + ATOM < length else 2 * ATOM
        return False
