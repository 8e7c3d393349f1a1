"""The compiled chart of one sentence: its memory, its limits, and passes over it in any semiring."""

import weakref
from collections.abc import Sequence

import numpy as np

from chartwood.forest.limits import MIB, check_memory, over_limit
from chartwood.forest.nodes import log_weight
from chartwood.parser.compiled import filters, kernels
from chartwood.parser.compiled.lanes import LANES, Ring
from chartwood.parser.compiled.layout import Plan, Rows, Scores, Weights
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.grammar.rules import weight_of
from chartwood.parser.sentence import Token

# Viterbi, inside and outside scores can all be alive while a fourth array is filled.
_ARRAYS = 4
# Fresh memory costs a page fault for every 512 scores, so arrays go from sentence to sentence.
_spare: list[Scores] = []
_SPARE_BYTES = 64 * MIB


def _take(size: int) -> Scores:
    """At least `size` scores, aligned for whole vectors."""
    try:
        array = _spare.pop()
        if len(array) >= size:
            return array
    except IndexError:
        pass
    array = np.empty(size + size // 2 + LANES)
    return array[-array.ctypes.data % 64 // 8 :]


def _give_back(arrays: list[Scores]) -> None:
    _spare.extend(array for array in arrays if array.nbytes <= _SPARE_BYTES)
    del _spare[:-_ARRAYS]


class Chart:
    """The first call of `fill` finds the rows. Later ones, and `outside`, keep to them."""

    def __init__(
        self, grammar: CompiledGrammar, tokens: Sequence[Token], max_memory: float, max_work: float
    ) -> None:
        self.grammar = grammar
        self.length = len(tokens)
        self.max_memory, self.max_work = max_memory, max_work
        self.work = 0
        # The weight of each lexical edge, by symbol and position.
        self.lexical: dict[tuple[int, int], float] = {}
        for position, token in enumerate(tokens):
            for rule in token.rules:
                self.lexical[grammar.number[rule.lhs], position] = log_weight(weight_of(rule))
            if token.word:
                self.lexical[grammar.number[token.word], position] = 0.0
        self.words = np.array(list(self.lexical), np.int64).reshape(-1, 2)
        self.word_weights = np.array(list(self.lexical.values()), np.float64)
        self.plan = self._plan()
        shape = len(grammar.symbols), self.length + 1
        self._fixed = 12 * shape[0] * shape[1]
        self._check_memory(0)
        self.rows = Rows(
            np.zeros(shape, np.uint32),
            np.zeros(shape, np.int64),
            np.zeros(shape[0], np.int64),
            np.zeros(shape[0], np.int64),
            np.array([LANES], np.int64),
            np.empty((shape[1], 2), np.int64),
        )
        self._filled = False
        self._kept: list[Scores] = []
        weakref.finalize(self, _give_back, self._kept)

    def _plan(self) -> Plan:
        network = self.grammar.network
        can_start, can_end, may_start, may_end = np.zeros((4, len(self.grammar.symbols)), np.int64)
        symbols, positions = self.words.T
        np.bitwise_or.at(can_start, symbols, 1 << positions % 64)
        np.bitwise_or.at(can_end, symbols, 1 << (positions + 1) % 64)
        filters.spread_up(network, can_start, can_end)
        may_start[self.grammar.start] = 1
        may_end[self.grammar.start] = np.int64(1) << self.length % 64
        pairs = np.empty((len(network.left) + 1, 5), np.int64)
        rules = np.empty((len(network.mother), 2), np.uint32)
        plan = Plan(may_start, may_end, pairs, rules, np.empty(len(network.target), np.uint32))
        filters.spread_down(network, can_start, can_end, plan, np.empty(len(network.mother), np.uint32))
        pair_count, rule_count, step_count = filters.select(network, plan)
        return Plan(may_start, may_end, pairs[: pair_count + 1], rules[:rule_count], plan.steps[:step_count])

    def fill(self, ring: Ring, weights: Weights, word_weights: Scores) -> Scores:
        """The inside pass. Python takes over between widths, so that Ctrl-C and the limits are heard."""
        rows, first = self.rows, not self._filled
        symbols = int(np.count_nonzero(self.plan.may_start))
        seeded = len(self.grammar.empties.alternatives) + min(len(self.words), len(self.grammar.symbols))
        scores = self._with_room(_take(0), seeded, 0) if first else self._blank(ring)
        scores[:LANES] = ring.zero
        kernels.seed(ring, weights, rows, scores, self.words, word_weights)
        for width in range(1, self.length + 1):
            if first:
                scores = self._with_room(scores, symbols, width)
            work = kernels.inside_width(ring, self.grammar.network, weights, self.plan, rows, scores, width)
            if first:
                self.work += work
                # Refuse early what would pass the limit even if wider spans cost no more than these.
                self.check_work(self.work + work * (self.length - width) // 2, "parsing the sentence")
        self._filled = True
        scores[rows.used[0] : rows.used[0] + LANES] = ring.zero  # the last row's vectors overhang
        return scores

    def outside(self, ring: Ring, weights: Weights, inside: Scores, one: float) -> Scores:
        outside = self._blank(ring)
        outside[[at for symbol in self.grammar.start if (at := self.place(symbol, 0, self.length))]] = one
        for width in range(self.length, -1, -1):
            kernels.outside_width(
                ring, self.grammar.network, weights, self.plan, self.rows, inside, outside, width
            )
        return outside

    def place(self, symbol: int, start: int, end: int) -> int:
        """Where a node's score is. Place 0 stands for all nodes without a row, and holds the ring's zero."""
        offset: int = self.rows.offset.item(symbol, end - start)
        return offset and offset + start

    @property
    def size(self) -> int:
        return int(self.rows.used[0])

    def keep(self, scores: Scores) -> Scores:
        """Mark an array as in use for as long as this chart is, and as spare afterwards."""
        self._kept.append(scores)
        return scores

    def check_work(self, work: float, what: str) -> None:
        if work > self.max_work * 1e6:
            raise over_limit(
                f"{what} takes too much work", f"{self.max_work:,} million combinations", "max_work"
            )

    def _check_memory(self, scores: int) -> None:
        check_memory(self._fixed + _ARRAYS * 8 * scores, self.max_memory, "the chart")
        check_memory(8 * scores, 8 * 2**32 / MIB - 1024, "the chart")  # offsets have 32 bits

    def _with_room(self, scores: Scores, new_rows: int, width: int) -> Scores:
        self._check_memory(self.size)
        needed = self.size + new_rows * (self.length - width + LANES) + LANES
        if needed <= len(scores):
            return scores
        self._check_memory((needed - self.size) // _ARRAYS)
        larger = _take(needed)
        used = min(self.size, len(scores))
        larger[:used] = scores[:used]
        return larger

    def _blank(self, ring: Ring) -> Scores:
        scores = _take(self.size + LANES)
        scores[: self.size + LANES] = ring.zero
        return scores
