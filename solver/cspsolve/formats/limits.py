"""How large an instance may be. `docs/formats.md` lists these limits."""

from cspsolve.errors import Unsupported

MOST_BYTES = 2**30  # once unpacked
MOST_LAYERS = 4  # of compression
DEEPEST = 200  # nesting, of elements and of expressions
MOST_VARIABLES = 2**22
MOST_TERMS = 2**24  # in one list, once `x[]` and `0x5` are written out
MOST_VALUES = 2**24  # in one domain
MOST_VALUES_IN_ALL = 2**30
MOST_VALUES_STORED = 2**26  # a domain that variables share is stored once


def check_limit(count: int, limit: int, what: str) -> None:
    """Call it before making what was counted, so that a refusal costs no memory."""
    if count > limit:
        raise Unsupported(f"{count:,} {what} are past the limit of {limit:,}")


class Allowance:
    """Counts one file's variables and values against the limits."""

    def __init__(self) -> None:
        self._variables = self._values = self._stored = 0

    def store_domain(self, size: int) -> None:
        self._stored += size
        check_limit(size, MOST_VALUES, "values in one domain")
        check_limit(self._stored, MOST_VALUES_STORED, "values in distinct domains")

    def add_variables(self, count: int, values_in_all: int) -> None:
        self._variables += count
        self._values += values_in_all
        check_limit(self._variables, MOST_VARIABLES, "variables")
        check_limit(self._values, MOST_VALUES_IN_ALL, "values in all domains")
