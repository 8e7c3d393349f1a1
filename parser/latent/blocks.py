"""The rule probabilities of one level of a latent grammar, laid out for the kernels.

A latent grammar splits each symbol into *subcategories*, and a *level* is one such splitting. A rule
A -> B C then has a probability for each subcategory of A, of B and of C. But few combinations of the two
daughters' subcategories ever occur under a rule. Only those are kept, as the rule's *pairs*.

Smoothing gives each pair some probability under every subcategory of the mother. So a rule's numbers form
a dense matrix, its *block*, with a row for each subcategory of the mother and a column for each pair. The
blocks lie end to end in one flat array, of counts or of weights.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel
from chartwood.base.limits import check_memory
from chartwood.base.vectors import WIDTH, load, multiply_add, spread, store, total, whole_vectors
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    Floats,
    Integers,
    Level,
    RuleCounts,
    Skeleton,
    Smoothing,
    offsets,
)

_BYTE = 256  # A subcategory's number fits in one byte.
_BYTES_PER_WEIGHT = 16  # it is summed as a 64-bit count, and kept as a 32-bit count and a 32-bit weight
_NONZERO = 1e-20  # added to a divisor that may be 0
_OTHER_RULES, _BINARY_RULES = range(2)  # the rows of a table of totals


class Blocks(NamedTuple):
    """Where each rule's pairs and block are.

    Rule r has the pairs first_pair[r] to first_pair[r + 1]. Their number is the block's *width*, which is
    padded to whole vectors with pairs of weight 0. The weight of pair p under the mother's subcategory s
    is at first_weight[r] + s * width + p.
    """

    kind: Integers  # of each rule: STAY, UNARY or BINARY
    mother: Integers  # of each rule
    first_pair: Integers
    first_weight: NDArray[np.int64]
    left: NDArray[np.uint8]  # the left daughter's subcategory in each pair
    right: NDArray[np.uint8]
    sizes: Integers  # how many subcategories each symbol has
    first_sub: Integers  # each symbol's first subcategory, if those of all symbols are numbered in a row


def lay_out(skeleton: Skeleton, level: Level, max_memory: float = math.inf) -> tuple[Blocks, Floats]:
    """Return a level's blocks, and its counts laid out in them. Counts that share a place add up."""
    rule, (mother_sub, left_sub, right_sub), count = level.rules
    pair_rule, pair_left, pair_right, pair_of_count = _distinct_pairs(rule, left_sub, right_sub)
    pairs_per_rule = np.bincount(pair_rule, minlength=len(skeleton.rules))
    column = np.arange(len(pair_rule)) - offsets(pairs_per_rule)[pair_rule]
    widths = whole_vectors(pairs_per_rule)
    first_pair = offsets(widths)

    kind, mother, _, _ = np.ascontiguousarray(skeleton.rules.T)
    first_weight = np.concatenate([[0], np.cumsum(widths * level.sizes[mother])])
    check_memory(_BYTES_PER_WEIGHT * first_weight[-1], max_memory, "the latent grammar")

    left, right = np.zeros((2, first_pair[-1]), np.uint8)
    left[first_pair[pair_rule] + column] = pair_left
    right[first_pair[pair_rule] + column] = pair_right
    blocks = Blocks(kind, mother, first_pair, first_weight, left, right, level.sizes, offsets(level.sizes))
    places = first_weight[rule] + mother_sub * widths[rule] + column[pair_of_count]
    return blocks, np.bincount(places, count, first_weight[-1]).astype(np.float32)


def _distinct_pairs(rule: Integers, left: Integers, right: Integers) -> tuple[NDArray[np.int64], ...]:
    """Return the rule, left and right of each distinct pair, and which of them each given one is.

    A rule's pairs are sorted along the diagonals of its table of left by right. Neighbours then share no
    daughter, so a kernel that adds to one pair's daughters need not wait for the sums of the pair before.
    """
    diagonal = (left - right) % _BYTE
    # The three numbers are packed into one, so that sorting goes by rule, then by diagonal, then by right.
    keys, which = np.unique(rule.astype(np.int64) << 16 | diagonal << 8 | right, return_inverse=True)
    diagonals = (keys >> 8) % _BYTE
    rights = keys % _BYTE
    return keys >> 16, (diagonals + rights) % _BYTE, rights, which


def listed_counts(blocks: Blocks, counts: Floats, places: NDArray[np.intp]) -> RuleCounts:
    """Undo `lay_out` for some places in `counts`: list the rule and the subcategories of each."""
    rule = np.searchsorted(blocks.first_weight, places, side="right") - 1
    widths = np.diff(blocks.first_pair)
    mother_sub, column = np.divmod(places - blocks.first_weight[rule], widths[rule])
    pair = blocks.first_pair[rule] + column
    subs = np.array([mother_sub, blocks.left[pair], blocks.right[pair]], np.int32)
    return RuleCounts(rule.astype(np.int32), subs, counts[places])


def probabilities(blocks: Blocks, counts: Floats, smoothing: Smoothing) -> Floats:
    """Turn counts into relative frequencies, and smooth each subcategory's towards its whole symbol's.

    The smoothing's `rule_share` is the part of the probability that always comes from the whole symbol. Its
    `rule_prior` is a number of occurrences, which makes that part larger for a rare subcategory.
    """
    weights = np.empty_like(counts)
    totals = np.zeros((2, blocks.first_sub[-1]))
    _normalise(blocks, counts, float(smoothing.rule_share), float(smoothing.rule_prior), totals, weights)
    return weights


@kernel
def _normalise(
    blocks: Blocks, counts: Floats, share: float, prior: float, totals: NDArray[np.float64], weights: Floats
) -> None:
    """Fill `weights`, in time proportional to their number. For subcategory s of a mother, and pair p:

        seen[s]      = the sum of count[s, p] over the mother's rules and their pairs
        mean[p]      = (the sum of count[s, p] over s) / (the sum of seen[s] over s)
        own[s]       = (1 - share) / (seen[s] + prior)
        weight[s, p] = own[s] * count[s, p] + (1 - own[s] * seen[s]) * mean[p]

    A phrase first takes a unary step or stays as it is, and then takes a binary rule. So its binary rules
    sum to 1, and so do its others. Each of the two sorts has its own `seen`, in a row of `totals`.
    """
    for rule in range(len(blocks.kind)):
        mother = blocks.mother[rule]
        width = blocks.first_pair[rule + 1] - blocks.first_pair[rule]
        sort = _BINARY_RULES if blocks.kind[rule] == BINARY else _OTHER_RULES
        for sub in range(blocks.sizes[mother]):
            row = blocks.first_weight[rule] + sub * width
            for column in range(0, width, WIDTH):
                totals[sort, blocks.first_sub[mother] + sub] += total(load(counts, row + column))

    zeros = spread(np.float32(0))
    for rule in range(len(blocks.kind)):
        mother = blocks.mother[rule]
        width = blocks.first_pair[rule + 1] - blocks.first_pair[rule]
        sort = _BINARY_RULES if blocks.kind[rule] == BINARY else _OTHER_RULES
        first_sub, size = blocks.first_sub[mother], blocks.sizes[mother]
        all_seen = _NONZERO
        for sub in range(size):
            all_seen += totals[sort, first_sub + sub]
        for column in range(blocks.first_weight[rule], blocks.first_weight[rule] + width, WIDTH):
            mean = zeros
            for sub in range(size):
                mean = multiply_add(
                    load(counts, column + sub * width), spread(np.float32(1 / all_seen)), mean
                )
            for sub in range(size):
                at = column + sub * width
                seen = totals[sort, first_sub + sub]
                own = (1 - share) / (seen + prior + _NONZERO)
                from_mean = multiply_add(mean, spread(np.float32(1 - own * seen)), zeros)
                store(weights, at, multiply_add(load(counts, at), spread(np.float32(own)), from_mean))
