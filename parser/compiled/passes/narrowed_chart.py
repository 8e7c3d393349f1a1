"""A chart that keeps to required and forbidden constituents, given the grammar of narrowed_grammar.py.

That grammar has *variants* of the symbols in each constrained cell. A variant records which required labels
its chain of unary rules has passed, and only a variant that has them all passes its score on.

The inside pass stops in each constrained cell, between the binary rules and the *links*, or unary rules.
There the scores move from the symbols to their *initial* variants. Also, every cell that crosses a required
span is emptied, so that each tree has to use that span.
"""

from functools import partial

import numpy as np

from chartwood.forest.tree.span import crosses_any
from chartwood.parser.compiled.kernels.layout import Scores, Weights, Work
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.lattice import Lattice, mask_of
from chartwood.parser.compiled.passes.narrowed_grammar import NarrowedGrammar
from chartwood.parser.compiled.score_chart import ScoreChart


class NarrowedChart(ScoreChart):
    """A `ScoreChart` whose inside and outside passes apply the constraints."""

    grammar: NarrowedGrammar

    def __init__(self, grammar: NarrowedGrammar, base: ScoreChart) -> None:
        """`base` is the same sentence's chart without constraints."""
        may_start, may_end = (np.resize(masks, grammar.names.size) for masks in base.masks)
        for span, cell in grammar.cells.items():
            start, end = base.cell(*span)
            may_start[cell.variants] = mask_of(start)
            may_end[cell.variants] = mask_of(end)
        super().__init__(Lattice(grammar, base.lattice.tokens), base.limits, (may_start, may_end))
        self.edited_spans = list(grammar.cells)
        if grammar.require:
            required = [(span.start, span.end) for span in grammar.require]
            self.strike(self.slot[self.node_symbols], partial(crosses_any, others=required))

        # An initial variant has its symbol's lexical rule among its alternatives.
        lexical = self.lattice.lexical
        for (start, end), cell in grammar.cells.items():
            for symbol, variant in cell.initial.items():
                if end == start + 1 and (symbol, start) in lexical:
                    lexical[variant, start] = lexical[symbol, start]

    def edit_inside(self, ring: Ring, work: Work, start: int, end: int) -> None:
        cell = self.grammar.cells[start, end]
        symbols = self.in_scratch(work, list(cell.initial), start, end)
        variants = self.in_scratch(work, list(cell.initial.values()), start, end)
        work.scratch[variants] = work.scratch[symbols]
        work.scratch[self.in_scratch(work, cell.emptied, start, end)] = ring.zero

    def edit_outside(self, ring: Ring, work: Work, start: int, end: int) -> None:
        """Run `edit_inside` backwards."""
        cell = self.grammar.cells[start, end]
        symbols = self.in_scratch(work, list(cell.initial), start, end)
        variants = self.in_scratch(work, list(cell.initial.values()), start, end)
        work.scratch[self.in_scratch(work, cell.emptied, start, end)] = ring.zero
        work.scratch[symbols] = work.scratch[variants]

    def outside(self, ring: Ring, weights: Weights, inside: Scores, one: float) -> Scores:
        outside = super().outside(ring, weights, inside, one)
        # The variants are the forest's nodes in their cells, so the symbols themselves must not look used.
        for (start, end), cell in self.grammar.cells.items():
            outside[[self.place(symbol, start, end) for symbol in cell.emptied]] = ring.zero
        return outside
