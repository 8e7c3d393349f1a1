"""What an unknown word looks like: its shape, and its last letters.

Trained grammars store these names as words, so they are part of the file format and must not change.
"""

import re

UNKNOWN_TOKENS = ("<unk>", "<UNK>", "UNK", "_RARE_")
LONGEST_SUFFIX = 4


def shape(word: str) -> str:
    """Runs of capitals, small letters, caseless letters, digits and marks: Bmp2 is Aa0, and x-ray a-a."""
    classes = "".join(
        "A" if c.isupper() else "a" if c.islower() else "0" if c.isdigit() else "x" if c.isalpha() else "-"
        for c in word
    )
    runs = re.sub(r"(.)\1+", r"\1", classes)
    return runs if len(runs) < 4 else runs[0] + "*" + runs[-1]


def signatures(word: str) -> list[str]:
    """The word's signatures, from the one that says most to plain <unk>."""
    form, lowered = shape(word), word.lower()
    lengths = range(min(LONGEST_SUFFIX, len(lowered) - 1), 0, -1)
    return [*(f"<unk:{form}:{lowered[-n:]}>" for n in lengths), f"<unk:{form}>", UNKNOWN_TOKENS[0]]


def is_stand_in(word: str) -> bool:
    return word in UNKNOWN_TOKENS or word.startswith("<unk:")
