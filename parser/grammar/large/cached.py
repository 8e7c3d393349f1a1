"""A large grammar in the cache, so that its files are worked through only once.

An entry of the cache is a set of named arrays: the columns of the grammar's `RuleTable`, and one called
"details" that holds everything else as the bytes of a JSON object.
"""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from chartwood.base.cache import code_version, key_of, recall, remember
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.large.rule_table import RuleTable
from chartwood.parser.grammar.large.tabled import TabledCFG
from chartwood.parser.grammar.rules import Finding, HeadMark, Word

_COLUMNS = ("body", "first", "weights", "which_file", "line")
_DETAILS = ("start", "name", "labels", "signatures", "findings", "readings")  # fields of a CFG


def grammar_key(texts: Iterable[str], options: object) -> str:
    """Make the cache's key of all that decides what is read: the code, the options and the files."""
    return key_of([code_version(Path(__file__).parents[1]), repr(options), *texts])


def recall_grammar(key: str) -> tuple[CFG, list[str]] | None:
    """Return the grammar under a key and the warnings that reading it gave, or None if it is not there."""
    arrays = recall(key)
    if arrays is None:
        return None
    details = json.loads(arrays["details"].tobytes())
    spelt = zip(details["symbols"], arrays["is_word"].tolist(), strict=True)
    # tuple.__new__ makes a Word without a call of Python code, which counts for a large vocabulary.
    symbols = [tuple.__new__(Word, (text,)) if is_word else text for text, is_word in spelt]
    grammar = TabledCFG(
        RuleTable(symbols, files=details["files"], **{name: arrays[name] for name in _COLUMNS}),
        start=tuple(details["start"]),
        name=details["name"],
        labels=details["labels"],
        signatures=details["signatures"],
        findings=[Finding(*finding) for finding in details["findings"]],
        readings=details["readings"],
        head_marks=tuple(_head_mark(*mark) for mark in details["head_marks"]),
    )
    return grammar, details["notes"]


def _head_mark(lhs: str, rhs: list[str | list[str]], head: int) -> HeadMark:
    """Rebuild a mark from its JSON, in which a word is a list of its text."""
    return HeadMark(lhs, tuple(symbol if isinstance(symbol, str) else Word(*symbol) for symbol in rhs), head)


def remember_grammar(key: str, grammar: CFG, notes: Sequence[str]) -> None:
    """Put a grammar and its warnings in the cache. No table holds one with features or with ?, * and +."""
    if type(grammar) not in (CFG, TabledCFG) or grammar.patterns:
        return
    table = grammar.rules if isinstance(grammar.rules, RuleTable) else RuleTable.of(grammar.rules)
    details = {name: getattr(grammar, name) for name in _DETAILS}
    details["symbols"] = [symbol if isinstance(symbol, str) else symbol.text for symbol in table.symbols]
    details["files"] = table.files
    details["notes"] = notes
    details["head_marks"] = grammar.head_marks
    arrays = {name: getattr(table, name) for name in (*_COLUMNS, "is_word")}
    arrays["details"] = np.frombuffer(json.dumps(details).encode(), np.uint8)
    remember(key, arrays)
