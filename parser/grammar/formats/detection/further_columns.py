"""Finding a column that is no symbol, after the three of the jhu format: weight, left side and right side.

Courses add a fourth for a rule's head or its meaning. Read as a word, it would let the rule match nothing.
"""

import re
from collections.abc import Mapping, Sequence

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import is_number
from chartwood.parser.grammar.formats.detection.arrows import COMMON_ARROW
from chartwood.parser.grammar.formats.detection.sampling import most, sample_texts
from chartwood.parser.grammar.formats.lines import Line


def without_further_columns(lines: Sequence[Line], has_lexicon: bool, notes: list[str]) -> Sequence[Line]:
    """Cut off a fourth column that is a number or a formula, with a warning, and refuse one of words.

    A fourth column may also be just one more symbol, if the file has tabs within its right sides.
    It is taken for that if no right side has a space, or if some fourth column is made of categories.
    """
    if not most(sample_texts(lines), lambda text: len(_columns(text)) >= 3):
        return lines
    rows = {at: _columns(line.text) for at, line in enumerate(lines) if line.text.count("\t") > 2}
    fourth = {at: row[3] for at, row in rows.items() if len(row) > 3}
    if not fourth:
        return lines
    rules = [columns for line in lines if len(columns := _columns(line.text)) >= 3]
    categories = {lhs for _, lhs, *_ in rules}
    has_spaced_side = any(" " in rhs for _, _, rhs, *_ in rules)
    if not has_spaced_side:
        return lines
    if any(categories.issuperset(column.split()) for column in fourth.values()):
        notes += _doubts(lines, rows)
        return lines
    if all(_is_annotation(column) for column in fourth.values()):
        at, column = next(iter(fourth.items()))
        notes.append(
            f"{lines[at].place}: skipped the fourth column, {column[:40]!r}, here and in every rule that has "
            "one; if it belongs to the right side, put a space before it and not a tab"
        )
        return [
            Line(line.place, "\t".join(rows[at][:3])) if at in fourth else line
            for at, line in enumerate(lines)
        ]
    for at, column in fourth.items():
        _, _, rhs, *_ = rows[at]
        if " " in rhs and not has_lexicon:
            raise InputError(
                f"{lines[at].place}: a fourth column, {column[:40]!r}, follows the right side: put # "
                "before it if it is a remark, or a space in place of the tab if it belongs to the rule"
            )
    return lines


def _doubts(lines: Sequence[Line], rows: Mapping[int, list[str]]) -> list[str]:
    """Word a warning if a fourth column repeats a daughter, as one that names the head would."""
    for at, row in rows.items():
        match row:
            case [_, _, rhs, fourth, *_] if " " in rhs and fourth in rhs.split():
                return [
                    f"{lines[at].place}: the fourth column, {fourth[:40]!r}, is read as one more daughter; "
                    f"if it names the head, remove it and write *{fourth[:40]}* in the rule"
                ]
    return []


def _columns(text: str) -> list[str]:
    """Cut a rule of the jhu format at its tabs, without its comment. Any other line has no columns."""
    columns = [column.strip() for column in text.partition("#")[0].split("\t") if column.strip()]
    if (
        len(columns) < 3
        or not is_number(columns[0])
        or " " in columns[1]
        or COMMON_ARROW.fullmatch(columns[2])
    ):
        return []
    return columns


def _is_annotation(column: str) -> bool:
    """Whether a column is a number, such as that of the head, or a formula: 1(2), head=1."""
    is_numeric = any(map(str.isdigit, column)) and not any(map(str.isalpha, column))
    return is_numeric or is_number(column) or re.search(r"\w[=(]", column) is not None
