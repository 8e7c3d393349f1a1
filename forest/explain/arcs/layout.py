"""Where the words, the arcs and their labels go.

A *mark* is one answer as it is drawn: an arc, a bracket or a tag (marks.py). A *slot* is a word's place on
its line. An *echo* is a word that is repeated from another line, because a mark needs it (lines.py). A *port*
is the point at which arcs meet a word.

The marks of a line stand on *levels* above and below its words, the short ones nearest. Marks that share a
level never overlap, and each label lies on its own mark's level, so no label meets another. The arcs of a
question go to the side on which they cross fewer others.

Lengths are in points. x grows from the first word to the last, and y grows upwards.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from chartwood.forest.explain.arcs.curves import Piece, joined, points_along, quarter_ellipse, straight
from chartwood.forest.explain.arcs.lines import PORT_GAP, Line, Slot, break_lines
from chartwood.forest.explain.arcs.marks import ARC, BRACKET, TAG, Mark, marks_of
from chartwood.forest.explain.question_types import Question
from chartwood.forest.tree.canvas import Point

ABOVE, BELOW = 1, -1  # the sides of the words, each as the sign of its y

LABEL_HEIGHT = 19
BOX_HEIGHT = 26  # of the shading around a contested phrase
_ARROW_LENGTH = 8
_BOX_PADDING = 3
_WORD_EDGE = BOX_HEIGHT / 2  # from the middle of the words to where the marks end
_FIRST_LEVEL = 42  # from the middle of the words
_LEVEL = 24  # from one level to the next
_LINE_GAP = 18  # between the marks of one line and those of the next
_CLEARANCE = 4  # between two things on one level, and between a label and a line that passes it
_SHOULDER = 0.65  # An arc takes this part of its height, sideways, to turn level.
_BRACKET_SHOULDER = 6  # A bracket takes this much to turn level.
_LABEL_STEP = 6  # between the places that are tried for a label


class Word(NamedTuple):
    """A word in its place. An ellipsis has no `position` in the sentence."""

    text: str
    position: int | None
    x: float
    y: float
    is_echo: bool


class Box(NamedTuple):
    """The shading behind the words that a question is about. `x` and `y` are its middle."""

    question: int
    x: float
    y: float
    width: float


class Stroke(NamedTuple):
    """A mark in its place.

    `curve` is a start, and then two control points and an end for each Bézier piece. `tip` is the point of
    an arc's arrow, which stands on the end of the curve. `label` is the middle of the label.
    """

    mark: Mark
    curve: list[Point]
    tip: Point | None
    label: Point


class Drawing(NamedTuple):
    """All parts of the picture. They lie between x = 0 and `width`, and y = `bottom` and `top`."""

    words: list[Word]
    boxes: list[Box]
    strokes: list[Stroke]
    width: float
    top: float
    bottom: float


class _Run(NamedTuple):
    """A mark with the x of its two ends."""

    mark: Mark
    start: float
    end: float

    @property
    def extent(self) -> tuple[float, float]:
        """The stretch that it takes on its level, with a label that may be wider than itself."""
        middle = (self.start + self.end) / 2
        half = max(abs(self.end - self.start), self.mark.label_width) / 2
        return middle - half, middle + half


def lay_out(words: Sequence[str], questions: Sequence[Question], width: float) -> Drawing:
    """Lay out a sentence and the answers to its questions, in lines of at most `width`."""
    lines = break_lines(words, questions, marks_of(questions, len(words)), width)
    whole = stacked([lay_out_line(line, questions, _sides(line.marks)) for line in lines])
    # The label of a short bracket may stick out at either end of its line.
    left: float = 0
    right = whole.width
    for stroke in whole.strokes:
        label_x, _ = stroke.label
        left = min(left, label_x - stroke.mark.label_width / 2)
        right = max(right, label_x + stroke.mark.label_width / 2)
    return _moved(whole._replace(width=right - left), -left, -whole.top)


def stacked(parts: Sequence[Drawing]) -> Drawing:
    """Join drawings into one, each below the one before it. The first stays where it is."""
    if not parts:
        return Drawing([], [], [], width=0, top=0, bottom=0)
    placed = [parts[0]]
    for part in parts[1:]:
        placed.append(_moved(part, 0, placed[-1].bottom - _LINE_GAP - part.top))
    return Drawing(
        [word for part in placed for word in part.words],
        [box for part in placed for box in part.boxes],
        [stroke for part in placed for stroke in part.strokes],
        width=max(part.width for part in placed),
        top=placed[0].top,
        bottom=placed[-1].bottom,
    )


def lay_out_line(line: Line, questions: Sequence[Question], sides: Mapping[Mark, int]) -> Drawing:
    """Lay out one line, with its words at y = 0, and each mark on the side that `sides` gives."""
    slots = {slot.position: slot for slot in line.slots if slot.position is not None}
    strokes = []
    for side in (ABOVE, BELOW):
        strokes += _strokes([mark for mark in line.marks if sides[mark] == side], slots, side)
    words = [Word(slot.text, slot.position, slot.x, 0, slot.is_echo) for slot in line.slots]
    heights = [stroke.label[1] for stroke in strokes]
    top = max([_WORD_EDGE, *(y + LABEL_HEIGHT / 2 for y in heights)])
    bottom = min([-_WORD_EDGE, *(y - LABEL_HEIGHT / 2 for y in heights)])
    return Drawing(words, _boxes(questions, slots), strokes, line.width, top, bottom)


def _boxes(questions: Sequence[Question], slots: Mapping[int, Slot]) -> list[Box]:
    boxes = []
    for number, question in enumerate(questions):
        on_line = [slots[at] for at in range(question.start, question.end) if at in slots]
        own = [slot for slot in on_line if not slot.is_echo]
        if own and question.word is not None:  # The brackets of a phrase show its words already.
            left = own[0].x - own[0].width / 2 - _BOX_PADDING
            right = own[-1].x + own[-1].width / 2 + _BOX_PADDING
            boxes.append(Box(number, (left + right) / 2, 0, right - left))
    return boxes


def _sides(marks: Sequence[Mark]) -> dict[Mark, int]:
    """Put tags and brackets below the words, and each question's arcs where they cross fewer marks."""
    sides = {mark: BELOW for mark in marks if mark.shape != ARC}
    for question in dict.fromkeys(mark.question for mark in marks):
        arcs = [mark for mark in marks if mark.question == question and mark.shape == ARC]
        crossings = {ABOVE: 0, BELOW: 0}
        for arc, (other, side) in product(arcs, sides.items()):
            if _cross(arc, other):
                crossings[side] += 1
        sides |= dict.fromkeys(arcs, BELOW if crossings[BELOW] < crossings[ABOVE] else ABOVE)
    return sides


def _cross(arc: Mark, other: Mark) -> bool:
    """Whether an arc would run through another mark on its side."""
    left, right = sorted([arc.word, arc.other])
    other_left, other_right = sorted([other.word, other.other])
    if other.shape != ARC:
        return other_left <= left <= other_right or other_left <= right <= other_right
    return left < other_left < right < other_right or other_left < left < other_right < right


def _strokes(marks: Sequence[Mark], slots: Mapping[int, Slot], side: int) -> list[Stroke]:
    """Lay out the marks on one side of a line."""
    runs = _runs(marks, slots)
    heights = {run: side * (_FIRST_LEVEL + level * _LEVEL) for run, level in _levels(runs).items()}
    curves = {run: _pieces(run, side, height) for run, height in heights.items()}
    samples = {run: points_along(pieces) for run, pieces in curves.items()}
    strokes = []
    for run, height in heights.items():
        in_the_way = [
            x
            for other, points in samples.items()
            for x, y in points
            if other != run and abs(y - height) < LABEL_HEIGHT / 2 + _CLEARANCE
        ]
        tip = (run.end, side * _WORD_EDGE) if run.mark.shape == ARC else None
        label = _label_x(run, height, in_the_way), height
        strokes.append(Stroke(run.mark, joined(curves[run]), tip, label))
    return strokes


def _runs(marks: Sequence[Mark], slots: Mapping[int, Slot]) -> list[_Run]:
    ports = _ports([mark for mark in marks if mark.shape == ARC], slots)
    runs = []
    for mark in marks:
        first, last = slots[mark.word], slots[mark.other]
        if mark.shape == ARC:
            runs.append(_Run(mark, ports[mark.word, mark.question], ports[mark.other, mark.question]))
        elif mark.shape == BRACKET:
            left, right = first.x - first.width / 2, last.x + last.width / 2
            # Around a short word, a bracket grows until its ends show beside its label.
            growth = max(0, mark.label_width / 2 + _BRACKET_SHOULDER - (right - left) / 2)
            runs.append(_Run(mark, left - growth, right + growth))
        else:
            runs.append(_Run(mark, first.x, first.x))
    return runs


def _ports(arcs: Sequence[Mark], slots: Mapping[int, Slot]) -> dict[tuple[int, int], float]:
    """Return the x at which the arcs of a question meet a word, by (word, question).

    The arcs of one question fan out from a single point. Arcs that meet at a word are spread over it, in the
    order in which they do not cross: those that lead back come first, and on each side the longest is inmost.
    """
    # For each word and each question whose arcs meet it: the word at the other end of such an arc.
    far_ends: dict[int, dict[int, int]] = {}
    for arc in arcs:
        far_ends.setdefault(arc.word, {}).setdefault(arc.question, arc.other)
        far_ends.setdefault(arc.other, {})[arc.question] = arc.word
    ports = {}
    for word, ends in far_ends.items():
        # The arcs that lead back come first. On each side, a later far end comes before an earlier one.
        ordered = sorted((far_end > word, -far_end, question) for question, far_end in ends.items())
        for place, (_, _, question) in enumerate(ordered):
            ports[word, question] = slots[word].x + (place - (len(ordered) - 1) / 2) * PORT_GAP
    return ports


def _levels(runs: Sequence[_Run]) -> dict[_Run, int]:
    """Give each mark the level above all shorter ones that it overlaps, counting from 0."""
    levels: dict[_Run, int] = {}
    for run in sorted(runs, key=lambda run: abs(run.end - run.start)):
        left, right = run.extent
        beneath = [
            level
            for other, level in levels.items()
            if other.extent[0] < right + _CLEARANCE and left < other.extent[1] + _CLEARANCE
        ]
        levels[run] = max(beneath, default=-1) + 1
    return levels


def _shoulder(run: _Run, height: float) -> float:
    """Return how far sideways a mark goes from each end until it runs level."""
    wanted = _SHOULDER * abs(height) if run.mark.shape == ARC else _BRACKET_SHOULDER
    return min(wanted, abs(run.end - run.start) / 2)


def _pieces(run: _Run, side: int, height: float) -> list[Piece]:
    """Return the pieces of a mark's curve.

    A tag hangs on an upright line. An arc or a bracket rises from its start, runs level, and comes down at
    its end.
    """
    word_edge = side * _WORD_EDGE
    if run.mark.shape == TAG:
        return [straight((run.start, word_edge), (run.start, height))]
    if run.mark.shape == BRACKET:  # It stays on its level, so that brackets with a common end stay apart.
        start_y = end_y = height - side * LABEL_HEIGHT / 2
    else:
        start_y = word_edge
        end_y = word_edge + side * _ARROW_LENGTH
    shoulder = _shoulder(run, height) if run.start < run.end else -_shoulder(run, height)
    rising = quarter_ellipse((run.start, start_y), (run.start + shoulder, height))
    falling = quarter_ellipse((run.end, end_y), (run.end - shoulder, height)).backwards()
    return [rising, straight(rising.end, falling.start), falling]


def _label_x(run: _Run, height: float, in_the_way: Sequence[float]) -> float:
    """Place a label on the level part of its mark, near the middle, and off other lines if it can be."""
    middle = (run.start + run.end) / 2
    half_label = run.mark.label_width / 2
    leeway = abs(run.end - run.start) / 2 - max(_shoulder(run, height), half_label)
    steps = max(0, int(leeway / _LABEL_STEP))
    places = [middle + step * _LABEL_STEP for step in sorted(range(-steps, steps + 1), key=abs)]

    def points_hidden_at(place: float) -> int:
        return sum(abs(x - place) < half_label + _CLEARANCE for x in in_the_way)

    return min(places, key=points_hidden_at)


def _moved(drawing: Drawing, right: float, up: float) -> Drawing:
    def moved(point: Point) -> Point:
        return point[0] + right, point[1] + up

    strokes = [
        Stroke(mark, list(map(moved, curve)), None if tip is None else moved(tip), moved(label))
        for mark, curve, tip, label in drawing.strokes
    ]
    return drawing._replace(
        words=[word._replace(x=word.x + right, y=word.y + up) for word in drawing.words],
        boxes=[box._replace(x=box.x + right, y=box.y + up) for box in drawing.boxes],
        strokes=strokes,
        top=drawing.top + up,
        bottom=drawing.bottom + up,
    )
