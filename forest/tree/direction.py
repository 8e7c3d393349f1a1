"""Text that reads from the right, as Arabic and Hebrew do.

A string holds its letters in the order in which they are read. Whatever shows it (a browser, Graphviz, some
terminals) turns the right-to-left stretches round, by Unicode's bidirectional algorithm. Letters have a
direction of their own, but spaces, digits and punctuation take theirs from what stands around them. Where
that would go wrong, the functions here add invisible marks. They leave all other text as it is.
"""

import unicodedata
from collections.abc import Iterable

_LEFT_TO_RIGHT_MARK = "\u200e"  # acts as an invisible Latin letter
_RIGHT_TO_LEFT_EMBEDDING = "\u202b"
_END_OF_EMBEDDING = "\u202c"

# Unicode's bidirectional classes.
_FROM_LEFT = "L"
_FROM_RIGHT = ("R", "AL")  # AL is for Arabic letters
_COMBINING = "NSM"


def reads_from_right(words: Iterable[str]) -> bool:
    """Whether a sentence reads from the right: most of its words do, or half of them and the first.

    A word goes by its first letter. One without letters, such as a number, does not count.

    >>> reads_from_right(["Python", "היא", "שפה", "."]), reads_from_right(["he", "said", "שלום"])
    (True, False)
    """
    votes = [vote for vote in map(_starts_from_right, words) if vote is not None]
    from_right = votes.count(True)
    from_left = votes.count(False)
    if votes and from_right == from_left:
        return votes[0]
    return from_right > from_left


def _starts_from_right(word: str) -> bool | None:
    """Whether the word's first letter reads from the right; None if it has no letter."""
    for kind in map(unicodedata.bidirectional, word):
        if kind in _FROM_RIGHT:
            return True
        if kind == _FROM_LEFT:
            return False
    return None


def has_right_to_left(text: str) -> bool:
    """Whether any letter of the text reads from the right."""
    return not text.isascii() and any(unicodedata.bidirectional(letter) in _FROM_RIGHT for letter in text)


def as_word(word: str) -> str:
    """Make a word that starts from the right show so as a whole, with its punctuation at the proper end."""
    if not _starts_from_right(word):
        return word
    if all(unicodedata.bidirectional(letter) in (*_FROM_RIGHT, _COMBINING) for letter in word):
        return word
    return _RIGHT_TO_LEFT_EMBEDDING + word + _END_OF_EMBEDDING


def as_english(line: str) -> str:
    """Keep an English line in its order, even if it opens by quoting a word that reads from the right."""
    if _starts_from_right(line) and _FROM_LEFT in map(unicodedata.bidirectional, line):
        return _LEFT_TO_RIGHT_MARK + line
    return line


def kept_in_place(text: str) -> str:
    """Fence in each line that has right-to-left letters, so that it does not swap with its neighbours."""
    if not has_right_to_left(text):
        return text
    lines = text.split("\n")
    for number, line in enumerate(lines):
        if has_right_to_left(line):
            lines[number] = _LEFT_TO_RIGHT_MARK + line + _LEFT_TO_RIGHT_MARK
    return "\n".join(lines)
