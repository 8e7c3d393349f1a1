"""A latent grammar as a plain value: an X-bar grammar, and several ways to split its symbols.

The *X-bar grammar* has the treebank's own labels, with long rules binarised to the left: the *part* `@NP`
stands for the first daughters of an NP. Its symbols and rules, without weights, are the *skeleton*.

Over one span a tree has at most one unary step, from a *top* phrase to a *bottom* symbol, and the labels
in between are that rule's *chain*. A phrase without such a step takes its `STAY` rule, from itself to
itself. So there are no cycles, and a tree has one derivation.

A *level* splits each symbol into *subcategories* (`sub` for short), which are numbered from 0. The finest
levels are the *members*: they were trained from different random starts, and they parse together. The
coarser levels only prune the chart for them.

The grammar keeps expected counts, and only those that are not negligible. Smoothing makes probabilities of
them when the grammar is used.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.parser.grammar.latent.scorer import Labels, Scorer

Integers = NDArray[np.int32]
Floats = NDArray[np.float32]

# The kinds of symbol, in the order of their numbers. BARE stands above a word that has no tag.
START, PART, PHRASE, TAG, BARE = range(5)
# The kinds of rule. Those of the start symbol are unary, and lead to a top phrase or to a tag.
STAY, UNARY, BINARY = range(3)
# The columns of `Skeleton.rules`.
KIND, MOTHER, LEFT, RIGHT = range(4)

START_SYMBOL = 0
STEPS_PER_DOUBLING = 16  # a count is stored as its logarithm, in steps so fine that it is right within 2.2%


class Skeleton(NamedTuple):
    """The X-bar grammar without its weights. Symbol 0 is the start, and also stands for no daughter."""

    labels: Sequence[str]  # of each symbol
    kinds: Integers  # of each symbol
    rules: Integers  # a row of (kind, mother, left, right) for each rule
    chains: Sequence[tuple[str, ...]]  # of each rule, the highest label first


class RuleCounts(NamedTuple):
    """How often each rule is expected with certain subcategories of its mother and daughters.

    The three arrays run in parallel, with a place for each combination that occurs.
    """

    rule: Integers
    subs: Integers  # three rows: mother, left, right. A STAY rule has only the first.
    counts: Floats


class Level(NamedTuple):
    """One refinement of the skeleton."""

    sizes: Integers  # the number of subcategories of each symbol
    rules: RuleCounts


class WordCounts(NamedTuple):
    """How often each word is expected under each subcategory of each tag, as a sparse table.

    There is a row for each word, and then for each signature: a class of words by shape and suffix, which
    stands in for unknown words. `tag_columns` gives the columns.
    """

    words: Sequence[str]
    signatures: Sequence[str]
    first: Integers  # row r has the places from first[r] up to first[r + 1] in `column` and `counts`
    column: Integers
    counts: Floats
    totals: Floats  # of each column, once smoothed


class Smoothing(NamedTuple):
    """How far each estimate is drawn towards a more general one. The values were chosen on held-out trees.

    A `share` is a fixed part of a probability. A `prior` is a weight in occurrences, so it matters most
    for what is rare.
    """

    # A subcategory's rules are drawn towards those of its whole symbol.
    rule_share: float = 0.005
    rule_prior: float = 8.0
    # A word's subcategories are drawn towards those of its whole tag, and of its signature.
    word_share: float = 0.15
    word_prior: float = 6.0
    # A word's tags are drawn towards those of its signature.
    tag_prior: float = 0.4
    # A signature is drawn towards its next shorter form.
    signature_prior: float = 20.0
    # The most that the same word in other letter cases can weigh.
    case_prior: float = 3.0


class Calibration(NamedTuple):
    """Settings that make a phrase's probability match how often it is right.

    A `temperature` above 1 makes the grammar less sure of itself. parser/latent/weighing.py applies both.
    """

    temperature: float
    consensus: float


NO_CALIBRATION = Calibration(1.0, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class LatentGrammar:
    """A trained latent grammar.

    `levels` begins with the X-bar grammar, goes on with any that only prune, and ends with the members.
    `members` is how many of those there are.
    """

    skeleton: Skeleton
    levels: Sequence[Level]
    members: int
    lexicon: WordCounts
    smoothing: Smoothing
    calibration: Calibration = NO_CALIBRATION
    name: str = "<trained>"
    credits: str = ""
    scorer: Scorer | None = None  # weighs each forest anew

    weighted = True

    @property
    def start(self) -> tuple[str, ...]:
        """The labels that a tree's root can have."""
        rules = self.skeleton.rules
        start_rules = np.flatnonzero(rules[:, MOTHER] == START_SYMBOL)
        used = np.intersect1d(start_rules, self.levels[0].rules.rule)
        return tuple(dict.fromkeys(highest_label(self.skeleton, rule) for rule in used))


def highest_label(skeleton: Skeleton, rule: int) -> str:
    """The label directly below the mother of a unary rule: the first of its chain, or its daughter's."""
    if chain := skeleton.chains[rule]:
        return chain[0]
    return skeleton.labels[int(skeleton.rules[rule, LEFT])]


def labels_of(skeleton: Skeleton) -> Labels:
    """The labels that a scorer of this grammar's forests must score."""
    symbols = list(zip(skeleton.labels, skeleton.kinds.tolist(), strict=True))
    phrases = {label for label, kind in symbols if kind == PHRASE}.union(*skeleton.chains)
    tags = [label for label, kind in symbols if kind == TAG]
    return Labels(sorted(phrases), [*tags, ""])


def concatenated(parts: Sequence[RuleCounts]) -> RuleCounts:
    """Several sets of counts as one."""
    return RuleCounts(
        np.concatenate([part.rule for part in parts]),
        np.concatenate([part.subs for part in parts], axis=1),
        np.concatenate([part.counts for part in parts]),
    )


def offsets(sizes: NDArray[Any]) -> Integers:
    """Where each of these lengths begins if they are laid end to end; and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)


def tag_columns(skeleton: Skeleton, levels: Sequence[Level]) -> Integers:
    """Where each symbol's columns begin in the table of `WordCounts`, indexed by [level, symbol].

    The table has a column for each subcategory of each tag in each level; other symbols have none. Each
    row of the result has one more number, which is where that level's columns end.
    """
    rows = []
    level_start = 0
    for level in levels:
        widths = np.where(skeleton.kinds >= TAG, level.sizes, 0)
        rows.append(offsets(widths) + level_start)
        level_start = rows[-1][-1]
    return np.stack(rows)


def to_steps(counts: Floats) -> NDArray[np.int16]:
    """Counts as they are stored: as logarithms, rounded to whole steps."""
    return np.round(STEPS_PER_DOUBLING * np.log2(counts)).astype(np.int16)


def from_steps(steps: NDArray[Any]) -> Floats:
    counts: Floats = np.exp2(steps / STEPS_PER_DOUBLING).astype(np.float32)
    return counts


def rounded(counts: Floats) -> Floats:
    """Round counts as the grammar's file will, so that saving and loading the grammar changes no parse."""
    return from_steps(to_steps(counts))
