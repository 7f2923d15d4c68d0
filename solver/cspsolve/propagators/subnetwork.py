from collections.abc import Sequence

from cspsolve.engine.counters import Counters
from cspsolve.engine.domains import Domains
from cspsolve.engine.network import Network
from cspsolve.engine.propagator import Promise, Propagator
from cspsolve.jit import State, kernel


class Subnetwork(Propagator):
    """A decomposition as one constraint. The network's first variables mirror the scope."""

    promise = Promise.CHECK

    network: Network
    consistent: bool

    def __init__(self, scope: Sequence[int], network: Network) -> None:
        super().__init__(scope)
        self.network, self.consistent = network, network.propagate_root()
        network.domains.trail.forget()

    def attach(self, trail: State) -> None:
        """The network keeps its own trail, which every call leaves empty."""

    @kernel
    def propagate(self, domains: Domains, counters: Counters) -> bool:
        inner = self.network.domains
        mark = inner.trail.mark()
        consistent = self.consistent
        for i in range(len(self.scope)):
            consistent = consistent and _copy(domains, self.scope[i], inner, i)
        consistent = consistent and self.network.propagate()
        for i in range(len(self.scope)):
            consistent = consistent and _copy(inner, i, domains, self.scope[i])
        self.network.forget_changes()
        inner.trail.undo(mark)
        return consistent


@kernel
def _copy(source: Domains, x: int, target: Domains, y: int) -> bool:
    for w in range(target.first_word[y], target.last_word[y] + 1):
        if not target.keep(y, w, source.word(x, w)):
            return False
    return True
