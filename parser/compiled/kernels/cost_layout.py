"""The arrays of the rough chart: a quick CKY pass on 16-bit costs, which rough_chart.py puts to use.

A *cost* is minus a log weight, in whole units. A *pair* is the two daughters of a binary rule. A *link* is a
unary rule. *Steps* are a list of updates within one cell, which together cover all chains of links. A *mask*
is a set of positions, with a bit for each.

A tag always covers one word, and a sequence of tags a fixed number. A pair with such a daughter has only
one split point. So the pairs are sorted into *runs* by the side and the width of that daughter, and the
pairs of a run all have the same split points.

Each symbol that the sentence can use has a *triangle* of costs: a row for width 1, with a cost for each
start, then a row for width 2, and so on. Unlike the exact chart it has every row, so the loops over it
have no branch that is hard to predict.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import helper
from chartwood.base.vectors import UINT16S
from chartwood.parser.compiled.kernels.layout import Indices, Integers, Masks

Costs = NDArray[np.uint16]

LANES = UINT16S.lanes  # the costs in one vector
NEVER = 0xFFFF  # the largest cost, which stands for no tree; sums are capped at it

# The columns of the tables below. The network and the plan differ in the last column of `pairs`.
PAIR_LEFT, PAIR_RIGHT, PAIR_RUN = range(3)
PAIR_NUMBER = PAIR_RUN
RUN_END, RUN_LEFT_WIDTH, RUN_RIGHT_WIDTH = range(3)
RULE_MOTHER, RULE_PAIR, RULE_COST = range(3)
STEP_TARGET, STEP_SOURCE, STEP_COST = range(3)
LINK_DAUGHTER, LINK_COST = range(2)
SPAN_STARTS, SPAN_ENDS = range(2)
OWN_COST, RESTART_COST = range(2)
RULE_COUNT, STEP_COUNT = range(2)


class CostNetwork(NamedTuple):
    """The whole grammar, with a cost for each rule."""

    pairs: Indices  # rows of (left, right, run), by run
    runs: Integers  # rows of (the pair after its last, left's fixed width, right's); 0 if a width is free
    rules: Indices  # the binary rules, as rows of (mother, pair, cost), by mother
    steps: Indices  # rows of (target, source, cost)
    first_link: Indices  # symbol s is the mother of the links first_link[s] to first_link[s + 1]
    links: Indices  # rows of (daughter, cost)


class CostPlan(NamedTuple):
    """The part of the network that filters.py leaves for one sentence. cost_plan.py fills it in.

    In `pairs`, `rules` and `steps`, a symbol is given as the place where its triangle begins.
    """

    may_start: Masks  # the positions at which the filters let each symbol start
    may_end: Masks
    triangle: Indices  # where each symbol's begins; those that are ruled out share the one at 0
    numbers: Indices  # for each pair of the network: 1 + its row of `pairs`, or 0 if it is ruled out
    pairs: Indices  # rows of (left, right, the pair's number in the network)
    spans: Masks  # for each row of `pairs`: (where it may start, where it may end)
    listed: Indices  # room for a list of pairs
    runs: Integers  # as in the network, but for these pairs
    counts: Integers  # how many rules and how many steps there are
    rules: Indices  # rows of (mother, the pair's row * LANES), by mother
    rule_costs: Costs  # for each rule: (its own cost, NEVER if it is its mother's first rule and else 0)
    first_rule: Indices  # symbol s has the rules first_rule[s] to first_rule[s + 1]
    steps: Indices  # rows of (target, source, cost)


@helper
def row_at(length: int, width: int) -> int:
    """Return where a width's row begins within a triangle: at length + (length - 1) + ..., one per row."""
    return ((width - 1) * (2 * length + 2 - width)) >> 1


@helper
def splits_of(plan: CostPlan, run: int, width: int) -> tuple[int, int]:
    """Return the range of widths that the left daughter can have, when a run's pairs cover `width` words."""
    left, right = plan.runs[run, RUN_LEFT_WIDTH], plan.runs[run, RUN_RIGHT_WIDTH]
    if not left and not right:
        return 1, width
    split = left if left else width - right
    return max(split, 1), min(split + 1, width)  # the range is empty if the fixed daughter is too wide
