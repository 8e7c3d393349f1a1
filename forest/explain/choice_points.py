"""A place where a sentence's readings differ, and its sides."""

from dataclasses import dataclass

from chartwood.forest.tree.span import Span


@dataclass(frozen=True)
class Analysis:
    """One side of an `Ambiguity`.

    Attributes:
        text: The analysis, in categories and words.
        gloss: The same in plain words.
        constituents: Its daughters. In a question, the one constituent that this side alone has, if any.
        probability: The probability of the whole trees that take this side.
        count: The number of those trees. In a question it may be None.

    Example:
        >>> import chartwood
        >>> forest = chartwood.parse("the viking killed the pirate with a sword", "viking")
        >>> analysis = forest.ambiguities()[0].analyses[1]
        >>> analysis.gloss, round(analysis.probability, 3)
        ('"with a sword" goes with "the pirate"', 0.4)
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
