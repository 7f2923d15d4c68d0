"""A parsed JSON file that can say on which line any part of it is."""

import json
import re
from collections.abc import Sequence
from typing import Any

from cspsolve.errors import InputError, did_you_mean

Path = tuple[str | int, ...]
"""The keys and indexes that lead from the top of a document to one part."""

_PUNCTUATION = re.compile(r"[\s,:]*")


class _Repeating(dict[str, Any]):
    """An object in which the key `repeated` is written twice."""

    repeated: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, member in pairs:
        if key in members:
            faulty = _Repeating(members)
            faulty.repeated = key
            return faulty
        members[key] = member
    return members


def _number(written: str) -> int | float:
    """Spreadsheets and data frames write 12 as 12.0."""
    whole, _, fraction = written.partition(".")
    return int(whole) if fraction and not fraction.strip("0") else float(written)


def excerpt(part: object) -> str:
    if isinstance(part, dict | list):
        return "an object" if isinstance(part, dict) else "a list"
    written = json.dumps(part, ensure_ascii=False).encode(errors="backslashreplace").decode()
    return written if len(written) <= 40 else f"{written[:40]}.."


class JsonDocument:
    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text.removeprefix("\ufeff"), name
        self._records: set[Path] = set()
        try:
            self.root = json.loads(self.text, object_pairs_hook=_object, parse_float=_number)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name}, line {error.lineno}, column {error.colno}: this is not JSON "
                f"({error.msg}). Check the quotes, commas and brackets"
            ) from None
        except RecursionError:
            raise InputError(f"{name}: its brackets are nested too deeply") from None
        except ValueError:
            raise InputError(f"{name}: it holds a number of thousands of digits") from None

    def error(self, path: Path, message: str, kind: type[InputError] = InputError) -> InputError:
        steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
        where = f"in {steps[1:].encode(errors='backslashreplace').decode()}, " if path else ""
        return kind(f"{self.name}, line {self._line(path)}: {where}{message}")

    def list_at(self, path: Path, part: object, what: str) -> list[Any]:
        if not isinstance(part, list):
            raise self.error(path, f"expected {what}, not {excerpt(part)}")
        return part

    def object_at(self, path: Path, part: object, what: str) -> dict[str, Any]:
        if not isinstance(part, dict):
            raise self.error(path, f"expected {what}, not {excerpt(part)}")
        if isinstance(part, _Repeating):
            raise self.error(path, f"{excerpt(part.repeated)} is given twice. Remove one")
        return part

    def record_at(
        self, path: Path, part: object, required: Sequence[str], optional: Sequence[str]
    ) -> dict[str, Any]:
        """An object whose keys are fixed, but for their letter case."""
        what = f"an object with {', '.join(required)}"
        record = self.object_at(path, part, what)
        self._records.add(path)
        lowered = [(key.lower(), member) for key, member in record.items()]
        record = self.object_at(path, _object(lowered), what)
        for key in record:
            if key not in required and key not in optional:
                fix = did_you_mean(key, [*required, *optional])
                raise self.error((*path, key), f"there is no key {excerpt(key)}. {fix}")
        for key in required:
            if key not in record:
                raise self.error(path, f'the key "{key}" is missing. Add it')
        return record

    def _line(self, path: Path) -> int:
        """Walks the text again, since the parser keeps no positions."""
        decoder = json.JSONDecoder()

        def next_token(at: int) -> int:
            return _PUNCTUATION.match(self.text, at).end()  # type: ignore[union-attr]

        def take(at: int) -> tuple[object, int]:
            part, end = decoder.raw_decode(self.text, at)
            return part, next_token(end)

        at = next_token(0)
        for depth, step in enumerate(path):
            at = next_token(at + 1)
            if isinstance(step, int):
                for _ in range(step):
                    at = take(at)[1]
            else:
                key, at = take(at)
                while step != (str(key).lower() if path[:depth] in self._records else key):
                    key, at = take(take(at)[1])
        return self.text.count("\n", 0, at) + 1
