"""A forest that answers from the compiled engine's arrays of scores, without ever being written out.

The chart holds a Viterbi score for each node, at the node's *place*, and no back-pointers. A node's
alternatives are *recovered* from those scores when they are asked for. Each sum or count over the forest is
one more pass of the kernels. forest/source.py says what each public method here has to return.

Three kinds of node have no place, and are in every tree: the words, the tags that were given with them, and
the root without a label that joins several start symbols.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from operator import itemgetter
from typing import Self

import numpy as np

from chartwood.base.memory import collection_paused
from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.passes.expectations import ExpectedCounts, Production
from chartwood.forest.passes.hypergraph import Hypergraph, check_forest_size
from chartwood.forest.passes.kbest import Ranked
from chartwood.forest.passes.semirings import COUNTING, log_sum
from chartwood.forest.sentence_source import SentenceSource
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.layout import NO_SYMBOL, NOWHERE, Scores
from chartwood.parser.compiled.kernels.recovery import FOUND_COLUMNS, FOUND_SCORE, recover
from chartwood.parser.compiled.kernels.semirings import MaxPlus
from chartwood.parser.compiled.passes.best_tree import best_tree
from chartwood.parser.compiled.passes.divergence import check_cycles
from chartwood.parser.compiled.passes.entropy import entropy_by_counts
from chartwood.parser.compiled.passes.narrowed_chart import NarrowedChart
from chartwood.parser.compiled.passes.narrowed_grammar import NarrowedGrammar
from chartwood.parser.compiled.passes.posteriors import Posteriors
from chartwood.parser.compiled.passes.rule_counts import rule_counts
from chartwood.parser.compiled.passes.sums import Sums
from chartwood.parser.compiled.passes.tree_counts import exact_counts
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.weight_cache import WeightCache
from chartwood.parser.grammar.rules import Rule, Word
from chartwood.parser.grammar.tokens import words_and_leaves

# How many alternatives of a node to make room for, before it is known how many it has.
_FEW = 4
_MANY = 64
_WORK_PER_ALTERNATIVE = 32  # a generous guess at the inside pass's operations for each one in the forest
_FEW_TO_WRITE_OUT = 10_000  # alternatives
_LOW_THRESHOLD = 1e-6  # below such a posterior, the likely nodes may be too many for the memory limit
_SCORE_OF_RANKED = itemgetter(0)


def goals_of(chart: ScoreChart, best: Scores) -> list[int]:
    """Return the start symbols that cover the sentence, given the Viterbi scores."""
    starts = zip(chart.grammar.start, chart.goal_places(), strict=True)
    return [symbol for symbol, place in starts if best[place] > -math.inf]


class ScoreSource(SentenceSource):
    """The forest of one sentence. `filled` makes one from a chart."""

    def __init__(self, chart: ScoreChart, weights: WeightCache, best: Scores, goals: Sequence[int]) -> None:
        """`best` has the Viterbi scores, and `goals` are the start symbols that cover the sentence."""
        self.chart = chart
        self.grammar = chart.grammar
        self.tokens = chart.lattice.tokens
        self._weights = weights
        self._best = best
        self._count: float | None = None
        self._is_known_to_have_maximum = False  # it has none if a cycle makes a tree better with each turn
        words, self.leaves = words_and_leaves(self.tokens)
        roots = [self.node(symbol, 0, chart.length) for symbol in goals]
        super().__init__(roots, words, self.leaves, chart.limits.max_memory)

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

    @cached_property
    def whole(self) -> Hypergraph[Node]:
        check_forest_size(self.chart.work // _WORK_PER_ALTERNATIVE, self.max_memory)  # fail early if hopeless
        return Hypergraph([self.root], self.alternatives, self.max_memory)

    def is_known_to_exceed(self, alternatives: int) -> bool:
        """Count alternatives without making them. The widest nodes have the most, so they come first."""
        if self.chart.work // _WORK_PER_ALTERNATIVE <= alternatives:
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

    @cached_property
    def useful(self) -> np.ndarray:
        """For each place, whether its node takes part in a complete parse."""
        chart = self.chart
        around = chart.outside(MaxPlus(), self._weights.logs(self.grammar.viterbi), self._best, 0.0)
        useful: np.ndarray = self._best[: chart.size] + around[: chart.size] > -math.inf
        return useful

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
            production = Production(rule.lhs, (Word(self.words[position]),))
            counts[production] = counts.get(production, 0) + count
        return counts

    def entropy(self) -> float:
        # The general pass gives a lone tree exactly 0, and knows when empty rules make the entropy infinite.
        is_small = self.chart.work // _WORK_PER_ALTERNATIVE < _FEW_TO_WRITE_OUT
        if is_small or self.grammar.empties.cyclic or isinstance(self.grammar, NarrowedGrammar):
            return super().entropy()
        phrasal = zip(self.grammar.index.phrasal, self.phrasal_counts().tolist(), strict=True)
        lexical = [(rule, count) for rule, _, count in self.lexical_counts()]
        return entropy_by_counts(self.inside(self.root), [*phrasal, *lexical])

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
