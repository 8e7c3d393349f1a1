"""The inside and outside passes, one width at a time, in any semiring of lanes.py."""

from typing import Any

from chartwood.parser.compiled.jit import helper, kernel
from chartwood.parser.compiled.lanes import (
    LANES,
    Ring,
    choose,
    differing,
    index,
    load,
    lowest_bit,
    opaque,
    plus,
    reduced,
    rotate,
    spread,
    store,
    times,
)
from chartwood.parser.compiled.layout import Integers, Plan, Rows, Scores, Weights, Work

# Work is first listed, this much at a time, and then done. Listing needs no branch (it writes an entry
# and counts it or not), and branches that the processor cannot predict are what these loops wait for.
BATCH = 512
PAUSE = 20_000_000  # combinations: some tens of milliseconds


@helper
def row_length(rows: Rows, width: int) -> int:
    length: int = rows.offset.shape[1] - width
    return length


@helper
def stride_of(rows: Rows, width: int) -> int:
    """A row's length in whole vectors."""
    return (row_length(rows, width) + LANES - 1) & -LANES


@helper
def lanes_at(starts: int, start: int) -> int:
    """One vector's bits of a mask."""
    bits: int = rotate(starts, -start) & ((1 << LANES) - 1)
    return bits


@helper
def add_product(ring: Ring, scores: Scores, at: int, first: Any, second: Any) -> None:
    store(scores, at, reduced(ring, plus(ring, load(scores, at), times(ring, first, second))))


@helper
def wanted_starts(plan: Plan, pair: int, width: int) -> int:
    starts: int = plan.pairs[index(pair), 2] & rotate(plan.pairs[index(pair), 3], -width)
    return starts


@helper
def candidate_splits(plan: Plan, rows: Rows, pair: int, width: int) -> int:
    """The left daughter's widths for which both daughters have rows."""
    left, right = index(plan.pairs[index(pair), 0]), index(plan.pairs[index(pair), 1])
    widths: int = rows.widths[left] & rotate(rows.mirrored[right], width)
    return widths


@helper
def list_pairs(plan: Plan, rows: Rows, work: Work, width: int) -> int:
    """List the pairs that may cover `width` words, and return how many."""
    count = 0
    for pair in range(len(plan.pairs) - 1):
        work.pairs[index(count)] = pair
        count += (wanted_starts(plan, pair, width) != 0) & (candidate_splits(plan, rows, pair, width) != 0)
    return count


@helper
def list_splits(plan: Plan, rows: Rows, work: Work, pair: int, width: int, count: int) -> tuple[int, int]:
    """Add the ways in which a pair covers `width` words. Return the new count, and their starts."""
    left, right = index(plan.pairs[pair, 0]), index(plan.pairs[pair, 1])
    wanted, candidates = wanted_starts(plan, pair, width), candidate_splits(plan, rows, pair, width)
    live = base = 0
    while base < width:
        # Neither daughter is empty here: those are links.
        bits = candidates & (-1 if base else -2) & ((1 << (width - base)) - 1 if width - base < 64 else -1)
        while bits:
            split = base + lowest_bit(bits)
            first, second = index(split), index(width - split)
            starts = wanted & rows.starts[left, first] & rotate(rows.starts[right, second], -split)
            work.splits[index(2 * count)] = rows.offset[left, first]
            work.splits[index(2 * count + 1)] = rows.offset[right, second] + split
            count += starts != 0
            live |= starts
            bits &= bits - 1
        base = opaque(base + 64)
    return count, live


@helper
def list_tasks(plan: Plan, rows: Rows, work: Work, turn: int, pairs: int, width: int) -> tuple[int, int]:
    """List a batch of tasks, from the `turn`-th listed pair on. Return how many, and the next turn."""
    tasks = splits = 0
    while splits < BATCH and tasks < BATCH and turn < pairs:
        pair, first, start = work.pairs[index(turn)], splits, 0
        splits, live = list_splits(plan, rows, work, pair, width, first)
        while start < row_length(rows, width):
            at = index(4 * tasks)
            work.tasks[at], work.tasks[at + index(1)] = pair, start
            work.tasks[at + index(2)], work.tasks[at + index(3)] = first, splits
            tasks += lanes_at(live, start) != 0
            start = opaque(start + LANES)
        turn += 1
    return tasks, turn


@helper
def task_of(work: Work, task: int) -> tuple[int, int, int, int]:
    """A pair, the first of eight starts, and the range of the pair's splits."""
    at = index(4 * task)
    return (
        work.tasks[at],
        work.tasks[at + index(1)],
        opaque(work.tasks[at + index(2)]),
        work.tasks[at + index(3)],
    )


@helper
def daughters_at(work: Work, split: int, start: int) -> tuple[int, int]:
    return work.splits[index(2 * split)] + start, work.splits[index(2 * split + 1)] + start


@helper
def combine_task(
    ring: Ring, weights: Weights, plan: Plan, work: Work, scores: Scores, task: int, stride: int
) -> int:
    """Sum a pair over its splits, in a register, and add that to each mother. Returns the splits."""
    pair, start, first, last = task_of(work, task)
    total, split = spread(ring.zero), first
    while split < last:
        left, right = daughters_at(work, split, start)
        total = plus(ring, total, times(ring, load(scores, left), load(scores, right)))
        split = opaque(split + 1)
    total, rule, end = reduced(ring, total), plan.pairs[pair, 4], plan.pairs[pair + 1, 4]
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
def add_row(ring: Ring, bench: Scores, target: int, source: int, weight: float, stride: int) -> None:
    for start in range(0, stride, LANES):
        add_product(
            ring, bench, target * stride + start, spread(weight), load(bench, source * stride + start)
        )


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


@kernel
def within(scores: Scores, low: float, high: float) -> bool:
    """Whether all scores but the zeros lie in a range."""
    good = True
    for at in range(len(scores)):
        good &= (scores[at] == 0) | ((low < scores[at]) & (scores[at] < high))
    return good
