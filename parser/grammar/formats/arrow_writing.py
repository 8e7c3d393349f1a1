"""Writing NLTK's notation and the textbook's."""

from collections.abc import Callable
from itertools import groupby

from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.formats.lines import number_text
from chartwood.parser.grammar.rules import Entry, Symbol, plain, written

_LINE_WIDTH = 80


def write_nltk(grammar: CFG) -> str:
    return write_rules(grammar, "->", written, "")


def write_textbook(grammar: CFG) -> str:
    return write_rules(grammar, "→", _unquoted, "ε")


def _unquoted(symbol: Symbol) -> str:
    """Write a word as if it were a category. A lone bracket or operator needs no escape."""
    text = plain(symbol)
    return text if text in "()*+?" else written(text)


def write_rules(
    grammar: CFG,
    arrow: str,
    spell: Callable[[Symbol], str],
    empty: str,
    name: Callable[[Symbol], str] = written,
) -> str:
    """Write a grammar with bars between a category's alternatives, and weights in square brackets.

    `spell` writes a symbol of a right side, and `name` any other category. `empty` is an empty right side.
    """
    entries = grammar.entries()
    lines = []
    if grammar.start != (entries[0].lhs,):
        lines.append("%start " + " ".join(map(name, grammar.start)))
    for lhs, rules in groupby(entries, lambda entry: entry.lhs):
        alternatives = [_alternative(entry, spell, empty) for entry in rules]
        lines += _filled_lines(f"{name(lhs)} {arrow} ", alternatives)
    return "\n".join(lines) + "\n"


def _alternative(entry: Entry, spell: Callable[[Symbol], str], empty: str) -> str:
    text = " ".join(entry.spelt(spell)) if entry.rhs else empty
    if entry.weight is not None:
        text += f" [{number_text(entry.weight)}]"
    return text.strip()


def _filled_lines(opening: str, alternatives: list[str]) -> list[str]:
    """Put as many alternatives on each line as fit. Every line begins with `opening`."""
    lines: list[str] = []
    for alternative in alternatives:
        if lines and len(longer := f"{lines[-1]} | {alternative}") <= _LINE_WIDTH:
            lines[-1] = longer
        else:
            lines.append(opening + alternative)
    return [line.rstrip() for line in lines]
