"""What `mac`, `fc` and `bt` each do after a branch. `assigned` is x for `x = a`, or else NONE."""

from cspsolve.engine.domains import NONE
from cspsolve.engine.network import RETIRED, Network
from cspsolve.jit import Ints, State, ints, kernel
from cspsolve.search.future import Future


class Inference(State):
    network: Network
    future: Future

    def __init__(self, network: Network, future: Future) -> None:
        self.network, self.future = network, future

    def infer(self, assigned: int) -> bool:
        raise NotImplementedError


class MaintainConsistency(Inference):
    @kernel
    def infer(self, assigned: int) -> bool:
        if not self.network.propagate():
            return False
        self.future.drop_fixed(self.network.domains)
        return True


class ForwardChecking(Inference):
    @kernel
    def infer(self, assigned: int) -> bool:
        return self.check_forward(assigned)

    @kernel(inline=True)
    def check_forward(self, assigned: int) -> bool:
        network = self.network
        if not network.run_standing():
            return False
        if assigned != NONE:
            self.future.remove(assigned)
            for watch in network.watches(assigned):
                p = network.watchers[watch]
                if network.ran_at[p] != RETIRED and not network.run(p):
                    return False
        network.forget_changes()
        return True


class BackwardChecking(Inference):
    constraints: Ints  # by part

    def __init__(self, network: Network, future: Future) -> None:
        super().__init__(network, future)
        self.constraints = ints([p.constraint for p, _ in network.wiring.parts])

    @kernel
    def infer(self, assigned: int) -> bool:
        network = self.network
        if not network.run_standing():
            return False
        if assigned != NONE:
            self.future.remove(assigned)
            for watch in network.watches(assigned):
                p = network.watchers[watch]
                if self.is_assigned(self.constraints[p]):
                    network.counters.checks += 1
                    if not network.run(p):
                        return False
        network.forget_changes()
        return True

    @kernel(inline=True)
    def is_assigned(self, constraint: int) -> bool:
        for x in self.network.graph.scope(constraint):
            if self.future.contains(x):
                return False
        return True
