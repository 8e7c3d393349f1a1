"""The latent engine's forest with the user's own scores added to its constituents, still as arrays."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from chartwood.base.jit import kernel
from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.rescoring import Score
from chartwood.parser.grammar.index import Naming
from chartwood.parser.grammar.latent.latent_grammar import Integers
from chartwood.parser.latent.latent_source import LatentSource
from chartwood.parser.latent.passes import LEFT, MOTHER, NO_NODE, RIGHT
from chartwood.parser.latent.projection import Logs, Projection
from chartwood.parser.latent.weighing import Weighed


def latent_with_scores(source: LatentSource, score: Score) -> LatentSource | None:
    """Do what `with_scores` does, for a forest of the latent engine."""
    projection = source.projection
    gains = _gains(projection, source.namings, score)
    weights = projection.weights + gains[projection.alternatives[:, MOTHER]]
    projection = projection._replace(weights=weights)
    inside, best, outside = _scores(projection)
    if inside[-1] == -math.inf:
        return None
    mothers, left, right = projection.alternatives.T
    is_in_parse = outside[mothers] + weights + inside[left] + inside[right] > -math.inf
    kept = Projection(projection.nodes, projection.alternatives[is_in_parse], weights[is_in_parse])
    return _RescoredSource(source, kept, Weighed(kept.weights, best, inside + outside - inside[-1]), inside)


class _RescoredSource(LatentSource):
    """Here the weights of a node's alternatives no longer sum to 1, so each node has its own inside score.

    A narrowing that leaves no tree does not parse the sentence again, since that would lose the scores.
    """

    def __init__(self, base: LatentSource, projection: Projection, weighed: Weighed, inside: Logs) -> None:
        # The weights already hold the sentence's probability, so the root's are not multiplied by it again.
        super().__init__(projection, weighed, 0.0, base.namings, base.words, lambda *_: None, base.max_memory)
        self._logprob = inside.item(-1)
        self._inside_scores = inside

    def inside(self, node: Node) -> float:
        return 0.0 if node.kind == WORD else self._inside_scores.item(self._numbers[node])


def _gains(projection: Projection, namings: Sequence[Naming], score: Score) -> Logs:
    """Return what to add to each node's log weight. Only a constituent that is in a parse gets a score."""
    score = cache(score)  # the variants of a constituent share one call
    _, _, outside = _scores(projection)
    gains = np.zeros(len(projection.nodes))
    numbers = np.flatnonzero(outside > -math.inf)[::-1]  # the root comes first
    for number, (naming, start, end) in zip(
        numbers.tolist(), projection.nodes[numbers].tolist(), strict=True
    ):
        kind, label, _ = namings[naming]
        if kind == CONSTITUENT:
            gains[number] = score(label, start, end)
    return gains


def _scores(projection: Projection) -> tuple[Logs, Logs, Logs]:
    """Return the inside, the Viterbi and the outside score of each node."""
    inside, best, outside = np.full((3, len(projection.nodes)), -math.inf)
    _fill(projection.alternatives, projection.weights, inside, best, outside)
    return inside, best, outside


@kernel
def _fill(alternatives: Integers, weights: Logs, inside: Logs, best: Logs, outside: Logs) -> None:
    """Go through the alternatives once upwards and once downwards. For A -> B C, with all scores as logs:

    inside[A]  += weight * inside[B] * inside[C]
    best[A]     = the largest of its  weight * best[B] * best[C]
    outside[B] += outside[A] * weight * inside[C]       (and so for C)
    """
    inside[NO_NODE] = best[NO_NODE] = 0
    for row in range(len(weights)):
        mother, left, right = alternatives[row, MOTHER], alternatives[row, LEFT], alternatives[row, RIGHT]
        inside[mother] = np.logaddexp(inside[mother], weights[row] + inside[left] + inside[right])
        best[mother] = max(best[mother], weights[row] + best[left] + best[right])

    outside[-1] = 0  # the root is the last node
    for row in range(len(weights) - 1, -1, -1):
        mother, left, right = alternatives[row, MOTHER], alternatives[row, LEFT], alternatives[row, RIGHT]
        above = outside[mother] + weights[row]
        outside[left] = np.logaddexp(outside[left], above + inside[right])
        outside[right] = np.logaddexp(outside[right], above + inside[left])
    outside[NO_NODE] = -math.inf
