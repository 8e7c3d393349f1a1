"""The questions of `explain` as data for the page: in words, and laid out as arcs.

Each answer affirms or denies a *claim*, which is a constraint in a form that the page can test on a tree:
that a word has a host, that it has a class, or that there is a constituent.
"""

from collections.abc import Sequence
from typing import Any

from chartwood.forest.explain.arcs.layout import BOX_HEIGHT, LABEL_HEIGHT, Drawing, lay_out
from chartwood.forest.explain.arcs.marks import LABEL_SIZE, WORD_SIZE, constituent_of
from chartwood.forest.explain.arcs.picture import key_sentences
from chartwood.forest.explain.explanation import Explanation, leading_questions, verdict
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.explain.question_types import Answer, Question
from chartwood.forest.passes.constraints import NEGATION
from chartwood.forest.tree.canvas import Point
from chartwood.forest.tree.direction import reads_from_right

_MAX_QUESTIONS = 30  # This keeps a click quick.
# The arcs are laid out for a laptop, a small window, the workbench and a phone. The page picks one.
_WIDTHS = (1300, 900, 620, 330)
_SIZES = {
    "word": WORD_SIZE,
    "label": LABEL_SIZE,
    "labelHeight": LABEL_HEIGHT,
    "boxHeight": BOX_HEIGHT,
}


def question_data(explanation: Explanation, omitted: list[str]) -> dict[str, Any]:
    """Return the questions and their arcs. A sentence in `omitted` says what is left out."""
    words = explanation.tokens
    if len(explanation.questions) > _MAX_QUESTIONS:
        omitted.append(f"Only the first {_MAX_QUESTIONS} questions are listed.")
    drawn = leading_questions(explanation)
    if len(drawn) < len(explanation.questions):
        omitted.append(f"Only the first {len(drawn)} questions have arcs.")
    return {
        "questions": [_question(question, words) for question in explanation.questions[:_MAX_QUESTIONS]],
        "verdict": None if explanation.questions else verdict(explanation),
        "arcs": _layouts(words, drawn),
        "arcSizes": _SIZES,
    }


def _question(question: Question, words: Sequence[str]) -> dict[str, Any]:
    answers = [
        {
            "text": answer.text,
            "brief": _brief(question, answer, words),
            "share": answer.share,
            "claim": _claim(question, answer, len(words)),
            "affirms": not answer.constraint.startswith(NEGATION),
        }
        for answer in question.answers
    ]
    return {"text": question.text, "answers": answers}


def _claim(question: Question, answer: Answer, length: int) -> dict[str, Any]:
    claim = {"kind": question.kind, "text": answer.constraint.removeprefix(NEGATION)}
    if question.word is None:
        return claim | constituent_of(answer, length)._asdict()
    return claim | {"word": question.word, "host": answer.host, "wordClass": answer.word_class}


def _brief(question: Question, answer: Answer, words: Sequence[str]) -> str:
    """Say an answer in a few words that make sense without its question."""
    if question.word is None:
        label, start, end = constituent_of(answer, len(words))
        name = f"no {label}" if answer.constraint.startswith(NEGATION) else label
        return f"{excerpt(words[start:end]) or 'empty'}: {name}"
    subject = excerpt(words[question.start : question.end])
    if answer.host is None:
        return f"{subject}: {answer.word_class or 'main word'}"
    arrow = "←" if reads_from_right(words) else "→"
    return f"{subject} {arrow} {words[answer.host]}"


def _layouts(words: Sequence[str], questions: Sequence[Question]) -> list[dict[str, Any]]:
    """Return the arcs at several widths, the widest first."""
    drawings: list[Drawing] = []
    for width in _WIDTHS:
        if not drawings or drawings[-1].width > width:
            drawings.append(lay_out(words, questions, width))
    return [_on_screen(drawing, questions, reads_from_right(words)) for drawing in drawings]


def _on_screen(drawing: Drawing, questions: Sequence[Question], is_mirrored: bool) -> dict[str, Any]:
    """Return a drawing in SVG's coordinates, in which y grows downwards. A place is [x, y]."""

    def place(point: Point) -> Point:
        x, y = point
        return round(drawing.width - x if is_mirrored else x, 1), round(drawing.top - y, 1)

    words = [
        {"text": word.text, "position": word.position, "isEcho": word.is_echo, "at": place((word.x, word.y))}
        for word in drawing.words
    ]
    boxes = [
        {"question": box.question, "width": box.width, "at": place((box.x, box.y))} for box in drawing.boxes
    ]
    strokes = [
        {
            "question": mark.question,
            "answer": mark.answer,
            "shape": mark.shape,
            "name": mark.name,
            "curve": [place(point) for point in curve],
            "tip": None if tip is None else place(tip),
            "labelAt": place(label),
            "labelWidth": mark.label_width,
        }
        for mark, curve, tip, label in drawing.strokes
    ]
    return {
        "width": drawing.width,
        "height": drawing.top - drawing.bottom,
        "words": words,
        "boxes": boxes,
        "strokes": strokes,
        "key": " ".join(key_sentences(drawing, questions)),
    }
