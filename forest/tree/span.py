"""A constituent, named by its label and the words that it covers."""

from collections.abc import Iterable
from typing import NamedTuple

Stretch = tuple[int, int]  # the start and the end of some words, without a label


class Span(NamedTuple):
    """A labelled constituent, written `NP:0-2`. Positions lie between the words: the first word is 0-1.

    Attributes:
        label: The category.
        start: The position before the constituent's first word.
        end: The position after its last word, so that `tokens[start:end]` are its words.

    Example:
        >>> import chartwood
        >>> tree = chartwood.Tree("NP", ["old", "dogs"])
        >>> (span,) = tree.spans()
        >>> span
        Span(label='NP', start=0, end=2)
        >>> print(span)
        NP:0-2
    """

    label: str
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.label}:{self.start}-{self.end}"


def crosses_any(start: int, end: int, others: Iterable[Stretch]) -> bool:
    """Whether a span overlaps one of the others, without either holding the other."""
    return any(start < low < end < high or low < start < high < end for low, high in others)
