"""Working out which mark a file has between a rule's left side and its right side."""

import re
from collections import Counter
from collections.abc import Sequence

from chartwood.parser.grammar.formats.detection.sampling import how_many
from chartwood.parser.grammar.formats.detection.weights import LABEL, after_leading_weight, trailing_number
from chartwood.parser.grammar.formats.lines import ARROW
from chartwood.parser.grammar.formats.notation import ANGLED, NUMBER

COMMON_ARROW = re.compile(rf"{ARROW}|=>|:?=|:")  # for the steps that come before a file's own arrow is known

_WEIGHT = rf"\s*+[\[({{<:@,]?\s*+{LABEL}{NUMBER}\s*+[\])}}>]?"  # between the left side and the arrow
_SPACED_ARROW = re.compile(rf"(?<!\S){ARROW}")
_TIGHT_ARROW = re.compile(rf"(?P<lhs>{ANGLED}|\S+?)(?:{_WEIGHT})?\s*{ARROW}")
_OTHER_ARROW = re.compile(
    rf"""
    (?: {ANGLED} | (?!<) [^\s=:,>⇒]+? )         # the left side
    (?: (?=[\s\[({{]) {_WEIGHT} )? \s*
    (?P<mark> ={{1,3}}> | := | :- | <-+ | [⇒⟹➔➜➝↦⇾⭢] | \|\|\| | ~> | [>=:,] )
    \s* \S                                      # the start of a right side
    """,
    re.VERBOSE,
)


def find_arrow(texts: Sequence[str]) -> str | None:
    """Return the mark after most left sides: "" for the usual arrows, and None if there is no mark."""
    openings = [after_leading_weight(text) for text in texts if not _may_be_part_of_a_rule(text)]
    openings = openings or list(texts)
    usual = [text for text in openings if _has_usual_arrow(text)]
    marks = {text: match["mark"] for text in openings if (match := _OTHER_ARROW.match(text))}
    with_usual = set(usual)
    votes = Counter(mark for text, mark in marks.items() if text not in with_usual)
    mark, mark_votes = votes.most_common(1)[0] if votes else ("", 0)

    # Lines without any mark may be headings or the rest of a rule, so a quarter of all lines is enough.
    # But a line with a weight is a rule, so an arrow must be in most of those.
    distinct = len(set(openings))
    weighted = how_many([text for text in texts if not _is_one_of_several_lines(text)], _has_weight)
    usual_are_enough = usual and len(usual) >= max(weighted / 2, distinct / 4)
    if usual_are_enough and len(usual) >= min(mark_votes, len(openings) / 2):
        if all("::=" in text for text in usual):
            return "::="
        is_arrow_too = len(mark) > 1 and mark.endswith(">")  # as when a file mixes -> and =>
        return mark if is_arrow_too else ""

    with_mark = [text for text in marks if marks[text] == mark]
    uses = _uses_as_arrow(mark, with_mark, openings)
    least = 2 if len(mark) == 1 and mark.isascii() else 1  # one ":" or "=" may be an accident
    return mark if uses >= max(least, 0.7 * min(weighted, distinct), distinct / 4) else None


def _may_be_part_of_a_rule(text: str) -> bool:
    return text[0] in "|'\";" or text[-1] == "\\"


def _is_one_of_several_lines(text: str) -> bool:
    """Whether a line is surely only a part of a rule, so that its weight stands for no missing arrow."""
    fields = text.split()
    return len(fields) > 1 and (fields[0] == "|" or fields[-1] == "\\")


def _has_weight(text: str) -> bool:
    return text != after_leading_weight(text) or trailing_number(text[-40:]) is not None


def _has_usual_arrow(text: str) -> bool:
    if _SPACED_ARROW.search(text):
        return True
    match = _TIGHT_ARROW.match(text)
    if not match:
        return False
    # After an open angle bracket, as in NP|<DT--RRB->, the "->" is the end of a binarised category.
    lhs = match["lhs"]
    return "<" not in lhs[1:] and (lhs[0] != "<" or lhs[-1] == ">")


def _uses_as_arrow(mark: str, with_mark: Sequence[str], openings: Sequence[str]) -> int:
    """Count the lines in which `mark` is an arrow. The lines `with_mark` have it after their left side.

    A line that begins with the mark counts too, since its left side may stand alone on the line above.
    """
    if not mark:
        return 0
    right_fields = {field for text in openings for field in text.split()[1:]}
    uses = 0
    for text in with_mark:
        first = text.split()[0]
        is_part_of_name = mark in first and first in right_fields  # as in NP:1
        is_comma_tag = re.match(r"\S+\s+,", text)
        if not is_part_of_name and not is_comma_tag:
            uses += 1
    below_lone_lhs = how_many(openings, re.compile(rf"{re.escape(mark)}\s").match)
    return uses + below_lone_lhs
