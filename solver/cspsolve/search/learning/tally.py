"""The parameters and counters of the methods that learn."""

from cspsolve.engine.algorithm import Algorithm
from cspsolve.options.declarations import counter
from cspsolve.options.parameters import parameter


class Tally(Algorithm):
    lcg_split_above: int = parameter("The largest domain that no decision splits", 2, least=2)
    lcg_nogoods: int = parameter("How many nogoods are kept at first", 1000, least=2)
    lcg_atoms: int = parameter("The most atoms in all learnt nogoods", 4_000_000, least=1)

    learnt_nogoods: int = counter("nogoods learnt")
    learnt_atoms: int = counter("their atoms, once minimised")
    minimised_atoms: int = counter("atoms that minimisation dropped")
    forgotten_nogoods: int = counter("nogoods dropped to make room")
    explanations: int = counter("questions put to `explain` kernels")
    general_explanations: int = counter("reasons that had to cite whole domains")
