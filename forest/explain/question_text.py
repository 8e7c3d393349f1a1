"""A question with its answers, and the sentence with its positions, as text for a terminal."""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.cells import cell_width, padded, wrap
from chartwood.base.numbers import counted, nonzero_percent
from chartwood.forest.explain.question_types import Answer, Question

NARROWEST = 30  # Text is never wrapped to fewer columns than this.
WORTH_SHOWING = 0.05  # The share that the answers leave over is shown from here on.
SHARE_WIDTH = 6
_LAST_POSITION_WIDTH = 3  # The ruler keeps room for the position after the last word.
_GAP = "  "
_WIDE_GAP = "   "  # before the constraints


class _Row(NamedTuple):
    share: str
    trees: str
    text: str
    constraint: str


def ruler(words: Sequence[str], width: int) -> str:
    """Return the sentence over its positions, as --require counts them."""
    lines = []
    above = below = ""
    for position, word in enumerate([*words, ""]):
        size = max(cell_width(word), len(str(position))) + 1
        if word and below and len(below) + size + _LAST_POSITION_WIDTH > width:
            lines += [above, below]
            above = below = ""
        above += padded(word, size)
        below += str(position).ljust(size)
    return "\n".join(line.rstrip() for line in [*lines, above, below])


def question_text(question: Question, number: int, width: int, most_answers: int) -> str:
    """Return the question, and under it a row for each answer: share, trees, words and constraint."""
    shown = question.answers[:most_answers]
    rows = [_row(answer) for answer in shown]
    rest = 1 - sum(answer.share for answer in shown)
    if rest >= WORTH_SHOWING or len(shown) < len(question.answers):
        rows.append(_Row(nonzero_percent(rest), "", "something else", ""))
    margin = f"{number}. "
    lines = wrap(question.text, max(width, NARROWEST), first=margin, later=" " * len(margin))
    return "\n".join([*lines, *_table(rows, width)])


def _row(answer: Answer) -> _Row:
    trees = "" if answer.count is None else counted(answer.count, "tree")
    return _Row(nonzero_percent(answer.share), trees, answer.text, answer.constraint)


def _table(rows: Sequence[_Row], width: int) -> list[str]:
    """Line the rows up in columns. The column of words is wrapped if the others leave it too little room."""
    share_width, trees_width, text_width, constraint_width = (
        max(map(cell_width, column)) for column in zip(*rows, strict=True)
    )
    lines = []
    for row in rows:
        margin = _GAP + row.share.rjust(max(share_width, SHARE_WIDTH)) + _GAP
        if trees_width:
            margin += row.trees.rjust(trees_width) + _GAP
        left_over = width - len(margin) - constraint_width - len(_WIDE_GAP)
        room = min(text_width, max(left_over, NARROWEST))
        first, *more = wrap(row.text, room) or [""]
        lines.append(f"{margin}{padded(first, room)}{_WIDE_GAP}{row.constraint}".rstrip())
        lines += [" " * len(margin) + line for line in more]
    return lines
