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

# Splits are listed this many at a time, and then used: two tight loops run faster than one mixed one.
BATCH = 128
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
def list_splits(plan: Plan, rows: Rows, work: Work, pair: int, width: int, count: int) -> tuple[int, int]:
    """Add the ways in which a pair covers `width` words. Return the new count, and their starts."""
    left, right = index(plan.pairs[index(pair), 0]), index(plan.pairs[index(pair), 1])
    wanted = plan.pairs[index(pair), 2] & rotate(plan.pairs[index(pair), 3], -width)
    candidates = rows.widths[left] & rotate(rows.mirrored[right], width) if wanted else 0
    live = base = 0
    while candidates and base < width:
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
def list_batch(plan: Plan, rows: Rows, work: Work, pair: int, width: int) -> tuple[int, int]:
    """List live pairs from `pair` on until the batch is full. Return how many, and the next pair."""
    size = count = work.batch[0, 1] = 0
    while count < BATCH and pair < len(plan.pairs) - 1:
        count, live = list_splits(plan, rows, work, pair, width, count)
        entry = index(size + 1)
        work.batch[entry, 0], work.batch[entry, 1], work.batch[entry, 2] = pair, count, live
        size += live != 0
        pair += 1
    return size, pair


@helper
def daughters_at(work: Work, split: int, start: int) -> tuple[int, int]:
    return work.splits[index(2 * split)] + start, work.splits[index(2 * split + 1)] + start


@helper
def combine_pair(
    ring: Ring, weights: Weights, plan: Plan, work: Work, scores: Scores, entry: int, start: int, stride: int
) -> None:
    """One vector of starts: sum a pair over its splits, in a register, and add that to each mother."""
    total, split = spread(ring.zero), work.batch[index(entry - 1), 1]
    while split < work.batch[index(entry), 1]:
        left, right = daughters_at(work, split, start)
        total = plus(ring, total, times(ring, load(scores, left), load(scores, right)))
        split = opaque(split + 1)
    total, pair = reduced(ring, total), work.batch[index(entry), 0]
    rule, end = plan.pairs[index(pair), 4], plan.pairs[index(pair + 1), 4]
    while rule < end:
        mother, weight = plan.rules[index(rule), 0], weights.rule[plan.rules[index(rule), 1]]
        add_product(ring, work.bench, mother * stride + start, spread(weight), total)
        rule = opaque(rule + 1)


@helper
def combine(
    ring: Ring, weights: Weights, plan: Plan, rows: Rows, work: Work, scores: Scores, width: int
) -> int:
    """The fundamental rule for all spans of one width, onto the bench. Returns the combinations it made."""
    stride, following, done = stride_of(rows, width), 0, 0
    while following < len(plan.pairs) - 1:
        size, following = list_batch(plan, rows, work, following, width)
        for entry in range(1, size + 1):
            start = 0
            while start < stride:
                if lanes_at(work.batch[entry, 2], start):
                    combine_pair(ring, weights, plan, work, scores, entry, start, stride)
                    done += LANES * (work.batch[entry, 1] - work.batch[index(entry - 1), 1])
                start = opaque(start + LANES)
    return done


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
    entry: int,
    start: int,
    stride: int,
) -> None:
    """`combine_pair` backwards: each daughter gets its mothers' outside times its sister's inside."""
    above, pair = spread(ring.zero), work.batch[index(entry), 0]
    rule, end = plan.pairs[index(pair), 4], plan.pairs[index(pair + 1), 4]
    while rule < end:
        mother, weight = plan.rules[index(rule), 0], weights.rule[plan.rules[index(rule), 1]]
        above = reduced(
            ring, plus(ring, above, times(ring, spread(weight), load(work.bench, mother * stride + start)))
        )
        rule = opaque(rule + 1)
    split = work.batch[index(entry - 1), 1]
    end = work.batch[index(entry), 1] if differing(above, spread(ring.zero)) else 0
    while split < end:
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
    stride, following = stride_of(rows, width), 0
    while following < len(plan.pairs) - 1:
        size, following = list_batch(plan, rows, work, following, width)
        for entry in range(1, size + 1):
            start = 0
            while start < stride:
                if lanes_at(work.batch[entry, 2], start):
                    share_out(ring, weights, plan, work, inside, outside, entry, start, stride)
                start = opaque(start + LANES)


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
