"""Parsed XML that can say where a fault is."""

from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from cspsolve.errors import InputError

Element = etree._Element


class Document:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        parser = etree.XMLParser(
            resolve_entities=False,
            no_network=True,
            load_dtd=False,
            huge_tree=True,
            remove_comments=True,
            remove_pis=True,
            collect_ids=False,
        )
        try:
            self.root = etree.fromstring(content, parser)
        except etree.XMLSyntaxError as error:
            raise InputError(
                f"{name}, line {error.lineno}: this is not well-formed XML ({error.msg}). "
                "Repair the file, or copy it again if it was cut short"
            ) from None
        self.current = self.root

    def error(
        self, element: Element, cause: str, kind: type[InputError] = InputError
    ) -> InputError:
        return kind(f"{self.name}, line {element.sourceline}: {cause}")

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """Readers raise errors with no place. They are put at the element that is `current`."""
        try:
            yield
        except InputError as error:
            raise self.error(self.current, str(error), type(error)) from None


def text_of(element: Element) -> str:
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
