"""The neighbourhood on which the best solution and the relaxation agree (Danna et al., 2005)."""

import random
from collections.abc import Sequence
from typing import cast

from cspsolve.engine.domains import NONE, Domains
from cspsolve.jit import IntRows, ints, kernel
from cspsolve.search.linear.guide import WHOLE
from cspsolve.search.linear.relaxing import Relaxer

STEP = 1.5  # by which the share that is let go changes
LEAST_FREED = 0.02


class Agreement:
    """It lets more of the agreed variables go, while the searches end by themselves."""

    def __init__(self, program: Relaxer, variable_count: int, seed: int) -> None:
        self.random, self.freed = random.Random(seed).random, LEAST_FREED
        self.columns = [
            (j, x, None if a == NONE else program.live(x)[a])
            for j, (x, a, _, _) in enumerate(program.columns)
            if 0 <= x < variable_count and j not in program.definitions.forms
        ]
        """Each with its variable, and the value if it stands for one."""

    def choose(self, levels: Sequence[float], solution: Sequence[int]) -> IntRows:
        """Variables, and the values that they are to keep."""
        agreed = {
            x: solution[x]
            for j, x, v in self.columns
            if v in (None, solution[x])
            and abs(levels[j] - (solution[x] if v is None else 1)) < WHOLE
        }
        kept = [pair for pair in agreed.items() if self.random() >= self.freed]
        return cast(IntRows, ints(kept).reshape(-1, 2))

    def resize(self, was_exhausted: bool) -> None:
        freed = self.freed * STEP if was_exhausted else self.freed / STEP
        self.freed = min(max(freed, LEAST_FREED), 1)


@kernel
def keep_values(domains: Domains, pairs: IntRows) -> None:
    """Those that are still there."""
    for k in range(len(pairs)):
        x = pairs[k, 0]
        a = domains.index(x, pairs[k, 1])
        if a != NONE and domains.contains(x, a):
            domains.fix(x, a)
