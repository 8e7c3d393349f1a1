"""A latent grammar as a plain value: an X-bar grammar, and several ways to split its symbols.

Long rules are binarised to the left: `@NP` is the first daughters of an NP. Over one span a tree has at
most one unary step, from a *top* phrase to a *bottom* symbol, and the labels in between are that rule's
`chain`. A phrase without such a step takes its `STAY` rule. So there are no cycles, and a tree has one
derivation.

What is kept is expected counts, and only those that are not negligible. Smoothing makes probabilities of
them when the grammar is used.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int32]
Floats = NDArray[np.float32]

# The kinds of symbol, in the order of their numbers. BARE stands above a word that has no tag.
START, PART, PHRASE, TAG, BARE = range(5)
# The kinds of rule. Those of the start symbol are unary, and lead to a top phrase or to a tag.
STAY, UNARY, BINARY = range(3)


class Skeleton(NamedTuple):
    """The X-bar grammar without its weights. Symbol 0 is the start, and also stands for no daughter."""

    labels: Sequence[str]
    kinds: Integers
    rules: Integers  # a row of (kind, mother, left, right) for each
    chains: Sequence[tuple[str, ...]]


class RuleCounts(NamedTuple):
    """How often each rule is expected with certain subcategories of its mother and daughters."""

    rule: Integers
    subs: Integers  # three rows: mother, left, right. A STAY rule has only the first.
    counts: Floats


class Level(NamedTuple):
    """One refinement of the skeleton."""

    sizes: Integers  # the number of subcategories of each symbol
    rules: RuleCounts


class WordCounts(NamedTuple):
    """A sparse table with a row for each word and then each signature, and the columns of `tag_columns`."""

    words: Sequence[str]
    signatures: Sequence[str]
    first: Integers  # row r is at first[r] to first[r + 1]
    column: Integers
    counts: Floats
    totals: Floats  # of each column, once smoothed


class Smoothing(NamedTuple):
    """Shares, and weights in occurrences. They were chosen on trees held out of training sets."""

    rule_share: float = 0.005  # of a rule's probability comes from its mother's other subcategories
    rule_prior: float = 8.0  # and more for a rare subcategory
    word_share: float = 0.15  # the same for a tag's words
    word_prior: float = 6.0  # of a word's signature, on its subcategories
    tag_prior: float = 0.4  # of a word's signature, on its tags
    signature_prior: float = 20.0  # of a signature's next shorter form
    case_prior: float = 3.0  # at most, of the word in other letter cases


class Calibration(NamedTuple):
    """What makes the percentages honest. parser/latent/weighing.py applies it."""

    temperature: float
    consensus: float


NO_CALIBRATION = Calibration(1.0, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class LatentGrammar:
    """`levels` begins with the X-bar grammar, goes on with any that only prune, and ends with the members."""

    skeleton: Skeleton
    levels: Sequence[Level]
    members: int
    lexicon: WordCounts
    smoothing: Smoothing
    calibration: Calibration = NO_CALIBRATION
    name: str = "<trained>"
    credits: str = ""

    weighted = True

    @property
    def start(self) -> tuple[str, ...]:
        """The labels that a tree's root can have."""
        labels, _, rules, chains = self.skeleton
        used = np.intersect1d(np.flatnonzero(rules[:, 1] == 0), self.levels[0].rules.rule)
        return tuple(dict.fromkeys((*chains[rule], labels[rules[rule, 2]])[0] for rule in used))


def offsets(sizes: NDArray[Any]) -> Integers:
    """Where each of these lengths begins if they are laid end to end; and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)


def tag_columns(skeleton: Skeleton, levels: Sequence[Level]) -> Integers:
    """[level, symbol]: the lexicon's column for a tag's first subcategory. Each row has one more, its end."""
    widths = np.array([level.sizes * (skeleton.kinds >= TAG) for level in levels])
    return np.stack(
        [offsets(row) + start for row, start in zip(widths, offsets(widths.sum(1)), strict=False)]
    )


def to_steps(counts: Floats) -> NDArray[np.int16]:
    """Counts as they are stored: in sixteenths of an octave, which is within 2.2%."""
    return np.round(16 * np.log2(counts)).astype(np.int16)


def from_steps(steps: NDArray[Any]) -> Floats:
    counts: Floats = np.exp2(steps / 16).astype(np.float32)
    return counts


def rounded(counts: Floats) -> Floats:
    """A grammar holds its counts as its file will, so that saving it changes no parse."""
    return from_steps(to_steps(counts))
