"""One wait for the compiler: the first use of the engine also compiles what later commands will need.

This process parses a toy sentence, which compiles the kernels that find the best tree. Meanwhile, if there
are cores to spare, *worker* processes compile the passes that sum and count, into the same cache. Sums in
logs are seldom needed, so they are compiled only when they are.
"""

import numpy as np

from chartwood.base.compiler.note import compiling
from chartwood.base.jit import Call, compile_ahead, compile_for, is_missing
from chartwood.base.limits import MAX_MEMORY, MAX_WORK
from chartwood.parser.compiled.compiled_engine import CompiledEngine
from chartwood.parser.compiled.kernels.inside import inside_until
from chartwood.parser.compiled.kernels.layout import Plan, Rows, Weights, Words, Work
from chartwood.parser.compiled.kernels.outside import outside_until
from chartwood.parser.compiled.kernels.semirings import MaxPlus, Real, Residue, Ring
from chartwood.parser.compiled.score_chart import NOTHING_STRUCK
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.tokens import Token


def compiled_engine(index: GrammarIndex, max_memory: float, max_work: float) -> CompiledEngine:
    """Return the compiled engine for a grammar, first compiling its kernels if the cache lacks them."""
    last_kernel, arguments = counting_passes()[-1]
    if is_missing(last_kernel, arguments):
        with compiling():
            _compile_all()
    return CompiledEngine(index, max_memory, max_work)


def summing_passes() -> list[Call]:
    return [*_calls(Real()), *_calls(MaxPlus())]


def counting_passes() -> list[Call]:
    return _calls(Residue(2.0))  # any prime will do


def _calls(ring: Ring) -> list[Call]:
    """Return the kernels of a semiring, each with empty arguments of the right types."""
    scores = np.empty(0)
    indices = np.empty(0, np.uint32)
    integers = np.empty(0, np.int64)
    table = indices.reshape(0, 2)
    cell = (0, 0)
    weights = Weights(scores, scores)
    words = Words(integers, indices, scores)
    plan = Plan(integers, integers, table, table, table, table, integers)
    rows = Rows(table, table, table, integers.reshape(0, 2), integers)
    work = Work(scores, indices, indices, indices, indices, integers, indices, indices, integers, scores)
    inside = inside_until, (ring, weights, words, plan, NOTHING_STRUCK, rows, work, scores, cell, cell, True)
    outside = outside_until, (ring, weights, plan, rows, work, scores, scores, cell, cell)
    if isinstance(ring, MaxPlus):  # the toy parse compiles its inside pass
        return [outside]
    return [inside, outside]


def _compile_all() -> None:
    compile_ahead([summing_passes, counting_passes])
    word = Rule("S", (Word("a"),), 0.5)
    toy = GrammarIndex([Rule("S", ("S", "S"), 0.5), word], ["S"], {})
    source = CompiledEngine(toy, MAX_MEMORY, MAX_WORK).parse([Token("a", [word])] * 2)
    assert source is not None
    source.k_best(1, weighted=True)
    source.k_best(2, weighted=True)
    for kernel, arguments in [*summing_passes(), *counting_passes()]:
        compile_for(kernel, arguments)  # This only loads them, unless there were no workers or they failed.
    source.expected_counts()
