"""The compiled engine, and the forest that answers from its tables."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from chartwood.forest.hypergraph import Hypergraph, check_forest_size
from chartwood.forest.kbest import Ranked
from chartwood.forest.memory import collection_paused
from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.semirings import COUNTING, log_sum
from chartwood.forest.tree import Span
from chartwood.parser.compiled.chart import Chart
from chartwood.parser.compiled.lanes import MaxPlus
from chartwood.parser.compiled.layout import Integers, Scores
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.recovery import recover
from chartwood.parser.compiled.sums import Sums, Weighings, check_cycles, exact_counts, goal_places
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.sentence import Token
from chartwood.parser.sources import SentenceSource


class CompiledEngine:
    def __init__(self, index: GrammarIndex) -> None:
        with collection_paused():
            self.weighings = Weighings(CompiledGrammar(index))

    def parse(self, tokens: Sequence[Token], max_memory: float, max_work: float) -> TableSource | None:
        grammar = self.weighings.grammar
        chart = Chart(grammar, tokens, max_memory, max_work)
        best = chart.keep(chart.fill(MaxPlus(), self.weighings.logs(grammar.viterbi), chart.word_weights))
        goals = [s for s, at in zip(grammar.start, goal_places(chart), strict=True) if best[at] > -math.inf]
        return TableSource(chart, self.weighings, best, goals, tokens) if goals else None


class TableSource(SentenceSource):
    """Alternatives are recovered from the Viterbi scores on demand, and each sum is one more pass."""

    def __init__(
        self, chart: Chart, weighings: Weighings, best: Scores, goals: Sequence[int], tokens: Sequence[Token]
    ) -> None:
        self.chart, self.grammar, self.tokens = chart, chart.grammar, tokens
        self._weighings, self._best = weighings, best
        super().__init__([self.node(symbol, 0, len(tokens)) for symbol in goals], tokens, chart.max_memory)

    def node(self, symbol: int, start: int, end: int) -> Node:
        kind, label, variant = self.grammar.namings[symbol]
        if kind == WORD:
            return self.tokens[start].node(start)
        return tuple.__new__(Node, (kind, label, start, end, variant))  # twice as fast as Node(...)

    def _symbol(self, node: Node) -> int | None:
        """None for the nodes that have no score of their own: words, and a root over several goals."""
        if node.kind == WORD or not node.label:
            return None
        if self.is_tag(node):
            return self.grammar.number[self.tokens[node.start].word or ""]
        return self.grammar.named[node.kind, node.label, node.variant]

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
        return [] if weight is None else [(weight, (self.tokens[node.start].node(node.start),))]

    def by_rules(self, node: Node, scores: Scores | None = None) -> Sequence[Alternative[Node]]:
        symbol = self.grammar.named[node.kind, node.label, node.variant]
        scores = self._best if scores is None else scores
        found, count = self._recover(symbol, node, scores, 64, ranked=False)
        if count > len(found):
            found, _ = self._recover(symbol, node, scores, count, ranked=False)
        phrasal = [
            (weight, self._daughters(node, left, right, split)) for _, weight, left, right, split in found
        ]
        return self._lexical(symbol, node) + phrasal

    def ranked(self, node: Node) -> Iterator[Ranked]:
        symbol = self.grammar.named.get((node.kind, node.label, node.variant)) if node.kind != WORD else None
        if self._has_maximum and symbol is not None:
            if node.end != node.start + 1:
                return self._ranked_phrasal(symbol, node)
            found = self._lexical(symbol, node)
            if self.grammar.rules[symbol]:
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

    @cached_property
    def _has_maximum(self) -> bool:
        check_cycles(self.chart, self._weighings, self.grammar.viterbi)
        return True

    @cached_property
    def whole(self) -> Hypergraph[Node]:
        check_forest_size(self.chart.work // 32, self.max_memory)  # at once, if it is hopeless
        with collection_paused():
            return Hypergraph([self.root], self.alternatives, self.max_memory)

    @cached_property
    def _count(self) -> float:
        counts = exact_counts(self.chart, self._weighings, goal_places(self.chart), outside=False)
        return math.inf if math.inf in counts else sum(counts)

    def count(self) -> float:
        return self._count

    def counts(self, nodes: Collection[Node]) -> dict[Node, tuple[float, float]]:
        scored = [node for node in nodes if node.kind != WORD]
        counts = exact_counts(
            self.chart, self._weighings, [self._place(node) for node in scored], outside=True
        )
        found = dict(zip(scored, zip(counts, counts[len(scored) :], strict=False), strict=True))
        return {node: found.get(node) or (COUNTING.one, self._count) for node in nodes}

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
        scale += (self._best[goal_places(chart)].max() - scale.sum()) / max(chart.length, 1)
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

    @cached_property
    def _rows(self) -> tuple[Integers, Integers, Integers]:
        """The offset, symbol and width of each row, by offset."""
        table = self.chart.rows.offset.ravel()
        cells = np.flatnonzero(table)
        cells = cells[np.argsort(table[cells])]
        slots, widths = np.divmod(cells, self.chart.length + 1)
        return table[cells].astype(np.int64), self.chart.plan.symbols[slots].astype(np.int64), widths

    def _nodes_at(self, places: Integers) -> Iterator[Node]:
        offsets, symbols, widths = self._rows
        row = np.searchsorted(offsets, places, side="right") - 1
        starts = places - offsets[row]
        return map(self.node, symbols[row].tolist(), starts.tolist(), (starts + widths[row]).tolist())

    def likely(self, threshold: float) -> dict[Node, float]:
        posteriors = self.sums.posteriors(slice(None))
        # A posterior can round to 0, so with no threshold go by which nodes have a context.
        places = np.flatnonzero(posteriors >= threshold if threshold > 0 else self._useful)
        if threshold < 1e-6:
            check_forest_size(len(places), self.max_memory)
        found = dict(zip(self._nodes_at(places), posteriors[places].tolist(), strict=True))
        words = (Node(WORD, token.text, position, position + 1) for position, token in enumerate(self.tokens))
        return found | dict.fromkeys([*words, *([] if self.root.label else [self.root])], 1.0)

    @cached_property
    def _useful(self) -> np.ndarray:
        chart = self.chart
        around = chart.outside(MaxPlus(), self._weighings.logs(self.grammar.viterbi), self._best, 0.0)
        useful: np.ndarray = self._best[: chart.size] + around[: chart.size] > -math.inf
        return useful

    def alternatives_among(self, nodes: Collection[Node]) -> dict[Node, Sequence[Alternative[Node]]]:
        scores = np.full(self.chart.size, -math.inf)
        scores[[at for node in nodes if (at := self._place(node))]] = 0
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

    def constituents(self, start: int, end: int) -> list[Node]:
        offsets = self.chart.rows.offset[:, end - start].astype(np.int64)
        slots = np.flatnonzero(offsets)
        symbols = self.chart.plan.symbols[slots[self._useful[offsets[slots] + start]]]
        return [
            node for symbol in symbols.tolist() if (node := self.node(symbol, start, end)).kind == CONSTITUENT
        ]

    def posteriors(self) -> Mapping[Span, float]:
        return Posteriors(self)

    def span_posterior(self, span: Span) -> float | None:
        label, start, end = span
        if not 0 <= start <= end <= len(self.tokens):
            return None
        nodes = [self.node(symbol, start, end) for symbol in self.grammar.labelled.get(label, ())]
        if end == start + 1 and self.tokens[start].tag == label:
            nodes.append(self.tokens[start].node(start))
        places = [self._place(node) for node in nodes]
        total = float(self.sums.posteriors(places).sum())
        return total if total > 0 or self._useful[places].any() else None

    @cached_property
    def span_table(self) -> tuple[list[str], Integers, Scores]:
        """The labels, and for every constituent its (label, start, end) and its posterior."""
        labels = list(self.grammar.labelled)
        label_of = np.full(len(self.grammar.symbols), -1)
        for number, symbols in enumerate(self.grammar.labelled.values()):
            label_of[symbols] = number
        for token in self.tokens:
            if token.tag is not None and token.word:
                labels += [token.tag] * (token.tag not in labels)
                label_of[self.grammar.number[token.word]] = labels.index(token.tag)
        offsets, symbols_, widths = self._rows
        places = np.flatnonzero(self._useful)
        row = np.searchsorted(offsets, places, side="right") - 1
        shown = label_of[symbols_[row]] >= 0
        places, row = places[shown], row[shown]
        shape = len(labels), self.chart.length + 1, self.chart.length + 1
        starts = places - offsets[row]
        keys, which = np.unique(
            np.ravel_multi_index((label_of[symbols_[row]], starts, starts + widths[row]), shape),
            return_inverse=True,
        )
        totals = np.bincount(which, self.sums.posteriors(places)).astype(np.float64)
        return labels, np.stack(np.unravel_index(keys, shape), axis=1), totals

    def spans_by_posterior(self) -> Iterator[tuple[Span, float]]:
        labels, spans, totals = self.span_table
        order = np.argsort(-totals, kind="stable")
        for part in (order[at : at + 1024] for at in range(0, len(order), 1024)):
            for (label, start, end), total in zip(spans[part].tolist(), totals[part].tolist(), strict=True):
                yield Span(labels[label], start, end), total


class Posteriors(Mapping[Span, float]):
    """All posteriors are in the tables from the start. There can be millions, so keys are made on demand."""

    def __init__(self, source: TableSource) -> None:
        self._source = source
        self._outside = source.sums.outside

    def __getitem__(self, span: Span) -> float:
        found = self._source.span_posterior(span) if isinstance(span, tuple) and len(span) == 3 else None
        if found is None:
            raise KeyError(span)
        return found

    def __iter__(self) -> Iterator[Span]:
        return (span for span, _ in self._source.spans_by_posterior())

    def __len__(self) -> int:
        return len(self._source.span_table[2])
