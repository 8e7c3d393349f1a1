"""The inside and outside passes, one width at a time, in any semiring of lanes.py."""

from typing import Any

from chartwood.parser.compiled.jit import helper, kernel
from chartwood.parser.compiled.lanes import (
    LANES,
    Ring,
    choose,
    differing,
    load,
    lowest_bit,
    plus,
    reduced,
    rotate,
    spread,
    store,
    times,
)
from chartwood.parser.compiled.layout import Integers, Network, Plan, Rows, Scores, Weights


@helper
def row_length(rows: Rows, width: int) -> int:
    length: int = rows.offset.shape[1] - width
    return length


@helper
def allowed(plan: Plan, symbol: int, width: int) -> int:
    starts: int = plan.may_start[symbol] & rotate(plan.may_end[symbol], -width)
    return starts


@helper
def lanes_at(starts: int, start: int, length: int) -> int:
    """The eight bits of a mask from `start` on, cut off at the end of the row."""
    bits: int = rotate(starts, -start) & ((1 << min(length - start, LANES)) - 1)
    return bits


@helper
def open_row(ring: Ring, rows: Rows, scores: Scores, symbol: int, width: int, starts: int) -> int:
    """Mark `starts` as live in a row, which is made when first used, and return where it begins."""
    rows.starts[symbol, width] |= starts
    if not rows.offset[symbol, width]:
        rows.offset[symbol, width] = rows.used[0]
        for _ in range(0, row_length(rows, width), LANES):
            store(scores, rows.used[0], spread(ring.zero))
            rows.used[0] += LANES
        rows.widths[symbol] |= rotate(width > 0, width)
        rows.mirrored[symbol] |= rotate(width > 0, -width)
    offset: int = rows.offset[symbol, width]
    return offset


@helper
def add_product(ring: Ring, scores: Scores, at: int, first: Any, second: Any) -> None:
    store(scores, at, reduced(ring, plus(ring, load(scores, at), times(ring, first, second))))


@helper
def find_splits(plan: Plan, rows: Rows, pair: int, width: int) -> tuple[int, int]:
    """List in `rows.splits` how a pair can cover `width` words. Return how many ways, and at which starts."""
    left, right = plan.pairs[pair, 0], plan.pairs[pair, 1]
    wanted = plan.pairs[pair, 2] & rotate(plan.pairs[pair, 3], -width)
    candidates = rows.widths[left] & rotate(rows.mirrored[right], width) if wanted else 0
    count = live = 0
    while candidates:
        for split in range(lowest_bit(candidates) or 64, width, 64):
            starts = wanted & rows.starts[left, split] & rotate(rows.starts[right, width - split], -split)
            rows.splits[count, 0] = rows.offset[left, split]
            rows.splits[count, 1] = rows.offset[right, width - split] + split
            count += starts != 0
            live |= starts
        candidates &= candidates - 1
    return count, live


@helper
def combine(ring: Ring, weights: Weights, plan: Plan, rows: Rows, scores: Scores, width: int) -> int:
    """The fundamental rule for all spans of one width. Returns the vector operations it took."""
    length, zero, work = row_length(rows, width), spread(ring.zero), 0
    for pair in range(len(plan.pairs) - 1):
        count, live = find_splits(plan, rows, pair, width)
        for start in range(0, length if live else 0, LANES):
            lanes = lanes_at(live, start, length)
            if not lanes:
                continue
            total = zero
            for split in range(count):
                left, right = rows.splits[split, 0] + start, rows.splits[split, 1] + start
                total = plus(ring, total, times(ring, load(scores, left), load(scores, right)))
            total = reduced(ring, choose(lanes, total, zero))
            for rule in range(plan.pairs[pair, 4], plan.pairs[pair + 1, 4]):
                mother = plan.rules[rule, 0]
                starts = rotate(lanes, start) & allowed(plan, mother, width)
                if starts:
                    at = open_row(ring, rows, scores, mother, width, starts) + start
                    add_product(ring, scores, at, spread(weights.rule[plan.rules[rule, 1]]), total)
            work += count
    return work


@helper
def close(
    ring: Ring, network: Network, weights: Weights, plan: Plan, rows: Rows, scores: Scores, width: int
) -> None:
    """Apply every chain of links, cycles included."""
    for step in plan.steps:
        target, source = network.target[step], network.source[step]
        starts = rows.starts[source, width] & allowed(plan, target, width)
        if starts:
            at, weight = open_row(ring, rows, scores, target, width, starts), spread(weights.step[step])
            for start in range(0, row_length(rows, width), LANES):
                add_product(
                    ring, scores, at + start, weight, load(scores, rows.offset[source, width] + start)
                )


@kernel
def seed(ring: Ring, weights: Weights, rows: Rows, scores: Scores, words: Integers, values: Scores) -> None:
    """Enter the empty constituents, and the (symbol, position) of each lexical edge."""
    for symbol in range(len(weights.empty)):
        if weights.empty[symbol] != ring.zero:
            at = open_row(ring, rows, scores, symbol, 0, -1)
            for position in range(row_length(rows, 0)):
                scores[at + position] = weights.empty[symbol]
    for edge in range(len(words)):
        symbol, position = words[edge, 0], words[edge, 1]
        scores[open_row(ring, rows, scores, symbol, 1, rotate(1, position)) + position] = values[edge]


@kernel
def inside_width(
    ring: Ring, network: Network, weights: Weights, plan: Plan, rows: Rows, scores: Scores, width: int
) -> int:
    work = combine(ring, weights, plan, rows, scores, width)
    close(ring, network, weights, plan, rows, scores, width)
    return work * LANES


@helper
def close_outside(
    ring: Ring,
    network: Network,
    weights: Weights,
    plan: Plan,
    rows: Rows,
    inside: Scores,
    outside: Scores,
    width: int,
) -> None:
    """`close` backwards. Only what has an inside score passes anything on, so nothing idle can overflow."""
    zero = spread(ring.zero)
    for index in range(len(plan.steps) if width else len(network.target), 0, -1):
        step = plan.steps[index - 1] if width else index - 1  # the filters know nothing of width 0
        target, source = rows.offset[network.target[step], width], rows.offset[network.source[step], width]
        for start in range(0, row_length(rows, width) if target and source else 0, LANES):
            above = choose(differing(load(inside, source + start), zero), load(outside, target + start), zero)
            add_product(ring, outside, source + start, spread(weights.step[step]), above)


@helper
def feed_gaps(
    ring: Ring, network: Network, weights: Weights, rows: Rows, inside: Scores, outside: Scores, width: int
) -> None:
    """Give empty daughters the outside scores that links would hide."""
    for gap in range(len(network.gaps)):
        mother, sister = rows.offset[network.gaps[gap, 0], width], rows.offset[network.gaps[gap, 1], width]
        empty = rows.offset[network.gaps[gap, 2], 0] + width * network.gaps[gap, 3]
        for start in range(0, row_length(rows, width) if mother and sister else 0, LANES):
            above = reduced(ring, times(ring, load(outside, mother + start), load(inside, sister + start)))
            add_product(ring, outside, empty + start, spread(weights.rule[network.gaps[gap, 4]]), above)


@helper
def combine_outside(
    ring: Ring, weights: Weights, plan: Plan, rows: Rows, inside: Scores, outside: Scores, width: int
) -> None:
    """`combine` backwards: each daughter gets its mothers' outside times its sister's inside."""
    length, zero = row_length(rows, width), spread(ring.zero)
    for pair in range(len(plan.pairs) - 1):
        count, live = find_splits(plan, rows, pair, width)
        for start in range(0, length if live else 0, LANES):
            lanes = lanes_at(live, start, length)
            if not lanes:
                continue
            above = zero
            for rule in range(plan.pairs[pair, 4], plan.pairs[pair + 1, 4]):
                # A mother without a row reads the start of the array, where all is zero.
                offset = rows.offset[plan.rules[rule, 0], width]
                mother = load(outside, offset + start if offset else 0)
                above = reduced(
                    ring, plus(ring, above, times(ring, spread(weights.rule[plan.rules[rule, 1]]), mother))
                )
            lanes &= differing(above, zero)
            above = choose(lanes, above, zero)
            for split in range(count if lanes else 0):
                left, right = rows.splits[split, 0] + start, rows.splits[split, 1] + start
                add_product(ring, outside, left, above, load(inside, right))
                add_product(ring, outside, right, above, load(inside, left))


@kernel
def outside_width(
    ring: Ring,
    network: Network,
    weights: Weights,
    plan: Plan,
    rows: Rows,
    inside: Scores,
    outside: Scores,
    width: int,
) -> None:
    close_outside(ring, network, weights, plan, rows, inside, outside, width)
    if width:
        feed_gaps(ring, network, weights, rows, inside, outside, width)
        combine_outside(ring, weights, plan, rows, inside, outside, width)


@kernel
def within(scores: Scores, low: float, high: float) -> bool:
    """Whether all scores but the zeros lie in a range."""
    good = True
    for index in range(len(scores)):
        good &= (scores[index] == 0) | ((low < scores[index]) & (scores[index] < high))
    return good
