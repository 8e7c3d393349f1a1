"""A large trained grammar, read by columns rather than line by line.

NumPy does the work for all lines at once, which is several times faster.
This takes only a faultless file that is laid out as Chartwood writes it. Any other goes to native.py,
which says what is wrong with it.
"""

import re
from collections.abc import Sequence
from typing import cast

import numpy as np

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import SUM_TOLERANCE, Draft, start_symbols
from chartwood.parser.grammar.formats.lines import Line
from chartwood.parser.grammar.formats.native import (
    HEAD_MARK,
    HEADER,
    VERSION,
    Symbols,
    check_hidden,
    footer,
    read_line,
)
from chartwood.parser.grammar.large.rule_table import Numbers, RuleTable, numbered, offsets
from chartwood.parser.grammar.large.tabled import TabledCFG
from chartwood.parser.grammar.rules import Entry

_PREAMBLE = re.compile(rf"{HEADER} {VERSION}\n(?:[%#].*\n)+")  # all above the first rule
_ARROW_FIELD = 2  # a rule's line has the weight, the left side, and then the arrow
# Any large odd numbers would do to scatter the bits of a hash.
_FIRST_MULTIPLIER = 0x1E3779B97F4A7C15
_SECOND_MULTIPLIER = 0x3F58476D1CE4E5B9


def read_native_table(text: str, name: str, start: Sequence[str]) -> TabledCFG | None:
    """Read the file `name`, or return None if it must be read line by line. `start` overrides its own."""
    preamble = _PREAMBLE.match(text)
    if not preamble or HEAD_MARK in text:
        return None
    before = preamble[0].split("\n")[1:-1]
    rules_end = _end_of_rules(text, preamble.end())
    *after, last = text[rules_end:].removesuffix("\n").split("\n")
    draft = Draft([])
    symbols = Symbols()
    try:
        first_line = preamble[0].count("\n") + 1
        table = _table(text[preamble.end() : rules_end], name, first_line, symbols)
        for line in before + after:
            if not line.startswith("#"):
                read_line(Line(name, line), draft, symbols)
        if draft.entries or not draft.start or last != footer(len(table), len(draft.labels)):
            return None
        draft.entries = _entries_to_check(table, draft)
        check_hidden(draft)
        starts = start_symbols(draft, start, cast(list[str], table.among(table.lhs)), name)
    except (InputError, ValueError, RecursionError):
        return None
    readings = [f"{name}: read as chartwood"]
    return TabledCFG(table, tuple(starts), name, draft.labels, draft.signatures, readings=readings)


def _end_of_rules(text: str, start: int) -> int:
    """Find the first line after `start` that is a directive or a comment. Return 0 if there is none."""
    directive = text.find("\n%", start) + 1
    comment = text.find("\n#", start, directive) + 1
    return comment if comment > 0 else directive


def _require(holds: object) -> None:
    """Give up on reading by columns, unless a condition holds."""
    if not holds:
        raise ValueError


def _table(text: str, name: str, first_line: int, symbols: Symbols) -> RuleTable:
    """Make a table of lines such as `0.5 NP -> Det N`, which begin at line `first_line` of the file."""
    # Each field becomes a number: its index among the distinct spellings.
    fields, spellings = numbered(text.split())
    # If exactly one space or line end follows each field, then gap i is the one after field i.
    characters = np.frombuffer(text.encode(), np.uint8)
    gaps = np.flatnonzero(characters <= ord(" "))
    _require(len(fields) and len(gaps) == len(fields) and np.diff(gaps, prepend=-1).min() > 1)
    line_bounds = np.concatenate([[0], np.flatnonzero(characters[gaps] == ord("\n")) + 1])
    fields_per_line = np.diff(line_bounds)
    weight_fields = line_bounds[:-1]
    arrow_fields = weight_fields + _ARROW_FIELD
    _require(fields_per_line.min() > _ARROW_FIELD and (fields[arrow_fields] == spellings.index("->")).all())

    numerals, which_numeral = _renumbered(fields[weight_fields], spellings)
    _require(re.fullmatch(r"[0-9.e-]*", "".join(numerals)))
    weights = np.array(list(map(float, numerals)))[which_numeral]
    names, body = _renumbered(np.delete(fields, np.concatenate([weight_fields, arrow_fields])), spellings)
    table = RuleTable(
        symbols=[symbols[field] for field in names],
        body=body,
        first=offsets(fields_per_line - 2),  # without the weight and the arrow
        weights=weights,
        files=[f"{name}:"],
        which_file=np.zeros(len(weights), np.int64),
        line=np.arange(len(weights)) + first_line,
    )
    # Whatever would draw an error or a warning is left to the reader that can word it.
    _require(len(set(table.symbols)) == len(names) and not table.is_word[table.lhs].any())
    sums = np.bincount(table.lhs, weights)[table.lhs]
    _require(weights.min() > 0 and abs(sums - 1).max() < SUM_TOLERANCE)
    _require(not _may_repeat(table))
    return table


def _renumbered(fields: Numbers, spellings: Sequence[str]) -> tuple[list[str], Numbers]:
    """Return only the spellings that these fields use, and each field as an index into those."""
    used = np.zeros(len(spellings), np.bool_)
    used[fields] = True
    return [spellings[at] for at in np.flatnonzero(used).tolist()], (np.cumsum(used) - 1)[fields]


def _may_repeat(table: RuleTable) -> bool:
    """Whether a rule may be there twice, because two rules have the same hash.

    A rule's hash is the sum of one for each of its symbols, made of the symbol and its position.
    """
    position = np.arange(len(table.body)) - np.repeat(table.first[:-1], np.diff(table.first))
    mixed = (table.body + 1 + (position << 32)) * _FIRST_MULTIPLIER
    mixed = (mixed ^ (mixed >> 29)) * _SECOND_MULTIPLIER
    hashes = np.sort(np.add.reduceat(mixed ^ (mixed >> 32), table.first[:-1]))
    return bool((hashes[1:] == hashes[:-1]).any())


def _entries_to_check(table: RuleTable, draft: Draft) -> list[Entry]:
    """Pick the few rules that `start_symbols` and `check_hidden` look at.

    Those are the rules of the start symbols, and the rules in which every symbol is a hidden category.
    """
    hidden = np.array([draft.labels.get(cast(str, symbol), "") is None for symbol in table.symbols])
    wanted = np.logical_and.reduceat(hidden[table.body], table.first[:-1])
    wanted |= np.array([symbol in draft.start for symbol in table.symbols])[table.lhs]
    return [Entry(*rule) for rule in table.where(wanted)]
