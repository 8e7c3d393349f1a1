"""The arrays of the compiled engine.

Symbols are numbers: categories, the trie's states (prefixes of long rules: the active edges), and
words inside rules. Every rule then has at most two daughters. A *pair* is a right side (left, right),
computed once for all rules that share it. A *link* builds a symbol from one daughter over the same
span: a unary rule, or a binary one whose other daughter is empty.

The chart has one *row* for each (symbol, width) that occurs, with a score for each start position.
So "left at width a, then right at width b" is one vector operation on two rows, for eight starts at once.
The rows of one width are built on a small *bench* that stays in the cache, and then filed in the order
of their symbols, which is the order in which wider rows will read them.

Sets of positions and of widths are 64-bit masks, with position i at bit i mod 64. Past 64 words a mask
can only claim too much, which costs time and nothing else.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.uint32]
Masks = NDArray[np.int64]
Integers = NDArray[np.int64]
Scores = NDArray[np.float64]


class Network(NamedTuple):
    """The grammar, bottom-up. Binary rules are sorted by pair."""

    left: Indices  # of each pair
    right: Indices
    first_rule: Indices  # pair p has the rules first_rule[p] to first_rule[p + 1]
    mother: Indices  # of each binary rule
    upwards: Indices  # (mother, left, right) of the binary rules again, daughters before mothers
    target: Indices  # of each step that closes a cell under links; see semirings.eliminate
    source: Indices
    gaps: Integers  # (mother, sister, empty daughter, whether that is the right one, rule) for such links


class Expansions(NamedTuple):
    """The grammar, top-down, in its own order: symbol s has the rules first[s] to first[s + 1]."""

    first: Indices
    daughters: NDArray[np.int32]  # two for each rule; -1 for none
    weight: Scores


class Weights(NamedTuple):
    """The grammar's numbers in one semiring."""

    rule: Scores  # of each binary rule
    step: Scores
    empty: Scores  # of each symbol over no words


class Plan(NamedTuple):
    """The part of the network that one sentence can use, and where."""

    may_start: Masks  # for each symbol
    may_end: Masks
    symbols: Indices  # those that are not ruled out; the chart has a slot for each
    slot: Indices  # the reverse; symbols that are ruled out share a last, idle slot
    pairs: Masks  # (left's slot, right's slot, may start, may end, first rule); a last row ends the rules
    rules: Indices  # (mother's slot, binary rule)
    steps: Indices  # (target's slot, source's slot, step)


class Rows(NamedTuple):
    """Which rows exist. All semirings share this, each with its own array of scores."""

    offset: Indices  # [slot, width]: where the row begins among the scores; 0 if there is none
    starts: Masks  # [slot, width]: where it has a score
    widths: Masks  # [slot]: the widths that have rows
    mirrored: Masks  # [slot]: the same, with width w at bit -w
    used: Integers  # one number: the scores taken so far


class Work(NamedTuple):
    """Room to work in."""

    bench: Scores  # the rows of the current width, one for each slot
    pairs: Indices  # those that may cover the current width
    splits: Indices  # for a batch of them: where the two daughters' rows begin, at each split
    tasks: Indices  # four numbers for each vector of that batch; see tasks.task_of
