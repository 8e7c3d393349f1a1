"""The unary rules of a rescored chart, as steps whose weights differ from cell to cell.

A unary rule A -> B is a *link*, and a *step* is the update score[target] += weight * score[source]. In a
rescored chart a link's weight is the rule's times the gain of its mother in that cell.

A link that is below or above all cycles is a step by itself, once the links are sorted with daughters first.
The few others go through elimination, for all the cells of a band at once: see arithmetic.py and bands.py.
"""

import math

import numpy as np

from chartwood.forest.passes.components import ordered_components
from chartwood.forest.passes.semirings import Semiring
from chartwood.parser.compiled.closure import Closure, ends_of
from chartwood.parser.compiled.kernels.layout import LINK_MOTHER, NOWHERE, Integers, Scores
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.rescoring.arithmetic import Arithmetic, VectorLink, solved
from chartwood.parser.compiled.rescoring.bands import Band
from chartwood.parser.compiled.rescoring.cells import Factors
from chartwood.parser.compiled.score_chart import ScoreChart


class Links:
    """The links among the slots of one chart. The grammar must have no empty rules."""

    def __init__(self, chart: ScoreChart, gains: Scores) -> None:
        """`gains` has the log gain at each of the chart's places."""
        self._chart = chart
        self._gains = gains
        ends = chart.slot[chart.grammar.link_ends].astype(np.int64)
        has_row = chart.rows.offset.max(axis=0) != NOWHERE
        is_in_chart = has_row[ends].all(axis=1)
        self._ends = ends[is_in_chart]  # (mother, daughter)
        self._weights = np.array(chart.grammar.link_weights({}), np.float64)[is_in_chart]
        # Elimination is repeated for each band, so it pays to leave as few links to it as possible.
        self._closure = Closure(self._ends, len(chart.symbols), smallest_layer=1)

    def factors(self, ring: Ring, arithmetic: Arithmetic, band: Band) -> Factors:
        """Return a band's gains, and the steps that sum over all chains of links in each of its cells."""
        below, above = self._within(band, self._closure.below), self._within(band, self._closure.above)
        eliminated = arithmetic.steps(ring, self._on_cycles(band))
        cycle_ends = ends_of(eliminated)
        cycle_weights = np.empty((len(band.starts), len(eliminated)))
        for step, (_, _, weights) in enumerate(eliminated):
            cycle_weights[:, step] = weights
        rule_weights = np.concatenate([self._weights[below], np.zeros(len(eliminated)), self._weights[above]])
        return Factors(
            first_place=band.places.start,
            gains=arithmetic.gains(ring, self._gains[band.places]),
            steps=np.concatenate([self._ends[below], cycle_ends, self._ends[above]]).astype(np.uint32),
            rule_weights=arithmetic.weights(ring, rule_weights),
            first_cycle_step=len(below),
            cycle_weights=cycle_weights,
        )

    def diverging_cycle(self, vectors: Semiring, band: Band) -> list[int]:
        """Return the slots on a cycle that diverges in some cell of this band, or else an empty list."""
        links = self._on_cycles(band)
        # Elimination leaves a step from a slot to itself for each cycle.
        for target, source, weights in solved(links, vectors):
            if target == source and weights.max() == math.inf:
                cell = weights.argmax()
                arcs = [(daughter, mother) for mother, daughter, logs in links if logs[cell] > -math.inf]
                components = ordered_components(range(len(self._chart.symbols)), arcs)
                return next(component for component in components if target in component)
        return []

    def _within(self, band: Band, links: Integers) -> Integers:
        """Keep the links whose mother and daughter both have a row in the band."""
        kept: Integers = links[band.has_row[self._ends[links]].all(axis=1)]
        return kept

    def _on_cycles(self, band: Band) -> list[VectorLink]:
        """Return the links on and between cycles, each with its log weight in each of the band's cells."""
        links = self._within(band, self._closure.middle)
        ends = self._ends[links]
        mothers, which = np.unique(ends[:, LINK_MOTHER], return_inverse=True)
        places = self._chart.places_of_slots(mothers[:, None], band.starts, band.ends)  # [mother, cell]
        gains = self._gains[places]
        weights = self._weights[links, None] + gains[which]
        return list(zip(*ends.T.tolist(), weights, strict=True))
