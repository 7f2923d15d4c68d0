"""The sizes past which a generator refuses, before it has built anything."""

from decimal import Decimal

from cspsolve.errors import InputError

MOST_CONSTRAINTS = 2**21
MOST_VALUES = 2**30  # in all domains together, and in all tables together


def figure(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.1e}"


def refuse_above(constraints: int = 0, domain_values: int = 0, table_values: int = 0) -> None:
    for count, limit, what in (
        (constraints, MOST_CONSTRAINTS, "constraints"),
        (domain_values, MOST_VALUES, "values in its domains"),
        (table_values, MOST_VALUES, "values in its tables"),
    ):
        if count > limit:
            raise InputError(
                f"the instance would have {figure(count)} {what}; the limit is {limit:,}. "
                "Ask for a smaller one"
            )
