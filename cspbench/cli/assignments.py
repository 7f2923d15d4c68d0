"""`KEY=VALUE` on the command line."""

from collections.abc import Iterable
from contextlib import suppress

from cspsolve.errors import InputError


def read_assignments(words: Iterable[str]) -> dict[str, object]:
    assigned: dict[str, object] = {}
    for word in words:
        key, equals, text = (part.strip() for part in word.partition("="))
        if not (key and equals):
            raise InputError(f"expected KEY=VALUE, not {word!r}")
        if key.lower() in assigned:
            raise InputError(f"{key} is given twice. Keep one")
        assigned[key.lower()] = _typed(text.strip("\"'"))
    return assigned


def _typed(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)
