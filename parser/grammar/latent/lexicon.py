"""P(word | subcategory) for any word, in all levels of a latent grammar at once.

A word's counts lean on those of its other letter cases. These lean on its signature, and each signature
on the next shorter one (Brants 2000). Tags and subcategories within a tag are smoothed apart, because one
occurrence says much about the first and little about the second. Bayes' rule then turns them round.
"""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from chartwood.parser.grammar.latent.latent_grammar import TAG, Floats, LatentGrammar, tag_columns
from chartwood.parser.grammar.signatures import signatures

_CACHED = 4096
_ANY_TAG = 1e-3  # the share of tags that rare words never had
_ESCAPED = re.compile(r"-[LR][RSC]B-")
_DIGITS = str.maketrans("123456789", "0" * 9)


class Belief(NamedTuple):
    tags: Floats  # P(tag | word)
    subs: Floats  # P(subcategory | tag, word), for each column


def folded(word: str) -> str:
    """What a word shares with its other letter cases, and a number with those of its pattern."""
    return word.lower().translate(_DIGITS)


class Lexicon:
    def __init__(self, grammar: LatentGrammar) -> None:
        self._table, self._smoothing = grammar.lexicon, grammar.smoothing
        words, names = self._table.words, self._table.signatures
        self.words = {word: row for row, word in enumerate(words)}
        self._signatures = {name: row for row, name in enumerate(names, len(words))}
        self._alike: dict[str, list[int]] = {}
        for row, word in enumerate(words):
            self._alike.setdefault(folded(word), []).append(row)
        self.tags = np.flatnonzero(grammar.skeleton.kinds >= TAG)
        self.columns = tag_columns(grammar.skeleton, grammar.levels)
        self._starts = self.columns[:, self.tags].ravel()
        self._sizes = np.diff(self._starts, append=self.columns[-1, -1])
        self._tag_of = np.repeat(np.tile(np.arange(len(self.tags)), len(grammar.levels)), self._sizes)
        totals = self._table.totals
        self._inverse: Floats = np.reciprocal(totals.clip(1e-6))
        self._plain: Floats = totals / self._sums(totals).clip(1e-6)
        self._guess = lru_cache(_CACHED)(self._guessed)
        self.scores = lru_cache(_CACHED)(self._scores)

    def counts(self, row: int) -> Floats:
        table = self._table
        counts, part = np.zeros(len(table.totals), np.float32), slice(table.first[row], table.first[row + 1])
        counts[table.column[part]] = table.counts[part]
        return counts

    def frequency(self, word: str) -> float:
        return float(self.counts(self.words[word])[: len(self.tags)].sum()) if word in self.words else 0.0

    def expected(self, word: str, own: bool = True, caseless: bool = False) -> Floats:
        """The word's smoothed count in each column. Unless `own` and known, it counts as new and seen once.

        With `caseless`, as at the start of a sentence, its letter case tells nothing.
        """
        smoothing, tags = self._smoothing, len(self.tags)
        row = self.words.get(word)
        belief = self._guess(tuple(name for name in signatures(word) if name in self._signatures))
        counts = self.counts(row) if own and row is not None else np.zeros_like(self._plain)
        if others := [other for other in self._alike.get(folded(word), ()) if other != row]:
            alike = reduce(np.add, map(self.counts, others))
            if caseless:
                counts += alike
            else:
                alike *= min(1, smoothing.case_prior / max(float(alike[:tags].sum()), 1))
                belief = self._updated(belief, alike, 1, smoothing.word_prior)
        belief = self._updated(belief, counts, smoothing.tag_prior, smoothing.word_prior)
        subs = (1 - smoothing.word_share) * belief.subs + smoothing.word_share * self._plain
        expected: Floats = subs * (belief.tags * max(float(counts[:tags].sum()), 1))[self._tag_of]
        return expected

    def _scores(self, word: str, caseless: bool) -> Floats:
        return self.expected(word, caseless=caseless) * self._inverse

    def under(self, scores: Floats, tags: Collection[int]) -> Floats:
        """The scores without those of other tags than these symbols."""
        kept: Floats = scores * np.isin(self.tags, list(tags))[self._tag_of]
        return kept

    def _guessed(self, names: tuple[str, ...]) -> Belief:
        """From the signatures alone, the longest first."""
        if not names:
            tags = self._table.totals[: len(self.tags)]
            return Belief(tags / tags.sum(), self._plain)
        shorter, weight = self._guess(names[1:]), self._smoothing.signature_prior
        counts = self.counts(self._signatures[names[0]])
        on_tags = weight if names[1:] else max(weight, _ANY_TAG * float(counts[: len(self.tags)].sum()))
        return self._updated(shorter, counts, on_tags, weight)

    def _updated(self, prior: Belief, counts: Floats, on_tags: float, on_subs: float) -> Belief:
        tags = counts[: len(self.tags)]  # the X-bar level comes first, and has one column for each tag
        return Belief(
            (tags + on_tags * prior.tags) / (tags.sum() + on_tags),
            (counts + on_subs * prior.subs) / (self._sums(counts) + on_subs),
        )

    def _sums(self, counts: Floats) -> Floats:
        """For each column, the sum over its tag's subcategories in its level."""
        return np.repeat(np.add.reduceat(counts, self._starts), self._sizes)


def letter_cases(words: Sequence[str]) -> list[tuple[str, bool]]:
    """Each word of a sentence as it is to be looked up, and whether its letter case tells nothing.

    That is so for the first word's capital, and in a sentence of all capitals or of none.
    """
    cased = [
        at for at, word in enumerate(words) if word.lower() != word.upper() and not _ESCAPED.fullmatch(word)
    ]
    text = "".join(words[at] for at in cased)
    if len(cased) > 1 and (text.isupper() or text.islower()):
        return [(word.lower(), True) if at in cased else (word, False) for at, word in enumerate(words)]
    return [(word, at in cased[:1] and word.istitle()) for at, word in enumerate(words)]
