"""Parsed XML that can say where a fault is."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any, cast

from lxml import etree

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.limits import DEEPEST
from cspsolve.formats.xml_spelling import respell
from cspsolve.formats.xml_text import from_the_root

Element = etree._Element

CHUNK = 2**18  # bytes
CONTAINERS = ("constraints", "block", "group")

_START_TAG = re.compile(rb"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s/>]")
_TOO_DEEP = etree.XPath("/".join("*" * DEEPEST))
_ONLY_TEXT = frozenset(
    "var domain relation functional function args list matrix supports conflicts transitions "  # noqa: SIM905
    "values coeffs except condition origins lengths heights ends occurs sizes".split()
)
_NESTING = f"elements are nested past the limit of {DEEPEST} deep"


class Document:
    """Parsed only as far as it has been read, since a whole tree is many times the file's size."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self._unparsed, self._lines_before = from_the_root(content, name)
        self._is_parsed = self._is_checked = False
        self._fault: Exception | None = None
        self._parser: Any = etree.XMLPullParser(
            ["start"],
            tag=_root_filter(self._unparsed),
            encoding="utf-8",
            no_network=True,
            huge_tree=True,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
        )
        while (first := next(self._parser.read_events(), None)) is None:
            self._parse_chunk()
        self.root = cast(Element, first[1])
        self.current = self.root
        with self.placing_errors():
            self._parse_until(lambda: len(self.root) > 1)

    def children(self, parent: Element) -> Iterator[Element]:
        """Each is whole, unless its tag is one of `CONTAINERS`. They may then be taken out."""
        if self._is_parsed or parent.getnext() is not None:
            return iter(parent)
        return chain.from_iterable(self._batches(parent))

    def _batches(self, parent: Element) -> Iterator[list[Element]]:
        done = 0  # of those still in the tree
        while True:
            is_whole, present = self._is_whole(parent), list(parent)
            if not is_whole and present and present[-1].tag not in CONTAINERS:
                present.pop()
            if len(present) > done:
                yield present[done:]
                done = len(present)
            if is_whole:
                return
            present.clear()
            del parent[: max(done - 1, 0)]  # the parser may still be inside the last
            done = min(done, 1)
            self._parse_until(partial(self._has_more, parent, done))

    def complete(self) -> Element:
        """The root, with all that is in it."""
        self._parse_until(lambda: False)
        return self.root

    def _has_more(self, parent: Element, done: int) -> bool:
        waiting = len(parent) - done
        is_container = waiting == 1 and parent[-1].tag in CONTAINERS
        return waiting > 1 or is_container or self._is_whole(parent)

    def _is_whole(self, element: Element) -> bool:
        lineage = element, *element.iterancestors()
        return self._is_parsed or any(member.getnext() is not None for member in lineage)

    def _parse_until(self, is_enough: Callable[[], bool]) -> None:
        while not (self._is_parsed or is_enough()):
            self._parse_chunk()
        if self._is_checked:
            return
        self._is_checked = True
        if too_deep := _TOO_DEEP(self.root):
            self.current = too_deep[0]  # type: ignore[index, assignment]
            raise Unsupported(_NESTING)
        respell(self.root)

    def _parse_chunk(self) -> None:
        chunk, self._unparsed = self._unparsed[:CHUNK], self._unparsed[CHUNK:]
        self._is_checked = False
        try:
            self._parser.feed(bytes(chunk))
            if not self._unparsed:
                self._parser.close()
                self._is_parsed = True
        except etree.XMLSyntaxError as error:
            self._fault = self._explained(error)
            raise self._fault from None

    def _explained(self, error: etree.XMLSyntaxError) -> Exception:
        cause = re.sub(
            r"line (\d+)",
            lambda line: f"line {int(line[1]) + self._lines_before}",
            re.sub(r"\s*, line \d+, column \d+$", "", error.msg),
        )
        place = f"{self.name}, line {(error.lineno or 1) + self._lines_before}"
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY:  # type: ignore[attr-defined]
            return MemoryError(place)
        if "Excessive depth" in cause:
            return Unsupported(f"{place}: {_NESTING}")
        return InputError(
            f"{place}: this is not well-formed XML ({' '.join(cause.split())}). "
            "Repair the file, or copy it again if it was cut short"
        )

    def error(
        self, element: Element, cause: str, kind: type[InputError] = InputError
    ) -> InputError:
        line: int = element.sourceline or 1  # type: ignore[assignment]
        return kind(f"{self.name}, line {line + self._lines_before}: {cause}")

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Readers raise errors with no place. They are put at the element that is `current`."""
        try:
            yield
        except InputError as error:
            if error is self._fault:
                raise
            raise self.error(self.current, str(error), type(error)) from None


def _root_filter(body: memoryview) -> str:
    """Only the root is wanted as an event: making one for every element is slow."""
    found = _START_TAG.match(body)
    return "{*}" + found[1].decode() if found else "*"


def text_of(element: Element) -> str:
    """Only what comes before its first child, if it is of a kind that has children."""
    if len(element) and element.tag in _ONLY_TEXT:
        raise InputError(f"<{element.tag}> cannot hold a <{element[0].tag}>. Remove it")
    return element.text or ""


def child(element: Element, tag: str) -> Element:
    found = next(element.iterchildren(tag), None)
    if found is None:
        raise InputError(f"<{element.tag}> needs a <{tag}>. Add one")
    return found


def attribute(element: Element, name: str) -> str:
    found = element.get(name)
    if found is None:
        raise InputError(f"<{element.tag}> needs the attribute '{name}'. Add it")
    return found
