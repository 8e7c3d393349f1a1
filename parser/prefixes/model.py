"""A weighted grammar made ready for prefix probabilities (Jelinek and Lafferty 1991).

It is rescaled so that each category's trees sum to 1 (Chi 1999): then all that follows a prefix sums to 1
too, and can be ignored. Empty daughters become unary links (Nowak and Cotterell 2023).
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from chartwood.base.errors import CycleError, InputError
from chartwood.base.limits import check_memory, check_work
from chartwood.parser.grammar.binarisation import binarise
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.index import deriving
from chartwood.parser.grammar.rules import Symbol, Word, is_lexical, weight_of
from chartwood.parser.grammar.tools.partition import partition
from chartwood.parser.grammar.tools.structure import useful_rules
from chartwood.parser.prefixes.closures import Reals, closure_of
from chartwood.parser.prefixes.columns import Binary, Cells, fill_column, predict


class Column(NamedTuple):
    """After some words, given all before: the probability of the last, of the end, and of each symbol."""

    word: float
    end: float
    wanted: Reals


class PrefixModel:
    def __init__(self, grammar: CFG) -> None:
        rules = useful_rules(grammar.index.rules, grammar.start)
        if not rules:
            raise InputError(f"{grammar.name}: the grammar derives no sentence: chartwood check shows why")
        totals = partition(rules)
        if totals is None or not all(totals.values()):
            raise CycleError(
                f"the weights of the sentences of {grammar.name} have no finite sum, so no prefix has a "
                "probability: --normalize rescales each category's"
            )
        self.total = sum(totals.get(symbol, 0) for symbol in grammar.start)
        phrasal = [
            rule._replace(
                weight=weight_of(rule)
                * math.prod(totals[s] for s in rule.rhs if isinstance(s, str))
                / totals[rule.lhs]
            )
            for rule in rules
            if not is_lexical(rule)
        ]
        names = (f"<{number}>" for number in range(1 << 62))
        phrasal, _ = binarise(phrasal, totals, lambda _: next(names))
        symbols: list[Symbol] = [*totals, *(s for rule in phrasal for s in (rule.lhs, *rule.rhs))]
        number = self.number = {symbol: at for at, symbol in enumerate(dict.fromkeys(symbols))}
        # What a lexical rule's weight is to be multiplied by.
        self.scale = np.array([1 / totals.get(s, 1) if isinstance(s, str) else 1 for s in number])
        nullable = deriving(phrasal, words=False)
        empty = (
            partition([rule for rule in phrasal if nullable.issuperset(rule.rhs)]) if nullable else {}
        ) or {}
        binary, unary, corners = [], [], []
        for lhs, rhs, weight, _ in phrasal:
            mother, below, weight = number[lhs], [number[symbol] for symbol in rhs], weight or 0
            if len(rhs) == 2:
                binary.append((below[0], mother, below[1], weight))
                gaps = [0 if isinstance(symbol, Word) else empty.get(symbol, 0) for symbol in rhs]
                unary += [(mother, below[1 - side], weight * gaps[side]) for side in (0, 1) if gaps[side]]
                corners += [(mother, below[1], weight * gaps[0])] * bool(gaps[0])
            elif rhs:
                unary.append((mother, below[0], weight))
            corners += [(mother, first, weight) for first in below[:1]]
        table = np.array(sorted(binary), np.float64).reshape(-1, 4)
        lefts, mothers, rights = table[:, :3].T.astype(np.int64, order="C")
        self._rules = Binary(
            np.searchsorted(lefts, np.arange(len(number) + 1)), mothers, rights, table[:, 3].copy()
        )
        self._unary, self._corners = closure_of(unary, upwards=True), closure_of(corners, upwards=False)
        self._start = np.zeros(len(number))
        self._empty = 0.0
        for symbol in filter(totals.__contains__, grammar.start):
            self._start[number[symbol]] = totals[symbol] / self.total
            self._empty += empty.get(symbol, 0) * totals[symbol] / self.total

    def columns(self, words: Sequence[Reals], max_memory: float, max_work: float) -> Iterator[Column]:
        """One at first, and one after each possible word. A word is each symbol's weight for it."""
        shape = len(words) * (len(words) + 1) // 2, len(self.number)
        check_memory(16 * shape[0] * shape[1], max_memory, "the chart of the prefixes")
        cells = Cells(np.zeros(shape), np.empty(shape, np.int64), np.zeros(shape[0], np.int64))
        wanted, work = np.zeros((len(words) + 1, shape[1])), 0
        wanted[0] = self._start
        predict(self._corners, wanted[0])
        yield Column(1.0, self._empty, wanted[0])
        for end, weights in enumerate(words, 1):
            chance, first = float(wanted[end - 1] @ (weights * self.scale)), end * (end - 1) // 2
            if not chance > 0:
                return
            cells.inside[first + end - 1] = weights * self.scale / chance
            work += fill_column(self._rules, self._unary, cells, wanted, end) + end * end
            check_work(work, max_work, "summing over the prefixes")
            predict(self._corners, wanted[end])
            yield Column(chance, float(self._start @ cells.inside[first]), wanted[end])
