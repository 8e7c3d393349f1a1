"""A chart in which no category crosses a given bracket (Pereira and Schabes 1992)."""

from collections.abc import Callable

import numpy as np

from chartwood.forest.nodes import CONSTITUENT
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.lanes import Ring
from chartwood.parser.compiled.kernels.layout import Scores, Weights, Work
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.score_chart import ScoreChart


class BracketedChart(ScoreChart):
    """For a grammar without empty rules or hidden categories: then only a category stands on a category
    over the same span, and so each width's scores can be struck out when it is done.
    """

    def __init__(
        self,
        lattice: Lattice,
        max_memory: float,
        max_work: float,
        crosses: Callable[[int, int], bool],
    ) -> None:
        super().__init__(lattice, max_memory, max_work)
        self._crosses = crosses
        self._categories = np.flatnonzero(
            [self.grammar.names[s][0] == CONSTITUENT for s in self.plan.symbols.tolist()]
        )

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        done = inside_widths(
            ring, weights, self.plan, self.rows, work, scores, width, width + 1, not self._filled
        )
        starts = [start for start in range(self.length + 1 - width) if self._crosses(start, start + width)]
        offsets = self.rows.offset[self._categories, width].astype(np.int64)
        scores[offsets[offsets > 0, None] + np.array(starts, np.int64)] = ring.zero
        return done
