from cspsolve.engine.domains import Domains
from cspsolve.jit import kernel
from cspsolve.propagators.tables.str_n import StrN


class StrNic(StrN, name="str-nic"):
    """STR-N that skips the walk while too few conflicts are left to matter (Li et al., 2016)."""

    @kernel(inline=True)
    def needs_walk(self, domains: Domains) -> bool:
        return self.valid.smallest <= self.live
