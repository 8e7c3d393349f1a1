"""A constituent, named by its label and the words that it covers."""

from typing import NamedTuple


class Span(NamedTuple):
    """A labelled constituent. Positions lie between the words: the first word is 0-1."""

    label: str
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.label}:{self.start}-{self.end}"
