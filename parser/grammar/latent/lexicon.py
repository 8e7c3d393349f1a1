"""P(word | subcategory) for any word, in all levels of a latent grammar at once.

A word's own counts are smoothed with those of its other letter cases, and those with the counts of its
*signature*: its class by shape and suffix. Each signature is smoothed with the next shorter one (Brants
2000). That gives P(tag | word) and P(subcategory | tag, word). The two are smoothed apart, because one
occurrence says much about the first and little about the second. Bayes' rule then gives
P(word | subcategory).

Most arrays here have a *column* for each subcategory of each tag in each level. The X-bar level comes
first, and has one column for each tag, so the first columns are the counts of the tags themselves.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from chartwood.forest.tree.traversal import ESCAPED_BRACKET
from chartwood.parser.grammar.latent.latent_grammar import TAG, Floats, LatentGrammar, tag_columns
from chartwood.parser.grammar.signatures import signatures
from chartwood.parser.grammar.tokens import Token

_CACHED = 4096  # The scores of this many words are remembered, and as many estimates from signatures.
_ANY_TAG = 1e-3  # the share that is left for tags that no rare word had
_TINY = 1e-6  # takes the place of a total of 0 in a division
_DIGITS = str.maketrans("123456789", "0" * 9)


class Estimate(NamedTuple):
    """What a word or a signature says about its tag and its subcategory."""

    tags: Floats  # P(tag | word)
    subs: Floats  # P(subcategory | tag, word), for each column


def folded(word: str) -> str:
    """The word in small letters, with every digit as 0. Words that fold alike share their counts."""
    return word.lower().translate(_DIGITS)


class Lexicon:
    """A latent grammar's smoothed word probabilities.

    `scores(word, caseless)` gives P(word | subcategory) for each column. `tags` lists the symbols that stand
    over words, and `columns[level, symbol]` says where each one's columns begin.
    """

    def __init__(self, grammar: LatentGrammar) -> None:
        self._table = grammar.lexicon
        self._smoothing = grammar.smoothing
        self._labels = grammar.skeleton.labels
        words = self._table.words
        self.words = {word: row for row, word in enumerate(words)}
        self._signatures = {name: row for row, name in enumerate(self._table.signatures, len(words))}
        self._rows_by_folded: dict[str, list[int]] = {}
        for row, word in enumerate(words):
            self._rows_by_folded.setdefault(folded(word), []).append(row)

        self.tags = np.flatnonzero(grammar.skeleton.kinds >= TAG)
        self.columns = tag_columns(grammar.skeleton, grammar.levels)
        # A group is the columns of one tag in one level.
        self._group_starts = self.columns[:, self.tags].ravel()
        self._group_sizes = np.diff(self._group_starts, append=self.columns[-1, -1])
        tag_of_group = np.tile(np.arange(len(self.tags)), len(grammar.levels))
        self._tag_of_column = np.repeat(tag_of_group, self._group_sizes)

        totals = self._table.totals
        self._inverse_totals: Floats = np.reciprocal(totals.clip(_TINY))
        self._sub_given_tag: Floats = totals / self._group_sums(totals).clip(_TINY)
        self._from_signatures = lru_cache(_CACHED)(self._estimate_from_signatures)
        self.scores = lru_cache(_CACHED)(self._scores)

    def counts(self, row: int) -> Floats:
        """A row of the sparse table, with its zeros filled in."""
        table = self._table
        stored = slice(table.first[row], table.first[row + 1])
        counts = np.zeros(len(table.totals), np.float32)
        counts[table.column[stored]] = table.counts[stored]
        return counts

    def frequency(self, word: str) -> float:
        """How often the word occurred in training."""
        return self._occurrences(self.counts(self.words[word])) if word in self.words else 0.0

    def expected(self, word: str, own: bool = True, caseless: bool = False) -> Floats:
        """The word's smoothed count in each column.

        An unknown word counts as seen once. So does any word if `own` is false: its own counts are then
        ignored. With `caseless`, as at the start of a sentence, its other letter cases count as its own.
        """
        smoothing = self._smoothing
        row = self.words.get(word)
        estimate = self._from_signatures(tuple(name for name in signatures(word) if name in self._signatures))
        counts = self.counts(row) if own and row is not None else np.zeros_like(self._sub_given_tag)
        if other_rows := [other for other in self._rows_by_folded.get(folded(word), ()) if other != row]:
            other_cases = reduce(np.add, map(self.counts, other_rows))
            if caseless:
                counts += other_cases
            else:
                # The other letter cases together count as at most `case_prior` occurrences.
                other_cases *= min(1, smoothing.case_prior / max(self._occurrences(other_cases), 1))
                estimate = self._updated(estimate, other_cases, 1, smoothing.word_prior)
        estimate = self._updated(estimate, counts, smoothing.tag_prior, smoothing.word_prior)
        subs = (1 - smoothing.word_share) * estimate.subs + smoothing.word_share * self._sub_given_tag
        tag_counts = estimate.tags * max(self._occurrences(counts), 1)
        expected: Floats = subs * tag_counts[self._tag_of_column]
        return expected

    def _scores(self, word: str, caseless: bool) -> Floats:
        return self.expected(word, caseless=caseless) * self._inverse_totals

    def of_token(self, token: Token) -> Floats:
        """The scores of a token's word. If the token came with a tag, only that tag has any."""
        assert token.word is not None
        scores = self.scores(token.word.text, token.caseless)
        if token.tag is None:
            return scores
        return self.under(scores, [tag for tag in self.tags.tolist() if self._labels[tag] == token.tag])

    def under(self, scores: Floats, tags: Collection[int]) -> Floats:
        """The scores under these tags only, which are given as symbols. All other columns are 0."""
        is_wanted = np.isin(self.tags, list(tags))[self._tag_of_column]
        return np.where(is_wanted, scores, np.float32(0))

    def _estimate_from_signatures(self, names: tuple[str, ...]) -> Estimate:
        """The estimate for a word of which only the signatures are known. The longest comes first."""
        if not names:
            tags = self._table.totals[: len(self.tags)]
            return Estimate(tags / tags.sum(), self._sub_given_tag)
        counts = self.counts(self._signatures[names[0]])
        tag_weight = sub_weight = self._smoothing.signature_prior
        if len(names) == 1:  # the shortest signature has so many words that it would drown the other tags
            tag_weight = max(tag_weight, _ANY_TAG * self._occurrences(counts))
        return self._updated(self._from_signatures(names[1:]), counts, tag_weight, sub_weight)

    def _updated(self, prior: Estimate, counts: Floats, tag_weight: float, sub_weight: float) -> Estimate:
        """Smooth the counts with the `prior`, which weighs as much as `tag_weight` or `sub_weight` words."""
        tags = counts[: len(self.tags)]
        return Estimate(
            (tags + tag_weight * prior.tags) / (tags.sum() + tag_weight),
            (counts + sub_weight * prior.subs) / (self._group_sums(counts) + sub_weight),
        )

    def _occurrences(self, counts: Floats) -> float:
        return float(counts[: len(self.tags)].sum())

    def _group_sums(self, counts: Floats) -> Floats:
        """For each column, the sum over its tag's subcategories in its level."""
        return np.repeat(np.add.reduceat(counts, self._group_starts), self._group_sizes)


def letter_cases(words: Sequence[str]) -> list[tuple[str, bool]]:
    """Each word of a sentence as it is to be looked up, and whether its letter case says nothing about it.

    Case says nothing for the first word's capital, and in a sentence of all capitals or of none.
    """
    looked_up = [(word, False) for word in words]
    cased = [at for at, word in enumerate(words) if _has_case(word)]
    text = "".join(words[at] for at in cased)
    if len(cased) > 1 and (text.isupper() or text.islower()):
        for at in cased:
            looked_up[at] = (words[at].lower(), True)
    elif cased and words[cased[0]].istitle():
        looked_up[cased[0]] = (words[cased[0]], True)
    return looked_up


def _has_case(word: str) -> bool:
    return word.lower() != word.upper() and not ESCAPED_BRACKET.fullmatch(word)
