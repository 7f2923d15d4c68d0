"""Columns that stand for a form of others. With the form in their place, the basis stays small."""

from collections import Counter
from itertools import chain

from cspsolve.search.linear.program import ONE, Form, Program, combined

FEW = 2  # terms in a form, or rows with its column: else the rows would grow too much
DEFINING = 4  # effort


class Definitions:
    """Propagation must carry a defined column's bounds over to the columns of its form."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.equations: list[tuple[Form, Form]] = []
        self.forms: dict[int, Form] = {}
        """By column. After `apply`, none has a defined column."""

    def equate(self, value: Form, form: Form) -> None:
        self.equations.append((value, form))

    def apply(self) -> None:
        """Once all the rows are written. An equation that defines nothing becomes a row."""
        program = self.program
        uses = Counter(chain.from_iterable(form for form, _, _ in program.rows))
        used: set[int] = set()  # by the forms so far
        rows = []
        for value, given in self.equations:
            (j,), form = value.keys() - {ONE}, self.expand(given)
            is_free = j not in used and j not in form and j not in self.forms
            if is_free and abs(value[j]) == 1 and min(uses[j], len(form.keys() - {ONE})) <= FEW:
                sign, offset = value[j], value.get(ONE, 0)
                self.forms[j] = combined((sign, form), (-sign * offset, {ONE: 1}))
                used.update(form)
                program.effort += DEFINING
            else:
                rows.append((combined((1, value), (-1, given)), 0, 0))
        is_touched = [not self.forms.keys().isdisjoint(form) for form, _, _ in program.rows]
        rows += [row for row, touched in zip(program.rows, is_touched, strict=True) if touched]
        program.keep_rows(i for i, touched in enumerate(is_touched) if not touched)
        for form, low, high in rows:
            program.add(self.expand(form), low, high)

    def expand(self, form: Form) -> Form:
        return combined(*((c, self.forms.get(j, {j: 1})) for j, c in form.items()))
