"""Look-ahead and left-corner filters for a whole sentence at once, on masks of positions.

Bottom-up, a symbol can start where its first daughter can and end where its last can, provided that the
two daughters can meet. Top-down, it is wanted only where a mother can use it. Nothing that takes part
in a parse is ever ruled out.
"""

import numpy as np

from chartwood.base.jit import helper, kernel
from chartwood.parser.compiled.kernels.layout import Expansions, Indices, Integers, Masks, Network, Plan


def rules_upwards(grammar: Expansions, start: list[int]) -> Integers:
    """The binary rules that the start symbols lead to, with daughters before mothers except on a cycle."""
    stack, order = np.empty((2, len(grammar.first) + len(grammar.weight)), np.int64)
    stack[: len(start)] = start
    return order[: _depth_first(grammar, stack, len(start), np.full(len(grammar.first), -1), order)]


@kernel
def _depth_first(grammar: Expansions, stack: Integers, depth: int, taken: Integers, order: Integers) -> int:
    """`taken` counts the daughters that each symbol has gone through; -1 until the symbol is met."""
    for at in range(depth):
        taken[stack[at]] = 0
    count = 0
    while depth:
        symbol = stack[depth - 1]
        rule = grammar.first[symbol] + taken[symbol] // 2
        if rule < grammar.first[symbol + 1]:
            daughter = grammar.daughters[rule, taken[symbol] % 2]
            taken[symbol] += 1
            if daughter >= 0 and taken[daughter] < 0:
                taken[daughter], stack[depth] = 0, daughter
                depth += 1
        else:
            for own in range(grammar.first[symbol], grammar.first[symbol + 1]):
                order[count] = own
                count += grammar.daughters[own, 1] >= 0
            depth -= 1
    return count


@helper
def widen(masks: Masks, symbol: int, more: int) -> int:
    """Add positions to a symbol's mask, and return the new ones."""
    new: int = more & ~masks[symbol]
    masks[symbol] |= more
    return new


@kernel
def spread_up(network: Network, can_start: Masks, can_end: Masks) -> None:
    changed = 1
    while changed:
        changed = 0
        for step in range(len(network.target)):
            target, source = network.target[step], network.source[step]
            changed |= widen(can_start, target, can_start[source]) | widen(can_end, target, can_end[source])
        for rule in range(len(network.upwards)):
            mother, left, right = network.upwards[rule, 0], network.upwards[rule, 1], network.upwards[rule, 2]
            meet = -1 if can_end[left] & can_start[right] else 0
            changed |= widen(can_start, mother, can_start[left] & meet) | widen(
                can_end, mother, can_end[right] & meet
            )


@kernel
def spread_down(
    network: Network, can_start: Masks, can_end: Masks, may_start: Masks, may_end: Masks, viable: Indices
) -> None:
    count = 0
    for rule in range(len(network.upwards) - 1, -1, -1):
        viable[count] = rule
        count += can_end[network.upwards[rule, 1]] & can_start[network.upwards[rule, 2]] != 0
    changed = 1
    while changed:
        changed = 0
        for step in range(len(network.target) - 1, -1, -1):
            target, source = network.target[step], network.source[step]
            changed |= widen(may_start, source, may_start[target] & can_start[source])
            changed |= widen(may_end, source, may_end[target] & can_end[source])
        for rule in viable[:count]:
            mother, left, right = network.upwards[rule, 0], network.upwards[rule, 1], network.upwards[rule, 2]
            starts, ends = may_start[mother] & can_start[left], may_end[mother] & can_end[right]
            if starts and ends:
                meet = can_end[left] & can_start[right]
                changed |= widen(may_start, left, starts) | widen(may_end, left, meet)
                changed |= widen(may_start, right, meet) | widen(may_end, right, ends)


@kernel
def select(network: Network, plan: Plan) -> tuple[int, int]:
    """List the pairs and rules that the masks leave, and return how many of each."""
    may_start, may_end = plan.may_start, plan.may_end
    pairs = rules = 0
    for pair in range(len(network.left)):
        left, right = network.left[pair], network.right[pair]
        if not may_end[left] & may_start[right]:
            continue
        plan.pairs[pairs, 4] = rules
        any_start = any_end = 0
        for rule in range(network.first_rule[pair], network.first_rule[pair + 1]):
            mother = network.mother[rule]
            starts, ends = may_start[mother] & may_start[left], may_end[mother] & may_end[right]
            if starts and ends:
                any_start, any_end = any_start | starts, any_end | ends
                plan.rules[rules, 0], plan.rules[rules, 1] = plan.slot[mother], rule
                rules += 1
        plan.pairs[pairs, 0], plan.pairs[pairs, 1] = plan.slot[left], plan.slot[right]
        plan.pairs[pairs, 2], plan.pairs[pairs, 3] = any_start, any_end
        pairs += any_start != 0
    plan.pairs[pairs, 4] = rules
    return pairs, rules
