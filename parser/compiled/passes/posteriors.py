"""The posteriors of a compiled chart, by label and span."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.layout import Integers, Scores
from chartwood.parser.compiled.passes.sums import Sums
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.grammar.tokens import Token


class Posteriors(Mapping[Span, float]):
    """The scores are all there from the start. There can be millions, so keys are made on demand."""

    def __init__(
        self, chart: ScoreChart, sums: Sums, tokens: Sequence[Token], useful: Callable[[], np.ndarray]
    ) -> None:
        self._chart, self._sums, self._useful = chart, sums, useful
        self._outside = sums.outside
        self._labelled = dict(chart.grammar.names.labelled)
        for token in tokens:
            if token.tag is not None and token.word:  # a word of the grammar that trees show as a tag
                symbols = [*self._labelled.get(token.tag, ()), chart.grammar.number[token.word]]
                self._labelled[token.tag] = list(dict.fromkeys(symbols))

    def __getitem__(self, span: Span) -> float:
        if not (isinstance(span, tuple) and len(span) == 3 and 0 <= span[1] <= span[2] <= self._chart.length):
            raise KeyError(span)
        places = [self._chart.place(symbol, *span[1:]) for symbol in self._labelled.get(span[0], ())]
        total = float(self._sums.posteriors(places).sum())
        if not (total > 0 or self._useful()[places].any()):
            raise KeyError(span)
        return total

    def __iter__(self) -> Iterator[Span]:
        return (span for span, _ in self.descending())

    def __len__(self) -> int:
        return len(self._table[1])

    def descending(self) -> Iterator[tuple[Span, float]]:
        labels, (spans, totals) = list(self._labelled), self._table
        order = np.argsort(-totals, kind="stable")
        for part in (order[at : at + 1024] for at in range(0, len(order), 1024)):
            for (label, start, end), total in zip(spans[part].tolist(), totals[part].tolist(), strict=True):
                yield Span(labels[label], start, end), total

    @cached_property
    def _table(self) -> tuple[Integers, Scores]:
        """For every constituent, its (label's number, start, end) and its posterior."""
        chart = self._chart
        label_of = np.full(chart.grammar.names.size, -1)
        for number, labelled in enumerate(self._labelled.values()):
            label_of[labelled] = number
        places = np.flatnonzero(self._useful())
        symbols, starts, ends = chart.locate(places)
        shown = label_of[symbols] >= 0
        shape = len(self._labelled), chart.length + 1, chart.length + 1
        flat = np.ravel_multi_index((label_of[symbols][shown], starts[shown], ends[shown]), shape)
        keys, which = np.unique(flat, return_inverse=True)
        totals = np.bincount(which, self._sums.posteriors(places[shown])).astype(np.float64)
        return np.stack(np.unravel_index(keys, shape), axis=1), totals
