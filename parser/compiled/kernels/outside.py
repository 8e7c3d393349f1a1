"""The outside pass of the compiled engine: the inside pass run backwards, in any of the semirings.

A node's outside score sums over its contexts: all of a parse but what lies under the node. The *columns* are
taken from the sentence's end to its beginning, and a column's *cells* from the widest to the narrowest. In
the cell from `split` to `end`:

1. Each right daughter C collects from the mothers of its rules A -> B C, and lets them hand on to B:

       outside[C, split, end]   += weight * outside[A, start, end] * inside[B, start, split], for all starts
       outside[B, start, split] += weight * outside[A, start, end] * inside[C, split, end]

2. The *steps* that stand for chains of unary rules run in reverse order and direction:

       outside[source, split, end] += weight * outside[target, split, end]

The steps that the inside pass ran last, on whole rows, come before a column's first cell. For n words this
takes at most 2 * n**3 * rules + n**2 * steps operations. Symbols over no words are left to empty_outside.py.

The scores of one symbol in one column form a *row*, by start, so each vector operation serves several starts.
`outside` has its rows in the same places as `inside`. The rows of the column at hand are copied to a small
*scratch* table. A *slot* is a symbol's number in the chart. layout.py describes the arrays. `index` and
`opaque` return their argument: see base/jit.py.
"""

from chartwood.base.jit import helper, index, kernel, opaque, zero_unless
from chartwood.base.vectors import choose, differing, load, spread, store
from chartwood.parser.compiled.kernels.columns import (
    add_row,
    list_steps,
    listed_bundle,
    open_column,
    place_of,
    plus_product,
    rows_of_rule,
    rows_of_step,
    stride_of,
)
from chartwood.parser.compiled.kernels.inside import BREATH
from chartwood.parser.compiled.kernels.layout import (
    COUNT_BUNDLES,
    COUNT_SLOTS,
    COUNT_STEPS,
    LANES,
    NOWHERE,
    Plan,
    Rows,
    Scores,
    Weights,
    Work,
)
from chartwood.parser.compiled.kernels.masks import lowest_bit
from chartwood.parser.compiled.kernels.semirings import Ring, lane_total, plus, reduced, times

TO_SCRATCH, FROM_SCRATCH = range(2)
BEFORE_FIRST_CELL = -1  # as a start


@kernel
def outside_until(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    cell: tuple[int, int],
    stop: tuple[int, int],
) -> tuple[int, int]:
    """Compute the outside scores of the cells that follow `cell`, up to and including the cell `stop`.

    A cell is a (start, end), and (BEFORE_FIRST_CELL, end) stands for a column that is not begun. The kernel
    also returns after a moment's work, so that Ctrl-C is heard. The result is the cell that it has reached.
    """
    start, end = cell
    done = 0
    while (start, end) != stop and done < BREATH:
        if start == BEFORE_FIRST_CELL:
            open_column(ring, plan, work, end)
            copy_rows(ring, rows, work, inside, outside, end, opaque(TO_SCRATCH))
            _reverse_row_steps(ring, weights, plan, work, end)
            work.counts[COUNT_STEPS] = list_steps(plan.cell_steps, work)
        start += 1
        if start == end:
            copy_rows(ring, rows, work, inside, outside, end, opaque(FROM_SCRATCH))
            start, end = BEFORE_FIRST_CELL, end - 1
            continue
        if start:
            done += _hand_down(ring, plan, rows, work, inside, outside, start, end)
        done += _reverse_cell_steps(ring, weights, plan, work, start)
    return start, end


@helper
def copy_rows(
    ring: Ring, rows: Rows, work: Work, inside: Scores, outside: Scores, end: int, direction: int
) -> None:
    """Copy the outside scores of the open column to or from the scratch table.

    A node without an inside score is in no tree, so its outside score becomes zero on the way.
    """
    zeros = spread(ring.zero)
    for listed in range(index(work.counts[COUNT_SLOTS])):
        slot = work.slots[listed]
        in_chart = opaque(rows.offset[index(end), slot])
        if in_chart == NOWHERE:
            continue
        in_scratch = work.scratch_row[slot] + opaque(rows.first_start[index(end), slot])
        while in_scratch < work.scratch_row[slot] + stride_of(end):
            has_inside = differing(load(inside, in_chart), zeros)
            if direction == TO_SCRATCH:
                store(work.scratch, in_scratch, choose(has_inside, load(outside, in_chart), zeros))
            else:
                store(outside, in_chart, choose(has_inside, load(work.scratch, in_scratch), zeros))
            in_chart += LANES
            in_scratch = opaque(in_scratch + LANES)


@helper
def _reverse_row_steps(ring: Ring, weights: Weights, plan: Plan, work: Work, end: int) -> None:
    for listed in range(list_steps(plan.row_steps, work) - 1, -1, -1):
        step = opaque(work.steps[index(listed)])
        target_row, source_row, weight = rows_of_step(plan.row_steps, weights, work, step)
        add_row(ring, work.scratch, source_row, weight, work.scratch, target_row, end)


@helper
def _reverse_cell_steps(ring: Ring, weights: Weights, plan: Plan, work: Work, start: int) -> int:
    """Run the listed steps backwards in one cell. Return the number of operations."""
    count: int = work.counts[COUNT_STEPS]
    for listed in range(count - 1, -1, -1):
        step = opaque(work.steps[index(listed)])
        target_row, source_row, weight = rows_of_step(plan.cell_steps, weights, work, step)
        target, source = index(target_row + start), index(source_row + start)
        work.scratch[source] = plus_product(ring, work.scratch[source], weight, work.scratch[target])
    return count


@helper
def _hand_down(
    ring: Ring,
    plan: Plan,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    split: int,
    end: int,
) -> int:
    """Hand the column's outside scores down to the daughters that meet at `split`. Return the operations."""
    done: int = work.counts[COUNT_BUNDLES]
    for listed in range(work.counts[COUNT_BUNDLES]):
        right, first_rule, applicable = listed_bundle(plan, rows, work, listed, split)
        right_inside = inside[index(place_of(rows, right, split, end))]
        if not zero_unless(right_inside != ring.zero, applicable):
            continue
        for_right = spread(ring.zero)  # its lanes are added up only after the last rule
        while applicable:
            rule = first_rule + lowest_bit(applicable)
            applicable &= applicable - 1
            mother_row, left_row, starts = rows_of_rule(plan, rows, work, rule, split)
            weight = spread(work.rule_weights[index(rule)])
            at = 0
            while True:
                above = times(ring, weight, load(work.scratch, mother_row + at))
                for_right = plus_product(ring, for_right, above, load(inside, left_row + at))
                for_left = plus_product(ring, load(outside, left_row + at), above, spread(right_inside))
                store(outside, left_row + at, for_left)
                at = opaque(at + LANES)
                if at >= starts:
                    break
            done += starts
        place = index(work.scratch_row[right] + split)
        work.scratch[place] = reduced(ring, plus(ring, work.scratch[place], lane_total(ring, for_right)))
    return done
