"""How kernels are compiled: once, into a cache where one can be written, with a note while it lasts."""

import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, extending

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts (_nrt), which cost more than the loops.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_SOURCES = zlib.crc32(
    b"".join((Path(__file__).parent / name).read_bytes() for name in ("lanes.py", "layout.py", "tasks.py"))
)


def kernel(function: F) -> F:
    """A function that Python calls."""
    # Numba notices a change in the kernel's own file only; this name makes it notice all the others.
    function.__qualname__ += f"_{_SOURCES:08x}"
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
    given = False

    def on_start(self, compilation: Any) -> None:
        if not self.given and compilation.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.given = True
            print("note: compiling the fast engine for this machine; later runs reuse it", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Note())
