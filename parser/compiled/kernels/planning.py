"""Selecting the part of the grammar that one sentence can use: its *plan*.

filters.py has given each symbol two *masks*: the positions at which it may start, and may end, with a bit
for each. What is kept, in time proportional to the grammar's size, is:

    a symbol A        if  it can cover no words, or neither may_start[A] nor may_end[A] is empty
    a rule A -> B C   if  none of  may_start[A] & may_start[B],  may_end[B] & may_start[C]
                          and  may_end[C] & may_end[A]  is empty
    a unary *step*    if  both of its symbols are kept

A kept symbol gets a *slot*, which is its number in the chart. Slot 0 is for all the others. The kept
rules are cut into *bundles* of up to 64 that have the same right daughter.

Whether an entry is kept is hard to predict, so each is written to the next free place, and that place is
taken only if the entry is kept. `one_if` and `zero_unless` are conditionals without a branch, and `index`
returns its argument: see base/jit.py. layout.py describes the arrays.
"""

import numpy as np

from chartwood.base.jit import helper, index, kernel, one_if, opaque, zero_unless
from chartwood.parser.compiled.kernels.layout import (
    BINARY_LEFT,
    BINARY_MOTHER,
    BINARY_RIGHT,
    BUNDLE_FIELDS,
    BUNDLE_FIRST_RULE,
    BUNDLE_RIGHT,
    MASK_BITS,
    RULE_FIELDS,
    RULE_LEFT,
    RULE_MOTHER,
    RULE_NUMBER,
    STEP_FIELDS,
    STEP_NUMBER,
    STEP_SOURCE,
    STEP_TARGET,
    Flags,
    Indices,
    Masks,
    Network,
    Plan,
)


def plan_for(
    network: Network, masks: tuple[Masks, Masks], is_nullable: Flags
) -> tuple[Plan, Indices, Indices]:
    """Return the plan, each symbol's slot, and the symbol in each slot."""
    size = len(is_nullable)
    # `_select` fills in the hooks' masks, and charts on other threads may be reading the same arrays.
    may_start, may_end = (each.copy() for each in masks)
    # `_select` writes each entry before it knows whether to keep it, so every list has one to spare.
    room = Plan(
        may_start=np.empty(size + 2, np.int64),
        may_end=np.empty(size + 2, np.int64),
        rules=np.empty((len(network.rules) + 1, RULE_FIELDS), np.uint32),
        bundles=np.empty((len(network.rules) + 1, BUNDLE_FIELDS), np.uint32),
        cell_steps=np.empty((len(network.target) + 1, STEP_FIELDS), np.uint32),
        row_steps=np.empty((len(network.target) + len(network.hook_steps) + 1, STEP_FIELDS), np.uint32),
        row_step_ends=np.empty(len(network.target) + len(network.hook_steps) + MASK_BITS, np.int64),
    )
    slot, symbols = np.empty(size, np.uint32), np.empty(size + 2, np.uint32)
    slots, rules, bundles, cell_steps, row_steps = _select(
        network, may_start, may_end, is_nullable, room, slot, symbols
    )
    plan = Plan(
        room.may_start[:slots],
        room.may_end[:slots],
        room.rules[:rules],
        room.bundles[: bundles + 1],
        room.cell_steps[:cell_steps],
        room.row_steps[:row_steps],
        room.row_step_ends[: row_steps + MASK_BITS],
    )
    return plan, slot, symbols[:slots]


def without_unary_steps(plan: Plan, network: Network) -> Plan:
    """Return a plan whose only steps are those of the hooks, which stand for binary rules."""
    for_hooks = np.flatnonzero(plan.row_steps[:, STEP_NUMBER] < network.first_step_number)
    return plan._replace(
        cell_steps=plan.cell_steps[:0],
        row_steps=plan.row_steps[for_hooks],
        row_step_ends=np.pad(plan.row_step_ends[for_hooks], (0, MASK_BITS)),
    )


@kernel
def _select(
    network: Network,
    may_start: Masks,
    may_end: Masks,
    is_nullable: Flags,
    plan: Plan,
    slot: Indices,
    symbols: Indices,
) -> tuple[int, int, int, int, int]:
    """Fill in the plan, each symbol's `slot`, and the `symbols` in the slots.

    Return the numbers of slots, of rules, of bundles, of cell steps and of row steps.
    """
    # A hook starts where its mother does. It ends where one of its left daughters meets the right one.
    for step in range(len(network.hook_steps)):
        hook, left = network.hook_steps[step, STEP_TARGET], network.hook_steps[step, STEP_SOURCE]
        may_end[hook] |= may_end[left]
    for at in range(len(network.hooks)):
        mother, right = network.hooks[at, BINARY_MOTHER], network.hooks[at, BINARY_RIGHT]
        hook = network.hooks[at, BINARY_LEFT]
        may_start[hook] = zero_unless((may_end[mother] & may_end[right]) != 0, may_start[mother])
        may_end[hook] &= may_start[right]

    plan.may_start[0] = plan.may_end[0] = symbols[0] = 0
    slots = 1
    for symbol in range(len(slot)):
        # The filters say nothing about empty spans.
        is_kept = ((may_start[symbol] != 0) & (may_end[symbol] != 0)) | is_nullable[symbol]
        slot[symbol] = zero_unless(is_kept, slots)
        symbols[index(slots)] = symbol
        plan.may_start[index(slots)] = may_start[symbol]
        plan.may_end[index(slots)] = may_end[symbol]
        slots += one_if(is_kept)

    rules = bundles = 0
    for right_slot in range(1, slots):
        right = symbols[right_slot]
        first_rule = rules
        for rule in range(network.first_rule[right], network.first_rule[right + 1]):
            mother, left = network.rules[rule, RULE_MOTHER], network.rules[rule, RULE_LEFT]
            plan.rules[index(rules), RULE_MOTHER] = slot[mother]
            plan.rules[index(rules), RULE_LEFT] = slot[left]
            plan.rules[index(rules), RULE_NUMBER] = network.rules[rule, RULE_NUMBER]
            start_together = (may_start[mother] & may_start[left]) != 0
            daughters_meet = (may_end[left] & may_start[right]) != 0
            end_together = (may_end[right] & may_end[mother]) != 0
            rules += one_if(start_together & daughters_meet & end_together)
        while first_rule < rules:
            plan.bundles[bundles, BUNDLE_RIGHT] = right_slot
            plan.bundles[bundles, BUNDLE_FIRST_RULE] = first_rule
            bundles += 1
            first_rule += MASK_BITS
    plan.bundles[bundles, BUNDLE_FIRST_RULE] = rules

    cell_steps = row_steps = opaque(0)
    for step in range(len(network.target)):
        target, source = slot[network.target[step]], slot[network.source[step]]
        number = network.first_step_number + step
        if network.is_awaited[step]:
            cell_steps = _with_step(plan.cell_steps, cell_steps, target, source, number)
        else:
            row_steps = _with_step(plan.row_steps, row_steps, target, source, number)
    for step in range(len(network.hook_steps)):
        target, source = (
            slot[network.hook_steps[step, STEP_TARGET]],
            slot[network.hook_steps[step, STEP_SOURCE]],
        )
        number = opaque(network.hook_steps[step, STEP_NUMBER])
        row_steps = _with_step(plan.row_steps, row_steps, target, source, number)
    for step in range(row_steps):
        target, source = plan.row_steps[step, STEP_TARGET], plan.row_steps[step, STEP_SOURCE]
        plan.row_step_ends[step] = plan.may_end[target] & plan.may_end[source]
    for step in range(row_steps, row_steps + MASK_BITS):
        plan.row_step_ends[step] = 0
    return slots, rules, bundles, cell_steps, row_steps


@helper
def _with_step(steps: Indices, count: int, target: int, source: int, number: int) -> int:
    """Add a step to the `count` that are listed, if both of its symbols have slots. Return the new count."""
    steps[index(count), STEP_TARGET] = target
    steps[index(count), STEP_SOURCE] = source
    steps[index(count), STEP_NUMBER] = number
    new_count: int = count + one_if((target != 0) & (source != 0))
    return new_count
