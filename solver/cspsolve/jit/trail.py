"""The log of overwritten values that makes `Reversible` fields reversible."""

from cspsolve.jit.kernel import kernel
from cspsolve.jit.native import peek, poke
from cspsolve.jit.stack import Stack


class Trail(Stack):
    """Pairs of an address and what was there. It grows, so no propagator bounds its writes."""

    @kernel
    def mark(self) -> int:
        """The present moment, for `undo`."""
        return self.size

    @kernel(inline=True)
    def save(self, address: int) -> None:
        size = self.size
        if size == self.capacity:
            self.grow()
        self.set(size, address)
        self.set(size + 1, peek(address))
        self.size = size + 2

    @kernel
    def undo(self, mark: int) -> None:
        size = self.size
        while size > mark:
            size -= 2
            poke(self.get(size), self.get(size + 1))
        self.size = mark

    def forget(self) -> None:
        """Make every change so far permanent."""
        self.size = 0
