"""The two passes of the rough chart, on 16-bit costs. rough_chart.py says what they are for.

Each slot has a triangle of costs: its row for width 1, then that for width 2, and so on. Every row is there,
so the loops hold no branch that is hard to predict. A vector that overhangs its row brings NEVER to the
next one, which is yet to be filled.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.compiled.kernels.cost_lanes import LANES, add, least, load, spread, store
from chartwood.parser.compiled.kernels.filters import widen
from chartwood.parser.compiled.kernels.layout import Indices, Integers, Masks

Costs = NDArray[np.uint16]
NEVER = 0xFFFF


class CostNetwork(NamedTuple):
    """Pairs come in runs. Most have a daughter whose width is fixed, and so have only one split."""

    pairs: Indices  # (left, right, run)
    runs: Integers  # (where the run ends, the left daughter's width, or else the right one's); 0 if not fixed
    rules: Indices  # (mother, pair, cost), by mother
    steps: Indices  # (target, source, cost)
    first_link: Indices  # symbol s has the unary rules first_link[s] to first_link[s + 1]
    links: Indices  # (daughter, cost)


class CostPlan(NamedTuple):
    """The part of it that the filters leave. A symbol is here the place of its triangle."""

    may_start: Masks
    may_end: Masks
    triangle: Indices  # of each symbol; those that are ruled out share the one at 0
    numbers: Indices  # of each pair among those that are left
    pairs: Indices  # (left's triangle, right's triangle, number in the network)
    spans: Masks  # of each pair: (where it may start, where it may end)
    listed: Indices  # room for the pairs that are wanted at one vector
    runs: Integers
    sizes: Integers  # how many rules and steps there are
    rules: Indices  # (mother's triangle, place of the pair's total)
    rule_costs: Costs  # (the rule's cost, NEVER if it is its mother's first)
    first_rule: Indices  # of each symbol
    steps: Indices


@helper
def row(length: int, width: int) -> int:
    return (width - 1) * (2 * length + 2 - width) >> 1


@kernel
def select_costs(network: CostNetwork, plan: CostPlan, size: int) -> int:
    """Fill in the plan for triangles of `size` costs. Returns the room that they take."""
    may_start, may_end, triangle, room = plan.may_start, plan.may_end, plan.triangle, size
    for symbol in range(len(triangle)):
        kept = (may_start[symbol] != 0) & (may_end[symbol] != 0)
        triangle[symbol] = room * kept
        room += size * kept
    count = pair = 0
    for run in range(len(plan.runs)):
        while pair < network.runs[run, 0]:
            at, left, right = index(count), network.pairs[index(pair), 0], network.pairs[index(pair), 1]
            meet = may_end[left] & may_start[right] != 0
            plan.pairs[at, 0], plan.pairs[at, 1], plan.pairs[at, 2] = triangle[left], triangle[right], pair
            plan.spans[at, 0] = plan.spans[at, 1] = 0
            plan.numbers[index(pair)] = (count + 1) * meet
            count, pair = count + meet, pair + 1
        plan.runs[run, 0] = count
    count = last = 0
    for rule in range(len(network.rules)):
        mother, own = network.rules[rule, 0], network.rules[rule, 1]
        at, number = index(count), plan.numbers[own]
        starts = may_start[mother] & may_start[network.pairs[own, 0]]
        ends = may_end[mother] & may_end[network.pairs[own, 1]]
        fits, kept_at = (number != 0) & (starts != 0) & (ends != 0), index(max(number - 1, 0))
        plan.spans[kept_at, 0] |= starts * fits
        plan.spans[kept_at, 1] |= ends * fits
        plan.rules[at, 0], plan.rules[at, 1] = triangle[mother], (number - 1) * LANES
        plan.rule_costs[at, 0] = network.rules[rule, 2]
        plan.rule_costs[at, 1] = NEVER * (triangle[mother] != plan.rules[index(last), 0]) | NEVER * (
            count == 0
        )
        last += (count - last) * fits
        count += fits
        plan.first_rule[mother + 1] = count
    plan.sizes[0], count = count, 0
    for symbol in range(len(triangle)):
        plan.first_rule[symbol + 1] = max(plan.first_rule[symbol + 1], plan.first_rule[symbol])
    for step in range(len(network.steps)):
        at, target, source = index(count), triangle[network.steps[step, 0]], triangle[network.steps[step, 1]]
        plan.steps[at, 0], plan.steps[at, 1], plan.steps[at, 2] = target, source, network.steps[step, 2]
        count += (target != 0) & (source != 0)
    plan.sizes[1] = count
    return room


@helper
def splits_of(plan: CostPlan, run: int, width: int) -> tuple[int, int]:
    """The range of the left daughter's widths."""
    left, right = plan.runs[run, 1], plan.runs[run, 2]
    first = left or (width - right if right else 1)
    return max(first, 1), min(first + 1 if left or right else width, width)


@helper
def add_up_pairs(plan: CostPlan, costs: Costs, totals: Costs, length: int, width: int, start: int) -> None:
    """Each pair's cost at its cheapest split. `totals` has NEVER for those that are too wide as yet."""
    pairs = plan.pairs
    for run in range(len(plan.runs)):
        split, stop = splits_of(plan, run, width)
        first, second = row(length, split) + start, row(length, width - split) + start + split
        low, high = index(plan.runs[run - 1, 0] if run else 0), index(plan.runs[run, 0])
        if stop == split + 1:
            for pair in range(low, high):
                total = add(load(costs, pairs[pair, 0] + first), load(costs, pairs[pair, 1] + second))
                store(totals, pair * index(LANES), total)
        elif stop > split:
            count, lanes = 0, ((1 << LANES) - 1) << start
            for pair in range(low, high):
                store(totals, pair * index(LANES), spread(NEVER))
                plan.listed[index(count)] = pair
                count += plan.spans[pair, 0] & (plan.spans[pair, 1] >> width) & lanes != 0
            for turn in range(index(count)):
                pair = index(plan.listed[turn])
                left, right = pairs[pair, 0] + first, pairs[pair, 1] + second
                total, up, down = add(load(costs, left), load(costs, right)), length, length - width + 2
                while up > length - width + 2:
                    left, right, up, down = left + up, right - down, opaque(up - 1), down + 1
                    total = least(total, add(load(costs, left), load(costs, right)))
                store(totals, pair * index(LANES), total)


@kernel
def fill_costs(plan: CostPlan, costs: Costs, totals: Costs, overhangs: Costs, length: int) -> None:
    """The inside pass, given the words' costs. `overhangs` is a vector of zeros and then one of NEVER."""
    for width in range(1, length + 1):
        for start in range(0, length - width + 1, LANES):
            here = row(length, width) + start
            overhang = best = load(overhangs, max(0, LANES - (length - width + 1 - start)))
            if width > 1:
                add_up_pairs(plan, costs, totals, length, width, start)
                for rule in range(index(plan.sizes[0])):
                    cost = add(load(totals, plan.rules[rule, 1]), spread(plan.rule_costs[rule, 0]))
                    best = least(add(best, spread(plan.rule_costs[rule, 1])), cost)
                    store(costs, plan.rules[rule, 0] + here, add(best, overhang))
            for step in range(index(plan.sizes[1])):
                target, source = plan.steps[step, 0] + here, plan.steps[step, 1] + here
                cost = add(add(load(costs, source), overhang), spread(plan.steps[step, 2]))
                store(costs, target, least(load(costs, target), cost))


class Marks(NamedTuple):
    """The nodes that some tree within a bound may have."""

    may_start: Masks
    may_end: Masks
    newest: Integers  # [width, start]: the head of that cell's list of nodes; 0 if there is none
    nodes: Integers  # (symbol, the most it may cost, what it was last expanded for, next); row 0 counts them


@helper
def mark(marks: Marks, symbol: int, start: int, width: int, most: int) -> None:
    nodes, node = marks.nodes, marks.newest[width, start]
    while node and nodes[node, 0] != symbol:
        node = nodes[node, 3]
    if not node:
        node = nodes[0, 0] = min(nodes[0, 0] + 1, len(nodes) - 1)
        if node == len(nodes) - 1:  # full
            return
        nodes[node, 0], nodes[node, 1], nodes[node, 2] = symbol, most, -1
        nodes[node, 3], marks.newest[width, start] = marks.newest[width, start], node
        marks.may_start[symbol] |= 1 << start
        marks.may_end[symbol] |= 1 << (start + width)
    nodes[node, 1] = max(nodes[node, 1], most)


@helper
def mark_daughters(
    network: CostNetwork, plan: CostPlan, costs: Costs, marks: Marks, node: int, start: int, width: int
) -> None:
    length, symbol, most = len(marks.newest) - 1, marks.nodes[node, 0], marks.nodes[node, 1]
    for link in range(network.first_link[symbol], network.first_link[symbol + 1]):
        daughter, rest = network.links[link, 0], most - network.links[link, 1]
        if costs[index(plan.triangle[daughter] + row(length, width) + start)] <= rest:
            mark(marks, opaque(daughter), start, width, rest)
    for rule in range(plan.first_rule[symbol], plan.first_rule[symbol + 1] * (width > 1)):
        pair, rest = plan.rules[index(rule), 1] // LANES, most - plan.rule_costs[index(rule), 0]
        if not (plan.spans[index(pair), 0] >> start) & (plan.spans[index(pair), 1] >> (start + width)) & 1:
            continue
        own = plan.pairs[index(pair), 2]
        split, stop = splits_of(plan, opaque(network.pairs[own, 2]), width)
        left, right = plan.pairs[index(pair), 0] + start, plan.pairs[index(pair), 1] + start
        while split < stop:
            first = costs[index(left + row(length, split))]
            second = costs[index(right + row(length, width - split) + split)]
            if first + second <= rest:
                mark(marks, opaque(network.pairs[own, 0]), start, split, rest - second)
                mark(marks, opaque(network.pairs[own, 1]), start + split, width - split, rest - first)
            split = opaque(split + 1)


@helper
def open_chains(network: CostNetwork, plan: CostPlan, marks: Marks) -> None:
    """Masks allow more spans than were marked. There too, a unary chain must be allowed if its top is."""
    changed = 1
    while changed:
        changed = 0
        for step in range(len(network.steps) - 1, -1, -1):
            target, source = network.steps[step, 0], network.steps[step, 1]
            changed |= widen(marks.may_start, source, marks.may_start[target] & plan.may_start[source])
            changed |= widen(marks.may_end, source, marks.may_end[target] & plan.may_end[source])


@kernel
def mark_within(
    network: CostNetwork, plan: CostPlan, costs: Costs, marks: Marks, goal: int, most: int
) -> bool:
    """From the top down, mark the nodes of the trees that cost at most `most`. False if they are too many."""
    length, nodes = len(marks.newest) - 1, marks.nodes
    mark(marks, goal, opaque(0), length, most)
    for width in range(length, 0, -1):
        for start in range(length - width + 1):
            node = marks.newest[width, start]
            while node:
                if nodes[0, 0] == len(nodes) - 1:
                    return False
                if nodes[node, 1] > nodes[node, 2]:
                    nodes[node, 2] = nodes[node, 1]
                    mark_daughters(network, plan, costs, marks, node, start, width)
                    node = marks.newest[width, start]  # a unary rule may have added to this very cell
                else:
                    node = nodes[node, 3]
    open_chains(network, plan, marks)
    return bool(nodes[0, 0] < len(nodes) - 1)
