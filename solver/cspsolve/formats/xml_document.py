"""Parsed XML that can say where a fault is."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.limits import DEEPEST
from cspsolve.formats.xml_spelling import respell
from cspsolve.formats.xml_text import from_the_root

Element = etree._Element

_TOO_DEEP = etree.XPath("/".join("*" * DEEPEST))
_ONLY_TEXT = frozenset(
    "var domain relation functional function args list matrix supports conflicts transitions "  # noqa: SIM905
    "values coeffs except condition origins lengths heights ends occurs sizes".split()
)
_NESTING = f"elements are nested past the limit of {DEEPEST} deep"


class Document:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        body, self._lines_before = from_the_root(content, name)
        parser = etree.XMLParser(
            encoding="utf-8",
            resolve_entities=False,
            no_network=True,
            load_dtd=False,
            huge_tree=True,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
        )
        try:
            self.root: Element = etree.fromstring(body, parser)  # type: ignore[call-overload]
        except etree.XMLSyntaxError as error:
            raise self._explained(error) from None
        self.current = self.root
        with self.placing_errors():
            if _TOO_DEEP(self.root):
                raise Unsupported(_NESTING)
            respell(self.root)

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
            raise self.error(self.current, str(error), type(error)) from None


def text_of(element: Element) -> str:
    """Only what comes before its first child, if it is of a kind that has children."""
    if len(element) and element.tag in _ONLY_TEXT:
        raise InputError(f"<{element.tag}> cannot hold a <{element[0].tag}>. Remove it")
    return element.text or ""


def child(element: Element, tag: str) -> Element:
    found = element.find(tag)
    if found is None:
        raise InputError(f"<{element.tag}> needs a <{tag}>. Add one")
    return found


def attribute(element: Element, name: str) -> str:
    found = element.get(name)
    if found is None:
        raise InputError(f"<{element.tag}> needs the attribute '{name}'. Add it")
    return found
