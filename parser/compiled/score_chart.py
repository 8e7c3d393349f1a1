"""The compiled chart of one sentence: which rows it has, and the inside and outside passes over them.

A *row* holds the scores of one symbol at one end position, for every start. The chart knows only where the
rows lie. Each pass returns its own flat array of scores in that layout, and an index into such an array is a
*place*. A *slot* is a symbol's number in this chart. kernels/layout.py describes all the arrays.

The kernels may work on the mirror image of the sentence. A *cell* is a span as they see it. Unless a method
says otherwise, the positions that it takes and returns are those of the sentence as it is written.
"""

import weakref
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.base.limits import MIB, check_memory, check_work
from chartwood.parser.compiled.kernels.empty_outside import outside_of_empties
from chartwood.parser.compiled.kernels.inside import inside_until
from chartwood.parser.compiled.kernels.layout import (
    COUNT_FIELDS,
    LANES,
    NOWHERE,
    RULE_NUMBER,
    Indices,
    Integers,
    Masks,
    Rows,
    Scores,
    Struck,
    Weights,
    Words,
    Work,
)
from chartwood.parser.compiled.kernels.outside import BEFORE_FIRST_CELL, outside_until
from chartwood.parser.compiled.kernels.planning import plan_for
from chartwood.parser.compiled.kernels.recovery import Lookup, fill_masks
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.pool import ARRAYS, CHARTS, SCORE_BYTES, SCRATCH_TABLES

_BYTES_PER_POSSIBLE_ROW = 4 + 4 + 8  # its offset, its first start, and its share of the scratch table
_BYTES_PER_RULE = 4  # in each column, the offset of its left daughter
_ADDRESSABLE_MIB = SCORE_BYTES * 2**32 / MIB - 1024  # offsets have 32 bits; a margin is left for one column
NOTHING_STRUCK = Struck(np.empty(0, np.uint32), np.empty((0, 0), np.bool_))


class Limits(NamedTuple):
    max_memory: float  # in MiB
    max_work: float  # in millions of operations


class ScoreChart:
    """The layout of one sentence's scores, and the passes that compute scores in that layout.

    The first call of `fill` finds out which rows exist. Later ones, and `outside`, keep to those.

    The scores can be changed in two ways. `strike` takes symbols out of some spans. And a subclass may list
    `edited_spans`, in each of which the passes stop to call `edit_inside` and `edit_outside`.

    Attributes:
        plan: The part of the grammar that this sentence can use.
        slot, symbols: Each symbol's slot, and the symbol in each slot. Slot 0 is for all that are ruled out.
        rows: Where each row lies.
        operations: The cost of one inside pass, once that is known.
    """

    def __init__(self, lattice: Lattice, limits: Limits, masks: tuple[Masks, Masks] | None = None) -> None:
        """`masks` says where each symbol may start and end. By default the lattice's filters decide that."""
        self.lattice = lattice
        self.grammar = lattice.grammar
        self.length = lattice.length
        self.limits = limits
        self.operations = 0
        self._longest_row = (self.length + LANES) // LANES * LANES  # length + 1 positions, in whole vectors
        self.masks = masks or lattice.masks()
        self.edited_spans: Sequence[tuple[int, int]] = ()
        self._struck = NOTHING_STRUCK
        network, is_nullable = self.grammar.network, self.grammar.is_nullable
        self.plan, self.slot, self.symbols = plan_for(network, self.masks, is_nullable)
        positions, slots, rules = self.length + 1, len(self.symbols), len(self.plan.rules)
        self._table_bytes = positions * (_BYTES_PER_POSSIBLE_ROW * slots + _BYTES_PER_RULE * rules)
        self._check_memory(scores=0)
        self.rows = Rows(
            offset=np.zeros((positions, slots), np.uint32),
            first_start=np.zeros((positions, slots), np.uint32),
            left_offset=np.empty((positions, rules), np.uint32),
            has_left=np.zeros((positions, len(self.plan.bundles)), np.int64),
            used=np.array([LANES], np.int64),  # a vector of zeros comes first
        )
        self._lay_out_empties()
        self._is_first_pass = True
        self._kept: list[Scores] = []
        weakref.finalize(self, CHARTS.give_back, self._kept)

    def _lay_out_empties(self) -> None:
        """Give each symbol that can cover no words a row in column 0, with a score for every position."""
        for slot in sorted(self.slot[symbol] for symbol in self.grammar.empties.alternatives):
            self.rows.offset[0, slot] = self.size
            self.rows.used[0] += self._longest_row

    # The passes.

    def fill(self, ring: Ring, weights: Weights, word_weights: Scores) -> Scores:
        """Run the inside pass in a semiring, given a weight for each of the lattice's lexical edges.

        The kernel returns now and then, so that Ctrl-C is heard and the limits are checked.
        """
        work = self.work_for(weights)
        words = Words(self.lattice.first_edge, self.slot[self.lattice.word_symbols], word_weights)
        scores = CHARTS.take(self.size)
        self._put_in_empties(ring, weights, scores)
        cell = (1, 1)
        after_last_column = (self.length + 1, self.length + 1)
        for stop in [*self._edited_cells(), after_last_column]:
            while cell != stop:
                if self._is_first_pass:
                    scores = self._with_room(scores)
                arguments = self.plan, self._struck, self.rows, work, scores, cell, stop, self._is_first_pass
                cell, done = inside_until(ring, weights, words, *arguments)
                if self._is_first_pass:
                    self._check_limits(done, cell)
            if stop != after_last_column:
                self.edit_inside(ring, work, *self.cell(*stop))
        self._is_first_pass = False
        SCRATCH_TABLES.give_back([work.scratch])
        return scores

    def _put_in_empties(self, ring: Ring, weights: Weights, scores: Scores) -> None:
        scores[:LANES] = ring.zero
        for symbol in self.grammar.empties.alternatives:
            # The row begins at the kernels' position 0, which in a mirrored chart is the sentence's end.
            row = self.place(symbol, *self.cell(0, 0))
            scores[row : row + self._longest_row] = ring.zero
            scores[row : row + self.length + 1] = weights.empty[symbol]

    def outside(self, ring: Ring, weights: Weights, inside: Scores, one: float) -> Scores:
        """Run the outside pass, given the inside scores. `one` is the semiring's, which the roots get."""
        work = self.work_for(weights)
        outside = CHARTS.take(self.size)
        outside[: self.size] = ring.zero
        outside[[place for place in self.goal_places() if place != NOWHERE]] = one
        cell = (BEFORE_FIRST_CELL, self.length)
        before_first_column = (BEFORE_FIRST_CELL, 0)
        for stop in [*reversed(self._edited_cells()), before_first_column]:
            while cell != stop:
                cell = outside_until(ring, weights, self.plan, self.rows, work, inside, outside, cell, stop)
            if stop != before_first_column:
                self.edit_outside(ring, work, *self.cell(*stop))
        SCRATCH_TABLES.give_back([work.scratch])
        if self.grammar.empties.size:
            network, room = self.grammar.network, np.empty(len(self.slot))
            outside_of_empties(ring, weights, network, self.slot, self.rows, inside, outside, room)
        return outside

    def work_for(self, weights: Weights) -> Work:
        """Allocate the room that one pass works in. Afterwards, give its scratch table back."""
        slots, plan = len(self.symbols), self.plan
        return Work(
            scratch=SCRATCH_TABLES.take(slots * self._longest_row),
            scratch_row=np.empty(slots, np.uint32),
            slots=np.empty(slots + 1, np.uint32),
            bundles=np.empty(len(plan.bundles), np.uint32),
            right_row=np.empty(len(plan.bundles), np.uint32),
            has_mother=np.empty(len(plan.bundles), np.int64),
            mother_row=np.empty(len(plan.rules), np.uint32),
            steps=np.empty(max(len(plan.cell_steps), len(plan.row_steps)) + 1, np.uint32),
            counts=np.empty(COUNT_FIELDS, np.int64),
            rule_weights=weights.by_number.take(plan.rules[:, RULE_NUMBER]),
        )

    # Changing the scores.

    def strike(self, slots: Indices, is_struck: Callable[[int, int], bool]) -> None:
        """Drop what the binary rules give these slots over each span for which `is_struck(start, end)`."""
        cells = np.zeros((self.length + 1, self.length + 1), np.bool_)
        for end in range(1, self.length + 1):
            cells[end, :end] = [is_struck(*self.cell(start, end)) for start in range(end)]
        self._struck = Struck(slots, cells)

    def edit_inside(self, ring: Ring, work: Work, start: int, end: int) -> None:
        """Change a span's scores in the scratch table, after the binary rules and before the cell steps."""

    def edit_outside(self, ring: Ring, work: Work, start: int, end: int) -> None:
        """Change a span's outside scores in the scratch table, after the cell steps were run backwards."""

    def in_scratch(self, work: Work, symbols: Sequence[int], start: int, end: int) -> Indices:
        """Return where the scratch table has these symbols' scores over the span that is being edited.

        A symbol that may not end there is in the table's first row, which must keep its zeros.
        """
        start_of_cell, _ = self.cell(start, end)
        places: Indices = work.scratch_row[self.slot[symbols]] + start_of_cell
        return places

    def _edited_cells(self) -> list[tuple[int, int]]:
        """Return the edited spans as cells, in the inside pass's order: by end, and then narrowest first."""
        cells = (self.cell(*span) for span in self.edited_spans)
        return sorted(cells, key=lambda cell: (cell[1], -cell[0]))

    # Between nodes and places.

    def cell(self, start: int, end: int) -> tuple[int, int]:
        """Return a span as the kernels see it. Given such a cell, return the span again."""
        if self.grammar.is_mirrored:
            return self.length - end, self.length - start
        return start, end

    def place(self, symbol: int, start: int, end: int) -> int:
        """Return where a node's score is, or NOWHERE. For one node, `places` would be many times slower."""
        start, end = self.cell(start, end)
        row = (end if start < end else 0), self.slot.item(symbol)
        offset: int = self.rows.offset.item(row)
        first_start: int = self.rows.first_start.item(row)
        if offset == NOWHERE or start < first_start:
            return NOWHERE
        return offset + start - first_start

    def places(self, symbols: Indices | Integers, start: int, end: int) -> Integers:
        """Return the `place` of each of many symbols over one span."""
        start, end = self.cell(start, end)
        return self.places_of_slots(self.slot[symbols], start, end if start < end else 0)

    def places_of_slots(
        self, slots: Indices | Integers, starts: int | Integers, ends: int | Integers
    ) -> Integers:
        """Return the places of slots in cells, as the kernels see those. NumPy broadcasts the arguments."""
        offsets = self.rows.offset[ends, slots].astype(np.int64)
        first_starts = self.rows.first_start[ends, slots].astype(np.int64)
        is_missing = (offsets == NOWHERE) | (starts < first_starts)
        return np.where(is_missing, NOWHERE, offsets + starts - first_starts)

    def goal_places(self) -> list[int]:
        """Return the place of each start symbol over the whole sentence."""
        return [self.place(symbol, 0, self.length) for symbol in self.grammar.start]

    def locate(self, places: Integers) -> tuple[Integers, Integers, Integers]:
        """Undo `place`: return the symbol, the start and the end at each of these places."""
        columns, slots = np.nonzero(self.rows.offset)  # the rows lie in order of column and then of slot
        offsets = self.rows.offset[columns, slots].astype(np.int64)
        row = np.searchsorted(offsets, places, side="right") - 1
        starts = places - (offsets - self.rows.first_start[columns, slots])[row]
        ends = np.maximum(columns[row], starts)  # in column 0, a node ends where it starts
        if self.grammar.is_mirrored:
            starts, ends = self.length - ends, self.length - starts
        return self.symbols[slots[row]].astype(np.int64), starts, ends

    @cached_property
    def lookup(self) -> Lookup:
        """The chart as kernels/recovery.py reads it."""
        may_start, may_end = np.empty((2, len(self.slot)), np.int64)
        lookup = Lookup(self.rows, self.slot, may_start, may_end, self.grammar.is_mirrored)
        fill_masks(lookup, *self.masks, self.grammar.is_nullable)
        return lookup

    @cached_property
    def node_symbols(self) -> Indices:
        """The symbols that have slots, without the hooks, which are no nodes of the forest."""
        symbols = self.symbols[1:]
        nodes: Indices = symbols[~self.grammar.names.are_hooks(symbols)]
        return nodes

    # Memory and limits.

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

    def _check_limits(self, more_work: int, cell: tuple[int, int]) -> None:
        """Check the first pass, which has done `more_work` to reach this cell."""
        self.operations += more_work
        self._check_memory(self.size)
        # A later column has more cells, so it seldom costs less than the average one so far. Refuse early
        # what would pass the limit even if the columns to come cost only half of that.
        _, end = cell
        columns_to_come = max(self.length - end, 0)
        self.check_work(self.operations + self.operations / end * columns_to_come / 2, "parsing the sentence")

    def _check_memory(self, scores: int) -> None:
        check_memory(self._table_bytes + ARRAYS * SCORE_BYTES * scores, self.limits.max_memory, "the chart")
        check_memory(SCORE_BYTES * scores, _ADDRESSABLE_MIB, "the chart")

    def _with_room(self, scores: Scores) -> Scores:
        """Return the scores, in a larger array if this one lacks room for two more columns."""
        needed = self.size + 2 * len(self.symbols) * self._longest_row
        if needed <= len(scores):
            return scores
        larger = CHARTS.take(needed)
        larger[: self.size] = scores[: self.size]
        return larger
