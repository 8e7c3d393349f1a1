"""How kernels are compiled: once, into a cache where one can be written, with a note while it lasts."""

import inspect
import io
import sys
import zlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import event, extending

from chartwood.base.errors import ChartwoodError

if numba.config.DISABLE_JIT:  # the kernels are partly LLVM's own code, which Python cannot run
    raise ChartwoodError("the compiled and latent engines need numba's compiler: unset NUMBA_DISABLE_JIT")

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts (_nrt), which cost more than the loops.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}


@cache
def _fingerprint(folder: Path) -> int:
    """Of the files that hold a folder's kernels and their helpers."""
    texts = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return zlib.crc32(
        b"".join(text for text in texts if b"chartwood.base.jit" in text or b"(NamedTuple)" in text)
    )


def kernel(function: F) -> F:
    """A function that Python calls."""
    # Numba notices a change in the kernel's own file only; this name makes it notice all the others.
    helpers: Iterable[Callable[..., Any]] = (
        used.py_func for used in function.__globals__.values() if extending.is_jitted(used)
    )
    folders = {Path(inspect.getfile(each)).parent for each in helpers} | {
        Path(inspect.getfile(function)).parent
    }
    function.__qualname__ += f"_{sum(map(_fingerprint, folders)):08x}"
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the installation nor the user's cache folder can be written
        return cast(F, numba.njit(**_OPTIONS)(function))


def helper(function: F) -> F:
    """A function that only kernels call. It is inlined, and cached as part of them."""
    return cast(
        F, numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], extending.intrinsic(function))


class _Note(event.Listener):  # type: ignore[misc]
    """One line for the whole run and, on a terminal that shows nothing else, a spinner while it lasts."""

    given = False
    depth = 0  # compiling a kernel compiles its helpers
    spinner: Any = None

    def on_start(self, compilation: Any) -> None:
        self.depth += 1
        if self.depth > 1 or not compilation.data["dispatcher"].py_func.__module__.startswith("chartwood."):
            return
        if not self.given:
            self.given = True
            print("note: compiling the fast engine for this machine; later runs reuse it", file=sys.stderr)
        if isinstance(sys.stderr, io.TextIOWrapper) and sys.stderr.isatty():  # a progress bar replaces it
            from rich.console import Console

            self.spinner = Console(stderr=True).status("compiling")
            self.spinner.start()

    def on_end(self, compilation: Any) -> None:
        self.depth -= 1
        if self.spinner and not self.depth:
            self.spinner.stop()
            self.spinner = None


event.register("numba:compile", _Note())


@intrinsic
def index(typing: Any, number: Any) -> Any:
    """The number as an unsigned one, which spares an array the test for indices from its end."""
    return types.uint64(types.int64), lambda c, b, s, a: a[0]


@intrinsic
def opaque(typing: Any, number: Any) -> Any:
    """The number, hidden from the optimiser. As a counter it keeps LLVM from unrolling a short loop."""
    word = ir.IntType(64)
    kind = ir.FunctionType(word, [word])
    return types.int64(types.int64), lambda c, b, s, a: b.asm(kind, "", "=r,0", a, side_effect=False)
