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
    note_rows,
    open_column,
    plus_product,
    rows_of_rule,
    rows_of_step,
    stride_of,
)
from chartwood.parser.compiled.kernels.layout import (
    BUNDLE_RIGHT,
    CHUNK,
    COUNT_BUNDLES,
    COUNT_SLOTS,
    COUNT_STEPS,
    LANES,
    MASK_BITS,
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
from chartwood.parser.compiled.kernels.masks import from_position, lowest_bit, with_position
from chartwood.parser.compiled.kernels.semirings import Ring, plus, times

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
                _append_rows(ring, rows, work, scores, end)
                _note_left_daughters(plan, rows, end)
            else:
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
        step = opaque(work.steps[index(listed)])
        target_row, source_row, weight = rows_of_step(plan.cell_steps, weights, work, step)
        target, source = index(target_row + start), index(source_row + start)
        work.scratch[target] = plus_product(ring, work.scratch[target], weight, work.scratch[source])
    return count


@helper
def _complete_rules(ring: Ring, plan: Plan, rows: Rows, work: Work, scores: Scores, split: int) -> int:
    """Combine each right daughter from `split` to the column's end with the rows that end at `split`."""
    bundles: int = work.counts[COUNT_BUNDLES]
    done = bundles
    for first_listed in range(0, bundles, MASK_BITS):
        due = _due_bundles(ring, plan, rows, work, first_listed, split)
        while due:
            listed = first_listed + lowest_bit(due)
            due &= due - 1
            _, first_rule, applicable = listed_bundle(plan, rows, work, listed, split)
            right_score = work.scratch[index(work.right_row[index(listed)] + split)]
            while applicable:
                rule = first_rule + lowest_bit(applicable)
                applicable &= applicable - 1
                mother_row, left_row, starts = rows_of_rule(plan, rows, work, rule, split)
                factor = times(ring, work.rule_weights[index(rule)], right_score)
                add_row(ring, work.scratch, mother_row, factor, scores, left_row, starts)
                done += starts
    return done


@helper
def _due_bundles(ring: Ring, plan: Plan, rows: Rows, work: Work, first_listed: int, split: int) -> int:
    """Test up to 64 listed bundles: has the right daughter a score at the split, and does any rule apply?

    Bit i of the result is for the bundle `first_listed` + i. The processor could not predict a branch for
    each bundle, and its wrong guesses would cost more than this mask.
    """
    due = 0
    listed = min(first_listed + MASK_BITS, work.counts[COUNT_BUNDLES])
    while listed > first_listed:
        listed = opaque(listed - 1)
        _, _, applicable = listed_bundle(plan, rows, work, listed, split)
        right_score = work.scratch[index(work.right_row[index(listed)] + split)]
        due = 2 * due + one_if((right_score != ring.zero) & (applicable != 0))
    return due


@helper
def _run_row_steps(ring: Ring, weights: Weights, plan: Plan, work: Work, end: int) -> int:
    """Run the steps that were put off, in order. They are many, so 64 are tested at a time."""
    done = 0
    for first_step in range(0, len(plan.row_steps), MASK_BITS):
        applicable = with_position(plan.row_step_ends, first_step, end)
        while applicable:
            step = first_step + lowest_bit(applicable)
            applicable &= applicable - 1
            target_row, source_row, weight = rows_of_step(plan.row_steps, weights, work, step)
            add_row(ring, work.scratch, target_row, weight, work.scratch, source_row, end)
            done += end
    return done


@helper
def _append_rows(ring: Ring, rows: Rows, work: Work, scores: Scores, end: int) -> None:
    """Append to the chart each row of the scratch table that has a score.

    A row is read only once: it is copied to the chart's end, and summed on the way. If the sum is zero, the
    next row is written over it. In the same way, a row's own later chunks are written over leading zeros.
    """
    stride, zeros = stride_of(end), spread(ring.zero)
    used = rows.used[0]
    for listed in range(index(work.counts[COUNT_SLOTS])):
        slot = work.slots[listed]
        row = work.scratch_row[slot]
        first_start = start = 0
        total = zeros
        while True:
            vector = load(work.scratch, row + start)
            store(scores, used + start - first_start, vector)
            total = plus(ring, total, vector)
            start = opaque(start + LANES)
            if start >= stride:
                break
            if start % CHUNK == 0:
                first_start += zero_unless(differing(total, zeros) == 0, CHUNK)
        has_score = differing(total, zeros) != 0
        rows.offset[index(end), slot] = zero_unless(has_score, used)
        rows.first_start[index(end), slot] = first_start
        used += zero_unless(has_score, stride - first_start)
    rows.used[0] = used


@helper
def _store_rows(rows: Rows, work: Work, scores: Scores, end: int) -> None:
    """Copy the rows from the scratch table to the places that the first pass gave them."""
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
