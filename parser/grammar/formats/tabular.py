"""Files of fixed columns: lexicons, and the formats of Collins and of disco-dop.

Each format has a function that reads one line as entries, or raises an `InputError`.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import fields
from chartwood.parser.grammar.draft import is_number, read_weight
from chartwood.parser.grammar.formats.detection.sampling import (
    NEARLY_ALL,
    most,
    sample,
    sample_texts,
    two_ways,
)
from chartwood.parser.grammar.formats.lines import EMPTY, Line, expected
from chartwood.parser.grammar.rules import Entry, Word

# Where to cut a line: at any white space; not at a no-break space; or only at tabs.
_CUTS: tuple[Callable[[str], list[str]], ...] = (str.split, fields, re.compile(r" *\t\s*").split)
_COLLINS_FIELDS = {"NONTERMINAL": 3, "UNARYRULE": 4, "BINARYRULE": 5}  # how many each kind of line has
_DISCO_RULE = re.compile(
    r"""
    \S+ \s+ \S+ \s+                             # the mother and a daughter
    (?: 0 (?:,0)*                               # the yield function of a unary rule,
      | \S+ \s+ (?=\S*0) (?=\S*1) [01,]+ )      # or a second daughter and that of a binary one
    \s+ [\d.] \S*                               # the weight
    """,
    re.VERBOSE,
)


def _exactly(line: Line, count: int, example: str) -> list[str]:
    """Cut a line into `count` fields. If it has too many, a space must be part of the word."""
    for cut in _CUTS:
        if len(parts := cut(line.text)) == count:
            return parts
    raise expected(line, example)


def _lexical(tag: str, word: str, weight: str, line: Line) -> Entry:
    return Entry(tag, (Word(word),), read_weight(weight, line.place), line.place)


def _columns_word(line: Line) -> list[Entry]:
    weight, tag, word = _exactly(line, 3, "0.6 DT the")
    # A column with spaces is several words, as in the jhu format, whose files of words look the same.
    return [Entry(tag, tuple(map(Word, fields(word))), read_weight(weight, line.place), line.place)]


def _trailing_word(line: Line) -> list[Entry]:
    tag, word, weight = _exactly(line, 3, "DT the 0.6")
    return [_lexical(tag, word, weight, line)]


def _bitpar_word(line: Line) -> list[Entry]:
    """Read a word and then each of its tags with a count. A word before a tab may hold spaces."""
    cuts = [line.text.split(), fields(line.text)]
    before_tab, tab, after_tab = line.text.partition("\t")
    if tab:
        cuts.insert(0, [before_tab.strip(), *after_tab.split()])
    for word, *rest in cuts:
        tags, counts = rest[::2], rest[1::2]
        if tags and len(tags) == len(counts) and all(map(is_number, counts)):
            return [_lexical(tag, word, count, line) for tag, count in zip(tags, counts, strict=True)]
    raise expected(line, "feed V 7 N 2")


LEXICONS: dict[str, Callable[[Line], list[Entry]]] = {
    "columns": _columns_word,
    "bitpar": _bitpar_word,
    "trailing": _trailing_word,
}


class LexiconLayout(NamedTuple):
    """A lexicon file's order of columns, and others that would fit as well."""

    name: str
    rivals: list[str]

    def doubts(self, line: Line) -> list[str]:
        """Word the warning that another layout would fit, if one would."""
        if not self.rivals:
            return []
        difference = "which has its columns in another order"
        return [two_ways(line, f"a {self.name} lexicon", self.rivals[0], difference)]


def lexicon_layout(symbols: set[str], lexicon: Sequence[Line]) -> LexiconLayout:
    """Choose a layout. It scores for each line that it can read, and again if the rules use that tag.

    `symbols` are the fields of the grammar's rules.
    """
    scores = {}
    for layout, read in LEXICONS.items():
        tags = []
        for line in sample(lexicon):
            with suppress(InputError):
                tags.append(read(line)[0].lhs)
        scores[layout] = len(tags) + sum(tag in symbols for tag in tags)
    best, *others = sorted(scores, key=lambda layout: -scores[layout])
    return LexiconLayout(best, [other for other in others if scores[other] == scores[best] > 0])


def _second_field(text: str) -> str:
    parts = text.split(None, 2)
    return parts[1] if len(parts) > 1 else ""


def collins_rule(line: Line) -> list[Entry]:
    """Read a count, the kind of line, and a rule. Every unary rule is lexical."""
    kind = _second_field(line.text)
    count, _, lhs, *rhs = _exactly(line, _COLLINS_FIELDS.get(kind, 0), "7 BINARYRULE S NP VP")
    weight = read_weight(count, line.place)
    if kind == "NONTERMINAL":  # its count is only the sum of the category's other lines
        return []
    if kind == "UNARYRULE":
        return [_lexical(lhs, rhs[0], count, line)]
    return [Entry(lhs, tuple(rhs), weight, line.place)]


def disco_rule(line: Line) -> list[Entry]:
    """Read a rule of disco-dop, whose last column but one is a yield function.

    That lists the daughters in the order of their words: 01 or 10. A comma in it, or a daughter that comes
    twice, makes the rule discontinuous.
    """
    if len(parts := line.text.split()) < 4:
        raise expected(line, "S\tNP\tVP\t01\t1/2")
    lhs, *rhs, order, weight = parts
    if not re.fullmatch("[01,]+", order) or len(rhs) > 2:
        raise expected(line, "S\tNP\tVP\t01\t1/2")
    if sorted(order) != [str(at) for at in range(len(rhs))]:
        raise InputError(
            f"{line.place}: {lhs} -> {' '.join(rhs)} is a discontinuous rule (its yield is {order[:20]}), "
            "and Chartwood parses only context-free ones"
        )
    daughters = tuple(rhs[int(at)] for at in order if rhs[int(at)] not in EMPTY)
    return [Entry(lhs, daughters, read_weight(weight, line.place), line.place)]


def tabular_format(lines: Sequence[Line]) -> str | None:
    """Name the format of fixed columns that a file of rules has, if it has one."""
    texts = sample_texts(lines)
    if most(texts, lambda text: _second_field(text) in _COLLINS_FIELDS):
        return "collins"
    fitting = [text for text in texts if _DISCO_RULE.fullmatch(text) and not is_number(text.split()[0])]
    # A unary rule could be "A B 0 0.5" in the trailing format, so a binary one must show it.
    has_binary_rule = any(len(text.split()) == 5 and "\t" in text for text in fitting)
    return "disco-dop" if has_binary_rule and len(fitting) > NEARLY_ALL * len(texts) else None


TABULAR: dict[str, Callable[[Line], list[Entry]]] = {"collins": collins_rule, "disco-dop": disco_rule}
