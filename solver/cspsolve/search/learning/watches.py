"""For each value, the nogoods that wait for it to go, or for a bound to pass it."""

import numpy as np

from cspsolve.engine.atoms import WITHIN, Atom, is_one_word, kind_of, variable_of
from cspsolve.engine.bits import bit
from cspsolve.engine.domains import Domains
from cspsolve.engine.history import History
from cspsolve.engine.views import LISTED
from cspsolve.jit import Bytes, Int32Rows, IntRows, Ints, Stack, filled, kernel, offsets, zeros
from cspsolve.jit.native import peek, set_bits

# A watch. SIDE is twice a nogood's place, plus which of its first two atoms cannot hold
# until INDEX has gone or, on those channels, a bound has passed it.
# Another of its atoms is refuted, and so it need not be read, once BLOCKER has no BLOCKING bit.
# A BLOCKER with 1 added is the address of a bound, which has to be above BLOCKING.
SIDE, INDEX, BLOCKER, BLOCKING, WATCH = range(5)
START, STOP, END = range(3)
LOSS, FLOOR, CEILING, WAYS = range(4)  # a `channel` is WAYS times a variable, plus one of these


class Watches(Stack):
    """A channel has 64 lists at most, so in a larger domain neighbouring values share one."""

    domains: Domains
    lists: Int32Rows
    first_list: Ints
    shift: Bytes
    occupied: Ints  # by channel, a bit for each list that may have a watch
    ends: IntRows
    words_address: int
    ends_address: int
    never_address: int  # the blocker of a watch that has none

    def __init__(self, history: History) -> None:
        domains, self.ends = history.domains, history.ends
        self.ends_address = np.asarray(history.ends).ctypes.data
        lasts = np.maximum(np.asarray(domains.declared_sizes), 1) - 1
        has_bounds = (lasts > 1) | (np.asarray(domains.form) != LISTED)
        is_used = np.column_stack([lasts >= 0, has_bounds, has_bounds]).reshape(-1)
        lasts = np.repeat(lasts, WAYS)
        shift = np.zeros_like(lasts)
        while np.any(is_long := lasts >> shift >= 64):
            shift += is_long
        self.domains, self.shift = domains, shift.astype(np.uint8)
        self.first_list = first = offsets(((lasts >> shift) + 1) * is_used)
        self.lists, self.occupied = zeros((first[-1], 3), np.int32), zeros(len(lasts))
        self.never = filled(1, -1)
        self.never_address = self.never.ctypes.data
        self.words_address = np.asarray(domains.words).ctypes.data

    @kernel(inline=True)
    def list_of(self, channel: int, a: int) -> int:
        return self.first_list[channel] + (a >> self.shift[channel])

    @kernel(inline=True)
    def add(self, channel: int, a: int, side: int) -> int:
        """Returns the place of the watch, whose blocker is still to be set."""
        number = self.list_of(channel, a)
        if self.lists[number, STOP] == self.lists[number, END]:
            self.enlarge(number)
        place = self.lists[number, STOP]
        self.lists[number, STOP] = place + WATCH
        self.occupied[channel] |= bit(a >> self.shift[channel])
        self.set(place + SIDE, side)
        self.set(place + INDEX, a)
        return place

    @kernel(inline=True)
    def block_by(self, place: int, atom: Atom) -> None:
        x, (_, a, b) = variable_of(atom), atom
        blocker, blocking = self.never_address, -1
        if kind_of(atom) == WITHIN:
            is_first = a <= 0 or self.ends[x, 0] > b
            blocker = self.ends_address + 16 * x + (1 if is_first else 9)
            blocking = b if is_first else -a
        elif is_one_word(x, self.domains):
            blocker, blocking = self.words_address + 8 * a, ~b
        self.set(place + BLOCKER, blocker)
        self.set(place + BLOCKING, blocking)

    @kernel(inline=True)
    def is_blocked(self, place: int) -> bool:
        blocker, blocking = self.get(place + BLOCKER), self.get(place + BLOCKING)
        seen = peek(blocker & ~1)
        return seen > blocking if blocker & 1 else seen & blocking == 0

    @kernel(inline=True)
    def copy(self, source: int, target: int) -> None:
        for field in range(WATCH):
            self.set(target + field, self.get(source + field))

    @kernel(inline=False)
    def enlarge(self, number: int) -> None:
        """It moves to the end. `renumber` wins back the room that it leaves."""
        old, length = (
            self.lists[number, START],
            self.lists[number, STOP] - self.lists[number, START],
        )
        start = self.extend(2 * length + 2 * WATCH)
        if self.size >= 2**31:
            raise MemoryError("there are too many nogoods")
        for k in range(0, length, WATCH):
            self.copy(old + k, start + k)
        self.lists[number, START], self.lists[number, STOP] = start, start + length
        self.lists[number, END] = self.size

    @kernel
    def renumber(self, nogoods: Stack, field: int, spare: Stack) -> None:
        """Each nogood has its new place in that field, or a negative number if it goes."""
        spare.size = 0
        for channel in range(len(self.occupied)):
            for k in set_bits(self.occupied[channel:], 0, 1):
                number, start = self.first_list[channel] + k, spare.size
                for place in range(self.lists[number, START], self.lists[number, STOP], WATCH):
                    side = self.get(place + SIDE)
                    moved = nogoods.get((side >> 1) + field)
                    if moved >= 0:
                        spare.push(2 * moved + (side & 1))
                        for other in range(1, WATCH):
                            spare.push(self.get(place + other))
                self.lists[number, START], self.lists[number, STOP] = start, spare.size
                spare.extend((spare.size - start) // (2 * WATCH) * WATCH)
                self.lists[number, END] = spare.size
                if spare.size == start:
                    self.occupied[channel] &= ~bit(k)
        self.swap(spare)
