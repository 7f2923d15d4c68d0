"""Reads an instance, telling its format and its compression from its content."""

from os import PathLike
from pathlib import Path

from cspsolve.errors import InputError
from cspsolve.formats.compression import decompress
from cspsolve.formats.sniffing import sniff
from cspsolve.formats.xcsp2 import read_xcsp2
from cspsolve.formats.xcsp3.reader import read_xcsp3
from cspsolve.formats.xml_document import Document
from cspsolve.model.problem import Problem

__all__ = ["parse", "read", "sniff"]


def read(path: str | PathLike[str], *, colours: int | None = None) -> Problem:
    """Read an instance file. A graph is coloured with `colours`, or else with the fewest."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path") from None
    return parse(content, str(path), colours=colours)


def parse(content: bytes, name: str, *, colours: int | None = None) -> Problem:
    """`name` is what messages call the file."""
    document = Document(decompress(content, name), name)
    return read_xcsp3(document) if is_xcsp3(document) else read_xcsp2(document)


def is_xcsp3(document: Document) -> bool:
    root = document.root
    if root.tag != "instance":
        raise document.error(root, f"an XCSP file starts with <instance>, not <{root.tag}>")
    return root.find("domains") is None and root.find("presentation") is None
