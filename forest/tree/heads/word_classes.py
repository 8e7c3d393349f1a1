"""The word classes that people know, such as noun and verb, and the tags that stand for them."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path

from chartwood import grammars
from chartwood.base.files import read_lines
from chartwood.forest.tree.heads.table import bare
from chartwood.forest.tree.traversal import ESCAPED_BRACKET

# Unicode counts these as punctuation, but they are read aloud.
_SPOKEN_MARKS = "%&@#§‰"

# Words of these classes only go along with a content word, so a question is better asked about that word.
FUNCTION_CLASSES = frozenset(
    {"pronoun", "possessive", "determiner", "auxiliary", "infinitive-marker", "conjunction", "punctuation"}
)


@cache
def _classes() -> dict[str, str]:
    """The class of each tag, and of each "PHRASE>TAG", in upper case."""
    classes = {}
    for line in read_lines(Path(grammars.__file__).with_name("word.classes")):
        if not line.startswith("#"):
            name, *tags = line.split()
            classes.update({tag.upper(): name for tag in tags})
    return classes


def class_names() -> list[str]:
    return list(dict.fromkeys(_classes().values()))


def is_familiar_tag(tag: str) -> bool:
    return tag.upper() in _classes()


@lru_cache(1 << 12)
def word_class(tag: str, mother: str = "") -> str:
    """Return the class of a word whose `tag` stands in a phrase labelled `mother`: "verb" for VBD.

    A tag that is not familiar is a class of its own.
    """
    for key in (f"{bare(mother)}>{bare(tag)}", tag, bare(tag)):
        if key.upper() in _classes():
            return _classes()[key.upper()]
    return tag


@lru_cache(1 << 12)
def is_punctuation(word: str) -> bool:
    if ESCAPED_BRACKET.fullmatch(word):
        return True
    return all(
        mark == "`" or (unicodedata.category(mark).startswith("P") and mark not in _SPOKEN_MARKS)
        for mark in word
    )
