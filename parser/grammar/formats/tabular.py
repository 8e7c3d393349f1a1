"""Files of fixed columns: lexicons, and the formats of Collins and of disco-dop."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import fields
from chartwood.parser.grammar.draft import is_number, read_weight
from chartwood.parser.grammar.formats.layouts import most, sample, two_ways
from chartwood.parser.grammar.formats.lines import EMPTY, Line, expected
from chartwood.parser.grammar.rules import Entry, Word

_CUTS: tuple[Callable[[str], list[str]], ...] = (str.split, fields, re.compile(r" *\t\s*").split)
_COLLINS_FIELDS = {"NONTERMINAL": 3, "UNARYRULE": 4, "BINARYRULE": 5}


def _exactly(line: Line, count: int, example: str) -> list[str]:
    """The fields of a line. A space separates them, unless it must be part of the word."""
    for cut in _CUTS:
        if len(parts := cut(line.text)) == count:
            return parts
    raise expected(line, example)


def _lexical(tag: str, word: str, weight: str, line: Line) -> Entry:
    return Entry(tag, (Word(word),), read_weight(weight, line.place), line.place)


def _columns_word(line: Line) -> list[Entry]:
    weight, tag, word = _exactly(line, 3, "0.6 DT the")
    # As in the jhu format, whose files of words look just like this.
    return [Entry(tag, tuple(map(Word, fields(word))), read_weight(weight, line.place), line.place)]


def _trailing_word(line: Line) -> list[Entry]:
    tag, word, weight = _exactly(line, 3, "DT the 0.6")
    return [_lexical(tag, word, weight, line)]


def _bitpar_word(line: Line) -> list[Entry]:
    first, tab, others = line.text.partition("\t")
    for word, *rest in (
        [first.strip(), *others.split()] if tab else [""],
        line.text.split(),
        fields(line.text),
    ):
        if rest and len(rest) % 2 == 0 and all(map(is_number, rest[1::2])):
            return [
                _lexical(tag, word, count, line) for tag, count in zip(rest[::2], rest[1::2], strict=True)
            ]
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
        order = "which has its columns in another order"
        return [two_ways(line, f"a {self.name} lexicon", rival, order) for rival in self.rivals[:1]]


def lexicon_layout(symbols: set[str], lexicon: Sequence[Line]) -> LexiconLayout:
    """The layout in which most lines can be read, and then the one whose tags are among the `symbols`."""
    scores = {}
    for layout, read in LEXICONS.items():
        tags = []
        for line in sample(lexicon):
            with suppress(InputError):
                tags.append(read(line)[0].lhs)
        scores[layout] = len(tags) + sum(tag in symbols for tag in tags)
    best, *others = sorted(scores, key=lambda layout: -scores[layout])
    return LexiconLayout(best, [other for other in others if scores[other] == scores[best] > 0])


def collins_rule(line: Line) -> list[Entry]:
    kind = "".join(line.text.split()[1:2])
    count, _, lhs, *rhs = _exactly(line, _COLLINS_FIELDS.get(kind, 0), "7 BINARYRULE S NP VP")
    weight = read_weight(count, line.place)
    if kind == "NONTERMINAL":  # the sum of the other lines
        return []
    return [
        _lexical(lhs, rhs[0], count, line)
        if kind == "UNARYRULE"
        else Entry(lhs, tuple(rhs), weight, line.place)
    ]


def disco_rule(line: Line) -> list[Entry]:
    """The last column but one tells how the daughters' words make up the mother's."""
    if len(parts := line.text.split()) < 4:
        raise expected(line, "S\tNP\tVP\t01\t1/2")
    lhs, *rhs, order, weight = parts
    if not re.fullmatch("[01,]+", order) or len(rhs) > 2:
        raise expected(line, "S\tNP\tVP\t01\t1/2")
    if sorted(order) != ["0", "1"][: len(rhs)]:
        raise InputError(
            f"{line.place}: {lhs} -> {' '.join(rhs)} is a discontinuous rule (its yield is {order[:20]}), "
            "and Chartwood parses only context-free ones"
        )
    daughters = tuple(rhs[int(at)] for at in order if rhs[int(at)] not in EMPTY)
    return [Entry(lhs, daughters, read_weight(weight, line.place), line.place)]


def tabular_format(lines: Sequence[Line]) -> str | None:
    texts = [line.text for line in sample(lines)]
    if most(texts, lambda text: "".join(text.split()[1:2]) in _COLLINS_FIELDS):
        return "collins"
    yields = re.compile(r"\S+\s+\S+\s+(?:0(?:,0)*|\S+\s+(?=\S*0)(?=\S*1)[01,]+)\s+[\d.]\S*")
    fits = [text for text in texts if yields.fullmatch(text) and not is_number(text.split()[0])]
    is_disco = len(fits) > 0.8 * len(texts) and any(len(text.split()) == 5 and "\t" in text for text in fits)
    return "disco-dop" if is_disco else None


TABULAR: dict[str, Callable[[Line], list[Entry]]] = {"collins": collins_rule, "disco-dop": disco_rule}
