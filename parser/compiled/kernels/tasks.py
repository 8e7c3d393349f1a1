"""What the inside and outside kernels share: which vectors to combine at one width, and adding to a row."""

from typing import Any

from chartwood.base.jit import helper, index, opaque
from chartwood.parser.compiled.kernels.lanes import (
    LANES,
    Ring,
    load,
    lowest_bit,
    plus,
    reduced,
    rotate,
    spread,
    store,
    times,
)
from chartwood.parser.compiled.kernels.layout import Plan, Rows, Scores, Work

# Work is first listed, this much at a time, and then done. Listing needs no branch (it writes an entry
# and counts it or not), and branches that the processor cannot predict are what these loops wait for.
BATCH = 512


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
def pair_total(ring: Ring, work: Work, scores: Scores, start: int, split: int, last: int) -> Any:
    """A pair's score at eight starts, summed over its splits in a register."""
    total = spread(ring.zero)
    while split < last:
        left, right = daughters_at(work, split, start)
        total = plus(ring, total, times(ring, load(scores, left), load(scores, right)))
        split = opaque(split + 1)
    return reduced(ring, total)


@helper
def add_row(ring: Ring, bench: Scores, target: int, source: int, weight: float, stride: int) -> None:
    for start in range(0, stride, LANES):
        add_product(
            ring, bench, target * stride + start, spread(weight), load(bench, source * stride + start)
        )
