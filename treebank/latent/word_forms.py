"""The lexicon during training: P(word | subcategory), smoothed through the words' signatures.

A *signature* is a class of words by shape and suffix, and each word has a chain of them, from long to
short. A *form* is a word or a signature, and an *entry* is a form with one tag. An entry's *parent* is the
next signature in its chain that occurs with that tag. Counts flow up from rare words to their parents, and
estimates flow down again.

The counts of all entries lie in one array: entry e has a place for each subcategory of its tag, from
`first[e]` on. Likewise `first_sub[tag]` is where a tag's subcategories begin among those of all symbols.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import helper, index, kernel
from chartwood.parser.grammar.latent.latent_grammar import Floats, Integers, Smoothing
from chartwood.parser.grammar.signatures import signatures
from chartwood.parser.latent.passes import LEXICAL, RULE, WORD_ENTRY
from chartwood.treebank.latent.derivations import Derivations

RARE = 5  # words seen at most this often stand for the unknown ones
SIGNATURE_WORDS = 3  # a signature is used only if this many rare words have it
NO_PARENT = -1
_TINY = 1e-20  # is added to a divisor that may be 0


class Entries(NamedTuple):
    """The entries of the words come first. A parent comes after its children."""

    form: Integers
    tag: Integers
    parent: Integers  # another entry, or NO_PARENT
    share: Floats  # the part of its counts that an entry hands to its parent; a rare word hands on 1 in all


class Forms(NamedTuple):
    words: Sequence[str]
    signatures: Sequence[str]  # numbered after the words
    entries: Entries


def forms_of(derived: Derivations) -> Forms:
    """The treebank's words, the signatures that enough of its rare words have, and the entries of both."""
    entry_counts = np.bincount(derived.edges[derived.edges[:, RULE] == LEXICAL, WORD_ENTRY]).tolist()
    frequency: Counter[str] = Counter()
    for (word, _), count in zip(derived.entries, entry_counts, strict=True):
        frequency[word] += count
    rare_limit = max(RARE, min(frequency.values()))
    rare = {word for word, count in frequency.items() if count <= rare_limit}
    chains = _signature_chains(frequency, rare)

    # A signature has an entry for each tag of its rare words. `shorter` holds the rest of its chain.
    shorter: dict[tuple[str, int], Sequence[str]] = {}
    for word, tag in derived.entries:
        if word in rare:
            for depth, name in enumerate(chains[word], 1):
                shorter[name, tag] = chains[word][depth:]
    longest_first = sorted(shorter, key=lambda pair: -len(shorter[pair]))
    entry_of = {pair: entry for entry, pair in enumerate(longest_first, len(derived.entries))}

    def parent(chain: Sequence[str], tag: int) -> int:
        return next((entry_of[name, tag] for name in chain if (name, tag) in entry_of), NO_PARENT)

    # Forms are in alphabetical order, which compresses well and gives away nothing of the sentences.
    words = sorted(frequency)
    names = sorted({name for name, _ in shorter})
    word_forms = {word: form for form, word in enumerate(words)}
    signature_forms = {name: form for form, name in enumerate(names, len(words))}
    rows = []
    shares = []
    for word, tag in derived.entries:
        rows.append((word_forms[word], tag, parent(chains[word], tag)))
        shares.append(1 / frequency[word] if word in rare else 0.0)
    for name, tag in longest_first:
        rows.append((signature_forms[name], tag, parent(shorter[name, tag], tag)))
        shares.append(1.0)
    forms, tags, parents = np.array(rows, np.int32).T.copy()
    return Forms(words, names, Entries(forms, tags, parents, np.array(shares, np.float32)))


def _signature_chains(words: Iterable[str], rare: set[str]) -> dict[str, list[str]]:
    """Each word's signatures that enough rare words have, and the shortest in any case."""
    chains = {word: signatures(word) for word in words}
    votes = Counter(name for word in rare for name in chains[word])
    return {
        word: [name for name in chain if votes[name] >= SIGNATURE_WORDS or name == chain[-1]]
        for word, chain in chains.items()
    }


def with_signatures(entries: Entries, first: Integers, word_counts: Floats) -> Floats:
    """The counts of all entries: those of the words, and after them those that the signatures get."""
    counts = np.concatenate([word_counts, np.zeros(first[-1] - len(word_counts), np.float32)])
    _add_signatures(entries, first, counts)
    return counts


@kernel
def _add_signatures(entries: Entries, first: Integers, counts: Floats) -> None:
    """Given the words' counts and zeros after them, fill in those of the signatures.

        counts[parent, sub] += share[entry] * counts[entry, sub]

    Children come before their parents, so one pass over the counts is enough.
    """
    for entry in range(len(entries.tag)):
        parent = entries.parent[entry]
        if parent == NO_PARENT:
            continue
        for sub in range(first[entry + 1] - first[entry]):
            counts[index(first[parent] + sub)] += entries.share[entry] * counts[index(first[entry] + sub)]


def word_scores(
    entries: Entries,
    word_entries: int,
    first: Integers,
    first_sub: Integers,
    counts: Floats,
    smoothing: Smoothing,
    discount: float,
) -> Floats:
    """P(word | subcategory) for the entries of words, which are the first `word_entries`, from their counts.

    A word's own counts weigh `discount` occurrences less than they are, or a rare word would only confirm
    the subcategory that it was given in the round before.
    """
    scores = with_signatures(entries, first, counts)
    sub_given_tag, totals = np.zeros((2, first_sub[-1]))
    _smooth(
        entries, word_entries, first, first_sub, smoothing, float(discount), sub_given_tag, totals, scores
    )
    return scores[: len(counts)]


@helper
def _fill_sub_given_tag(
    entries: Entries,
    word_entries: int,
    first: Integers,
    first_sub: Integers,
    counts: Floats,
    sub_given_tag: NDArray[np.float64],
) -> None:
    """P(subcategory | tag): the counts of all the tag's words, as shares of their sum."""
    for entry in range(word_entries):
        for sub in range(first[entry + 1] - first[entry]):
            sub_given_tag[index(first_sub[entries.tag[entry]] + sub)] += counts[index(first[entry] + sub)]
    for tag in range(len(first_sub) - 1):
        tag_count = _TINY
        for sub in range(first_sub[tag], first_sub[tag + 1]):
            tag_count += sub_given_tag[sub]
        for sub in range(first_sub[tag], first_sub[tag + 1]):
            sub_given_tag[sub] /= tag_count


@kernel
def _smooth(
    entries: Entries,
    word_entries: int,
    first: Integers,
    first_sub: Integers,
    smoothing: Smoothing,
    discount: float,
    sub_given_tag: NDArray[np.float64],
    totals: NDArray[np.float64],
    scores: Floats,
) -> None:
    """Turn the counts in `scores` into P(word | subcategory), in place. The two other arrays begin as zeros.

    For an entry that was seen n times, parents before children:

        trust           = n / (n + prior weight)                      (a word's n is discounted here)
        P(sub | entry)  = trust * count[sub] / n + (1 - trust) * P(sub | parent, or else tag)

    And then for words only:

        smoothed[sub]   = n * ((1 - word_share) * P(sub | entry) + word_share * P(sub | tag))
        P(word | sub)   = smoothed[sub] / the sum of that over all words

    The time is proportional to the number of counts. `Lexicon` does the like for one word when parsing.
    """
    _fill_sub_given_tag(entries, word_entries, first, first_sub, scores, sub_given_tag)
    for entry in range(len(entries.tag) - 1, -1, -1):
        at = first[entry]
        size = first[entry + 1] - at
        tag_at = first_sub[entries.tag[entry]]
        parent = entries.parent[entry]
        is_word = entry < word_entries
        seen = _TINY
        for sub in range(size):
            seen += scores[index(at + sub)]
        weight = smoothing.word_prior if is_word else smoothing.signature_prior
        own = max(seen - discount, 0.0) if is_word else seen
        trust = own / (own + weight) if weight else 1.0
        for sub in range(size):
            of_tag = sub_given_tag[index(tag_at + sub)]
            prior = of_tag if parent == NO_PARENT else scores[index(first[parent] + sub)]
            score = trust / seen * scores[index(at + sub)] + (1 - trust) * prior
            if is_word:
                score = seen * (score + smoothing.word_share * (of_tag - score))
                totals[index(tag_at + sub)] += score
            scores[index(at + sub)] = score
    for entry in range(word_entries):
        for sub in range(first[entry + 1] - first[entry]):
            scores[index(first[entry] + sub)] /= totals[index(first_sub[entries.tag[entry]] + sub)] + _TINY
