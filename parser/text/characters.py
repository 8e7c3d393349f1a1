"""Spaces, marks, and what a reader sees as one character.

One character on the page may be several code points: a letter with its accents, a consonant with its vowel
sign, a flag, or an emoji with a skin tone or joined to others. Unicode calls that a *grapheme cluster*
(UAX #29). No token begins or ends inside one. The standard's rules for Hangul and for Indic conjuncts
are not needed here, because they join letters to letters, and text is never cut between those.

A *mark* is a punctuation mark or a symbol, emoji included.
"""

import unicodedata
from collections.abc import Sequence
from itertools import accumulate

# These separate words as a space does, but str.split does not know them.
ZERO_WIDTH_SPACES = "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"

_JOINER = "\N{ZERO WIDTH JOINER}"
_FIRST_COMBINING = "\N{COMBINING GRAVE ACCENT}"  # each code point below this one is a cluster by itself
_FLAG_LETTERS = ("\U0001f1e6", "\U0001f1ff")  # the regional indicators, of which two make a flag
# The first and last of each range that extends a cluster, though Unicode does not class it as combining.
_EXTENDERS = (
    ("\u0e33", "\u0e33"),  # the Thai vowel AM
    ("\u0eb3", "\u0eb3"),  # the Lao vowel AM
    ("\u200c", "\u200d"),  # the non-joiner and the joiner
    ("\uff9e", "\uff9f"),  # the half-width voicing marks of Japanese
    ("\U0001f3fb", "\U0001f3ff"),  # skin tones
    ("\U000e0020", "\U000e007f"),  # tags, which spell the flags of regions such as Wales
)


def is_mark(cluster: str) -> bool:
    return unicodedata.category(cluster[0])[0] in "PS"


def split_at_spaces(text: str) -> list[str]:
    """Split at white space of any kind, zero-width spaces included."""
    for space in ZERO_WIDTH_SPACES:
        text = text.replace(space, " ")
    return text.split()


def clusters(text: str) -> list[str]:
    """Return the text's grapheme clusters, in order."""
    if max(text, default="") < _FIRST_COMBINING:
        return list(text)
    starts = [0]
    for at in range(1, len(text)):
        if not _continues_cluster(text, starts[-1], at):
            starts.append(at)
    return [text[start:end] for start, end in zip(starts, [*starts[1:], len(text)], strict=True)]


def _continues_cluster(text: str, start: int, at: int) -> bool:
    """Whether the code point at `at` belongs to the cluster that began at `start`."""
    character = text[at]
    if unicodedata.category(character).startswith("M"):
        return True
    if any(first <= character <= last for first, last in _EXTENDERS):
        return True
    if text[at - 1] == _JOINER:
        return _may_be_emoji(text[start]) and _may_be_emoji(character)
    return at == start + 1 and _is_flag_letter(text[start]) and _is_flag_letter(character)


def _may_be_emoji(character: str) -> bool:
    """Emoji are symbols. Those that are newer than this Python are unassigned (Cn)."""
    return not character.isascii() and unicodedata.category(character) in ("So", "Sm", "Cn")


def _is_flag_letter(character: str) -> bool:
    first, last = _FLAG_LETTERS
    return first <= character <= last


def with_whole_clusters(parts: Sequence[str]) -> list[str]:
    """Undo each cut between these parts of a text that falls inside a cluster."""
    text = "".join(parts)
    if len(parts) < 2 or text.isascii():
        return list(parts)
    cluster_ends = set(accumulate(map(len, clusters(text))))
    ends = [end for end in accumulate(map(len, parts)) if end in cluster_ends]
    return [text[start:end] for start, end in zip([0, *ends], ends, strict=False)]
