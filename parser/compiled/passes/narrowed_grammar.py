"""A grammar extended for one sentence's required and forbidden constituents.

A constraint such as NP:3-8 concerns one cell of the chart. A tree has a chain of unary rules over that span,
and all the required labels must be on it. So in that cell each symbol gets *variants*: copies that record
which required labels the chain has *passed*, from its foot up to the symbol itself. A forbidden symbol gets
no variant.

- What the binary rules bring to a symbol moves to its *initial* variant, which has passed only itself.
- The unary rules, or *links*, are copied to lead from variant to variant.
- A *complete* variant has passed all required labels. Its score goes back to the plain symbol, and only so
  can wider spans use it.

narrowed_chart.py fills a chart with this grammar. The grammar must have no empty rules.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative
from chartwood.forest.passes.semirings import COUNTING, INSIDE, VITERBI, Semiring, eliminate
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.closure import ends_of
from chartwood.parser.compiled.kernels.layout import NO_SYMBOL, Expansions, Integers, Network, Scores
from chartwood.parser.compiled.network import CompiledGrammar, Valuation
from chartwood.parser.compiled.numbering import Names
from chartwood.parser.compiled.score_chart import ScoreChart


class Link(NamedTuple):
    mother: int
    daughter: int
    weight: float  # as a log


class Variant(NamedTuple):
    symbol: int
    passed: frozenset[str]


class Cell(NamedTuple):
    """The variants of one constrained span, as numbers of symbols."""

    initial: dict[int, int]  # each symbol's initial variant
    complete: dict[int, int]  # each symbol's complete variant, if it has one
    emptied: list[int]  # the symbols that lose what the binary rules and the words gave them
    variants: range


class NarrowedGrammar(CompiledGrammar):
    """The chart's grammar with the variants as further symbols. It shares what it can with that grammar.

    Attributes:
        require: The required constituents.
        cells: The variants of each constrained (start, end).
    """

    def __init__(
        self, chart: ScoreChart, best: Scores, require: Collection[Span], forbid: Collection[Span]
    ) -> None:
        """`best` has the chart's Viterbi scores. Only a symbol that has one in a cell gets variants there."""
        base = self._base = chart.grammar
        self.number = base.number
        self.tag_cache = base.tag_cache
        self.start = base.start
        self.empties = base.empties
        self.rule_weights = base.rule_weights
        self.is_mirrored = base.is_mirrored
        self.names = Names(base.index, base.expansions, len(base.names.hooks))
        self.require = require

        mothers, daughters = base.link_ends.T.tolist()
        self._base_links = list(map(Link, mothers, daughters, base.link_weights({})))
        self._links: list[Link] = []  # between variants
        self._rules: list[list[Alternative[int]]] = []  # of each variant
        self.cells: dict[tuple[int, int], Cell] = {}
        symbols = chart.node_symbols
        for start, end in sorted({(span.start, span.end) for span in [*require, *forbid]}):
            present = symbols[best[chart.places(symbols, start, end)] > -np.inf].tolist()
            required, forbidden = _labels_at(require, start, end), _labels_at(forbid, start, end)
            self.cells[start, end] = self._add_cell(present, required, forbidden)

        # The steps from the complete variants back to their symbols, each as (target, source).
        self._steps_back = [step for cell in self.cells.values() for step in cell.complete.items()]
        self.network = self._extended_network()
        self.is_nullable = np.zeros(self.names.size, np.bool_)
        self.expansions = self._extended_expansions()

    def _add_cell(self, present: Sequence[int], required: frozenset[str], forbidden: frozenset[str]) -> Cell:
        """Make the variants of one cell, with their names, links and rules."""
        own_labels: dict[int, frozenset[str]] = {}  # for each allowed symbol: its label, if that is required
        emptied = []
        for symbol in present:
            kind, label, _ = self.names[symbol]
            if kind != WORD or required:  # a bare word would let a tree go round the required labels
                emptied.append(symbol)
            if kind == CONSTITUENT:
                if label not in forbidden:
                    own_labels[symbol] = required & {label}
            elif kind != WORD:
                own_labels[symbol] = frozenset()

        first = self.names.size
        numbers, below = self._link_variants(own_labels)
        for (symbol, passed), number in numbers.items():
            kind, label, name = self.names[symbol]
            self.names.append((kind, label, f"{name} narrowed {number}"))
            is_initial = passed == own_labels[symbol]
            self._rules.append(self._rules_of_variant(symbol, is_initial, below.get(number, {})))
        initial = {symbol: numbers[Variant(symbol, passed)] for symbol, passed in own_labels.items()}
        complete = {symbol: number for (symbol, passed), number in numbers.items() if passed == required}
        return Cell(initial, complete, emptied, range(first, self.names.size))

    def _link_variants(
        self, own_labels: dict[int, frozenset[str]]
    ) -> tuple[dict[Variant, int], dict[int, dict[int, list[int]]]]:
        """Find all variants of a cell by following the links upwards from the initial ones, and link them.

        Return each variant's number; and for each number the variants directly under it, by their symbols.
        """
        links_above: dict[int, list[Link]] = {}
        for link in self._base_links:
            if link.mother in own_labels and link.daughter in own_labels:
                links_above.setdefault(link.daughter, []).append(link)

        found = [Variant(symbol, passed) for symbol, passed in own_labels.items()]
        numbers = {variant: number for number, variant in enumerate(found, self.names.size)}
        below: dict[int, dict[int, list[int]]] = {}
        for daughter in found:  # the list grows while the loop goes through it
            for link in links_above.get(daughter.symbol, ()):
                mother = Variant(link.mother, daughter.passed | own_labels[link.mother])
                if mother not in numbers:
                    numbers[mother] = self.names.size + len(found)
                    found.append(mother)
                self._links.append(Link(numbers[mother], numbers[daughter], link.weight))
                under_mother = below.setdefault(numbers[mother], {})
                under_mother.setdefault(daughter.symbol, []).append(numbers[daughter])
        return numbers, below

    def _rules_of_variant(
        self, symbol: int, is_initial: bool, below: dict[int, list[int]]
    ) -> list[Alternative[int]]:
        """Copy a symbol's rules. Unary ones lead to the variants `below`; binary ones begin a chain."""
        rules: list[Alternative[int]] = []
        for weight, daughters in self._base.rules_of(symbol):
            if len(daughters) == 1:
                rules += [(weight, (variant,)) for variant in below.get(daughters[0], ())]
            elif is_initial:
                rules.append((weight, daughters))
        return rules

    def _extended_network(self) -> Network:
        """Add to the grammar's steps those that close the variants under their links, and then those back."""
        closing = eliminate(((link.mother, link.daughter, 0.0) for link in self._links), VITERBI)
        steps = [(target, source) for target, source, _ in closing] + self._steps_back
        targets, sources = np.array(steps, np.uint32).reshape(-1, 2).T
        network = self._base.network
        return network._replace(
            target=np.concatenate([network.target, targets]),
            source=np.concatenate([network.source, sources]),
            # No step may be put off, or it would add a second time what the variants have brought back.
            is_awaited=np.ones(len(network.target) + len(steps), np.bool_),
            first_rule=np.pad(network.first_rule, (0, len(self._rules)), "edge"),
        )

    def _extended_expansions(self) -> Expansions:
        first, daughters, weights = self._base.expansions
        added = [rule for rules in self._rules for rule in rules]
        added_first = first[-1] + np.cumsum([len(rules) for rules in self._rules])
        added_daughters = [below if len(below) == 2 else (*below, NO_SYMBOL) for _, below in added]
        return Expansions(
            np.append(first, added_first).astype(np.uint32),
            np.append(daughters, added_daughters).astype(np.int32).reshape(-1, 2),
            np.append(weights, [weight for weight, _ in added]),
        )

    @property
    def link_ends(self) -> Integers:
        return ends_of(self._base_links + self._links)

    def link_weights(self, empty: dict[int, float]) -> list[float]:
        return [link.weight for link in self._base_links + self._links]

    def _extended(self, valuation: Valuation, ring: Semiring, convert: Callable[[float], float]) -> Valuation:
        """Add the weights of the new steps. `convert` brings a link's log weight into the semiring."""
        closing = eliminate(
            ((link.mother, link.daughter, convert(link.weight)) for link in self._links), ring
        )
        added = [weight for _, _, weight in closing] + [ring.one] * len(self._steps_back)
        return replace(valuation, step=valuation.step + added)

    @cached_property
    def viterbi(self) -> Valuation:
        return self._extended(self._base.viterbi, VITERBI, float)

    @cached_property
    def inside(self) -> Valuation:
        return self._extended(self._base.inside, INSIDE, float)

    @cached_property
    def counting(self) -> Valuation:
        return self._extended(self._base.counting, COUNTING, lambda _: 1)


def _labels_at(spans: Collection[Span], start: int, end: int) -> frozenset[str]:
    return frozenset(span.label for span in spans if (span.start, span.end) == (start, end))
