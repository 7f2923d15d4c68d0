"""Calls from one kernel to another.

Numba would optimise and assemble each helper alone, then again inside every caller. Here a
helper is only translated to LLVM's language; `compiler` optimises the whole once.
"""

import inspect
from functools import cache
from typing import Any

from llvmlite import ir
from numba import TypingError, types
from numba.core import codegen, compiler
from numba.core.datamodel import models
from numba.core.imputils import lower_constant
from numba.core.registry import cpu_target
from numba.core.typed_passes import NopythonRewrites
from numba.extending import lower_builtin, register_model

from cspsolve.jit.kernel import Kernel


class Unoptimised(codegen.CPUCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Without the rewriting of array expressions and records, which no kernel has."""

    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [step for step in manager.passes if step[0] is not NopythonRewrites]
        manager.finalize()
        return [manager]


@cache
def lowered(compiled: Kernel, parameters: tuple[Any, ...]) -> Any:
    """Numba's result for a kernel with these parameter types."""
    flags = compiler.Flags()
    flags.nrt = False
    flags.error_model = "numpy"
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline = compiled.inline is True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = Unoptimised(target.codegen(), compiled.label)
    body = compiler.compile_extra(
        typing, target, compiled.function, parameters, None, flags, {}, library, Pipeline
    )
    if compiled.inline is False:
        library.get_function(body.fndesc.mangled_name).add_function_attribute("noinline")
    return body


def call_lowered(context: Any, builder: Any, body: Any, arguments: Any) -> Any:
    context.add_linking_libs([body.library])
    return context.call_internal(builder, body.fndesc, body.signature, arguments)


class Callee(types.Callable):  # type: ignore[misc]
    """A kernel as a value. For a method, `owner` is the state's type and the value its pointer."""

    def __init__(self, compiled: Kernel, owner: Any = None) -> None:
        self.compiled = compiled
        self.bound = (owner,) if owner else ()
        super().__init__(compiled.label)

    @property
    def key(self) -> tuple[Kernel, tuple[Any, ...]]:
        return self.compiled, self.bound

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        names = list(inspect.signature(self.compiled.function).parameters)[len(self.bound) :]
        if keywords or len(arguments) != len(names):
            raise TypingError(f"{self.name} takes ({', '.join(names)}), all by position")
        plain = tuple(map(types.unliteral, arguments))
        result = lowered(self.compiled, self.bound + plain).signature.return_type
        return result(*plain).replace(recvr=self)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return Callee


@register_model(Callee)
class CalleeModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, callee: Callee) -> None:
        super().__init__(manager, callee, ir.IntType(64).as_pointer())


@lower_constant(Callee)
def _constant(context: Any, builder: Any, callee: Callee, value: Any) -> Any:
    return context.get_constant_null(callee)


@lower_builtin(Callee, Callee, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    callee, *parameters = signature.args
    body = lowered(callee.compiled, callee.bound + tuple(parameters))
    return call_lowered(context, builder, body, arguments if callee.bound else arguments[1:])
