"""Reads an instance, telling its format and its compression from its content."""

import re
from os import PathLike
from pathlib import Path

from cspsolve.collecting import without_collecting
from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.cnf import read_cnf
from cspsolve.formats.col import read_col
from cspsolve.formats.compression import decompress
from cspsolve.formats.flatzinc.reader import read_flatzinc
from cspsolve.formats.flatzinc.syntax import REMARKS as FLATZINC_REMARKS
from cspsolve.formats.json_systems import read_json_systems
from cspsolve.formats.limits import DEEPEST, MOST_BYTES, check_limit
from cspsolve.formats.sniffing import sniff, syntax_of
from cspsolve.formats.text import decode_text
from cspsolve.formats.xcsp2 import read_xcsp2
from cspsolve.formats.xcsp3.reader import read_xcsp3
from cspsolve.formats.xml_document import Document
from cspsolve.problem.problem import Problem

__all__ = ["parse", "read", "sniff"]

_DIMACS_REMARKS = r"(?m)^[ \t]*[cC#%].*"
_LAST_COMMA = r",(?=\s*[\]}])"
_JSON_STRING = r'(?P<kept>"(?:[^"\\\n]|\\.)*+"?)'
_JSON_COMMENTS = rf"{_JSON_STRING}|//.*|#.*|/\*(?s:.*?)(?:\*/|\Z)"
_JSON_REMARKS = rf'(?i:"(?:name|comment)")\s*:\s*"(?:[^"\\\n]|\\.)*+"|{_JSON_COMMENTS}'


def read(path: str | PathLike[str], *, colours: int | None = None) -> Problem:
    """Read an instance file. A graph is coloured with `colours`, or else with the fewest."""
    try:
        check_limit(Path(path).stat().st_size, MOST_BYTES, "bytes")
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path") from None
    except Unsupported as error:
        raise Unsupported(f"{path}: {error}") from None
    return parse(content, str(path), colours=colours)


def parse(content: bytes, name: str, *, colours: int | None = None) -> Problem:
    """`name` is what messages call the file. Formats other than graphs ignore `colours`."""
    try:
        with without_collecting():
            return _parse_plain(decompress(content, name), name, colours)
    except RecursionError:
        raise Unsupported(f"{name}: it is nested past the limit of {DEEPEST} deep") from None


def _parse_plain(content: bytes, name: str, colours: int | None) -> Problem:
    match syntax_of(content):
        case "xml":
            return _read_xcsp(Document(content, name))
        case "json":
            text = decode_text(content, name, remarks=_JSON_REMARKS)
            return read_json_systems(_without_comments(text), name)
        case "cnf":
            return read_cnf(decode_text(content, name, remarks=_DIMACS_REMARKS), name)
        case "col":
            return read_col(decode_text(content, name, remarks=_DIMACS_REMARKS), name, colours)
        case "fzn":
            return read_flatzinc(decode_text(content, name, remarks=FLATZINC_REMARKS), name)
    if not content.strip():
        raise InputError(f"{name}: the file is empty. Copy it again")
    if content.startswith(b"version https://git-lfs"):
        raise InputError(f"{name}: this is only a Git LFS pointer. Fetch the file: git lfs pull")
    raise InputError(
        f"{name}: this is not an instance. XCSP starts with <instance>, JSON with {{, "
        "FlatZinc with a declaration, and DIMACS with 'p cnf' or 'p edge' after its comments"
    )


def _read_xcsp(document: Document) -> Problem:
    root = document.root
    if root.tag != "instance":
        raise document.error(root, f"an XCSP file starts with <instance>, not <{root.tag}>")
    is_xcsp2 = any(section.tag in ("presentation", "domains") for section in root)
    return read_xcsp2(document) if is_xcsp2 else read_xcsp3(document)


def _without_comments(text: str) -> str:
    """Without a comma after a last item, too. Lines keep their numbers."""
    if "/" in text or "#" in text:
        text = re.sub(_JSON_COMMENTS, lambda m: m["kept"] or " " + "\n" * m[0].count("\n"), text)
    if re.search(_LAST_COMMA, text):
        text = re.sub(f"{_JSON_STRING}|{_LAST_COMMA}", lambda m: m["kept"] or " ", text)
    return text
