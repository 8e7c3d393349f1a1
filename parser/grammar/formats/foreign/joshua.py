"""Rules as the translation systems Joshua and cdec write them.

    [S] ||| [NP,1] hunt [NP,2] ||| 0.6

A category is in brackets. The number after it links it to its translation, and is no part of its name. Only
rules of one language with one weight are read. A synchronous grammar, with a column for each, is refused.
"""

import re
from collections.abc import Sequence

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import Draft, is_number, read_weight
from chartwood.parser.grammar.formats.detection.sampling import most, sample_texts
from chartwood.parser.grammar.formats.lines import Line, expected, read_each
from chartwood.parser.grammar.rules import Entry, Symbol, Word

_SEPARATOR = "|||"
_LEFT_SIDE = re.compile(r"\[\S+\]\s*\|\|\|")
_CATEGORY = re.compile(r"\[(?P<name>\S+?)(?:,[0-9]+)?\]")
_LINK = re.compile(r",[0-9]+\]")
_EXAMPLE = "[S] ||| [NP,1] [VP,2] ||| 0.5"
_START = "GOAL"


def is_joshua(lines: Sequence[Line]) -> bool:
    """Whether most lines fit, and some has a link or a second language. If none has, ||| is just an arrow."""
    texts = sample_texts(lines)
    if not most(texts, _LEFT_SIDE.match):
        return False
    return any(_LINK.search(line.text) or line.text.count(_SEPARATOR) > 2 for line in lines)


def read_joshua(lines: Sequence[Line]) -> Draft:
    draft = Draft([])
    draft.entries = read_each(lines, _rule, draft.notes)
    if any(entry.lhs == _START for entry in draft.entries):
        draft.start = [_START]
    return draft


def _rule(line: Line) -> list[Entry]:
    left, *columns = (column.strip() for column in line.text.split(_SEPARATOR))
    lhs = _symbol(left)
    if not columns or not isinstance(lhs, str):
        raise expected(line, _EXAMPLE)
    right, *rest = columns
    if len(rest) > 1 or (rest and rest[0] and not is_number(rest[0])):
        raise InputError(
            f"{line.place}: this rule has a translation or feature scores, as in Joshua's synchronous "
            f"grammars: keep one language and one probability, as in {_EXAMPLE}"
        )
    weight = read_weight(rest[0], line.place) if rest and rest[0] else None
    return [Entry(lhs, tuple(map(_symbol, right.split())), weight, line.place)]


def _symbol(field: str) -> Symbol:
    category = _CATEGORY.fullmatch(field)
    return category["name"] if category else Word(field)
