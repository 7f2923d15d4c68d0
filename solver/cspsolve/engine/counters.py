"""The measures of work. `docs/algorithms.md` defines each."""

from __future__ import annotations

import mmap

from cspsolve.jit import State


class Counters(State):
    nodes: int
    failures: int
    backtracks: int
    checks: int
    revisions: int
    restarts: int
    values_removed: int
    tuples_removed: int
    solutions: int

    @classmethod
    def shared(cls) -> Counters:
        """Counters that this process can read while a forked child counts, and after its death."""
        counters = cls()
        page = mmap.mmap(-1, mmap.PAGESIZE)
        counters.slots = cls._slots_type.from_buffer(page)
        return counters
