"""Turns a file into text, however an editor saved it."""

import codecs
import re

from cspsolve.errors import InputError

# Where a character's identity does not matter. The group `kept` steps over what only looks so.
TOML_REMARKS = (
    r'''(?P<kept>"""(?s:\\.|[^\\])*?"""|"(?:\\.|[^"\\\n])*"|'''
    r"""'''(?s:.)*?'''|'[^'\n]*')|#.*"""
)

_MARKS = {  # UTF-32's first, since one of them starts like UTF-16's
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
    codecs.BOM_UTF8: "UTF-8",
}
# In Shift JIS and GBK a letter's second byte may look like a backslash.
_UNDECODED = re.compile('[\udc80-\udcff](?:\\\\(?!["\\\\]))?')
_SAMPLE = 4096


def marked_encoding(content: bytes) -> str | None:
    """What a byte-order mark says, or else the zero bytes that pad ASCII in UTF-16 and UTF-32."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE].rstrip(b"\0")
    if b"\0" not in sample:
        return None
    zeros = [sample[lane::4].count(0) for lane in range(4)]
    if min(zeros[1], zeros[2]) > len(sample) / 8:
        return "UTF-32LE" if zeros[3] >= zeros[0] else "UTF-32BE"
    if sum(zeros) > len(sample) / 16:
        return "UTF-16LE" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "UTF-16BE"
    return None


def decode_text(
    content: bytes, name: str, *, remarks: str = TOML_REMARKS, declared: str | None = None
) -> str:
    """The text, with `\\n` for line ends. `name` is what messages call the file.

    Nothing tells one legacy code page from another, so unless the file has `declared` its own,
    its letters are accepted only in what the pattern `remarks` matches.
    """
    encoding = marked_encoding(content) or declared or "UTF-8"
    is_utf8 = codecs.lookup(encoding).name == "utf-8"
    try:
        text = tidy(content.decode(encoding))
    except UnicodeDecodeError as error:
        if not is_utf8:
            line = tidy(content[: error.start].decode(encoding, "replace")).count("\n") + 1
            raise InputError(
                f"{name}, line {line}: this is not valid {encoding}. "
                "Copy the file again if it was cut short, or save it as UTF-8"
            ) from None
        text = _without_legacy(tidy(content.decode(errors="surrogateescape")), name, remarks)
    if (zero := text.find("\0")) >= 0:
        raise InputError(
            f"{name}, line {_line_at(text, zero)}: this is not text, for it holds a zero byte. "
            "Save it as plain text in UTF-8"
        )
    return text


def tidy(text: str) -> str:
    """Without byte-order marks, the end-of-file mark of DOS, and carriage returns."""
    text = text.lstrip("\ufeff").removeprefix("ï»¿").rstrip("\0\x1a")
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _without_legacy(text: str, name: str, remarks: str) -> str:
    def blank(match: re.Match[str]) -> str:
        return match[0] if match.lastgroup == "kept" else _UNDECODED.sub("?", match[0])

    text = re.sub(remarks, blank, text)
    if found := _UNDECODED.search(text):
        line, byte = _line_at(text, found.start()), ord(found[0][0]) & 0xFF
        raise InputError(
            f"{name}, line {line}: the byte 0x{byte:X} is "
            "not UTF-8, and stands for different letters in different code pages. "
            "Save the file with the encoding UTF-8"
        )
    return text


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
