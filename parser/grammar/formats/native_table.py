"""A large trained grammar, read by columns rather than line by line.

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
from chartwood.parser.grammar.formats.native import HEADER, VERSION, Symbols, check_hidden, footer, read_line
from chartwood.parser.grammar.large.rule_table import Numbers, RuleTable, numbered, offsets
from chartwood.parser.grammar.large.tabled import TabledCFG
from chartwood.parser.grammar.rules import Entry

_HEAD = re.compile(rf"{HEADER} {VERSION}\n(?:[%#].*\n)+")


def read_native_table(text: str, name: str, start: Sequence[str]) -> TabledCFG | None:
    head = _HEAD.match(text)
    if not head:
        return None
    before = head[0].split("\n")[1:-1]
    end = text.find("\n%", head.end()) + 1
    end = text.find("\n#", head.end(), end) + 1 or end
    *after, last = text[end:].removesuffix("\n").split("\n")
    draft, symbols = Draft([]), Symbols()
    try:
        table = _table(text[head.end() : end], name, len(before) + 2, symbols)
        for line in before + after:
            if line[:1] != "#":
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


def _require(holds: object) -> None:
    if not holds:
        raise ValueError


def _table(text: str, name: str, line: int, symbols: Symbols) -> RuleTable:
    """Of lines such as `0.5 NP -> Det N`, the first of which is `line`."""
    characters = np.frombuffer(text.encode(), np.uint8)
    gaps = np.flatnonzero(characters <= ord(" "))
    fields, spellings = numbered(text.split())
    _require(len(fields) and len(gaps) == len(fields) and np.diff(gaps, prepend=-1).min() > 1)
    begins = np.concatenate([[0], np.flatnonzero(characters[gaps] == ord("\n")) + 1])
    sizes, begins = np.diff(begins), begins[:-1]
    _require(sizes.min() > 2 and (fields[begins + 2] == spellings.index("->")).all())

    numerals, which = _renumbered(fields[begins], spellings)
    _require(re.fullmatch(r"[0-9.e-]*", "".join(numerals)))
    weights = np.array(list(map(float, numerals)))[which]
    names, body = _renumbered(np.delete(fields, np.concatenate([begins, begins + 2])), spellings)
    table = RuleTable(
        list(map(symbols.__getitem__, names)),
        body,
        offsets(sizes - 2),
        weights,
        [f"{name}:"],
        np.zeros(len(weights), np.int64),
        np.arange(len(weights)) + line,
    )
    _require(len(set(table.symbols)) == len(names) and not table.is_word[table.lhs].any())
    _require(weights.min() > 0 and abs(np.bincount(table.lhs, weights)[table.lhs] - 1).max() < SUM_TOLERANCE)
    _require(not _may_repeat(table))
    return table


def _renumbered(fields: Numbers, spellings: Sequence[str]) -> tuple[list[str], Numbers]:
    """The spellings that these fields use, and the fields as numbers of those."""
    used = np.zeros(len(spellings), np.bool_)
    used[fields] = True
    return [spellings[at] for at in np.flatnonzero(used).tolist()], (np.cumsum(used) - 1)[fields]


def _may_repeat(table: RuleTable) -> bool:
    """Whether two rules have the same hash."""
    place = np.arange(len(table.body)) - np.repeat(table.first[:-1], np.diff(table.first))
    mixed = (table.body + 1 + (place << 32)) * 0x1E3779B97F4A7C15
    mixed = (mixed ^ (mixed >> 29)) * 0x3F58476D1CE4E5B9
    hashes = np.sort(np.add.reduceat(mixed ^ (mixed >> 32), table.first[:-1]))
    return bool((hashes[1:] == hashes[:-1]).any())


def _entries_to_check(table: RuleTable, draft: Draft) -> list[Entry]:
    """The rules of the start symbols, and those that hidden categories might build themselves of."""
    hidden = np.array([draft.labels.get(cast(str, symbol), "") is None for symbol in table.symbols])
    wanted = np.logical_and.reduceat(hidden[table.body], table.first[:-1])
    wanted |= np.array([symbol in draft.start for symbol in table.symbols])[table.lhs]
    return [Entry(*rule) for rule in table.where(wanted)]
