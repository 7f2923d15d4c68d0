"""Undoes gzip, bzip2, xz and lzma, whatever the file is called."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from typing import Any

from cspsolve.errors import InputError, Unsupported

MOST_BYTES = 2**30
CHUNK = 2**22

_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
    b"\x5d\0\0": lzma.open,
}


def decompress(content: bytes, name: str) -> bytes:
    opener = next((o for magic, o in _OPENERS.items() if content.startswith(magic)), None)
    if opener is None:
        return content
    plain = io.BytesIO()
    try:
        with opener(io.BytesIO(content)) as stream:
            while chunk := stream.read(CHUNK):
                plain.write(chunk)
                if plain.tell() > MOST_BYTES:
                    raise Unsupported(f"{name}: it unpacks to more than {MOST_BYTES >> 20} MiB")
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(
            f"{name}: the compressed data is damaged or cut short ({error}). Copy the file again"
        ) from None
    return plain.getvalue()
