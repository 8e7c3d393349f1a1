"""One level's rule probabilities, laid out for the kernels.

Few pairs of daughter subcategories ever occur under a rule. Only those are kept, as the rule's *pairs*.
Smoothing spreads each pair over all subcategories of the mother, so a rule's *block* is dense: a row for
each mother subcategory, and a column for each pair.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel
from chartwood.base.limits import check_memory
from chartwood.parser.grammar.latent.latent_grammar import (
    BINARY,
    Floats,
    Integers,
    Level,
    RuleCounts,
    Skeleton,
    offsets,
)
from chartwood.parser.latent.vectors import WIDTH, all_of, multiply_add, read, total, write


class Blocks(NamedTuple):
    kind: Integers  # of each rule
    mother: Integers
    first_pair: Integers  # of each rule; its pairs are filled up to whole vectors with ones of weight 0
    first_weight: NDArray[np.int64]
    left: NDArray[np.uint8]  # the daughters' subcategories in each pair
    right: NDArray[np.uint8]
    sizes: Integers  # of each symbol
    first_sub: Integers  # of each symbol, if all subcategories are numbered in a row


def lay_out(skeleton: Skeleton, level: Level, max_memory: float = math.inf) -> tuple[Blocks, Floats]:
    """The blocks, and the level's counts in them. Counts that share a place add up."""
    rule, (above, left, right), count = level.rules
    # Along diagonals, neighbouring pairs share no daughter, so the kernels need not wait for a sum.
    keys, pair = np.unique(
        rule.astype(np.int64) << 16 | (left - right) % 256 << 8 | right, return_inverse=True
    )
    owner = keys >> 16
    used = np.bincount(owner, minlength=len(skeleton.rules))
    widths = -(-used // WIDTH) * WIDTH
    first_pair, column = offsets(widths), np.arange(len(keys)) - offsets(used)[owner]
    kind, mother = np.ascontiguousarray(skeleton.rules[:, :2].T)
    first_weight = np.concatenate([[0], np.cumsum(widths * level.sizes[mother])])
    check_memory(16 * first_weight[-1], max_memory, "the latent grammar")
    subs = np.zeros((2, first_pair[-1]), np.uint8)
    subs[:, first_pair[owner] + column] = ((keys >> 8) + keys) % 256, keys % 256
    blocks = Blocks(
        kind, mother, first_pair, first_weight, subs[0], subs[1], level.sizes, offsets(level.sizes)
    )
    places = first_weight[rule] + above * widths[rule] + column[pair]
    return blocks, np.bincount(places, count, first_weight[-1]).astype(np.float32)


def listed_counts(blocks: Blocks, counts: Floats, places: NDArray[np.intp]) -> RuleCounts:
    """`lay_out` backwards, for some places."""
    rule = np.searchsorted(blocks.first_weight, places, side="right") - 1
    above, column = np.divmod(places - blocks.first_weight[rule], np.diff(blocks.first_pair)[rule])
    pair = blocks.first_pair[rule] + column
    subs = np.array([above, blocks.left[pair], blocks.right[pair]], np.int32)
    return RuleCounts(rule.astype(np.int32), subs, counts[places])


def probabilities(blocks: Blocks, counts: Floats, share: float, prior: float) -> Floats:
    """Relative frequencies, each subcategory's leaning on those of its whole symbol."""
    weights, totals = np.empty_like(counts), np.zeros((2, blocks.first_sub[-1]))
    _normalise(blocks, counts, float(share), float(prior), totals, weights)
    return weights


@kernel
def _normalise(
    blocks: Blocks, counts: Floats, share: float, prior: float, totals: NDArray[np.float64], weights: Floats
) -> None:
    """A phrase's binary rules sum to 1, and so do its others: each sort has its row of `totals`."""
    for rule in range(len(blocks.kind)):
        mother, width = blocks.mother[rule], blocks.first_pair[rule + 1] - blocks.first_pair[rule]
        for sub in range(blocks.sizes[mother]):
            at = blocks.first_weight[rule] + sub * width
            for column in range(0, width, WIDTH):
                totals[int(blocks.kind[rule] == BINARY), blocks.first_sub[mother] + sub] += total(
                    read(counts, at + column)
                )
    zero = all_of(0.0)
    for rule in range(len(blocks.kind)):
        mother, width = blocks.mother[rule], blocks.first_pair[rule + 1] - blocks.first_pair[rule]
        seen = totals[
            int(blocks.kind[rule] == BINARY), blocks.first_sub[mother] : blocks.first_sub[mother + 1]
        ]
        whole = 1e-20
        for count in seen:
            whole += count
        for at in range(blocks.first_weight[rule], blocks.first_weight[rule] + width, WIDTH):
            mean = zero
            for sub in range(len(seen)):
                mean = multiply_add(read(counts, at + sub * width), all_of(1 / whole), mean)
            for sub in range(len(seen)):
                own = (1 - share) / (seen[sub] + prior + 1e-20)
                leaning = multiply_add(mean, all_of(1 - own * seen[sub]), zero)
                write(
                    weights,
                    at + sub * width,
                    multiply_add(read(counts, at + sub * width), all_of(own), leaning),
                )
