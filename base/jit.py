"""Compiling Python functions to machine code with numba: once, and into a cache if one can be written.

- A *kernel* is a compiled function that Python calls. It allocates nothing, so its caller passes in every
  array that it fills. It checks no index against an array's bounds.
- A *helper* is a function that only kernels call. It is inlined into them, so the call costs nothing.
- An *intrinsic* is a helper that is written in LLVM's instructions, for what numba cannot express.

A module's constants are frozen into the machine code, so a named column costs no more than a number.
"""

import gc
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

from chartwood.base.compiler.note import NOTE, compiling
from chartwood.base.compiler.workers import Job, Worker, start_worker
from chartwood.base.deferred_interrupts import allow_interrupt, interrupts_deferred
from chartwood.base.errors import ChartwoodError
from chartwood.base.memory import collection_paused
from chartwood.base.processes import spare_cores

with interrupts_deferred():  # loading these libraries can swallow a Ctrl-C, or turn it into an ImportError
    import numba
    from llvmlite import ir
    from numba import types
    from numba.core import event, extending

    from chartwood.base.compiler.kernel_cache import KernelCache
    from chartwood.base.compiler.shortcuts import HelperCompiler, KernelCompiler, RawHelperCompiler

if numba.config.DISABLE_JIT:  # the kernels are partly LLVM's own code, which Python cannot run
    raise ChartwoodError("the compiled and latent engines need numba's compiler: unset NUMBA_DISABLE_JIT")

F = TypeVar("F", bound=Callable[..., Any])
Call = tuple[Callable[..., Any], tuple[object, ...]]  # a kernel, and arguments of the types that it gets

_OPTIONS = {
    "nogil": True,
    "_nrt": False,  # Kernels allocate nothing, so they need no reference counts, which are slow.
    "error_model": "numpy",
    # These spare the compiler work for what no kernel has: callers in C, and arithmetic on whole arrays.
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}

_caches: dict[object, KernelCache] = {}  # of each kernel
_workers: dict[object, Worker] = {}  # for each (kernel, signature), the process that was asked to compile it
if hasattr(os, "register_at_fork"):  # A process can wait only for its own children.
    os.register_at_fork(after_in_child=_workers.clear)


def kernel(function: F) -> F:
    """Make a function a kernel. It is loaded from the cache, or compiled, when it is first called."""
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    dispatcher.compile = partial(_compile_safely, dispatcher)
    with suppress(RuntimeError):  # neither the installation nor the user's cache folder can be written
        _caches[dispatcher] = KernelCache(function, _OPTIONS)
        dispatcher._cache = _caches[dispatcher]  # noqa: SLF001
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """Make a function a helper. It is cached as part of each kernel that calls it."""
    return _inlined(function, HelperCompiler)


def raw_helper(function: F) -> F:
    """Make a function a helper that is optimised only as part of its kernel, and so compiles sooner.

    Measure before you use it: it costs the latent engine no speed, but the compiled engine's sums 4%.
    """
    return _inlined(function, RawHelperCompiler)


def _inlined(function: F, compiler: type[HelperCompiler]) -> F:
    jit = numba.njit(pipeline_class=compiler, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(F, jit(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function an intrinsic. vectors.py explains how one is written."""
    return cast(Callable[..., Any], extending.intrinsic(function))


def is_missing(kernel: Any, arguments: Iterable[object]) -> bool:
    """Tell whether a kernel has a cache, but no code in it for arguments of these types."""
    signature = _signature(arguments)
    if kernel not in _caches or signature in kernel.overloads:
        return False
    return not _caches[kernel].stored(signature, kernel.targetctx)


def compile_for(kernel: Any, arguments: Iterable[object]) -> None:
    """Load or compile a kernel for arguments of these types, without running it."""
    kernel.compile(_signature(arguments))


def compile_ahead(jobs: Sequence[Job]) -> None:
    """Have the spare cores compile those kernels of the jobs that the cache lacks. This returns at once.

    The first use of such a kernel waits for its worker. If that has failed, the kernel is compiled as usual.
    """
    wanted = [job for job in jobs if any(_is_unclaimed(*call) for call in job())]
    workers = min(spare_cores(), len(wanted))
    for number in range(workers):
        NOTE.announce()
        its_jobs = wanted[number::workers]
        with interrupts_deferred():
            worker = start_worker(its_jobs)
        if worker is None:
            return
        for job in its_jobs:
            for each, arguments in job():
                _workers[each, _signature(arguments)] = worker


def _is_unclaimed(kernel: Any, arguments: Sequence[object]) -> bool:
    """Whether a kernel still has to be compiled, and no worker has been asked to do it."""
    return (kernel, _signature(arguments)) not in _workers and is_missing(kernel, arguments)


def _signature(arguments: Iterable[object]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))


def _compile_safely(dispatcher: Any, signature: Any) -> Any:
    """Load or compile a kernel, keeping Ctrl-C out of llvmlite's callbacks and finalizers."""
    worker = _workers.get((dispatcher, tuple(signature)))
    if worker is not None and worker.is_running():
        with compiling():
            NOTE.show("compiling on the other cores")
            worker.wait()
    with interrupts_deferred(), collection_paused():
        entry_point = type(dispatcher).compile(dispatcher, signature)
        if dispatcher.stats.cache_misses[signature]:
            gc.collect(0)  # the compiler's garbage has finalizers, which would else run at any later time
        return entry_point


class _BetweenPasses(event.Listener):  # type: ignore[misc]
    """Lets Ctrl-C through before each of the compiler's many passes, so that the user need not wait long."""

    def on_start(self, compiler_pass: Any) -> None:
        allow_interrupt()

    def on_end(self, compiler_pass: Any) -> None:
        pass


class _AroundCompilations(event.Listener):  # type: ignore[misc]
    """Tells the user why they are waiting."""

    def on_start(self, compilation: Any) -> None:
        NOTE.begin()
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("chartwood."):  # Other packages may use numba too.
            NOTE.count_function()

    def on_end(self, compilation: Any) -> None:
        NOTE.end()


event.register("numba:run_pass", _BetweenPasses())
event.register("numba:compile", _AroundCompilations())


@intrinsic
def index(typing: Any, number: Any) -> Any:
    """Return the number as an unsigned one.

    A negative index counts from an array's end, so numba tests the sign of every index that could be
    negative. Writing `array[index(i)]` in a hot loop saves that test.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return arguments[0]

    return types.uint64(types.int64), generate


@intrinsic
def opaque(typing: Any, number: Any) -> Any:
    """Return the number, but hide its value from the optimiser.

    LLVM unrolls a loop whose counter it understands, and for a loop of a few turns that costs more than it
    saves. `i = opaque(i + 1)` prevents it. The result is always a plain 64-bit integer, so an opaque
    argument also keeps a helper from being compiled once more, for a constant or for a narrower integer.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # An empty piece of assembly code, whose output is in the same register as its input.
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)])
        return builder.asm(kind, "", "=r,0", arguments, side_effect=False)

    return types.int64(types.int64), generate


@intrinsic
def one_if(typing: Any, condition: Any) -> Any:
    """Return 1 if the condition holds and else 0, without a branch.

    A branch that the processor cannot predict costs more than a few wasted instructions. So a hot loop
    that lists some of its items writes every item, and then moves on with `count += one_if(wanted)`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(arguments[0], ir.IntType(64))

    return types.int64(types.boolean), generate


@intrinsic
def zero_unless(typing: Any, condition: Any, number: Any) -> Any:
    """Return the integer if the condition holds and else 0. Like `one_if`, it spares a hot loop a branch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        holds, value = arguments
        return builder.mul(builder.zext(holds, ir.IntType(64)), value)

    return types.int64(types.boolean, types.int64), generate
