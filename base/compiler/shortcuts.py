"""Numba's compiler, less three pieces of work that kernels can do without.

1. Numba makes machine code of each helper, though a helper only ever runs inlined into a kernel. It also
   optimises each helper before the kernel is optimised. A *raw* helper does without that as well.
2. Each kernel has a *wrapper*, which unpacks its arguments from Python's objects. Numba optimises that on its
   own, and then again with the kernel. Our kernels take many arrays, so their wrappers are large.
3. Numba searches each function for inner functions and comprehensions, to inline them. Kernels have none.
"""

from collections.abc import Callable
from typing import Any

from numba import _dynfunc
from numba.core import codegen, compiler, untyped_passes

_NO_ADDRESS = 0


class _KernelCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a kernel's code, and takes shortcut 2."""

    def _optimize_functions(self, module: Any) -> None:
        if module.name == "wrapper":
            module.data_layout = str(self.codegen.target_data)
        else:
            super()._optimize_functions(module)


class _HelperCode(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a helper's instructions until they are linked into a kernel, and so takes shortcut 1."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _RawHelperCode(_HelperCode):
    def _optimize_final_module(self) -> None:
        pass


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    """Takes shortcut 3."""

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (step, description)
            for step, description in pipeline.passes
            if step is not untyped_passes.InlineClosureLikes
        ]
        return [pipeline]


class KernelCompiler(_Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _KernelCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()  # keeps the machine code, for kernel_cache.py to store
        return super().compile_extra(function)


class HelperCompiler(_Compiler):
    _holder = _HelperCode

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx  # This compilation has its own copy, so no other sees the change.
        context.get_executable = _placeholder
        self.state.library = self._holder(context.codegen(), function.__qualname__)
        return super().compile_extra(function)


class RawHelperCompiler(HelperCompiler):
    _holder = _RawHelperCode


def _placeholder(library: _HelperCode, description: Any, environment: Any) -> Any:
    """Return the object by which numba looks up a compiled function. Nothing calls that of a helper."""
    module = description.lookup_module()
    return _dynfunc.make_function(module, description.qualname, "", _NO_ADDRESS, environment, (library,))
