"""What can go wrong, in words meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_LISTED = 24


class InputError(ValueError):
    """A file, option or model is wrong. The message names the place and the fix."""


class Unsupported(InputError):
    """The input is valid, but past what the solver or the chosen algorithm handles."""


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """The fix for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    by_lower_case = {name.lower(): name for name in names}
    nearest = get_close_matches(str(word).lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    if not names:
        return "None is declared."
    return f"Choose from: {', '.join(names[:MOST_LISTED])}{', ..' * (len(names) > MOST_LISTED)}."
