"""A chart that keeps to required and forbidden constituents, given the grammar of narrowed_grammar.py.

That grammar has *variants* of the symbols in each constrained cell. A variant records which required labels
its chain of unary rules has passed, and only a variant that has them all passes its score on.

Each width is filled in two halves: first the binary rules, and then the *links*, or unary rules. In between,
the scores in a constrained cell move from the symbols to their *initial* variants. Also, every cell that
crosses a required span is emptied, so that each tree has to use that span. The scores of the width at hand
are in the *scratch* table, by the symbol's *slot* and the start position.
"""

import numpy as np

from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.layout import Scores, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.lattice import Lattice, mask_of
from chartwood.parser.compiled.passes.narrowed_grammar import Cell, NarrowedGrammar
from chartwood.parser.compiled.score_chart import ScoreChart


class NarrowedChart(ScoreChart):
    """A `ScoreChart` whose inside and outside passes stop at each width to apply the constraints."""

    grammar: NarrowedGrammar

    def __init__(self, grammar: NarrowedGrammar, base: ScoreChart) -> None:
        """`base` is the same sentence's chart without constraints."""
        may_start = np.resize(base.plan.may_start, grammar.names.size)
        may_end = np.resize(base.plan.may_end, grammar.names.size)
        for (start, end), cell in grammar.cells.items():
            may_start[cell.variants] = mask_of(start)
            may_end[cell.variants] = mask_of(end)
        super().__init__(Lattice(grammar, base.lattice.tokens), base.limits, (may_start, may_end))

        # An initial variant has its symbol's lexical rule among its alternatives.
        lexical = self.lattice.lexical
        for start, cell in self._cells(width=1):
            for symbol, variant in cell.initial.items():
                if (symbol, start) in lexical:
                    lexical[variant, start] = lexical[symbol, start]

        # One plan for each half. Given no symbols, a kernel leaves its scores in the scratch table. The last
        # row of `pairs` is no pair but an end marker, so a plan with only that row has no binary rules.
        self._rules_only = self.plan._replace(symbols=self.plan.symbols[:0], steps=self.plan.steps[:0])
        self._links_only = self.plan._replace(pairs=self.plan.pairs[-1:])

    def _cells(self, width: int) -> list[tuple[int, Cell]]:
        """Return the constrained cells of one width, each with its start."""
        return [(start, cell) for (start, end), cell in self.grammar.cells.items() if end - start == width]

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        arguments = self.rows, work, scores, width, width + 1, self._is_first_pass
        _, done, _ = inside_widths(ring, weights, self._rules_only, *arguments)

        scratch, slot = self._scratch(work, width), self.plan.slot
        starts = np.arange(scratch.shape[1])
        ends = starts + width
        for span in self.grammar.require:
            crosses_its_start = (starts < span.start) & (span.start < ends) & (ends < span.end)
            crosses_its_end = (span.start < starts) & (starts < span.end) & (span.end < ends)
            scratch[:, crosses_its_start | crosses_its_end] = ring.zero
        for start, cell in self._cells(width):
            symbols, variants = slot[list(cell.initial)], slot[list(cell.initial.values())]
            scratch[variants, start] = scratch[symbols, start]
            scratch[slot[cell.emptied], start] = ring.zero

        inside_widths(ring, weights, self._links_only, *arguments)
        return width + 1, done, done

    def _outside_at(
        self, ring: Ring, weights: Weights, work: Work, inside: Scores, outside: Scores, width: int
    ) -> None:
        """Run `_inside_from` backwards."""
        arguments = self.grammar.network.gaps, self.rows, work, inside, outside, width
        outside_width(ring, weights, self._links_only, *arguments)

        scratch, slot = self._scratch(work, width), self.plan.slot
        for start, cell in self._cells(width):
            symbols, variants = slot[list(cell.initial)], slot[list(cell.initial.values())]
            scratch[slot[cell.emptied], start] = ring.zero
            scratch[symbols, start] = scratch[variants, start]
            # The variants are the forest's nodes here, so the symbols themselves must not look used.
            outside[[self.place(symbol, start, start + width) for symbol in cell.emptied]] = ring.zero

        outside_width(ring, weights, self._rules_only, *arguments)
