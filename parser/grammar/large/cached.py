"""A large grammar in the cache, so that its files are worked through only once."""

import json
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from chartwood.base.cache import key_of, recall, remember
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.large.rule_table import RuleTable
from chartwood.parser.grammar.large.tabled import TabledCFG
from chartwood.parser.grammar.rules import Finding, Word

_COLUMNS = ("body", "first", "weights", "which_file", "line")


@cache
def _version() -> str:
    """Of the code that reads grammars. A release's number would miss a changed checkout."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return key_of(path.read_bytes() for path in sources)


def grammar_key(texts: Iterable[str], options: object) -> str:
    return key_of([_version(), repr(options), *texts])


def recall_grammar(key: str) -> tuple[CFG, list[str]] | None:
    """The grammar, and the notes that reading it gave."""
    arrays = recall(key)
    if arrays is None:
        return None
    rest = json.loads(arrays["rest"].tobytes())
    spelt = zip(rest["symbols"], arrays["is_word"].tolist(), strict=True)
    symbols = [tuple.__new__(Word, (text,)) if is_word else text for text, is_word in spelt]
    grammar = TabledCFG(
        RuleTable(symbols, files=rest["files"], **{name: arrays[name] for name in _COLUMNS}),
        tuple(rest["start"]),
        rest["name"],
        rest["labels"],
        rest["signatures"],
        [Finding(*finding) for finding in rest["findings"]],
        readings=rest["readings"],
    )
    return grammar, rest["notes"]


def remember_grammar(key: str, grammar: CFG, notes: Sequence[str]) -> None:
    """Features and patterns have no table, and are not kept."""
    if type(grammar) not in (CFG, TabledCFG) or grammar.patterns:
        return
    table = grammar.rules if isinstance(grammar.rules, RuleTable) else RuleTable.of(grammar.rules)
    rest = {
        name: getattr(grammar, name)
        for name in ("start", "name", "labels", "signatures", "findings", "readings")
    }
    symbols = [symbol if isinstance(symbol, str) else symbol.text for symbol in table.symbols]
    text = json.dumps(rest | {"symbols": symbols, "files": table.files, "notes": notes})
    columns = {name: getattr(table, name) for name in (*_COLUMNS, "is_word")}
    remember(key, columns | {"rest": np.frombuffer(text.encode(), np.uint8)})
