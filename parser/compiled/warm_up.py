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
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.layout import Plan, Rows, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.kernels.semirings import MaxPlus, Real, Residue, Ring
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
