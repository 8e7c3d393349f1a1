"""The compiled chart of one sentence: its rows, its limits, and passes over it in any semiring."""

import weakref

import numpy as np

from chartwood.base.limits import MIB, check_memory, check_work
from chartwood.parser.compiled.kernels import filters
from chartwood.parser.compiled.kernels.inside import inside_widths
from chartwood.parser.compiled.kernels.lanes import LANES, Ring
from chartwood.parser.compiled.kernels.layout import Integers, Masks, Plan, Rows, Scores, Weights, Work
from chartwood.parser.compiled.kernels.outside import outside_width
from chartwood.parser.compiled.kernels.tasks import BATCH
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.pool import ARRAYS, aligned, give_back, take


class ScoreChart:
    """The first call of `fill` finds the rows. Later ones, and `outside`, keep to them."""

    def __init__(
        self, lattice: Lattice, max_memory: float, max_work: float, masks: tuple[Masks, Masks] | None = None
    ) -> None:
        """`masks` may allow less than the filters do."""
        self.grammar, self.length, self.tokens = lattice.grammar, lattice.length, lattice.tokens
        self.lexical, self.words, self.word_weights = lattice.lexical, lattice.words, lattice.word_weights
        self.max_memory, self.max_work = max_memory, max_work
        self.work = 0
        self.plan = self._plan(*masks or lattice.masks)
        shape = len(self.plan.symbols) + 1, self.length + 1
        self._fixed = 20 * shape[0] * shape[1]  # the two tables of rows, and the bench
        self._check_memory(0)
        self.rows = Rows(
            np.zeros(shape, np.uint32),
            np.zeros(shape, np.int64),
            np.zeros(shape[0], np.int64),
            np.zeros(shape[0], np.int64),
            np.array([LANES], np.int64),
        )
        self._filled = False
        self._kept: list[Scores] = []
        weakref.finalize(self, give_back, self._kept)

    def _plan(self, may_start: Masks, may_end: Masks) -> Plan:
        network = self.grammar.network
        kept = (may_start != 0) & (may_end != 0)
        kept[list(self.grammar.empties.alternatives)] = True  # the filters know nothing of width 0
        slot = np.where(kept, np.cumsum(kept) - 1, np.count_nonzero(kept)).astype(np.uint32)
        steps = np.flatnonzero(kept[network.target] & kept[network.source]).astype(np.uint32)
        plan = Plan(
            may_start,
            may_end,
            np.flatnonzero(kept).astype(np.uint32),
            slot,
            np.empty((len(network.left) + 1, 5), np.int64),
            np.empty((len(network.mother), 2), np.uint32),
            np.stack([slot[network.target[steps]], slot[network.source[steps]], steps], axis=1),
        )
        pairs, rules = filters.select(network, plan)
        return plan._replace(pairs=plan.pairs[: pairs + 1], rules=plan.rules[:rules])

    def fill(self, ring: Ring, weights: Weights, word_weights: Scores) -> Scores:
        """The inside pass. Python takes over now and then, so that Ctrl-C and the limits are heard."""
        plan, first, work = self.plan, not self._filled, self.work_for(ring)
        scores = take(self.size + self.length + 2 * LANES)
        scores[:LANES] = ring.zero
        width = 0
        while width <= self.length:
            bench = self._bench(work, width)
            if width == 0:
                bench[:-1] = weights.empty[plan.symbols, None]
            elif width == 1:
                bench[plan.slot[self.words[:, 0]], self.words[:, 1]] = word_weights
                bench[-1] = ring.zero
            if first:
                scores = self._with_room(scores, bench.size)
            width, done, last = self._inside_from(ring, weights, work, scores, width)
            if first:
                self.work += done
                self._check_memory(self.size)
                # Refuse early what would pass the limit even if wider spans cost no more than these.
                self.check_work(self.work + last * (self.length - width) // 2, "parsing the sentence")
        self._filled = True
        return scores

    def outside(self, ring: Ring, weights: Weights, inside: Scores, one: float) -> Scores:
        outside, work = take(self.size + LANES), self.work_for(ring)
        outside[: self.size + LANES] = ring.zero
        outside[[at for at in self.goal_places() if at]] = one
        for width in range(self.length, -1, -1):
            self._outside_at(ring, weights, work, inside, outside, width)
        return outside

    def _inside_from(
        self, ring: Ring, weights: Weights, work: Work, scores: Scores, width: int
    ) -> tuple[int, int, int]:
        stop = self.length + 1 if width else 1  # the words have yet to be put on the bench
        return inside_widths(ring, weights, self.plan, self.rows, work, scores, width, stop, not self._filled)

    def _outside_at(
        self, ring: Ring, weights: Weights, work: Work, inside: Scores, outside: Scores, width: int
    ) -> None:
        outside_width(
            ring, weights, self.plan, self.grammar.network.gaps, self.rows, work, inside, outside, width
        )

    def work_for(self, ring: Ring) -> Work:
        bench = aligned((len(self.plan.symbols) + 1) * (self.length + LANES))
        bench[:] = ring.zero
        room = BATCH + self.length + 2  # a batch, and the one pair that overfills it
        return Work(
            bench, *(np.empty(size, np.uint32) for size in (len(self.plan.pairs), 2 * room, 4 * room))
        )

    def _bench(self, work: Work, width: int) -> Scores:
        """The bench as a table of slots by start positions."""
        slots, stride = len(self.plan.symbols) + 1, (self.length - width + LANES) // LANES * LANES
        return work.bench[: slots * stride].reshape(slots, stride)

    def place(self, symbol: int, start: int, end: int) -> int:
        """Where a node's score is. Place 0 stands for all nodes without a row, and holds the ring's zero."""
        offset: int = self.rows.offset.item(self.plan.slot.item(symbol), end - start)
        return offset and offset + start

    def goal_places(self) -> list[int]:
        """The place of each start symbol over the whole sentence."""
        return [self.place(symbol, 0, self.length) for symbol in self.grammar.start]

    def locate(self, places: Integers) -> tuple[Integers, Integers, Integers]:
        """The symbol, start and end at each place."""
        by_width = self.rows.offset.T  # the order in which rows are filed
        widths, slots = np.nonzero(by_width)
        offsets = by_width[widths, slots].astype(np.int64)
        row = np.searchsorted(offsets, places, side="right") - 1
        starts = places - offsets[row]
        return self.plan.symbols[slots[row]].astype(np.int64), starts, starts + widths[row]

    @property
    def size(self) -> int:
        return int(self.rows.used[0])

    def keep(self, scores: Scores) -> Scores:
        """Mark an array as in use for as long as this chart is, and as spare afterwards."""
        self._kept.append(scores)
        return scores

    def check_work(self, work: float, what: str) -> None:
        check_work(work, self.max_work, what)

    def _check_memory(self, scores: int) -> None:
        check_memory(self._fixed + ARRAYS * 8 * scores, self.max_memory, "the chart")
        check_memory(8 * scores, 8 * 2**32 / MIB - 1024, "the chart")  # offsets have 32 bits

    def _with_room(self, scores: Scores, more: int) -> Scores:
        if self.size + 2 * more <= len(scores):
            return scores
        larger = take(self.size + 2 * more)
        larger[: self.size + LANES] = scores[: self.size + LANES]
        return larger
