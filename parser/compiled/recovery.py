"""Recovering a node's alternatives from the scores. The tables hold no back-pointers."""

import math

from chartwood.parser.compiled.jit import helper, kernel
from chartwood.parser.compiled.lanes import lowest_bit, rotate
from chartwood.parser.compiled.layout import Expansions, Rows, Scores

# The columns of a recovered alternative.
SCORE, WEIGHT, LEFT, RIGHT, SPLIT = range(5)


@helper
def score_at(rows: Rows, scores: Scores, symbol: int, start: int, end: int) -> float:
    offset = rows.offset[symbol, end - start]
    return scores[offset + start] if offset else -math.inf


@helper
def keep(
    found: Scores, count: int, ranked: bool, alternative: tuple[float, float, float, float, float]
) -> int:
    """Append an alternative or, if `ranked`, sort it in among the best so far. Ties keep their order."""
    place = min(count, len(found))
    while ranked and place and found[place - 1, SCORE] < alternative[SCORE]:
        for column in range(5 if place < len(found) else 0):
            found[place, column] = found[place - 1, column]
        place -= 1
    for column in range(5 if place < len(found) else 0):
        found[place, column] = alternative[column]
    return count + 1


@kernel
def recover(
    grammar: Expansions,
    rows: Rows,
    scores: Scores,
    symbol: int,
    start: int,
    end: int,
    ranked: bool,
    found: Scores,
) -> int:
    """Fill `found` with as many alternatives as fit, and return how many there are."""
    width, count = end - start, 0
    for rule in range(grammar.first[symbol], grammar.first[symbol + 1]):
        left, right, weight = grammar.daughters[rule, 0], grammar.daughters[rule, 1], grammar.weight[rule]
        if right < 0:
            below = score_at(rows, scores, left, start, end) if left >= 0 else -math.inf if width else 0.0
            if below > -math.inf:
                count = keep(found, count, ranked, (weight + below, weight, float(left), -1.0, float(end)))
            continue
        # Either daughter may be empty, which the masks of widths do not tell.
        candidates = (rows.widths[left] | 1) & rotate(rows.mirrored[right] | 1, width)
        for base in range(start, end + 1, 64):
            bits = candidates
            while bits and base + lowest_bit(bits) <= end:
                split = base + lowest_bit(bits)
                below = score_at(rows, scores, left, start, split) + score_at(rows, scores, right, split, end)
                if below > -math.inf:
                    count = keep(
                        found,
                        count,
                        ranked,
                        (weight + below, weight, float(left), float(right), float(split)),
                    )
                bits &= bits - 1
    return count
