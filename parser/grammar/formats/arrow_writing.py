"""Writing NLTK's notation and the textbook's."""

from collections.abc import Callable
from itertools import groupby

from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats.lines import (
    number_text,
)
from chartwood.parser.grammar.rules import Entry, Symbol, plain, written


def write_nltk(grammar: CFG) -> str:
    return write_rules(grammar, "->", written, "")


def write_textbook(grammar: CFG) -> str:
    def bare(symbol: Symbol) -> str:
        return written(plain(symbol)) if plain(symbol) not in "()*+?" else plain(symbol)

    return write_rules(grammar, "→", bare, "ε")


def write_rules(
    grammar: CFG,
    arrow: str,
    spell: Callable[[Symbol], str],
    empty: str,
    name: Callable[[Symbol], str] = written,
) -> str:
    def alternative(entry: Entry) -> str:
        parts = entry.spelt(spell) or [empty]
        return " ".join(
            [*parts, *([] if entry.weight is None else [f"[{number_text(entry.weight)}]"])]
        ).strip()

    entries = grammar.patterns or [Entry(*rule) for rule in grammar.rules]
    lines = [] if grammar.start == (entries[0].lhs,) else ["%start " + " ".join(map(name, grammar.start))]
    for lhs, family in groupby(entries, lambda entry: entry.lhs):
        head = f"{name(lhs)} {arrow} "
        rows: list[list[str]] = []
        for text in map(alternative, family):
            if not rows or len(head) + sum(len(each) + 3 for each in rows[-1]) + len(text) > 80:
                rows.append([])
            rows[-1].append(text)
        lines += [(head + " | ".join(row)).rstrip() for row in rows]
    return "\n".join(lines) + "\n"
