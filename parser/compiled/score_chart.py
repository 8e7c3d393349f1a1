"""The compiled chart of one sentence: which rows it has, and the inside and outside passes over them.

A *row* holds the scores of one symbol and one width, for every start position. The chart knows only where
the rows lie. Each pass returns its own flat array of scores in that layout, and an index into such an array
is a *place*. A *slot* is a symbol's number in this chart. kernels/layout.py describes all the arrays.
"""

import weakref
from typing import NamedTuple

import numpy as np

from chartwood.base.limits import MIB, check_memory, check_work
from chartwood.parser.compiled.kernels import filters
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.layout import (
    LANES,
    PAIR_COLUMNS,
    RULE_COLUMNS,
    Integers,
    Masks,
    Plan,
    Rows,
    Scores,
    Weights,
    Work,
)
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.kernels.tasks import BATCH, SPLIT_FIELDS, TASK_FIELDS
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.pool import ARRAYS, SCORE_BYTES, aligned, give_back, take

NOWHERE = 0  # the place of every node that has no row; it holds the semiring's zero

_BYTES_PER_POSSIBLE_ROW = 4 + 8 + 8  # its offset, its mask of starts, and its share of the scratch table
_ADDRESSABLE_MIB = SCORE_BYTES * 2**32 / MIB - 1024  # offsets have 32 bits; a margin is left for one width


class Limits(NamedTuple):
    max_memory: float  # in MiB
    max_work: float  # in millions of operations


class ScoreChart:
    """The layout of one sentence's scores, and the passes that compute scores in that layout.

    The first call of `fill` finds out which rows exist. Later ones, and `outside`, keep to those.

    Attributes:
        plan: The part of the grammar that this sentence can use.
        rows: Where each row lies.
        work: The number of operations that one inside pass takes, once that is known.
    """

    def __init__(self, lattice: Lattice, limits: Limits, masks: tuple[Masks, Masks] | None = None) -> None:
        """`masks` says where each symbol may start and end. By default the lattice's filters decide that."""
        self.lattice = lattice
        self.grammar = lattice.grammar
        self.length = lattice.length
        self.limits = limits
        self.work = 0
        may_start, may_end = masks or lattice.masks
        self.plan = self._plan(may_start, may_end)
        self._slots = len(self.plan.symbols) + 1  # the last is for the symbols that are ruled out
        widths = self.length + 1
        self._table_bytes = _BYTES_PER_POSSIBLE_ROW * self._slots * widths
        self._check_memory(scores=0)
        self.rows = Rows(
            offset=np.zeros((self._slots, widths), np.uint32),
            starts=np.zeros((self._slots, widths), np.int64),
            widths=np.zeros(self._slots, np.int64),
            mirrored=np.zeros(self._slots, np.int64),
            used=np.array([LANES], np.int64),  # a vector of zeros comes first
        )
        self._is_first_pass = True
        self._kept: list[Scores] = []
        weakref.finalize(self, give_back, self._kept)

    def _plan(self, may_start: Masks, may_end: Masks) -> Plan:
        """Keep the symbols that have somewhere to start and to end, and the rules and steps among them."""
        network = self.grammar.network
        is_kept = (may_start != 0) & (may_end != 0)
        is_kept[list(self.grammar.empties.alternatives)] = True  # the filters say nothing about empty spans
        symbols = np.flatnonzero(is_kept).astype(np.uint32)
        slot = np.where(is_kept, np.cumsum(is_kept) - 1, len(symbols)).astype(np.uint32)
        steps = np.flatnonzero(is_kept[network.target] & is_kept[network.source]).astype(np.uint32)
        plan = Plan(
            may_start,
            may_end,
            symbols,
            slot,
            pairs=np.empty((len(network.left) + 1, PAIR_COLUMNS), np.int64),
            rules=np.empty((len(network.mother), RULE_COLUMNS), np.uint32),
            steps=np.stack([slot[network.target[steps]], slot[network.source[steps]], steps], axis=1),
        )
        pairs, rules = filters.select(network, plan)
        return plan._replace(pairs=plan.pairs[: pairs + 1], rules=plan.rules[:rules])

    def fill(self, ring: Ring, weights: Weights, word_weights: Scores) -> Scores:
        """Run the inside pass in a semiring, given a weight for each of the lattice's lexical edges.

        The kernel returns now and then, so that Ctrl-C is heard and the limits are checked.
        """
        work = self.work_for(ring)
        scores = take(self.size + self.length + 2 * LANES)  # with room to write one empty row past the end
        scores[:LANES] = ring.zero
        width = 0
        while width <= self.length:
            scratch = self._scratch(work, width)
            if width == 0:
                scratch[:-1] = weights.empty[self.plan.symbols, None]
            elif width == 1:
                scratch[self.plan.slot[self.lattice.word_symbols], self.lattice.word_positions] = word_weights
                scratch[-1] = ring.zero  # the tags that are ruled out
            if self._is_first_pass:
                scores = self._with_room(scores, scratch.size)
            width, done, last_width_took = self._inside_from(ring, weights, work, scores, width)
            if self._is_first_pass:
                self.work += done
                self._check_memory(self.size)
                # Refuse early what would pass the limit even if a wider span cost no more than these did.
                still_to_do = last_width_took * (self.length - width) // 2
                self.check_work(self.work + still_to_do, "parsing the sentence")
        self._is_first_pass = False
        return scores

    def outside(self, ring: Ring, weights: Weights, inside: Scores, one: float) -> Scores:
        """Run the outside pass, given the inside scores. `one` is the semiring's, which the roots get."""
        work = self.work_for(ring)
        outside = take(self.size + LANES)
        outside[: self.size + LANES] = ring.zero
        outside[[place for place in self.goal_places() if place != NOWHERE]] = one
        for width in range(self.length, -1, -1):
            self._outside_at(ring, weights, work, inside, outside, width)
        return outside

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        """Fill some widths from this one on, and return what `inside_widths` does. Subclasses change this."""
        stop = self.length + 1 if width else 1  # before width 1, `fill` has to put in the words
        return inside_widths(
            ring, weights, self.plan, self.rows, work, scores, width, stop, self._is_first_pass
        )

    def _outside_at(
        self, ring: Ring, weights: Weights, work: Work, inside: Scores, outside: Scores, width: int
    ) -> None:
        gaps = self.grammar.network.gaps
        outside_width(ring, weights, self.plan, gaps, self.rows, work, inside, outside, width)

    def work_for(self, ring: Ring) -> Work:
        """Allocate the room that one pass works in."""
        scratch = aligned(self._slots * (self.length + LANES))
        scratch[:] = ring.zero
        entries = BATCH + self.length + 2  # a batch, and the one pair that overfills it
        return Work(
            scratch,
            pairs=np.empty(len(self.plan.pairs), np.uint32),
            splits=np.empty(SPLIT_FIELDS * entries, np.uint32),
            tasks=np.empty(TASK_FIELDS * entries, np.uint32),
        )

    def _scratch(self, work: Work, width: int) -> Scores:
        """View the room in which one width's rows are built as a table of slots by start positions."""
        stride = (self.length - width + LANES) // LANES * LANES
        return work.scratch[: self._slots * stride].reshape(self._slots, stride)

    def place(self, symbol: int, start: int, end: int) -> int:
        """Return where a node's score is, or NOWHERE."""
        offset: int = self.rows.offset.item(self.plan.slot.item(symbol), end - start)
        return offset + start if offset else NOWHERE

    def goal_places(self) -> list[int]:
        """Return the place of each start symbol over the whole sentence."""
        return [self.place(symbol, 0, self.length) for symbol in self.grammar.start]

    def locate(self, places: Integers) -> tuple[Integers, Integers, Integers]:
        """Undo `place`: return the symbol, the start and the end at each of these places."""
        by_width = self.rows.offset.T  # the rows lie in order of width and then of slot
        widths, slots = np.nonzero(by_width)
        offsets = by_width[widths, slots].astype(np.int64)
        row = np.searchsorted(offsets, places, side="right") - 1
        starts = places - offsets[row]
        return self.plan.symbols[slots[row]].astype(np.int64), starts, starts + widths[row]

    @property
    def size(self) -> int:
        """The number of places. An array of scores may be longer."""
        return int(self.rows.used[0])

    def keep(self, scores: Scores) -> Scores:
        """Note that an array is in use for as long as this chart is, and goes back to the pool afterwards."""
        self._kept.append(scores)
        return scores

    def check_work(self, work: float, what: str) -> None:
        check_work(work, self.limits.max_work, what)

    def _check_memory(self, scores: int) -> None:
        check_memory(self._table_bytes + ARRAYS * SCORE_BYTES * scores, self.limits.max_memory, "the chart")
        check_memory(SCORE_BYTES * scores, _ADDRESSABLE_MIB, "the chart")

    def _with_room(self, scores: Scores, per_width: int) -> Scores:
        """Return the scores, in a larger array if this one lacks room for two more widths."""
        needed = self.size + 2 * per_width
        if needed <= len(scores):
            return scores
        larger = take(needed)
        larger[: self.size + LANES] = scores[: self.size + LANES]
        return larger
