"""The lexicon during training: entries for words and signatures, and how each leans on the next."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import index, kernel
from chartwood.parser.grammar.latent.latent_grammar import Floats, Integers, Smoothing
from chartwood.parser.grammar.signatures import signatures
from chartwood.parser.latent.passes import LEXICAL
from chartwood.treebank.latent.derivations import Derivations

RARE = 5  # words seen at most this often stand for the unknown ones
SIGNATURE_WORDS = 3  # a signature needs this many of them


class Entries(NamedTuple):
    """An entry is a form with a tag. Those of words come first; a parent comes after its children."""

    form: Integers
    tag: Integers
    parent: Integers  # the entry of the longest signature that occurs with this tag, or -1
    share: Floats  # of an entry's counts, what goes to its parent: each rare word has one vote


class Forms(NamedTuple):
    words: Sequence[str]
    signatures: Sequence[str]  # numbered after the words
    entries: Entries


def forms_of(found: Derivations) -> Forms:
    seen = np.bincount(found.edges[found.edges[:, 3] == LEXICAL, 1]).tolist()
    frequency: Counter[str] = Counter()
    for (word, _), count in zip(found.entries, seen, strict=True):
        frequency[word] += count
    most = max(RARE, min(frequency.values()))
    names = {word: signatures(word) for word in frequency}
    votes = Counter(name for word, count in frequency.items() if count <= most for name in names[word])
    for word, chain in names.items():
        names[word] = [name for name in chain if votes[name] >= SIGNATURE_WORDS or name == chain[-1]]
    shorter = {
        (name, tag): names[word][depth:]
        for word, tag in found.entries
        if frequency[word] <= most
        for depth, name in enumerate(names[word], 1)
    }
    pairs = sorted(shorter, key=lambda pair: -len(shorter[pair]))
    number = {pair: entry for entry, pair in enumerate(pairs, len(found.entries))}

    def parent(chain: Sequence[str], tag: int) -> int:
        return next((number[name, tag] for name in chain if (name, tag) in number), -1)

    # In alphabetical order, which compresses well and tells nothing of the sentences.
    words, kept = sorted(frequency), sorted({name for name, _ in pairs})
    word_rows, rows = (
        {text: row for row, text in enumerate(*part)} for part in ((words, 0), (kept, len(words)))
    )
    table = [
        *((word_rows[word], tag, parent(names[word], tag)) for word, tag in found.entries),
        *((rows[name], tag, parent(shorter[name, tag], tag)) for name, tag in pairs),
    ]
    share = [(frequency[word] <= most) / frequency[word] for word, _ in found.entries] + [1.0] * len(pairs)
    form, tags, parents = np.array(table, np.int32).T.copy()
    return Forms(words, kept, Entries(form, tags, parents, np.array(share, np.float32)))


@kernel
def add_signatures(entries: Entries, first: Integers, counts: Floats) -> None:
    """Given the words' counts and zeros after them, fill in those of the signatures."""
    for entry in range(len(entries.tag)):
        parent = entries.parent[entry]
        for sub in range(first[entry + 1] - first[entry] if parent >= 0 else 0):
            counts[index(first[parent] + sub)] += entries.share[entry] * counts[index(first[entry] + sub)]


def word_scores(
    entries: Entries,
    words: int,
    first: Integers,
    first_sub: Integers,
    counts: Floats,
    smoothing: Smoothing,
    discount: float,
) -> Floats:
    """P(word | subcategory) for the first `words` entries, from their expected counts.

    Each occurrence's own count is `discount`ed, or a rare word would only confirm what it was given before.
    """
    scores = np.concatenate([counts, np.zeros(first[-1] - len(counts), np.float32)])
    add_signatures(entries, first, scores)
    plain, totals = np.zeros((2, first_sub[-1]))
    _smooth(entries, words, first, first_sub, smoothing, float(discount), plain, totals, scores)
    return scores[: len(counts)]


@kernel
def _smooth(
    entries: Entries,
    words: int,
    first: Integers,
    first_sub: Integers,
    smoothing: Smoothing,
    discount: float,
    plain: NDArray[np.float64],
    totals: NDArray[np.float64],
    scores: Floats,
) -> None:
    """As `Lexicon` does for one word: `scores` goes from counts to P(subcategory | entry) to the result."""
    for entry in range(words):
        for sub in range(first[entry + 1] - first[entry]):
            plain[index(first_sub[entries.tag[entry]] + sub)] += scores[index(first[entry] + sub)]
    for tag in range(len(first_sub) - 1):
        whole = 1e-20
        for sub in range(first_sub[tag], first_sub[tag + 1]):
            whole += plain[sub]
        for sub in range(first_sub[tag], first_sub[tag + 1]):
            plain[sub] /= whole
    for entry in range(len(entries.tag) - 1, -1, -1):
        at, size, base = first[entry], first[entry + 1] - first[entry], first_sub[entries.tag[entry]]
        parent, seen = entries.parent[entry], 1e-20
        for sub in range(size):
            seen += scores[index(at + sub)]
        weight = smoothing.word_prior if entry < words else smoothing.signature_prior
        own = max(seen - discount, 0.0) if entry < words else seen
        trust = own / (own + weight) if weight else 1.0
        for sub in range(size):
            prior = scores[index(first[parent] + sub)] if parent >= 0 else plain[index(base + sub)]
            score = trust / seen * scores[index(at + sub)] + (1 - trust) * prior
            if entry < words:
                score = seen * (score + smoothing.word_share * (plain[index(base + sub)] - score))
                totals[index(base + sub)] += score
            scores[index(at + sub)] = score
    for entry in range(words):
        for sub in range(first[entry + 1] - first[entry]):
            scores[index(first[entry] + sub)] /= totals[index(first_sub[entries.tag[entry]] + sub)] + 1e-20
