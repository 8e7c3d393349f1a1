"""Finding out whether a sentence's trees go through a cycle that diverges, and naming that cycle.

A cycle of unary or empty rules *diverges* if the sum, or the maximum, over its turns has no bound. The
grammar then has an infinite weight: for a *step* (which stands for chains of unary rules), or for a symbol
over no words. That is an error only for a sentence that has a complete parse with such a weight in it.
"""

import math
from collections.abc import Iterable

import numpy as np

from chartwood.forest.nodes import PARTIAL
from chartwood.forest.passes.components import ordered_components
from chartwood.forest.passes.cycles import no_finite_sum, no_maximum
from chartwood.parser.compiled.kernels.semirings import MaxPlus
from chartwood.parser.compiled.network import Valuation
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.weight_cache import WeightCache


def check_cycles(chart: ScoreChart, weights: WeightCache, valuation: Valuation) -> None:
    """Raise a CycleError that names a cycle, if one diverges on a complete parse."""
    if not valuation.diverges:
        return
    # With these weights, a node's Viterbi score is above 0 if one of its trees has an infinite weight.
    marks = weights.marks(valuation)
    inside = chart.fill(MaxPlus(), marks, np.zeros_like(chart.lattice.word_weights))
    if inside[chart.goal_places()].max() <= 0:
        return
    outside = chart.outside(MaxPlus(), marks, inside, 0.0)
    useful = inside[: chart.size] + outside[: chart.size] > -math.inf
    namings = [chart.grammar.names[symbol] for symbol in _diverging_cycle(chart, valuation, useful)]
    labels = sorted({label for kind, label, _ in namings if kind != PARTIAL})
    raise no_maximum(labels) if valuation is chart.grammar.viterbi else no_finite_sum(labels)


def _diverging_cycle(chart: ScoreChart, valuation: Valuation, useful: np.ndarray) -> Iterable[int]:
    """Return the symbols of one such cycle. `useful` tells for each place whether it is in a parse."""
    grammar = chart.grammar

    symbols, starts, ends = chart.locate(np.flatnonzero(useful))
    over_no_words, over_words = set(symbols[starts == ends].tolist()), set(symbols[starts < ends].tolist())
    empty = {symbol for symbol in over_no_words if valuation.empty[symbol] == math.inf}
    if empty:
        return grammar.empties.culprit(lambda symbol: math.inf if symbol in empty else 0)

    # Elimination has left a step from a symbol to itself for each cycle of links.
    looping = set()
    steps = zip(grammar.network.target.tolist(), grammar.network.source.tolist(), valuation.step, strict=True)
    for target, source, weight in steps:
        is_infinite_loop = target == source and weight == math.inf
        if is_infinite_loop and target in over_words:
            looping.add(target)
    upward_links = [(daughter, mother) for mother, daughter in grammar.link_ends.tolist()]
    components = ordered_components(range(grammar.names.size), upward_links)
    return next(component for component in components if not looping.isdisjoint(component))
