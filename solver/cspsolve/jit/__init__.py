"""Compiled functions (`kernel`) and the data they work on (`State`)."""

from cspsolve.jit.arrays import (
    Bytes,
    Floats,
    Int32Rows,
    Int32s,
    IntRows,
    Ints,
    ReversibleInts,
    Vector,
    filled,
    int32s,
    ints,
    offsets,
    zeros,
)
from cspsolve.jit.kernel import address_of, kernel
from cspsolve.jit.stack import Stack
from cspsolve.jit.state import Method, Reversible, State
from cspsolve.jit.trail import Trail

__all__ = [
    "Bytes",
    "Floats",
    "Int32Rows",
    "Int32s",
    "IntRows",
    "Ints",
    "Method",
    "Reversible",
    "ReversibleInts",
    "Stack",
    "State",
    "Trail",
    "Vector",
    "address_of",
    "filled",
    "int32s",
    "ints",
    "kernel",
    "offsets",
    "zeros",
]
