"""Breaking a sentence into lines, such that no arc is cut.

A mark is drawn on the line of its word. If its other end is on another line, that word is repeated at the
start or the end of this one, as an *echo*. The breaks are chosen by dynamic programming, as for a paragraph:
few lines, few echoes, no contested phrase cut in two, and lines of like length.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chartwood.forest.explain.arcs.marks import ARC, WORD_SIZE, Mark
from chartwood.forest.explain.question_types import Question
from chartwood.forest.tree.canvas import text_width
from chartwood.forest.tree.heads.word_classes import is_punctuation

ELLIPSIS = "…"
PORT_GAP = 11  # between the ends of two arcs at one word
_WORD_GAP = 9
LABEL_MARGIN = 26  # An arc or a bracket is this much longer than its label, which then hides no line.

# What a choice of breaks is charged for. Only the ratios matter.
_LINE_COST = 10
_ECHO_COST = 1
_BAD_BREAK_COST = 6  # inside a contested phrase, or before a punctuation mark
_EMPTY_LINE_COST = 4  # A line that is half empty costs a quarter of this.
_OVERFLOW_COST = 100


class Slot(NamedTuple):
    """A word's place on a line: its middle and the width of its text. An ellipsis has no position."""

    position: int | None
    text: str
    x: float
    width: float
    is_echo: bool = False


class Line(NamedTuple):
    slots: list[Slot]
    marks: list[Mark]
    width: float


class _Measure(NamedTuple):
    width: float
    echoes: int


class _Setting(NamedTuple):
    """A way to set the words before some position as lines: its cost, and where its last line starts."""

    cost: float
    start: int


def break_lines(
    words: Sequence[str], questions: Sequence[Question], marks: Sequence[Mark], width: float
) -> list[Line]:
    """Return the lines. One is wider than `width` only if a single word with its echoes is."""
    setter = _Setter(words, marks)
    if words and setter.measure(0, len(words)).width <= width:
        return [setter.line(0, len(words))]
    inside_phrases = {at for question in questions for at in range(question.start + 1, question.end)}
    best = [_Setting(0.0, 0)]  # for each position, the cheapest setting
    for end in range(1, len(words) + 1):
        offers: list[_Setting] = []
        for start in reversed(range(end)):
            if offers and sum(setter.room[start:end]) > width:
                break
            line_width, echoes = setter.measure(start, end)
            cost = best[start].cost + _cost(line_width / width, echoes)
            if start in inside_phrases or is_punctuation(words[start]):
                cost += _BAD_BREAK_COST
            if line_width <= width or not offers:
                offers.append(_Setting(cost, start))
        best.append(min(offers))
    lines = []
    end = len(words)
    while end > 0:
        start = best[end].start
        lines.append(setter.line(start, end))
        end = start
    return lines[::-1]


def _cost(fullness: float, echoes: int) -> float:
    if fullness > 1:
        return _OVERFLOW_COST
    return _LINE_COST + _ECHO_COST * echoes + _EMPTY_LINE_COST * (1 - fullness) ** 2


class _Setter:
    """Sets any stretch of the sentence as a line. `room` is the width that each word needs."""

    def __init__(self, words: Sequence[str], marks: Sequence[Mark]) -> None:
        self._words = words
        self._marks = marks
        self._text_widths = [text_width(word, WORD_SIZE) for word in words]
        self.room = []
        for position, own_width in enumerate(self._text_widths):
            labels = [mark.label_width for mark in marks if mark.word == mark.other == position]
            arriving = sum(mark.shape == ARC and mark.other == position for mark in marks)
            self.room.append(max(own_width, arriving * PORT_GAP, *labels) + _WORD_GAP)

    def measure(self, start: int, end: int) -> _Measure:
        """Return a line's width and its number of echoes. A line without marks need not be set for that."""
        if not any(start <= mark.word < end for mark in self._marks):
            return _Measure(sum(self.room[start:end]), echoes=0)
        line = self.line(start, end)
        echoes = sum(slot.is_echo and slot.position is not None for slot in line.slots)
        return _Measure(line.width, echoes)

    def line(self, start: int, end: int) -> Line:
        marks = [mark for mark in self._marks if start <= mark.word < end]
        positions = sorted({*range(start, end), *(mark.other for mark in marks)})
        slots: list[Slot] = []
        left = 0.0
        for index, position in enumerate(positions):
            skips_words = index > 0 and position > positions[index - 1] + 1
            if skips_words:
                room = text_width(ELLIPSIS, WORD_SIZE) + _WORD_GAP
                slots.append(Slot(None, ELLIPSIS, left + room / 2, room - _WORD_GAP, is_echo=True))
                left += room
            x = max([left + self.room[position] / 2, *_least_places(position, marks, slots)])
            is_echo = not start <= position < end
            slots.append(Slot(position, self._words[position], x, self._text_widths[position], is_echo))
            left = x + self.room[position] / 2
        return Line(slots, marks, left)


def _least_places(position: int, marks: Sequence[Mark], earlier: Sequence[Slot]) -> Iterator[float]:
    """For each mark between this word and an earlier one, yield the x from which on it is long enough."""
    for mark in marks:
        first, last = sorted([mark.word, mark.other])
        if first < last == position:
            other_end = next(slot for slot in earlier if slot.position == first)
            yield other_end.x + mark.label_width + LABEL_MARGIN
