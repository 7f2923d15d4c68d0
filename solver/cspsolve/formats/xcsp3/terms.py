"""What the words inside a constraint stand for."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.functional import parse_expression
from cspsolve.formats.numbers import INTEGER, integer
from cspsolve.formats.xcsp3.variables import MOST_VARIABLES, NO_VARIABLE, Declarations
from cspsolve.model.expression import Expression, Var

Made = TypeVar("Made")
_REPEATED = re.compile(r"([+-]?[0-9]+)x([0-9]+)")


class Terms:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.arguments: Sequence[Expression] = ()
        """What `%0`, `%1` and so on stand for, inside a group or a slide."""
        self.numbered = 0
        """How many of them the template names by number. `%...` is the rest."""
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]  # type: ignore[no-any-return]

    def read(self, text: str) -> list[Expression]:
        """A list of variables, integers, symbols and expressions."""
        by_name = self.declarations.by_name
        terms: list[Expression] = []
        for token in _split_outside_brackets(text) if "(" in text else text.split():
            if token in by_name:
                terms.append(by_name[token])
            elif "(" in token:
                terms.append(parse_expression(token, self.read_word))
            else:
                terms += self.read_word(token)
        return terms

    def variables(self, text: str) -> tuple[int, ...]:
        terms = self.arguments[self.numbered :] if text.strip() == "%..." else self.read(text)
        try:
            return tuple([term.number for term in terms])  # type: ignore[union-attr]
        except AttributeError:
            raise InputError(f"expected only variables in '{text.strip()[:40]}'") from None

    def value(self, token: str) -> int:
        symbols = self.declarations.symbols
        return symbols[token] if token in symbols else integer(token)

    def read_word(self, token: str) -> Sequence[Expression]:
        if token == "%...":
            return self.arguments[self.numbered :]
        if token[0] == "%":
            if not 0 <= integer(token[1:]) < len(self.arguments):
                raise InputError(f"{token} has no argument: {len(self.arguments)} are given")
            return [self.arguments[int(token[1:])]]
        if token in self.declarations.by_name:
            return [self.declarations.by_name[token]]
        return self.once(token, lambda: self._read_other_word(token))

    def _read_other_word(self, token: str) -> Sequence[Expression]:
        if token in self.declarations.symbols or INTEGER.fullmatch(token):
            return [self.value(token)]
        if repeated := _REPEATED.fullmatch(token):
            if integer(repeated[2]) > MOST_VARIABLES:
                raise Unsupported(f"'{token}' is longer than the limit of {MOST_VARIABLES:,}")
            return [integer(repeated[1])] * int(repeated[2])
        cells = self.declarations.cells(token)
        if cells.ndim == 0 and cells == NO_VARIABLE:
            raise InputError(f"'{token}' has no domain, so it is no variable. Give it one")
        return [Var(x) for x in cells.ravel().tolist() if x != NO_VARIABLE]


def _split_outside_brackets(text: str) -> list[str]:
    tokens: list[str] = []
    depth = 0
    for piece in text.split():
        if depth > 0:
            tokens[-1] += piece
        else:
            tokens.append(piece)
        depth += piece.count("(") - piece.count(")")
    return tokens
