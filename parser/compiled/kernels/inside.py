"""The inside pass, one width at a time, in any semiring of lanes.py."""

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.compiled.kernels.lanes import (
    LANES,
    Ring,
    choose,
    differing,
    load,
    rotate,
    spread,
    store,
)
from chartwood.parser.compiled.kernels.layout import Plan, Rows, Scores, Weights, Work
from chartwood.parser.compiled.kernels.tasks import (
    add_product,
    add_row,
    lanes_at,
    list_pairs,
    list_tasks,
    pair_total,
    row_length,
    stride_of,
    task_of,
)

PAUSE = 20_000_000  # combinations: some tens of milliseconds


@helper
def combine_task(
    ring: Ring, weights: Weights, plan: Plan, work: Work, scores: Scores, task: int, stride: int
) -> int:
    """Add a pair's total to each mother. Returns the splits."""
    pair, start, first, last = task_of(work, task)
    total, rule, end = (
        pair_total(ring, work, scores, start, first, last),
        plan.pairs[pair, 4],
        plan.pairs[pair + 1, 4],
    )
    while rule < end:
        mother, weight = plan.rules[index(rule), 0], weights.rule[plan.rules[index(rule), 1]]
        add_product(ring, work.bench, mother * stride + start, spread(weight), total)
        rule = opaque(rule + 1)
    return last - first


@helper
def combine(
    ring: Ring, weights: Weights, plan: Plan, rows: Rows, work: Work, scores: Scores, width: int
) -> int:
    """The fundamental rule for all spans of one width, onto the bench. Returns the combinations it made."""
    pairs, turn, done = list_pairs(plan, rows, work, width), 0, 0
    while turn < pairs:
        tasks, turn = list_tasks(plan, rows, work, turn, pairs, width)
        for task in range(tasks):
            done += combine_task(ring, weights, plan, work, scores, task, stride_of(rows, width))
    return LANES * done


@helper
def file_rows(
    ring: Ring, plan: Plan, rows: Rows, work: Work, scores: Scores, width: int, first: bool
) -> None:
    """Clear the bench into the chart, keeping what the filters allow. The `first` pass makes the rows."""
    stride, length, zero = stride_of(rows, width), row_length(rows, width), spread(ring.zero)
    for slot in range(len(plan.symbols)):
        symbol = plan.symbols[slot]
        allowed = plan.may_start[symbol] & rotate(plan.may_end[symbol], -width) if width else -1
        # A row that turns out empty is written past the end, where the next one will cover it.
        offset = rows.used[0] if first else rows.offset[slot, index(width)] or rows.used[0]
        live = 0
        for start in range(0, stride, LANES):
            lanes = lanes_at(allowed, start) & ((1 << min(length - start, LANES)) - 1)
            vector = choose(lanes, load(work.bench, slot * stride + start), zero)
            store(scores, offset + start, vector)
            store(work.bench, slot * stride + start, zero)
            live |= rotate(differing(vector, zero), start)
        if first and live:
            rows.offset[slot, index(width)], rows.starts[slot, index(width)] = offset, live
            rows.widths[slot] |= rotate(1, width)
            rows.mirrored[slot] |= rotate(1, -width)
            rows.used[0] += stride
    store(scores, rows.used[0], zero)  # the last row's vectors overhang


@kernel
def inside_widths(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    rows: Rows,
    work: Work,
    scores: Scores,
    width: int,
    stop: int,
    first: bool,
) -> tuple[int, int, int]:
    """Finish the rows from `width` on, given what the bench holds already.

    It pauses at `stop`, after a moment's work, or when `scores` could overflow. It returns the next
    width, the work done, and the part of it that the last width took.
    """
    done = last = 0
    while width < stop and done < PAUSE:
        stride = stride_of(rows, width)
        if first and rows.used[0] + (len(plan.symbols) + 1) * stride > len(scores):
            break
        last = combine(ring, weights, plan, rows, work, scores, width) + stride * (
            len(plan.symbols) + len(plan.steps)
        )
        for step in range(len(plan.steps) if width else 0):  # every chain of links, cycles included
            add_row(
                ring,
                work.bench,
                plan.steps[step, 0],
                plan.steps[step, 1],
                weights.step[plan.steps[step, 2]],
                stride,
            )
        file_rows(ring, plan, rows, work, scores, width, first)
        width, done = width + 1, done + last
    return width, done, last


@kernel
def within(scores: Scores, low: float, high: float) -> bool:
    """Whether all scores but the zeros lie in a range."""
    good = True
    for at in range(len(scores)):
        good &= (scores[at] == 0) | ((low < scores[at]) & (scores[at] < high))
    return good
