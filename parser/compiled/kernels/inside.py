"""The inside pass of the compiled engine: CKY, one width at a time, in any of the semirings.

For each width, from narrow to wide, and for all start positions at once:

1. The binary rules. Each *pair* of daughters B C is summed over the split points, and then goes to the
   mothers of all the rules A -> B C that share it:

       total[B C, start]        = sum over s of  inside[B, start, s] * inside[C, start + s, width - s]
       inside[A, start, width] += weight * total[B C, start]

2. The unary rules, and the binary ones with an empty daughter. A fixed list of *steps* sums over all their
   chains, cycles included:

       inside[target, start, width] += weight * inside[source, start, width]

3. The scores were summed in a small *scratch* table. They now go into the chart, but only where
   filters.py has found that their symbol may start and end.

For n words this takes at most n**3 * pairs + n**2 * (rules + steps) operations, and n**2 * symbols scores.

The scores of one symbol and one width form a *row*, by start position, so each vector operation serves eight
starts. A *slot* is a symbol's number in this sentence's chart, and a *task* is one pair at eight starts.
layout.py describes the arrays. `index` and `opaque` return their argument: see base/jit.py.
"""

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.base.vectors import choose, differing, load, spread, store
from chartwood.parser.compiled.kernels.layout import (
    ALL_BITS,
    LANES,
    PAIR_FIRST_RULE,
    RULE_MOTHER,
    RULE_NUMBER,
    STEP_NUMBER,
    STEP_SOURCE,
    STEP_TARGET,
    Plan,
    Rows,
    Scores,
    Weights,
    Work,
)
from chartwood.parser.compiled.kernels.masks import rotate
from chartwood.parser.compiled.kernels.semirings import Ring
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

_PAUSE = 20_000_000  # operations, or some tens of milliseconds, between returns to Python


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
    is_first_pass: bool,
) -> tuple[int, int, int]:
    """Fill the chart's `scores` from `width` up to `stop`.

    The caller puts the scores of empty symbols (width 0) or of words (width 1) into the scratch table
    beforehand. The first pass over a sentence finds out which rows exist, and later passes keep to those.

    It returns early after a moment's work, so that Ctrl-C is heard, or when `scores` might be too short.
    The result is the next width, the operations done, and how many of those the last width took.
    """
    done = last_width_took = 0
    while width < stop and done < _PAUSE:
        stride = stride_of(rows, width)
        if is_first_pass and rows.used[0] + (len(plan.symbols) + 1) * stride > len(scores):
            break
        products = _apply_binary_rules(ring, weights, plan, rows, work, scores, width)
        if width:  # the scores of empty symbols are complete as they are given
            for step in range(len(plan.steps)):
                target, source = plan.steps[step, STEP_TARGET], plan.steps[step, STEP_SOURCE]
                weight = weights.step[plan.steps[step, STEP_NUMBER]]
                add_row(ring, work.scratch, target, source, weight, stride)
        _store_rows(ring, plan, rows, work, scores, width, is_first_pass)
        last_width_took = products + stride * (len(plan.symbols) + len(plan.steps))
        done += last_width_took
        width += 1
    return width, done, last_width_took


@helper
def _apply_binary_rules(
    ring: Ring, weights: Weights, plan: Plan, rows: Rows, work: Work, scores: Scores, width: int
) -> int:
    """Add to the scratch table what the binary rules build at one width. Return the number of products."""
    pairs = list_pairs(plan, rows, work, width)
    pairs_done = splits = 0
    while pairs_done < pairs:
        tasks, pairs_done = list_tasks(plan, rows, work, pairs_done, pairs, width)
        for task in range(tasks):
            splits += _run_task(ring, weights, plan, work, scores, task, stride_of(rows, width))
    return LANES * splits


@helper
def _run_task(
    ring: Ring, weights: Weights, plan: Plan, work: Work, scores: Scores, task: int, stride: int
) -> int:
    """Add a pair's total at eight starts to each of its mothers. Return the number of splits."""
    pair, start, first_split, last_split = task_of(work, task)
    total = pair_total(ring, work, scores, start, first_split, last_split)
    rule = plan.pairs[pair, PAIR_FIRST_RULE]
    stop = plan.pairs[pair + 1, PAIR_FIRST_RULE]
    while rule < stop:
        mother = plan.rules[index(rule), RULE_MOTHER]
        weight = weights.rule[plan.rules[index(rule), RULE_NUMBER]]
        add_product(ring, work.scratch, mother * stride + start, spread(weight), total)
        rule = opaque(rule + 1)
    return last_split - first_split


@helper
def _store_rows(
    ring: Ring, plan: Plan, rows: Rows, work: Work, scores: Scores, width: int, is_first_pass: bool
) -> None:
    """Move the scores that the filters allow into the chart, and clear the scratch table."""
    stride = stride_of(rows, width)
    length = row_length(rows, width)
    zeros = spread(ring.zero)
    for slot in range(len(plan.symbols)):
        symbol = plan.symbols[slot]
        # The filters say nothing about empty spans.
        allowed = plan.may_start[symbol] & rotate(plan.may_end[symbol], -width) if width else ALL_BITS
        # A new row is written at the chart's end. If it proves to be empty, the next one overwrites it.
        if is_first_pass or not rows.offset[slot, index(width)]:
            offset = rows.used[0]
        else:
            offset = rows.offset[slot, index(width)]
        starts = 0  # a mask of the positions at which the row has a score
        for start in range(0, stride, LANES):
            within_row = (1 << min(length - start, LANES)) - 1
            built = load(work.scratch, slot * stride + start)
            kept = choose(lanes_at(allowed, start) & within_row, built, zeros)
            store(scores, offset + start, kept)
            store(work.scratch, slot * stride + start, zeros)
            starts |= rotate(differing(kept, zeros), start)
        if is_first_pass and starts:
            rows.offset[slot, index(width)] = offset
            rows.starts[slot, index(width)] = starts
            rows.widths[slot] |= rotate(1, width)
            rows.mirrored[slot] |= rotate(1, -width)
            rows.used[0] += stride
    store(scores, rows.used[0], zeros)  # a vector that is loaded from the last row may reach past its end


@kernel
def within(scores: Scores, low: float, high: float) -> bool:
    """Tell whether every score is 0 or lies between `low` and `high`, so that none has left the range."""
    all_good = True
    for at in range(len(scores)):  # with no branch or early exit, LLVM vectorises this loop
        all_good &= (scores[at] == 0) | ((low < scores[at]) & (scores[at] < high))
    return all_good
