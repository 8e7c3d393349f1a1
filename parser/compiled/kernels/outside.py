"""The outside pass: the inside pass run backwards."""

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.compiled.kernels.lanes import (
    LANES,
    Ring,
    choose,
    differing,
    load,
    plus,
    reduced,
    spread,
    store,
    times,
)
from chartwood.parser.compiled.kernels.layout import Integers, Plan, Rows, Scores, Weights, Work
from chartwood.parser.compiled.kernels.tasks import (
    add_product,
    add_row,
    daughters_at,
    list_pairs,
    list_tasks,
    row_length,
    stride_of,
    task_of,
)


@helper
def move_rows(
    ring: Ring, plan: Plan, rows: Rows, work: Work, inside: Scores, outside: Scores, width: int, out: bool
) -> None:
    """Copy outside scores to the bench or back `out`. Only what has an inside score keeps one."""
    stride, zero = stride_of(rows, width), spread(ring.zero)
    for slot in range(len(plan.symbols)):
        offset = rows.offset[slot, index(width)]
        for start in range(0, stride, LANES):
            at = offset + start if offset else 0  # all is zero at the start of the arrays
            vector = load(work.bench, slot * stride + start) if out else load(outside, at)
            vector = choose(differing(load(inside, at), zero), vector, zero)
            store(work.bench, slot * stride + start, vector)
            store(outside, at, vector)


@helper
def feed_gaps(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    gaps: Integers,
    rows: Rows,
    inside: Scores,
    outside: Scores,
    width: int,
) -> None:
    """Give empty daughters the outside scores that links would hide."""
    for gap in range(len(gaps)):
        mother, sister = (
            rows.offset[plan.slot[gaps[gap, 0]], width],
            rows.offset[plan.slot[gaps[gap, 1]], width],
        )
        empty = rows.offset[plan.slot[gaps[gap, 2]], 0] + width * gaps[gap, 3]
        for start in range(0, row_length(rows, width) if mother and sister else 0, LANES):
            above = reduced(ring, times(ring, load(outside, mother + start), load(inside, sister + start)))
            add_product(ring, outside, empty + start, spread(weights.rule[gaps[gap, 4]]), above)


@helper
def share_out(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    work: Work,
    inside: Scores,
    outside: Scores,
    task: int,
    stride: int,
) -> None:
    """`combine_task` backwards: each daughter gets its mothers' outside times its sister's inside."""
    pair, start, split, last = task_of(work, task)
    above, rule, end = spread(ring.zero), plan.pairs[pair, 4], plan.pairs[pair + 1, 4]
    while rule < end:
        mother, weight = plan.rules[index(rule), 0], weights.rule[plan.rules[index(rule), 1]]
        product = times(ring, spread(weight), load(work.bench, mother * stride + start))
        above = reduced(ring, plus(ring, above, product))
        rule = opaque(rule + 1)
    while split < last and differing(above, spread(ring.zero)):
        left, right = daughters_at(work, split, start)
        add_product(ring, outside, left, above, load(inside, right))
        add_product(ring, outside, right, above, load(inside, left))
        split = opaque(split + 1)


@helper
def combine_outside(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    width: int,
) -> None:
    pairs, turn = list_pairs(plan, rows, work, width), 0
    while turn < pairs:
        tasks, turn = list_tasks(plan, rows, work, turn, pairs, width)
        for task in range(tasks):
            share_out(ring, weights, plan, work, inside, outside, task, stride_of(rows, width))


@kernel
def outside_width(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    gaps: Integers,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    width: int,
) -> None:
    """One width of `inside_widths` backwards."""
    move_rows(ring, plan, rows, work, inside, outside, width, False)
    stride = stride_of(rows, width)
    for step in range(len(plan.steps) - 1, -1, -1):
        add_row(
            ring,
            work.bench,
            plan.steps[step, 1],
            plan.steps[step, 0],
            weights.step[plan.steps[step, 2]],
            stride,
        )
    move_rows(ring, plan, rows, work, inside, outside, width, True)
    if width:
        feed_gaps(ring, weights, plan, gaps, rows, inside, outside, width)
        combine_outside(ring, weights, plan, rows, work, inside, outside, width)
