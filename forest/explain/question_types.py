"""The questions of an explanation, and their answers, as users get them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Answer:
    """One answer to a `Question`.

    Attributes:
        host: The position of the word that the question's word goes with. None if that word heads the
            sentence, or if the question is not about a host.
        word_class: The word's class, such as "noun" or "verb", if the question is about that; else None.
        share: The exact probability of the trees that give this answer.
        count: The number of those trees, or None where it would tell nothing, as with a treebank grammar.
        text: The answer in plain words.
        constraint: What `Forest.narrowed` takes, as `require`, to keep just those trees.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
        >>> forest = parser.parse("the viking killed the pirate with a sword")
        >>> answer = forest.explain().questions[0].answers[1]
        >>> answer.text, answer.host, round(answer.share, 3), answer.constraint
        ('the pirate', 4, 0.4, 'with@pirate')
    """

    host: int | None
    word_class: str | None
    share: float
    count: int | None
    text: str
    constraint: str


@dataclass(frozen=True)
class Question:
    """Something on which the readings of a sentence differ.

    Attributes:
        kind: "host" asks what a word's phrase goes with, and "class" whether a word is, say, a noun or a
            verb. "phrase" asks about a constituent, for trees that differ in neither.
        word: The position of the word that is asked about; None for a phrase.
        start: Where the words that are asked about begin.
        end: Where they end.
        text: The question in plain words.
        answers: The answers, the likeliest first. They exclude each other.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
        >>> forest = parser.parse("the viking killed the pirate with a sword")
        >>> (question,) = forest.explain().questions
        >>> question.kind, question.word, question.text
        ('host', 5, 'What does "with a sword" go with?')
    """

    kind: str
    word: int | None
    start: int
    end: int
    text: str
    answers: tuple[Answer, ...]
