"""A sentence as it was typed, and where each of its tokens stands in it.

An *offset* counts characters, as an index into a Python string does. A *position* counts tokens.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

Offsets = tuple[int, int]  # of a token's first character, and of the one after its last


class TypedText(NamedTuple):
    """A sentence's `text`, and for each token a pair of `offsets` into it.

    A token that nobody typed, such as the full stop that is added after "p.m.", covers no characters.
    If the sentence was cut from a longer text, `char_start` is where it begins in that.
    Stored pickles name this class, so it stays in this module.
    """

    text: str
    offsets: tuple[Offsets, ...]
    char_start: int = 0

    def stretch(self, start: int, end: int) -> Offsets:
        """Return the offsets of the tokens from position `start` to position `end`.

        An empty constituent has no tokens. It stands right after the token before it, if there is one.
        """
        if start < end:
            return self.offsets[start][0], self.offsets[end - 1][1]
        if start > 0:
            at = self.offsets[start - 1][1]
        elif self.offsets:
            at = self.offsets[0][0]
        else:
            at = 0
        return at, at


def typed_text_in(attributes: Mapping[str, Any], length: int) -> TypedText | None:
    """Read the typed text of `length` tokens from a forest's graph or file, or return None if it has none.

    Raise TypeError or ValueError if it is not what `TypedText._asdict` gives, also by way of JSON.
    """
    if "offsets" not in attributes:
        return None
    text, char_start = attributes["text"], attributes["char_start"]
    offsets = tuple((start, end) for start, end in attributes["offsets"])
    bounds = [bound for pair in offsets for bound in pair]
    if not isinstance(text, str) or any(type(number) is not int for number in [char_start, *bounds]):
        raise TypeError("text, offsets or char_start")
    bounds = [0, *bounds, len(text)]
    if len(offsets) != length or bounds != sorted(bounds) or char_start < 0:
        raise ValueError("the offsets do not fit the text and the tokens")
    return TypedText(text, offsets, char_start)
