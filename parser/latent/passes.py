"""The inside and outside passes of a latent grammar, over a given list of edges.

A *node* is a symbol over a span, and has a score for each of the symbol's subcategories. An *edge* builds
a mother node from one or two daughters by one rule. Training lists the edges of a known tree, and parsing
lists those that a coarser grammar left. For an edge A -> B C, with subcategories a, b and c:

    inside[A, a]  += sum over b, c of  weight[a, b, c] * inside[B, b] * inside[C, c]
    outside[B, b] += sum over a, c of  weight[a, b, c] * outside[A, a] * inside[C, c]     (and so for C)
    posterior      = sum over a, b, c of  outside[A, a] * weight[a, b, c] * inside[B, b] * inside[C, c]

Only the *pairs* (b, c) that the rule has are summed over; blocks.py lays out their weights. So each pass
takes time proportional to edges * subcategories of the mother * pairs of the rule. A STAY rule, by which
a phrase takes no unary step, keeps the subcategory: its one daughter has b = a.

The edges of one mother stand together, after those of its daughters, and the last mother is the root.
Node 0 stands for a missing daughter, and has the inside score 1.

Scores would underflow, so each node's inside scores are divided by 2**scale, to bring the largest to
between 1 and 2. Its outside scores are scaled so that inside times outside is the posterior.

`index` and `opaque` return their argument, and only make the machine code faster: see base/jit.py.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import index, kernel, opaque, raw_helper
from chartwood.base.vectors import WIDTH, load, multiply_add, spread, store, total, whole_vectors
from chartwood.parser.grammar.latent.latent_grammar import STAY, Floats, Integers
from chartwood.parser.latent.blocks import Blocks
from chartwood.parser.latent.exponents import exponent, power

# The columns of an array of edges. The first three hold nodes.
MOTHER, LEFT, RIGHT, RULE = range(4)
EDGE_COLUMNS = 4
NO_NODE = 0
# A word's edge has this in place of a rule. In place of daughters it has its entry in `Words`, and its tag.
LEXICAL = -1
WORD_ENTRY, WORD_TAG = LEFT, RIGHT

DEAD = -(1 << 40)  # the scale of a node that has no tree
# A rescaled score below this becomes 0. Its products would soon be denormal numbers, which are slow.
_NEGLIGIBLE = np.float32(1e-24)
_TOO_SMALL_TO_RESCALE = _NEGLIGIBLE.item() * 1e-12  # close to the smallest normal float
_ZERO = np.float32(0)


class Words(NamedTuple):
    """The lexicon's scores. An *entry* is a word under one tag, and has a score for each subcategory."""

    first: Integers  # where the scores of each entry begin
    scores: Floats


def sentence_words(scores: Floats, tag_starts: Integers) -> Words:
    """Lay out the scores of a sentence, in which the entry of a word is its position * symbols + its tag.

    `scores` has a row for each word. Within a row, the scores under each symbol begin at `tag_starts`.
    """
    row_starts = np.arange(0, scores.size, scores.shape[1], dtype=np.int32)
    return Words(np.add.outer(row_starts, tag_starts).ravel(), scores.ravel())


class Tables(NamedTuple):
    """The arrays that the passes write to. Kernels allocate nothing, so `tables_for` makes them."""

    stride: int  # the room for one node's scores
    inside: Floats  # [node * stride + subcategory]
    outside: Floats  # likewise
    scale: NDArray[np.int64]  # of each node
    factor: Floats  # of each edge: 2**(the sum of its daughters' scales - its mother's scale)
    posterior: Floats  # of each edge
    pair_inside: Floats  # for each pair (b, c) of the edge at hand: inside[B, b] * inside[C, c]
    pair_outside: Floats  # for each such pair: the sum over a of outside[A, a] * weight[a, b, c]


def tables_for(blocks: Blocks, edges: int, nodes: int) -> Tables:
    """Allocate tables for up to so many edges and nodes."""
    stride = whole_vectors(int(blocks.sizes.max()))
    most_pairs = int(np.diff(blocks.first_pair).max())
    inside, outside = np.empty((2, nodes * stride), np.float32)
    scale = np.empty(nodes, np.int64)
    factor, posterior = np.empty((2, edges), np.float32)
    pair_inside, pair_outside = np.empty((2, most_pairs), np.float32)
    return Tables(stride, inside, outside, scale, factor, posterior, pair_inside, pair_outside)


def inside_outside(
    blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables, faint: float
) -> float:
    """Return the sentence's log probability. Unless that is -inf, fill in the edges' posteriors too."""
    logprob = inside_kernel(blocks, weights, words, edges, tables)
    if logprob > -math.inf:
        outside_kernel(blocks, weights, edges, tables, faint)
    return logprob


# Training calls the two passes from kernels of its own, so they are helpers. For parsing, each gets a
# separate kernel, so that two cores can compile them at once.


@kernel
def inside_kernel(blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables) -> float:
    return inside_pass(blocks, weights, words, edges, tables)


@kernel
def outside_kernel(blocks: Blocks, weights: Floats, edges: Integers, tables: Tables, faint: float) -> None:
    no_counts = weights[:0]
    outside_pass(blocks, weights, edges, tables, faint, no_counts)


@raw_helper
def inside_pass(blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables) -> float:
    """Fill in the inside scores, clear the outside scores, and return the root's log probability."""
    inside, scale = tables.inside, tables.scale
    inside[NO_NODE] = 1
    scale[NO_NODE] = 0
    mother = first = 0
    while first < len(edges):
        # The mother has the edges from `first` to `last`. They are summed at the largest of their scales.
        mother = edges[first, MOTHER]
        last = first
        largest = DEAD
        while last < len(edges) and edges[last, MOTHER] == mother:
            if edges[last, RULE] == LEXICAL:
                largest = max(largest, 0)
            else:
                largest = max(largest, scale[index(edges[last, LEFT])] + scale[index(edges[last, RIGHT])])
            last += 1

        at = mother * tables.stride
        cleared = 0
        while cleared < tables.stride:
            store(inside, at + cleared, spread(_ZERO))
            store(tables.outside, at + cleared, spread(_ZERO))
            cleared = opaque(cleared + WIDTH)
        size = 0
        for edge in range(first, last):
            if edges[edge, RULE] != LEXICAL:
                edge_scale = scale[index(edges[edge, LEFT])] + scale[index(edges[edge, RIGHT])]
                tables.factor[edge] = power(edge_scale - largest)
            size = _add_inside(blocks, weights, words, edges, tables, edge)

        # Rescale the mother's scores, so that the highest is between 1 and 2.
        highest = _ZERO
        for sub in range(size):
            highest = max(highest, inside[index(at + sub)])
        rescaling = power(-exponent(highest)) if highest > _TOO_SMALL_TO_RESCALE else _ZERO
        scale[mother] = largest + exponent(highest) if rescaling else DEAD
        for sub in range(size):
            score = inside[index(at + sub)] * rescaling
            inside[index(at + sub)] = score if score > _NEGLIGIBLE else _ZERO
        for edge in range(first, last):
            tables.factor[edge] *= rescaling
        first = last
    root = inside[mother * tables.stride]
    return float(math.log(root) + scale[mother] * math.log(2)) if root else -math.inf


@raw_helper
def _add_inside(
    blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables, edge: int
) -> int:
    """Add one edge to its mother's inside scores. Return the mother's number of subcategories."""
    inside = tables.inside
    mother = edges[edge, MOTHER] * tables.stride  # here a node is the place of its first score
    rule = edges[edge, RULE]
    symbol = edges[edge, WORD_TAG] if rule == LEXICAL else blocks.mother[index(rule)]
    size: int = blocks.sizes[index(symbol)]
    if rule == LEXICAL:
        first_score = words.first[index(edges[edge, WORD_ENTRY])]
        for sub in range(size):
            inside[index(mother + sub)] = words.scores[index(first_score + sub)]
        return size

    left = edges[edge, LEFT] * tables.stride
    factor = tables.factor[edge]
    block = blocks.first_weight[index(rule)]
    width = blocks.first_pair[index(rule + 1)] - blocks.first_pair[index(rule)]
    if not width:  # this level never uses the rule
        return size
    if blocks.kind[index(rule)] == STAY:
        for sub in range(size):
            weight = factor * weights[index(block + sub * width)]
            inside[index(mother + sub)] += weight * inside[index(left + sub)]
        return size

    _multiply_daughters(blocks, tables, left, edges[edge, RIGHT] * tables.stride, index(rule))
    for sub in range(size):
        row = block + sub * width
        sums = spread(_ZERO)
        column = 0
        while column < width:
            sums = multiply_add(load(weights, row + column), load(tables.pair_inside, column), sums)
            column = opaque(column + WIDTH)
        inside[index(mother + sub)] += factor * total(sums)
    return size


@raw_helper
def _multiply_daughters(blocks: Blocks, tables: Tables, left: int, right: int, rule: int) -> int:
    """Fill `pair_inside` from the scores that begin at `left` and `right`. Return the number of pairs."""
    first_pair = blocks.first_pair[rule]
    width = blocks.first_pair[rule + index(1)] - first_pair
    column = 0
    while column < width:
        for lane in range(WIDTH):
            pair = index(first_pair + column + lane)
            left_score = tables.inside[index(left) + blocks.left[pair]]
            right_score = tables.inside[index(right) + blocks.right[pair]]
            tables.pair_inside[index(column + lane)] = left_score * right_score
        column = opaque(column + WIDTH)
    return int(width)


@raw_helper
def outside_pass(
    blocks: Blocks, weights: Floats, edges: Integers, tables: Tables, faint: float, counts: Floats
) -> None:
    """Fill in the outside scores and the edges' posteriors, after `inside_pass` has found a parse.

    To save time, a mother's subcategory is skipped if its posterior is `faint` or less. Unless `counts` is
    empty, it gains the expected count of each weight, divided by that weight.
    """
    root = edges[-1, MOTHER] * tables.stride
    tables.outside[root] = 1 / tables.inside[root]
    for edge in range(len(edges) - 1, -1, -1):
        if edges[edge, RULE] == LEXICAL:
            at = edges[edge, MOTHER] * tables.stride
            posterior = _ZERO
            for sub in range(blocks.sizes[index(edges[edge, WORD_TAG])]):
                posterior += tables.inside[index(at + sub)] * tables.outside[index(at + sub)]
            tables.posterior[edge] = posterior
        else:
            tables.posterior[edge] = _add_outside(blocks, weights, edges, tables, edge, faint, counts)


@raw_helper
def _add_outside(
    blocks: Blocks, weights: Floats, edges: Integers, tables: Tables, edge: int, faint: float, counts: Floats
) -> float:
    """Add one edge to its daughters' outside scores. Return its posterior."""
    inside, outside = tables.inside, tables.outside
    mother = edges[edge, MOTHER] * tables.stride  # here a node is the place of its first score
    left = edges[edge, LEFT] * tables.stride
    right = edges[edge, RIGHT] * tables.stride
    rule = index(edges[edge, RULE])
    factor = tables.factor[edge]
    block = blocks.first_weight[rule]
    size = blocks.sizes[index(blocks.mother[rule])]
    posterior = _ZERO
    if blocks.first_weight[rule + index(1)] == block:  # this level never uses the rule
        return 0.0
    if blocks.kind[rule] == STAY:
        for sub in range(size):
            at = index(block + sub * WIDTH)  # the rule has one pair, padded to one vector
            above = factor * outside[index(mother + sub)] if inside[index(mother + sub)] else _ZERO
            outside[index(left + sub)] += above * weights[at]
            posterior += above * weights[at] * inside[index(left + sub)]
            if len(counts):
                counts[at] += above * inside[index(left + sub)]
        return float(posterior)

    # First from the mother's subcategories to the pairs.
    width = _multiply_daughters(blocks, tables, left, right, rule)
    column = 0
    while column < width:
        store(tables.pair_outside, column, spread(_ZERO))
        column = opaque(column + WIDTH)
    for sub in range(size):
        if outside[index(mother + sub)] * inside[index(mother + sub)] > faint:
            mother_outside = spread(factor * outside[index(mother + sub)])
            row = block + sub * width
            column = 0
            while column < width:
                sums = load(tables.pair_outside, column)
                sums = multiply_add(mother_outside, load(weights, row + column), sums)
                store(tables.pair_outside, column, sums)
                if len(counts):
                    sums = load(counts, row + column)
                    sums = multiply_add(mother_outside, load(tables.pair_inside, column), sums)
                    store(counts, row + column, sums)
                column = opaque(column + WIDTH)

    # Then from each pair to its two subcategories.
    for column in range(width):
        pair = index(blocks.first_pair[rule] + column)
        above = tables.pair_outside[index(column)]
        posterior += above * tables.pair_inside[index(column)]
        left_at = index(left) + blocks.left[pair]
        right_at = index(right) + blocks.right[pair]
        outside[left_at] += above * inside[right_at]
        outside[right_at] += above * inside[left_at]
    return float(posterior)
