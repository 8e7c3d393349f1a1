"""The top-down pass of the rough chart: marking the nodes of all trees whose cost is within a bound.

The *rough chart* is a quick first pass with rounded weights. The exact pass looks only where it has marked.

A *cost* is minus a log weight, in whole units. A *node* is a symbol over a span, and the inside pass has
found the cost of each node's cheapest tree. A node's *budget* is the most that it may cost while the whole
tree stays within the bound. The root's budget is the bound. For a marked node A, from wide to narrow:

    A -> B C at a split, if  rule's cost + cost[B] + cost[C] <= budget[A]:
        mark B with budget[A] - rule's cost - cost[C],  and C with budget[A] - rule's cost - cost[B]
    A -> B (a *link*), if  rule's cost + cost[B] <= budget[A]:
        mark B with budget[A] - rule's cost

A node keeps the largest budget that it is offered. Expanding it takes time proportional to its symbol's
rules times its width, and only marked nodes are expanded. The result is two *masks* for each symbol, which
have a bit for each position at which one of its marked nodes starts, or ends.

A *pair* is the two daughters of a binary rule, and a symbol's *triangle* holds its costs by width and start.
cost_layout.py describes the arrays. `index` and `opaque` return their argument: see base/jit.py.
"""

from typing import NamedTuple

import numpy as np

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.compiled.kernels.cost_layout import (
    LANES,
    LINK_COST,
    LINK_DAUGHTER,
    OWN_COST,
    PAIR_LEFT,
    PAIR_NUMBER,
    PAIR_RIGHT,
    PAIR_RUN,
    RULE_PAIR,
    SPAN_ENDS,
    SPAN_STARTS,
    STEP_SOURCE,
    STEP_TARGET,
    CostNetwork,
    CostPlan,
    Costs,
    row_at,
    splits_of,
)
from chartwood.parser.compiled.kernels.filters import widen
from chartwood.parser.compiled.kernels.layout import Integers, Masks

# The columns of `Marks.nodes`. A node is expanded again if its budget rises above the one it was expanded
# with. The nodes of one cell form a linked list, which ends at node 0.
_NODE_COLUMNS = 4
_SYMBOL, _BUDGET, _EXPANDED_WITH, _NEXT = range(_NODE_COLUMNS)
_NOT_EXPANDED = -1
# Row 0 is no node. It holds the number of the newest one, which is the last row once the table is full.
_HEADER = 0
_NEWEST = 0


class Marks(NamedTuple):
    may_start: Masks  # for each symbol
    may_end: Masks
    first_node: Integers  # [width, start]: the head of that cell's list of nodes
    nodes: Integers


def no_marks(symbols: int, length: int, most_nodes: int) -> Marks:
    """Allocate the marks for a sentence of `length` words."""
    may_start, may_end = np.zeros((2, symbols), np.int64)
    nodes = np.empty((most_nodes, _NODE_COLUMNS), np.int64)
    nodes[_HEADER, _NEWEST] = 0
    return Marks(may_start, may_end, np.zeros((length + 1, length), np.int64), nodes)


@kernel
def mark_within(
    network: CostNetwork, plan: CostPlan, costs: Costs, marks: Marks, goal: int, bound: int
) -> bool:
    """Mark the nodes of the start symbol's trees that cost at most `bound`. Return False if too many."""
    nodes = marks.nodes
    length = len(marks.first_node) - 1
    _mark(marks, goal, opaque(0), length, bound)
    for width in range(length, 0, -1):
        for start in range(length - width + 1):
            node = marks.first_node[width, start]
            while node:
                if nodes[_HEADER, _NEWEST] == len(nodes) - 1:
                    return False
                if nodes[node, _BUDGET] > nodes[node, _EXPANDED_WITH]:
                    nodes[node, _EXPANDED_WITH] = nodes[node, _BUDGET]
                    _expand(network, plan, costs, marks, node, start, width)
                    node = marks.first_node[width, start]  # a link may have changed this very cell
                else:
                    node = nodes[node, _NEXT]
    _allow_unary_chains(network, plan, marks)
    return bool(nodes[_HEADER, _NEWEST] < len(nodes) - 1)


@helper
def _mark(marks: Marks, symbol: int, start: int, width: int, budget: int) -> None:
    """Mark a node or, if it is marked already, offer it this budget."""
    nodes = marks.nodes
    node = marks.first_node[width, start]
    while node and nodes[node, _SYMBOL] != symbol:
        node = nodes[node, _NEXT]
    if not node:
        node = nodes[_HEADER, _NEWEST] = min(nodes[_HEADER, _NEWEST] + 1, len(nodes) - 1)
        if node == len(nodes) - 1:  # the table is full
            return
        nodes[node, _SYMBOL] = symbol
        nodes[node, _BUDGET] = budget
        nodes[node, _EXPANDED_WITH] = _NOT_EXPANDED
        nodes[node, _NEXT] = marks.first_node[width, start]
        marks.first_node[width, start] = node
        marks.may_start[symbol] |= 1 << start
        marks.may_end[symbol] |= 1 << (start + width)
    nodes[node, _BUDGET] = max(nodes[node, _BUDGET], budget)


@helper
def _expand(
    network: CostNetwork, plan: CostPlan, costs: Costs, marks: Marks, node: int, start: int, width: int
) -> None:
    """Mark the daughters of each rule and split that a node's budget can pay for."""
    length = len(marks.first_node) - 1
    symbol, budget = marks.nodes[node, _SYMBOL], marks.nodes[node, _BUDGET]
    for link in range(network.first_link[symbol], network.first_link[symbol + 1]):
        daughter = network.links[link, LINK_DAUGHTER]
        rest = budget - network.links[link, LINK_COST]
        if costs[index(plan.triangle[daughter] + row_at(length, width) + start)] <= rest:
            _mark(marks, opaque(daughter), start, width, rest)
    if width == 1:
        return
    for rule in range(plan.first_rule[symbol], plan.first_rule[symbol + 1]):
        pair = index(plan.rules[index(rule), RULE_PAIR] // LANES)
        can_start = plan.spans[pair, SPAN_STARTS] >> start
        can_end = plan.spans[pair, SPAN_ENDS] >> (start + width)
        if not can_start & can_end & 1:
            continue
        rest = budget - plan.rule_costs[index(rule), OWN_COST]
        in_network = plan.pairs[pair, PAIR_NUMBER]
        left_at, right_at = plan.pairs[pair, PAIR_LEFT] + start, plan.pairs[pair, PAIR_RIGHT] + start
        split, stop = splits_of(plan, opaque(network.pairs[in_network, PAIR_RUN]), width)
        while split < stop:
            left_cost = costs[index(left_at + row_at(length, split))]
            right_cost = costs[index(right_at + row_at(length, width - split) + split)]
            if left_cost + right_cost <= rest:
                left, right = network.pairs[in_network, PAIR_LEFT], network.pairs[in_network, PAIR_RIGHT]
                _mark(marks, opaque(left), start, split, rest - right_cost)
                _mark(marks, opaque(right), start + split, width - split, rest - left_cost)
            split = opaque(split + 1)


@helper
def _allow_unary_chains(network: CostNetwork, plan: CostPlan, marks: Marks) -> None:
    """Widen the masks, so that wherever a symbol is allowed, so are those under it by unary rules.

    Masks allow any marked start with any marked end, and so more spans than were marked. The exact chart
    takes a whole chain of unary rules in one *step*, and must afterwards find each node of that chain.
    """
    changed = 1
    while changed:
        changed = 0
        for step in range(len(network.steps) - 1, -1, -1):
            target, source = network.steps[step, STEP_TARGET], network.steps[step, STEP_SOURCE]
            changed |= widen(marks.may_start, source, marks.may_start[target] & plan.may_start[source])
            changed |= widen(marks.may_end, source, marks.may_end[target] & plan.may_end[source])
