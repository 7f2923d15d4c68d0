"""Records that Python builds and kernels use through one pointer."""

from __future__ import annotations

import ctypes
import dataclasses
import inspect
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol, Self, get_origin

import numpy as np

from cspsolve.jit.arrays import LAYOUTS, address_of_array

Reversible = Annotated[int, "reversible"]
"""An integer field whose assignments backtracking undoes."""

Linked = Annotated[int, "linked"]
"""An integer field that lies outside its state, so that many may share it. See `State._link`."""

TRAIL_SLOT = 0


class Method(Protocol):
    """A field that holds a kernel method of any state. It takes integers and returns one."""

    def __call__(self, *arguments: Any, **never: Any) -> Any: ...


class Field(NamedTuple):
    """A declared field and the first of the 64-bit slots that hold it."""

    name: str
    kind: Any
    slot: int

    @property
    def width(self) -> int:
        if self.kind in LAYOUTS:
            return 1 + LAYOUTS[self.kind].ndim
        return 2 if self.kind is Method else 1

    @property
    def is_state(self) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, State)


class _Number:
    """A number lives in its slot, so that Python sees what kernels wrote."""

    def __init__(self, field: Field) -> None:
        self.field = field

    def __get__(self, state: State, owner: type) -> Any:
        if self.field.kind is float:
            return ctypes.c_double.from_buffer(state.slots, 8 * self.field.slot).value
        number = state.slots[self.field.slot]
        return bool(number) if self.field.kind is bool else number

    def __set__(self, state: State, number: Any) -> None:
        if self.field.kind is float:
            ctypes.c_double.from_buffer(state.slots, 8 * self.field.slot).value = number
        else:
            state.slots[self.field.slot] = int(number)


class _LinkedNumber:
    def __init__(self, field: Field) -> None:
        self.field = field

    def __get__(self, state: State, owner: type) -> int:
        return ctypes.c_int64.from_address(state.slots[self.field.slot]).value

    def __set__(self, state: State, number: Any) -> None:
        ctypes.c_int64.from_address(state.slots[self.field.slot]).value = int(number)


class _Reference:
    """Anything else stays an ordinary attribute, which keeps it alive; slots point to it."""

    def __init__(self, field: Field, owner: str) -> None:
        self.field = field
        self.layout = LAYOUTS.get(field.kind)
        self.label = f"{owner}.{field.name}"
        self.slots = slice(field.slot, field.slot + field.width)
        self.vector = None
        if self.layout and self.layout.ndim == 1:
            self.vector = self.layout.dtype, (self.layout.dtype.itemsize,)

    def __set__(self, state: State, value: Any) -> None:
        if type(value) is np.ndarray and (value.dtype, value.strides) == self.vector:
            state.slots[self.slots] = [address_of_array(value), len(value)]  # the usual case
        elif self.layout:
            state.slots[self.slots] = [*self.layout.words(value, self.label)]
        elif self.field.kind is Method:
            state.slots[self.slots] = [value.__func__.address, value.__self__.address]
        elif isinstance(value, self.field.kind):
            state.slots[self.field.slot] = ctypes.addressof(value.slots)
        else:
            raise TypeError(f"{self.label} must be a {self.field.kind.__name__}")
        state.__dict__[self.field.name] = value


class State:
    """Declare fields as in a dataclass, set them in `__init__`, and use them in `@kernel` methods.

    A field is an `int`, `bool`, `float` or `Reversible` (all 0 at first), an array from
    `cspsolve.jit.arrays`, a `Method`, or another state. Undeclared attributes are Python's alone.
    """

    fields: ClassVar[dict[str, Field]] = {}
    slot_count: ClassVar[int] = TRAIL_SLOT + 1
    _references: ClassVar[frozenset[str]] = frozenset()
    _nested: ClassVar[tuple[str, ...]] = ()
    _slots_type: ClassVar[Any] = ctypes.c_int64 * slot_count  # ctypes is slow to make a type
    slots: ctypes.Array[ctypes.c_int64]

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        fullest = max((base for base in cls.__bases__ if issubclass(base, State)), key=_field_count)
        for base in cls.__bases__:
            if not getattr(base, "fields", {}).items() <= fullest.fields.items():
                raise TypeError(f"{cls.__name__}: only one of its bases may add fields")
        cls.fields, cls.slot_count = dict(fullest.fields), fullest.slot_count
        cls._references, cls._nested = fullest._references, fullest._nested
        for name, kind in _declared(cls):
            if name in cls.fields and not cls.__module__.startswith("cspsolve."):
                raise TypeError(f"{cls.__name__}.{name}: its base class has that field. Rename it")
            if isinstance(vars(cls).get(name), dataclasses.Field):
                raise TypeError(
                    f"{cls.__name__}.{name}: only an algorithm has parameters and counters. "
                    "Move it to the algorithm's class"
                )
            field = cls.fields[name] = Field(name, kind, cls.slot_count)
            cls.slot_count += field.width
            if kind in (int, bool, float, Reversible):
                setattr(cls, name, _Number(field))
            elif kind == Linked:
                setattr(cls, name, _LinkedNumber(field))
            elif kind in LAYOUTS or kind is Method or field.is_state:
                setattr(cls, name, _Reference(field, cls.__name__))
                cls._references |= {name}
                cls._nested += (name,) * field.is_state
            else:
                raise TypeError(
                    f"{cls.__name__}.{name}: declare a field as int, bool, float, Reversible, "
                    f"a State, or one of {', '.join(kind.__name__ for kind in LAYOUTS)}"  # type: ignore[attr-defined]
                )
        cls._slots_type = ctypes.c_int64 * cls.slot_count

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        state = super().__new__(cls)
        state.slots = cls._slots_type()
        return state

    @property
    def address(self) -> int:
        if not self._references <= self.__dict__.keys():
            missing = ", ".join(sorted(self._references - self.__dict__.keys()))
            raise TypeError(f"{type(self).__name__}.__init__ must set {missing}")
        return ctypes.addressof(self.slots)

    def _link(self, name: str, cell: ctypes.c_int64) -> None:
        """Say where a `Linked` field lies, before anything uses it."""
        self.slots[self.fields[name].slot] = ctypes.addressof(cell)
        self.__dict__[f"_cell_of_{name}"] = cell  # keeps it alive

    def attach(self, trail: State) -> None:
        """Have this state and those inside it record their reversible fields on `trail`."""
        trail_address = ctypes.addressof(trail.slots)
        if self.address and self.slots[TRAIL_SLOT] != trail_address:
            self.slots[TRAIL_SLOT] = trail_address
            for name in self._nested:
                getattr(self, name).attach(trail)


def _declared(cls: type) -> Iterator[tuple[str, Any]]:
    for name, kind in inspect.get_annotations(cls, eval_str=True).items():
        if ClassVar not in (kind, get_origin(kind)):
            yield name, kind


def _field_count(state: type[State]) -> int:
    return len(state.fields)
