"""The variables that are still to be branched on."""

from cspsolve.engine.domains import Domains
from cspsolve.engine.sparse_set import SparseSet
from cspsolve.jit import Ints, Vector, kernel


class Future(SparseSet):
    """Under `mac` these are the unfixed variables; under `fc` and `bt`, the unassigned ones."""

    @kernel(inline=True)
    def variables(self) -> Vector[int]:
        return self.items[: self.size]

    @kernel
    def remove_all(self, variables: Ints) -> None:
        for x in variables:
            self.remove(x)

    @kernel(inline=True)
    def drop_fixed(self, domains: Domains) -> None:
        size = self.size
        for k in range(size - 1, -1, -1):
            if domains.is_fixed(self.items[k]):
                size -= 1
                self.move(self.items[k], size)
        if size != self.size:
            self.size = size
