"""A place where a sentence's readings differ, and the analyses that compete there."""

from dataclasses import dataclass

from chartwood.forest.tree.span import Span


@dataclass(frozen=True)
class Analysis:
    """One of the analyses that compete at an `Ambiguity`.

    Attributes:
        text: The analysis in brackets, such as `[V killed] [NP the pirate with a sword]`.
        gloss: What sets it apart, in plain words. It is empty if there is nothing simple to say, and begins
            with "e.g." if it may not hold for all its trees.
        constituents: From `Forest.ambiguities`, the daughters. From `Forest.questions`, the one constituent
            that only this analysis has, if there is one.
        probability: The share of the sentence's trees that have this analysis.
        count: The number of those trees. In a question it is None where it would tell nothing.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
        >>> (choice,) = parser.parse("the viking killed the pirate with a sword").ambiguities()
        >>> choice.analyses[1].text, round(choice.analyses[1].probability, 3)
        ('[V killed] [NP the pirate with a sword]', 0.4)
    """

    text: str
    gloss: str
    constituents: tuple[Span, ...]
    probability: float
    count: float | None


@dataclass(frozen=True)
class ChoicePoint:
    """The fields of an `Ambiguity`, which describes them. That class adds the ways to display them."""

    label: str | None
    start: int
    end: int
    words: str
    probability: float
    count: float | None
    analyses: tuple[Analysis, ...]
