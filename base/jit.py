"""How kernels are compiled: once, into a cache where one can be written, with a note while it lasts."""

import hashlib
import inspect
import io
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import event, extending

from chartwood.base.errors import ChartwoodError
from chartwood.base.kernel_cache import KernelCache

if numba.config.DISABLE_JIT:  # the kernels are partly LLVM's own code, which Python cannot run
    raise ChartwoodError("the compiled and latent engines need numba's compiler: unset NUMBA_DISABLE_JIT")

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts (_nrt), which cost more than the loops.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}

_caches: dict[object, KernelCache] = {}


@cache
def _fingerprint(folder: Path) -> bytes:
    """Of the files that hold a folder's kernels and their helpers."""
    texts = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    kept = (text for text in texts if b"chartwood.base.jit" in text or b"(NamedTuple)" in text)
    return hashlib.sha256(b"".join([Path(__file__).read_bytes(), *kept])).digest()


def kernel(function: F) -> F:
    """A function that Python calls."""
    helpers: Iterable[Any] = (
        used.py_func for used in function.__globals__.values() if extending.is_jitted(used)
    )
    folders = sorted({Path(inspect.getfile(each)).parent for each in chain([function], helpers)})
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the installation nor the user's cache folder can be written
        kept = _caches[dispatcher] = KernelCache(function, b"".join(map(_fingerprint, folders)))
        dispatcher._cache = kept  # noqa: SLF001
    return cast(F, dispatcher)


def is_missing(kernel: Any, arguments: Iterable[object]) -> bool:
    """Whether a kernel has a cache, and that lacks it for such arguments."""
    signature = tuple(map(numba.typeof, arguments))
    if kernel not in _caches or signature in kernel.overloads:
        return False
    return not _caches[kernel].stored(signature, kernel.targetctx)


def compile_for(kernel: Any, arguments: Iterable[object]) -> None:
    kernel.compile(tuple(map(numba.typeof, arguments)))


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
        self.begin(compilation.data["dispatcher"].py_func.__module__.startswith("chartwood."))

    def begin(self, ours: bool) -> None:
        self.depth += 1
        if self.depth > 1 or not ours:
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


_note = _Note()
event.register("numba:compile", _note)


@contextmanager
def compiling() -> Iterator[None]:
    """Show several compilations as one."""
    _note.begin(ours=True)
    try:
        yield
    finally:
        _note.on_end(None)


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


@intrinsic
def one_if(typing: Any, condition: Any) -> Any:
    """Return 1 if the condition holds and else 0, without a branch.

    A branch that the processor cannot predict costs more than a few wasted instructions. So a hot loop
    that lists some of its items writes every item, and then moves on with `count += one_if(wanted)`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(arguments[0], ir.IntType(64))

    return types.int64(types.boolean), generate
