"""Numba's compiler with only the steps that the kernels need, so that a newcomer waits less than half as long.

Numba optimises every function three times over and makes machine code for it, and does so again inside each caller.
Most of that serves to remove reference counts, of which the kernels have none. Here a kernel and its helpers are
optimised together, once. The passes for language features that no kernel uses are left out too.

This reaches into Numba, so `compiler` uses it only with the versions that it was tried on.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import typed_passes, untyped_passes
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager, register_pass

_SIGNATURES: dict[tuple[Any, ...], Any] = {}


def _optimise(library: Any) -> None:
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization, tuning.slp_vectorization, tuning.loop_unrolling = True, False, False
    builder = llvm.create_pass_builder(library.codegen._tm, tuning)
    builder.getModulePassManager().run(library._final_module, builder)


@register_pass(mutates_CFG=False, analysis_only=False)
class _Typing(typed_passes.NopythonTypeInference):
    """Numba goes through all the meanings of an operator each time that it meets one. Here it remembers."""

    _name = "mixtests_typing"

    def run_pass(self, state: Any) -> bool:
        context = state.typingctx
        if "resolve_function_type" in vars(context):  # Inside a caller's pass.
            return bool(super().run_pass(state))
        resolve = context.resolve_function_type

        def remembering(function: Any, arguments: Any, keywords: Any) -> Any:
            if keywords or isinstance(function, str):
                return resolve(function, arguments, keywords)
            if (key := (function, *arguments)) not in _SIGNATURES:
                _SIGNATURES[key] = resolve(function, arguments, keywords)
            return _SIGNATURES[key]

        context.resolve_function_type = remembering
        try:
            return bool(super().run_pass(state))
        finally:
            del context.resolve_function_type


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "mixtests_lowering"

    def run_pass(self, state: Any) -> bool:
        library = state.library = state.targetctx.codegen().create_library(state.func_id.func_qualname)
        library._optimize_functions = lambda module: setattr(module, "data_layout", library.codegen._data_layout)
        if not state.flags.no_cpython_wrapper:
            library.enable_object_caching()
            library._optimize_final_module = lambda: _optimise(library)
            return bool(super().run_pass(state))
        # A helper is only ever linked into a kernel.
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        state.flags.no_compile = True
        super().run_pass(state)
        state.cr = state.cr._replace(cfunc=object().__dir__)  # Any built-in of its own: it is a key, never called.
        state.targetctx.insert_user_function(state.cr.cfunc, state.cr.fndesc, [library])
        return True


class Lean(CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("mixtests")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.DeadBranchPrune,
            untyped_passes.GenericRewrites,
            _Typing,
            _Lowering,
            typed_passes.NoPythonBackend,
        ):
            manager.add_pass(step)
        manager.finalize()
        return [manager]
