"""What the inside pass, the outside pass and the rule counts share: finding the work of one column.

A *column* is the spans that end at one position, and a *row* has one symbol's scores in a column, by start.
Most symbols cannot end at a given position, and most rules lack a left daughter there. Whether one does is
hard for the processor to predict, and a wrong guess costs more than the arithmetic that it saves. So the
work is first listed without a branch: each entry is written, and is counted only if it is wanted.

layout.py describes the arrays. `index` and `opaque` return their argument, and `one_if` and `zero_unless`
are conditionals without a branch: see base/jit.py.
"""

from typing import Any

from chartwood.base.jit import helper, index, one_if, opaque, zero_unless
from chartwood.base.vectors import load, spread, store
from chartwood.parser.compiled.kernels.layout import (
    COUNT_RIGHTS,
    COUNT_SLOTS,
    LANES,
    NOWHERE,
    RULE_LEFT,
    RULE_MOTHER,
    RULE_NUMBER,
    STEP_NUMBER,
    STEP_SOURCE,
    STEP_TARGET,
    Indices,
    Plan,
    Rows,
    Scores,
    Work,
)
from chartwood.parser.compiled.kernels.masks import from_position
from chartwood.parser.compiled.kernels.semirings import Ring, plus, reduced, times


@helper
def stride_of(end: int) -> int:
    """Return the length of a column's rows: one score for each start, rounded up to whole vectors."""
    return (end + LANES - 1) & -LANES


@helper
def place_of(rows: Rows, slot: int, start: int, end: int) -> int:
    """Return where a slot's score is for one start in the column `end`, or NOWHERE."""
    offset, first_start = rows.offset[index(end), slot], rows.first_start[index(end), slot]
    place: int = zero_unless((offset != NOWHERE) & (start >= first_start), offset + start - first_start)
    return place


@helper
def open_column(ring: Ring, plan: Plan, work: Work, end: int) -> None:
    """List the slots that may end at a position, and give each a row of zeros in the scratch table."""
    stride = stride_of(end)
    slots = rights = 0
    for slot in range(len(plan.may_end)):
        may_end_here = (from_position(plan.may_end[slot], end) & 1) != 0
        work.slots[index(slots)] = work.rights[index(rights)] = slot
        slots += one_if(may_end_here)
        rights += one_if(may_end_here & (plan.first_rule[slot] < plan.first_rule[slot + 1]))
        work.scratch_row[slot] = zero_unless(may_end_here, slots * stride)
    work.counts[COUNT_SLOTS] = slots
    work.counts[COUNT_RIGHTS] = rights
    at = 0
    while at < (slots + 1) * stride:
        store(work.scratch, at, spread(ring.zero))
        at = opaque(at + LANES)


@helper
def list_steps(steps: Indices, work: Work) -> int:
    """List in `work.steps` those steps whose symbols may both end in the open column. Return how many."""
    count = 0
    for step in range(len(steps)):
        target = work.scratch_row[steps[step, STEP_TARGET]]
        source = work.scratch_row[steps[step, STEP_SOURCE]]
        work.steps[index(count), STEP_TARGET] = target
        work.steps[index(count), STEP_SOURCE] = source
        work.steps[index(count), STEP_NUMBER] = steps[step, STEP_NUMBER]
        count += one_if((target != 0) & (source != 0))
    return count


@helper
def list_rules(plan: Plan, rows: Rows, work: Work, right: int, split: int) -> int:
    """List in `work.rules` what a right daughter from `split` on can complete. Return how many rules.

    Such a rule has a left daughter that ends at the split, and a mother that may end in the open column.
    """
    count = 0
    rule = opaque(plan.first_rule[right])
    stop = plan.first_rule[right + 1]
    while rule < stop:
        has_left = rows.offset[index(split), plan.rules[index(rule), RULE_LEFT]] != NOWHERE
        has_mother = work.scratch_row[plan.rules[index(rule), RULE_MOTHER]] != 0
        work.rules[index(count)] = rule
        count += one_if(has_left & has_mother)
        rule = opaque(rule + 1)
    return count


@helper
def listed_rule(plan: Plan, rows: Rows, work: Work, listed: int, split: int) -> tuple[int, int, int, int]:
    """Return a listed rule's number, its two rows, and how many starts they are to be combined for.

    The mother's row is in the scratch table, and the left daughter's in the chart. Both are given at the
    first start that the left daughter's row has.
    """
    rule = work.rules[index(listed)]
    left = plan.rules[rule, RULE_LEFT]
    first_start = opaque(rows.first_start[index(split), left])
    mother_row = work.scratch_row[plan.rules[rule, RULE_MOTHER]] + first_start
    left_row = opaque(rows.offset[index(split), left])
    return plan.rules[rule, RULE_NUMBER], mother_row, left_row, split - first_start


@helper
def plus_product(ring: Ring, total: Any, first: Any, second: Any) -> Any:
    """Return total + first * second in a semiring, for scores or for vectors of them."""
    return reduced(ring, plus(ring, total, times(ring, first, second)))


@helper
def add_row(
    ring: Ring, sums: Scores, target: int, factor: float, scores: Scores, source: int, size: int
) -> None:
    """Add `factor` times the row at scores[source] to the row at sums[target]. `size` is at least 1."""
    factors = spread(factor)
    at = 0
    while True:
        store(
            sums, target + at, plus_product(ring, load(sums, target + at), factors, load(scores, source + at))
        )
        at = opaque(at + LANES)
        if at >= size:
            break
