"""A twin of the built-in `str`. List this file under `plugins`, then set `table = "my-str"`."""

import numpy as np

from cspsolve.plugin import (
    Int32Rows,
    Int32s,
    IntRows,
    Ints,
    Reversible,
    TablePropagator,
    kernel,
    zeros,
)


class MyStr(TablePropagator, name="my-str"):
    """Drop the rows that are no longer valid, then the values that no row has."""

    rows: Int32Rows
    order: Int32s  # the rows not known to be invalid are order[:live]
    live: Reversible  # backtracking restores it, and with it the dropped rows
    unfixed: Ints
    seen_in: IntRows  # for each position and value, the last call that found it in a valid row
    calls: int

    def __init__(self, scope, table):
        super().__init__(scope, table)
        self.rows, self.live = table.rows, len(table.rows)
        self.order = np.arange(self.live, dtype=np.int32)
        self.unfixed = zeros(len(scope))
        self.seen_in = zeros((len(scope), max(table.sizes)))

    @kernel
    def propagate(self, domains, counters):
        count = 0
        for i in range(len(self.scope)):
            self.unfixed[count] = i
            count += not domains.is_fixed(self.scope[i])
        unfixed, live = self.unfixed[:count], self.live
        self.calls += 1
        counters.checks += live
        for k in range(live - 1, -1, -1):
            row = self.rows[self.order[k]]
            if self.is_valid(row, domains):
                for i in unfixed:
                    self.seen_in[i, row[i]] = self.calls
            else:
                live -= 1
                self.order[k], self.order[live] = self.order[live], self.order[k]
        if live == 0:
            return False
        self.live = live
        for i in unfixed:
            for a in domains.live(self.scope[i]):
                if self.seen_in[i, a] != self.calls:
                    domains.remove(self.scope[i], a)
        return True
