"""Compiling a helper only as far as LLVM's instructions.

Numba would optimise each helper and make machine code of it, and then do both again in each function that
calls it. But a helper only ever runs inlined into a kernel, so it is enough to do that work once, there.
"""

from collections.abc import Callable
from typing import Any

from numba import _dynfunc
from numba.core import codegen, compiler

_NO_ADDRESS = 0


class HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    """Numba's compiler, without its last two steps."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx  # This compilation has its own copy, so no other sees the change.
        context.get_executable = _placeholder
        self.state.library = _Instructions(context.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Instructions(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a helper's instructions until they are linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _placeholder(library: _Instructions, description: Any, environment: Any) -> Any:
    """Return the object by which numba looks up a compiled function. Nothing calls that of a helper."""
    module = description.lookup_module()
    return _dynfunc.make_function(module, description.qualname, "", _NO_ADDRESS, environment, (library,))
