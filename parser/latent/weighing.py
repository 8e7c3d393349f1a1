"""The final weights of a projected forest.

A latent grammar is too sure of itself, so its log weights are divided by a *temperature*. And its likeliest
tree shuns phrases that can be built in many ways, however likely they are. So each phrase also gains
*consensus* times the amount by which its own posterior exceeds a half.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import helper, kernel
from chartwood.forest.nodes import GRID
from chartwood.parser.grammar.latent.latent_grammar import Calibration, Integers
from chartwood.parser.latent.projection import Logs, Namings, Projection


class Weighed(NamedTuple):
    weights: Logs  # of each alternative; those of one mother sum to 1
    best: Logs  # the Viterbi score of each node
    posterior: Logs  # -inf for a node that the root does not reach


def weigh(alternatives: Integers, weights: Logs) -> Weighed:
    """Rescale any log weights so that each mother's sum to 1, and the trees keep their proportions."""
    inside, best, posterior = np.full((3, alternatives[-1, 0] + 1), -math.inf)
    weighed = Weighed(weights.copy(), best, posterior)
    _weigh(alternatives, inside, weighed)
    return weighed


@helper
def _log_add(first: float, second: float) -> float:
    high, low = max(first, second), min(first, second)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


@kernel
def _weigh(alternatives: Integers, inside: Logs, weighed: Weighed) -> None:
    weights, best, posterior = weighed.weights, weighed.best, weighed.posterior
    inside[0] = best[0] = posterior[-1] = 0
    for way in range(len(weights)):
        mother = alternatives[way, 0]
        weights[way] += inside[alternatives[way, 1]] + inside[alternatives[way, 2]]
        inside[mother] = _log_add(inside[mother], weights[way])
    for way in range(len(weights)):
        mother = alternatives[way, 0]
        weights[way] = np.floor((weights[way] - inside[mother]) * GRID) / GRID  # see nodes.log_weight
        best[mother] = max(
            best[mother], weights[way] + best[alternatives[way, 1]] + best[alternatives[way, 2]]
        )
    for way in range(len(weights) - 1, -1, -1):
        for side in range(1, 3):
            daughter = alternatives[way, side]
            if daughter:
                posterior[daughter] = _log_add(
                    posterior[daughter], posterior[alternatives[way, 0]] + weights[way]
                )


class Phrases(NamedTuple):
    """The nodes of a projection by label and span."""

    spans: Integers  # rows of (label's number, start, end); the number is 0 for what is no phrase
    of_node: NDArray[np.intp]

    def posteriors(self, weighed: Weighed) -> Logs:
        return np.bincount(self.of_node, np.exp(weighed.posterior)).astype(np.float64).clip(max=1)


def phrases_in(projection: Projection, namings: Namings) -> Phrases:
    nodes = projection.nodes
    labels, line = namings.phrase_numbers[nodes[:, 0]], int(nodes[-1, 2]) + 1
    keys = (labels * line + nodes[:, 1]) * line + nodes[:, 2]
    _, first, of_node = np.unique(keys, return_index=True, return_inverse=True)
    return Phrases(np.column_stack([labels[first], nodes[first, 1:]]), of_node)


def calibrated(projection: Projection, phrases: Phrases, calibration: Calibration) -> Weighed:
    alternatives = projection.alternatives
    weighed = weigh(alternatives, projection.weights / calibration.temperature)
    if not calibration.consensus:
        return weighed
    gains = calibration.consensus * (phrases.posteriors(weighed) - 0.5) * (phrases.spans[:, 0] > 0)
    return weigh(alternatives, weighed.weights + gains[phrases.of_node[alternatives[:, 0]]])
