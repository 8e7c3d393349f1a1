"""A quick pass that shows the exact one where the best trees lie.

A cost is minus a log weight, in whole units and rounded down, so no tree's rough cost is above its true one.
A tree whose true cost is within a bound therefore consists of nodes that the rough chart marks for that
bound, and an exact chart of those few nodes has it, with its exact score. Nothing is lost to rounding.
"""

import weakref

import numpy as np

from chartwood.parser.compiled.kernels.cost_kernels import (
    NEVER,
    CostNetwork,
    CostPlan,
    Costs,
    Marks,
    fill_costs,
    mark_within,
    select_costs,
)
from chartwood.parser.compiled.kernels.cost_lanes import LANES
from chartwood.parser.compiled.kernels.layout import Integers, Masks, Scores
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.pool import give_back, take
from chartwood.parser.grammar.large.rule_table import offsets

LONGEST = 62  # words: a mask has a bit for each position
UNITS = 128  # in a nat, so that costs reach to 512 nats
_MOST_NODES = 3000  # marking more takes as long as the whole exact chart
_WIDEST = 6  # of the fixed widths that are told apart

_OVERHANGS = np.repeat(np.array([0, NEVER], np.uint16), LANES)


def _costs(weights: Scores) -> Costs:
    return np.minimum(-weights * UNITS, NEVER).astype(np.uint16)


def _fixed_widths(grammar: CompiledGrammar) -> Integers:
    """For tags, and for states that are made of tags; 0 for all other symbols."""
    network, categories = grammar.network, len(grammar.index.categories)
    is_wide = np.zeros(grammar.names.size, np.bool_)
    is_wide[network.mother] = True
    while (more := network.target[is_wide[network.source] & ~is_wide[network.target]]).size:
        is_wide[more] = True
    widths, states = (~is_wide).astype(np.int64), categories + np.flatnonzero(is_wide[categories:])
    left, right = grammar.expansions.daughters[grammar.expansions.first[states]].T
    for _ in range(_WIDEST - 1):
        widths[states] = (widths[left] + 1) * (widths[left] > 0) * (widths[right] == 1)
    return widths


def cost_network(grammar: CompiledGrammar) -> CostNetwork | None:
    """None unless the trees of a sentence differ in weight and no rule is empty or adds to a tree's score."""
    network, weights, size = grammar.network, grammar.expansions.weight, grammar.names.size
    if grammar.empties.size or len(grammar.start) > 1 or not weights.any() or weights.max() > 0:
        return None
    widths = _fixed_widths(grammar)
    left, right = widths[network.left], widths[network.right]
    run = np.where(left, left, np.where(right, _WIDEST + right, 0)).astype(np.uint8)
    fixed = np.arange(2 * _WIDEST + 1)
    order = np.argsort(run, kind="stable")
    number = np.empty_like(order)
    number[order] = np.arange(len(order))
    rules = network.mother, np.repeat(number, np.diff(network.first_rule)), _costs(grammar.rule_weights)
    steps = network.target, network.source, _costs(np.array(grammar.viterbi.step))
    mothers, daughters = grammar.link_ends.T
    return CostNetwork(
        np.column_stack([network.left, network.right, run])[order],
        np.column_stack(
            [
                np.cumsum(np.bincount(run, minlength=len(fixed))),
                fixed * (fixed <= _WIDEST),
                np.maximum(fixed - _WIDEST, 0),
            ]
        ),
        np.column_stack(rules).astype(np.uint32)[np.argsort(network.mother, kind="stable")],
        np.column_stack(steps),
        offsets(np.bincount(mothers, minlength=size)).astype(np.uint32),
        np.column_stack([daughters, _costs(np.array(grammar.link_weights({})))]).astype(np.uint32),
    )


class RoughChart:
    """Each word's likeliest tag counts as free."""

    def __init__(self, network: CostNetwork, lattice: Lattice) -> None:
        self._network, self._length, self._goal = network, lattice.length, lattice.grammar.start[0]
        pairs, rules, symbols = len(network.pairs), len(network.rules), len(lattice.masks[0])
        self._plan = plan = CostPlan(
            *lattice.masks,
            np.empty(symbols, np.uint32),
            np.empty(pairs, np.uint32),
            np.empty((pairs, 3), np.uint32),
            np.empty((pairs + 1, 2), np.int64),
            np.empty(pairs, np.uint32),
            network.runs.copy(),
            np.empty(2, np.int64),
            np.empty((rules, 2), np.uint32),
            np.empty((rules, 2), np.uint16),
            np.zeros(symbols + 1, np.uint32),
            np.empty_like(network.steps),
        )
        cells = self._length * (self._length + 1) // 2
        self._room = select_costs(network, plan, cells + LANES)
        self._top = int(plan.triangle[self._goal]) + cells - 1
        self.slots = self._room // (cells + LANES)
        self.pairs, self.steps = plan.runs.item(-1, 0), plan.sizes.item(1)

    def fill(self, lattice: Lattice) -> int:
        """Returns the cost of the cheapest tree: NEVER if there is none, or if it is out of range."""
        totals = self.pairs * LANES
        memory = take((totals + self._room) // 4 + 1)
        weakref.finalize(self, give_back, [memory])
        self._costs = costs = memory.view(np.uint16)[totals : totals + self._room]
        memory.view(np.uint16)[: totals + self._room] = NEVER
        symbols, positions = lattice.words.T
        free = np.full(self._length, -np.inf)
        np.maximum.at(free, positions, lattice.word_weights)
        self._free = float(free.sum())
        costs[self._plan.triangle[symbols] + positions] = _costs(lattice.word_weights - free[positions])
        costs[: self._length] = NEVER  # the tags that are ruled out
        fill_costs(self._plan, costs, memory.view(np.uint16)[:totals], _OVERHANGS, self._length)
        return int(costs[self._top])

    def score(self, cost: float) -> float:
        """The log weight of a tree that has this cost."""
        return self._free - cost / UNITS

    def masks_within(self, cost: int) -> tuple[Masks, Masks] | None:
        """Where symbols start and end in the trees of up to this cost. None if that rules out too little."""
        may_start, may_end = np.zeros((2, len(self._plan.triangle)), np.int64)
        newest = np.zeros((self._length + 1, self._length), np.int64)
        marks = Marks(may_start, may_end, newest, np.empty((_MOST_NODES, 4), np.int64))
        marks.nodes[0] = 0
        done = cost < NEVER and mark_within(self._network, self._plan, self._costs, marks, self._goal, cost)
        return (may_start, may_end) if done else None
