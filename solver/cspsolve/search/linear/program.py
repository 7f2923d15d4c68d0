"""A linear program over what the root's domains have left, as it is being written."""

from collections.abc import Iterable, Mapping

import numpy as np

from cspsolve.engine.domains import NONE, Domains
from cspsolve.engine.views import WIDE

Form = dict[int, int]
"""A coefficient for each column. The one of ONE is a constant."""
Members = frozenset[int]

ONE = -1
MOST_ENCODED = 640  # values of a variable that each get a column
MOST_ENTRIES = 250_000
LARGEST_ROW = 2**40  # what its terms may add up to, so that multiples of it stay exact


class Full(Exception):
    """The program is as large as is worth solving."""


def combined(*parts: tuple[int, Mapping[int, int]]) -> Form:
    """The sum of forms, each times a factor."""
    total: Form = {}
    for factor, form in parts:
        for column, c in form.items():
            total[column] = total.get(column, 0) + factor * c
    return total


class Program:
    """A column is a variable's value, whether it takes one index, or something of the LP's own.

    Every solution of the network extends to a solution of the rows.
    """

    def __init__(self, domains: Domains) -> None:
        self.domains = domains
        views = domains.views
        self._views = list(
            zip(
                *(np.asarray(a).tolist() for a in (views.base, views.scale, views.offset)),
                strict=True,
            )
        )
        self.columns: list[tuple[int, int, int, int]] = []
        """The variable or NONE, the index or NONE, the least and the most."""
        self.rows: list[tuple[Form, int, int]] = []
        self.entry_count = 0
        self.effort = 0
        """What writing it has cost, in the time that a coefficient takes."""
        self.encodings: dict[int, range] = {}
        """By variable, the columns of its indexes."""
        self._values: dict[int, Form] = {}
        self._tests: dict[int, dict[int, Form]] = {}
        self._live: dict[int, dict[int, int]] = {}
        self._said: set[object] = set()

    def base(self, x: int) -> int:
        return int(self._views[x][0])

    def size(self, x: int) -> int:
        return int(self.domains.sizes[self.base(x)])

    def is_encodable(self, x: int, most: int = MOST_ENCODED) -> bool:
        size = self.size(x)
        if self.domains.form[self.base(x)] == WIDE:
            low, high = self.reach(self.value(self.base(x)))
            return high - low <= 1
        return size <= most

    def is_encoded(self, x: int) -> bool:
        return self.base(x) in self.encodings

    def live(self, x: int) -> dict[int, int]:
        """The value at each index that an encodable variable has left."""
        if x not in self._live:
            found = self.domains.live_indexes(x).tolist(), self.domains.live_values(x).tolist()
            self._live[x] = dict(zip(*found, strict=True))
        return self._live[x]

    def new_column(self, low: int, high: int, x: int = NONE, a: int = NONE) -> int:
        self.columns.append((x, a, low, high))
        self.effort += 1
        return len(self.columns) - 1

    def value(self, x: int) -> Form:
        if x not in self._values:
            y, scale, offset = self._views[x]
            if y != x:
                self._values[x] = combined((scale, self.value(y)), (offset, {ONE: 1}))
            elif (low := self.domains.min(x)) == (high := self.domains.max(x)):
                self._values[x] = {ONE: low}
            else:
                self._values[x] = {self.new_column(low, high, x): 1}
        return self._values[x]

    def total(self, coefficients: Mapping[int, int]) -> Form:
        return combined(*((c, self.value(x)) for x, c in coefficients.items()))

    def tests(self, x: int) -> dict[int, Form]:
        """For each index that an encodable variable has left, what is 1 if it takes that."""
        if x not in self._tests:
            y, scale, _ = self._views[x]
            if y == x:
                self._tests[x] = self._encode(x)
            else:
                last = int(self.domains.declared_sizes[x]) - 1
                self._tests[x] = {a if scale > 0 else last - a: f for a, f in self.tests(y).items()}
        return self._tests[x]

    def _encode(self, x: int) -> dict[int, Form]:
        live = self.live(x)
        (a, low), (b, high) = min(live.items()), max(live.items())
        if a == b:
            return {a: {ONE: 1}}
        if high - low == 1:
            (column,) = self.value(x)
            return {a: {ONE: high, column: -1}, b: {ONE: -low, column: 1}}
        columns = [self.new_column(0, 1, x, a) for a in live]
        self.encodings[x] = range(columns[0], columns[-1] + 1)
        return {a: {column: 1} for a, column in zip(live, columns, strict=True)}

    def among(self, x: int, indexes: Members) -> Form:
        """What is 1 if x takes one of them, in the fewer columns."""
        tests = self.tests(x)
        self.effort += 2 + len(tests) // 8
        inside = [form for a, form in tests.items() if a in indexes]
        if 2 * len(inside) <= len(tests):
            return combined(*((1, form) for form in inside))
        return combined((1, {ONE: 1}), *((-1, f) for a, f in tests.items() if a not in indexes))

    def weighted(self, x: int, weights: Iterable[tuple[int, int]]) -> Form:
        """The weight of the index that x takes."""
        tests = self.tests(x)
        return combined(*((weight, tests[a]) for a, weight in weights if weight))

    def reach(self, form: Form) -> tuple[int, int]:
        least = most = form.get(ONE, 0)
        for column, c in form.items():
            if column != ONE:
                _, _, low, high = self.columns[column]
                least, most = (
                    least + c * (low if c > 0 else high),
                    most + c * (high if c > 0 else low),
                )
        return least, most

    def magnitude(self, form: Form) -> int:
        columns = self.columns
        return sum(
            [abs(c) * max(-columns[j][2], columns[j][3]) for j, c in form.items() if j != ONE]
        )

    def hold(self, form: Form, low: int | None, high: int | None) -> None:
        self.add(form, low, high)
        if self.entry_count > MOST_ENTRIES:
            raise Full

    def add(self, form: Form, low: int | None, high: int | None) -> None:
        """A row, unless it says nothing new or its numbers are too large."""
        constant, terms = form.get(ONE, 0), {j: c for j, c in form.items() if c and j != ONE}
        least, most = self.reach(terms)
        self.effort += 4 + len(form)
        low = least if low is None else max(low - constant, least)
        high = most if high is None else min(high - constant, most)
        key = frozenset(terms.items()), low, high
        if low > high or (low, high) == (least, most) or key in self._said:
            return
        if self.magnitude(terms) < LARGEST_ROW:
            self._said.add(key)
            self.rows.append((terms, low, high))
            self.entry_count += len(terms)

    def keep_rows(self, kept: Iterable[int]) -> None:
        self.rows = [self.rows[i] for i in kept]
        self.entry_count = sum(len(form) for form, _, _ in self.rows)
        self._said.clear()

    def hold_if(self, test: Form, form: Form, low: int | None, high: int | None) -> None:
        """Where the test is 0, the row is only as tight as the columns' bounds."""
        least, most = self.reach(form)
        if high is not None and high < most:
            self.hold(combined((1, form), (most - high, test)), None, most)
        if low is not None and low > least:
            self.hold(combined((1, form), (least - low, test)), least, None)

    def link(self) -> None:
        """At the end: an encoded variable takes one index, and has its value."""
        for x, columns in self.encodings.items():
            self.add(dict.fromkeys(columns, 1), 1, 1)
            if x in self._values:
                low, *_ = values = self.live(x).values()
                rises = {j: low - v for j, v in zip(columns, values, strict=True)}
                self.add(rises | self._values[x], low, low)
