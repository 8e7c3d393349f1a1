"""Expectation-maximisation over known trees, in which only the subcategories are hidden.

The E step (`expect`) runs inside and outside over each tree's own edges, and counts how often each rule
and each word is expected with each subcategory. The M step (`maximise`) turns those counts into smoothed
probabilities.

A *member* is one of the grammars that are trained side by side. An *entry* is a word or a signature with
one tag. parser/grammar/latent/latent_grammar.py defines the other terms.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from chartwood.base.jit import index, kernel
from chartwood.parser.grammar.latent.latent_grammar import (
    Floats,
    Integers,
    Level,
    RuleCounts,
    Smoothing,
    offsets,
)
from chartwood.parser.latent.blocks import Blocks, listed_counts, probabilities
from chartwood.parser.latent.passes import (
    LEXICAL,
    MOTHER,
    RULE,
    WORD_ENTRY,
    WORD_TAG,
    Tables,
    Words,
    inside_pass,
    outside_pass,
    tables_for,
)
from chartwood.treebank.latent.derivations import Derivations
from chartwood.treebank.latent.word_forms import Forms, word_scores

# The trees are divided into shards for the threads. The shards do not depend on the number of threads, and
# their sums are added in order, so any number gives the same grammar to the last bit.
_MOST_SHARDS = 8
_EDGES_PER_SHARD = 20_000  # at least
FAINT = 1e-5  # the outside pass goes no further from a subcategory with a smaller posterior
_TINY = 1e-20  # a count below this is as good as 0

R = TypeVar("R")
# A function like `map`, which applies a function to each shard, perhaps on several threads.
Mapper = Callable[[Callable[[Integers], R], Sequence[Integers]], Iterable[R]]


class Member(NamedTuple):
    """One grammar in training, as expected counts."""

    level: Level
    words: Floats  # for each word's entry in turn, a count for each subcategory of its tag
    origin: Integers  # for each subcategory, a bit for each split so far: which of the two halves it is from


class Model(NamedTuple):
    """A member's probabilities, laid out for the kernels."""

    blocks: Blocks
    weights: Floats
    words: Words


class Expectation(NamedTuple):
    """The counts that a model expects in some trees."""

    likelihood: float  # the log probability of the trees
    rules: Floats  # in the layout of the model
    words: Floats


@dataclass(frozen=True)
class Corpus:
    """Some trees of a treebank, and a `map` that shares out work on them and keeps the order."""

    derived: Derivations
    forms: Forms
    trees: Integers  # their numbers in `derived`
    map: Mapper[Any] = map

    @cached_property
    def shards(self) -> list[Integers]:
        edges = int(np.diff(self.derived.first)[self.trees].sum())
        return np.array_split(self.trees, min(_MOST_SHARDS, 1 + edges // _EDGES_PER_SHARD))

    def entry_starts(self, sizes: Integers) -> Integers:
        """Where each entry's counts begin, if the symbols have so many subcategories."""
        return offsets(sizes[self.forms.entries.tag])

    def tables(self, blocks: Blocks) -> Tables:
        """Room for the passes over the largest tree."""
        longest = int(np.diff(self.derived.first).max())
        return tables_for(blocks, longest, longest + 1)


def unsplit(corpus: Corpus) -> Member:
    """The X-bar grammar, by counting."""
    derived = corpus.derived
    is_in_corpus = np.isin(np.arange(len(derived.first) - 1), corpus.trees)
    chosen = np.repeat(is_in_corpus, np.diff(derived.first))  # of each edge
    lexical = derived.edges[:, RULE] == LEXICAL
    rules, counts = np.unique(derived.edges[chosen & ~lexical, RULE], return_counts=True)
    words = np.bincount(derived.edges[chosen & lexical, WORD_ENTRY], minlength=len(derived.entries))
    sizes = np.ones(len(derived.skeleton.kinds), np.int32)
    subs = np.zeros((3, len(rules)), np.int32)
    level = Level(sizes, RuleCounts(rules, subs, counts.astype(np.float32)))
    return Member(level, words.astype(np.float32), origin=np.zeros_like(sizes))


def maximise(
    corpus: Corpus, blocks: Blocks, rules: Floats, words: Floats, smoothing: Smoothing, discount: float
) -> Model:
    """The M step: probabilities from the counts of `rules` and `words`. See `word_scores` for `discount`."""
    starts = corpus.entry_starts(blocks.sizes)
    word_entries = len(corpus.derived.entries)
    scores = word_scores(
        corpus.forms.entries, word_entries, starts, blocks.first_sub, words, smoothing, discount
    )
    weights = probabilities(blocks, rules, smoothing)
    return Model(blocks, weights, Words(starts, scores))


def expect(corpus: Corpus, model: Model, faint: float = FAINT) -> Expectation:
    """The E step."""

    def count(shard: Integers) -> Expectation:
        rules = np.zeros_like(model.weights)
        words = np.zeros_like(model.words.scores)
        tables = corpus.tables(model.blocks)
        likelihood = _count(
            *model, corpus.derived.edges, corpus.derived.first, shard, tables, faint, rules, words
        )
        return Expectation(likelihood, rules, words)

    parts = iter(corpus.map(count, corpus.shards))
    likelihood, rules, words = next(parts)
    for part in parts:
        likelihood += part.likelihood
        rules += part.rules
        words += part.words
    rules *= model.weights  # the kernel leaves this factor out, as it is the same for every edge
    return Expectation(likelihood, rules, words)


@kernel
def _count(
    blocks: Blocks,
    weights: Floats,
    words: Words,
    all_edges: Integers,
    first: Integers,
    trees: Integers,
    tables: Tables,
    faint: float,
    rule_counts: Floats,
    word_counts: Floats,
) -> float:
    """Add the expected counts in some trees, and return their log likelihood.

    For each edge A -> B C, and each word under a tag T, with subcategories a, b, c and t:

        rule_counts[rule, a, b, c] += outside[A, a] * inside[B, b] * inside[C, c]
        word_counts[entry, t]      += outside[T, t] * inside[T, t]

    A tree is known, so there is no chart to search. The time is proportional to the edges, times the
    subcategories of the mother, times the pairs (b, c) that the rule has.
    """
    likelihood = 0.0
    for tree in trees:
        edges = all_edges[first[tree] : first[tree + 1]]
        logprob = inside_pass(blocks, weights, words, edges, tables)
        if logprob == -math.inf:
            continue
        likelihood += logprob
        outside_pass(blocks, weights, edges, tables, faint, rule_counts)
        for edge in range(len(edges)):
            if edges[edge, RULE] == LEXICAL:
                at = edges[edge, MOTHER] * tables.stride
                entry = words.first[edges[edge, WORD_ENTRY]]
                for sub in range(blocks.sizes[edges[edge, WORD_TAG]]):
                    posterior = tables.inside[index(at + sub)] * tables.outside[index(at + sub)]
                    word_counts[index(entry + sub)] += posterior
    return likelihood


def without_negligible(blocks: Blocks, counts: Floats, least: float) -> Level:
    """Drop the counts below `least`. A rule's largest counts stay in any case, so that no rule is lost."""
    block_sizes = np.diff(blocks.first_weight)
    used = np.flatnonzero(block_sizes)
    largest = np.maximum.reduceat(counts, blocks.first_weight[used])
    thresholds = np.repeat(np.clip(largest / 2, _TINY, least), block_sizes[used])
    return Level(blocks.sizes, listed_counts(blocks, counts, np.flatnonzero(counts >= thresholds)))
