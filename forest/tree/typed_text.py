"""A sentence as it was typed, and where each of its tokens stands in it.

An *offset* counts characters, as an index into a Python string does. A *position* counts tokens.
"""

from typing import NamedTuple

Offsets = tuple[int, int]  # of a token's first character, and of the one after its last


class TypedText(NamedTuple):
    """`offsets` has a pair for each token, which points into `text`.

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
