"""Inside and outside over subcategories, for a given list of edges.

Training lists the edges of a known tree, and parsing those that a coarser grammar left. An edge is a row
of (mother, left, right, rule). Edges of one mother stand together, after those of its daughters. Node 0
stands for no daughter, and the last mother is the root. A word's edge is (mother, entry, tag, LEXICAL).

Each node has a vector of inside scores, divided by 2**scale to keep it near 1. Its outside scores are
scaled so that inside times outside is the posterior.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.grammar.latent.latent_grammar import STAY, Floats, Integers
from chartwood.parser.latent.blocks import Blocks
from chartwood.parser.latent.vectors import WIDTH, all_of, exponent, multiply_add, power, read, total, write

LEXICAL = -1
DEAD = -(1 << 40)  # the scale of a node that has no tree
_TINY = np.float32(1e-24)  # next to 1; smaller scores would soon be denormal, which is slow
_ZERO = np.float32(0)


class Words(NamedTuple):
    first: Integers  # where the scores of each entry begin
    scores: Floats


class Tables(NamedTuple):
    """Room for the passes."""

    stride: int
    inside: Floats  # [node * stride + subcategory]
    outside: Floats
    scale: NDArray[np.int64]
    factor: Floats  # of each edge: what brings its daughters' scales to its mother's
    posterior: Floats  # of each edge
    products: Floats  # of the daughters' inside scores, for each pair of one rule
    above: Floats  # the outside score of each such pair


def tables_for(blocks: Blocks, edges: int, nodes: int) -> Tables:
    stride = -(-int(blocks.sizes.max()) // WIDTH) * WIDTH
    inside, outside = np.empty((2, nodes * stride), np.float32)
    factor, posterior = np.empty((2, edges), np.float32)
    products, above = np.empty((2, int(np.diff(blocks.first_pair).max())), np.float32)
    return Tables(stride, inside, outside, np.empty(nodes, np.int64), factor, posterior, products, above)


@helper
def _multiply_daughters(blocks: Blocks, tables: Tables, left: int, right: int, rule: int) -> int:
    """Fill `products`, and return how many there are."""
    first, width = (
        blocks.first_pair[index(rule)],
        blocks.first_pair[index(rule + 1)] - blocks.first_pair[index(rule)],
    )
    column = 0
    while column < width:
        for lane in range(WIDTH):
            pair = index(first + column + lane)
            tables.products[index(column + lane)] = (
                tables.inside[index(left) + blocks.left[pair]]
                * tables.inside[index(right) + blocks.right[pair]]
            )
        column = opaque(column + WIDTH)
    return int(width)


@helper
def _add_inside(
    blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables, edge: int
) -> int:
    """Add an edge to its mother's inside scores, and return how many she has."""
    mother, left, right = edges[edge, 0] * tables.stride, edges[edge, 1], edges[edge, 2]
    rule, factor, inside = edges[edge, 3], tables.factor[edge], tables.inside
    size: int = blocks.sizes[index(right if rule == LEXICAL else blocks.mother[index(rule)])]
    if rule == LEXICAL:
        for sub in range(size):
            inside[index(mother + sub)] = words.scores[index(words.first[index(left)] + sub)]
        return size
    at, left = blocks.first_weight[index(rule)], left * tables.stride
    width = blocks.first_pair[index(rule + 1)] - blocks.first_pair[index(rule)]
    if blocks.kind[index(rule)] == STAY:
        for sub in range(size if width else 0):
            inside[index(mother + sub)] += (
                factor * weights[index(at + sub * width)] * inside[index(left + sub)]
            )
        return size
    _multiply_daughters(blocks, tables, left, right * tables.stride, rule)
    for sub in range(size):
        score, column = all_of(0.0), 0
        while column < width:
            score = multiply_add(
                read(weights, at + sub * width + column), read(tables.products, column), score
            )
            column = opaque(column + WIDTH)
        inside[index(mother + sub)] += factor * total(score)
    return size


@helper
def inside_pass(blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables) -> float:
    """Returns the root's log probability."""
    inside, scale, first, mother = tables.inside, tables.scale, 0, 0
    inside[0], scale[0] = 1, 0
    while first < len(edges):
        mother, last, largest = edges[first, 0], first, DEAD
        while last < len(edges) and edges[last, 0] == mother:
            lexical = edges[last, 3] == LEXICAL
            largest = max(
                largest, 0 if lexical else scale[index(edges[last, 1])] + scale[index(edges[last, 2])]
            )
            last += 1
        at, size = mother * tables.stride, 0
        while size < tables.stride:
            write(inside, at + size, all_of(0.0))
            write(tables.outside, at + size, all_of(0.0))
            size = opaque(size + WIDTH)
        for edge in range(first, last):
            if edges[edge, 3] != LEXICAL:
                tables.factor[edge] = power(
                    scale[index(edges[edge, 1])] + scale[index(edges[edge, 2])] - largest
                )
            size = _add_inside(blocks, weights, words, edges, tables, edge)
        high = _ZERO
        for sub in range(size):
            high = max(high, inside[index(at + sub)])
        shrink = power(-exponent(high)) if high > _TINY * 1e-12 else _ZERO
        scale[mother] = largest + exponent(high) if shrink else DEAD
        for sub in range(size):
            score = inside[index(at + sub)] * shrink
            inside[index(at + sub)] = score if score > _TINY else _ZERO
        for edge in range(first, last):
            tables.factor[edge] *= shrink
        first = last
    root = inside[mother * tables.stride]
    return float(math.log(root) + scale[mother] * math.log(2)) if root else -math.inf


@helper
def _share_out(
    blocks: Blocks, weights: Floats, edges: Integers, tables: Tables, edge: int, faint: float, counts: Floats
) -> float:
    """Hand a mother's outside scores to an edge's daughters, and return its posterior."""
    stride, inside, outside = tables.stride, tables.inside, tables.outside
    mother, left, right = edges[edge, 0] * stride, edges[edge, 1] * stride, edges[edge, 2] * stride
    rule, factor = index(edges[edge, 3]), tables.factor[edge]
    at, size, posterior = blocks.first_weight[rule], blocks.sizes[index(blocks.mother[rule])], _ZERO
    if blocks.kind[rule] == STAY:
        for sub in range(size if blocks.first_weight[rule + index(1)] > at else 0):
            score = factor * outside[index(mother + sub)] if inside[index(mother + sub)] else _ZERO
            outside[index(left + sub)] += score * weights[index(at + sub * WIDTH)]
            posterior += score * weights[index(at + sub * WIDTH)] * inside[index(left + sub)]
            if len(counts):
                counts[index(at + sub * WIDTH)] += score * inside[index(left + sub)]
        return float(posterior)
    width = _multiply_daughters(blocks, tables, left, right, rule)
    column = 0
    while column < width:
        write(tables.above, column, all_of(0.0))
        column = opaque(column + WIDTH)
    for sub in range(size):
        if outside[index(mother + sub)] * inside[index(mother + sub)] > faint:
            scores, row, column = all_of(factor * outside[index(mother + sub)]), at + sub * width, 0
            while column < width:
                above = multiply_add(scores, read(weights, row + column), read(tables.above, column))
                write(tables.above, column, above)
                if len(counts):
                    seen = multiply_add(scores, read(tables.products, column), read(counts, row + column))
                    write(counts, row + column, seen)
                column = opaque(column + WIDTH)
    for column in range(width):
        share = tables.above[index(column)] * tables.products[index(column)]
        pair, score = index(blocks.first_pair[rule] + column), tables.above[index(column)]
        first, second = index(left) + blocks.left[pair], index(right) + blocks.right[pair]
        outside[first] += score * inside[second]
        outside[second] += score * inside[first]
        posterior += share
    return float(posterior)


@helper
def outside_pass(
    blocks: Blocks, weights: Floats, edges: Integers, tables: Tables, faint: float, counts: Floats
) -> None:
    """Subcategories whose posterior is `faint` or less are passed over.

    Unless `counts` is empty, it gains each weight's expected count, divided by that weight.
    """
    root = edges[-1, 0] * tables.stride
    tables.outside[root] = 1 / tables.inside[root]
    for edge in range(len(edges) - 1, -1, -1):
        if edges[edge, 3] != LEXICAL:
            tables.posterior[edge] = _share_out(blocks, weights, edges, tables, edge, faint, counts)
            continue
        at, posterior = edges[edge, 0] * tables.stride, _ZERO
        for sub in range(blocks.sizes[index(edges[edge, 2])]):
            posterior += tables.inside[index(at + sub)] * tables.outside[index(at + sub)]
        tables.posterior[edge] = posterior


@kernel
def inside_outside(
    blocks: Blocks, weights: Floats, words: Words, edges: Integers, tables: Tables, faint: float
) -> float:
    """The log probability of the sentence. Unless that is -inf, `tables` gets the edges' posteriors."""
    logprob = inside_pass(blocks, weights, words, edges, tables)
    if logprob > -math.inf:
        outside_pass(blocks, weights, edges, tables, faint, weights[:0])
    return logprob
