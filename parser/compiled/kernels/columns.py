"""What the inside pass, the outside pass and the rule counts share: finding the work of one column.

A *column* is the spans that end at one position, and a *row* has one symbol's scores in a column, by start.
Most symbols cannot end at a given position, and most rules lack a left daughter there. A test for that is
hard for the processor to predict, and a wrong guess costs more than the arithmetic that it saves. So the work
is found without a branch, in two ways:

- Each candidate is written after a list's last entry, but the count goes up only if it is wanted.
- The rules come in *bundles* of up to 64 with the same right daughter. One mask says which of them have a
  mother in the open column, and another which have a left daughter at a split. What is in both is to be done.

layout.py describes the arrays. `index` and `opaque` return their argument, and `one_if` and `zero_unless`
are conditionals without a branch: see base/jit.py.
"""

from typing import Any

from chartwood.base.jit import helper, index, one_if, opaque, zero_unless
from chartwood.base.vectors import load, spread, store
from chartwood.parser.compiled.kernels.layout import (
    BUNDLE_FIRST_RULE,
    BUNDLE_RIGHT,
    CHUNK,
    COUNT_BUNDLES,
    COUNT_SLOTS,
    LANES,
    NOWHERE,
    RULE_LEFT,
    RULE_MOTHER,
    STEP_NUMBER,
    STEP_SOURCE,
    STEP_TARGET,
    Indices,
    Plan,
    Rows,
    Scores,
    Weights,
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
    """List the slots that may end at a position, and give each a row of zeros in the scratch table.

    Also list the bundles that can be used there.
    """
    stride = stride_of(end)
    slots = 0
    for slot in range(len(plan.may_end)):
        may_end_here = (from_position(plan.may_end[slot], end) & 1) != 0
        work.slots[index(slots)] = slot
        slots += one_if(may_end_here)
        work.scratch_row[slot] = zero_unless(may_end_here, slots * stride)
    work.counts[COUNT_SLOTS] = slots
    at = 0
    while at < (slots + 1) * stride:
        store(work.scratch, at, spread(ring.zero))
        at = opaque(at + LANES)

    bundles = 0
    for bundle in range(len(plan.bundles) - 1):
        if work.scratch_row[plan.bundles[bundle, BUNDLE_RIGHT]]:
            has_mother = note_rows(plan, bundle, opaque(RULE_MOTHER), work.scratch_row, work.mother_row)
            work.bundles[index(bundles)] = bundle
            work.right_row[index(bundles)] = work.scratch_row[plan.bundles[bundle, BUNDLE_RIGHT]]
            work.has_mother[index(bundles)] = has_mother
            bundles += one_if(has_mother != 0)
    work.counts[COUNT_BUNDLES] = bundles


@helper
def note_rows(plan: Plan, bundle: int, field: int, row_of_slot: Indices, row_of_rule: Indices) -> int:
    """For each rule of a bundle, note the row of its mother or of its left daughter, as `field` says.

    Return a mask with a bit for each rule whose row is not 0.
    """
    first_rule = plan.bundles[bundle, BUNDLE_FIRST_RULE]
    rule = opaque(plan.bundles[bundle + 1, BUNDLE_FIRST_RULE])
    mask = 0
    while rule > first_rule:
        rule = opaque(rule - 1)
        row = row_of_slot[plan.rules[index(rule), index(field)]]
        row_of_rule[index(rule)] = row
        mask = 2 * mask + one_if(row != 0)
    return mask


@helper
def list_steps(steps: Indices, work: Work) -> int:
    """List in `work.steps` those steps whose symbols may both end in the open column. Return how many."""
    count = 0
    for step in range(len(steps)):
        work.steps[index(count)] = step
        target, source = steps[step, STEP_TARGET], steps[step, STEP_SOURCE]
        count += one_if(min(work.scratch_row[target], work.scratch_row[source]) != 0)
    return count


@helper
def rows_of_step(steps: Indices, weights: Weights, work: Work, step: int) -> tuple[int, int, float]:
    """Return the scratch rows of a step's target and source, and its weight."""
    target_row = opaque(work.scratch_row[steps[index(step), STEP_TARGET]])
    source_row = opaque(work.scratch_row[steps[index(step), STEP_SOURCE]])
    return target_row, source_row, weights.by_number[steps[index(step), STEP_NUMBER]]


@helper
def listed_bundle(plan: Plan, rows: Rows, work: Work, listed: int, split: int) -> tuple[int, int, int]:
    """Return a listed bundle's right daughter, its first rule, and a mask of those that apply at a split.

    They have a left daughter that ends at the split, and a mother that may end in the open column.
    """
    bundle = work.bundles[index(listed)]
    applicable = work.has_mother[index(listed)] & rows.has_left[index(split), bundle]
    return plan.bundles[bundle, BUNDLE_RIGHT], plan.bundles[bundle, BUNDLE_FIRST_RULE], applicable


@helper
def rows_of_rule(plan: Plan, rows: Rows, work: Work, rule: int, split: int) -> tuple[int, int, int]:
    """Return what to combine for a rule whose daughters meet at `split`: two rows, and their length.

    Those are the mother's row in the scratch table, and the left daughter's in the chart. If the daughter's
    row lacks the first starts, the mother's is returned without them too.
    """
    first_start = 0
    if split > CHUNK:  # a shorter row has all its starts
        first_start = opaque(rows.first_start[index(split), plan.rules[index(rule), RULE_LEFT]])
    mother_row = work.mother_row[index(rule)] + first_start
    return mother_row, opaque(rows.left_offset[index(split), index(rule)]), split - first_start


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
        total = plus_product(ring, load(sums, target + at), factors, load(scores, source + at))
        store(sums, target + at, total)
        at = opaque(at + LANES)
        if at >= size:
            break
