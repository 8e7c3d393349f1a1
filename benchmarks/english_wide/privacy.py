"""Words that could lead to a person are trained on, for their shapes, and then struck from the lexicon."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chartwood import Tree
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, offsets
from chartwood.treebank.cleaning import tagged_words

_AMOUNT = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d\d)?")
_PRIVATE = re.compile(
    r"""
    [@\#_].|.[@_]                                 # addresses, handles and hashtags
    | :/ | (?i:www|http) | \w\.[A-Za-z]{2} | \w\w\.[A-Za-z]  # links and file names
    | (?:\d\D*){5} | \d{3}-\d                     # telephone numbers, postcodes and account numbers
    | [A-Za-z]{3}\d | (?<!M)(?<!Ma)[a-z][A-Z]     # users' names, such as Name7 and FirstLast
    | [^/]/[^/]+/ | .{25}                         # paths, and several words run together
    """,
    re.VERBOSE,
)


# These go too, for another reason: a known word is never cut, and these should be.
_UNCUT = re.compile(r"\w[?!]|[?!]\w|\w\.\.|^\$\d|^'\w{6}|\w/$")


def private_words(trees: Iterable[Tree]) -> set[str]:
    """Also every name that occurs just once, or in small letters: an unknown word is guessed as well."""
    tags: dict[str, Counter[str]] = {}
    for tree in trees:
        for word, tag in tagged_words(tree):
            tags.setdefault(word, Counter())[tag] += 1
    return {
        word
        for word, seen in tags.items()
        if (_PRIVATE.search(word) and not _AMOUNT.fullmatch(word) and word != "Ph.D.")
        or _UNCUT.search(word)
        or 2 * seen["ADD"] >= seen.total()
        or (seen["NNP"] == seen.total() and word[-1] != "." and (seen.total() == 1 or word[0].islower()))
    }


def without_words(grammar: LatentGrammar, struck: set[str]) -> LatentGrammar:
    table = grammar.lexicon
    words = [word for word in table.words if word not in struck]
    # A signature holds a word's last letters, and those of a telephone number are its last digits.
    signatures = [name for name in table.signatures if not re.search(r"\d{4}>|@", name)]
    kept = np.concatenate([np.isin(table.words, words), np.isin(table.signatures, signatures)])
    lengths = np.diff(table.first)
    cells = np.repeat(kept, lengths)
    lexicon = table._replace(
        words=words,
        signatures=signatures,
        first=offsets(lengths[kept]),
        column=table.column[cells],
        counts=table.counts[cells],
    )
    return replace(grammar, lexicon=lexicon)
