"""Readers of the formats with one rule a line: columns, jhu, columbia, collins, bitpar, johnson, trailing."""

import re
from collections.abc import Callable, Sequence

from chartwood.base.errors import InputError
from chartwood.base.files import fields
from chartwood.parser.grammar.draft import Draft, is_number, read_weight
from chartwood.parser.grammar.formats.lines import ARROW, EMPTY, Line, mark_words, read_each
from chartwood.parser.grammar.rules import Entry, Word

COLLINS_FIELDS = {"NONTERMINAL": 3, "UNARYRULE": 4, "BINARYRULE": 5}

_SPACED_ARROW = re.compile(rf"(\S+)\s+{ARROW}(?:\s+|$)(.*)|(\S+?){ARROW}(.*)")


def _expected(line: Line, example: str) -> InputError:
    return InputError(f"{line.place}: expected a line such as {example!r}, but found {line.text[:60]!r}")


def _entry(lhs: str, rhs: Sequence[str], weight: str | None, line: Line) -> list[Entry]:
    symbols = () if len(rhs) == 1 and rhs[0] in EMPTY else tuple(rhs)
    return [Entry(lhs, symbols, None if weight is None else read_weight(weight, line.place), line.place)]


def _around_arrow(text: str, weight: str | None, line: Line, example: str) -> list[Entry]:
    match = _SPACED_ARROW.fullmatch(text.strip())
    if not match:
        raise _expected(line, example)
    rhs = (match[2] or match[4] or "").split()
    if any(re.fullmatch(ARROW, symbol) for symbol in rhs):
        raise InputError(f"{line.place}: a second arrow: give each rule a line of its own")
    return _entry(match[1] or match[3], rhs, weight, line)


def _weight_first(line: Line) -> list[Entry]:
    parts = line.text.split()
    if len(parts) < 2:
        raise _expected(line, "0.5 NP DT N")
    return _entry(parts[1], parts[2:], parts[0], line)


def _exactly(line: Line, count: int, example: str) -> list[str]:
    """The fields of a line. A no-break space separates them, unless it must be part of the word."""
    for parts in (line.text.split(), fields(line.text)):
        if len(parts) == count:
            return parts
    raise _expected(line, example)


def _lexical(tag: str, word: str, weight: str, line: Line) -> Entry:
    return Entry(tag, (Word(word),), read_weight(weight, line.place), line.place)


def columns_word(line: Line) -> list[Entry]:
    weight, tag, word = _exactly(line, 3, "0.6 DT the")
    return [_lexical(tag, word, weight, line)]


def trailing_word(line: Line) -> list[Entry]:
    tag, word, weight = _exactly(line, 3, "DT the 0.6")
    return [_lexical(tag, word, weight, line)]


def bitpar_word(line: Line) -> list[Entry]:
    word, *rest = line.text.split()
    if len(rest) % 2 or not all(map(is_number, rest[1::2])):
        word, *rest = fields(line.text)
    if not rest or len(rest) % 2:
        raise _expected(line, "feed V 7 N 2")
    return [_lexical(tag, word, count, line) for tag, count in zip(rest[::2], rest[1::2], strict=True)]


LEXICONS: dict[str, Callable[[Line], list[Entry]]] = {
    "columns": columns_word,
    "bitpar": bitpar_word,
    "trailing": trailing_word,
}


def read_columns(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    draft = Draft([])
    draft.entries = read_each(lines, _weight_first, draft.notes)
    if lexicon and all(entry.lhs != "#" for entry in [*draft.entries, *lexicon]):
        # "#" is no tag here, so it starts a comment.
        draft.entries = [
            e._replace(rhs=e.rhs[: e.rhs.index("#")]) if "#" in e.rhs else e for e in draft.entries
        ]
    return draft


def read_bitpar(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    draft = read_columns(lines, lexicon)
    draft.counts = True
    return draft


def read_jhu(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    draft = Draft([])
    cut = [Line(line.place, text) for line in lines if (text := line.text.partition("#")[0].strip())]
    draft.entries = mark_words(read_each(cut, _weight_first, draft.notes), lexicon)
    return draft


def read_columbia(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    draft = Draft([])

    def read(line: Line) -> list[Entry]:
        rule, _, weight = line.text.rpartition(";")
        if len(rule.split()) == 1 and not re.search(ARROW, rule):
            read_weight(weight, line.place)
            draft.start.append(rule.strip())
            draft.start_place = line.place
            return []
        return _around_arrow(rule, weight.strip(), line, "S -> NP VP ; 1.0")

    draft.entries = mark_words(read_each(lines, read, draft.notes), lexicon)
    return draft


def read_collins(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    def read(line: Line) -> list[Entry]:
        kind = "".join(line.text.split()[1:2])
        count, _, lhs, *rhs = _exactly(line, COLLINS_FIELDS.get(kind, 0), "7 BINARYRULE S NP VP")
        if kind == "NONTERMINAL":  # the sum of the other lines
            read_weight(count, line.place)
            return []
        return [_lexical(lhs, rhs[0], count, line)] if kind == "UNARYRULE" else _entry(lhs, rhs, count, line)

    draft = Draft([], counts=True)
    draft.entries = read_each(lines, read, draft.notes)
    return draft


def read_johnson(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    def read(line: Line) -> list[Entry]:
        weighted = re.fullmatch(rf"(\S+)\s+(?!{ARROW})(\S+\s*{ARROW}.*)", line.text)
        rule, weight = (weighted[2], weighted[1]) if weighted else (line.text, None)
        return _around_arrow(rule, weight, line, "3 S --> NP VP")

    draft = Draft([])
    draft.entries = mark_words(read_each(lines, read, draft.notes), lexicon)
    weights = [entry.weight for entry in draft.entries if entry.weight is not None]
    # Whole numbers beside rules without any are counts, even if all of them are 1.
    draft.counts = 0 < len(weights) < len(draft.entries) and all(weight.is_integer() for weight in weights)
    return draft


def read_trailing(lines: Sequence[Line], lexicon: Sequence[Entry]) -> Draft:
    arrows = 2 * sum(_SPACED_ARROW.fullmatch(line.text) is not None for line in lines if line.text[0] != "#")
    with_arrows = arrows >= sum(line.text[0] != "#" for line in lines)

    def read(line: Line) -> list[Entry]:
        *rule, weight = line.text.split()
        if with_arrows:
            return _around_arrow(" ".join(rule), weight, line, "S -> NP VP 1.0")
        # Among lines with tabs, a first line without any is a title, though it may end in a number.
        if not rule or (line is lines[0] and "\t" not in line.text and "\t" in lines[-1].text):
            raise _expected(line, "S\tNP VP\t1.0")
        return _entry(rule[0], rule[1:], weight, line)

    draft = Draft([])
    draft.entries = read_each(lines, read, draft.notes)
    if not lexicon:
        draft.entries = mark_words(draft.entries, lexicon, alone=not with_arrows)
    return draft


READERS: dict[str, Callable[[Sequence[Line], Sequence[Entry]], Draft]] = {
    "columns": read_columns,
    "jhu": read_jhu,
    "columbia": read_columbia,
    "collins": read_collins,
    "bitpar": read_bitpar,
    "johnson": read_johnson,
    "trailing": read_trailing,
}
