"""One wait for the compiler: the first use of the engine compiles what later commands will need too.

This process parses a toy sentence, which compiles the way to the best tree. Meanwhile others compile the
passes that sum and count, into the same cache. Sums in logs are seldom needed, and wait until they are.
"""

import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from chartwood.base.jit import compile_for, compiling, is_missing
from chartwood.base.limits import MAX_MEMORY, MAX_WORK, cores
from chartwood.base.memory import collection_paused
from chartwood.parser.compiled.compiled_engine import CompiledEngine
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.lanes import MaxPlus, Real, Residue, Ring
from chartwood.parser.compiled.kernels.layout import Plan, Rows, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.tokens import Token

_SHARES: tuple[list[Ring], ...] = ([Real(), MaxPlus()], [Residue(2.0)])


def compiled_engine(index: GrammarIndex, max_memory: float, max_work: float) -> CompiledEngine:
    if is_missing(*_calls(Residue(2.0))[-1]):
        with compiling(), collection_paused():
            _compile_all()
    return CompiledEngine(index, max_memory, max_work)


def _calls(ring: Ring) -> list[tuple[Callable[..., Any], tuple[object, ...]]]:
    """The kernels of a semiring, with arguments of the right types."""
    scores, indices, masks = np.empty(0), np.empty(0, np.uint32), np.empty(0, np.int64)
    table, mask_table = indices.reshape(0, 2), masks.reshape(0, 2)
    given = (
        ring,
        Weights(scores, scores, scores),
        Plan(masks, masks, indices, indices, mask_table, table, table),
    )
    room = Rows(table, mask_table, masks, masks, masks), Work(scores, indices, indices, indices)
    inside = inside_widths, (*given, *room, scores, 0, 0, True)
    outside = outside_width, (*given, mask_table, *room, scores, scores, 0)
    return [outside] if isinstance(ring, MaxPlus) else [inside, outside]


def _compile_shares(numbers: list[int]) -> None:
    for ring in (ring for number in numbers for ring in _SHARES[number]):
        for kernel, arguments in _calls(ring):
            compile_for(kernel, arguments)


def _compile_all() -> None:
    others = []
    try:
        with suppress(OSError):
            for shares in ([], [["0", "1"]], [["0"], ["1"]])[min(cores() - 1, 2) if sys.executable else 0]:
                quiet = subprocess.DEVNULL
                command = [sys.executable, "-P", "-m", __name__, *shares]
                others.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        word = Rule("S", (Word("a"),), 0.5)
        toy = CompiledEngine(
            GrammarIndex([Rule("S", ("S", "S"), 0.5), word], ["S"], {}), MAX_MEMORY, MAX_WORK
        )
        source = toy.parse([Token("a", [word])] * 2)
        assert source is not None
        source.k_best(1, weighted=True)
        source.k_best(2, weighted=True)
        for process in others:
            process.wait()
        _compile_shares([0, 1])  # loads them, unless the others have failed
        source.expected_counts()
    finally:
        for process in others:
            process.kill()
            process.wait()


if __name__ == "__main__":
    with collection_paused():
        _compile_shares(list(map(int, sys.argv[1:])))
