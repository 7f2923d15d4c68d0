"""The types with which Python calls a kernel. A user's kernels need not state them."""

import ctypes
import inspect
import struct
from types import FunctionType
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from cspsolve.jit.arrays import LAYOUTS
from cspsolve.jit.state import State

TAGGED_KINDS = (type(None), bool, int, float)


class Signature(NamedTuple):
    parameters: tuple[Any, ...]
    """None where the argument is to decide."""
    result: Any


class Tagged(ctypes.Structure):
    """A result whose type only the compiler knew."""

    _fields_ = (("tag", ctypes.c_int64), ("bits", ctypes.c_int64))

    @property
    def value(self) -> Any:
        as_float = struct.unpack("d", struct.pack("q", self.bits))[0]
        return (None, bool(self.bits), self.bits, as_float)[self.tag]


def declared(function: FunctionType, owner: type | None) -> Signature:
    """What a method does not state, it inherits from the one that it overrides."""
    kinds = _stated(function)
    for base in owner.__mro__ if owner else ():
        overridden = inspect.unwrap(vars(base).get(function.__name__, function))
        if None in kinds[1:] and len(inherited := _stated(overridden)) == len(kinds):
            kinds = [own or other for own, other in zip(kinds, inherited, strict=True)]
    *parameters, result = kinds
    if owner:
        parameters[0] = owner
    return Signature(tuple(parameters), result if result in TAGGED_KINDS else Tagged)


def _stated(function: FunctionType) -> list[Any]:
    try:
        hints = get_type_hints(function)
    except NameError:  # imported only for a type checker
        hints = {}
    kinds = map(hints.get, (*inspect.signature(function).parameters, "return"))
    return [kind if _is_usable(kind) else None for kind in kinds]


def _is_usable(kind: object) -> bool:
    return kind in (*TAGGED_KINDS, *LAYOUTS) or (isinstance(kind, type) and issubclass(kind, State))


def kind_of(argument: object, label: str) -> Any:
    if isinstance(argument, State):
        return type(argument)
    if isinstance(argument, np.ndarray):
        for kind, layout in LAYOUTS.items():
            if layout == (argument.dtype, argument.ndim, False):
                return kind
    for number, scalar in ((bool, np.bool_), (int, np.integer), (float, np.floating)):
        if isinstance(argument, (number, scalar)):
            return number
    raise TypeError(
        f"{label} takes numbers, states and arrays of the field types, not {argument!r}"
    )
