"""A quick reader for the commonest kind of file: NLTK's notation, with nothing unusual in it.

Such a *plain* file has only rules of simple symbols, bars and weights, lines of comment, and %start. It can
be read in just one way, so its notation need not be worked out. Any other file goes to reading.py, which
gives the same draft for a plain one, in several times the time.
"""

import re

from chartwood.parser.grammar.draft import Draft
from chartwood.parser.grammar.formats.lines import ARROW
from chartwood.parser.grammar.formats.notation import NAMED
from chartwood.parser.grammar.rules import Entry, Symbol, Word

SIMPLE_WORD = re.compile(r"""'[\w.,:;!?&/<>-]+'|"[\w.,:;!?&/<>'-]+\"""")
SIMPLE_WEIGHT = re.compile(r"\[[01]\.[0-9]{1,99}\]")

_CATEGORY = re.compile(r"[A-Za-z_][\w^-]*(?:/\w+)?")
_NO_COMMENT = re.compile(rf"#JSGF|#\s*{ARROW}")  # another format's header, or a rule of Penn's tag "#"
_START = re.compile(r"% ?start\s+(\S+)")


class _NotPlain(Exception):
    """The file has something that only the full reader can judge."""


class _Symbols(dict[str, Symbol]):
    """Maps each field to its symbol. A field is examined only when it is first looked up."""

    def __missing__(self, field: str) -> Symbol:
        if _CATEGORY.fullmatch(field):
            self[field] = field
        elif SIMPLE_WORD.fullmatch(field):
            self[field] = Word(field[1:-1])
        else:
            raise _NotPlain
        return self[field]


def read_plain_nltk(text: str, name: str) -> Draft | None:
    """Read the text of the file `name`, or return None if it is not plain."""
    draft = Draft([], conventional_start=False)
    symbols = _Symbols()
    try:
        _read_lines(text.split("\n"), name, symbols, draft)
    except _NotPlain:
        return None
    categories = {symbol for symbol in symbols.values() if isinstance(symbol, str)}
    has_words = len(categories) < len(symbols)
    # A category without rules may be a word whose quotes were forgotten.
    if not has_words or categories != {entry.lhs for entry in draft.entries}:
        return None
    is_weighted = any(entry.weight is not None for entry in draft.entries)
    draft.readings.append(f"{name}: read as {NAMED['nltk'].described(is_weighted)}")
    return draft


def _read_lines(lines: list[str], name: str, symbols: _Symbols, draft: Draft) -> None:
    lhs: Symbol | None = None  # of the rule that a line with a leading bar would go on with
    must_go_on = False  # whether the line before ended in a backslash
    symbol_of = symbols.__getitem__
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if not fields or (fields[0][0] == "#" and not _NO_COMMENT.match(line.lstrip())):
            continue
        place = f"{name}:{number}"
        if len(fields) > 2 and fields[1] == "->" and not must_go_on:
            lhs = symbol_of(fields[0])
            side = fields[2:]
        elif len(fields) > 1 and fields[0] == "|" and lhs:
            side = fields[1:]
        elif (start := _START.fullmatch(line.strip())) and _CATEGORY.fullmatch(start[1]) and not must_go_on:
            draft.start.append(start[1])
            draft.start_place = place
            lhs = None
            continue
        else:
            raise _NotPlain
        must_go_on = side[-1] == "\\"
        if must_go_on:
            side.pop()
        for alternative in _split_at_bars(side) if "|" in line else (side,):
            weight = None
            if alternative and alternative[-1][0] == "[" and SIMPLE_WEIGHT.fullmatch(alternative[-1]):
                weight = float(alternative.pop()[1:-1])
            if not alternative:
                raise _NotPlain
            rhs = tuple(map(symbol_of, alternative))
            draft.entries.append(tuple.__new__(Entry, (lhs, rhs, weight, place, (), ())))


def _split_at_bars(fields: list[str]) -> list[list[str]]:
    return [alternative.split() for alternative in " ".join(fields).split(" | ")]
