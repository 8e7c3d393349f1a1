"""Selecting the part of the grammar that the rough chart needs for one sentence.

The *rough chart* is a quick first pass with rounded weights, or *costs*. Before it, filters.py has given each
symbol two *masks*: the positions at which it may start, and may end, with a bit for each. What is kept of the
grammar, in time proportional to its size, is:

    a symbol A         if  may_start[A] and may_end[A] are not empty
    a *pair* B C       if  may_end[B] & may_start[C] is not empty
    a rule A -> B C    if  its pair is kept, and neither may_start[A] & may_start[B] nor
                           may_end[A] & may_end[C] is empty
    a unary *step*     if  both of its symbols are kept

A kept symbol gets room for its costs, called its *triangle*. cost_layout.py describes the arrays.

Whether an entry is kept is hard to predict, so no loop here branches on it. Each entry is written to the
next free row, and that row is taken only if the entry is kept. `one_if` and `zero_unless` are the
conditionals without a branch, and `index` returns its argument: see base/jit.py.
"""

from chartwood.base.jit import index, kernel, one_if, zero_unless
from chartwood.parser.compiled.kernels.cost_layout import (
    LANES,
    NEVER,
    OWN_COST,
    PAIR_LEFT,
    PAIR_NUMBER,
    PAIR_RIGHT,
    RESTART_COST,
    RULE_COST,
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
    CostNetwork,
    CostPlan,
)


@kernel
def select_costs(network: CostNetwork, plan: CostPlan, size: int) -> int:
    """Fill in the plan, given its masks and the `size` of a triangle. Return the room that all take."""
    may_start, may_end, triangle = plan.may_start, plan.may_end, plan.triangle

    # The symbols. Those that are ruled out share the triangle at 0.
    room = size
    for symbol in range(len(triangle)):
        is_kept = (may_start[symbol] != 0) & (may_end[symbol] != 0)
        triangle[symbol] = zero_unless(is_kept, room)
        room += zero_unless(is_kept, size)

    # The pairs, run by run. A run is the pairs that have the same split points.
    count = pair = 0
    for run in range(len(plan.runs)):
        while pair < network.runs[run, RUN_END]:
            left, right = network.pairs[index(pair), PAIR_LEFT], network.pairs[index(pair), PAIR_RIGHT]
            is_kept = (may_end[left] & may_start[right]) != 0
            row = index(count)
            plan.pairs[row, PAIR_LEFT] = triangle[left]
            plan.pairs[row, PAIR_RIGHT] = triangle[right]
            plan.pairs[row, PAIR_NUMBER] = pair
            plan.spans[row, SPAN_STARTS] = plan.spans[row, SPAN_ENDS] = 0
            plan.numbers[index(pair)] = zero_unless(is_kept, count + 1)
            count += one_if(is_kept)
            pair += 1
        plan.runs[run, RUN_END] = count

    # The binary rules, mother by mother. Each adds the spans that it can cover to those of its pair.
    count = previous = 0  # `previous` is the row of the last rule that was kept
    for rule in range(len(network.rules)):
        mother, own_pair = network.rules[rule, RULE_MOTHER], network.rules[rule, RULE_PAIR]
        pair_row = plan.numbers[own_pair] - 1  # or -1, if the pair is ruled out
        starts = may_start[mother] & may_start[network.pairs[own_pair, PAIR_LEFT]]
        ends = may_end[mother] & may_end[network.pairs[own_pair, PAIR_RIGHT]]
        is_kept = (pair_row >= 0) & (starts != 0) & (ends != 0)
        span_row = index(max(pair_row, 0))
        plan.spans[span_row, SPAN_STARTS] |= zero_unless(is_kept, starts)
        plan.spans[span_row, SPAN_ENDS] |= zero_unless(is_kept, ends)
        row = index(count)
        plan.rules[row, RULE_MOTHER] = triangle[mother]
        plan.rules[row, RULE_PAIR] = pair_row * LANES
        is_mothers_first = (triangle[mother] != plan.rules[index(previous), RULE_MOTHER]) | (count == 0)
        plan.rule_costs[row, OWN_COST] = network.rules[rule, RULE_COST]
        plan.rule_costs[row, RESTART_COST] = zero_unless(is_mothers_first, NEVER)
        previous += zero_unless(is_kept, count - previous)
        count += one_if(is_kept)
        plan.first_rule[mother + 1] = count
    plan.counts[RULE_COUNT] = count
    for symbol in range(len(triangle)):  # a symbol without binary rules gets an empty range
        plan.first_rule[symbol + 1] = max(plan.first_rule[symbol + 1], plan.first_rule[symbol])

    # The steps.
    count = 0
    for step in range(len(network.steps)):
        target = triangle[network.steps[step, STEP_TARGET]]
        source = triangle[network.steps[step, STEP_SOURCE]]
        row = index(count)
        plan.steps[row, STEP_TARGET] = target
        plan.steps[row, STEP_SOURCE] = source
        plan.steps[row, STEP_COST] = network.steps[step, STEP_COST]
        count += one_if((target != 0) & (source != 0))
    plan.counts[STEP_COUNT] = count
    return room
