"""A quick pass that shows the exact one where the best trees lie.

A cost is minus a log weight, in whole units and rounded down, so no tree's rough cost is above its true one.
A tree whose true cost is within a bound therefore consists of nodes that the rough chart marks for that
bound, and an exact chart of those few nodes has it, with its exact score. Nothing is lost to rounding.

The kernels are in kernels/cost_*.py, and kernels/cost_layout.py describes their arrays.
"""

import weakref

import numpy as np

from chartwood.parser.compiled.kernels.cost_inside import fill_costs
from chartwood.parser.compiled.kernels.cost_layout import (
    LANES,
    NEVER,
    RUN_END,
    STEP_COUNT,
    CostNetwork,
    CostPlan,
    Costs,
)
from chartwood.parser.compiled.kernels.cost_marks import mark_within, no_marks
from chartwood.parser.compiled.kernels.cost_plan import select_costs
from chartwood.parser.compiled.kernels.layout import Integers, Masks, Scores
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.pool import give_back, take
from chartwood.parser.grammar.large.rule_table import offsets

LONGEST = 62  # words in a sentence, so that a 64-bit mask has a bit for each position
UNITS = 128  # of cost in 1 of a natural log, so that 16 bits hold log weights down to -512

_MOST_NODES = 3000  # marking more takes as long as the whole exact chart
_WIDEST = 6  # a fixed width above this counts as not fixed
_COSTS_PER_SCORE = 4  # the pool's arrays have 64-bit elements


def cost_network(grammar: CompiledGrammar) -> CostNetwork | None:
    """Lay out a grammar for the rough chart, or return None if it does not suit one.

    It must have one start symbol and no empty rule. No weight may be above 1, since a cost cannot be
    negative. And some weight must be below 1, or all trees would tie.
    """
    network, weights = grammar.network, grammar.expansions.weight
    if grammar.empties.size or len(grammar.start) > 1 or not weights.any() or weights.max() > 0:
        return None
    run_of_pair, runs = _runs(grammar)
    pair_order = np.argsort(run_of_pair, kind="stable")
    new_pair_number = np.empty_like(pair_order)
    new_pair_number[pair_order] = np.arange(len(pair_order))
    pair_of_rule = np.repeat(new_pair_number, np.diff(network.first_rule))
    rules = np.column_stack([network.mother, pair_of_rule, _costs(grammar.rule_weights)]).astype(np.uint32)
    mothers, daughters = grammar.link_ends.T
    return CostNetwork(
        pairs=np.column_stack([network.left, network.right, run_of_pair])[pair_order],
        runs=runs,
        rules=rules[np.argsort(network.mother, kind="stable")],
        steps=np.column_stack([network.target, network.source, _costs(np.array(grammar.viterbi.step))]),
        first_link=offsets(np.bincount(mothers, minlength=grammar.names.size)).astype(np.uint32),
        links=np.column_stack([daughters, _costs(np.array(grammar.link_weights({})))]).astype(np.uint32),
    )


def _costs(log_weights: Scores) -> Costs:
    return np.minimum(-log_weights * UNITS, NEVER).astype(np.uint16)


def _runs(grammar: CompiledGrammar) -> tuple[np.ndarray, Integers]:
    """Sort the pairs of daughters into *runs* that have the same split points.

    In run 0 neither daughter has a fixed width. In run w the left one has width w, and in run _WIDEST + w
    only the right one has. Return each pair's run, and a row of (end, left's width, right's) for each run.
    """
    widths = _fixed_widths(grammar)
    left, right = widths[grammar.network.left], widths[grammar.network.right]
    run_of_pair = np.select([left > 0, right > 0], [left, _WIDEST + right], 0).astype(np.uint8)
    run = np.arange(2 * _WIDEST + 1)
    ends = np.cumsum(np.bincount(run_of_pair, minlength=len(run)))
    left_width = np.where(run <= _WIDEST, run, 0)
    right_width = np.where(run > _WIDEST, run - _WIDEST, 0)
    return run_of_pair, np.column_stack([ends, left_width, right_width])


def _fixed_widths(grammar: CompiledGrammar) -> Integers:
    """Return how many words each symbol always covers, or 0 if that is not known.

    It is known for tags, and for the *states* (the prefixes of long rules) that consist of tags.
    """
    network = grammar.network
    # A symbol can be wider than a word if it has a binary rule, or if unary rules lead to one that has.
    is_wide = np.zeros(grammar.names.size, np.bool_)
    newly_wide = network.mother
    while newly_wide.size:
        is_wide[newly_wide] = True
        newly_wide = network.target[is_wide[network.source] & ~is_wide[network.target]]
    widths = np.where(is_wide, 0, 1)

    categories = len(grammar.index.categories)
    states = categories + np.flatnonzero(is_wide[categories:])
    left, right = grammar.expansions.daughters[grammar.expansions.first[states]].T
    for _ in range(_WIDEST - 1):  # each round settles the states that are one tag longer
        is_fixed = (widths[left] > 0) & (widths[right] == 1)
        widths[states] = np.where(is_fixed, widths[left] + 1, 0)
    return widths


class RoughChart:
    """The rough costs of one sentence.

    To keep costs small, each word's likeliest tag costs nothing. That takes the same amount off every tree.

    Attributes:
        symbols, pairs, steps: How many of each the filters leave for this sentence.
    """

    def __init__(self, network: CostNetwork, lattice: Lattice) -> None:
        self._network = network
        self._length = lattice.length
        (self._goal,) = lattice.grammar.start
        self._plan = _empty_plan(network, *lattice.masks)
        spans = self._length * (self._length + 1) // 2
        triangle_size = spans + LANES  # the last row's vector reaches past its end
        self._size = select_costs(network, self._plan, triangle_size)
        self._root_place = int(self._plan.triangle[self._goal]) + spans - 1
        self.symbols = self._size // triangle_size
        self.pairs = self._plan.runs.item(-1, RUN_END)
        self.steps = self._plan.counts.item(STEP_COUNT)

    def fill(self, lattice: Lattice) -> int:
        """Return the cost of the cheapest tree: NEVER if there is none, or if its cost is out of range."""
        totals_size = self.pairs * LANES
        memory = take((totals_size + self._size) // _COSTS_PER_SCORE + 1)
        weakref.finalize(self, give_back, [memory])
        room = memory.view(np.uint16)[: totals_size + self._size]
        room[:] = NEVER
        totals, self._costs = room[:totals_size], room[totals_size:]

        best_tags = lattice.best_word_weights()
        self._score_at_no_cost = float(best_tags.sum())
        word_costs = _costs(lattice.word_weights - best_tags[lattice.word_positions])
        self._costs[self._plan.triangle[lattice.word_symbols] + lattice.word_positions] = word_costs
        self._costs[: self._length] = NEVER  # All tags that are ruled out share this first triangle.
        fill_costs(self._plan, self._costs, totals, self._length)
        return int(self._costs[self._root_place])

    def score(self, cost: float) -> float:
        """Return the log weight of a tree that has this cost."""
        return self._score_at_no_cost - cost / UNITS

    def masks_within(self, bound: int) -> tuple[Masks, Masks] | None:
        """Return where each symbol starts, and where it ends, in the trees that cost at most `bound`.

        Return None if those trees have too many nodes for the masks to save any time.
        """
        if bound >= NEVER:
            return None
        marks = no_marks(len(self._plan.triangle), self._length, _MOST_NODES)
        if not mark_within(self._network, self._plan, self._costs, marks, self._goal, bound):
            return None
        return marks.may_start, marks.may_end


def _empty_plan(network: CostNetwork, may_start: Masks, may_end: Masks) -> CostPlan:
    """Allocate a plan with room for the whole grammar."""
    symbols, pairs, rules = len(may_start), len(network.pairs), len(network.rules)
    return CostPlan(
        may_start,
        may_end,
        triangle=np.empty(symbols, np.uint32),
        numbers=np.empty(pairs, np.uint32),
        pairs=np.empty((pairs, 3), np.uint32),
        spans=np.empty((pairs + 1, 2), np.int64),
        listed=np.empty(pairs, np.uint32),
        runs=network.runs.copy(),
        counts=np.empty(2, np.int64),
        rules=np.empty((rules, 2), np.uint32),
        rule_costs=np.empty((rules, 2), np.uint16),
        first_rule=np.zeros(symbols + 1, np.uint32),
        steps=np.empty_like(network.steps),
    )
