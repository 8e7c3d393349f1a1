"""The user's scores, laid out like the scores of a chart.

A node's *gain* is what is added to the log weight of each of its alternatives. It is the user's score for a
constituent, and 0 for any other node. A node that is in no complete parse has the gain -inf, so the gains
also say which nodes the forest has. A *place* is the index of a node in the chart's arrays.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from chartwood.forest.nodes import GRID
from chartwood.forest.rescoring import Score
from chartwood.parser.compiled.kernels.layout import Integers, Scores
from chartwood.parser.compiled.numbering import NOT_SHOWN
from chartwood.parser.compiled.score_chart import ScoreChart


class Gains(NamedTuple):
    by_place: Scores
    tags: Scores  # for each word, the gain of the tag that was given with it, or else 0


class _Constituents:
    """Finds the constituents that a forest has over a span, which are those whose gain is not -inf."""

    def __init__(self, chart: ScoreChart, gains: Gains) -> None:
        self._chart = chart
        self._gains = gains
        names = chart.grammar.names
        self.labels = list(names.labelled)
        label_of_symbol = names.label_numbers()
        self._symbols = chart.node_symbols[label_of_symbol[chart.node_symbols] != NOT_SHOWN]
        self._label_numbers = label_of_symbol[self._symbols]

    def over(self, start: int, end: int) -> tuple[Integers, Integers]:
        """Return the place of each, and the number of its label."""
        places = self._chart.places(self._symbols, start, end)
        is_in_forest = self._gains.by_place[places] > -math.inf
        return places[is_in_forest], self._label_numbers[is_in_forest]


def add_scores(chart: ScoreChart, gains: Gains, score: Score) -> None:
    """Add `score(label, start, end)` to the gain of each constituent whose gain is not -inf.

    Several symbols can have one label, such as NP^S and NP^VP. They share one call.
    """
    constituents = _Constituents(chart, gains)
    labels = constituents.labels
    score_of_one_word = cache(score)  # a given tag shares its call with a category of the same name
    by_label = np.empty(len(labels))  # the scores over the span at hand
    for width in range(chart.length, 0, -1):
        ask = score_of_one_word if width == 1 else score
        for start in range(chart.length - width + 1):
            places, numbers = constituents.over(start, start + width)
            distinct = np.flatnonzero(np.bincount(numbers))
            by_label[distinct] = [ask(labels[number], start, start + width) for number in distinct.tolist()]
            gains.by_place[places] += _on_grid(by_label[numbers])
    for position, token in enumerate(chart.lattice.tokens):
        if token.tag is not None:
            gains.tags[position] += _on_grid(score_of_one_word(token.tag, position, position + 1))


def as_score(chart: ScoreChart, gains: Gains) -> Score:
    """Undo `add_scores`: return a function that gives the gain of a constituent, or -inf if there is none."""
    constituents = _Constituents(chart, gains)
    number_of = {label: number for number, label in enumerate(constituents.labels)}

    @cache
    def gains_by_label(start: int, end: int) -> Scores:
        places, numbers = constituents.over(start, end)
        by_label = np.full(len(number_of), -math.inf)
        by_label[numbers] = gains.by_place[places]
        return by_label

    def score(label: str, start: int, end: int) -> float:
        if end == start + 1 and label == chart.lattice.tokens[start].tag:
            return gains.tags.item(start)
        return gains_by_label(start, end).item(number_of[label])

    return score


def _on_grid(scores: float | Scores) -> Scores:
    """Round scores as `log_weight` does. They then add up exactly, which the search for ties relies on."""
    rounded: Scores = np.floor(np.multiply(scores, GRID)) / GRID
    return rounded
