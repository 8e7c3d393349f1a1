"""The posterior of each constituent of a compiled chart, as a mapping from its label and span.

Several symbols can be shown by one label, such as a trained grammar's NP^S and NP^VP, and their posteriors
add up. A *place* is the index of a symbol and span in the chart's arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.kernels.layout import Integers, Scores
from chartwood.parser.compiled.numbering import NOT_SHOWN
from chartwood.parser.compiled.passes.sums import Sums
from chartwood.parser.compiled.score_chart import ScoreChart

_BATCH = 1024  # This many keys are made at a time, since most callers want only the first few.


class Posteriors(Mapping[Span, float]):
    """Maps each constituent to its posterior. There can be millions, so keys are made only on demand."""

    def __init__(self, chart: ScoreChart, sums: Sums, useful: Callable[[], np.ndarray]) -> None:
        """`useful()` tells for each place whether it is in a parse, even if its posterior rounds to 0."""
        self._chart = chart
        self._sums = sums
        self._useful = useful
        _ = sums.outside  # the pass is run now, so that no look-up has to wait for it
        self._symbols_of = dict(chart.grammar.names.labelled)
        # A tag that was given with its word has no place, and is in every tree.
        self._given_tags = []
        for position, token in enumerate(chart.lattice.tokens):
            if token.tag is not None:
                self._given_tags.append(Span(token.tag, position, position + 1))
                self._symbols_of.setdefault(token.tag, [])

    def __getitem__(self, span: Span) -> float:
        if not isinstance(span, tuple) or len(span) != len(Span._fields):
            raise KeyError(span)
        label, start, end = span
        if not 0 <= start <= end <= self._chart.length:
            raise KeyError(span)
        places = [self._chart.place(symbol, start, end) for symbol in self._symbols_of.get(label, ())]
        posterior = float(self._sums.posteriors(places).sum())
        if span in self._given_tags:
            posterior += 1
        if posterior > 0 or self._useful()[places].any():
            return posterior
        raise KeyError(span)

    def __iter__(self) -> Iterator[Span]:
        return (span for span, _ in self.descending())

    def __len__(self) -> int:
        spans, _ = self._table
        return len(spans)

    def descending(self) -> Iterator[tuple[Span, float]]:
        """Yield the constituents with their posteriors, likeliest first."""
        labels = list(self._symbols_of)
        spans, posteriors = self._table
        order = np.argsort(-posteriors, kind="stable")
        for first in range(0, len(order), _BATCH):
            batch = order[first : first + _BATCH]
            rows = zip(spans[batch].tolist(), posteriors[batch].tolist(), strict=True)
            for (label, start, end), posterior in rows:
                yield Span(labels[label], start, end), posterior

    @cached_property
    def _table(self) -> tuple[Integers, Scores]:
        """For every constituent, a row of (label's number, start, end), and its posterior."""
        chart = self._chart
        places = np.flatnonzero(self._useful())
        symbols, starts, ends = chart.locate(places)
        labels = chart.grammar.names.label_numbers()[symbols]
        is_shown = labels != NOT_SHOWN

        # Make each (label, start, end) one number, and add up the places that share it.
        shape = len(self._symbols_of), chart.length + 1, chart.length + 1
        keys = np.ravel_multi_index((labels[is_shown], starts[is_shown], ends[is_shown]), shape)
        shares = self._sums.posteriors(places[is_shown])
        for tag, start, end in self._given_tags:
            key = np.ravel_multi_index((list(self._symbols_of).index(tag), start, end), shape)
            keys, shares = np.append(keys, key), np.append(shares, 1.0)
        distinct, which = np.unique(keys, return_inverse=True)
        posteriors = np.bincount(which, shares).astype(np.float64)
        return np.stack(np.unravel_index(distinct, shape), axis=1), posteriors
