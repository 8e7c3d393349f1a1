"""The arrays of the compiled engine, and the terms that its kernels use.

The grammar:

- *Symbols* are numbers. They stand for categories, for words inside rules, and for *states*: the prefixes
  of long rules, like the agenda engine's active edges. With states, no rule has more than two daughters.
- A *pair* is a right side (left, right). It is computed once, for all the binary rules that share it.
- A *link* builds a symbol from one daughter over the same span. It is a unary rule, or a *gap*: a binary
  rule whose other daughter is empty.
- A *step* is the operation score[target] += weight * score[source], within one cell. One list of steps, run
  in order, sums over all chains of links, cycles included. closure.py makes that list.

The chart:

- A symbol that the filters allow in this sentence has a *slot*, which is its number in the chart.
- The chart has one *row* for each slot and width that occur, with a score for each start position. So
  "left at width a, then right at width b" is one vector operation on two rows, for eight starts at once.
- The rows of one width are built in a small *scratch* table, which stays in the processor's cache. They are
  then appended to the chart in the order of their slots, which is the order in which they will be read.

A set of positions, or of widths, is a 64-bit *mask*, with i at bit i mod 64. Past 64 words a mask can claim
too much but never too little, which costs time and changes no result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.vectors import FLOAT64S

Indices = NDArray[np.uint32]
Masks = NDArray[np.int64]
Integers = NDArray[np.int64]
Scores = NDArray[np.float64]

LANES = FLOAT64S.lanes  # the scores in one vector
MASK_BITS = 64
ALL_BITS = -1  # as a mask
NO_SYMBOL = -1  # in place of a daughter

# The columns of the tables below.
LEFT, RIGHT = range(2)
UP_MOTHER, UP_LEFT, UP_RIGHT = range(3)
LINK_MOTHER, LINK_DAUGHTER = range(2)
GAP_MOTHER, GAP_SISTER, GAP_EMPTY, GAP_SIDE, GAP_RULE = range(5)
PAIR_COLUMNS = 5
PAIR_LEFT, PAIR_RIGHT, PAIR_STARTS, PAIR_ENDS, PAIR_FIRST_RULE = range(PAIR_COLUMNS)
RULE_COLUMNS = 2
RULE_MOTHER, RULE_NUMBER = range(RULE_COLUMNS)
STEP_TARGET, STEP_SOURCE, STEP_NUMBER = range(3)


class Network(NamedTuple):
    """The grammar, arranged for working bottom-up. The binary rules are numbered in order of their pairs."""

    left: Indices  # of each pair
    right: Indices
    first_rule: Indices  # pair p has the rules first_rule[p] to first_rule[p + 1]
    mother: Indices  # of each binary rule
    upwards: Indices  # the binary rules again, as rows of (mother, left, right), daughters before mothers
    target: Indices  # of each step
    source: Indices
    gaps: Integers  # rows of (mother, sister, empty daughter, its side: LEFT or RIGHT, binary rule)


class Expansions(NamedTuple):
    """The grammar, arranged for working top-down. Symbol s has the rules first[s] to first[s + 1]."""

    first: Indices
    daughters: NDArray[np.int32]  # (left, right) of each rule; a unary rule has only a left
    weight: Scores  # of each rule, as a log


class Weights(NamedTuple):
    """The grammar's weights in one semiring."""

    rule: Scores  # of each binary rule
    step: Scores  # of each step
    empty: Scores  # of each symbol over no words


class Plan(NamedTuple):
    """The part of the network that one sentence can use, and where it can use it."""

    may_start: Masks  # the positions at which each symbol may start
    may_end: Masks
    symbols: Indices  # the symbol in each slot
    slot: Indices  # the slot of each symbol; those that are ruled out share one extra slot, without rows
    # Rows of (left's slot, right's slot, mask of starts, mask of ends, first row of `rules`). An extra last
    # row says where the rules of the last pair end.
    pairs: Masks
    rules: Indices  # rows of (mother's slot, the binary rule's number in the network)
    steps: Indices  # rows of (target's slot, source's slot, the step's number in the network)


class Rows(NamedTuple):
    """Which rows the chart has. All semirings share this, and each has its own flat array of scores.

    The first vector of such an array holds zeros, so that offset 0 can stand for a missing row.
    """

    offset: Indices  # [slot, width]: where the row begins among the scores
    starts: Masks  # [slot, width]: the positions at which the row has a score
    widths: Masks  # [slot]: the widths that have rows
    mirrored: Masks  # [slot]: the same, with width w at bit -w
    used: Integers  # its one element is the number of scores taken so far


class Work(NamedTuple):
    """Room to work in. tasks.py fills the three lists."""

    scratch: Scores  # the rows of the current width, one for each slot
    pairs: Indices  # the pairs that may cover the current width
    splits: Indices  # for a batch of those pairs: where the two daughters' rows begin, at each split
    tasks: Indices  # the vectors to compute in that batch
