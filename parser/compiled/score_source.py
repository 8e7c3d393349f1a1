"""The compiled engine's forest, with all the questions that need a further pass over its chart.

viterbi_source.py finds the nodes and the trees. Each sum or count over them is one more pass of the kernels,
which gives a score for each node at the node's *place*. forest/source.py says what each public method here
has to return.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property, reduce

import numpy as np

from chartwood.base.memory import collection_paused
from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.expectations import ExpectedCounts, Production
from chartwood.forest.passes.hypergraph import check_forest_size
from chartwood.forest.passes.semirings import COUNTING, log_sum
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.layout import Scores
from chartwood.parser.compiled.passes.divergence import check_cycles
from chartwood.parser.compiled.passes.entropy import entropy_by_counts
from chartwood.parser.compiled.passes.narrowed_chart import NarrowedChart
from chartwood.parser.compiled.passes.narrowed_grammar import NarrowedGrammar
from chartwood.parser.compiled.passes.posteriors import Posteriors
from chartwood.parser.compiled.passes.rule_counts import rule_counts
from chartwood.parser.compiled.passes.sums import Sums
from chartwood.parser.compiled.passes.tree_counts import exact_counts
from chartwood.parser.compiled.viterbi_source import ViterbiSource
from chartwood.parser.compiled.weight_cache import WeightCache
from chartwood.parser.grammar.rules import Rule, Word

_FEW_TO_WRITE_OUT = 10_000  # alternatives
_LOW_THRESHOLD = 1e-6  # below such a posterior, the likely nodes may be too many for the memory limit


class ScoreSource(ViterbiSource):
    """The forest of one sentence. `filled` makes one from a chart."""

    _count: float | None = None

    # Counts of trees.

    def count(self) -> float:
        if self._count is None:
            counts = exact_counts(self.chart, self._weights, self.chart.goal_places(), outside=False)
            self._count = reduce(COUNTING.plus, counts)
        return self._count

    def counts(self, nodes: Collection[Node]) -> dict[Node, tuple[float, float]]:
        placed = [node for node in nodes if self._is_built_by_rules(node)]
        places = [*map(self._place, placed), *self.chart.goal_places()]
        counts = exact_counts(self.chart, self._weights, places, outside=True)
        under, around = counts[: len(places)], counts[len(places) :]
        total = self._count = reduce(COUNTING.plus, under[len(placed) :])
        # A word or a given tag is in every tree, and the root that joins the start symbols has one context.
        found: dict[Node, tuple[float, float]]
        found = {node: (1, total) if node.label else (total, 1) for node in nodes}
        for number, node in enumerate(placed):
            found[node] = under[number], around[number]
        return found

    # Sums over trees.

    @cached_property
    def sums(self) -> Sums:
        chart = self.chart
        self._check_sums_are_finite()
        # The sums are not in logs, so each word gets a scale that keeps them in the range of a float: its
        # best lexical weight, and an even share of what else the best tree weighs.
        scale = chart.lattice.best_word_weights()
        best_score = self._best[chart.goal_places()].max()
        scale += (best_score - scale.sum()) / max(chart.length, 1)
        return Sums(chart, self._weights, scale)

    def _check_sums_are_finite(self) -> None:
        check_cycles(self.chart, self._weights, self.grammar.inside)

    def inside(self, node: Node) -> float:
        if node.kind == WORD or self.is_tag(node):
            return 0.0
        if not node.label:
            return log_sum(map(self.inside, self.goals))
        return self.sums.log_inside(self._place(node), node.start, node.end)

    def outside(self, node: Node) -> float:
        if not node.label:
            return 0.0
        if node.kind == WORD or self.is_tag(node):
            return self.inside(self.root) - self.inside(node)
        return self.sums.log_outside(self._place(node), node.start, node.end)

    def likely(self, threshold: float) -> dict[Node, float]:
        posteriors = self.sums.posteriors(slice(None))
        # A posterior can round to 0, so with no threshold go by which nodes are in a parse.
        places = np.flatnonzero(posteriors >= threshold if threshold > 0 else self.useful)
        if threshold < _LOW_THRESHOLD:
            check_forest_size(len(places), self.max_memory)
        symbols, starts, ends = self.chart.locate(places)
        order = np.lexsort((starts, symbols, ends - starts))  # the same whether or not the chart is mirrored
        order = order[~self.grammar.names.are_hooks(symbols[order])]
        nodes = map(self.node, symbols[order].tolist(), starts[order].tolist(), ends[order].tolist())
        found = dict(zip(nodes, posteriors[places[order]].tolist(), strict=True))
        for position, token in enumerate(self.tokens):
            found[Node(WORD, token.text, position, position + 1)] = 1.0
            found[self.leaves[position]] = 1.0
        if not self.root.label:
            found[self.root] = 1.0
        return found

    def constituents(self, start: int, end: int) -> list[Node]:
        symbols = self.chart.node_symbols
        useful_symbols = symbols[self.useful[self.chart.places(symbols, start, end)]]
        nodes = [self.node(symbol, start, end) for symbol in useful_symbols.tolist()]
        if end == start + 1 and self.leaves[start] not in nodes:  # a given tag may have only lexical rules
            nodes.append(self.leaves[start])
        return [node for node in nodes if node.kind == CONSTITUENT]

    def posteriors(self) -> Mapping[Span, float]:
        return self._posteriors()

    def spans_by_posterior(self) -> Iterator[tuple[Span, float]]:
        return self._posteriors().descending()

    def _posteriors(self) -> Posteriors:
        return Posteriors(self.chart, self.sums, lambda: self.useful)

    # Expected counts of rules.

    def phrasal_counts(self) -> Scores:
        """Return the expected count of each of the grammar's phrasal rules."""
        return rule_counts(self.chart, self.sums, self.sums.outside)

    def lexical_counts(self) -> Iterator[tuple[Rule, int, float]]:
        """Yield each lexical rule that some tree uses, with its position and its posterior."""
        number = self.grammar.number
        rules = [(rule, at) for at, token in enumerate(self.tokens) for rule in token.rules]
        places = [self.chart.place(number[rule.lhs], at, at + 1) for rule, at in rules]
        posteriors = self.sums.posteriors(places).tolist()
        for (rule, at), place, node_posterior in zip(rules, places, posteriors, strict=True):
            if node_posterior > 0:
                # Unary rules may build the same node, so the lexical rule has only its share.
                weight = self.chart.lattice.lexical[number[rule.lhs], at]
                share = math.exp(weight - self.sums.log_inside(place, at, at + 1))
                yield rule, at, node_posterior * share

    def expected_counts(self) -> ExpectedCounts:
        if isinstance(self.grammar, NarrowedGrammar) or any(token.tag for token in self.tokens):
            return super().expected_counts()
        phrasal = zip(self.grammar.index.phrasal, self.phrasal_counts().tolist(), strict=True)
        counts = ExpectedCounts({Production(rule.lhs, rule.rhs): count for rule, count in phrasal if count})
        for rule, position, count in self.lexical_counts():
            production = Production(rule.lhs, (Word(self.tokens[position].text),))
            counts[production] = counts.get(production, 0) + count
        return counts

    def entropy(self) -> float:
        # The general pass gives a lone tree exactly 0, and knows when empty rules make the entropy infinite.
        is_small = self._least_size < _FEW_TO_WRITE_OUT
        if is_small or self.grammar.empties.cyclic or isinstance(self.grammar, NarrowedGrammar):
            return super().entropy()
        return entropy_by_counts(self.inside(self.root), self._counted_rules())

    def _counted_rules(self) -> list[tuple[Rule, float]]:
        """Return the rules with their expected counts. A lexical rule comes once for each of its words."""
        phrasal = zip(self.grammar.index.phrasal, self.phrasal_counts().tolist(), strict=True)
        lexical = [(rule, count) for rule, _, count in self.lexical_counts()]
        return [*phrasal, *lexical]

    # Required and forbidden constituents.

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        has_given_tags = any(token.tag for token in self.tokens)
        has_empty_spans = any(span.start == span.end for span in [*require, *forbid])
        if self.grammar.empties.size or has_given_tags or has_empty_spans:
            # NarrowedChart works cell by cell, and such constituents have no cell of their own.
            return super().narrowed(require, forbid)
        with collection_paused():
            grammar = NarrowedGrammar(self.chart, self._best, require, forbid)
            result = NarrowedSource.filled(NarrowedChart(grammar, self.chart), WeightCache(grammar))
        if result is not None:
            result.origin = self, require, forbid
        return result


class NarrowedSource(ScoreSource):
    """A forest under constraints. In a constrained cell, a symbol stands for its *complete variant*.

    That is the copy of it whose unary chain has all required labels: see passes/narrowed_grammar.py.
    """

    grammar: NarrowedGrammar
    origin: tuple[ScoreSource, Collection[Span], Collection[Span]]  # the whole forest, and the constraints

    def node(self, symbol: int, start: int, end: int) -> Node:
        if cell := self.grammar.cells.get((start, end)):
            symbol = cell.complete.get(symbol, symbol)
        return super().node(symbol, start, end)

    def _best_tree(self) -> None:
        """The shortcut knows nothing of variants."""

    def _scores_of_only(self, nodes: Collection[Node]) -> Scores:
        scores = super()._scores_of_only(nodes)
        for (start, end), cell in self.grammar.cells.items():
            for symbol, variant in cell.complete.items():
                scores[self.chart.place(symbol, start, end)] = scores[self.chart.place(variant, start, end)]
        return scores

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        whole, required, forbidden = self.origin
        return whole.narrowed(sorted({*required, *require}), sorted({*forbidden, *forbid}))
