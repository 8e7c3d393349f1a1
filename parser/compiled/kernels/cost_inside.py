"""The inside pass of the rough chart: CKY for the cheapest tree, on 16-bit costs.

The *rough chart* is a quick first pass with rounded weights, which shows the exact pass where to look.

A *cost* is minus a log weight, in whole units, and NEVER means that there is no tree. For each width, from
narrow to wide, each *pair* of daughters B C finds its cheapest split, and then goes to its rules A -> B C.
Last come the *steps*, which stand for the chains of unary rules:

    total[B C, start]          = min over s of  cost[B, start, s] + cost[C, start + s, width - s]
    cost[A, start, width]      = min over its rules of  rule's cost + total[B C, start]
    cost[target, start, width] = min(cost[target, start, width], step's cost + cost[source, start, width])

For n words this takes n**3 * pairs + n**2 * (rules + steps) operations at most. But most pairs have a
daughter of fixed width, such as a tag, and so only one split. A *run* is the pairs with the same splits.

The costs of one symbol and one width form a *row*, by start, so a vector operation serves sixteen starts,
one in each *lane*. A symbol's rows lie end to end in its *triangle*. A row's last vector may reach into the
next row, which is not yet filled. Those lanes get NEVER, which is what they held before.

The *plan* holds the rules that this sentence's words allow, and where each pair may start and end. It names
a symbol by the index in `costs` at which its triangle begins. cost_layout.py describes the arrays.

`index` and `opaque` return their argument, and only make the machine code faster: see base/jit.py.
"""

import numpy as np

from chartwood.base.jit import helper, index, kernel, one_if, opaque
from chartwood.base.vectors import capped_add, least, load, spread, store
from chartwood.parser.compiled.kernels.cost_layout import (
    LANES,
    NEVER,
    OWN_COST,
    PAIR_LEFT,
    PAIR_RIGHT,
    RESTART_COST,
    RULE_COUNT,
    RULE_MOTHER,
    RULE_PAIR,
    RUN_END,
    SPAN_ENDS,
    SPAN_STARTS,
    STEP_COST,
    STEP_COUNT,
    STEP_SOURCE,
    STEP_TARGET,
    CostPlan,
    Costs,
    row_at,
    splits_of,
)

# The vector that begins at element k of this array has NEVER in its last k lanes, and 0 in the others.
_ZEROS_THEN_NEVERS = np.repeat(np.array([0, NEVER], np.uint16), LANES)


def fill_costs(plan: CostPlan, costs: Costs, totals: Costs, length: int) -> None:
    """Fill in `costs` for a sentence of `length` words. It must hold the words' costs, and else NEVER.

    `totals` is room for one vector for each pair, and must hold NEVER too.
    """
    _fill(plan, costs, totals, _ZEROS_THEN_NEVERS, length)


@kernel
def _fill(plan: CostPlan, costs: Costs, totals: Costs, zeros_then_nevers: Costs, length: int) -> None:
    for width in range(1, length + 1):
        row_length = length - width + 1
        for start in range(0, row_length, LANES):
            here = row_at(length, width) + start  # within any triangle
            # Adding this vector turns the lanes beyond the row's end into NEVER, and leaves the others.
            past_the_row = load(zeros_then_nevers, max(0, start + LANES - row_length))
            if width > 1:
                _find_totals(plan, costs, totals, length, width, start)
                # `best` is the least cost among one mother's rules so far. The restart cost of its first
                # rule is NEVER, and that of the others is 0, so no branch is needed to begin afresh.
                best = past_the_row
                for rule in range(index(plan.counts[RULE_COUNT])):
                    total = load(totals, plan.rules[rule, RULE_PAIR])
                    cost = capped_add(total, spread(plan.rule_costs[rule, OWN_COST]))
                    best = least(capped_add(best, spread(plan.rule_costs[rule, RESTART_COST])), cost)
                    store(costs, plan.rules[rule, RULE_MOTHER] + here, capped_add(best, past_the_row))
            for step in range(index(plan.counts[STEP_COUNT])):
                target = plan.steps[step, STEP_TARGET] + here
                source = plan.steps[step, STEP_SOURCE] + here
                below = capped_add(load(costs, source), past_the_row)
                cost = capped_add(below, spread(np.uint16(plan.steps[step, STEP_COST])))
                store(costs, target, least(load(costs, target), cost))


@helper
def _find_totals(plan: CostPlan, costs: Costs, totals: Costs, length: int, width: int, start: int) -> None:
    """Put into `totals` each pair's cost at its cheapest split, for the sixteen starts from `start` on.

    A run whose fixed daughter is too wide has no split yet, and its totals stay at NEVER.
    """
    pairs = plan.pairs
    for run in range(len(plan.runs)):
        split, stop = splits_of(plan, run, width)
        # Where the two daughters' vectors are within their triangles, at the first split.
        left_at = row_at(length, split) + start
        right_at = row_at(length, width - split) + start + split
        first_pair = index(plan.runs[run - 1, RUN_END] if run else 0)
        last_pair = index(plan.runs[run, RUN_END])  # one past the run's last pair
        if stop == split + 1:
            for pair in range(first_pair, last_pair):
                left, right = pairs[pair, PAIR_LEFT] + left_at, pairs[pair, PAIR_RIGHT] + right_at
                store(totals, pair * index(LANES), capped_add(load(costs, left), load(costs, right)))
        elif stop > split:
            # With many splits, it pays to list first the pairs that the plan allows at any of these starts.
            these_starts = ((1 << LANES) - 1) << start
            count = 0
            for pair in range(first_pair, last_pair):
                store(totals, pair * index(LANES), spread(np.uint16(NEVER)))
                allowed = plan.spans[pair, SPAN_STARTS] & (plan.spans[pair, SPAN_ENDS] >> width)
                plan.listed[index(count)] = pair
                count += one_if((allowed & these_starts) != 0)
            for listed in range(index(count)):
                pair = index(plan.listed[listed])
                left, right = pairs[pair, PAIR_LEFT] + left_at, pairs[pair, PAIR_RIGHT] + right_at
                total = capped_add(load(costs, left), load(costs, right))
                # At each further split the left daughter moves on by a row. The right one moves back by a
                # row, and on by one start. A row is one cost shorter than the row before it. The loop ends
                # when the right daughter is down to one word.
                left_move = length
                right_move = length - width + 2
                while left_move > length - width + 2:
                    left += left_move
                    right -= right_move
                    total = least(total, capped_add(load(costs, left), load(costs, right)))
                    left_move = opaque(left_move - 1)
                    right_move += 1
                store(totals, pair * index(LANES), total)
