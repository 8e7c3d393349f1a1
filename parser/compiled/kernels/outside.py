"""The outside pass of the compiled engine: the inside pass run backwards, in any of the semirings.

A node's outside score sums over its contexts: all of a parse but what lies under the node. For each width,
from wide to narrow, and for all start positions at once:

1. The *steps* that stand for chains of unary rules run in reverse order and direction:

       outside[source, start, width] += weight * outside[target, start, width]

2. Steps also stand for *gaps*, the binary rules with an empty daughter. That daughter gets its share.

3. Each *pair* of daughters B C collects from the mothers of its rules A -> B C, and hands that on:

       above[B C, start]                 = sum over A of  weight * outside[A, start, width]
       outside[B, start, s]             += above[B C, start] * inside[C, start + s, width - s]
       outside[C, start + s, width - s] += above[B C, start] * inside[B, start, s]

For n words this takes at most 2 * n**3 * pairs + n**2 * (rules + steps) operations.

The scores of one symbol and one width form a *row*, by start position, so each vector operation serves eight
starts. `outside` has its rows in the same places as `inside`. The rows of the width at hand are copied to a
small *scratch* table. A *slot* is a symbol's number in the chart, and a *task* is one pair at eight starts.
layout.py describes the arrays. `index` and `opaque` return their argument: see base/jit.py.
"""

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.base.vectors import choose, differing, load, spread, store
from chartwood.parser.compiled.kernels.layout import (
    GAP_EMPTY,
    GAP_MOTHER,
    GAP_RULE,
    GAP_SIDE,
    GAP_SISTER,
    LANES,
    PAIR_FIRST_RULE,
    RIGHT,
    RULE_MOTHER,
    RULE_NUMBER,
    STEP_NUMBER,
    STEP_SOURCE,
    STEP_TARGET,
    Integers,
    Plan,
    Rows,
    Scores,
    Weights,
    Work,
)
from chartwood.parser.compiled.kernels.semirings import Ring, plus, reduced, times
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

TO_SCRATCH, FROM_SCRATCH = range(2)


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
    """Complete the outside scores of one width, and add to those of narrower ones."""
    stride = stride_of(rows, width)
    copy_rows(ring, plan, rows, work, inside, outside, width, TO_SCRATCH)
    for step in range(len(plan.steps) - 1, -1, -1):
        target, source = plan.steps[step, STEP_TARGET], plan.steps[step, STEP_SOURCE]
        add_row(ring, work.scratch, source, target, weights.step[plan.steps[step, STEP_NUMBER]], stride)
    copy_rows(ring, plan, rows, work, inside, outside, width, FROM_SCRATCH)
    if not width:
        return
    _add_to_empty_daughters(ring, weights, plan, gaps, rows, inside, outside, width)
    pairs = list_pairs(plan, rows, work, width)
    pairs_done = 0
    while pairs_done < pairs:
        tasks, pairs_done = list_tasks(plan, rows, work, pairs_done, pairs, width)
        for task in range(tasks):
            _run_task(ring, weights, plan, work, inside, outside, task, stride)


@helper
def copy_rows(
    ring: Ring,
    plan: Plan,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    width: int,
    direction: int,
) -> None:
    """Copy the outside scores of one width to or from the scratch table.

    A node without an inside score is in no tree, so its outside score becomes zero in both places.
    """
    stride = stride_of(rows, width)
    zeros = spread(ring.zero)
    for slot in range(len(plan.symbols)):
        offset = rows.offset[slot, index(width)]
        for start in range(0, stride, LANES):
            in_chart = offset + start if offset else 0  # the vector of zeros at 0 stands for a missing row
            in_scratch = slot * stride + start
            scores = load(outside, in_chart) if direction == TO_SCRATCH else load(work.scratch, in_scratch)
            scores = choose(differing(load(inside, in_chart), zeros), scores, zeros)
            store(work.scratch, in_scratch, scores)
            store(outside, in_chart, scores)


@helper
def _add_to_empty_daughters(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    gaps: Integers,
    rows: Rows,
    inside: Scores,
    outside: Scores,
    width: int,
) -> None:
    """For each gap, add weight * the mother's outside * the sister's inside to the empty daughter."""
    for gap in range(len(gaps)):
        # Here each symbol is the offset of its row.
        mother = rows.offset[plan.slot[gaps[gap, GAP_MOTHER]], width]
        sister = rows.offset[plan.slot[gaps[gap, GAP_SISTER]], width]
        if not mother or not sister:
            continue
        empty = rows.offset[plan.slot[gaps[gap, GAP_EMPTY]], 0]
        shift = width if gaps[gap, GAP_SIDE] == RIGHT else 0  # on the right, it lies at the mother's end
        weight = spread(weights.rule[gaps[gap, GAP_RULE]])
        for start in range(0, row_length(rows, width), LANES):
            context = reduced(ring, times(ring, load(outside, mother + start), load(inside, sister + start)))
            add_product(ring, outside, empty + shift + start, weight, context)


@helper
def _run_task(
    ring: Ring,
    weights: Weights,
    plan: Plan,
    work: Work,
    inside: Scores,
    outside: Scores,
    task: int,
    stride: int,
) -> None:
    """Hand on the outside scores of a pair's mothers, at eight starts, to its two daughters."""
    pair, start, split, last_split = task_of(work, task)
    above = spread(ring.zero)
    rule = plan.pairs[pair, PAIR_FIRST_RULE]
    stop = plan.pairs[pair + 1, PAIR_FIRST_RULE]
    while rule < stop:
        mother = plan.rules[index(rule), RULE_MOTHER]
        weight = weights.rule[plan.rules[index(rule), RULE_NUMBER]]
        product = times(ring, spread(weight), load(work.scratch, mother * stride + start))
        above = reduced(ring, plus(ring, above, product))
        rule = opaque(rule + 1)
    if not differing(above, spread(ring.zero)):
        return
    while split < last_split:
        left, right = daughters_at(work, split, start)
        add_product(ring, outside, left, above, load(inside, right))
        add_product(ring, outside, right, above, load(inside, left))
        split = opaque(split + 1)
