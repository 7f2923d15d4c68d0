"""One kernel, with all that it calls, as a self-contained object file."""

import ctypes
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import TypingError, types
from numba.core import callconv
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from cspsolve.collecting import without_collecting
from cspsolve.jit.backend.calls import Unoptimised, lowered
from cspsolve.jit.backend.memory import WORD, WORD_POINTER
from cspsolve.jit.backend.spans import Span, make_span
from cspsolve.jit.backend.state_type import StateType
from cspsolve.jit.backend.states import numba_type
from cspsolve.jit.cache import FAULT_SYMBOL, OPTIMISED, target_machine
from cspsolve.jit.compiler_link import MachineCode
from cspsolve.jit.kernel import Kernel
from cspsolve.jit.signatures import TAGGED_KINDS, Tagged


def load_numba_runtime() -> None:
    cpu_target.target_context.refresh()


def compile_kernel(compiled: Kernel, symbol: str) -> MachineCode:
    parameters = tuple(numba_type(kind) for kind in compiled.signature.parameters)
    tagged = compiled.signature.result is Tagged
    with global_compiler_lock, without_collecting():
        load_numba_runtime()
        body = lowered(compiled, parameters)
        returned = body.signature.return_type
        result = numba_type(_kind_of(returned) if tagged else compiled.signature.result)
        if result != types.none and not isinstance(returned, types.Number | types.Boolean):
            raise TypingError(
                f"{compiled.label} must return {result} on every path, not {returned}"
            )
        entry = _entry_point(body, result, f"{symbol}_untagged" if tagged else symbol)
        if tagged:
            _add_tagging(entry, symbol, TAGGED_KINDS.index(_kind_of(returned)))
        module = llvm.parse_assembly(str(entry))
        for library in _callers_first(body.library):
            module.link_in(library._get_module_for_linking(), preserve=True)
    _optimise(module, symbol)
    return MachineCode(target_machine().emit_object(module), _needs_numba(module))


def _kind_of(returned: Any) -> type:
    if isinstance(returned, types.Boolean):
        return bool
    if isinstance(returned, types.Float):
        return float
    return type(None) if returned == types.none else int


def _add_tagging(module: Any, symbol: str, tag: int) -> None:
    """Wraps the entry point, so that Python learns its result's type without asking Numba."""
    inner, pair = module.get_global(f"{symbol}_untagged"), ir.LiteralStructType([WORD, WORD])
    outer = ir.Function(module, ir.FunctionType(pair, inner.ftype.args), symbol)
    builder = ir.IRBuilder(outer.append_basic_block())
    bits = builder.bitcast(builder.call(inner, outer.args), WORD)
    builder.ret(builder.insert_value(pair([tag, 0]), bits, 1))


def _machine_types(kind: Any) -> list[Any]:
    if isinstance(kind, Span):
        return [WORD] * (1 + kind.layout.ndim)
    if isinstance(kind, StateType):
        return [WORD_POINTER]
    return [ir.DoubleType() if kind == types.float64 else WORD]


def _entry_point(body: Any, result: Any, symbol: str) -> Any:
    """A C function of machine words that calls `body` and sets aside any exception."""
    context, signature = body.target_context, body.signature
    module = context.create_module(symbol)
    words = [word for kind in signature.args for word in _machine_types(kind)]
    (returned,) = _machine_types(result)
    function = ir.Function(module, ir.FunctionType(returned, words), symbol)
    builder = ir.IRBuilder(function.append_basic_block())
    incoming = iter(function.args)
    arguments = []
    for kind in signature.args:
        parts = [next(incoming) for _ in _machine_types(kind)]
        if isinstance(kind, Span):
            parts = [make_span(context, builder, kind, *parts)]
        elif isinstance(kind, StateType):
            parts[0].attributes.dereferenceable = 8 * kind.state.slot_count
            parts[0].attributes.align = 8
        elif kind == types.boolean:
            parts = [builder.icmp_signed("!=", parts[0], WORD(0))]
        arguments += parts
    status, value = context.call_internal_no_propagate(builder, body.fndesc, signature, arguments)
    with builder.if_then(status.is_error, likely=False):
        _set_aside(builder, builder.load(status.excinfoptr))
        builder.ret(returned(0))
    if result == types.none:
        builder.ret(WORD(0))
    else:
        wide = types.float64 if result == types.float64 else types.int64
        builder.ret(context.cast(builder, value, signature.return_type, wide))
    return module


def _set_aside(builder: Any, exception: Any) -> None:
    fault = ir.GlobalVariable(builder.module, ir.ArrayType(WORD, 2), FAULT_SYMBOL)
    pickled = builder.ptrtoint(builder.extract_value(exception, callconv.PICKLE_BUF_IDX), WORD)
    length = builder.zext(builder.extract_value(exception, callconv.PICKLE_BUFSZ_IDX), WORD)
    places = [builder.gep(fault, [WORD(0), WORD(position)]) for position in range(2)]
    # The first exception is the cause of any that follow.
    with builder.if_then(builder.icmp_signed("==", builder.load(places[0]), WORD(0))):
        builder.store(pickled, places[0])
        builder.store(length, places[1])


def _callers_first(root: Any) -> list[Any]:
    """The linker takes from a library only what is already referred to."""
    callees_first: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in callees_first:
            if isinstance(library, Unoptimised):  # Numba's own already hold what they call
                for callee in library._linking_libraries:
                    visit(callee)
            callees_first[library] = None

    visit(root)
    return list(reversed(callees_first))


def _optimise(module: Any, symbol: str) -> None:
    for item in (*module.functions, *module.global_variables):
        if not item.is_declaration and item.name != symbol and not item.name.startswith("llvm."):
            item.linkage = "internal"
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=3 if OPTIMISED else 0)
    tuning.loop_vectorization = tuning.slp_vectorization = True
    tuning.loop_unrolling = tuning.loop_interleaving = False  # most of our loops are short
    passes = llvm.create_pass_builder(target_machine(), tuning)
    manager = passes.getModulePassManager()
    if not OPTIMISED:  # these cost little, and leave less code to assemble
        manager.add_sroa_pass()
        manager.add_simplify_cfg_pass()
        manager.add_global_dead_code_eliminate_pass()
    manager.run(module, passes)


def _needs_numba(module: Any) -> bool:
    process = ctypes.CDLL(None)
    return any(
        item.is_declaration
        and not item.name.startswith(("llvm.", FAULT_SYMBOL))
        and (item.name.startswith(("Py", "_Py")) or not hasattr(process, item.name))
        for item in (*module.functions, *module.global_variables)
    )
