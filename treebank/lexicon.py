"""The lexicon of a trained grammar: smoothed tags for known words, and signatures for unknown ones."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.signatures import UNKNOWN_TOKENS, signatures
from chartwood.treebank.annotation import Category

RARE = 2  # words seen at most this often stand for the unknown ones
SIGNATURE_WORDS = 3  # a signature needs this many of them
SIGNATURE_PRIOR = 3.0  # the weight, in words, of a signature's next shorter form
WORD_PRIOR = 0.5  # the weight, in occurrences, of what a known word's signature suggests
OWN_RULES = 100  # a word this frequent has rules of its own under each annotated tag
CUT = 0.005  # a word's unseen tag must be this likely

Shares = dict[str, float]


class Pool(NamedTuple):
    """The less frequent words of one tag and one initial, which all its annotated variants share."""

    tag: str
    initial: str

    def __str__(self) -> str:
        return f"@{self.tag}/{self.initial}"


def _initial(word: str) -> str:
    first = word.removeprefix("<unk:")[:1]
    return "upper" if first.isupper() else "digit" if first.isdigit() else "other"


def _mixed(counts: Mapping[str, float], prior: Shares, weight: float) -> Shares:
    weight *= bool(prior)
    total = sum(counts.values()) + weight
    return {tag: (counts.get(tag, 0) + weight * prior.get(tag, 0)) / total for tag in [*counts, *prior]}


class _Guesser:
    """P(tag | signature) from the rare words, each leaning on the next shorter one (Brants 2000)."""

    def __init__(self, tags_of: Mapping[str, Counter[str]]) -> None:
        most = max(RARE, min(tags.total() for tags in tags_of.values()))
        self.rare = {word: signatures(word) for word, tags in tags_of.items() if tags.total() <= most}
        counts: dict[str, Shares] = defaultdict(lambda: defaultdict(float))
        for word, names in self.rare.items():
            for tag, count in tags_of[word].items():
                for name in names:
                    counts[name][tag] += count / tags_of[word].total()
        self.shares: dict[str, Shares] = {}
        for names in self.rare.values():
            prior: Shares = {}
            for name in reversed(names):
                if name not in self.shares:
                    if prior and sum(counts[name].values()) < SIGNATURE_WORDS - 1e-9:
                        break
                    self.shares[name] = _mixed(counts[name], prior, SIGNATURE_PRIOR)
                prior = self.shares[name]

    def signature(self, word: str) -> str:
        return next((name for name in signatures(word) if name in self.shares), UNKNOWN_TOKENS[0])

    def expected_counts(self) -> dict[str, Shares]:
        """How often each signature should be expected under each tag."""
        uses = Counter(map(self.signature, self.rare))
        return {
            name: {tag: (0.6 * uses[name] + 0.5) * share for tag, share in shares.items() if share >= CUT / 2}
            for name, shares in self.shares.items()
        }


def _smoothed(tags_of: Mapping[str, Counter[str]], guesser: _Guesser) -> dict[str, Shares]:
    """Each word's counts, with a little for the tags of its signature and of its other letter cases."""
    caseless: dict[str, Counter[str]] = defaultdict(Counter)
    for word, tags in tags_of.items():
        caseless[word.lower()].update(tags)
    expected = {}
    for word, tags in tags_of.items():
        prior = _mixed(caseless[word.lower()] - tags, guesser.shares[guesser.signature(word)], 2)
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
) -> Iterator[tuple[Category | Pool, tuple[Word | Pool], float]]:
    """tag -> word for frequent words; tag -> pool and pool -> word for the others. Each word has one way."""
    tags_of: dict[str, Counter[str]] = defaultdict(Counter)
    words_of: dict[Category, Counter[str]] = defaultdict(Counter)
    for (category, word), count in counts.items():
        tags_of[word][category.label] += count
        words_of[category][word] += count
    if not counts:
        return
    guesser = _Guesser(tags_of)
    expected = (
        _smoothed(tags_of, guesser) if smoothing else {word: dict(tags) for word, tags in tags_of.items()}
    )
    # For each tag and mark: the expected count of each way down, and of each word in each pool.
    ways: dict[tuple[str, str], dict[Word | Pool, float]] = defaultdict(lambda: defaultdict(float))
    pools: dict[Pool, Shares] = defaultdict(dict)
    for word, shares in ((guesser.expected_counts() if unknown else {}) | expected).items():
        for tag, mass in shares.items():
            mark = word_mark(tag, word)
            own = word in tags_of and (mark or mass >= OWN_RULES or not smoothing)
            way = Word(word) if own else Pool(tag, _initial(word))
            ways[tag, mark][way] += mass
            if isinstance(way, Pool):
                pools[way][word] = mass
    for category, words in words_of.items():
        overall = ways[category.label, category.mark]
        seen: dict[Word | Pool, float] = defaultdict(float)
        for word, count in words.items():
            seen[Word(word) if Word(word) in overall else Pool(category.label, _initial(word))] += count
        if smoothing:
            prior = len(seen) / sum(overall.values())
        else:  # only the unknown words are added, by this variant's part of the tag
            overall = {way: mass for way, mass in overall.items() if isinstance(way, Pool)}
            prior = words.total() / sum(
                mass for way, mass in ways[category.label, category.mark].items() if isinstance(way, Word)
            )
        for way, mass in overall.items():
            seen[way] += prior * mass
        total = sum(seen.values())
        yield from ((category, (way,), mass / total) for way, mass in seen.items())
    for pool, members in pools.items():
        total = sum(members.values())
        yield from ((pool, (Word(word),), mass / total) for word, mass in members.items())
