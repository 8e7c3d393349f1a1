"""Recovering a node's alternatives from the scores. The tables hold no back-pointers."""

import math

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.compiled.kernels.lanes import lowest_bit, rotate
from chartwood.parser.compiled.kernels.layout import Expansions, Plan, Rows, Scores

# A recovered alternative is a row of (score, rule weight, left symbol, right symbol, split point).
SCORE = 0


@helper
def score_at(rows: Rows, scores: Scores, slot: int, start: int, end: int) -> float:
    offset = rows.offset[slot, index(end - start)]
    score: float = scores[index(offset + start if offset else 0)]
    return score


@helper
def keep(
    found: Scores, count: int, ranked: bool, alternative: tuple[float, float, float, float, float]
) -> None:
    """Append an alternative or, if `ranked`, sort it in among the best so far. Ties keep their order."""
    place = min(count, len(found))
    while ranked and place and found[place - 1, SCORE] < alternative[SCORE]:
        for column in range(5 if place < len(found) else 0):
            found[place, column] = found[place - 1, column]
        place -= 1
    for column in range(5 if place < len(found) else 0):
        found[place, column] = alternative[column]


@kernel
def recover(
    grammar: Expansions,
    plan: Plan,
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
            below = (
                score_at(rows, scores, plan.slot[left], start, end)
                if left >= 0
                else -math.inf
                if width
                else 0.0
            )
            if below > -math.inf:
                keep(found, count, ranked, (weight + below, weight, float(left), -1.0, float(end)))
                count += 1
            continue
        first, second = plan.slot[index(left)], plan.slot[index(right)]
        # The filters rule out most rules at a glance, but they know nothing of empty daughters.
        fits = rotate(plan.may_start[index(left)], -start) & rotate(plan.may_end[index(right)], -end)
        if not (fits | rows.widths[first] | rows.widths[second]) & 1:
            continue
        candidates, base = rows.widths[first] & rotate(rows.mirrored[second], width), start
        while base <= end:
            bits = candidates & ((2 << (end - base)) - 1 if end - base < 63 else -1)
            while bits:
                split = base + lowest_bit(bits)
                score = (
                    weight
                    + score_at(rows, scores, first, start, split)
                    + score_at(rows, scores, second, split, end)
                )
                if score > (found[-1, SCORE] if ranked and count >= len(found) else -math.inf):
                    keep(found, count, ranked, (score, weight, float(left), float(right), float(split)))
                count += score > -math.inf
                bits &= bits - 1
            base = opaque(base + 64)
    return count


@kernel
def best_derivation(
    grammar: Expansions, plan: Plan, rows: Rows, scores: Scores, nodes: Scores, found: Scores
) -> int:
    """Given the root, list the nodes of the best tree, mothers first, and return how many there are.

    A node is a row of (symbol, start, end, score, daughters by rule), and `found` has two rows. Returns 0 if
    a unary rule ties for the best, which kbest.py must settle, or if `nodes` is too small.
    """
    at, count = 0, 1
    while at < count:
        symbol, start, end = int(nodes[at, 0]), int(nodes[at, 1]), int(nodes[at, 2])
        ways = recover(grammar, plan, rows, scores, symbol, start, end, at >= 0, found)
        nodes[at, 3], nodes[at, 4] = score_at(rows, scores, plan.slot[symbol], start, end), 0
        if ways and (end - start > 1 or found[0, SCORE] >= nodes[at, 3]):
            is_unary = found[0, 3] < 0
            if count + 2 > len(nodes) or (is_unary and ways > 1 and found[1, SCORE] == found[0, SCORE]):
                return 0
            nodes[at, 3], nodes[at, 4] = found[0, SCORE], 2 - is_unary
            nodes[count, 0], nodes[count, 1], nodes[count, 2] = found[0, 2], start, found[0, 4]
            nodes[count + 1, 0], nodes[count + 1, 1], nodes[count + 1, 2] = found[0, 3], found[0, 4], end
            count += 2 - is_unary
        at += 1
    return count
