"""The user's scores, laid out like the scores of a chart.

A node's *gain* is what is added to the log weight of each of its alternatives. It is the user's score for a
constituent, and 0 for any other node. A node that is in no complete parse has the gain -inf, so the gains
also say which nodes the forest has. A *place* is the index of a node in the chart's arrays.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.forest.nodes import GRID
from chartwood.forest.rescoring import Score
from chartwood.parser.compiled.kernels.layout import LANES, Integers, Scores
from chartwood.parser.compiled.score_chart import ScoreChart

_NO_LABEL = -1  # for a symbol that is no constituent


class Gains(NamedTuple):
    by_place: Scores
    tags: Scores  # for each word, the gain of the tag that was given with it, or else 0


class Block(NamedTuple):
    """The chart's rows of one width. They lie side by side, so they can be viewed as a table."""

    slots: NDArray[np.intp]  # of each row
    places: slice
    stride: int  # the length of a row, which is padded to whole vectors

    @classmethod
    def of(cls, chart: ScoreChart, width: int) -> "Block":
        offsets = chart.rows.offset[:, width]
        slots = np.flatnonzero(offsets)
        stride = (chart.length - width + LANES) // LANES * LANES
        first = offsets.item(slots[0]) if len(slots) else 0
        return cls(slots, slice(first, first + len(slots) * stride), stride)

    def table(self, by_place: np.ndarray) -> np.ndarray:
        """View this width's part of an array, by row and start position."""
        return by_place[self.places].reshape(-1, self.stride)


def add_scores(chart: ScoreChart, gains: Gains, score: Score) -> None:
    """Add `score(label, start, end)` to the gain of each constituent whose gain is not -inf.

    Several symbols can have one label, such as NP^S and NP^VP. They share one call.
    """
    labels, label_of_slot = _labels(chart)
    score_of_one_word = cache(score)  # a given tag shares its call with a category of the same name
    for width in range(chart.length, 0, -1):
        block = Block.of(chart, width)
        table = block.table(gains.by_place)
        rows, starts, row_labels = _constituents(table, label_of_slot[block.slots])
        distinct, which = np.unique(row_labels * block.stride + starts, return_inverse=True)
        numbers, distinct_starts = np.divmod(distinct, block.stride)
        ask = score_of_one_word if width == 1 else score
        spans = zip(numbers.tolist(), distinct_starts.tolist(), strict=True)
        added = _on_grid([ask(labels[number], start, start + width) for number, start in spans])
        table[rows, starts] += added[which]
    for position, token in enumerate(chart.lattice.tokens):
        if token.tag is not None:
            gains.tags[position] += _on_grid(score_of_one_word(token.tag, position, position + 1))


def as_score(chart: ScoreChart, gains: Gains) -> Score:
    """Undo `add_scores`: return a function that gives the gain of a constituent, or -inf if there is none."""
    labels, label_of_slot = _labels(chart)

    @cache
    def gains_by_label(width: int) -> dict[str, Scores]:
        block = Block.of(chart, width)
        table = block.table(gains.by_place)
        rows, starts, row_labels = _constituents(table, label_of_slot[block.slots])
        numbers, which = np.unique(row_labels, return_inverse=True)
        by_label = np.full((len(numbers), block.stride), -math.inf)
        by_label[which, starts] = table[rows, starts]
        return {labels[number]: row for number, row in zip(numbers.tolist(), by_label, strict=True)}

    def score(label: str, start: int, end: int) -> float:
        if end == start + 1 and label == chart.lattice.tokens[start].tag:
            return gains.tags.item(start)
        row = gains_by_label(end - start).get(label)
        return -math.inf if row is None else row.item(start)

    return score


def _labels(chart: ScoreChart) -> tuple[list[str], Integers]:
    """Return the grammar's labels, and for each of the chart's slots the number of its label."""
    names = chart.grammar.names
    label_of_symbol = np.full(names.size, _NO_LABEL)
    for number, symbols in enumerate(names.labelled.values()):
        label_of_symbol[symbols] = number
    return list(names.labelled), label_of_symbol[chart.plan.symbols]


def _constituents(gains: Scores, label_of_row: Integers) -> tuple[Integers, Integers, Integers]:
    """Given the table of one width's gains, return the row, the start and the label of each constituent."""
    has_label = label_of_row != _NO_LABEL
    rows, starts = np.nonzero((gains > -math.inf) & has_label[:, None])
    return rows, starts, label_of_row[rows]


def _on_grid(scores: float | Sequence[float]) -> Scores:
    """Round scores as `log_weight` does. They then add up exactly, which the search for ties relies on."""
    rounded: Scores = np.floor(np.multiply(scores, GRID)) / GRID
    return rounded
