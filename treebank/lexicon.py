"""The lexicon of a trained grammar: smoothed tags for known words, and signatures for unknown ones.

A *signature* is a class of words by shape and suffix. A word has several, from long to short, and an
unknown word is parsed as the longest that the grammar has. What rare words do is the guide to that.

Annotation splits a tag into many *variants*, such as NN^NP and NN^ADJP. A rule from each variant to each
word would make the grammar huge. So only frequent words have such rules. The others stand in a *pool*,
which all variants of the tag share: `NN^NP -> @NN/other` and `@NN/other -> 'kettle'`.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from chartwood.base.numbers import ROUNDING_ERROR
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.signatures import UNKNOWN_TOKENS, signatures
from chartwood.treebank.annotation import Category

RARE = 2  # words seen at most this often stand for the unknown ones
SIGNATURE_WORDS = 3  # a signature needs this many of them
SIGNATURE_PRIOR = 3.0  # the weight, in words, of a signature's next shorter form
WORD_PRIOR = 0.5  # the weight, in occurrences, of what a known word's signature suggests
OWN_RULES = 100  # a word this frequent has rules of its own under each annotated tag
CUT = 0.005  # a word's unseen tag must be this likely
SIGNATURE_CUT = CUT / 2  # and a signature's tag
CASE_PRIOR = 2  # the weight, in occurrences, of a word's signature against its other letter cases
# A signature is expected this often for each rare word whose longest it is, and this often in any case.
UNKNOWN_PER_RARE = 0.6
UNKNOWN_AT_LEAST = 0.5

Shares = dict[str, float]  # a probability or an expected count, for each tag or for each word


class Pool(NamedTuple):
    """The less frequent words of one tag and one initial, which all its annotated variants share."""

    tag: str
    initial: str

    def __str__(self) -> str:
        return f"@{self.tag}/{self.initial}"


Target = Word | Pool  # the right side of a tag's rule
LexicalRule = tuple[Category | Pool, tuple[Target], float]


def _initial(word: str) -> str:
    """The kind of a word's first character. A signature has that of its words."""
    first = word.removeprefix("<unk:")[:1]
    if first.isupper():
        return "upper"
    return "digit" if first.isdigit() else "other"


def _mixed(counts: Mapping[str, float], prior: Shares, weight: float) -> Shares:
    """Relative frequencies of the counts, to which the `prior`, if any, adds `weight` occurrences."""
    if not prior:
        weight = 0
    total = sum(counts.values()) + weight
    return {tag: (counts.get(tag, 0) + weight * prior.get(tag, 0)) / total for tag in [*counts, *prior]}


class _Guesser:
    """P(tag | signature), from the rare words. Each is smoothed with the next shorter one (Brants 2000)."""

    def __init__(self, tags_of: Mapping[str, Counter[str]]) -> None:
        rare_limit = max(RARE, min(tags.total() for tags in tags_of.values()))
        self.rare = {word: signatures(word) for word, tags in tags_of.items() if tags.total() <= rare_limit}
        # Each rare word has one vote, which it divides among its tags.
        votes: dict[str, Shares] = defaultdict(lambda: defaultdict(float))
        for word, names in self.rare.items():
            for tag, count in tags_of[word].items():
                for name in names:
                    votes[name][tag] += count / tags_of[word].total()
        self.shares: dict[str, Shares] = {}
        for names in self.rare.values():
            shorter: Shares = {}
            for name in reversed(names):
                if name not in self.shares:
                    if shorter and sum(votes[name].values()) < SIGNATURE_WORDS - ROUNDING_ERROR:
                        break
                    self.shares[name] = _mixed(votes[name], shorter, SIGNATURE_PRIOR)
                shorter = self.shares[name]

    def signature(self, word: str) -> str:
        """The word's longest signature that enough rare words have."""
        return next((name for name in signatures(word) if name in self.shares), UNKNOWN_TOKENS[0])

    def expected_counts(self) -> dict[str, Shares]:
        """How often each signature should be expected under each tag."""
        uses = Counter(map(self.signature, self.rare))
        expected = {}
        for name, shares in self.shares.items():
            count = UNKNOWN_PER_RARE * uses[name] + UNKNOWN_AT_LEAST
            expected[name] = {tag: count * share for tag, share in shares.items() if share >= SIGNATURE_CUT}
        return expected


def _smoothed(tags_of: Mapping[str, Counter[str]], guesser: _Guesser) -> dict[str, Shares]:
    """Each word's counts, with a little for the tags of its signature and of its other letter cases."""
    caseless: dict[str, Counter[str]] = defaultdict(Counter)
    for word, tags in tags_of.items():
        caseless[word.lower()].update(tags)
    expected = {}
    for word, tags in tags_of.items():
        other_cases = caseless[word.lower()] - tags
        prior = _mixed(other_cases, guesser.shares[guesser.signature(word)], CASE_PRIOR)
        shares = _mixed(tags, prior, WORD_PRIOR)
        expected[word] = {
            tag: share * tags.total() for tag, share in shares.items() if share >= CUT or tag in tags
        }
    return expected


def lexical_rules(
    counts: Mapping[tuple[Category, str], int],
    word_mark: Callable[[str, str], str],
    smoothing: bool,
    unknown: bool,
) -> Iterator[LexicalRule]:
    """The rules tag -> word, tag -> pool and pool -> word, from the count of each (variant, word).

    A variant reaches a word directly or through a pool, and never both, so no tree has two derivations.
    `word_mark` is the annotator's. With `unknown`, the signatures are added as words.
    """
    if not counts:
        return
    tags_of: dict[str, Counter[str]] = defaultdict(Counter)
    words_of: dict[Category, Counter[str]] = defaultdict(Counter)
    for (variant, word), count in counts.items():
        tags_of[word][variant.label] += count
        words_of[variant][word] += count

    # Expected counts: of the targets of each tag with each mark, and of the words in each pool.
    targets: dict[tuple[str, str], dict[Target, float]] = defaultdict(lambda: defaultdict(float))
    pools: dict[Pool, Shares] = defaultdict(dict)
    for word, by_tag in _expected_counts(tags_of, smoothing, unknown).items():
        for tag, expected in by_tag.items():
            mark = word_mark(tag, word)
            if word in tags_of and (mark or expected >= OWN_RULES or not smoothing):
                targets[tag, mark][Word(word)] += expected
            else:
                pool = Pool(tag, _initial(word))
                targets[tag, mark][pool] += expected
                pools[pool][word] = expected

    for variant, words in words_of.items():
        yield from _variant_rules(variant, words, targets[variant.label, variant.mark], smoothing)
    for pool, members in pools.items():
        total = sum(members.values())
        yield from ((pool, (Word(word),), expected / total) for word, expected in members.items())


def _expected_counts(
    tags_of: Mapping[str, Counter[str]], smoothing: bool, unknown: bool
) -> dict[str, Shares]:
    """How often each signature and each word is expected under each tag."""
    guesser = _Guesser(tags_of)
    expected = guesser.expected_counts() if unknown else {}
    if smoothing:
        return expected | _smoothed(tags_of, guesser)
    return expected | {word: dict(tags) for word, tags in tags_of.items()}


def _variant_rules(
    variant: Category, words: Counter[str], whole_tag: Mapping[Target, float], smoothing: bool
) -> Iterator[LexicalRule]:
    """The rules of one variant: its own counts of `words`, plus a part of the counts of its whole tag."""
    counts: dict[Target, float] = defaultdict(float)
    for word, count in words.items():
        target = Word(word) if Word(word) in whole_tag else Pool(variant.label, _initial(word))
        counts[target] += count
    if smoothing:
        # Witten-Bell: the whole tag adds one occurrence for each kind of target that was seen.
        added = whole_tag
        part = len(counts) / sum(whole_tag.values())
    else:
        # The pools hold only signatures now. The variant gets as large a part of them as of the words.
        added = {target: count for target, count in whole_tag.items() if isinstance(target, Pool)}
        part = words.total() / sum(count for target, count in whole_tag.items() if isinstance(target, Word))
    for target, expected in added.items():
        counts[target] += part * expected
    total = sum(counts.values())
    return ((variant, (target,), count / total) for target, count in counts.items())
