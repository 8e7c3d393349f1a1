"""Chartwood's own grammar file, which holds any grammar, a trained one included.

It has a header, a line for each rule, directives that begin with %, and a closing line with the numbers of
rules and labels, by which a damaged file is noticed. docs/formats.md describes each line.
"""

import json
import re
import unicodedata
from collections.abc import Sequence

from chartwood.base.errors import InputError
from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import Draft, read_weight
from chartwood.parser.grammar.formats.lines import Line, title_note
from chartwood.parser.grammar.rules import Entry, Symbol, Word

HEADER = "%chartwood-grammar"
VERSION = 1
# A head mark looks like a comment, so that a release without head marks still opens the file.
HEAD_MARK = "#%head"


def looks_native(lines: Sequence[Line]) -> bool:
    """Whether a file is meant to be in this format, even if its header is damaged or not its first line."""
    return any(line.text.startswith("%chart") for line in lines[:20])


def write_native(grammar: CFG) -> str:
    lines = [f"{HEADER} {VERSION}", "%start " + " ".join(map(_spell, grammar.start))]
    if grammar.signatures:
        lines.append("%unknown signatures")
    lines.append('# The rules: weight, category, ->, then categories and "words".')
    heads = {(mark.lhs, mark.rhs): mark.head for mark in grammar.head_marks}
    for rule in grammar.rules:
        weight = "-" if rule.weight is None else repr(rule.weight)
        lines.append(" ".join([weight, _spell(rule.lhs), "->", *map(_spell, rule.rhs)]))
        if heads and (rule.lhs, rule.rhs) in heads:
            lines.append(f"{HEAD_MARK} {heads[rule.lhs, rule.rhs] + 1}")
    if grammar.labels:
        lines.append("# How trees show a category: by another label, or not at all.")
    for category, label in grammar.labels.items():
        lines.append(
            f"%hide {_spell(category)}" if label is None else f"%label {_spell(category)} {_spell(label)}"
        )
    return "\n".join([*lines, footer(len(grammar.rules), len(grammar.labels))]) + "\n"


def footer(rules: int, labels: int) -> str:
    return f"%end {rules} rules {labels} labels"


def _spell(symbol: Symbol) -> str:
    """Write a symbol as one field.

    A word is a JSON string. A category is bare, or if that could be misread, a JSON string after a backslash.
    """
    text = symbol if isinstance(symbol, str) else symbol.text
    # Reading a file composes its accents, so any other form must be escaped to survive.
    is_safe = text.isprintable() and unicodedata.is_normalized("NFC", text)
    if isinstance(symbol, str) and is_safe and re.fullmatch(r'[^"\\ ][^ ]*', text):
        return text
    quoted = json.dumps(text, ensure_ascii=not is_safe).replace(" ", "\\u0020")
    return "\\" + quoted if isinstance(symbol, str) else quoted


class Symbols(dict[str, Symbol]):
    """Maps a field to its symbol, and raises `ValueError` if it spells none.

    Each field is read only once, so all the rules share one object for a symbol.
    """

    def __missing__(self, field: str) -> Symbol:
        symbol: Symbol = field
        if field[0] == '"' == field[-1] and field.count('"') == 2 and "\\" not in field:  # no JSON is needed
            symbol = Word(field[1:-1])
        elif field[0] in '"\\':
            text = json.loads(field.removeprefix("\\"))
            if not isinstance(text, str):
                raise ValueError(field)
            text.encode()  # this raises for half of a surrogate pair, which JSON can spell
            symbol = Word(text) if field[0] == '"' else text
        self[field] = symbol
        return symbol

    def category(self, field: str) -> str:
        symbol = self[field]
        if not isinstance(symbol, str):
            raise ValueError(field)
        return symbol


def read_native(lines: Sequence[Line]) -> Draft:
    """Read a whole file, or raise an `InputError` that says how it is damaged."""
    draft = Draft([], final=True)
    lines = [line for line in lines if line.text[0] != "#" or line.text.startswith(HEAD_MARK)] or lines
    if len(lines) > 1 and lines[1].text.startswith(HEADER):
        draft.notes.append(title_note(lines[0]))
        lines = lines[1:]
    _check_header(lines[0])
    last = lines[-1]
    if last.text.split()[0] != "%end":
        raise InputError(f"{last.place}: the file is cut short: its closing %end line is missing")
    symbols = Symbols()
    for line in lines[1:-1]:
        try:
            read_line(line, draft, symbols)
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise InputError(f"{line.place}: the file is damaged: cannot read {line.text[:60]!r}") from None
    expected = footer(len(draft.entries), len(draft.labels))
    if last.text.split() != expected.split():
        raise InputError(f"{last.place}: the file is damaged, or was edited: what it holds is {expected!r}")
    if not draft.start:
        raise InputError(f"{lines[0].place}: the file is damaged: it has no %start line")
    check_hidden(draft)
    return draft


def _check_header(line: Line) -> None:
    match = re.fullmatch(rf"{HEADER}\s+([1-9][0-9]{{0,8}})", line.text)
    if not match:
        raise InputError(f"{line.place}: the file is damaged: it should begin with '{HEADER} {VERSION}'")
    if int(match[1]) > VERSION:
        raise InputError(newer_version(line.place, int(match[1])))


def newer_version(place: str, version: int) -> str:
    """Word the error for a file that a later release wrote."""
    return (
        f"{place}: this is a grammar file of version {version}, and this Chartwood reads version 1 "
        "as text and versions 2 and 3 as ZIP archives: upgrade Chartwood"
    )


def read_line(line: Line, draft: Draft, symbols: Symbols) -> None:
    """Add a rule or a directive to the draft. Raise `ValueError` if the line is neither."""
    match line.text.split():
        case ["%start", *categories]:
            draft.start += map(symbols.category, categories)
            draft.start_place = line.place
        case ["%unknown", "signatures"]:
            draft.signatures = True
        case ["%hide", category]:
            draft.labels[symbols.category(category)] = None
        case ["%label", category, label]:
            draft.labels[symbols.category(category)] = symbols.category(label)
        case [directive, daughter] if directive == HEAD_MARK:  # it counts from 1, in the rule above
            if not draft.entries or not 1 <= int(daughter) <= len(draft.entries[-1].rhs):
                raise ValueError(daughter)
            draft.entries[-1] = draft.entries[-1]._replace(heads=(int(daughter) - 1,))
        case [number, lhs, "->", *rhs]:
            weight = None if number == "-" else read_weight(number, line.place)
            draft.entries.append(
                Entry(symbols.category(lhs), tuple([symbols[s] for s in rhs]), weight, line.place)
            )
        case _:
            raise ValueError(line.text)


def check_hidden(draft: Draft) -> None:
    """Refuse a cycle of hidden categories. No tree shows it, so it would give one tree over and over."""
    hidden = draft.hidden()
    below: dict[Symbol, list[Alternative[Symbol]]] = {}
    for entry in draft.entries:
        if entry.lhs in hidden and hidden.issuperset(entry.rhs):
            below.setdefault(entry.lhs, []).append((0.0, entry.rhs))
    for category in Hypergraph(below, lambda symbol: below.get(symbol, ())).cycles:
        place = next(entry.place for entry in draft.entries if entry.lhs == category)
        raise InputError(f"{place}: the file is damaged: the hidden category {category} is built of itself")
