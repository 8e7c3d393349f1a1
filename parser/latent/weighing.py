"""The final weights of the latent engine's forest, calibrated so that its percentages can be believed.

A latent grammar is too sure of itself, so its log weights are divided by a *temperature*. Also, its
likeliest tree tends to miss a phrase that can be built in many ways, each unlikely, however likely the
phrase is as a whole. So each phrase gains *consensus* * (its posterior - 1/2) in log weight.

The forest is a `Projection`: an array of alternatives, each of which builds a mother node from up to two
daughters. Daughters come before their mothers, and the last node is the root.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel, raw_helper
from chartwood.forest.nodes import GRID
from chartwood.parser.grammar.latent.latent_grammar import Calibration, Integers
from chartwood.parser.latent.passes import LEFT, MOTHER, NO_NODE, RIGHT
from chartwood.parser.latent.projection import NO_PHRASE, Logs, Namings, Projection


class Weighed(NamedTuple):
    """A forest's weights and scores, all as logs."""

    weights: Logs  # of each alternative; as probabilities, those of one mother sum to 1
    best: Logs  # the Viterbi score of each node
    posterior: Logs  # of each node; -inf for one that the root does not reach


class Phrases(NamedTuple):
    """The nodes of a forest, grouped by label and span. Several nodes can stand for one such phrase."""

    spans: Integers  # rows of (label's number, start, end); the number is NO_PHRASE for tags and helpers
    of_node: NDArray[np.intp]  # each node's row of `spans`

    def posteriors(self, weighed: Weighed) -> Logs:
        """Return the probability of each phrase (not its log), which is the sum over its nodes."""
        return np.bincount(self.of_node, np.exp(weighed.posterior)).astype(np.float64).clip(max=1)


def phrases_in(projection: Projection, namings: Namings) -> Phrases:
    naming, start, end = projection.nodes.T
    label = namings.phrase_numbers[naming]
    positions = int(end[-1]) + 1  # the root ends at the last one
    keys = (label * positions + start) * positions + end
    _, first, of_node = np.unique(keys, return_index=True, return_inverse=True)
    return Phrases(np.column_stack([label[first], start[first], end[first]]), of_node)


def calibrated(projection: Projection, phrases: Phrases, calibration: Calibration) -> Weighed:
    """Weigh a forest with the temperature, and then again with the phrases' gains by consensus."""
    alternatives = projection.alternatives
    weighed = weigh(alternatives, projection.weights / calibration.temperature)
    if not calibration.consensus:
        return weighed
    labels, _, _ = phrases.spans.T
    gains = calibration.consensus * (phrases.posteriors(weighed) - 0.5)
    gains[labels == NO_PHRASE] = 0
    return weigh(alternatives, weighed.weights + gains[phrases.of_node[alternatives[:, MOTHER]]])


def weigh(alternatives: Integers, weights: Logs) -> Weighed:
    """Rescale any log weights so that each mother's sum to 1, while the trees keep their proportions."""
    nodes = alternatives[-1, MOTHER] + 1
    inside, best, posterior = np.full((3, nodes), -math.inf)
    weighed = Weighed(weights.copy(), best, posterior)
    weigh_kernel(alternatives, inside, weighed)
    return weighed


@kernel
def weigh_kernel(alternatives: Integers, inside: Logs, weighed: Weighed) -> None:
    """Make three passes, each in time proportional to the alternatives. For an alternative A -> B C:

        inside[A]    += weight * inside[B] * inside[C]
        new weight    = weight * inside[B] * inside[C] / inside[A]
        best[A]       = the largest of its  new weight * best[B] * best[C]
        posterior[B] += posterior[A] * new weight       (and so for C)

    All these numbers are held as logs.
    """
    weights, best, posterior = weighed.weights, weighed.best, weighed.posterior
    inside[NO_NODE] = best[NO_NODE] = 0
    for row in range(len(weights)):
        mother = alternatives[row, MOTHER]
        weights[row] += inside[alternatives[row, LEFT]] + inside[alternatives[row, RIGHT]]
        inside[mother] = _log_add(inside[mother], weights[row])

    for row in range(len(weights)):
        mother = alternatives[row, MOTHER]
        # Multiples of 1 / GRID add up exactly, so a tree's score does not depend on the order of the sum.
        weights[row] = np.floor((weights[row] - inside[mother]) * GRID) / GRID
        score = weights[row] + best[alternatives[row, LEFT]] + best[alternatives[row, RIGHT]]
        best[mother] = max(best[mother], score)

    posterior[-1] = 0  # the root is in every tree
    for row in range(len(weights) - 1, -1, -1):
        share = posterior[alternatives[row, MOTHER]] + weights[row]
        for side in range(LEFT, RIGHT + 1):
            daughter = alternatives[row, side]
            if daughter != NO_NODE:
                posterior[daughter] = _log_add(posterior[daughter], share)


@raw_helper
def _log_add(first: float, second: float) -> float:
    """Return log(exp(first) + exp(second)), without underflow."""
    high, low = max(first, second), min(first, second)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))
