"""The forest that answers from the compiled engine's scores."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from typing import Self

import numpy as np

from chartwood.base.memory import collection_paused
from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.passes.expectations import ExpectedCounts, Production
from chartwood.forest.passes.hypergraph import Hypergraph, check_forest_size
from chartwood.forest.passes.kbest import Ranked
from chartwood.forest.passes.semirings import COUNTING, log_sum
from chartwood.forest.passes.tree_building import Parts, parts_of
from chartwood.forest.sentence_source import SentenceSource
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.lanes import MaxPlus
from chartwood.parser.compiled.kernels.layout import Scores
from chartwood.parser.compiled.kernels.recovery import best_derivation, recover
from chartwood.parser.compiled.passes.narrowing import NarrowedChart, NarrowedGrammar
from chartwood.parser.compiled.passes.posteriors import Posteriors
from chartwood.parser.compiled.passes.rule_counts import rule_counts
from chartwood.parser.compiled.passes.sums import Sums, Weighings, check_cycles, exact_counts
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.tokens import Token, words_and_leaves


def viterbi_scores(chart: ScoreChart, weighings: Weighings) -> Scores:
    return chart.keep(chart.fill(MaxPlus(), weighings.logs(chart.grammar.viterbi), chart.word_weights))


class ScoreSource(SentenceSource):
    """Alternatives are recovered from the Viterbi scores on demand, and each sum is one more pass."""

    chart: ScoreChart
    _best: Scores

    def __init__(
        self, weighings: Weighings, goals: Sequence[int], tokens: Sequence[Token], max_memory: float
    ) -> None:
        self.grammar, self.tokens, self._weighings = weighings.grammar, tokens, weighings
        self._count: float | None = None
        words, self.leaves = words_and_leaves(tokens)
        roots = [self.node(symbol, 0, len(tokens)) for symbol in goals]
        super().__init__(roots, words, self.leaves, max_memory)

    @classmethod
    def filled(cls, chart: ScoreChart, weighings: Weighings) -> Self | None:
        """Run the Viterbi pass, and return the forest if there is a parse."""
        best, places = viterbi_scores(chart, weighings), chart.goal_places()
        goals = [s for s, at in zip(chart.grammar.start, places, strict=True) if best[at] > -math.inf]
        if not goals:
            return None
        source = cls(weighings, goals, chart.tokens, chart.max_memory)
        source.chart, source._best = chart, best
        return source

    def node(self, symbol: int, start: int, end: int) -> Node:
        kind, label, variant = self.grammar.names[symbol]
        if kind == WORD:
            return self.leaves[start]
        return tuple.__new__(Node, (kind, label, start, end, variant))  # twice as fast as Node(...)

    def _symbol(self, node: Node) -> int | None:
        """None for the nodes that have no score of their own: words, and a root over several goals."""
        if node.kind == WORD or not node.label:
            return None
        if self.is_tag(node):
            return self.grammar.number[self.tokens[node.start].word or ""]
        return self._named(node)

    def _named(self, node: Node) -> int:
        return self.grammar.names.symbol_of((node.kind, node.label, node.variant))

    def _recover(
        self, symbol: int, node: Node, scores: Scores, most: int, ranked: bool
    ) -> tuple[list[list[float]], int]:
        found = np.empty((most, 5))
        count = recover(
            self.grammar.expansions,
            self.chart.plan,
            self.chart.rows,
            scores,
            symbol,
            node.start,
            node.end,
            ranked,
            found,
        )
        return found[:count].tolist(), count

    def _daughters(self, node: Node, left: float, right: float, split: float) -> tuple[Node, ...]:
        if right >= 0:
            return self.node(int(left), node.start, int(split)), self.node(int(right), int(split), node.end)
        return (self.node(int(left), node.start, node.end),) if left >= 0 else ()

    def _lexical(self, symbol: int, node: Node) -> list[Alternative[Node]]:
        weight = self.chart.lexical.get((symbol, node.start)) if node.end == node.start + 1 else None
        return [] if weight is None else [(weight, (self.leaves[node.start],))]

    def by_rules(self, node: Node, scores: Scores | None = None) -> Sequence[Alternative[Node]]:
        symbol = self._named(node)
        scores = self._best if scores is None else scores
        found, count = self._recover(symbol, node, scores, 64, ranked=False)
        if count > len(found):
            found, _ = self._recover(symbol, node, scores, count, ranked=False)
        phrasal = [
            (weight, self._daughters(node, left, right, split)) for _, weight, left, right, split in found
        ]
        return self._lexical(symbol, node) + phrasal

    def ranked(self, node: Node) -> Iterator[Ranked]:
        symbol = self._named(node) if node.kind != WORD and node.label and not self.is_tag(node) else None
        if self._has_maximum and symbol is not None:
            if node.end != node.start + 1:
                return self._ranked_phrasal(symbol, node)
            found = self._lexical(symbol, node)
            if (first := self.grammar.expansions.first).item(symbol) < first.item(symbol + 1):
                found += self._ranked_phrasal(symbol, node)
        elif node.label:
            found = [*self.alternatives(node)]
        else:
            found = [(next(self.ranked(goal))[0], (goal,)) for goal in self.goals]
        return iter(sorted(found, key=lambda alternative: -alternative[0]) if len(found) > 1 else found)

    def _ranked_phrasal(self, symbol: int, node: Node) -> Iterator[Ranked]:
        """Few alternatives are ever wanted, so ask for a few, then for more, and only then for all."""
        given = 0
        for most in (4, 64):
            found, count = self._recover(symbol, node, self._best, most, ranked=True)
            for score, _, left, right, split in found[given:]:
                yield score, self._daughters(node, left, right, split)
            if count <= most:
                return
            given = most
        found, _ = self._recover(symbol, node, self._best, count, ranked=False)
        for score, _, left, right, split in sorted(found, key=lambda row: -row[0])[given:]:
            yield score, self._daughters(node, left, right, split)

    def best_tree(self) -> Tree | None:
        """The first of `trees`, with far less Python. None if that takes more care than this has.

        For a weighted grammar with one start symbol, no empty rule and no cycle that gains.
        """
        chart, nodes = self.chart, np.empty((8 * self.chart.length + 16, 5))
        nodes[0, :3] = self.grammar.start[0], 0, chart.length
        count = best_derivation(
            self.grammar.expansions, chart.plan, chart.rows, self._best, nodes, np.empty((2, 5))
        )
        parts: list[Parts] = [()] * count
        after = count  # the daughters of the nodes that are still to come lie before this one
        rows = zip(nodes[:count].astype(np.int64).tolist(), nodes[:count, 3].tolist(), strict=True)
        for at, ((symbol, start, end, _, daughters), score) in reversed(list(enumerate(rows))):
            node = self.node(symbol, start, end)
            if daughters == 1 and end == start + 1 and chart.lexical.get((symbol, start)) == score:
                return None
            after -= daughters
            below = sum(parts[after : after + daughters], ()) if daughters else (self.words[start],)
            parts[at] = below if node.kind == WORD else parts_of(node, below, score + 0.0)
        if not count:
            return None
        (tree,) = parts[0]
        assert isinstance(tree, Tree)
        return (
            tree if self.root.kind == CONSTITUENT else Tree(tree.label, tree.children, nodes.item(0, 3) + 0.0)
        )

    @cached_property
    def _has_maximum(self) -> bool:
        check_cycles(self.chart, self._weighings, self.grammar.viterbi)
        return True

    @cached_property
    def whole(self) -> Hypergraph[Node]:
        check_forest_size(self.chart.work // 32, self.max_memory)  # at once, if it is hopeless
        return Hypergraph([self.root], self.alternatives, self.max_memory)

    def count(self) -> float:
        if self._count is None:
            goals = exact_counts(self.chart, self._weighings, self.chart.goal_places(), outside=False)
            self._count = reduce(COUNTING.plus, goals)
        return self._count

    def counts(self, nodes: Collection[Node]) -> dict[Node, tuple[float, float]]:
        scored = [node for node in nodes if node.kind != WORD and node.label]
        places = [*map(self._place, scored), *self.chart.goal_places()]
        counts = exact_counts(self.chart, self._weighings, places, outside=True)
        found = dict(zip(scored, zip(counts, counts[len(places) :], strict=False), strict=False))
        total = self._count = reduce(COUNTING.plus, counts[len(scored) : len(places)])
        # Each word is in every tree, and the root is around none.
        return {node: found.get(node) or ((1, total) if node.label else (total, 1)) for node in nodes}

    def phrasal_counts(self) -> Scores:
        return rule_counts(self.chart, self.sums)

    def lexical_counts(self) -> Iterator[tuple[Rule, int, float]]:
        """Each lexical rule of each position, with its posterior."""
        rules = [(rule, at) for at, token in enumerate(self.tokens) for rule in token.rules]
        places = [self.chart.place(self.grammar.number[rule.lhs], at, at + 1) for rule, at in rules]
        for (rule, at), place, posterior in zip(
            rules, places, self.sums.posteriors(places).tolist(), strict=True
        ):
            if posterior > 0:
                weight = self.chart.lexical[self.grammar.number[rule.lhs], at]
                yield rule, at, posterior * math.exp(weight - self.sums.log_inside(place, at, at + 1))

    def expected_counts(self) -> ExpectedCounts:
        if isinstance(self.grammar, NarrowedGrammar) or any(token.tag for token in self.tokens):
            return super().expected_counts()
        phrasal = zip(self.grammar.index.phrasal, self.phrasal_counts().tolist(), strict=True)
        counts = ExpectedCounts({Production(rule.lhs, rule.rhs): count for rule, count in phrasal if count})
        for rule, at, count in self.lexical_counts():
            key = Production(rule.lhs, (Word(self.words[at]),))
            counts[key] = counts.get(key, 0) + count
        return counts

    def _place(self, node: Node) -> int:
        symbol = self._symbol(node)
        return 0 if symbol is None else self.chart.place(symbol, node.start, node.end)

    @cached_property
    def sums(self) -> Sums:
        chart = self.chart
        check_cycles(chart, self._weighings, self.grammar.inside)
        # Scale each word by its best lexical weight, and spread the rest of the best tree's score evenly.
        scale = np.full(chart.length, -math.inf)
        np.maximum.at(scale, chart.words[:, 1], chart.word_weights)
        scale += (self._best[chart.goal_places()].max() - scale.sum()) / max(chart.length, 1)
        return Sums(chart, self._weighings, self.grammar.inside, chart.word_weights, scale)

    def inside(self, node: Node) -> float:
        if node.kind == WORD:
            return 0.0
        if not node.label:
            return log_sum(map(self.inside, self.goals))
        return self.sums.log_inside(self._place(node), node.start, node.end)

    def outside(self, node: Node) -> float:
        if node.kind == WORD or not node.label:
            return self.inside(self.root) if node.label else 0.0
        return self.sums.log_outside(self._place(node), node.start, node.end)

    def likely(self, threshold: float) -> dict[Node, float]:
        posteriors = self.sums.posteriors(slice(None))
        # A posterior can round to 0, so with no threshold go by which nodes have a context.
        places = np.flatnonzero(posteriors >= threshold if threshold > 0 else self.useful)
        if threshold < 1e-6:
            check_forest_size(len(places), self.max_memory)
        nodes = map(self.node, *(column.tolist() for column in self.chart.locate(places)))
        found = dict(zip(nodes, posteriors[places].tolist(), strict=True))
        words = (Node(WORD, token.text, position, position + 1) for position, token in enumerate(self.tokens))
        return found | dict.fromkeys([*words, *([] if self.root.label else [self.root])], 1.0)

    @cached_property
    def useful(self) -> np.ndarray:
        """Whether each place takes part in a complete parse."""
        chart = self.chart
        around = chart.outside(MaxPlus(), self._weighings.logs(self.grammar.viterbi), self._best, 0.0)
        useful: np.ndarray = self._best[: chart.size] + around[: chart.size] > -math.inf
        return useful

    def alternatives_among(self, nodes: Collection[Node]) -> dict[Node, Sequence[Alternative[Node]]]:
        scores = self._mark(nodes)
        found: dict[Node, Sequence[Alternative[Node]]] = {}
        size = 0
        for node in nodes:
            if self.is_tag(node) or self._symbol(node) is None:
                found[node] = [a for a in self.alternatives(node) if all(d in nodes for d in a[1])]
            else:
                found[node] = self.by_rules(node, scores)
            size += len(found[node])
            check_forest_size(size, self.max_memory)
        return found

    def _mark(self, nodes: Collection[Node]) -> Scores:
        """Scores by which only these nodes, and the words, exist."""
        scores = np.full(self.chart.size, -math.inf)
        scores[[self._place(node) for node in nodes]] = 0
        for position, token in enumerate(self.tokens):
            if token.word and token.tag is None:
                at = self.chart.place(self.grammar.number[token.word], position, position + 1)
                scores[at] = self._best[at]
        scores[0] = -math.inf
        return scores

    def constituents(self, start: int, end: int) -> list[Node]:
        offsets = self.chart.rows.offset[:, end - start].astype(np.int64)
        slots = np.flatnonzero(offsets)
        symbols = self.chart.plan.symbols[slots[self.useful[offsets[slots] + start]]]
        return [
            node for symbol in symbols.tolist() if (node := self.node(symbol, start, end)).kind == CONSTITUENT
        ]

    def posteriors(self) -> Mapping[Span, float]:
        return self._posteriors()

    def spans_by_posterior(self) -> Iterator[tuple[Span, float]]:
        return self._posteriors().descending()

    def _posteriors(self) -> Posteriors:
        return Posteriors(self.chart, self.sums, self.tokens, lambda: self.useful)

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        spans = [*require, *forbid]
        # Empty constituents and tags that are words have no cell of their own to rearrange.
        if (
            self.grammar.empties.size
            or any(t.tag for t in self.tokens)
            or any(s.start == s.end for s in spans)
        ):
            return super().narrowed(require, forbid)
        with collection_paused():
            grammar = NarrowedGrammar(self.chart, self._best, require, forbid)
            result = NarrowedSource.filled(NarrowedChart(grammar, self.chart), Weighings(grammar))
        if result is not None:
            result.origin = self, require, forbid
        return result


class NarrowedSource(ScoreSource):
    """In a constrained cell, a symbol stands for the variant that was handed back to it."""

    grammar: NarrowedGrammar
    origin: tuple[ScoreSource, Collection[Span], Collection[Span]]

    def node(self, symbol: int, start: int, end: int) -> Node:
        cell = self.grammar.cells.get((start, end))
        return super().node(cell.handed_back.get(symbol, symbol) if cell else symbol, start, end)

    def _mark(self, nodes: Collection[Node]) -> Scores:
        scores = super()._mark(nodes)
        for span, cell in self.grammar.cells.items():
            for symbol, variant in cell.handed_back.items():
                scores[self.chart.place(symbol, *span)] = scores[self.chart.place(variant, *span)]
        return scores

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        whole, required, forbidden = self.origin
        return whole.narrowed(sorted({*required, *require}), sorted({*forbidden, *forbid}))
