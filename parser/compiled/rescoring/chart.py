"""The inside and outside passes over a chart whose nodes have gains. gains.py says what those are.

The chart's own steps cannot serve, since they sum over chains of unary rules with the same weights in every
cell. So the passes run without them and stop in every cell, where cells.py applies the gains and the unary
rules. That keeps the plain passes' order of cost. The grammar must have no empty rules.

A narrowed chart has *variants* of the symbols in each constrained cell: see passes/narrowed_grammar.py.
There the scores move to the initial variants first, and from the complete variants back to the symbols last.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from chartwood.forest.passes.semirings import Semiring
from chartwood.parser.compiled.kernels.layout import Indices, Scores, Weights, Work
from chartwood.parser.compiled.kernels.planning import without_unary_steps
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.passes.narrowed_grammar import NarrowedGrammar
from chartwood.parser.compiled.rescoring.arithmetic import Arithmetic, product, quotient
from chartwood.parser.compiled.rescoring.bands import Band, bands_of
from chartwood.parser.compiled.rescoring.cells import Factors, Position, inside_cell, outside_cell
from chartwood.parser.compiled.rescoring.gains import Gains
from chartwood.parser.compiled.rescoring.links import Links
from chartwood.parser.compiled.score_chart import ScoreChart


class RescoredChart(ScoreChart):
    """A chart with the same rows and places as another, which must have been filled once.

    It strikes nothing out, since whatever the other chart has struck out has the gain -inf.
    """

    def __init__(self, base: ScoreChart, gains: Gains, arithmetic: Arithmetic) -> None:
        super().__init__(base.lattice, base.limits, base.masks)
        self.rows, self.operations, self._is_first_pass = base.rows, base.operations, False
        self.gains = gains
        self.bands = bands_of(base)
        self._base = base
        self._arithmetic = arithmetic
        self._links = Links(base, gains.by_place)
        self._constrained = self.grammar.cells if isinstance(self.grammar, NarrowedGrammar) else {}

        self.plan = without_unary_steps(self.plan, self.grammar.network)
        self._positions_of: dict[tuple[int, int], tuple[Band, Position]] = {}
        for band in self.bands:
            for number, (start, end) in enumerate(zip(band.starts.tolist(), band.ends.tolist(), strict=True)):
                self._positions_of[self.cell(start, end)] = band, Position(start, end, number)
        self.edited_spans = list(self._positions_of)

        self._prepared: tuple[Band, Factors] | None = None  # for the band that a pass has reached
        self._lock = Lock()

    # The passes.

    def fill(self, ring: Ring, weights: Weights, word_weights: Scores) -> Scores:
        # A given tag lies under all that stands over its word, so its gain goes into the word's weights.
        tag_gains = self._arithmetic.gains(ring, self.gains.tags[self.lattice.word_positions])
        with self._one_pass():
            return super().fill(ring, weights, product(ring, word_weights, tag_gains))

    def outside(self, ring: Ring, weights: Weights, inside: Scores, one: float) -> Scores:
        with self._one_pass():
            outside = super().outside(ring, weights, inside, one)
        # The pass leaves gain * outside, but a node's own gain belongs to its inside score.
        for places, gains in self._gains_by_band(ring):
            outside[places] = quotient(ring, outside[places], gains)
        return outside

    @contextmanager
    def _one_pass(self) -> Iterator[None]:
        """What a pass prepares holds only in its own semiring, so no other pass may see it."""
        with self._lock:
            try:
                yield
            finally:
                self._prepared = None

    # What the passes do in each cell.

    def edit_inside(self, ring: Ring, work: Work, start: int, end: int) -> None:
        band, position = self._positions_of[start, end]
        is_constrained = (start, end) in self._constrained
        if is_constrained:
            self._base.edit_inside(ring, work, start, end)
        inside_cell(ring, self._factors(ring, band), self.rows, work, position)
        if is_constrained:
            symbols, variants = self._complete_variants(work, start, end)
            work.scratch[symbols] = work.scratch[variants]

    def edit_outside(self, ring: Ring, work: Work, start: int, end: int) -> None:
        """Run `edit_inside` backwards."""
        band, position = self._positions_of[start, end]
        is_constrained = (start, end) in self._constrained
        if is_constrained:
            symbols, variants = self._complete_variants(work, start, end)
            work.scratch[variants] = work.scratch[symbols]
        outside_cell(ring, self._factors(ring, band), self.rows, work, position)
        if is_constrained:
            self._base.edit_outside(ring, work, start, end)

    def _factors(self, ring: Ring, band: Band) -> Factors:
        if self._prepared is None or self._prepared[0] is not band:
            self._prepared = band, self._links.factors(ring, self._arithmetic, band)
        return self._prepared[1]

    def _complete_variants(self, work: Work, start: int, end: int) -> tuple[Indices, Indices]:
        """Return where the scratch table has a constrained cell's symbols, and their complete variants."""
        complete = self._constrained[start, end].complete
        symbols = self.in_scratch(work, list(complete), start, end)
        return symbols, self.in_scratch(work, list(complete.values()), start, end)

    # Other uses of the gains.

    def times_gains(self, ring: Ring, scores: Scores) -> Scores:
        """Return a copy of the scores in which each is multiplied by its node's gain."""
        products = scores[: self.size].copy()
        for places, gains in self._gains_by_band(ring):
            products[places] = product(ring, scores[places], gains)
        return products

    def _gains_by_band(self, ring: Ring) -> Iterator[tuple[slice, Scores]]:
        for band in self.bands:
            yield band.places, self._arithmetic.gains(ring, self.gains.by_place[band.places])

    def diverging_cycle(self, vectors: Semiring) -> list[int]:
        """Return the symbols of a cycle that diverges in this semiring, or else an empty list."""
        for band in self.bands:
            if slots := self._links.diverging_cycle(vectors, band):
                symbols: list[int] = self.symbols[slots].tolist()
                return symbols
        return []
