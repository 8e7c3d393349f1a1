"""What the inside pass, the outside pass and the rule counts share: finding the work of one width.

Each of them needs, for every *pair* of daughters (B, C) and every span of the width at hand,

    total[B C, start] = sum over splits s of  inside[B, start, s] * inside[C, start + s, width - s]

where inside[symbol, start, width] is a score of the chart. The chart keeps the scores of one symbol and one
width in a *row*, so a vector holds eight neighbouring starts. A *task* is one pair at eight such starts.

Most of these products are zero. So the work is first listed, with the help of *masks*: sets of positions or
of widths, one bit for each. For one width that takes time proportional to the pairs, plus the splits at
which both daughters have rows. Each task then takes one vector product for each listed split.

Listing needs no branch that is hard to predict: it writes each entry, and counts it only if it is wanted.
layout.py describes the arrays. `index` and `opaque` return their argument: see base/jit.py.
"""

from typing import Any

from chartwood.base.jit import helper, index, one_if, opaque
from chartwood.base.vectors import load, spread, store
from chartwood.parser.compiled.kernels.layout import (
    ALL_BITS,
    LANES,
    LEFT,
    MASK_BITS,
    PAIR_ENDS,
    PAIR_LEFT,
    PAIR_RIGHT,
    PAIR_STARTS,
    RIGHT,
    Plan,
    Rows,
    Scores,
    Work,
)
from chartwood.parser.compiled.kernels.masks import lowest_bit, rotate
from chartwood.parser.compiled.kernels.semirings import Ring, plus, reduced, times

BATCH = 512  # This many tasks or splits are listed at a time, so that the lists stay in the CPU's cache.

# `Work.splits` and `Work.tasks` are flat lists of records. A split has the fields LEFT and RIGHT.
SPLIT_FIELDS = 2
TASK_FIELDS = 4
_TASK_PAIR, _TASK_START, _TASK_FIRST_SPLIT, _TASK_LAST_SPLIT = range(TASK_FIELDS)


@helper
def row_length(rows: Rows, width: int) -> int:
    """Return the number of positions at which a span of this width can start."""
    positions: int = rows.offset.shape[1]
    return positions - width


@helper
def stride_of(rows: Rows, width: int) -> int:
    """Return a row's length, rounded up to whole vectors."""
    return (row_length(rows, width) + LANES - 1) & -LANES


@helper
def lanes_at(starts: int, start: int) -> int:
    """Return the bits of a mask for the eight positions from `start` on."""
    bits: int = rotate(starts, -start) & ((1 << LANES) - 1)
    return bits


@helper
def wanted_starts(plan: Plan, pair: int, width: int) -> int:
    """Return the positions at which the filters let a pair start, and also end `width` words later."""
    starts: int = plan.pairs[index(pair), PAIR_STARTS] & rotate(plan.pairs[index(pair), PAIR_ENDS], -width)
    return starts


@helper
def candidate_splits(plan: Plan, rows: Rows, pair: int, width: int) -> int:
    """Return the widths s for which the left daughter has a row, and the right one has one for width - s."""
    left = index(plan.pairs[index(pair), PAIR_LEFT])
    right = index(plan.pairs[index(pair), PAIR_RIGHT])
    widths: int = rows.widths[left] & rotate(rows.mirrored[right], width)
    return widths


@helper
def list_pairs(plan: Plan, rows: Rows, work: Work, width: int) -> int:
    """List in `work.pairs` the pairs that may cover `width` words, and return how many they are."""
    count = 0
    for pair in range(len(plan.pairs) - 1):
        work.pairs[index(count)] = pair
        is_wanted = wanted_starts(plan, pair, width) != 0
        has_splits = candidate_splits(plan, rows, pair, width) != 0
        count += one_if(is_wanted & has_splits)
    return count


@helper
def list_splits(plan: Plan, rows: Rows, work: Work, pair: int, width: int, count: int) -> tuple[int, int]:
    """Append to the `count` entries of `work.splits` those at which a pair covers `width` words.

    Return the new count, and a mask of the starts at which any of them has a score.
    """
    left = index(plan.pairs[pair, PAIR_LEFT])
    right = index(plan.pairs[pair, PAIR_RIGHT])
    wanted = wanted_starts(plan, pair, width)
    candidates = candidate_splits(plan, rows, pair, width)
    any_starts = 0
    base = 0  # bit i stands for the split base + i; only a span of over 64 words takes a second round
    while base < width:
        # Splits 0 and `width` would leave a daughter empty. Such rules count as links, and are left out.
        above_zero = ALL_BITS if base else ~1
        below_width = (1 << (width - base)) - 1 if width - base < MASK_BITS else ALL_BITS
        bits = candidates & above_zero & below_width
        while bits:
            split = base + lowest_bit(bits)
            left_width, right_width = index(split), index(width - split)
            starts = wanted & rows.starts[left, left_width] & rotate(rows.starts[right, right_width], -split)
            work.splits[index(SPLIT_FIELDS * count + LEFT)] = rows.offset[left, left_width]
            work.splits[index(SPLIT_FIELDS * count + RIGHT)] = rows.offset[right, right_width] + split
            count += one_if(starts != 0)
            any_starts |= starts
            bits &= bits - 1
        base = opaque(base + MASK_BITS)
    return count, any_starts


@helper
def list_tasks(plan: Plan, rows: Rows, work: Work, done: int, pairs: int, width: int) -> tuple[int, int]:
    """List the next batch of tasks, given that `done` of the `pairs` in `work.pairs` are dealt with.

    Return the number of tasks, and the new value of `done`.
    """
    tasks = splits = 0
    while splits < BATCH and tasks < BATCH and done < pairs:
        pair = work.pairs[index(done)]
        first_split = splits
        splits, starts = list_splits(plan, rows, work, pair, width, first_split)
        start = 0
        while start < row_length(rows, width):
            at = TASK_FIELDS * tasks
            work.tasks[index(at + _TASK_PAIR)] = pair
            work.tasks[index(at + _TASK_START)] = start
            work.tasks[index(at + _TASK_FIRST_SPLIT)] = first_split
            work.tasks[index(at + _TASK_LAST_SPLIT)] = splits
            tasks += one_if(lanes_at(starts, start) != 0)
            start = opaque(start + LANES)
        done += 1
    return tasks, done


@helper
def task_of(work: Work, task: int) -> tuple[int, int, int, int]:
    """Return a task's pair, the first of its eight starts, and the range of its entries in `work.splits`."""
    at = TASK_FIELDS * task
    return (
        work.tasks[index(at + _TASK_PAIR)],
        work.tasks[index(at + _TASK_START)],
        opaque(work.tasks[index(at + _TASK_FIRST_SPLIT)]),
        work.tasks[index(at + _TASK_LAST_SPLIT)],
    )


@helper
def daughters_at(work: Work, split: int, start: int) -> tuple[int, int]:
    """Return where the two daughters' vectors are, for a listed split and a mother that begins at `start`."""
    at = SPLIT_FIELDS * split
    return work.splits[index(at + LEFT)] + start, work.splits[index(at + RIGHT)] + start


@helper
def pair_total(ring: Ring, work: Work, scores: Scores, start: int, split: int, last: int) -> Any:
    """Return a pair's total at eight starts, summed over the listed splits in range(split, last)."""
    total = spread(ring.zero)
    while split < last:
        left, right = daughters_at(work, split, start)
        total = plus(ring, total, times(ring, load(scores, left), load(scores, right)))
        split = opaque(split + 1)
    return reduced(ring, total)


@helper
def add_product(ring: Ring, scores: Scores, at: int, first: Any, second: Any) -> None:
    """Add the product of two vectors to the vector at scores[at]."""
    store(scores, at, reduced(ring, plus(ring, load(scores, at), times(ring, first, second))))


@helper
def add_row(ring: Ring, scratch: Scores, target: int, source: int, weight: float, stride: int) -> None:
    """Within the scratch table, add `weight` times the row of slot `source` to that of slot `target`."""
    for start in range(0, stride, LANES):
        below = load(scratch, source * stride + start)
        add_product(ring, scratch, target * stride + start, spread(weight), below)
