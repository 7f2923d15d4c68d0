"""Tells an instance's format from how it begins."""

import re

from cspsolve.formats.compression import beginning
from cspsolve.formats.text import marked_encoding, tidy

GLANCE, LOOK = 2**12, 2**20  # bytes

_XML_REMARK = r"\s|<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>"
_PREFIX = r"(?:[\w.-]+:)?"
_ROOT = rf"<{_PREFIX}instance(?=[\s/>])"
_XCSP = re.compile(rf"(?:{_XML_REMARK})*+{_ROOT}", re.I | re.S)
_XCSP2 = re.compile(rf"[^>]*>(?:{_XML_REMARK})*+<{_PREFIX}(?:presentation|domains)\b", re.I | re.S)
_TITLED_XCSP = re.compile(rf"[^<]*+{_XCSP.pattern}", re.I | re.S)
_JSON = re.compile(r"(?:\s|//[^\n]*|#[^\n]*|/\*.*?\*/)*+\{", re.S)
_JSON_KEY = re.compile(r'"\s*(?:variables|constraints)\s*"\s*:\s*[\[{/]', re.I)
_DIMACS = re.compile(r"(?:\s|[c#%].*)*+p\s+(cnf|edges?|col)\b", re.I)


def sniff(content: bytes) -> str | None:
    """`xcsp3`, `xcsp2`, `json`, `cnf`, `col`, or None for what is no instance."""
    for length in (GLANCE, LOOK):
        head = beginning(content, length)
        is_whole = len(head) < length
        found = _format_of(loosely_decoded(head), is_whole, is_last_look=length == LOOK)
        if found or is_whole:
            break
    return found


def loosely_decoded(head: bytes) -> str:
    return tidy(head.decode(marked_encoding(head) or "utf-8", "replace"))


def looks_like_json(text: str) -> bool:
    return _JSON.match(text) is not None


def _format_of(text: str, is_whole: bool, is_last_look: bool) -> str | None:
    if dimacs := _DIMACS.match(text):
        return "cnf" if dimacs[1].lower() == "cnf" else "col"
    if looks_like_json(text):
        return "json" if _JSON_KEY.search(text) else None
    root = _XCSP.match(text)
    # Text may come before the XML. A README that shows an instance goes on after it.
    if not root and (text.rstrip().lower().endswith("instance>") if is_whole else is_last_look):
        root = _TITLED_XCSP.match(text)
    if not root:
        return None
    if _XCSP2.match(text, root.end()):
        return "xcsp2"
    is_settled = is_whole or is_last_look or "variables" in text[root.end() :].lower()
    return "xcsp3" if is_settled else None
