"""The grammars of the Earleyx parser. The right side is in brackets, and an underscore marks a word.

NP->[_the N] : 0.6
"""

import re
from collections.abc import Sequence

from chartwood.parser.grammar.draft import Draft, read_weight
from chartwood.parser.grammar.formats.detection.sampling import most, sample_texts
from chartwood.parser.grammar.formats.lines import Line, expected, read_each
from chartwood.parser.grammar.rules import Entry, Symbol, Word

_RULE = re.compile(
    r"""
    (?P<lhs> \S+? ) \s* -> \s*
    \[ (?P<rhs> .* ) \]                     # up to the last bracket, since a word may be one
    (?: \s* : \s* (?P<weight> [^\s\]]+ ) )?
    """,
    re.VERBOSE,
)


def is_earleyx(lines: Sequence[Line]) -> bool:
    """Whether most lines fit, and mark some word. Otherwise the brackets may hold words, as in a DCG."""
    if not most(sample_texts(lines), _RULE.fullmatch):
        return False
    rules = [match for line in lines if (match := _RULE.fullmatch(line.text))]
    left_sides = {rule["lhs"] for rule in rules}
    if any("] [" in rule["rhs"] or "] |" in rule["rhs"] for rule in rules if not rule["weight"]):
        return False  # several brackets on one line
    fields = (field for rule in rules for field in rule["rhs"].split())
    return any(isinstance(_symbol(field), Word) and field not in left_sides for field in fields)


def read_earleyx(lines: Sequence[Line]) -> Draft:
    draft = Draft([])
    draft.entries = read_each(lines, _rule, draft.notes)
    return draft


def _rule(line: Line) -> list[Entry]:
    match = _RULE.fullmatch(line.text)
    if not match:
        raise expected(line, "NP->[_the N] : 0.6")
    rhs = tuple(map(_symbol, match["rhs"].split()))
    weight = read_weight(match["weight"], line.place) if match["weight"] else None
    return [Entry(match["lhs"], rhs, weight, line.place)]


def _symbol(field: str) -> Symbol:
    return Word(field[1:]) if field.startswith("_") and len(field) > 1 else field
