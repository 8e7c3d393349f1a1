"""A forest that gives its trees from the compiled engine's Viterbi scores, without being written out.

The chart holds a Viterbi score for each node, at the node's *place*, and no back-pointers. A node's
alternatives are *recovered* from those scores when they are asked for. forest/source.py says what each public
method here has to return, and score_source.py adds the sums and the counts.

Three kinds of node have no place, and are in every tree: the words, the tags that were given with them, and
the root without a label that joins several start symbols.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Self

import numpy as np

from chartwood.forest.nodes import WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph, check_forest_size
from chartwood.forest.passes.kbest import Ranked
from chartwood.forest.sentence_source import SentenceSource
from chartwood.forest.tree import Tree
from chartwood.parser.compiled.kernels.layout import NO_SYMBOL, NOWHERE, Scores
from chartwood.parser.compiled.kernels.recovery import FOUND_COLUMNS, FOUND_SCORE, recover
from chartwood.parser.compiled.kernels.semirings import MaxPlus
from chartwood.parser.compiled.passes.best_tree import best_tree
from chartwood.parser.compiled.passes.divergence import check_cycles
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.weight_cache import WeightCache
from chartwood.parser.grammar.tokens import Token

# How many alternatives of a node to make room for, before it is known how many it has.
_FEW = 4
_MANY = 64
_WORK_PER_ALTERNATIVE = 32  # a generous guess at the inside pass's operations for each one in the forest
_SCORE_OF_RANKED = itemgetter(0)


def goals_of(chart: ScoreChart, best: Scores) -> list[int]:
    """Return the start symbols that cover the sentence, given the Viterbi scores."""
    starts = zip(chart.grammar.start, chart.goal_places(), strict=True)
    return [symbol for symbol, place in starts if best[place] > -math.inf]


class ViterbiSource(SentenceSource[Token]):
    """The nodes, alternatives and trees of one sentence. `filled` makes such a forest from a chart."""

    def __init__(self, chart: ScoreChart, weights: WeightCache, best: Scores, goals: Sequence[int]) -> None:
        """`best` has the Viterbi scores, and `goals` are the start symbols that cover the sentence."""
        self.chart = chart
        self.grammar = chart.grammar
        self._weights = weights
        self._best = best
        self._is_known_to_have_maximum = False  # it has none if a cycle makes a tree better with each turn
        roots = [self.node(symbol, 0, chart.length) for symbol in goals]
        super().__init__(roots, chart.lattice.tokens, chart.limits.max_memory)

    @classmethod
    def filled(cls, chart: ScoreChart, weights: WeightCache) -> Self | None:
        """Run the Viterbi pass, and return the forest if there is a parse."""
        logs = weights.logs(chart.grammar.viterbi)
        best = chart.keep(chart.fill(MaxPlus(), logs, chart.lattice.word_weights))
        goals = goals_of(chart, best)
        return cls(chart, weights, best, goals) if goals else None

    @property
    def weight_cache(self) -> WeightCache:
        """The grammar's weights, which a forest that is made from this one shares."""
        return self._weights

    # Between the forest's nodes and the chart's symbols and places.

    def node(self, symbol: int, start: int, end: int) -> Node:
        kind, label, variant = self.grammar.names[symbol]
        if kind == WORD:
            return self.leaves[start]
        return tuple.__new__(Node, (kind, label, start, end, variant))  # twice as fast as Node(...)

    def _symbol(self, node: Node) -> int:
        """Return the symbol of a node that a rule builds."""
        return self.grammar.names.symbol_of((node.kind, node.label, node.variant))

    def _is_built_by_rules(self, node: Node) -> bool:
        return node.kind != WORD and node.label != "" and not self.is_tag(node)

    def _place(self, node: Node) -> int:
        if not self._is_built_by_rules(node):
            return NOWHERE
        return self.chart.place(self._symbol(node), node.start, node.end)

    # Alternatives and trees.

    def _recover(
        self, symbol: int, node: Node, scores: Scores, most: int, ranked: bool
    ) -> tuple[list[list[float]], int]:
        """Return up to `most` rows of (score, weight, left, right, split), and how many there are in all."""
        chart, expansions = self.chart, self.grammar.expansions
        found = np.empty((most, FOUND_COLUMNS))
        count = recover(
            expansions, chart.lookup, scores, symbol, node.start, node.end, ranked, found, math.inf
        )
        return found[:count].tolist(), count

    def _daughters(self, node: Node, left: float, right: float, split: float) -> tuple[Node, ...]:
        if right != NO_SYMBOL:
            return self.node(int(left), node.start, int(split)), self.node(int(right), int(split), node.end)
        if left != NO_SYMBOL:
            return (self.node(int(left), node.start, node.end),)
        return ()

    def _lexical(self, symbol: int, node: Node) -> list[Alternative[Node]]:
        """Return the node's alternative by a lexical rule, if it has one."""
        if node.end != node.start + 1:
            return []
        weight = self.chart.lattice.lexical.get((symbol, node.start))
        return [] if weight is None else [(weight, (self.leaves[node.start],))]

    def by_rules(self, node: Node, scores: Scores | None = None) -> Sequence[Alternative[Node]]:
        """Return the alternatives whose daughters have `scores`. By default that is all of them."""
        symbol = self._symbol(node)
        if scores is None:
            scores = self._best
        found, count = self._recover(symbol, node, scores, _MANY, ranked=False)
        if count > _MANY:
            found, _ = self._recover(symbol, node, scores, count, ranked=False)
        phrasal = [
            (weight, self._daughters(node, left, right, split)) for _, weight, left, right, split in found
        ]
        return self._lexical(symbol, node) + phrasal

    def ranked(self, node: Node) -> Iterator[Ranked]:
        if not self._is_known_to_have_maximum:
            check_cycles(self.chart, self._weights, self.grammar.viterbi)
            self._is_known_to_have_maximum = True
        if self._is_built_by_rules(node):
            symbol = self._symbol(node)
            if node.end != node.start + 1:
                return self._ranked_phrasal(symbol, node)
            found = self._lexical(symbol, node)
            first_rule = self.grammar.expansions.first
            if first_rule.item(symbol) < first_rule.item(symbol + 1):  # most tags have no phrasal rule
                found += self._ranked_phrasal(symbol, node)
        elif node.label:  # a word or a given tag, whose one alternative has its weight for a score
            found = list(self.alternatives(node))
        else:
            found = []
            for goal in self.goals:
                best_score, _ = next(self.ranked(goal))
                found.append((best_score, (goal,)))
        if len(found) > 1:
            found.sort(key=_SCORE_OF_RANKED, reverse=True)
        return iter(found)

    def _ranked_phrasal(self, symbol: int, node: Node) -> Iterator[Ranked]:
        """Few alternatives are ever wanted, so recover a few, then more, and only then all."""
        given = 0
        for most in (_FEW, _MANY):
            found, count = self._recover(symbol, node, self._best, most, ranked=True)
            for score, _, left, right, split in found[given:]:
                yield score, self._daughters(node, left, right, split)
            if count <= most:
                return
            given = most
        # The kernel ranks by insertion, which would take quadratic time for all of them.
        found, _ = self._recover(symbol, node, self._best, count, ranked=False)
        found.sort(key=itemgetter(FOUND_SCORE), reverse=True)
        for score, _, left, right, split in found[given:]:
            yield score, self._daughters(node, left, right, split)

    def k_best(self, k: int, weighted: bool) -> list[Tree]:
        if k == 1 and weighted and (best := self._best_tree()):
            return [best]
        return super().k_best(k, weighted)

    def _best_tree(self) -> Tree | None:
        """Return the first of `trees` by a shortcut, or None where that fails. See passes/best_tree.py."""
        grammar = self.grammar
        if len(grammar.start) > 1 or grammar.empties.size or grammar.viterbi.diverges:
            return None
        if any(token.tag is not None for token in self.tokens):
            return None
        return best_tree(self.chart, self._best)

    # The forest as a whole, and parts of it.

    @property
    def _least_size(self) -> int:
        """A low estimate of how many alternatives the forest has."""
        return self.chart.operations // _WORK_PER_ALTERNATIVE

    @cached_property
    def useful(self) -> np.ndarray:
        """For each place, whether its node takes part in a complete parse."""
        chart = self.chart
        around = chart.outside(MaxPlus(), self._weights.logs(self.grammar.viterbi), self._best, 0.0)
        useful: np.ndarray = self._best[: chart.size] + around[: chart.size] > -math.inf
        return useful

    @cached_property
    def whole(self) -> Hypergraph[Node]:
        check_forest_size(self._least_size, self.max_memory)  # fail early if hopeless
        return Hypergraph([self.root], self.alternatives, self.max_memory)

    def is_known_to_exceed(self, alternatives: int) -> bool:
        """Count alternatives without making them. The widest nodes have the most, so they come first."""
        if self._least_size <= alternatives:
            return False
        symbols, starts, ends = self.chart.locate(np.flatnonzero(self.useful))
        counted: set[Node] = set()  # In a narrowed forest, two places can stand for one node.
        total = 0
        order = np.argsort(starts - ends)
        for at in order[~self.grammar.names.are_hooks(symbols[order])]:
            node = self.node(symbols.item(at), starts.item(at), ends.item(at))
            if node not in counted and self._is_built_by_rules(node):
                counted.add(node)
                _, count = self._recover(self._symbol(node), node, self._best, _FEW, ranked=False)
                total += count
                if total > alternatives:
                    return True
        return False

    def alternatives_among(self, nodes: Collection[Node]) -> dict[Node, Sequence[Alternative[Node]]]:
        scores = self._scores_of_only(nodes)
        found: dict[Node, Sequence[Alternative[Node]]] = {}
        size = 0
        for node in nodes:
            if self._is_built_by_rules(node):
                found[node] = self.by_rules(node, scores)
            else:
                found[node] = [
                    (weight, daughters)
                    for weight, daughters in self.alternatives(node)
                    if all(daughter in nodes for daughter in daughters)
                ]
            size += len(found[node])
            check_forest_size(size, self.max_memory)
        return found

    def _scores_of_only(self, nodes: Collection[Node]) -> Scores:
        """Return scores by which only these nodes exist, and the words that longer rules name."""
        scores = np.full(self.chart.size, -math.inf)
        scores[[self._place(node) for node in nodes]] = 0
        for position, token in enumerate(self.tokens):
            if token.word:
                place = self.chart.place(self.grammar.number[token.word], position, position + 1)
                scores[place] = self._best[place]
        scores[NOWHERE] = -math.inf
        return scores
