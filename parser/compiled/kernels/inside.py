"""The inside pass of the compiled engine: CKY in Earley's order, in any of the semirings.

The chart is filled one *column* at a time: first all spans that end at position 1, then those that end at 2,
and so on. Within a column the *cells* are taken from the narrowest to the widest. When a cell's turn comes,
it already has all that the binary rules give it, and two things are left to do:

1. The unary rules, and the binary ones with an empty daughter. A fixed list of *steps* sums over all their
   chains, cycles included:

       inside[target, split, end] += weight * inside[source, split, end]

2. Each symbol C that has a score in the cell *completes* the rules A -> B C, for all starts at once:

       inside[A, start, end] += weight * inside[C, split, end] * inside[B, start, split]

The scores of one symbol in one column form a *row*, by start, so the second is a vector operation on two
rows. Few symbols are right daughters, and one without a score costs a single test. A step on which no right
daughter's score depends is put off until the column is complete, and is then run on whole rows too.
The *hooks* of hooks.py are summed then as well. Steps on or between cycles are never put off.

The column was summed in a small *scratch* table. It has a row for each symbol that may end there, as
filters.py has found. Those rows that got a score now go into the chart.

For n words this takes at most n**3 * rules + n**2 * steps operations, and n**2 * symbols scores. A *slot* is
a symbol's number in this sentence's chart. layout.py describes the arrays. `index` and `opaque` return their
argument, and `one_if` and `zero_unless` are conditionals without a branch: see base/jit.py.
"""

from chartwood.base.jit import helper, index, kernel, one_if, opaque, zero_unless
from chartwood.base.vectors import differing, load, spread, store
from chartwood.parser.compiled.kernels.columns import (
    add_row,
    list_steps,
    listed_bundle,
    listed_step,
    note_rows,
    open_column,
    plus_product,
    rows_of_rule,
    stride_of,
)
from chartwood.parser.compiled.kernels.layout import (
    BUNDLE_RIGHT,
    CHUNK,
    COUNT_BUNDLES,
    COUNT_SLOTS,
    COUNT_STEPS,
    LANES,
    NOWHERE,
    RULE_LEFT,
    Plan,
    Rows,
    Scores,
    Struck,
    Weights,
    Words,
    Work,
)
from chartwood.parser.compiled.kernels.masks import from_position, lowest_bit
from chartwood.parser.compiled.kernels.semirings import Ring, times

BREATH = 20_000_000  # operations, or some tens of milliseconds, between returns to Python


@kernel
def inside_until(
    ring: Ring,
    weights: Weights,
    words: Words,
    plan: Plan,
    struck: Struck,
    rows: Rows,
    work: Work,
    scores: Scores,
    cell: tuple[int, int],
    stop: tuple[int, int],
    is_first_pass: bool,
) -> tuple[tuple[int, int], int]:
    """Fill the chart's `scores` from one cell on, until it is the turn of the cell `stop`.

    A cell is a (start, end), and (end, end) stands for a column that is not begun. The first pass over a
    sentence finds out which rows exist, and later passes keep to those.

    The kernel also returns between two columns: after a moment's work, so that Ctrl-C is heard, or when
    `scores` might be too short. The result is the cell whose turn it is, and the operations done.
    """
    start, end = cell
    done = 0
    while (start, end) != stop:
        if start == end:
            lacks_room = is_first_pass and rows.used[0] + len(plan.may_end) * stride_of(end) > len(scores)
            if done > BREATH or lacks_room:
                break
            open_column(ring, plan, work, end)
            work.counts[COUNT_STEPS] = list_steps(plan.cell_steps, work)
            _put_in_word(words, work, end)
        else:
            if len(struck.slots) and struck.cells[end, start]:
                for listed in range(len(struck.slots)):
                    work.scratch[index(work.scratch_row[struck.slots[listed]] + start)] = ring.zero
            done += _run_cell_steps(ring, weights, plan, work, start)
            if start:
                done += _complete_rules(ring, plan, rows, work, scores, start)
        start -= 1
        if start < 0:
            done += _run_row_steps(ring, weights, plan, work, end)
            done += work.counts[COUNT_SLOTS] * end
            if is_first_pass:
                _lay_out_rows(ring, rows, work, end)
                _note_left_daughters(plan, rows, end)
            _store_rows(rows, work, scores, end)
            start = end = end + 1
    return (start, end), done


@helper
def _put_in_word(words: Words, work: Work, end: int) -> None:
    for edge in range(words.first[end - 1], words.first[end]):
        row = work.scratch_row[words.slot[edge]]
        if row:
            work.scratch[row + end - 1] = words.weight[edge]


@helper
def _run_cell_steps(ring: Ring, weights: Weights, plan: Plan, work: Work, start: int) -> int:
    """Run the listed steps in one cell. Like the helpers below, return the number of operations."""
    count: int = work.counts[COUNT_STEPS]
    for listed in range(count):
        target_row, source_row, weight = listed_step(plan.cell_steps, weights, work, listed)
        target, source = index(target_row + start), index(source_row + start)
        work.scratch[target] = plus_product(ring, work.scratch[target], weight, work.scratch[source])
    return count


@helper
def _complete_rules(ring: Ring, plan: Plan, rows: Rows, work: Work, scores: Scores, split: int) -> int:
    """Combine each right daughter from `split` to the column's end with the rows that end at `split`."""
    done: int = work.counts[COUNT_BUNDLES]
    for listed in range(work.counts[COUNT_BUNDLES]):
        _, first_rule, applicable = listed_bundle(plan, rows, work, listed, split)
        right_score = work.scratch[index(work.right_row[index(listed)] + split)]
        applicable = zero_unless(right_score != ring.zero, applicable)
        while applicable:
            rule = first_rule + lowest_bit(applicable)
            applicable &= applicable - 1
            mother_row, left_row, starts = rows_of_rule(plan, rows, work, rule, split)
            factor = times(ring, work.rule_weights[index(rule)], right_score)
            add_row(ring, work.scratch, mother_row, factor, scores, left_row, starts)
            done += starts
    return done


@helper
def _run_row_steps(ring: Ring, weights: Weights, plan: Plan, work: Work, end: int) -> int:
    count = list_steps(plan.row_steps, work)
    for listed in range(count):
        target_row, source_row, weight = listed_step(plan.row_steps, weights, work, listed)
        add_row(ring, work.scratch, target_row, weight, work.scratch, source_row, end)
    return count * end


@helper
def _lay_out_rows(ring: Ring, rows: Rows, work: Work, end: int) -> None:
    """Give a place in the chart to each row of the scratch table that has a score, and unlist the others."""
    stride = stride_of(end)
    used = rows.used[0]
    kept = 0
    for listed in range(index(work.counts[COUNT_SLOTS])):
        slot = work.slots[listed]
        first_start = start = stride
        while start:
            start = opaque(start - LANES)
            if differing(load(work.scratch, work.scratch_row[slot] + start), spread(ring.zero)):
                first_start = start
        has_score = first_start < stride
        first_start &= -CHUNK  # rounds down to a multiple
        rows.offset[index(end), slot] = zero_unless(has_score, used)
        rows.first_start[index(end), slot] = first_start
        used += zero_unless(has_score, stride - first_start)
        work.slots[index(kept)] = slot
        kept += one_if(has_score)
    work.counts[COUNT_SLOTS] = kept
    rows.used[0] = used


@helper
def _store_rows(rows: Rows, work: Work, scores: Scores, end: int) -> None:
    """Copy the listed rows from the scratch table to their places in the chart."""
    for listed in range(index(work.counts[COUNT_SLOTS])):
        slot = work.slots[listed]
        place, start = opaque(rows.offset[index(end), slot]), opaque(rows.first_start[index(end), slot])
        if place == NOWHERE:
            continue
        row = work.scratch_row[slot]
        while start < end:
            store(scores, place, load(work.scratch, row + start))
            place += LANES
            start = opaque(start + LANES)


@helper
def _note_left_daughters(plan: Plan, rows: Rows, end: int) -> None:
    """For each right daughter that may start at `end`, note the rules whose left daughter ends there."""
    for bundle in range(len(plan.bundles) - 1):
        if from_position(plan.may_start[plan.bundles[bundle, BUNDLE_RIGHT]], end) & 1:
            has_left = note_rows(plan, bundle, opaque(RULE_LEFT), rows.offset[end], rows.left_offset[end])
            rows.has_left[end, bundle] = has_left


@kernel
def within(scores: Scores, low: float, high: float) -> bool:
    """Tell whether every score is 0 or lies between `low` and `high`, so that none has left the range."""
    all_good = True
    for at in range(len(scores)):  # with no branch or early exit, LLVM vectorises this loop
        all_good &= (scores[at] == 0) | ((low < scores[at]) & (scores[at] < high))
    return all_good
