"""A chart in which no category crosses a given bracket, for training on them (Pereira and Schabes 1992)."""

from collections.abc import Callable

import numpy as np

from chartwood.forest.nodes import CONSTITUENT
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.layout import Scores, Weights, Work
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.score_chart import Limits, ScoreChart


class BracketedChart(ScoreChart):
    """Fills one width at a time, and then strikes out the categories over the spans that cross a bracket.

    The symbols for the first daughters of long rules are no phrases, so they may cross, and are kept. That
    would be wrong if one were built on a struck category over the same span. So the grammar must have no
    empty rules and no hidden categories.
    """

    def __init__(self, lattice: Lattice, limits: Limits, crosses: Callable[[int, int], bool]) -> None:
        super().__init__(lattice, limits)
        self._crosses = crosses
        namings = (self.grammar.names[symbol] for symbol in self.plan.symbols.tolist())
        self._category_slots = np.flatnonzero([kind == CONSTITUENT for kind, _, _ in namings])

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        progress = inside_widths(
            ring, weights, self.plan, self.rows, work, scores, width, width + 1, self._is_first_pass
        )
        crossing = [start for start in range(self.length + 1 - width) if self._crosses(start, start + width)]
        offsets = self.rows.offset[self._category_slots, width].astype(np.int64)
        existing_rows = offsets[offsets > 0]
        scores[np.add.outer(existing_rows, np.array(crossing, np.int64))] = ring.zero
        return progress
