"""The inside and outside passes over a chart whose nodes have gains. gains.py says what those are.

The chart's own steps cannot serve, since they sum over chains of unary rules with the same weights in every
cell. So the kernels only apply the binary rules, which give each node a score b, and the rest is done here:

    inside[A]  = gain[A] * (b[A] + sum over A -> B of  weight * inside[B])
    outside[B] = what wider spans give B + sum over A -> B of  weight * gain[A] * outside[A]

A mother hands gain * outside on to the daughters of its binary rules. Both passes have the plain ones' order
of cost. The grammar must have no empty rules.

A narrowed chart has *variants* of the symbols in each constrained cell: see passes/narrowed_grammar.py.
There b moves to the initial variants first, and the complete variants' scores move back to the symbols last.
"""

import weakref

import numpy as np

from chartwood.forest.passes.semirings import Semiring
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.layout import LANES, Scores, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.passes.narrowed_grammar import Cell, NarrowedGrammar
from chartwood.parser.compiled.pool import give_back
from chartwood.parser.compiled.rescoring.arithmetic import Arithmetic, is_in_logs
from chartwood.parser.compiled.rescoring.gains import Block, Gains
from chartwood.parser.compiled.rescoring.links import Links
from chartwood.parser.compiled.score_chart import NOWHERE, ScoreChart


class RescoredChart(ScoreChart):
    """A chart with the same rows and places as another, which must have been filled once."""

    def __init__(self, base: ScoreChart, gains: Gains, arithmetic: Arithmetic) -> None:
        vars(self).update(vars(base))
        self._kept = []  # its own scores must not live as long as the other chart does
        weakref.finalize(self, give_back, self._kept)
        self.gains = gains
        self._arithmetic = arithmetic
        self._links = Links(base)
        # Given no symbols, a kernel applies the binary rules and leaves its scores in the scratch table.
        # Given no pairs but the end marker, it only moves scores between that table and the chart.
        no_steps = self.plan._replace(steps=self.plan.steps[:0])
        self._rules_only = no_steps._replace(symbols=self.plan.symbols[:0])
        self._moves_only = no_steps._replace(pairs=self.plan.pairs[-1:])

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        arguments = self.rows, work, scores, width, width + 1, False
        inside_widths(ring, weights, self._rules_only, *arguments)
        scratch, slot = self._scratch(work, width), self.plan.slot
        for start, cell in self._cells(width):
            scratch[slot[list(cell.initial.values())], start] = scratch[slot[list(cell.initial)], start]
        inside_widths(ring, weights, self._moves_only, *arguments)

        block = Block.of(self, width)
        gains, table = block.table(self.gains.by_place), block.table(scores)
        with np.errstate(all="ignore"):  # whoever runs a pass in plain floats checks their range afterwards
            if width == 1:  # a given tag lies under all that stands over its word
                self._multiply(ring, table[:, : self.length], self.gains.tags)
            self._multiply(ring, table, gains)
            for steps in self._links.steps(ring, self._arithmetic, block, gains):
                steps.run(ring, scores[block.places], block.stride)
        for symbol, variant in self._complete_variants(width):
            scores[symbol] = scores[variant]
        return width + 1, 0, 0  # the work was counted when the other chart was filled

    def _outside_at(
        self, ring: Ring, weights: Weights, work: Work, inside: Scores, outside: Scores, width: int
    ) -> None:
        """Run `_inside_from` backwards."""
        for symbol, variant in self._complete_variants(width):
            outside[variant] = outside[symbol]
        block = Block.of(self, width)
        gains, table = block.table(self.gains.by_place), block.table(outside)
        with np.errstate(all="ignore"):
            for steps in reversed(self._links.steps(ring, self._arithmetic, block, gains)):
                steps.run_backwards(ring, outside[block.places], block.stride)
            table[gains == -np.inf] = ring.zero
            without_gains = table.copy()
            self._multiply(ring, table, gains)

        arguments = self.grammar.network.gaps, self.rows, work, inside, outside, width
        outside_width(ring, weights, self._moves_only, *arguments)
        scratch, slot = self._scratch(work, width), self.plan.slot
        for start, cell in self._cells(width):
            scratch[slot[list(cell.initial)], start] = scratch[slot[list(cell.initial.values())], start]
        outside_width(ring, weights, self._rules_only, *arguments)
        table[:] = without_gains  # a node's own gain is part of its inside score

    def times_gains(self, ring: Ring, scores: Scores) -> Scores:
        """Return a copy of the scores in which each is multiplied by its node's gain."""
        products = scores[: self.size + LANES].copy()
        for width in range(1, self.length + 1):
            block = Block.of(self, width)
            self._multiply(ring, block.table(products), block.table(self.gains.by_place))
        return products

    def diverging_cycle(self, vectors: Semiring) -> list[int]:
        """Return the symbols of a lowest cycle that diverges in this semiring, or else an empty list."""
        for width in range(1, self.length + 1):
            block = Block.of(self, width)
            if rows := self._links.diverging_cycle(vectors, block, block.table(self.gains.by_place)):
                symbols: list[int] = self.plan.symbols[block.slots[rows]].tolist()
                return symbols
        return []

    def _multiply(self, ring: Ring, scores: Scores, log_gains: Scores) -> None:
        gains = self._arithmetic.gains(ring, log_gains)
        if is_in_logs(ring):
            scores += gains
        else:
            scores *= gains

    def _cells(self, width: int) -> list[tuple[int, Cell]]:
        """Return the constrained cells of one width, each with its start."""
        if not isinstance(self.grammar, NarrowedGrammar):
            return []
        return [(start, cell) for (start, end), cell in self.grammar.cells.items() if end - start == width]

    def _complete_variants(self, width: int) -> list[tuple[int, int]]:
        """Return the place of each symbol in this width's constrained cells, and its complete variant's."""
        pairs = [
            (self.place(symbol, start, start + width), self.place(variant, start, start + width))
            for start, cell in self._cells(width)
            for symbol, variant in cell.complete.items()
        ]
        return [pair for pair in pairs if NOWHERE not in pair]
