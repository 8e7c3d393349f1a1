"""The arrays of the compiled engine, and the terms that its kernels use.

The grammar:

- *Symbols* are numbers. They stand for categories, for words inside rules, and for *states*: the prefixes
  of long rules, like the agenda engine's active edges. With states, no rule has more than two daughters.
- A *link* builds a symbol from one daughter over the same span. It is a unary rule, or a *gap*: a binary
  rule whose other daughter is empty.
- A *step* is the operation score[target] += weight * score[source], over one span. One list of steps, run
  in order, sums over all chains of links, cycles included. closure.py makes that list.
- A *hook* is an A that still lacks its C: the weighted sum of all B in the rules A -> B C. See hooks.py.

The chart:

- A symbol that the filters allow in this sentence has a *slot*, which is its number in the chart.
- A *bundle* is up to 64 binary rules with the same right daughter, so that a mask can have a bit for each.
- A *cell* is a span, and a *column* is all the cells that end at one position.
- A *row* has the scores of one slot in one column, by start position. So "every left daughter that ends
  here, times this right daughter" is one vector operation on a row, for several starts at once.
- A column's rows are built in a small *scratch* table, which stays in the processor's cache. Those that
  have a score are then appended to the chart. A long row may lose leading zeros: see CHUNK.

The kernels are quickest if few symbols are right daughters. Where fewer are left daughters, the kernels get
the mirror image of the grammar and of the sentence: the chart is then *mirrored*. Of the kernels, only
recovery.py needs to know. To the others, "left", "start" and "end" mean those of the mirror image.

A set of positions is a 64-bit *mask*, with i at bit i mod 64. Past 64 words a mask can claim too much but
never too little, which costs time and changes no result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.vectors import FLOAT64S

Indices = NDArray[np.uint32]
Masks = NDArray[np.int64]
Integers = NDArray[np.int64]
Scores = NDArray[np.float64]
Flags = NDArray[np.bool_]

LANES = FLOAT64S.lanes  # the scores in one vector; more would mostly be padding, as rows are short
# Zeros are left off a row's front only in chunks of this many. So in a sentence of usual length all rows of a
# column are equally long, and the processor predicts where each loop over one ends.
CHUNK = 32
MASK_BITS = 64
ALL_BITS = -1  # as a mask
NO_SYMBOL = -1  # in place of a daughter
NOWHERE = 0  # the place of every node that has no score; it holds the semiring's zero

# The fields of the tables below.
LEFT, RIGHT = range(2)
BINARY_MOTHER, BINARY_LEFT, BINARY_RIGHT = range(3)
LINK_MOTHER, LINK_DAUGHTER = range(2)
GAP_MOTHER, GAP_SISTER, GAP_EMPTY, GAP_SIDE, GAP_RULE = range(5)
RULE_FIELDS = STEP_FIELDS = 3
RULE_MOTHER, RULE_LEFT, RULE_NUMBER = range(RULE_FIELDS)
STEP_TARGET, STEP_SOURCE, STEP_NUMBER = range(STEP_FIELDS)
BUNDLE_FIELDS = 2
BUNDLE_RIGHT, BUNDLE_FIRST_RULE = range(BUNDLE_FIELDS)
COUNT_FIELDS = 3
COUNT_SLOTS, COUNT_BUNDLES, COUNT_STEPS = range(COUNT_FIELDS)


class Network(NamedTuple):
    """The grammar, arranged for working bottom-up. A rule's or a step's *number* is that of its weight."""

    upwards: Indices  # the binary rules as (mother, left, right), daughters before mothers, for the filters
    feeds_back: Flags  # for each symbol: whether a change to its masks takes `spread_up` another round
    target: Indices  # of each step
    source: Indices
    first_step_number: int
    is_awaited: Flags  # for each step: True if it must run in every cell, and cannot wait for a whole row
    hooks: Indices  # (mother, the hook, right) for each hook
    hook_steps: Indices  # (the hook, one of its left daughters, number)
    rules: Indices  # the binary rules with hooks put in, as (mother, left, number), by right daughter
    first_rule: Indices  # symbol s is the right daughter of the rules first_rule[s] to first_rule[s + 1]
    gaps: Integers  # (mother, sister, empty daughter, its side: LEFT or RIGHT, the binary rule's number)


class Expansions(NamedTuple):
    """The grammar, arranged for working top-down. Symbol s has the rules first[s] to first[s + 1]."""

    first: Indices
    daughters: NDArray[np.int32]  # (left, right) of each rule; a unary rule has only a left
    weight: Scores  # of each rule, as a log


class Weights(NamedTuple):
    """The grammar's weights in one semiring."""

    by_number: Scores  # of each binary rule, then of each hook's rule, and then of each step
    empty: Scores  # of each symbol over no words


class Plan(NamedTuple):
    """The part of the network that one sentence can use, and where it can use it. Symbols are slots here."""

    may_start: Masks  # the positions at which each slot may start
    may_end: Masks
    rules: Indices  # (mother, left, number), by right daughter
    bundles: Indices  # (right, first rule); an extra last one says where the rules end
    cell_steps: Indices  # (target, source, number) of the awaited steps, which are run cell by cell
    row_steps: Indices  # the same of the other steps and of the hooks, which are run on whole rows
    # For each row step, the positions at which both its symbols may end. MASK_BITS empty masks follow.
    row_step_ends: Masks


class Struck(NamedTuple):
    """Cells in which some symbols are forbidden: whatever the binary rules give them there is dropped."""

    slots: Indices
    cells: Flags  # [end, start]; it is not read if there are no slots


class Words(NamedTuple):
    """A sentence's lexical edges. The word before position p has the edges first[p - 1] to first[p]."""

    first: Integers
    slot: Indices  # of each edge
    weight: Scores


class Rows(NamedTuple):
    """Which rows the chart has. All semirings share this, and each has its own flat array of scores.

    An index into such an array is a *place*. Column 0 has no spans of its own, so its rows hold the symbols
    that cover no words, by position.
    """

    offset: Indices  # [end, slot]: the place at which the row begins, or NOWHERE if there is no row
    first_start: Indices  # [end, slot]: the start that the row's first score has; a multiple of CHUNK
    # These two repeat `offset` by rule, which spares the innermost loops a look-up. Both are filled in only
    # where the rule's right daughter may start.
    left_offset: Indices  # [end, rule]: the offset of the rule's left daughter
    has_left: Masks  # [end, bundle]: which of the bundle's rules have a row for their left daughter
    used: Integers  # its one element is the number of places taken so far


class Work(NamedTuple):
    """Room to work on one column. columns.py fills it."""

    scratch: Scores  # the column's rows; the first is all zeros
    scratch_row: Indices  # where each slot's row begins in the scratch table, or 0 if it may not end here
    slots: Indices  # the slots that may end here
    bundles: Indices  # the bundles that have a rule whose right daughter and mother may both end here
    right_row: Indices  # for each of those bundles, the `scratch_row` of its right daughter
    has_mother: Masks  # for each of them, the rules whose mother may end here
    mother_row: Indices  # for each rule in them, the `scratch_row` of its mother
    steps: Indices  # the steps whose target and source may both end here
    counts: Integers  # how many slots, bundles and steps are listed
    rule_weights: Scores  # those of the plan's rules, side by side so that they stay in the cache
