"""A place where a sentence's readings differ, and its sides."""

from dataclasses import dataclass

from chartwood.forest.tree.span import Span


@dataclass(frozen=True)
class Analysis:
    """One side of a choice, with the probability and the number of the whole trees that take it.

    In a question, `constituents` is the one that this side alone has, if any, and `count` may be None.
    """

    text: str
    gloss: str
    constituents: tuple[Span, ...]
    probability: float
    count: float | None


@dataclass(frozen=True)
class ChoicePoint:
    """A constituent that is built in several ways, or (with `label` None) a word of several classes.

    `label` is "" for a choice among start symbols.
    `probability` and `count` cover all its analyses, also any that are not listed.
    """

    label: str | None
    start: int
    end: int
    words: str
    probability: float
    count: float | None
    analyses: tuple[Analysis, ...]
