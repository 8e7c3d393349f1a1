"""One wait for the compiler: the first use of the engine also compiles what later commands will need.

This process parses a toy sentence, which compiles the kernels that find the best tree. Meanwhile, if there
are cores to spare, *worker* processes compile the passes that sum and count, into the same cache. Sums in
logs are seldom needed, so they are compiled only when they are.
"""

import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np

from chartwood.base.compile_note import compiling
from chartwood.base.deferred_interrupts import interrupts_deferred
from chartwood.base.jit import compile_for, is_missing
from chartwood.base.limits import MAX_MEMORY, MAX_WORK, cores
from chartwood.parser.compiled.compiled_engine import CompiledEngine
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.layout import Plan, Rows, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.kernels.semirings import MaxPlus, Real, Residue, Ring
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.tokens import Token

_WORKER = "chartwood.parser.compiled.warm_up_worker"
# What a worker can be given to do: the semirings whose kernels it compiles. Any prime will do.
_JOBS: dict[str, list[Ring]] = {"sums": [Real(), MaxPlus()], "counts": [Residue(2.0)]}


def compiled_engine(index: GrammarIndex, max_memory: float, max_work: float) -> CompiledEngine:
    """Return the compiled engine for a grammar, first compiling its kernels if the cache lacks them."""
    last_kernel, arguments = _calls(Residue(2.0))[-1]
    if is_missing(last_kernel, arguments):
        with compiling():
            _compile_all()
    return CompiledEngine(index, max_memory, max_work)


def compile_jobs(names: Iterable[str]) -> None:
    """Compile the kernels of some of the workers' jobs, or load them if they are in the cache."""
    for name in names:
        for ring in _JOBS[name]:
            for kernel, arguments in _calls(ring):
                compile_for(kernel, arguments)


def _calls(ring: Ring) -> list[tuple[Callable[..., Any], tuple[object, ...]]]:
    """Return the kernels of a semiring, each with empty arguments of the right types."""
    scores = np.empty(0)
    indices = np.empty(0, np.uint32)
    masks = np.empty(0, np.int64)
    index_table = indices.reshape(0, 2)
    mask_table = masks.reshape(0, 2)
    weights = Weights(scores, scores, scores)
    plan = Plan(masks, masks, indices, indices, mask_table, index_table, index_table)
    rows = Rows(index_table, mask_table, masks, masks, masks)
    work = Work(scores, indices, indices, indices)
    inside = inside_widths, (ring, weights, plan, rows, work, scores, 0, 0, True)
    outside = outside_width, (ring, weights, plan, mask_table, rows, work, scores, scores, 0)
    if isinstance(ring, MaxPlus):  # the toy parse compiles its inside pass
        return [outside]
    return [inside, outside]


def _compile_all() -> None:
    with _workers() as workers:
        word = Rule("S", (Word("a"),), 0.5)
        toy = GrammarIndex([Rule("S", ("S", "S"), 0.5), word], ["S"], {})
        source = CompiledEngine(toy, MAX_MEMORY, MAX_WORK).parse([Token("a", [word])] * 2)
        assert source is not None
        source.k_best(1, weighted=True)
        source.k_best(2, weighted=True)
        for worker in workers:
            worker.wait()
    compile_jobs(_JOBS)  # this only loads them, unless there were no workers or they failed
    source.expected_counts()


def _jobs_by_worker() -> list[list[str]]:
    spare_cores = cores() - 1
    if not spare_cores or not sys.executable:  # an embedded Python has no executable to start
        return []
    if spare_cores < len(_JOBS):
        return [list(_JOBS)]
    return [[name] for name in _JOBS]


@contextmanager
def _workers() -> Iterator[list[subprocess.Popen[bytes]]]:
    """Start the workers, and kill any that are left at the end of the block.

    If this process dies before it can do so, the pipe to their standard input closes, and they end at that.
    """
    workers = []
    with ExitStack() as cleanup:
        with interrupts_deferred(), suppress(OSError):
            for jobs in _jobs_by_worker():
                command = [sys.executable, "-P", "-m", _WORKER, *jobs]
                quiet = subprocess.DEVNULL
                worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
                cleanup.enter_context(worker)  # closes the pipe, and waits for the process
                cleanup.callback(worker.kill)
                workers.append(worker)
        yield workers
