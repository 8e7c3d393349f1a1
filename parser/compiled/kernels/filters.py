"""Look-ahead filters for a whole sentence at once, which rule out much of the grammar.

Each symbol gets *masks*: sets of positions, with a bit for each. Bottom-up, from the words, it gets those
at which it *can* start and end. For a rule A -> B C whose daughters can meet, that is, for which
meet = can_end[B] & can_start[C] is not empty:

    can_start[A] |= those of can_start[B] that come before the last position in meet
    can_end[A]   |= those of can_end[C] that come after the first position in meet

Top-down, from the start symbol, it gets those at which it *may* end, because a mother can use it there and
what has to follow can start there. For such a rule, if shared = may_end[A] & can_end[C] is not empty:

    may_end[B] |= those of meet that come before the last position in shared
    may_end[C] |= shared

The starts are not narrowed in this way. The chart has all starts of a symbol in one row, so that would save
less than it costs. A symbol thus may start wherever it can.

From 64 words on the masks wrap around, and a bit no longer tells what comes before what. The argument
`unordered` then has all bits set, which lets every position pass the tests of order. Otherwise it is 0.

A *step* from a source symbol up to a target stands for unary rules, and passes the masks on as they are. Each
direction is repeated until nothing more can change. A round takes time proportional to the rules, whatever
the sentence's length. Nothing that takes part in a parse is ever ruled out. layout.py describes the arrays.
`index`, `opaque`, `one_if` and `zero_unless` only make the machine code faster: see base/jit.py.
"""

import numpy as np

from chartwood.base.jit import helper, index, kernel, one_if, opaque, zero_unless
from chartwood.parser.compiled.kernels.layout import (
    BINARY_LEFT,
    BINARY_MOTHER,
    BINARY_RIGHT,
    MASK_BITS,
    NO_SYMBOL,
    RIGHT,
    Expansions,
    Flags,
    Indices,
    Integers,
    Masks,
    Network,
)
from chartwood.parser.compiled.kernels.masks import after_first, before_last

_UNSEEN = -1


@helper
def _widen(masks: Masks, symbol: int, more: int) -> int:
    """Add positions to a symbol's mask, and return those of them that are new."""
    new: int = more & ~masks[symbol]
    masks[symbol] |= more
    return new


@kernel
def spread_up(
    network: Network,
    first_edge: Integers,
    word_symbols: Integers,
    can_start: Masks,
    can_end: Masks,
    unordered: int,
) -> None:
    """Find the bottom-up masks. Word i has the `word_symbols` from first_edge[i] to first_edge[i + 1]."""
    for position in range(len(first_edge) - 1):
        for edge in range(first_edge[position], first_edge[position + 1]):
            can_start[word_symbols[edge]] |= 1 << (position % MASK_BITS)
            can_end[word_symbols[edge]] |= 1 << ((position + 1) % MASK_BITS)
    rules = network.upwards
    changed = 1
    while changed:
        changed = 0
        for step in range(len(network.target)):
            target, source = network.target[step], network.source[step]
            changed |= _widen(can_start, target, can_start[source]) | _widen(can_end, target, can_end[source])
        for rule in range(len(rules)):
            mother = rules[rule, BINARY_MOTHER]
            left, right = rules[rule, BINARY_LEFT], rules[rule, BINARY_RIGHT]
            meet = can_end[left] & can_start[right]
            starts = can_start[left] & (before_last(meet) | unordered)
            ends = can_end[right] & (after_first(meet) | unordered)
            is_new = (starts & ~can_start[mother]) | (ends & ~can_end[mother])
            # Whether the daughters meet is hard to predict, but after the first round little is new. So the
            # two conditions share one branch, which `opaque` keeps the compiler from splitting.
            if opaque(zero_unless(meet != 0, is_new)):
                can_start[mother] |= starts
                can_end[mother] |= ends
                changed |= one_if(network.feeds_back[mother])


@kernel
def spread_down(
    network: Network, can_start: Masks, can_end: Masks, may_end: Masks, pending: Indices, unordered: int
) -> None:
    """Complete the top-down masks, given those of the start symbols.

    After the first round, nearly all rules have given their daughters all that they ever can. The others are
    listed in `pending`, and the later rounds go through those alone.
    """
    rules = network.upwards
    _steps_down(network, can_end, may_end)
    count = 0
    for rule in range(len(rules) - 1, -1, -1):
        _, may_give_more = _rule_down(rules, rule, can_start, can_end, may_end, unordered)
        pending[index(count)] = rule
        count += one_if(may_give_more)
    changed = 1
    while changed:
        changed = _steps_down(network, can_end, may_end)
        for listed in range(count):
            new_ends, _ = _rule_down(rules, opaque(pending[listed]), can_start, can_end, may_end, unordered)
            changed |= new_ends


@helper
def _steps_down(network: Network, can_end: Masks, may_end: Masks) -> int:
    """Pass the ends down from each step's target to its source. Return a mask of those that were new."""
    new_ends = 0
    for step in range(len(network.target) - 1, -1, -1):
        target, source = network.target[index(step)], network.source[index(step)]
        new_ends |= _widen(may_end, source, may_end[target] & can_end[source])
    return new_ends


@helper
def _rule_down(
    rules: Indices, rule: int, can_start: Masks, can_end: Masks, may_end: Masks, unordered: int
) -> tuple[int, bool]:
    """Pass the ends down from a rule's mother to its daughters.

    Return a mask of those that were new, and whether the rule could give more if its mother got more ends.
    """
    left, right = rules[index(rule), BINARY_LEFT], rules[index(rule), BINARY_RIGHT]
    right_can_end = can_end[right]
    meet = can_end[left] & can_start[right]
    shared_ends = may_end[rules[index(rule), BINARY_MOTHER]] & right_can_end
    left_ends = meet & (before_last(shared_ends) | unordered)
    new_ends = _widen(may_end, left, zero_unless(shared_ends != 0, left_ends))
    new_ends |= _widen(may_end, right, zero_unless(meet != 0, shared_ends))
    not_given = (meet & ~may_end[left]) | (right_can_end & ~may_end[right])
    return new_ends, (meet != 0) & (not_given != 0)


def feeding_back(upwards: Integers, step_ends: Integers, symbols: int) -> Flags:
    """Tell for each symbol whether a round may read its masks before it is done with changing them.

    That is so if it is in a step, or if it is the daughter of a rule that comes before one of its own rules.
    Any other symbol's change is passed on within the same round.
    """
    order = np.arange(len(upwards))
    last_own_rule = np.full(symbols, -1)
    np.maximum.at(last_own_rule, upwards[:, BINARY_MOTHER], order)
    daughters = upwards[:, [BINARY_LEFT, BINARY_RIGHT]]
    feeds_back = np.zeros(symbols, np.bool_)
    feeds_back[daughters[last_own_rule[daughters] >= order[:, None]]] = True
    feeds_back[step_ends] = True
    return feeds_back


def rules_upwards(grammar: Expansions, start: list[int]) -> Integers:
    """Return the binary rules that the start symbols lead to, daughters before mothers except on a cycle.

    In that order the masks need few rounds to settle.
    """
    stack, order = np.empty((2, len(grammar.first) + len(grammar.weight)), np.int64)
    stack[: len(start)] = start
    progress = np.full(len(grammar.first), _UNSEEN)
    count = _depth_first(grammar, stack, len(start), progress, order)
    return order[:count]


@kernel
def _depth_first(
    grammar: Expansions, stack: Integers, depth: int, progress: Integers, order: Integers
) -> int:
    """Search from the `depth` symbols on the stack, and list each symbol's binary rules as it is left.

    `progress` counts the daughters that each symbol has gone through, two for each rule. Return the number
    of rules in `order`. The time is proportional to the rules.
    """
    for at in range(depth):
        progress[stack[at]] = 0
    count = 0
    while depth:
        symbol = stack[depth - 1]
        rule = grammar.first[symbol] + progress[symbol] // 2
        if rule < grammar.first[symbol + 1]:
            daughter = grammar.daughters[rule, progress[symbol] % 2]
            progress[symbol] += 1
            if daughter != NO_SYMBOL and progress[daughter] == _UNSEEN:
                progress[daughter] = 0
                stack[depth] = daughter
                depth += 1
        else:
            for own_rule in range(grammar.first[symbol], grammar.first[symbol + 1]):
                order[count] = own_rule
                count += one_if(grammar.daughters[own_rule, RIGHT] != NO_SYMBOL)
            depth -= 1
    return count
