"""Calls through an address, for code that is chosen when a search is built."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.datamodel import models
from numba.extending import lower_builtin, register_model

from cspsolve.jit.backend.memory import WORD


def call_address(builder: Any, address: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(WORD, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, signature.as_pointer()), arguments)


class MethodType(types.Callable):  # type: ignore[misc]
    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return types.int64(*[types.int64] * len(arguments)).replace(recvr=self)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return MethodType


METHOD = MethodType("method")


@register_model(MethodType)
class MethodModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, method: MethodType) -> None:
        super().__init__(manager, method, [("code", types.int64), ("state", types.int64)])


@lower_builtin(MethodType, MethodType, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    code, state = (builder.extract_value(arguments[0], member) for member in (0, 1))
    return call_address(builder, code, state, *arguments[1:])
