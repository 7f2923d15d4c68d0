from cspsolve.engine.bit_domains import BitDomains
from cspsolve.engine.counters import Counters
from cspsolve.engine.propagator import CONSISTENT
from cspsolve.jit import Ints, kernel, zeros
from cspsolve.jit.native import lowest_bit, shift_right
from cspsolve.layouts.arcs import Arcs
from cspsolve.layouts.support_lanes import ARC, DOMAIN_WORD, ROW_WORD, SHIFT, Lanes
from cspsolve.propagators.binary.arc_propagator import ArcPropagator


class VectorAc(ArcPropagator, name="vector"):
    """Revises all of a variable's neighbours at once, by one OR of a row for each live value."""

    check_unit = "word"

    lanes: Lanes
    supported: Ints

    def __init__(self, arcs: Arcs) -> None:
        super().__init__(arcs)
        self.lanes = arcs.derived(Lanes)
        self.supported = zeros(max(self.lanes.row_width))

    def wake_size(self, y: int) -> int:
        return self.lanes.wake_sizes[y]

    @kernel
    def run(self, domains: BitDomains, counters: Counters, y: int) -> int:
        lanes = self.lanes
        first, stop = lanes.start[y], lanes.stop(y, domains.size(y))
        if first == stop:
            return CONSISTENT
        width = lanes.places[stop - 1, ROW_WORD] + 1
        counters.checks += width * domains.size(y)
        counters.revisions += stop - first
        supported = lanes.row(y, domains.first(y))
        if not domains.is_fixed(y):
            supported = self.supported[:width]
            supported[:] = 0
            for b in domains.live(y):
                row = lanes.row(y, b)
                for w in range(width):
                    supported[w] |= row[w]
        for block in range(first, stop, 64):
            # Few lanes prune, and which ones cannot be predicted: find them without a branch.
            pruning = 0
            for lane in range(min(stop, block + 64) - 1, block - 1, -1):
                place = lanes.places[lane]
                kept = shift_right(supported[place[ROW_WORD]], place[SHIFT])
                pruning = 2 * pruning + (domains.words[place[DOMAIN_WORD]] & ~kept != 0)
            while pruning != 0:
                place = lanes.places[block + lowest_bit(pruning)]
                pruning &= pruning - 1
                x = self.arcs.target[place[ARC]]
                kept = shift_right(supported[place[ROW_WORD]], place[SHIFT])
                if not domains.keep(x, place[DOMAIN_WORD] - domains.start[x], kept):
                    return self.arcs.constraint[place[ARC]]
        return CONSISTENT
