"""Splitting each subcategory in two, and merging back the pairs that gained the least.

A split turns subcategory n of a symbol into the *twins* 2n and 2n + 1. The start symbol is never split.
So if all subcategories are numbered in a row, the start is 0, and pair p of twins is 2p + 1 and 2p + 2.

A *member* is a grammar in training (em.py), and an *entry* is a word or a signature with one tag.
"""

import math
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel
from chartwood.parser.grammar.latent import latent_grammar
from chartwood.parser.grammar.latent.latent_grammar import (
    KIND,
    START_SYMBOL,
    STAY,
    Floats,
    Integers,
    Level,
    RuleCounts,
    Skeleton,
    offsets,
)
from chartwood.parser.latent.blocks import Blocks
from chartwood.parser.latent.passes import (
    DEAD,
    LEFT,
    LEXICAL,
    MOTHER,
    RULE,
    WORD_TAG,
    Tables,
    Words,
    inside_pass,
    outside_pass,
)
from chartwood.treebank.latent.em import Corpus, Member, Model

# Twins with equal counts would stay equal, so each count is changed at random by up to this share. With
# little noise, EM would spend its first rounds on moving them apart.
NOISE = 0.6
MERGED = 0.5  # the share of the splits that is undone
_UNSEEN = 1e-10  # is added to each twin's count, so that two that never occur share evenly
_WORST_CHANGE = -1 + 1e-9  # keeps the loss finite, even if a merge would leave a tree no probability

# A rule's symbols are these columns of the skeleton's rules. The rows of `RuleCounts.subs` follow them.
_SYMBOL_COLUMNS = [latent_grammar.MOTHER, latent_grammar.LEFT, latent_grammar.RIGHT]


def split(corpus: Corpus, member: Member, rng: np.random.Generator) -> Member:
    """Give each twin half of its subcategory's counts, with some noise."""

    def with_noise(counts: Floats) -> Floats:
        return counts * (1 + NOISE * (2 * rng.random(len(counts), np.float32) - 1))

    sizes, rules = member.level
    for side in range(len(_SYMBOL_COLUMNS)):
        rules = _split_side(corpus.derived.skeleton, rules, side)
    # The start comes first in `sizes` and in `origin`, and stays as it is.
    doubled = np.append(1, 2 * sizes[1:]).astype(np.int32)
    origin = np.append(0, np.add.outer(2 * member.origin[1:], [0, 1])).astype(np.int32)
    level = Level(doubled, rules._replace(counts=with_noise(rules.counts)))
    return Member(level, with_noise(np.repeat(member.words / 2, 2)), origin)


def _split_side(skeleton: Skeleton, rules: RuleCounts, side: int) -> RuleCounts:
    """Share each count between the twins of the mother (side 0), or of the left or right daughter (1, 2)."""
    rule, subs, counts = rules
    is_split = skeleton.rules[rule, _SYMBOL_COLUMNS[side]] != START_SYMBOL
    if side > 0:  # a STAY rule has only its mother's subcategory
        is_split &= skeleton.rules[rule, KIND] != STAY
    first_twins = subs.copy()
    first_twins[side] *= 2
    second_twins = first_twins[:, is_split]
    second_twins[side] += 1
    counts = np.where(is_split, counts / 2, counts)
    return RuleCounts(
        np.append(rule, rule[is_split]),
        np.concatenate([first_twins, second_twins], axis=1),
        np.append(counts, counts[is_split]),
    )


def merge(corpus: Corpus, member: Member, model: Model) -> Member:
    """Join the pairs of twins whose merging loses the least likelihood under the member's `model`."""
    frequency = frequencies(corpus, member)
    first_twins, second_twins = frequency[1::2], frequency[2::2]
    shares = (first_twins + _UNSEEN) / (first_twins + second_twins + 2 * _UNSEEN)

    def losses_in(shard: Integers) -> NDArray[np.float64]:
        losses = np.zeros(len(shares))
        tables = corpus.tables(model.blocks)
        _add_losses(*model, corpus.derived.edges, corpus.derived.first, shard, tables, shares, losses)
        return losses

    losses = reduce(np.add, corpus.map(losses_in, corpus.shards))
    merged_pairs = np.argsort(losses, kind="stable")[: int(MERGED * len(losses))]
    distinct = np.ones(len(frequency), bool)
    distinct[2 * merged_pairs + 2] = False
    return joined(corpus, member, distinct)


def coarser(corpus: Corpus, member: Member, splits: int) -> Member:
    """The member with its last `splits` undone: a projection, as in Petrov and Klein (2007)."""
    ancestors = member.origin >> splits
    distinct = np.diff(ancestors, prepend=-1) != 0
    distinct[offsets(member.level.sizes)[:-1]] = True  # a symbol's first subcategory joins no other symbol
    return joined(corpus, member, distinct)


def joined(corpus: Corpus, member: Member, distinct: NDArray[np.bool_]) -> Member:
    """Each subcategory that is not `distinct` joins the one before it.

    Rule counts that now have the same subcategories stay apart here. `lay_out` adds them up.
    """
    sizes, (rule, subs, counts) = member.level
    first_sub = offsets(sizes)[:-1]
    new_sizes = np.add.reduceat(distinct.astype(np.int32), first_sub).astype(np.int32)
    # Each subcategory's new number: first among all of them, and then within its own symbol.
    among_all = np.cumsum(distinct) - 1
    new_sub = (among_all - np.repeat(among_all[first_sub], sizes)).astype(np.int32)

    symbols = corpus.derived.skeleton.rules[:, _SYMBOL_COLUMNS][rule].T
    rules = RuleCounts(rule, new_sub[first_sub[symbols] + subs], counts)
    entry, sub = word_cells(corpus, sizes)
    tag = corpus.forms.entries.tag[entry]
    places = corpus.entry_starts(new_sizes)[entry] + new_sub[first_sub[tag] + sub]
    words = np.bincount(places, member.words).astype(np.float32)
    return Member(Level(new_sizes, rules), words, member.origin[distinct])


def word_cells(corpus: Corpus, sizes: Integers, signatures: bool = False) -> tuple[Integers, Integers]:
    """The entry and the subcategory of each count in `Member.words`.

    With `signatures`, the result goes on with the counts of the signatures, which follow the words'.
    """
    starts = corpus.entry_starts(sizes)
    if not signatures:
        starts = starts[: len(corpus.derived.entries) + 1]
    entry = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
    return entry, np.arange(starts[-1], dtype=np.int32) - starts[entry]


def frequencies(corpus: Corpus, member: Member) -> NDArray[np.float64]:
    """The expected count of each subcategory: as the mother of a rule, or as the tag of a word."""
    sizes, (rule, (mother_sub, _, _), counts) = member.level
    kind, mother, _, _ = corpus.derived.skeleton.rules[rule].T
    entry, tag_sub = word_cells(corpus, sizes)
    first_sub = offsets(sizes)
    places = [first_sub[mother] + mother_sub, first_sub[corpus.forms.entries.tag[entry]] + tag_sub]
    # A phrase that takes a STAY rule is counted already, as the mother of its binary rule.
    weights = [np.where(kind == STAY, 0, counts), member.words]
    return np.bincount(np.concatenate(places), np.concatenate(weights), first_sub[-1]).astype(np.float64)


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
    """For each pair of twins, add the log likelihood that is lost if they are merged at one node at a time.

    If the first twin has `share` of the pair's occurrences, then at each node of their symbol:

        merged  = share * inside[first] + (1 - share) * inside[second]
        change  = (merged - inside[first]) * outside[first] + (merged - inside[second]) * outside[second]
        loss   -= log(1 + change)

    Inside times outside is a posterior, so `change` is relative to the tree's probability. Beyond the inside
    and outside passes, the time is proportional to the nodes times their subcategories.
    """
    inside, outside = tables.inside, tables.outside
    for tree in trees:
        edges = all_edges[first[tree] : first[tree + 1]]
        if inside_pass(blocks, weights, words, edges, tables) == -math.inf:
            continue
        no_counts = weights[:0]
        outside_pass(blocks, weights, edges, tables, 0.0, no_counts)
        for edge in range(len(edges) - 1, -1, -1):
            node = edges[edge, MOTHER]
            rule = edges[edge, RULE]
            if rule != LEXICAL and blocks.kind[rule] == STAY:
                tables.scale[edges[edge, LEFT]] = DEAD  # the daughter is the same constituent: count it once
            if tables.scale[node] == DEAD:
                continue
            symbol = edges[edge, WORD_TAG] if rule == LEXICAL else blocks.mother[rule]
            for sub in range(0, blocks.sizes[symbol] - 1, 2):
                pair = (blocks.first_sub[symbol] + sub) // 2
                one = node * tables.stride + sub
                other = one + 1
                merged = shares[pair] * inside[one] + (1 - shares[pair]) * inside[other]
                change = (merged - inside[one]) * outside[one] + (merged - inside[other]) * outside[other]
                losses[pair] -= math.log1p(max(change, _WORST_CHANGE))
