"""Asks the propagators why, and answers for those that cannot say."""

from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from cspsolve.engine.atoms import ATOM, atom_at, push_atom, variable_of, witness
from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.explanation import Explanation
from cspsolve.engine.history import (
    EVENT,
    REASON,
    VARIABLE,
    History,
    Piece,
    meets,
    piece_of,
)
from cspsolve.engine.network import EFFORT, Network
from cspsolve.engine.views import LISTED
from cspsolve.engine.wiring import Wiring
from cspsolve.jit import IntRows, Ints, State, address_of, ints, kernel, offsets
from cspsolve.jit.native import call, lowest_bit
from cspsolve.search.learning.levels import DECIDED
from cspsolve.search.learning.store import Store

CODE, STATE, NUMBER, ARITY = range(4)
LONGEST_ASKED = 12  # variables of a propagator, above which its reasons cost more than they save
MOST_PIECES = 64  # of a wiped-out domain, to be explained one by one
MOST_SPLIT = 64  # values of a range, above which it is not explained a value at a time


class Reasons(State):
    """Each method leaves in `why.cited`, after what is there, atoms that cannot all hold."""

    network: Network
    domains: Domains
    history: History
    store: Store
    why: Explanation
    parts: IntRows
    scope_start: Ints  # by part. An empty scope stands for one that is not known
    scopes: Ints
    asked: int
    general: int
    work: int

    def __init__(self, network: Network, store: Store) -> None:
        self.domains, self.history, self.store = network.domains, store.history, store
        self.why, self.network = Explanation(store.history), network
        wiring = network.wiring
        shared = enumerate(wiring.facts("reasons", partial(_shared_entry, wiring)))
        self.entries = entries = [entry or _entry(wiring, p) for p, entry in shared]
        rows = np.fromiter(chain.from_iterable([entry.row for entry in entries]), np.int64)
        rows[STATE::4] = wiring.running(rows[STATE::4])
        self.parts, scopes = ints(rows.reshape(-1, 4)), [entry.scope for entry in entries]
        self.scope_start = offsets(list(map(len, scopes)))
        self.scopes = ints(np.concatenate([ints([]), *scopes]))

    def note_long(self, p: int) -> None:
        """Its reasons are too long to be asked for in a minimisation."""
        self.parts[p, ARITY] = len(self.domains.sizes) + LONGEST_ASKED

    @kernel(inline=True)
    def cite_nogood(self, nogood: int) -> None:
        for place in self.store.atoms_of(nogood):
            push_atom(self.why.cited, atom_at(self.store, place))

    @kernel
    def of_event(self, e: int, piece: Piece) -> None:
        """The atoms on the event's variable leave it some values of the piece, or all."""
        reason, x = self.history.get(e + REASON), self.history.get(e + VARIABLE)
        if reason & 1:
            self.cite_nogood(reason >> 1)
        elif self.ask_for_some(reason >> 1, e, x, piece)[0] == NONE:
            self.why.begin(e, x, self.history.lost(e))
            self.cite_all(reason >> 1)

    @kernel
    def of_failure(self, p: int) -> None:
        now, x, why = self.history.size, self.domains.wiped_out, self.why
        start = why.cited.size
        if not (self.ask(p, now, NONE, (NONE, NONE, 0)) or (x != NONE and self.by_pieces(p, x))):
            why.cited.size = start
            why.begin(now, NONE, (NONE, NONE, 0))
            self.cite_all(p)

    @kernel(inline=False)
    def ask(self, p: int, moment: int, x: int, piece: Piece) -> bool:
        why, part = self.why, self.parts[p]
        if part[CODE] == 0:
            return False
        start = why.cited.size
        why.begin(moment, x, piece)
        self.asked += 1
        self.work += 8 + self.network.parts[p, EFFORT]
        if call(part[CODE], part[STATE], why, part[NUMBER]) == 0:
            why.cited.size = start
            return False
        for place in range(start, why.cited.size, ATOM):
            atom = atom_at(why.cited, place)
            if variable_of(atom) == x:
                is_false = meets(piece, atom, self.domains)
            else:
                is_false = witness(atom, self.domains) != NONE or (
                    self.history.latest[variable_of(atom)] >= moment
                    and self.history.moment_of(atom) >= moment
                )
            if is_false:
                raise ValueError("explain cited what did not hold in the domains that it was given")
        return True

    @kernel(inline=False)
    def ask_for_some(self, p: int, moment: int, x: int, piece: Piece) -> Piece:
        """Values may have gone for different reasons. Returns those that it has explained."""
        low, high, bits = piece
        if self.ask(p, moment, x, piece):
            return piece
        if bits != 0:
            run = bits & ~(bits + (bits & -bits))
            if run != bits and self.ask(p, moment, x, piece_of(low >> 6, run)):
                return piece_of(low >> 6, run)
            high = low + lowest_bit(~(run >> (low & 63))) - 1 if run > 0 else high
        single = low, low, bits & -bits
        if 0 < high - low < MOST_SPLIT and self.ask(p, moment, x, single):
            return single
        return NONE, NONE, 0

    @kernel(inline=False)
    def by_pieces(self, p: int, x: int) -> bool:
        """Why x could keep none of its values."""
        domains, why, now = self.domains, self.why, self.history.size
        a, start = domains.first(x), why.cited.size
        for _ in range(MOST_PIECES):
            piece = a, domains.stretch_end(x, a), 0
            if domains.form[x] == LISTED:
                piece = piece_of(a >> 6, domains.word(x, a >> 6) & -(1 << (a & 63)))
            last = self.ask_for_some(p, now, x, piece)[1]
            if last == NONE:
                return False
            a = domains.after(x, last)
            if a == NONE:
                self.drop_variable(x, start)
                why.begin(now, NONE, piece)
                why.cite_domain(x)
                return True
        return False

    @kernel(inline=True)
    def drop_variable(self, x: int, start: int) -> None:
        cited = self.why.cited
        stop, cited.size = cited.size, start
        for place in range(start, stop, ATOM):
            if variable_of(atom_at(cited, place)) != x:
                push_atom(cited, atom_at(cited, place))

    @kernel(inline=False)
    def cite_all(self, p: int) -> None:
        """The general explanation: all that the propagator could have seen."""
        why, history = self.why, self.history
        self.general += 1
        self.work += 4 * (self.scope_start[p + 1] - self.scope_start[p])
        for x in self.scopes[self.scope_start[p] : self.scope_start[p + 1]]:
            why.cite_domain(x)
        if self.scope_start[p] < self.scope_start[p + 1]:
            return
        if why.assumed != NONE:
            why.cite_domain(why.assumed)
        for e in range(history.given, why.moment, EVENT):
            if history.get(e + REASON) == DECIDED:
                self.cite_event(e)

    @kernel(inline=True)
    def cite_event(self, e: int) -> None:
        x, (low, high, bits) = self.history.get(e + VARIABLE), self.history.lost(e)
        if bits != 0:
            self.why.cite_word(x, low >> 6, bits)
        else:
            self.why.cite_gone(x, low, high)


class _Entry(NamedTuple):
    row: tuple[int, ...]
    scope: Any
    explainer: State | None  # kept alive


def _shared_entry(wiring: Wiring, p: int) -> _Entry | None:
    """For all the copies of a network, unless its explainer remembers its last answer."""
    return None if wiring.parts[p][0]._explainer_remembers else _entry(wiring, p)


def _entry(wiring: Wiring, p: int) -> _Entry:
    (propagator, part), make = wiring.parts[p], wiring.explainers.get(p)
    explainer: Any = propagator._explainer or (make and make())
    code = (address_of(type(explainer)._answer), explainer.address) if explainer else (0, 0)
    scope = np.asarray(propagator.scope)
    known = scope[:0] if propagator.reads_all_variables else scope
    return _Entry((*code, part, len(scope)), known, explainer)
