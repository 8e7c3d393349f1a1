"""Expectation-maximisation over known trees, in which only the subcategories are hidden."""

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
from chartwood.parser.latent.passes import LEXICAL, Tables, Words, inside_pass, outside_pass, tables_for
from chartwood.treebank.latent.derivations import Derivations
from chartwood.treebank.latent.word_forms import Forms, word_scores

_SHARDS = 8  # however many threads there are: sums in a fixed order give the same grammar on any
_EDGES_PER_SHARD = 20_000  # at least
FAINT = 1e-5

R = TypeVar("R")
Mapper = Callable[[Callable[[Integers], R], Sequence[Integers]], Iterable[R]]


class Member(NamedTuple):
    """One grammar in training, as expected counts."""

    level: Level
    words: Floats  # for each word's entry in turn, a count for each subcategory of its tag
    origin: Integers  # for each subcategory, the bits of the splits that led to it


class Model(NamedTuple):
    blocks: Blocks
    weights: Floats
    words: Words


class Expectation(NamedTuple):
    likelihood: float  # the log probability of the trees
    rules: Floats  # in the layout of the model
    words: Floats


@dataclass(frozen=True)
class Corpus:
    """Some trees of a treebank, and a `map` that shares out work on them and keeps the order."""

    found: Derivations
    forms: Forms
    trees: Integers
    map: Mapper[Any] = map

    @cached_property
    def shards(self) -> list[Integers]:
        edges = int(np.diff(self.found.first)[self.trees].sum())
        return np.array_split(self.trees, min(_SHARDS, 1 + edges // _EDGES_PER_SHARD))

    def first(self, sizes: Integers) -> Integers:
        """Where each entry's counts begin."""
        return offsets(sizes[self.forms.entries.tag])

    def tables(self, blocks: Blocks) -> Tables:
        longest = int(np.diff(self.found.first).max())
        return tables_for(blocks, longest, longest + 1)


def unsplit(corpus: Corpus) -> Member:
    """The X-bar grammar, by counting."""
    found = corpus.found
    chosen = np.repeat(np.isin(np.arange(len(found.first) - 1), corpus.trees), np.diff(found.first))
    lexical = found.edges[:, 3] == LEXICAL
    rules, counts = np.unique(found.edges[chosen & ~lexical, 3], return_counts=True)
    words = np.bincount(found.edges[chosen & lexical, 1], minlength=len(found.entries))
    sizes = np.ones(len(found.skeleton.kinds), np.int32)
    level = Level(sizes, RuleCounts(rules, np.zeros((3, len(rules)), np.int32), counts.astype(np.float32)))
    return Member(level, words.astype(np.float32), 0 * sizes)


def maximise(
    corpus: Corpus, blocks: Blocks, rules: Floats, words: Floats, smoothing: Smoothing, discount: float
) -> Model:
    first, entries = corpus.first(blocks.sizes), len(corpus.found.entries)
    scores = word_scores(corpus.forms.entries, entries, first, blocks.first_sub, words, smoothing, discount)
    weights = probabilities(blocks, rules, smoothing.rule_share, smoothing.rule_prior)
    return Model(blocks, weights, Words(first, scores))


def expect(corpus: Corpus, model: Model, faint: float = FAINT) -> Expectation:
    def count(trees: Integers) -> Expectation:
        rules, words = np.zeros_like(model.weights), np.zeros_like(model.words.scores)
        tables, found = corpus.tables(model.blocks), corpus.found
        return Expectation(
            _count(*model, found.edges, found.first, trees, tables, faint, rules, words), rules, words
        )

    parts = iter(corpus.map(count, corpus.shards))
    likelihood, rules, words = next(parts)
    for part in parts:
        likelihood += part.likelihood
        rules += part.rules
        words += part.words
    rules *= model.weights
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
    likelihood = 0.0
    for tree in trees:
        edges = all_edges[first[tree] : first[tree + 1]]
        logprob = inside_pass(blocks, weights, words, edges, tables)
        if logprob == -math.inf:
            continue
        likelihood += logprob
        outside_pass(blocks, weights, edges, tables, faint, rule_counts)
        for edge in range(len(edges)):
            if edges[edge, 3] == LEXICAL:
                at, entry = edges[edge, 0] * tables.stride, words.first[edges[edge, 1]]
                for sub in range(blocks.sizes[edges[edge, 2]]):
                    posterior = tables.inside[index(at + sub)] * tables.outside[index(at + sub)]
                    word_counts[index(entry + sub)] += posterior
    return likelihood


def without_negligible(blocks: Blocks, counts: Floats, least: float) -> Level:
    """Each rule keeps its counts of at least `least`, and its largest in any case."""
    used = np.flatnonzero(np.diff(blocks.first_weight))
    largest = np.maximum.reduceat(counts, blocks.first_weight[used])
    bars = np.repeat(np.clip(largest / 2, 1e-20, least), np.diff(blocks.first_weight)[used])
    return Level(blocks.sizes, listed_counts(blocks, counts, np.flatnonzero(counts >= bars)))
