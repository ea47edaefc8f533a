"""Shortens numba's work on our kernels to less than half. None of it changes what they compute.

numba optimises each function together with all that it calls, and makes machine code of the whole.
So a function five calls deep is compiled five times over, though only the kernel at the top is
ever run. Here an inner function is only translated, and LLVM sees it once, inside its kernel.

This leans on numba's internals, so it is used only with the releases that it was tested on.
`SPANBENCH_PLAIN_NUMBA=1` turns it off, as any other release does.
"""

import os
from functools import partial
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_IS_TESTED = numba.version_info.short == (0, 68) and not numba.config.DISABLE_JIT
IS_ON = _IS_TESTED and not os.environ.get("SPANBENCH_PLAIN_NUMBA")
_NEEDLESS_PASSES = ("InlineClosureLikes", "NopythonRewrites")  # for closures and array expressions


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Leaves all optimising to the passes over a whole kernel."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_Library):
    """Holds one function's LLVM code for a kernel to link. Nothing in it can be run."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda _name, _environment: None)

    def finalize(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"  # so that LLVM may drop it once it is inlined
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    def _get_module_for_linking(self) -> Any:
        return self._final_module  # numba would mark a copy, and then copy that


class _KernelLibrary(_Library):
    """Links each inner function below a kernel once."""

    def finalize(self) -> None:
        callees_first: dict[Any, None] = {}
        _gather_callees(self, callees_first)
        self._linking_libraries = list(reversed(callees_first))  # LLVM drops what is not yet called
        super().finalize()

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()  # without numba's first, light round
        passes.run(self._final_module, builder)


class _LeafKernelLibrary(_KernelLibrary):
    """Neither unrolls nor vectorises loops. On those of a few turns, that only costs time."""

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = False
        tuning.loop_interleaving = False
        tuning.loop_vectorization = False
        tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _gather_callees(library: Any, gathered: dict[Any, None]) -> None:
    for callee in library._linking_libraries:
        if callee not in gathered:
            if isinstance(callee, _InnerLibrary):
                _gather_callees(callee, gathered)
            gathered[callee] = None


class _ShortCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        kind: type[_Library] = _KernelLibrary if self.state.flags.nrt else _LeafKernelLibrary
        if self.state.flags.no_cpython_wrapper:
            kind = _InnerLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        passes = pipeline.passes
        pipeline.passes = [each for each in passes if each[0].__name__ not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


COMPILER = _ShortCompiler if IS_ON else Compiler
"""The `pipeline_class` for our functions."""


def hasten(dispatcher: Any) -> None:
    """Have a function compiled once for all constants passed to it, and not for each anew."""
    if IS_ON:
        dispatcher.get_call_template = partial(_type_without_literals, dispatcher.get_call_template)


def _type_without_literals(type_call: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    keywords = {name: numba.types.unliteral(each) for name, each in keywords.items()}
    return type_call([numba.types.unliteral(each) for each in arguments], keywords)
