"""The outside scores of the symbols that cover no words, which the outside pass leaves out.

The other passes never see an empty daughter. They take a *gap*, which is a binary rule with one, as a unary
rule from its other daughter, the *sister*. So the empty daughter gets its share here, at each position p:

    outside[empty, p, p] += weight * outside[mother, start, end] * inside[sister, start, end]

That is summed over the spans that start at p if it is the left daughter, and that end at p if the right one.
Then the *steps* run backwards, as in any cell, and hand the scores on within the empty subtrees.

For n words this takes n**2 * gaps + n * steps operations. layout.py describes the arrays.
"""

from chartwood.base.jit import helper, kernel
from chartwood.parser.compiled.kernels.columns import place_of, plus_product
from chartwood.parser.compiled.kernels.layout import (
    GAP_EMPTY,
    GAP_MOTHER,
    GAP_RULE,
    GAP_SIDE,
    GAP_SISTER,
    LEFT,
    NOWHERE,
    Indices,
    Network,
    Rows,
    Scores,
    Weights,
)
from chartwood.parser.compiled.kernels.semirings import Ring, reduced, times


@kernel
def outside_of_empties(
    ring: Ring,
    weights: Weights,
    network: Network,
    slot: Indices,
    rows: Rows,
    inside: Scores,
    outside: Scores,
    cell: Scores,
) -> None:
    """Complete `outside`, which has all other scores. `cell` is room for a score for each symbol."""
    _add_from_gaps(ring, weights, network, slot, rows, inside, outside)
    for position in range(len(rows.offset)):
        for symbol in range(len(cell)):
            row = rows.offset[0, slot[symbol]]
            cell[symbol] = ring.zero if row == NOWHERE else outside[row + position]
        for step in range(len(network.target) - 1, -1, -1):
            target, source = network.target[step], network.source[step]
            weight = weights.by_number[network.first_step_number + step]
            cell[source] = plus_product(ring, cell[source], weight, cell[target])
        for symbol in range(len(cell)):
            row = rows.offset[0, slot[symbol]]
            if row != NOWHERE:
                outside[row + position] = cell[symbol]


@helper
def _add_from_gaps(
    ring: Ring, weights: Weights, network: Network, slot: Indices, rows: Rows, inside: Scores, outside: Scores
) -> None:
    gaps = network.gaps
    for gap in range(len(gaps)):
        mother, sister = slot[gaps[gap, GAP_MOTHER]], slot[gaps[gap, GAP_SISTER]]
        empty_row = rows.offset[0, slot[gaps[gap, GAP_EMPTY]]]
        weight = weights.by_number[gaps[gap, GAP_RULE]]
        for end in range(1, len(rows.offset)):
            if rows.offset[end, mother] == NOWHERE or rows.offset[end, sister] == NOWHERE:
                continue
            for start in range(end):
                above = outside[place_of(rows, mother, start, end)]
                beside = inside[place_of(rows, sister, start, end)]
                place = empty_row + (start if gaps[gap, GAP_SIDE] == LEFT else end)
                context = reduced(ring, times(ring, above, beside))
                outside[place] = plus_product(ring, outside[place], weight, context)
