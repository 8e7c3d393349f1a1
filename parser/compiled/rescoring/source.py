"""A rescored forest that answers from the compiled engine's arrays, without being written out.

It has the places of the forest that it was made from, and one more array: each node's *gain*, which is added
to the log weight of each of the node's alternatives. forest/source.py says what each public method returns.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from operator import itemgetter

import numpy as np

from chartwood.forest.nodes import Alternative, Node
from chartwood.forest.passes.cycles import no_finite_sum, no_maximum
from chartwood.forest.passes.kbest import Ranked
from chartwood.forest.rescoring import Score, with_scores, written_out_with_scores
from chartwood.forest.source import Source, categories
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.layout import Scores
from chartwood.parser.compiled.kernels.semirings import MaxPlus
from chartwood.parser.compiled.passes.entropy import entropy_by_counts
from chartwood.parser.compiled.passes.rule_counts import rule_counts
from chartwood.parser.compiled.rescoring.arithmetic import INSIDE_VECTORS, VITERBI_VECTORS, Counting, Weighing
from chartwood.parser.compiled.rescoring.chart import RescoredChart
from chartwood.parser.compiled.rescoring.gains import Gains, add_scores, as_score
from chartwood.parser.compiled.score_source import NarrowedSource, ScoreSource
from chartwood.parser.compiled.viterbi_source import goals_of
from chartwood.parser.grammar.rules import Rule

_ROUNDING = 1e-6  # bits; an entropy below this may be 0 but for rounding


def compiled_with_scores(source: ScoreSource, score: Score) -> Source | None:
    """Do what `with_scores` does, for a forest of the compiled engine."""
    if source.grammar.empties.size:  # an empty constituent has one weight at all positions of a chart
        return written_out_with_scores(source, score)
    if isinstance(source, RescoredSource):
        base = source.base
        gains = Gains(source.gains.by_place.copy(), source.gains.tags.copy())
    else:
        base = source
        gains = Gains(np.where(base.useful, 0.0, -math.inf), np.zeros(len(base.tokens)))

    nodes_before = np.count_nonzero(gains.by_place > -math.inf)
    add_scores(base.chart, gains, score)
    if (gains.tags == -math.inf).any():  # a given tag is in every tree
        return None
    chart = RescoredChart(base.chart, gains, Weighing())
    logs = base.weight_cache.logs(chart.grammar.viterbi)
    best = chart.keep(chart.fill(MaxPlus(), logs, chart.lattice.word_weights))
    goals = goals_of(chart, best)
    if not goals:
        return None
    if np.count_nonzero(gains.by_place > -math.inf) < nodes_before:
        # With the constituents that were ruled out go all the nodes that needed them.
        around = chart.outside(MaxPlus(), logs, best, 0.0)
        gains.by_place[around[: chart.size] == -math.inf] = -math.inf
    kind = _NarrowedRescoredSource if isinstance(base, NarrowedSource) else RescoredSource
    return kind(base, chart, best, goals)


class RescoredSource(ScoreSource):
    """The forest `base`, with the gains that its `chart` has. Those of several rescorings are added up."""

    chart: RescoredChart

    def __init__(self, base: ScoreSource, chart: RescoredChart, best: Scores, goals: Sequence[int]) -> None:
        super().__init__(chart, base.weight_cache, best, goals)
        self.root = base.root  # one that joins several start symbols stays, even if only one of them is left
        self.base = base
        self.gains = chart.gains
        self._goal_symbols = goals
        # The grammar's own weights no longer tell whether a cycle diverges. `ranked` makes its own check.
        self._is_known_to_have_maximum = True

    # Alternatives and trees.

    def _best_tree(self) -> None:
        """The shortcut knows nothing of gains."""

    @cached_property
    def useful(self) -> np.ndarray:
        return self.gains.by_place > -math.inf

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if self.is_tag(node):
            return _plus(super().alternatives(node), self.gains.tags.item(node.start))
        return super().alternatives(node)

    def by_rules(self, node: Node, scores: Scores | None = None) -> Sequence[Alternative[Node]]:
        return _plus(super().by_rules(node, scores), self.gains.by_place.item(self._place(node)))

    def ranked(self, node: Node) -> Iterator[Ranked]:
        if self._gaining_cycle:
            raise no_maximum(self._gaining_cycle)
        if not self._is_built_by_rules(node):
            return super().ranked(node)
        if self.is_tag(self.leaves[node.start]) and node.end == node.start + 1:
            return self._ranked_over_tag(node)
        gain = self.gains.by_place.item(self._place(node))
        return ((score + gain, daughters) for score, daughters in super().ranked(node))

    def _ranked_over_tag(self, node: Node) -> Iterator[Ranked]:
        """Here a lexical rule's weight is not its whole score, since the tag below it has a gain."""
        scored = []
        for weight, (daughter,) in self.by_rules(node):
            if self.is_tag(daughter):
                below = self.gains.tags.item(node.start)
            else:
                below = self._best.item(self._place(daughter))
            scored.append((weight + below, (daughter,)))
        return iter(sorted(scored, key=itemgetter(0), reverse=True))

    @cached_property
    def _gaining_cycle(self) -> list[str]:
        """The categories on a cycle that makes a tree better with each turn, if there is one."""
        return self._categories(self.chart.diverging_cycle(VITERBI_VECTORS))

    def _categories(self, symbols: Sequence[int]) -> list[str]:
        return categories(self.node(symbol, 0, self.chart.length) for symbol in symbols)

    # Counts of trees.

    @cached_property
    def _counter(self) -> ScoreSource:
        """A forest with the same trees, whose chart counts each gain but -inf as a factor of 1."""
        chart = RescoredChart(self.base.chart, self.gains, Counting())
        return ScoreSource(chart, self._weights, self._best, self._goal_symbols)

    def count(self) -> float:
        return self._counter.count()

    def counts(self, nodes: Collection[Node]) -> dict[Node, tuple[float, float]]:
        return self._counter.counts(nodes)

    # Sums over trees.

    def _check_sums_are_finite(self) -> None:
        if cycle := self.chart.diverging_cycle(INSIDE_VECTORS):
            raise no_finite_sum(self._categories(cycle))

    def inside(self, node: Node) -> float:
        return self.gains.tags.item(node.start) if self.is_tag(node) else super().inside(node)

    # Expected counts of rules. Each use of a rule also has its mother's gain.

    def phrasal_counts(self) -> Scores:
        outside = self.chart.times_gains(self.sums.ring, self.sums.outside)
        return rule_counts(self.chart, self.sums, outside)

    def lexical_counts(self) -> Iterator[tuple[Rule, int, float]]:
        total = self.inside(self.root)
        for at, token in enumerate(self.tokens):
            for rule in token.rules:
                symbol = self.grammar.number[rule.lhs]
                place = self.chart.place(symbol, at, at + 1)
                gain = self.gains.by_place.item(place) + self.gains.tags.item(at)
                weight = self.chart.lattice.lexical[symbol, at] + gain
                if count := math.exp(self.sums.log_outside(place, at, at + 1) + weight - total):
                    yield rule, at, count

    def entropy(self) -> float:
        entropy = entropy_by_counts(self.inside(self.root) - self._expected_gain(), self._counted_rules())
        return 0.0 if entropy < _ROUNDING and self.count() == 1 else entropy

    def _expected_gain(self) -> float:
        """Return the mean of what the gains add to a tree's log weight."""
        expected = float(self.gains.tags.sum())
        for band in self.chart.bands:
            places = band.places
            gains = np.where(self.useful[places], self.gains.by_place[places], 0.0)
            expected += float(self.sums.posteriors(places) @ gains)
        return expected

    # Required and forbidden constituents.

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        """Narrow the forest that has no gains, and then give the same gains to what is left."""
        part = self.base.narrowed(require, forbid)
        return None if part is None else with_scores(part, as_score(self.chart, self.gains))


class _NarrowedRescoredSource(RescoredSource, NarrowedSource):
    """A rescored forest whose base is a narrowed one."""

    def entropy(self) -> float:
        return Source.entropy(self)  # a narrowed grammar cannot count its rules on arrays


def _plus(alternatives: Sequence[Alternative[Node]], gain: float) -> list[Alternative[Node]]:
    return [(weight + gain, daughters) for weight, daughters in alternatives]
