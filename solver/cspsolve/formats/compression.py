"""Undoes gzip, bzip2, xz and lzma, whatever the file is called."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from cspsolve.errors import InputError, Unsupported
from cspsolve.formats.limits import MOST_BYTES, MOST_LAYERS

CHUNK = 2**20
KEPT_ON_TRUST = 2**27  # what unpacks to more is measured first, so that a refusal needs no memory

Opener = Callable[[io.BytesIO], io.BufferedIOBase]
_OPENERS: dict[re.Pattern[bytes], Opener] = {
    re.compile(rb"\x1f\x8b"): gzip.open,
    re.compile(rb"BZh[1-9]"): bz2.open,
    re.compile(rb"\xfd7zXZ\0"): lzma.open,
    # lzma has no signature: its settings, a dictionary size, a length or -1, and a zero.
    re.compile(rb"(?s)[\0-\xe0].{4}(\xff{8}|.{5}\0{3})\0"): partial(
        lzma.open, format=lzma.FORMAT_ALONE
    ),
}
_ARCHIVES = {
    "zip": re.compile(rb"PK\x03\x04"),
    "7z": re.compile(rb"7z\xbc\xaf"),
    "rar": re.compile(rb"Rar!\x1a"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd"),
    "compress (.Z)": re.compile(rb"\x1f\x9d"),
    "tar": re.compile(rb"(?s).{257}ustar[\0 ][0 ]"),
}
_DAMAGE = (OSError, EOFError, lzma.LZMAError, zlib.error)


def decompress(content: bytes, name: str) -> bytes:
    try:
        for _ in range(MOST_LAYERS + 1):
            if archive := _archive_kind(content):
                raise Unsupported(f"it is packed with {archive}. Unpack it first")
            opener = _opener_of(content)
            if opener is None:
                _check_size(len(content))
                return content
            content = _unpack(opener, content)
        raise Unsupported(f"it is compressed more than {MOST_LAYERS} times over. Unpack it first")
    except Unsupported as error:
        raise Unsupported(f"{name}: {error}") from None
    except _DAMAGE as error:
        raise InputError(
            f"{name}: the compressed data is damaged or cut short ({error}). Copy the file again"
        ) from None


def beginning(content: bytes, length: int) -> bytes:
    """The first `length` bytes once unpacked, or as many as come before any damage."""
    for _ in range(MOST_LAYERS):
        opener = _opener_of(content)
        if opener is None:
            break
        plain = bytearray()
        with suppress(*_DAMAGE), opener(io.BytesIO(content)) as stream:
            # An inner bzip2 gives nothing before the end of its first block.
            while len(plain) < (CHUNK if plain.startswith(b"BZh") else 0) + length and (
                chunk := stream.read1(4096)
            ):
                plain += chunk
        content = bytes(plain)
    return content[:length]


def _archive_kind(content: bytes) -> str | None:
    return next((kind for kind, start in _ARCHIVES.items() if start.match(content)), None)


def _opener_of(content: bytes) -> Opener | None:
    found = next((opener for start, opener in _OPENERS.items() if start.match(content)), None)
    return None if found is None or _archive_kind(content) else found


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Unsupported(f"unpacked, it is larger than the limit of {MOST_BYTES >> 20} MiB")


def _unpack(opener: Opener, content: bytes) -> bytes:
    def chunks() -> Iterator[bytes]:
        with opener(io.BytesIO(content)) as stream:
            yield from iter(partial(stream.read, CHUNK), b"")

    plain, size = io.BytesIO(), 0
    for chunk in chunks():
        size += len(chunk)
        _check_size(size)
        if size <= KEPT_ON_TRUST:
            plain.write(chunk)
    if size > KEPT_ON_TRUST:
        plain.seek(0)
        plain.writelines(chunks())
    return plain.getvalue()
