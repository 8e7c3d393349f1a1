"""A question with its answers, and the sentence with its positions, as text for a terminal."""

import textwrap
from collections.abc import Sequence

from chartwood.base.numbers import counted, percent
from chartwood.forest.explain.question_types import Question
from chartwood.forest.tree.terminal import cell_width

_NARROWEST = 30  # Text is never wrapped to fewer columns than this.
_WORTH_A_ROW = 0.05  # The share that the answers leave over is shown from here on.
_GAP = "  "


def ruler(words: Sequence[str], width: int) -> str:
    """Return the sentence over its positions, as --require counts them."""
    lines = []
    above = below = ""
    for position, word in enumerate([*words, ""]):
        size = max(cell_width(word), len(str(position))) + 1
        if word and below and len(below) + size + 3 > width:
            lines += [above, below]
            above = below = ""
        above += _padded(word, size)
        below += str(position).ljust(size)
    return "\n".join(line.rstrip() for line in [*lines, above, below])


def question_text(question: Question, number: int, width: int, most_answers: int) -> str:
    """Return the question, and under it a row for each answer: share, trees, words and constraint."""
    shown = question.answers[:most_answers]
    rows = [
        (
            percent(each.share or 1e-300),
            "" if each.count is None else counted(each.count, "tree"),
            each.text,
            each.constraint,
        )
        for each in shown
    ]
    rest = 1 - sum(answer.share for answer in shown)
    if rest >= _WORTH_A_ROW or len(shown) < len(question.answers):
        rows.append((percent(max(rest, 1e-300)), "", "something else", ""))
    margin = f"{number}. "
    lines = textwrap.wrap(
        question.text,
        max(width, _NARROWEST),
        initial_indent=margin,
        subsequent_indent=" " * len(margin),
        break_on_hyphens=False,
    )
    return "\n".join([*lines, *_table(rows, width)])


def _table(rows: Sequence[tuple[str, str, str, str]], width: int) -> list[str]:
    shares, counts, texts, constraints = (max(map(cell_width, column)) for column in zip(*rows, strict=True))
    lines = []
    for share, count, text, constraint in rows:
        margin = f"{_GAP}{share:>{max(shares, 6)}}{_GAP}"
        if counts:
            margin += f"{count:>{counts}}{_GAP}"
        room = min(texts, max(width - len(margin) - constraints - len(_GAP) - 1, _NARROWEST))
        first, *more = textwrap.wrap(text, room, break_on_hyphens=False, break_long_words=False) or [""]
        lines.append(f"{margin}{_padded(first, room)} {_GAP}{constraint}".rstrip())
        lines += [" " * len(margin) + line for line in more]
    return lines


def _padded(text: str, size: int) -> str:
    return text + " " * (size - cell_width(text))
