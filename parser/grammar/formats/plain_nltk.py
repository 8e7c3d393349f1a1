"""A quick reader for the commonest kind of file: NLTK's notation, with nothing unusual in it.

Such a *plain* file has only rules of simple symbols, bars and weights, lines of comment, and %start. It can
be read in just one way, so its notation need not be worked out. Any other file goes to reading.py, which
gives the same draft for a plain one, in several times the time.
"""

import re
from collections.abc import Iterator

from chartwood.parser.grammar.draft import Draft
from chartwood.parser.grammar.formats.lines import ARROW
from chartwood.parser.grammar.formats.notation import NAMED
from chartwood.parser.grammar.rules import Entry, Symbol, Word

SIMPLE_WORD = re.compile(
    r"""
    ' [\w.,:;!?&/<>$%+@`()-]+ '
    | " [\w.,:;!?&/<>$%+@`()'-]+ "
    """,
    re.VERBOSE,
)

_SIMPLE_WEIGHT = re.compile(r"\[[01]\.[0-9]{1,99}\]")
_CATEGORY = re.compile(r"[A-Za-z_][\w^-]*(?:/\w+)?")
_COMMENT = re.compile(rf"\s*#(?!JSGF|\s*{ARROW})")  # not JSGF's header, nor a rule of Penn's tag "#"
_START = re.compile(rf"% ?start\s+({_CATEGORY.pattern})")

_new = tuple.__new__  # _new(Entry, (...)) is Entry(...), in a third of the time


class _NotPlain(Exception):
    """The file has something that only the full reader can judge."""


class _Symbols(dict[str, Symbol]):
    """Maps each field to its symbol. A field is examined only when it is first looked up."""

    def __missing__(self, field: str) -> Symbol:
        if _CATEGORY.fullmatch(field):
            self[field] = field
        elif SIMPLE_WORD.fullmatch(field):
            self[field] = _new(Word, (field[1:-1],))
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
    if not any(isinstance(symbol, Word) for symbol in symbols.values()):
        return None  # the words may have no quotes
    is_weighted = any(entry.weight is not None for entry in draft.entries)
    draft.readings.append(f"{name}: read as {NAMED['nltk'].described(is_weighted)}")
    return draft


def _read_lines(lines: list[str], name: str, symbols: _Symbols, draft: Draft) -> None:
    """Add each line's entries to the draft."""
    lhs: Symbol | None = None  # of the rule that a line with a leading bar would go on with
    must_go_on = False  # whether the line before ended in a backslash
    symbol_of = symbols.__getitem__
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if not fields or ("#" in line and _COMMENT.match(line)):
            continue
        place = f"{name}:{number}"
        if len(fields) > 2 and fields[1] == "->" and not must_go_on:
            lhs = symbol_of(fields[0])
            del fields[:2]
        elif fields[0] == "|" and lhs:
            del fields[0]
        else:
            _read_start(line, place, must_go_on, draft)
            lhs = None
            continue
        if isinstance(lhs, Word):
            raise _NotPlain
        must_go_on = "\\" in line and fields[-1] == "\\"
        if "|" in line or "[" in line or must_go_on:
            for rhs, weight in simple_alternatives(" ".join(fields[:-1] if must_go_on else fields)):
                if not rhs:
                    raise _NotPlain
                draft.entries.append(_new(Entry, (lhs, tuple(map(symbol_of, rhs)), weight, place, (), ())))
        else:
            draft.entries.append(_new(Entry, (lhs, tuple(map(symbol_of, fields)), None, place, (), ())))


def _read_start(line: str, place: str, must_go_on: bool, draft: Draft) -> None:
    """Read a line that is no part of a rule, and so must declare a start symbol."""
    start = _START.fullmatch(line.strip())
    if not start or must_go_on:
        raise _NotPlain
    draft.start.append(start[1])
    draft.start_place = place


def simple_alternatives(side: str) -> Iterator[tuple[list[str], float | None]]:
    """Cut a right side at each bar between spaces. Yield each alternative's fields, and its weight."""
    for alternative in side.split(" | "):
        rhs = alternative.split()
        weight = None
        if rhs and rhs[-1][0] == "[" and _SIMPLE_WEIGHT.fullmatch(rhs[-1]):
            weight = float(rhs.pop()[1:-1])
        yield rhs, weight
