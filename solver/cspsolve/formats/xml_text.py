"""The bytes of an XML file, from its root element on and in UTF-8, however it was saved."""

import codecs
import re

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.text import decode_text, marked_encoding

_REMARKS = (
    r"(?si)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|\A[^<]+"
    r"|<presentation\b[^>]*(?:/>|>.*?(?:</presentation>|\Z))"
    r"""|\s(?:note|class|description)\s*=\s*(?:"[^"]*"|'[^']*')"""
)
_DECLARATION = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']\s*([\w.:-]+)""", re.I)
_PROLOG = re.compile(
    rb"(?:[^<]++|<!--.*?-->|<\?.*?\?>|(<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>))*+", re.I | re.S
)
_COMMENT = re.compile(rb"<!--.*?-->", re.S)
_DEFINITION = re.compile(rb"<!(ENTITY|ATTLIST)", re.I)
_ASCII = b'<a b="c">(0,-1) +2</a>'


def from_the_root(content: bytes, name: str) -> tuple[memoryview, int]:
    """Also gives the number of lines before the root.

    The parser never sees a DOCTYPE, so it has no entity to expand or to fetch, and it refuses
    any use of one.
    """
    if marked_encoding(content):
        content = decode_text(content, name, remarks=_REMARKS).encode()
    elif not content.isascii() or _needs_tidying(content):
        declared = _declared_encoding(content)
        content = decode_text(content, name, remarks=_REMARKS, declared=declared).encode()
    start = _PROLOG.match(content).end()  # type: ignore[union-attr]
    prolog = _COMMENT.sub(b"", content[:start])
    if found := _DEFINITION.search(prolog):
        line = content.count(b"\n", 0, content.find(found[0])) + 1
        raise Unsupported(
            f"{name}, line {line}: XML entities and attribute defaults are never expanded. "
            "Write their text in place, and remove the DOCTYPE"
        )
    if start == len(content):
        raise InputError(f"{name}: it ends before <instance>. Copy the file again")
    if content.startswith(b"<!", start):
        raise InputError(f"{name}: a comment or DOCTYPE before <instance> is not closed. Close it")
    return memoryview(content)[start:], content.count(b"\n", 0, start)


def for_other_parsers(content: bytes, name: str) -> bytes:
    """As UTF-8 with nothing before the root, unless it is plain already or cannot be read."""
    if content.startswith(b"<") and content.isascii() and b"\0" not in content:
        return content.rstrip(b"\x1a")
    try:
        return bytes(from_the_root(content, name)[0])
    except InputError:
        return content


def _needs_tidying(content: bytes) -> bool:
    """The parser reads CRLF as it is, but counts no lines in a file that has only CR."""
    return content.endswith((b"\0", b"\x1a")) or (b"\r" in content[:4096] and b"\n" not in content)


def _declared_encoding(content: bytes) -> str | None:
    """None for a declaration that cannot be true of a file in which it was found as ASCII."""
    found = _DECLARATION.search(content, 0, 4096)
    if not found:
        return None
    try:
        encoding = codecs.lookup(found[1].decode()).name
        keeps_ascii = _ASCII.decode(encoding) == _ASCII.decode()
    except (LookupError, ValueError):
        return None
    return encoding if keeps_ascii and not re.search("ascii|idna|escape", encoding) else None
