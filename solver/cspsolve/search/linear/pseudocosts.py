"""How much splitting each column has raised the relaxation's cost (Bénichou et al., 1971)."""

from cspsolve.engine.domains import NONE
from cspsolve.jit import Floats, State, kernel, zeros

SMALL = 1e-3  # so that a way that gains nothing leaves the other a say


class Pseudocosts(State):
    """A way is twice a column, plus 1 for up. The last two ways add up all the others."""

    gains: Floats  # by way, for each unit that the column had to move
    counts: Floats
    way: int  # of the split whose outcome is awaited, or NONE
    distance: float
    cost: float  # before it

    def __init__(self, column_count: int) -> None:
        self.gains, self.counts = zeros((2, 2 * column_count + 2), float)
        self.way = NONE

    @kernel(inline=True)
    def expect(self, j: int, goes_up: bool, share: float, cost: float) -> None:
        self.way, self.cost = 2 * j + int(goes_up), cost
        self.distance = 1 - share if goes_up else share

    @kernel(inline=True)
    def observe(self, cost: float) -> None:
        gain = max(cost - self.cost, 0.0) / max(self.distance, 0.05)
        for way in (self.way, len(self.gains) - 2 + self.way % 2):
            self.gains[way] += gain
            self.counts[way] += 1

    @kernel(inline=True)
    def estimate(self, way: int) -> float:
        """An untried way counts as a good one, so that it gets tried."""
        if self.counts[way] > 0:
            return self.gains[way] / self.counts[way]
        way = len(self.gains) - 2 + way % 2
        return 2 * self.gains[way] / max(self.counts[way], 1.0)

    @kernel(inline=True)
    def score(self, j: int, share: float) -> float:
        """The product of what the two ways should gain (Achterberg, 2007)."""
        down, up = share * self.estimate(2 * j), (1 - share) * self.estimate(2 * j + 1)
        return max(down, SMALL) * max(up, SMALL)
