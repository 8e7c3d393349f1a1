"""Finding each token in the string that it was cut from.

Cutting a sentence keeps every character but the spaces, in order, and replaces at most one character by one
other: an accent by an apostrophe. A change of case or of spelling touches only what is looked up in the
grammar. So a token is found by passing over spaces and counting characters.
"""

import re
from collections.abc import Sequence

from chartwood.parser.text.characters import ZERO_WIDTH_SPACES
from chartwood.parser.text.vocabulary import Item

_SPACES = re.compile(rf"[\s{ZERO_WIDTH_SPACES}]+")


def with_offsets(items: Sequence[Item], sentence: str) -> list[Item]:
    """Give each item its offsets in the `sentence` that they were all cut from."""
    found = []
    at = 0
    for item in items:
        written = item.text if item.tag is None else f"{item.text}/{item.tag}"
        # A word of several parts, such as "New York", may have been typed with any spaces between them.
        first, *others = written.split(" ")
        start = _start_of(first, sentence, at)
        at = start + len(first)
        for part in others:
            at = _start_of(part, sentence, at) + len(part)
        found.append(Item(item.text, item.tag, item.curly, (start, at)))
    return found


def _start_of(word: str, sentence: str, at: int) -> int:
    """Return the offset at which the word begins. Only spaces lie between `at` and that."""
    if _SPACES.match(word):  # a grammar's word may begin with a no-break space
        return sentence.index(word, at)
    spaces = _SPACES.match(sentence, at)
    return spaces.end() if spaces else at
