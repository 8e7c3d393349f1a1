"""Splitting each subcategory in two, and merging back the pairs that gained the least."""

import math
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel
from chartwood.parser.grammar.latent.latent_grammar import STAY, Floats, Integers, Level, RuleCounts, offsets
from chartwood.parser.latent.blocks import Blocks
from chartwood.parser.latent.passes import DEAD, LEXICAL, Tables, Words, inside_outside
from chartwood.treebank.latent.em import Corpus, Member, Model

NOISE = 0.6  # breaks the tie between the two halves; this much spares EM its slow first rounds
MERGED = 0.5  # the share of the splits that is undone


def split(corpus: Corpus, member: Member, chance: np.random.Generator) -> Member:
    skeleton, (sizes, (rule, subs, count)) = corpus.found.skeleton, member.level
    for side in range(3):
        kind, symbol = skeleton.rules[rule, 0], skeleton.rules[rule, side + 1]
        halved = (symbol != 0) & ((kind != STAY) | (side == 0))
        subs = subs.copy()
        subs[side] *= 2
        twins = subs[:, halved]
        twins[side] += 1
        count = np.where(halved, count / 2, count)
        rule, count = np.append(rule, rule[halved]), np.append(count, count[halved])
        subs = np.concatenate([subs, twins], axis=1)

    def shaken(counts: Floats) -> Floats:
        return counts * (1 + NOISE * (2 * chance.random(len(counts), np.float32) - 1))

    origin = np.append(0, np.add.outer(2 * member.origin[1:], [0, 1])).astype(np.int32)
    level = Level(np.append(1, 2 * sizes[1:]).astype(np.int32), RuleCounts(rule, subs, shaken(count)))
    return Member(level, shaken(np.repeat(member.words / 2, 2)), origin)


def merge(corpus: Corpus, member: Member, model: Model) -> Member:
    """Subcategories 2n and 2n + 1 of a symbol are twins. `model` is the member's."""
    found, blocks, frequency = corpus.found, model.blocks, frequencies(corpus, member)
    shares = (frequency[1::2] + 1e-10) / (frequency[1::2] + frequency[2::2] + 2e-10)

    def measure(trees: Integers) -> NDArray[np.float64]:
        losses = np.zeros(len(shares))
        _add_losses(*model, found.edges, found.first, trees, corpus.tables(blocks), shares, losses)
        return losses

    order = np.argsort(reduce(np.add, corpus.map(measure, corpus.shards)), kind="stable")
    distinct = np.ones(len(frequency), bool)
    distinct[2 * order[: int(MERGED * len(order))] + 2] = False
    return joined(corpus, member, distinct)


def coarser(corpus: Corpus, member: Member, splits: int) -> Member:
    """The member with its last `splits` undone: a projection, as in Petrov and Klein (2007)."""
    distinct = np.diff(member.origin >> splits, prepend=-1) != 0
    distinct[offsets(member.level.sizes)[:-1]] = True
    return joined(corpus, member, distinct)


def joined(corpus: Corpus, member: Member, distinct: NDArray[np.bool_]) -> Member:
    """Each subcategory that is not `distinct` joins the one before it."""
    skeleton, (sizes, (rule, subs, count)) = corpus.found.skeleton, member.level
    first_sub, number = offsets(sizes), np.cumsum(distinct) - 1
    renamed = (number - np.repeat(number[first_sub[:-1]], sizes)).astype(np.int32)
    fewer = np.add.reduceat(distinct.astype(np.int32), first_sub[:-1]).astype(np.int32)
    subs = renamed[first_sub[skeleton.rules[rule, 1:].T] + subs]
    entry, sub = word_cells(corpus, sizes)
    places = corpus.first(fewer)[entry] + renamed[first_sub[corpus.forms.entries.tag[entry]] + sub]
    words = np.bincount(places, member.words).astype(np.float32)
    return Member(Level(fewer, RuleCounts(rule, subs, count)), words, member.origin[distinct])


def word_cells(corpus: Corpus, sizes: Integers, signatures: bool = False) -> tuple[Integers, Integers]:
    """The entry and the subcategory of each count in `Member.words`; and in those that follow, if asked."""
    first = corpus.first(sizes)[: None if signatures else len(corpus.found.entries) + 1]
    entry = np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))
    return entry, np.arange(first[-1], dtype=np.int32) - first[entry]


def frequencies(corpus: Corpus, member: Member) -> NDArray[np.float64]:
    """The expected count of each subcategory."""
    rules, (sizes, (rule, subs, count)) = corpus.found.skeleton.rules, member.level
    first_sub, (entry, sub) = offsets(sizes), word_cells(corpus, sizes)
    places = [first_sub[rules[rule, 1]] + subs[0], first_sub[corpus.forms.entries.tag[entry]] + sub]
    counts = [count * (rules[rule, 0] != STAY), member.words]
    return np.bincount(np.concatenate(places), np.concatenate(counts), first_sub[-1]).astype(np.float64)


@kernel
def _add_losses(
    blocks: Blocks,
    weights: Floats,
    words: Words,
    all_edges: Integers,
    first: Integers,
    trees: Integers,
    tables: Tables,
    shares: NDArray[np.float64],
    losses: NDArray[np.float64],
) -> None:
    """For each pair of twins, the log likelihood that is lost where they are merged at one node at a time."""
    inside, outside = tables.inside, tables.outside
    for tree in trees:
        edges = all_edges[first[tree] : first[tree + 1]]
        if inside_outside(blocks, weights, words, edges, tables, 0.0) == -math.inf:
            continue
        for edge in range(len(edges) - 1, -1, -1):
            at, rule = edges[edge, 0] * tables.stride, edges[edge, 3]
            symbol = edges[edge, 2] if rule == LEXICAL else blocks.mother[rule]
            if rule != LEXICAL and blocks.kind[rule] == STAY:  # its two nodes are one constituent
                tables.scale[edges[edge, 1]] = DEAD
            for sub in range(0, blocks.sizes[symbol] - 1 if tables.scale[edges[edge, 0]] != DEAD else 0, 2):
                pair, one, other = (blocks.first_sub[symbol] + sub) // 2, at + sub, at + sub + 1
                merged = shares[pair] * inside[one] + (1 - shares[pair]) * inside[other]
                change = (merged - inside[one]) * outside[one] + (merged - inside[other]) * outside[other]
                losses[pair] -= math.log1p(max(change, -1 + 1e-9))
