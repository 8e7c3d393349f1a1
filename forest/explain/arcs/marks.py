"""How each answer to a question is shown. That is its *mark*, which is one of three shapes.

- An *arc* leads from a word to its host.
- A *tag* hangs under a word, and gives its class, or says that it is the main word.
- A *bracket* stands under the words of a constituent.
"""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.explain.question_types import Answer, Question
from chartwood.forest.passes.constraints import NEGATION, read_span
from chartwood.forest.tree.canvas import text_width
from chartwood.forest.tree.span import Span

ARC, TAG, BRACKET = "arc", "tag", "bracket"

WORD_SIZE = 15  # font sizes, in points
LABEL_SIZE = 12
_LABEL_PADDING = 8
_WIDEST_SHARE = "99.9%"  # On a page the share changes with each choice, so its label has room for any.


class Mark(NamedTuple):
    """One answer, as it is shown.

    Attributes:
        question: The index of its question.
        answer: Its index among that question's answers.
        shape: ARC, TAG or BRACKET.
        word: Where an arc starts, the word of a tag, or the first word of a bracket.
        other: The host of an arc, the word of a tag, or the last word of a bracket.
        name: What its label says before the share. An arc needs no name.
        share: The answer's probability.
        is_denial: Whether the answer is that there is no such constituent.
    """

    question: int
    answer: int
    shape: str
    word: int
    other: int
    name: str
    share: float
    is_denial: bool = False

    @property
    def label_width(self) -> float:
        return text_width(f"{self.name} {_WIDEST_SHARE}".strip(), LABEL_SIZE) + _LABEL_PADDING


def marks_of(questions: Sequence[Question], length: int) -> list[Mark]:
    """Return a mark for each answer. `length` is the number of words."""
    if length == 0:
        return []
    marks = []
    for number, question in enumerate(questions):
        for rank, answer in enumerate(question.answers):
            word = question.word
            if word is None:
                marks.append(_bracket(number, rank, answer, length))
            elif answer.host is not None:
                marks.append(Mark(number, rank, ARC, word, answer.host, "", answer.share))
            else:
                name = answer.word_class or "main word"
                marks.append(Mark(number, rank, TAG, word, word, name, answer.share))
    return marks


def _bracket(number: int, rank: int, answer: Answer, length: int) -> Mark:
    span = constituent_of(answer, length)
    is_denial = answer.constraint.startswith(NEGATION)
    name, first, last = span.label, span.start, span.end - 1
    if span.start == span.end:  # An empty constituent is shown between its two neighbours.
        name, first, last = f"empty {name}", max(span.start - 1, 0), min(span.start, length - 1)
    if is_denial:
        name = f"no {name}"
    return Mark(number, rank, BRACKET, first, last, name, answer.share, is_denial)


def constituent_of(answer: Answer, length: int) -> Span:
    """Return the constituent that an answer to a question about a phrase affirms or denies."""
    return read_span(answer.constraint.removeprefix(NEGATION), length)


def labels_in(questions: Sequence[Question], length: int) -> set[str]:
    """Return the grammar's labels that the marks of these questions show."""
    about_phrases = [question for question in questions if question.word is None]
    return {constituent_of(answer, length).label for question in about_phrases for answer in question.answers}
