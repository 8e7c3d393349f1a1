"""Which words of the treebanks could lead to a person.

They are trained on, because their shapes help the grammar to guess at unknown words. Then they are struck
from the lexicon.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from chartwood import Tree
from chartwood.forest.tree.traversal import tagged_words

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
_ONLY_LOOKS_PRIVATE = re.compile(
    r"""
    \d{1,3} (?:,\d{3})+ (?:\.\d\d)?   # an amount, such as 25,000
    | Ph\.D\.
    """,
    re.VERBOSE,
)
_ADDRESS_TAG = "ADD"
_NAME_TAGS = {"NNP", "NNPS"}
# A screen name in small letters is often tagged as a noun, a foreign word, a symbol or an interjection.
_TAGS_OF_SCREEN_NAMES = {"NN", "NNS", "FW", "SYM", "UH", _ADDRESS_TAG}
_LETTERS_OF_A_NAME = re.compile(r"[^\W\d_]{4,}")  # anything shorter is an abbreviation, such as "lol"


def private_words(trees: Iterable[Tree]) -> set[str]:
    """Return the addresses, handles and long numbers, and the names that occur once or in small letters."""
    found = set()
    for word, tags in _tags_by_word(trees).items():
        looks_private = _PRIVATE.search(word) and not _ONLY_LOOKS_PRIVATE.fullmatch(word)
        mostly_an_address = 2 * tags[_ADDRESS_TAG] >= tags.total()
        only_a_name = tags["NNP"] == tags.total() and not word.endswith(".")
        rare_or_in_small_letters = tags.total() == 1 or word[0].islower()
        if looks_private or mostly_an_address or (only_a_name and rare_or_in_small_letters):
            found.add(word)
    return found


def online_names(online: Iterable[Tree], others: Iterable[Tree], dictionary: Collection[str]) -> set[str]:
    """Return the names that only the `online` trees have: those of mail, blogs, tweets and forums.

    A name is a word that was tagged as one, or that could be a screen name and is not in the dictionary.
    Abbreviations such as "Wed." stay, since the tokeniser needs them.
    """
    seen_elsewhere = {word.lower() for tree in others for word in tree.leaves()}
    found = set()
    for word, tags in _tags_by_word(online).items():
        if word.lower() in seen_elsewhere or word.endswith("."):
            continue
        spelt_out = _LETTERS_OF_A_NAME.findall(word.lower())
        in_dictionary = all(part in dictionary for part in spelt_out)
        tagged_as_name = not _NAME_TAGS.isdisjoint(tags)
        may_be_screen_name = not _TAGS_OF_SCREEN_NAMES.isdisjoint(tags) and not in_dictionary
        if tagged_as_name or may_be_screen_name:
            found.add(word)
    return found


def _tags_by_word(trees: Iterable[Tree]) -> dict[str, Counter[str]]:
    tags: dict[str, Counter[str]] = defaultdict(Counter)
    for tree in trees:
        for word, tag in tagged_words(tree):
            tags[word][tag] += 1
    return tags
