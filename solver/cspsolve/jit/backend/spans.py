"""Arrays inside kernels: an address and a shape, with no reference count and no wrap-around."""

import operator
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.imputils import RefType, iternext_impl, lower_builtin, lower_getattr
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import register_model

from cspsolve.jit.arrays import Layout
from cspsolve.jit.backend import memory
from cspsolve.jit.backend.memory import WORD
from cspsolve.jit.cache import BOUNDS_CHECKED


class Span(types.IterableType):  # type: ignore[misc]
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.stored = numba.from_dtype(layout.dtype)
        self.item = types.float64 if layout.dtype.kind == "f" else types.int64
        reversible = "reversible " if layout.reversible else ""
        super().__init__(f"{reversible}{layout.ndim}-dimensional {layout.dtype} array")

    @property
    def iterator_type(self) -> Any:
        return SpanIterator(self)

    @property
    def row(self) -> "Span":
        return Span(self.layout._replace(ndim=1))


class SpanIterator(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, span: Span) -> None:
        self.span = span
        super().__init__(f"iterator over {span}", span.item if span.layout.ndim == 1 else span.row)


@register_model(Span)
class SpanModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, span: Span) -> None:
        members = [("data", types.CPointer(span.stored)), ("length", types.int64)]
        if span.layout.ndim == 2:
            members.append(("width", types.int64))
        elif span.layout.reversible:
            members.append(("trail", types.CPointer(types.int64)))
        super().__init__(manager, span, members)


@register_model(SpanIterator)
class SpanIteratorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, iterator: SpanIterator) -> None:
        members = [("span", iterator.span), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, iterator, members)


DATA, LENGTH, WIDTH = 0, 1, 2
TRAIL = 2


def make_span(context: Any, builder: Any, span: Span, address: Any, *rest: Any) -> Any:
    value = context.get_value_type(span)(None)
    if address.type == WORD:
        address = builder.inttoptr(address, value.type.elements[DATA])
    for position, member in enumerate((address, *rest)):
        value = builder.insert_value(value, member, position)
    return value


def check_index(context: Any, builder: Any, index: Any, limit: Any, fails: str = ">=") -> None:
    if BOUNDS_CHECKED:
        with builder.if_then(builder.icmp_unsigned(fails, index, limit), likely=False):
            place = context.fndesc.qualname if context.fndesc else "a kernel"
            context.call_conv.return_user_exc(
                builder, IndexError, (f"array index out of range in {place}",)
            )


def _locate(context: Any, builder: Any, span: Span, value: Any, index: Any) -> Any:
    check_index(context, builder, index, builder.extract_value(value, LENGTH))
    if span.layout.ndim == 2:
        index = builder.mul(index, builder.extract_value(value, WIDTH))
    return builder.gep(builder.extract_value(value, DATA), [index], inbounds=True)


def _read(context: Any, builder: Any, span: Span, value: Any, index: Any) -> Any:
    pointer = _locate(context, builder, span, value, index)
    if span.layout.ndim == 2:
        return make_span(context, builder, span.row, pointer, builder.extract_value(value, WIDTH))
    stored = memory.load(builder, pointer, str(span.stored))
    return context.cast(builder, stored, span.stored, span.item)


def _write(context: Any, builder: Any, span: Span, value: Any, index: Any, item: Any) -> None:
    pointer = _locate(context, builder, span, value, index)
    if span.layout.reversible:
        memory.save_on_trail(context, builder, builder.extract_value(value, TRAIL), pointer)
    stored = context.cast(builder, item, span.item, span.stored)
    memory.store(builder, stored, pointer, str(span.stored))


def _cut(context: Any, builder: Any, value: Any, bounds: Any) -> Any:
    first, stop = builder.extract_value(bounds, 0), builder.extract_value(bounds, 1)
    length = builder.extract_value(value, LENGTH)
    end = builder.select(builder.icmp_signed("<", stop, length), stop, length)
    check_index(context, builder, end, length, ">")
    check_index(context, builder, first, end, ">")
    data = builder.gep(builder.extract_value(value, DATA), [first], inbounds=True)
    value = builder.insert_value(value, data, DATA)
    return builder.insert_value(value, builder.sub(end, first), LENGTH)


_PAIR = types.UniTuple(types.int64, 2)


def _subscript(span: Any, index: Any) -> tuple[Any, Any]:
    """The types that a subscript is converted to and gives, or Nones."""
    if isinstance(span, Span):
        if isinstance(index, types.Integer | types.Boolean):
            return types.int64, span.iterator_type.yield_type
        if span.layout.ndim == 2 and isinstance(index, types.BaseTuple) and len(index) == 2:
            return _PAIR, span.item
        if span.layout.ndim == 1 and isinstance(index, types.SliceType) and not index.has_step:
            return types.slice2_type, span
    return None, None


@infer_global(operator.getitem)
class GetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        index, result = _subscript(*arguments)
        return None if index is None else result(arguments[0], index)


@infer_global(operator.setitem)
class SetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        span, subscript, item = arguments
        index, result = _subscript(span, subscript)
        if index is None or (span.layout.ndim == 2 and isinstance(result, Span)):
            return None
        is_number = isinstance(item, types.Number | types.Boolean)
        return types.none(span, index, span.item) if is_number else None


@infer_global(len)
class Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], Span) else None


@lower_builtin(len, Span)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], LENGTH)


def _one_dimension(context: Any, builder: Any, signature: Any, value: Any, index: Any) -> Any:
    """Turns `matrix[i, j]` into `matrix[i][j]`."""
    span = signature.args[0]
    if signature.args[1] != _PAIR:
        return span, value, index
    row = _read(context, builder, span, value, builder.extract_value(index, 0))
    return span.row, row, builder.extract_value(index, 1)


@lower_builtin(operator.getitem, Span, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if signature.args[1] == types.slice2_type:
        return _cut(context, builder, *arguments)
    return _read(context, builder, *_one_dimension(context, builder, signature, *arguments))


@lower_builtin(operator.setitem, Span, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value, index, item = arguments
    if signature.args[1] == types.slice2_type:
        part = _cut(context, builder, value, index)
        with cgutils.for_range(builder, builder.extract_value(part, LENGTH)) as loop:
            _write(context, builder, signature.args[0], part, loop.index, item)
    else:
        span, row, column = _one_dimension(context, builder, signature, value, index)
        _write(context, builder, span, row, column, item)
    return context.get_dummy_value()


@infer_getattr
class SpanAttributes(AttributeTemplate):  # type: ignore[misc]
    key = Span

    def resolve_shape(self, span: Span) -> Any:
        return types.UniTuple(types.int64, span.layout.ndim)


@lower_getattr(Span, "shape")
def _shape(context: Any, builder: Any, span: Span, value: Any) -> Any:
    extents = [builder.extract_value(value, LENGTH + axis) for axis in range(span.layout.ndim)]
    return cgutils.pack_array(builder, extents)


@lower_builtin("getiter", Span)
def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.span = arguments[0]
    iterator.index = cgutils.alloca_once_value(builder, WORD(0))
    return iterator._getvalue()


@lower_builtin("iternext", SpanIterator)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    iterator = context.make_helper(builder, signature.args[0], arguments[0])
    index = builder.load(iterator.index)
    more = builder.icmp_signed("<", index, builder.extract_value(iterator.span, LENGTH))
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(_read(context, builder, signature.args[0].span, iterator.span, index))
        builder.store(builder.add(index, WORD(1), flags=["nsw"]), iterator.index)
