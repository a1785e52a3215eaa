"""Telling LLVM what a lane loop is.

Left alone, it unrolls short loops into scalar code before its vectoriser sees them, and gives up on long ones
because it cannot prove that the fields of a record do not overlap. Lanes never touch each other, so each
`for lane in range(LANES)` is marked as parallel; scalar code says `each_lane()`.
This uses numba's hooks for a custom compiler pipeline.
"""

import gc
from functools import cache
from typing import Any

from llvmlite import ir as llvm
from numba._dynfunc import make_function
from numba.core import ir, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.ir_utils import compute_cfg_from_blocks, get_definition, guard
from numba.core.lowering import Lower
from numba.core.typed_passes import AnnotateTypes, InlineOverloads, NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from regional_model.kernels.processor import VECTORS_IN_FLIGHT, vector_length

NEEDLESS = (AnnotateTypes, InlineClosureLikes, InlineOverloads, NopythonRewrites)  # no closures or array expressions


class _DistinctNode(llvm.MDValue):
    """LLVM identifies loops and groups of accesses by such nodes, which llvmlite does not offer."""

    def __init__(self, module: llvm.Module) -> None:
        super().__init__(module, [], name=str(len(module.metadata)))

    def descr(self, buffer: list[str]) -> None:
        buffer.append("distinct ")
        super().descr(buffer)

    __eq__, __hash__ = object.__eq__, object.__hash__


def _is_lane_loop(function: Any, header: Any) -> bool:
    while isinstance(header.terminator, ir.Jump):
        header = function.blocks[header.terminator.target]
    for step in header.find_exprs("iternext"):
        iterator = guard(get_definition, function, step.value)
        call = guard(get_definition, function, iterator.value) if iterator else None
        if isinstance(call, ir.Expr) and call.op == "call" and len(call.args) == 1:
            bound = guard(get_definition, function, call.args[0])
            return isinstance(bound, ir.Global) and bound.name == "LANES"
    return False


class _LaneLower(Lower):
    def lower_function_body(self) -> Any:
        self.emitted: dict[int, list[llvm.Block]] = {}
        tail = super().lower_function_body()
        for loop in compute_cfg_from_blocks(self.blocks).loops().values():
            if _is_lane_loop(self.func_ir, self.blocks[loop.header]):
                body = [block for label in loop.body for block in self.emitted[id(self.blocks[label])]]
                self._mark(body, self.blkmap[loop.header])
        # Inlined copies might fuse multiplications and additions differently, and a restart must change no bit.
        if not self.flags.forceinline:
            self.function.attributes.add("noinline")
        return tail

    def lower_block(self, block: Any) -> None:
        first, known = self.builder.block, set(self.function.blocks)
        super().lower_block(block)
        self.emitted[id(block)] = [first, *(new for new in self.function.blocks if new not in known)]

    def _mark(self, body: list[llvm.Block], header: llvm.Block) -> None:
        module = self.module
        accesses, loop = _DistinctNode(module), _DistinctNode(module)
        hints = (
            ["llvm.loop.parallel_accesses", accesses],
            ["llvm.loop.unroll.disable"],
            ["llvm.loop.vectorize.enable", llvm.IntType(1)(1)],
            ["llvm.loop.interleave.count", llvm.IntType(32)(VECTORS_IN_FLIGHT)],
            # Or LLVM would use half of each AVX-512 vector on Intel's processors. With 0 it chooses.
            ["llvm.loop.vectorize.width", llvm.IntType(32)(length if (length := vector_length()) > 4 else 0)],
        )
        loop.operands = (loop, *map(module.add_metadata, hints))
        for block in body:
            for instruction in block.instructions:
                if instruction.opname in ("load", "store", "call"):
                    instruction.set_metadata("llvm.access.group", accesses)
            if header in block.terminator.operands:
                block.terminator.set_metadata("llvm.loop", loop)


class _Unfinished(JITCodeLibrary):
    """An inner function's code, which is optimised and assembled once, as a part of its entry.

    numba would do both again at each level of calls.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=True, analysis_only=False)
class _LaneLowering(NativeLowering):
    _name = "regional_model_lane_lowering"
    lowering_class = _LaneLower

    def run_pass(self, state: Any) -> bool:
        state.library = _Unfinished(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = state.flags.no_cfunc_wrapper = True
        super().run_pass(state)
        state.library.finalize()
        # numba knows a compiled function by its Python wrapper. This one has no code, and is never called.
        lowered = state.cr
        handle = make_function(lowered.fndesc.lookup_module(), state.func_id.func_name, "", 0, lowered.env, ())
        state.targetctx.insert_user_function(handle, lowered.fndesc, [state.library])
        state.cr = lowered._replace(cfunc=handle)
        return True


class LanePipeline(CompilerBase):
    """numba's usual pipeline, with that lowering."""

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        needed = [(step, text) for step, text in pipeline.passes if step not in NEEDLESS]
        pipeline.passes = [(_LaneLowering if step is NativeLowering else step, text) for step, text in needed]
        pipeline.finalize()
        return [pipeline]


class EntryPipeline(Compiler):
    """numba's usual pipeline, without two costs that a tile makes large.

    numba keeps millions of objects, which Python's garbage collector would go through again and again. And it spells
    out a record's type at each use of a field, for error messages that it seldom needs.
    """

    def compile_extra(self, function: Any) -> Any:
        record: Any = types.Record
        thresholds, spell = gc.get_threshold(), record.__repr__
        gc.set_threshold(200_000)
        spelling = cache(spell)
        record.__repr__ = lambda self: spelling(self)
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*thresholds)
            record.__repr__ = spell
