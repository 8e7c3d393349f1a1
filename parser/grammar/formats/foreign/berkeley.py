"""The Berkeley parser's text files: a grammar of subcategories, and its lexicon.

    S_0 -> NP_1 VP_0 0.5        a rule of the grammar file
    NN owls [0.8, 0.4]          a line of the lexicon: the word's probability under NN_0 and under NN_1

The subcategories become the categories, so trees show them.
"""

import re
from collections.abc import Sequence

from chartwood.parser.grammar.draft import Draft, is_number, read_weight
from chartwood.parser.grammar.formats.detection.sampling import most, sample_texts
from chartwood.parser.grammar.formats.lines import ARROW, Line, expected, read_each
from chartwood.parser.grammar.rules import Entry, Word

_SUBCATEGORY = r"\S+_[0-9]+"
_RULE = re.compile(
    rf"""
    (?P<lhs> {_SUBCATEGORY} ) \s+ -> \s+
    (?P<rhs> (?: {_SUBCATEGORY} \s+ ){{1,2}} )
    (?P<weight> \S+ )
    """,
    re.VERBOSE,
)
_LEXICON_LINE = re.compile(rf"(?P<tag>\S+)\s+(?!{ARROW}\s)(?P<word>\S+)\s+\[(?P<weights>[^\[\]]+)\]")
_START = "ROOT_0"


def is_berkeley_grammar(lines: Sequence[Line]) -> bool:
    return most(sample_texts(lines), _RULE.fullmatch)


def has_lexicon_layout(lines: Sequence[Line]) -> bool:
    return most(sample_texts(lines), _LEXICON_LINE.fullmatch)


def is_berkeley_lexicon(lines: Sequence[Line]) -> bool:
    """Whether most lines fit, and some word has several weights. With only one, the line is a plain rule."""
    if not has_lexicon_layout(lines):
        return False
    for match in filter(None, map(_LEXICON_LINE.fullmatch, sample_texts(lines))):
        weights = match["weights"].split(", ")
        if len(weights) > 1 and all(map(is_number, weights)):
            return True
    return False


def read_berkeley_grammar(lines: Sequence[Line]) -> Draft:
    draft = Draft([], final=True)
    draft.entries = read_each(lines, _rule, draft.notes)
    if any(entry.lhs == _START for entry in draft.entries):
        draft.start = [_START]
    return draft


def read_berkeley_lexicon(lines: Sequence[Line]) -> Draft:
    draft = Draft([], final=True)
    draft.lexicon = read_each(lines, _lexical_rules, draft.notes)
    return draft


def _rule(line: Line) -> list[Entry]:
    match = _RULE.fullmatch(line.text)
    if not match:
        raise expected(line, "S_0 -> NP_1 VP_0 0.5")
    rhs = tuple(match["rhs"].split())
    weight = read_weight(match["weight"], line.place)
    # The parser writes NP_1 -> NP_1 1.0 for a chain of no unary rules. As a rule it would be a cycle.
    if weight == 0 or rhs == (match["lhs"],):
        return []
    return [Entry(match["lhs"], rhs, weight, line.place)]


def _lexical_rules(line: Line) -> list[Entry]:
    match = _LEXICON_LINE.fullmatch(line.text)
    if not match:
        raise expected(line, "NN owls [0.8, 0.4]")
    entries = []
    for subscript, number in enumerate(match["weights"].split(",")):
        weight = read_weight(number.strip(), line.place)
        if weight > 0:
            entries.append(Entry(f"{match['tag']}_{subscript}", (Word(match["word"]),), weight, line.place))
    return entries
