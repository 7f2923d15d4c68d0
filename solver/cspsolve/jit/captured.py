"""What a user's kernel freezes into its machine code that its file's text does not settle.

One file may make many classes from one piece of text, or take a constant from elsewhere.
"""

import hashlib
from collections.abc import Iterator, Sequence
from types import CodeType, FunctionType, ModuleType

import numpy as np

from cspsolve.jit.state import State


def is_ours(item: object) -> bool:
    return str(getattr(item, "__module__", "")).startswith("cspsolve.")


def describe(item: object, seen: set[int], attributes: Sequence[str] = ()) -> Iterator[str]:
    """`attributes` are the names that the code at hand may look up in a module."""
    if isinstance(item, int | float | str | bytes | np.generic | None):
        yield repr(item)
    elif isinstance(item, np.ndarray):
        yield f"{item.dtype}{item.shape}{hashlib.sha256(item.tobytes()).hexdigest()}"
    elif isinstance(item, tuple):
        yield f"{len(item)} items"
        for part in item:
            yield from describe(part, seen)
    elif isinstance(item, CodeType):
        yield f"{item.co_code.hex()} {item.co_names}"
        yield from describe(item.co_consts, seen)
    elif isinstance(item, ModuleType):
        for name in attributes:
            if name in vars(item):
                yield from describe(vars(item)[name], seen, [a for a in attributes if a != name])
    else:
        yield f"{getattr(item, '__module__', '')} {getattr(item, '__qualname__', '')}"
        if id(item) not in seen and not is_ours(item):
            seen.add(id(item))
            for part, names in _parts(item):
                yield from describe(part, seen, names)


def _parts(item: object) -> Iterator[tuple[object, Sequence[str]]]:
    if isinstance(item, FunctionType):
        names = item.__code__.co_names
        yield item.__code__, ()
        yield from ((cell.cell_contents, names) for cell in item.__closure__ or ())
        yield from ((item.__globals__.get(name), names) for name in names)
    elif isinstance(item, type) and issubclass(item, State):
        yield item.__bases__, ()
        yield tuple((f.name, f.kind, repr(f.kind)) for f in item.fields.values()), ()
        yield tuple((k, v) for k, v in vars(item).items() if hasattr(v, "__wrapped__")), ()
    elif hasattr(item, "__wrapped__"):  # a kernel, or a function that Numba compiles
        yield item.__wrapped__, ()
