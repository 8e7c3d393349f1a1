"""The unary rules of a rescored chart, as steps whose weights differ from cell to cell.

A unary rule A -> B is a *link*, and a *step* is the update score[target] += weight * score[source]. In a
rescored chart a link's weight is the rule's times the gain of its mother in that cell.

A link that is below or above all cycles is a step by itself, once the links are sorted with daughters first.
The few others go through elimination, for each width anew: see arithmetic.py.
"""

import math
from typing import NamedTuple

import numpy as np

from chartwood.base.jit import kernel
from chartwood.base.vectors import load, spread
from chartwood.forest.passes.components import ordered_components
from chartwood.forest.passes.semirings import Semiring
from chartwood.parser.compiled.closure import Closure
from chartwood.parser.compiled.kernels.layout import LANES, Integers, Scores
from chartwood.parser.compiled.kernels.semirings import Ring, times
from chartwood.parser.compiled.kernels.tasks import add_product
from chartwood.parser.compiled.rescoring.arithmetic import Arithmetic, VectorLink, solved
from chartwood.parser.compiled.rescoring.gains import Block
from chartwood.parser.compiled.score_chart import ScoreChart

_NO_ROW = -1


class Steps(NamedTuple):
    """Steps among the rows of one width. The weights of a step are its factor times a row of `vectors`."""

    target: Integers  # a row, for each step
    source: Integers
    factor: Scores
    vector: Integers
    vectors: Scores  # flat, with rows as long as the chart's

    def run(self, ring: Ring, scores: Scores, stride: int) -> None:
        """Update one width's inside scores."""
        _run_steps(ring, self, scores, stride)

    def run_backwards(self, ring: Ring, scores: Scores, stride: int) -> None:
        """Update one width's outside scores, by running the steps in reverse order and direction."""
        last_first = np.arange(len(self.target))[::-1]
        backwards = self._replace(
            target=self.source[last_first],
            source=self.target[last_first],
            factor=self.factor[last_first],
            vector=self.vector[last_first],
        )
        backwards.run(ring, scores, stride)


@kernel
def _run_steps(ring: Ring, steps: Steps, scores: Scores, stride: int) -> None:
    """For each step in turn, and eight starts at a time, in time proportional to steps * starts:

    scores[target, start] += factor * vectors[vector, start] * scores[source, start]
    """
    for step in range(len(steps.target)):
        factor = spread(steps.factor[step])
        for start in range(0, stride, LANES):
            weights = times(ring, factor, load(steps.vectors, steps.vector[step] * stride + start))
            source = load(scores, steps.source[step] * stride + start)
            add_product(ring, scores, steps.target[step] * stride + start, weights, source)


class Links:
    """The links among the symbols of one chart. The grammar must have no empty rules."""

    def __init__(self, chart: ScoreChart) -> None:
        self._slots = len(chart.plan.symbols)
        ends = chart.plan.slot[chart.grammar.link_ends].astype(np.int64)
        is_in_chart = (ends < self._slots).all(axis=1)
        self._mothers, self._daughters = ends[is_in_chart].T
        self._weights = np.array(chart.grammar.link_weights({}), np.float64)[is_in_chart]
        # Elimination is repeated for each width, so it pays to leave as few links to it as possible.
        self._closure = Closure(ends[is_in_chart], self._slots, smallest_layer=1)

    def steps(self, ring: Ring, arithmetic: Arithmetic, block: Block, gains: Scores) -> list[Steps]:
        """Return the steps that sum over all chains of links, given the table of one width's log gains."""
        row_of = self._rows(block, gains)
        gain_vectors = arithmetic.gains(ring, gains).ravel()

        def outside_cycles(links: Integers) -> Steps:
            mothers, daughters, weights = self._among(links, row_of)
            return Steps(mothers, daughters, arithmetic.weights(ring, weights), mothers, gain_vectors)

        eliminated = arithmetic.steps(ring, self._on_cycles(row_of, gains))
        on_cycles = Steps(
            target=np.array([target for target, _, _ in eliminated], np.int64),
            source=np.array([source for _, source, _ in eliminated], np.int64),
            factor=arithmetic.weights(ring, np.zeros(len(eliminated))),
            vector=np.arange(len(eliminated), dtype=np.int64),
            vectors=np.array([weights for _, _, weights in eliminated], np.float64).ravel(),
        )
        return [outside_cycles(self._closure.below), on_cycles, outside_cycles(self._closure.above)]

    def diverging_cycle(self, vectors: Semiring, block: Block, gains: Scores) -> list[int]:
        """Return the rows on a cycle that diverges in some cell of this width, or else an empty list."""
        if not len(self._closure.middle):
            return []
        links = self._on_cycles(self._rows(block, gains), gains)
        # Elimination leaves a step from a row to itself for each cycle.
        for target, source, weights in solved(links, vectors):
            if target == source and weights.max() == math.inf:
                start = weights.argmax()
                arcs = [(daughter, mother) for mother, daughter, logs in links if logs[start] > -math.inf]
                components = ordered_components(range(len(gains)), arcs)
                return next(component for component in components if target in component)
        return []

    def _rows(self, block: Block, gains: Scores) -> Integers:
        """Return each slot's row at this width, or _NO_ROW if the forest has none of its nodes there."""
        rows = np.flatnonzero((gains > -math.inf).any(axis=1))
        row_of = np.full(self._slots, _NO_ROW, np.int64)
        row_of[block.slots[rows]] = rows
        return row_of

    def _among(self, links: Integers, row_of: Integers) -> tuple[Integers, Integers, Scores]:
        """Return the mothers' rows, the daughters' rows and the log weights of the links that have both."""
        mothers, daughters = row_of[self._mothers[links]], row_of[self._daughters[links]]
        has_rows = (mothers != _NO_ROW) & (daughters != _NO_ROW)
        return mothers[has_rows], daughters[has_rows], self._weights[links[has_rows]]

    def _on_cycles(self, row_of: Integers, gains: Scores) -> list[VectorLink]:
        """Return the links on and between cycles, each with its log weight at each start."""
        mothers, daughters, weights = self._among(self._closure.middle, row_of)
        return list(zip(mothers.tolist(), daughters.tolist(), weights[:, None] + gains[mothers], strict=True))
