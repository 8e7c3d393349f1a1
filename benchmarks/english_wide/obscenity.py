"""Which words of the treebanks are obscenities or slurs.

They are trained on and then struck from the lexicon. So the grammar never generates or suggests one, and it
parses one as it does any unknown word.
"""

import re
from collections.abc import Iterable

from word_lists import WordLists

# The lists were made to moderate chat, and hold many words that a class may well see. Other harmless
# words only look like inflections of listed ones. Both kinds stay.
EVERYDAY = frozenset(
    """
    abbott abided abiding abortion abuse addict allah allan allay assess assessed assessing babe balls
    banging bombers bummer butter chugging cocaine crack cracked crackers cracking cracks cunning demon
    devil dickson doggie drug drunk drunken escort fitted fitter fitters fitting flood fool gays geez genies
    god gross heroin homer homers homes homosexual hood interracial jerked jerry jesus liquor looser luster
    lynch marijuana muffin murder murderer naked nigerian noggin nuke oral pakistan pawn pecking pecks
    penetrate penthouse pistol pixies priced prices pricing pricy protestant racist radical radicals ribbed
    sanchez screw shaved shaver simpson slaughter slave smack snatched snatches sob sobbing sober sobs
    spaces spacing spiced spiked spit staggers stringers stupid suicide swallowed terrorist tested testing
    tinkered tinkering torture tortured trap vomit welfare whitman whitmore witted yanked yankee yankees
    yiddish
    """.split()
)

_ENDINGS = ("s", "es", "d", "ed", "ing", "in", "er", "ers", "y", "ily")
_SHORTEST_HALF = 3  # letters of a compound; shorter words turn up inside others by accident
_MASKED = re.compile(r"[a-z]\*+[a-z]")  # some letters are hidden behind stars


def offensive_words(words: Iterable[str], lists: WordLists) -> set[str]:
    """Return those that are listed, in any letter case, inflected, or as a part of a compound."""
    listed = {re.sub("[ -]", "", entry) for entry in lists.offensive} - EVERYDAY

    def is_compound(part: str) -> bool:
        halves = [(part[:at], part[at:]) for at in range(_SHORTEST_HALF, len(part) - _SHORTEST_HALF + 1)]
        return any(
            (first in listed and second in lists.dictionary)
            or (first in lists.dictionary and second in listed)
            for first, second in halves
        )

    def is_offensive(part: str) -> bool:
        if part in EVERYDAY:
            return False
        if part in listed or not listed.isdisjoint(_stems(part)):
            return True
        return part not in lists.dictionary and is_compound(part)

    return {word for word in words if _MASKED.search(word.lower()) or any(map(is_offensive, _parts(word)))}


def _parts(word: str) -> set[str]:
    """Return the word in small letters, the same with only its letters, and each run of letters in it."""
    lowered = word.lower()
    return {lowered, re.sub("[^a-z]", "", lowered), *re.findall("[a-z]+", lowered)}


def _stems(word: str) -> set[str]:
    """Return what this word could be an inflection of: "stopping" gives "stopp", "stoppe" and "stop"."""
    stems = set()
    for ending in _ENDINGS:
        stem = word.removesuffix(ending)
        if stem == word or len(stem) < 3:
            continue
        stems.add(stem)
        if ending == "ing":
            stems.add(stem + "e")
        if stem[-1] == stem[-2]:
            stems.add(stem[:-1])
    return stems
