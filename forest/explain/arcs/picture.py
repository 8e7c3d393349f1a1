"""Drawing a sentence with its arcs, for SVG, PNG and PDF."""

from collections.abc import Mapping, Sequence

from chartwood.base.numbers import nonzero_percent
from chartwood.forest.explain.arcs.layout import (
    BOX_HEIGHT,
    LABEL_HEIGHT,
    Drawing,
    Stroke,
    Word,
    lay_out,
)
from chartwood.forest.explain.arcs.marks import ARC, BRACKET, LABEL_SIZE, TAG, WORD_SIZE, labels_in
from chartwood.forest.explain.question_text import WORTH_SHOWING
from chartwood.forest.explain.question_types import Question
from chartwood.forest.tree.canvas import (
    INK,
    Picture,
    caption_lines,
    legend_lines,
    markup,
    new_picture,
    sized,
    text_width,
    word_markup,
)

_WIDTH = 900  # in points: 1,200 pixels, which a laptop shows unscaled

# Each question has a colour. The first six are from Okabe and Ito's set for colour-blind readers. The colours
# only help the eye: an arc starts at its own phrase, and its share is in its weight and its label.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b52ab", "#8c6d31")
_TINT = "26"  # the opacity of a phrase's shading, in hexadecimal
_ECHO = "#707070"
_THINNEST, _THICKEST = 0.8, 6.0  # the line of an impossible answer, and of a certain one
_ARROW_MARGIN = 8  # by which an arrow is wider than its line

_BARE = {"style": "", "color": "none"}  # a node that is nothing but its text
_KEYS = {
    ARC: "An arc leads from a phrase to a word that it may go with.",
    TAG: "Under a word is what it may be.",
    BRACKET: "A bracket holds words that may form a phrase.",
}


def arc_picture(
    words: Sequence[str], questions: Sequence[Question], heading: str, meanings: Mapping[str, str]
) -> Picture:
    """Draw the sentence and the answers to its questions. `meanings` says what the labels stand for."""
    drawing = lay_out(words, questions, _WIDTH)
    legend = legend_lines(labels_in(questions, len(words)), meanings, drawing.width)
    caption = caption_lines([heading, *key_sentences(drawing, questions)], drawing.width)
    picture = new_picture([*caption, *legend])
    picture.follow_direction(words)
    draw_marks(picture, drawing)
    draw_words(picture, drawing.words)
    return picture


def key_sentences(drawing: Drawing, questions: Sequence[Question]) -> list[str]:
    """Return the sentences that say how to read a drawing."""
    shapes = {stroke.mark.shape for stroke in drawing.strokes}
    if not shapes:
        return []
    sentences = [key for shape, key in _KEYS.items() if shape in shapes]
    sentences.append("Heavier is likelier.")
    if any(sum(answer.share for answer in question.answers) < 1 - WORTH_SHOWING for question in questions):
        sentences.append("Other answers have the rest of 100%.")
    if any(word.is_echo for word in drawing.words):
        sentences.append("Grey words are repeated from another line.")
    return sentences


def draw_words(picture: Picture, words: Sequence[Word]) -> None:
    for number, word in enumerate(words):
        colour = _ECHO if word.is_echo else INK
        label = word_markup(word.text, italic=word.is_echo)
        style = {"fontsize": str(WORD_SIZE), "fontcolor": colour, **_BARE}
        size = sized(text_width(word.text, WORD_SIZE), BOX_HEIGHT)
        picture.place(f"w{number}", word.x, word.y, label, **style, **size)


def draw_marks(picture: Picture, drawing: Drawing) -> None:
    """Add all of a drawing but its words to a picture."""
    for number, box in enumerate(drawing.boxes):
        tint = _colour(box.question) + _TINT
        size = sized(box.width, BOX_HEIGHT)
        picture.place(f"phrase{number}", box.x, box.y, markup(""), fillcolor=tint, color="none", **size)
    for stroke in drawing.strokes:
        _draw_stroke(picture, stroke)


def _colour(question: int) -> str:
    return _COLOURS[question % len(_COLOURS)]


def _draw_stroke(picture: Picture, stroke: Stroke) -> None:
    mark = stroke.mark
    name = f"q{mark.question}a{mark.answer}"
    colour = _colour(mark.question)
    weight = _THINNEST + (_THICKEST - _THINNEST) * mark.share
    text = f"{mark.name} {nonzero_percent(mark.share)}".strip()
    label_x, label_y = stroke.label
    # A tag has no line to speak of, so its border has the weight.
    border = max(weight / 2, _THINNEST) if mark.shape == TAG else 1
    picture.place(
        name,
        label_x,
        label_y,
        markup(text),
        fontsize=str(LABEL_SIZE),
        color=colour,
        penwidth=f"{border:.1f}",
        **sized(mark.label_width, LABEL_HEIGHT),
    )
    line_weight = 1 if mark.shape == TAG else weight
    style = "dashed" if mark.is_denial else "solid"
    picture.curve(name, name, stroke.curve, color=colour, penwidth=f"{line_weight:.1f}", style=style)
    if stroke.tip is not None:
        (x, tip_y), (_, base_y) = stroke.tip, stroke.curve[-1]
        # Graphviz's triangle leaves the quarter of its box below its base empty.
        height = (tip_y - base_y) * 4 / 3
        picture.place(
            f"{name}tip",
            x,
            tip_y - height / 2,
            markup(""),
            shape="triangle" if tip_y > base_y else "invtriangle",
            style="filled",
            color=colour,
            fillcolor=colour,
            **sized(weight + _ARROW_MARGIN, abs(height)),
        )
