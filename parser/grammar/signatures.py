"""Signatures: the names under which a trained grammar keeps what it knows of unknown words.

A signature gives a word's shape and its last letters: "Walking" has <unk:Aa:king>, <unk:Aa:ing>, and so on
down to <unk>. Training counts rare words under their signatures, and the parser looks an unknown word up
under its own. A signature, or a grammar writer's token for all unknown words, is called a *stand-in*.

Trained grammars store these names as words, so they are part of the file format and must not change.
"""

from itertools import groupby

UNKNOWN = "<unk>"
UNKNOWN_TOKENS = (UNKNOWN, "<UNK>", "UNK", "_RARE_")
LONGEST_SUFFIX = 4
_MOST_RUNS = 3  # a shape with more runs than this keeps only its first and last


def shape(word: str) -> str:
    """Return one character for each run of like characters: Bmp2 is Aa0, x-ray is a-a, and x-ray2 is a*0."""
    runs = "".join(kind for kind, _ in groupby(word, _kind_of_character))
    if len(runs) > _MOST_RUNS:
        return f"{runs[0]}*{runs[-1]}"
    return runs


def _kind_of_character(character: str) -> str:
    if character.isupper():
        return "A"
    if character.islower():
        return "a"
    if character.isdigit():
        return "0"
    if character.isalpha():  # of a script without capitals
        return "x"
    return "-"


def signatures(word: str) -> list[str]:
    """Return the word's signatures, from the one that says most to plain <unk>."""
    form = shape(word)
    lowered = word.lower()
    longest = min(LONGEST_SUFFIX, len(lowered) - 1)  # a suffix is never the whole word
    with_suffixes = [f"<unk:{form}:{lowered[-length:]}>" for length in range(longest, 0, -1)]
    return [*with_suffixes, f"<unk:{form}>", UNKNOWN]


def is_stand_in(word: str) -> bool:
    return word in UNKNOWN_TOKENS or word.startswith("<unk:")
