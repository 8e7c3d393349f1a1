"""Recovering a node's alternatives from the chart's Viterbi scores, since it holds no back-pointers.

A *node* is a symbol A over the words from `start` to `end`. Its *alternatives* are the rules and split
points whose daughters have scores. All scores are logs, and -inf means that there is no tree:

    A -> B C    score = weight + best[B, start, split] + best[C, split, end]
    A -> B      score = weight + best[B, start, end]
    A ->        score = weight, if start == end

For one node that takes time proportional to its symbol's rules times its width, at most. *Masks* (sets of
positions, with a bit for each) skip most of them. A word's own lexical rules are not found here.

Spans and rules are as they are written here, even if the chart has their mirror image. A *slot* is a symbol's
number in the chart. layout.py describes the arrays. `index` and `opaque` return their argument: see
base/jit.py.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from chartwood.base.jit import helper, index, kernel, one_if, opaque
from chartwood.parser.compiled.kernels.columns import place_of
from chartwood.parser.compiled.kernels.layout import (
    ALL_BITS,
    LEFT,
    MASK_BITS,
    NO_SYMBOL,
    RIGHT,
    Expansions,
    Flags,
    Indices,
    Masks,
    Rows,
    Scores,
)
from chartwood.parser.compiled.kernels.masks import from_position, lowest_bit, mirror_image

# The fields of a table of alternatives, and of a table of nodes. Both are floats throughout.
FOUND_COLUMNS = 5
FOUND_SCORE, FOUND_WEIGHT, FOUND_LEFT, FOUND_RIGHT, FOUND_SPLIT = range(FOUND_COLUMNS)
NODE_COLUMNS = 5
NODE_SYMBOL, NODE_START, NODE_END, NODE_SCORE, NODE_DAUGHTERS = range(NODE_COLUMNS)


class Lookup(NamedTuple):
    """What it takes to find a node in the chart."""

    rows: Rows
    slot: Indices  # of each symbol
    may_start: Masks  # for each symbol, the positions in the sentence as it is written
    may_end: Masks
    is_mirrored: bool


@kernel
def fill_masks(chart: Lookup, may_start: Masks, may_end: Masks, is_nullable: Flags) -> None:
    """Give a lookup its masks, from those that the filters found for the chart."""
    length = len(chart.rows.offset) - 1
    for symbol in range(len(is_nullable)):
        starts, ends = may_start[symbol], may_end[symbol]
        if is_nullable[symbol]:  # the filters say nothing about empty spans
            starts = ends = ALL_BITS
        if chart.is_mirrored:
            starts, ends = mirror_image(ends, length), mirror_image(starts, length)
        chart.may_start[symbol], chart.may_end[symbol] = starts, ends


@kernel
def recover(
    grammar: Expansions,
    chart: Lookup,
    scores: Scores,
    symbol: int,
    start: int,
    end: int,
    ranked: bool,
    found: Scores,
    enough: float,
) -> int:
    """Fill `found` with as many of a node's alternatives as fit, and return how many it has in all.

    If `ranked`, these are the best ones, best first. Else they are in order of rule and then of split point.
    The search ends early at a binary alternative whose score is `enough`.
    """
    count = 0
    for rule in range(grammar.first[symbol], grammar.first[symbol + 1]):
        left, right = grammar.daughters[rule, LEFT], grammar.daughters[rule, RIGHT]
        weight = grammar.weight[rule]
        if right == NO_SYMBOL:
            if left == NO_SYMBOL:
                below = 0.0 if start == end else -math.inf
            else:
                below = _score_at(chart, scores, opaque(left), start, end)
            if below > -math.inf:
                _keep(found, count, ranked, (weight + below, weight, float(left), float(right), float(end)))
                count += 1
            continue

        # Most rules fail at a glance. Bit 0 of `fits` is set only if the left daughter may start at the
        # node's start, and the right daughter may end at its end.
        fits = from_position(chart.may_start[index(left)], start) & from_position(
            chart.may_end[index(right)], end
        )
        if not fits & 1:
            continue
        # Bit i is set if the daughters may meet i words after the start.
        candidates = from_position(chart.may_end[index(left)] & chart.may_start[index(right)], start)
        base = start  # only a span of 64 words or more takes a second round
        while base <= end:
            up_to_end = (2 << (end - base)) - 1 if end - base < MASK_BITS - 1 else ALL_BITS
            bits = candidates & up_to_end
            while bits:
                split = base + lowest_bit(bits)
                score = weight + _score_at(chart, scores, opaque(left), start, split)
                score += _score_at(chart, scores, opaque(right), split, end)
                to_beat = found[-1, FOUND_SCORE] if ranked and count >= len(found) else -math.inf
                if score > to_beat:
                    _keep(found, count, ranked, (score, weight, float(left), float(right), float(split)))
                    if score >= enough:
                        return count + 1
                count += one_if(score > -math.inf)
                bits &= bits - 1
            base = opaque(base + MASK_BITS)
    return count


@helper
def _score_at(chart: Lookup, scores: Scores, symbol: int, start: int, end: int) -> float:
    if chart.is_mirrored:
        length = len(chart.rows.offset) - 1
        start, end = length - end, length - start
    column = end if start < end else 0  # the symbols over no words are in column 0
    score: float = scores[index(place_of(chart.rows, chart.slot[index(symbol)], start, column))]
    return score


@helper
def _keep(
    found: Scores, count: int, ranked: bool, alternative: tuple[float, float, float, float, float]
) -> None:
    """Put an alternative after the `count` before it or, if `ranked`, after those that are no worse.

    Whichever then falls past the end of `found` is dropped.
    """
    place = min(count, len(found))
    while ranked and place and found[place - 1, FOUND_SCORE] < alternative[FOUND_SCORE]:
        if place < len(found):
            for column in range(FOUND_COLUMNS):
                found[place, column] = found[place - 1, column]
        place -= 1
    if place < len(found):
        for column in range(FOUND_COLUMNS):
            found[place, column] = alternative[column]


@kernel
def best_derivation(grammar: Expansions, chart: Lookup, scores: Scores, nodes: Scores, found: Scores) -> int:
    """Given the root in the first row of `nodes`, list the best tree's nodes breadth first.

    A node that stands directly over its word gets 0 daughters. `found` is room for two alternatives.
    Return the number of nodes; or 0 if they do not fit, or if the first best rule is unary and tied. A tie
    may be a cycle, and is left to kbest.py.
    """
    ranked: Any = np.bool_(True)  # for the constant True, numba would compile `recover` a second time
    at = 0
    count = 1
    while at < count:
        symbol, start, end = int(nodes[at, NODE_SYMBOL]), int(nodes[at, NODE_START]), int(nodes[at, NODE_END])
        nodes[at, NODE_SCORE] = _score_at(chart, scores, symbol, start, end)
        # No alternative is better than the node itself, and of equal ones the first is the best.
        alternatives = recover(
            grammar, chart, scores, symbol, start, end, ranked, found, nodes[at, NODE_SCORE]
        )
        nodes[at, NODE_DAUGHTERS] = 0
        best_score = found[0, FOUND_SCORE]
        # Over one word, a node whose score beats all that was recovered has it from a lexical rule.
        if alternatives and (end - start > 1 or best_score >= nodes[at, NODE_SCORE]):
            is_unary = found[0, FOUND_RIGHT] == NO_SYMBOL
            is_tied = alternatives > 1 and found[1, FOUND_SCORE] == best_score
            if count + 2 > len(nodes) or (is_unary and is_tied):
                return 0
            daughters = 1 if is_unary else 2
            nodes[at, NODE_SCORE] = best_score
            nodes[at, NODE_DAUGHTERS] = daughters
            # A unary rule's split is at the end, and its second row is overwritten later.
            nodes[count, NODE_SYMBOL] = found[0, FOUND_LEFT]
            nodes[count, NODE_START] = start
            nodes[count, NODE_END] = found[0, FOUND_SPLIT]
            nodes[count + 1, NODE_SYMBOL] = found[0, FOUND_RIGHT]
            nodes[count + 1, NODE_START] = found[0, FOUND_SPLIT]
            nodes[count + 1, NODE_END] = end
            count += daughters
        at += 1
    return count
