"""The inverse of the square matrix that the tight rows and the basic columns make."""

from collections.abc import Sequence

import numpy as np

from cspsolve.engine.domains import NONE
from cspsolve.jit import Floats, Int32s, State, Vector, filled, kernel, zeros

LARGEST_ORDER = 2001  # odd, so that the rows spread over the cache
NEGLIGIBLE = 1e-11


class Basis(State):
    """A row that is slack costs nothing, so a program may have many that seldom matter.

    `p` is the place of a basic column, and `q` that of a tight row.
    """

    order: int
    room: int
    inverse: Floats
    norms: Floats  # of its rows, squared
    columns: Int32s
    rows: Int32s
    column_place: Int32s  # or NONE
    row_place: Int32s
    across: Floats  # by q: how the leaving variable follows the tight rows
    down: Floats  # by p: how the basic columns follow the entering variable
    nonzero: Int32s
    work: int

    def __init__(self, column_count: int, row_count: int) -> None:
        self.room = room = min(column_count + 1, row_count + 1, LARGEST_ORDER)
        self.inverse = zeros(room * room, float)
        self.norms, self.across, self.down = zeros((3, room), float)
        self.columns, self.rows, self.nonzero = zeros((3, room), np.int32)
        self.column_place = filled(column_count, NONE, np.int32)
        self.row_place = filled(row_count, NONE, np.int32)

    def inherit(self, other: "Basis", kept: Sequence[int]) -> None:
        self.order = order = other.order
        mine, theirs = (np.asarray(b.inverse).reshape(b.room, b.room) for b in (self, other))
        mine[:order, :order] = theirs[:order, :order]
        for name in ("norms", "columns"):
            getattr(self, name)[:order] = getattr(other, name)[:order]
        self.column_place = other.column_place
        np.asarray(self.row_place)[: len(kept)] = np.asarray(other.row_place)[list(kept)]
        np.asarray(self.rows)[:order] = np.searchsorted(kept, np.asarray(other.rows)[:order])

    @kernel(inline=True)
    def line(self, p: int) -> Vector[float]:
        return self.inverse[p * self.room : p * self.room + self.order]

    @kernel(inline=False)
    def add_across(self, p: int, factor: float) -> None:
        line, across = self.line(p), self.across
        for q in range(len(line)):
            across[q] += factor * line[q]
        self.work += len(line) >> 3

    @kernel(inline=False)
    def add_down(self, q: int, factor: float) -> None:
        inverse, down, room = self.inverse, self.down, self.room
        for p in range(self.order):
            down[p] += factor * inverse[p * room + q]
        self.work += self.order >> 1

    @kernel
    def clear(self) -> None:
        self.order = 0
        self.column_place[:] = NONE
        self.row_place[:] = NONE

    @kernel(inline=False)
    def exchange(self, leaving: int, entering: int, pivot: float) -> None:
        """Variables are numbered columns first, then rows. `across` and `down` are theirs."""
        n, last = len(self.column_place), self.order
        self.eliminate(pivot)
        p = self.column_place[leaving] if leaving < n else last
        q = self.row_place[entering - n] if entering >= n else last
        if leaving < n:
            self.column_place[leaving] = NONE
        if entering >= n:
            self.row_place[entering - n] = NONE
        if entering < n:
            line, norm = self.line(p), 0.0
            for k in range(last):
                line[k] = -self.across[k] / pivot
                norm += line[k] * line[k]
            self.norms[p], self.down[p] = norm, 1.0
            self.columns[p], self.column_place[entering] = entering, p
        if leaving >= n:
            self.order += entering < n
            self.rows[q], self.row_place[leaving - n] = leaving - n, q
            for k in range(self.order):
                entry = self.inverse[k * self.room + q] = self.down[k] / pivot
                self.norms[k] += entry * entry
        elif entering >= n:
            self.drop(p, q)
        self.work += last

    @kernel(inline=True)
    def eliminate(self, pivot: float) -> None:
        across, nonzero, count = self.across, self.nonzero, 0
        for q in range(self.order):
            nonzero[count] = q
            count += across[q] != 0
        is_dense = count > 4 + self.order // 5
        for p in range(self.order):
            if self.down[p] != 0 and is_dense:
                self.subtract_across(p, self.down[p] / pivot)
            elif self.down[p] != 0:
                line, factor, gain = self.line(p), self.down[p] / pivot, 0.0
                for q in nonzero[:count]:
                    old = line[q]
                    new = old - factor * across[q]
                    line[q] = new if abs(new) > NEGLIGIBLE else 0.0
                    gain += new * new - old * old
                self.norms[p] += gain
                self.work += 2 + (count >> 2)

    @kernel(inline=True)
    def subtract_across(self, p: int, factor: float) -> None:
        """The norm is added up in four parts, which the processor can do at once."""
        line, across = self.line(p), self.across
        for q in range(len(line)):
            new = line[q] - factor * across[q]
            line[q] = new if abs(new) > NEGLIGIBLE else 0.0
        a = b = c = d = 0.0
        whole = len(line) & ~3
        for q in range(0, whole, 4):
            part = line[q : q + 4]
            a, b = a + part[0] * part[0], b + part[1] * part[1]
            c, d = c + part[2] * part[2], d + part[3] * part[3]
        for entry in line[whole:]:
            a += entry * entry
        self.norms[p] = a + b + c + d
        self.work += 3 + (len(line) >> 4)

    @kernel(inline=True)
    def drop(self, p: int, q: int) -> None:
        """The last ones take their places."""
        last = self.order - 1
        if p != last:
            line, moved = self.line(p), self.line(last)
            for k in range(len(line)):
                line[k] = moved[k]
            self.norms[p], self.columns[p] = self.norms[last], self.columns[last]
            self.column_place[self.columns[p]] = p
        if q != last:
            for k in range(last):
                self.inverse[k * self.room + q] = self.inverse[k * self.room + last]
            self.rows[q] = self.rows[last]
            self.row_place[self.rows[q]] = q
        self.order = last
