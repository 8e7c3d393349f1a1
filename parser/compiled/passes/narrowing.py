"""Required and forbidden constituents, by filling the chart again.

A constraint concerns one cell. There, each symbol gets *variants* that record which required labels its
unary chain has passed; a forbidden symbol gets none. What the binary rules bring to the cell moves to the
variants, and only those that have passed every required label are handed back for wider spans to use.
Cells that cross a required span are emptied, so every tree has to use that cell.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative
from chartwood.forest.passes.semirings import COUNTING, INSIDE, VITERBI, Semiring, eliminate
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.lanes import Ring
from chartwood.parser.compiled.kernels.layout import Expansions, Integers, Scores, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.network import CompiledGrammar, Valuation
from chartwood.parser.compiled.numbering import Names
from chartwood.parser.compiled.score_chart import ScoreChart


class Link(NamedTuple):
    mother: int
    daughter: int
    weight: float


class Cell(NamedTuple):
    entered: dict[int, int]  # a symbol's variant before any unary rule
    handed_back: dict[int, int]  # its variant with all required labels
    emptied: list[int]
    variants: range


class NarrowedGrammar(CompiledGrammar):
    """A grammar without empty rules, and the variants for one sentence's constraints."""

    def __init__(
        self, chart: ScoreChart, best: Scores, require: Collection[Span], forbid: Collection[Span]
    ) -> None:
        base = self._base = chart.grammar
        self.number, self.start, self.empties = base.number, base.start, base.empties
        self.names, self.rule_weights = Names(base.index, base.expansions), base.rule_weights
        self._rules: list[list[Alternative[int]]] = []  # of the variants
        self.require = require
        self._base_links = list(map(Link, *base.link_ends.T.tolist(), base.link_weights({})))
        self._links: list[Link] = []
        self.cells: dict[tuple[int, int], Cell] = {}
        for start, end in sorted({span[1:] for span in [*require, *forbid]}):
            live = [s for s in chart.plan.symbols.tolist() if best[chart.place(s, start, end)] > -np.inf]
            wanted, banned = (
                [s.label for s in spans if s[1:] == (start, end)] for spans in (require, forbid)
            )
            self.cells[start, end] = self._cell(live, wanted, banned)
        self._back = [pair for cell in self.cells.values() for pair in cell.handed_back.items()]
        added = eliminate(((link.mother, link.daughter, 0.0) for link in self._links), VITERBI)
        steps = np.array([*(step[:2] for step in added), *self._back], np.uint32).reshape(-1, 2)
        self.network = base.network._replace(
            target=np.concatenate([base.network.target, steps[:, 0]]),
            source=np.concatenate([base.network.source, steps[:, 1]]),
        )
        flat = [rule for found in self._rules for rule in found]
        first, daughters, weights = base.expansions
        self.expansions = Expansions(
            np.append(first, first[-1] + np.cumsum([len(found) for found in self._rules])).astype(np.uint32),
            np.append(daughters, [(*below, -1)[:2] for _, below in flat]).astype(np.int32).reshape(-1, 2),
            np.append(weights, [weight for weight, _ in flat]),
        )

    @property
    def link_ends(self) -> Integers:
        return np.array([link[:2] for link in self._base_links + self._links], np.int64).reshape(-1, 2)

    def _cell(self, live: Sequence[int], wanted: Sequence[str], banned: Collection[str]) -> Cell:
        first = self.names.size
        shown = {
            s: label if kind == CONSTITUENT else None for s in live for kind, label, _ in [self.names[s]]
        }
        words = [s for s in live if self.names[s][0] == WORD]
        own = {s: frozenset(wanted) & {shown[s]} for s in live if shown[s] not in banned and s not in words}
        mothers: dict[int, list[Link]] = {}
        for link in self._base_links:
            if link.mother in own and link.daughter in own:
                mothers.setdefault(link.daughter, []).append(link)
        found = list(own.items())
        variant = {key: first + number for number, key in enumerate(found)}
        below: dict[tuple[int, int], list[int]] = {}  # the variants that a variant's unary rule can take
        for symbol, passed in found:
            for link in mothers.get(symbol, ()):
                key = link.mother, passed | own[link.mother]
                if key not in variant:
                    variant[key] = first + len(found)
                    found.append(key)
                self._links.append(Link(variant[key], variant[symbol, passed], link.weight))
                below.setdefault((variant[key], symbol), []).append(variant[symbol, passed])
        for (symbol, passed), number in variant.items():
            kind, label, name = self.names[symbol]
            self.names.append((kind, label, f"{name} narrowed {number}"))
            self._rules.append([])
            for weight, daughters in self._base.rules_of(symbol):
                if len(daughters) == 1:
                    self._rules[-1] += [(weight, (d,)) for d in below.get((number, daughters[0]), ())]
                elif passed == own[symbol]:
                    self._rules[-1].append((weight, daughters))
        return Cell(
            {symbol: variant[symbol, passed] for symbol, passed in own.items()},
            {symbol: number for (symbol, passed), number in variant.items() if len(passed) == len(wanted)},
            [symbol for symbol in live if wanted or symbol not in words],
            range(first, self.names.size),
        )

    def _extended(self, valuation: Valuation, ring: Semiring, value: Callable[[float], float]) -> Valuation:
        added = eliminate(((link.mother, link.daughter, value(link.weight)) for link in self._links), ring)
        return replace(
            valuation, step=[*valuation.step, *(step[2] for step in added), *[ring.one] * len(self._back)]
        )

    @cached_property
    def viterbi(self) -> Valuation:
        return self._extended(self._base.viterbi, VITERBI, float)

    @cached_property
    def inside(self) -> Valuation:
        return self._extended(self._base.inside, INSIDE, float)

    @cached_property
    def counting(self) -> Valuation:
        return self._extended(self._base.counting, COUNTING, lambda _: 1)


class NarrowedChart(ScoreChart):
    """Runs each width in two halves, binary rules and links, and rearranges the bench in between."""

    grammar: NarrowedGrammar

    def __init__(self, grammar: NarrowedGrammar, base: ScoreChart) -> None:
        may_start, may_end = (np.resize(mask, grammar.names.size) for mask in base.plan[:2])
        for (start, end), cell in grammar.cells.items():
            may_start[cell.variants] = np.int64(1) << start % 64
            may_end[cell.variants] = np.int64(1) << end % 64
        super().__init__(Lattice(grammar, base.tokens), base.max_memory, base.max_work, (may_start, may_end))
        for (start, end), cell in grammar.cells.items():
            for symbol, variant in cell.entered.items():
                if end == start + 1 and (symbol, start) in self.lexical:
                    self.lexical[variant, start] = self.lexical[symbol, start]
        self._rules_only = self.plan._replace(symbols=self.plan.symbols[:0], steps=self.plan.steps[:0])
        self._links_only = self.plan._replace(pairs=self.plan.pairs[-1:])

    def _cells(self, width: int) -> list[tuple[int, Cell]]:
        return [(start, cell) for (start, end), cell in self.grammar.cells.items() if end - start == width]

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        arguments = self.rows, work, scores, width, width + 1, not self._filled
        _, done, _ = inside_widths(ring, weights, self._rules_only, *arguments)
        bench, slot = self._bench(work, width), self.plan.slot
        starts = np.arange(bench.shape[1])
        for _, low, high in self.grammar.require:
            ends = starts + width
            bench[
                :,
                (starts < low) & (low < ends) & (ends < high)
                | (low < starts) & (starts < high) & (high < ends),
            ] = ring.zero
        for start, cell in self._cells(width):
            bench[slot[list(cell.entered.values())], start] = bench[slot[list(cell.entered)], start]
            bench[slot[cell.emptied], start] = ring.zero
        inside_widths(ring, weights, self._links_only, *arguments)
        return width + 1, done, done

    def _outside_at(
        self, ring: Ring, weights: Weights, work: Work, inside: Scores, outside: Scores, width: int
    ) -> None:
        arguments = self.grammar.network.gaps, self.rows, work, inside, outside, width
        outside_width(ring, weights, self._links_only, *arguments)
        bench, slot = self._bench(work, width), self.plan.slot
        for start, cell in self._cells(width):
            bench[slot[cell.emptied], start] = ring.zero
            bench[slot[list(cell.entered)], start] = bench[slot[list(cell.entered.values())], start]
            # The variants are the forest's nodes here, so the symbols themselves must not look used.
            outside[[self.place(symbol, start, start + width) for symbol in cell.emptied]] = ring.zero
        outside_width(ring, weights, self._rules_only, *arguments)
