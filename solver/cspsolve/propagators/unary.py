from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.propagator import Propagator
from cspsolve.jit import Ints, kernel


class Unary(Propagator):
    """A constraint on one variable, as the bits of the indexes that it allows."""

    allowed: Ints

    def __init__(self, x: int, allowed: Ints) -> None:
        super().__init__([x])
        self.allowed = allowed

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        for w in range(len(self.allowed)):
            if not domains.keep(self.scope[0], w, self.allowed[w]):
                return False
        self.entailed = True
        return True
