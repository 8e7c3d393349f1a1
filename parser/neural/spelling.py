"""A treebank's words as running text, which is what an encoder was trained on.

A treebank has `-LRB- I do n't know -RRB-`, where people write `(I don't know)`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.tree.traversal import ESCAPED_BRACKET

_SPELLINGS = {
    "-LRB-": "(",
    "-RRB-": ")",
    "-LSB-": "[",
    "-RSB-": "]",
    "-LCB-": "{",
    "-RCB-": "}",
    "``": '"',
    "''": '"',
    "“": '"',
    "”": '"',
    "`": "'",
    "‘": "'",
    "’": "'",
}
_OPENING = {"``", "“", "`", "‘", "(", "[", "{", "-LRB-", "-LSB-", "-LCB-", "$", "#", "¿", "¡"}
_JOINING = {"-", "/"}
_CLOSING = re.compile(
    r"""
    [.,;:!?%)\]}”’'…]+
    | -R[RSC]B-
    | n['’]t | ['’](?:s|m|d|ll|re|ve)   # a clitic
    """,
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_WORD = 100  # characters; the rest of a word says nothing more about its place in a tree


class Text(NamedTuple):
    text: str
    spans: list[tuple[int, int]]  # of each word, in characters


def as_text(words: Sequence[str]) -> Text:
    """Join the words, with no space inside a bracket or a quote, around a hyphen, or before a mark."""
    parts: list[str] = []
    spans = []
    length = 0
    space_is_due = False
    in_quotation = False
    for number, word in enumerate(words):
        opens, closes = word in _OPENING, _CLOSING.fullmatch(word) is not None
        if word == '"':
            closes = in_quotation or number == len(words) - 1
            opens = not closes
        if _SPELLINGS.get(word, word) == '"':
            in_quotation = opens
        if space_is_due and not closes and word not in _JOINING:
            parts.append(" ")
            length += 1
        spelt = _spelt(word)
        parts.append(spelt)
        spans.append((length, length + len(spelt)))
        length += len(spelt)
        space_is_due = not opens and word not in _JOINING
    return Text("".join(parts), spans)


def _spelt(word: str) -> str:
    spelt = ESCAPED_BRACKET.sub(lambda found: _SPELLINGS[found[0]], _SPELLINGS.get(word, word))
    # The encoder's tokeniser refuses a lone surrogate, which stands for a byte that was no text.
    return spelt[:_LONGEST_WORD].replace("’", "'").encode("utf-8", "replace").decode("utf-8")
