"""Making and changing a grammar that has no features.

The work is done on entries, which are the rules as their author wrote them, with head marks and with ?, *
and +. `draft.finish` then makes a grammar of the entries, just as it does for a file.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from chartwood.base.errors import BadLines, InputError, listed, warn
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.draft import Draft, finish
from chartwood.parser.grammar.editing.given import NAME, CheckedRule, no_such_rule, undefined_category
from chartwood.parser.grammar.editing.reweighting import reweighted
from chartwood.parser.grammar.formats.lines import Line
from chartwood.parser.grammar.formats.native import check_hidden
from chartwood.parser.grammar.formats.notation import NAMED
from chartwood.parser.grammar.formats.rule_reader import read_rules, with_words
from chartwood.parser.grammar.formats.sides.head_marks import has_head_marks
from chartwood.parser.grammar.formats.statements import Statements, statements
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.loading import warn_of
from chartwood.parser.grammar.rules import Entry, Word

_NOTATION = NAMED["nltk"]


def from_rules(rules: Sequence[CheckedRule], start: Sequence[str], normalize: bool) -> CFG:
    """Make a grammar as a file with these rules would."""
    entries = _entries(rules, ())
    defined = {entry.lhs for entry in entries}
    _refuse_run_together(entries, defined)
    if not any(isinstance(symbol, Word) for entry in entries for symbol in entry.rhs):
        entries = with_words(entries, defined)
    grammar = finish(Draft(entries), NAME, start, normalize)
    # Rules with another place are from a grammar that was read, and have had their warnings.
    newly_written = [entry for entry in entries if entry.place.startswith(NAME)]
    warn_of(_undefined(newly_written, defined)[:1], grammar.findings)
    return grammar


def with_rules(grammar: CFG, rules: Sequence[CheckedRule]) -> CFG:
    """Return the grammar with these rules too. One that it has already gets the new weight or head mark."""
    added = _entries(rules, grammar.index.categories)
    _check_categories(added, grammar)
    by_lhs = _by_lhs(grammar.entries())
    for lhs, new_entries in _by_lhs(added).items():
        before = by_lhs.get(lhs, [])
        after = _merged(before, new_entries)
        if grammar.weighted and before:
            fixed = {entry.key for entry in new_entries if entry.weight is not None}
            after = reweighted(before, after, fixed)
        by_lhs[lhs] = after
    changed = _rebuilt(grammar, by_lhs)
    new_places = {entry.place for entry in added}
    warn_of((), [finding for finding in changed.findings if finding.place in new_places])
    return changed


def without_rules(grammar: CFG, rules: Sequence[CheckedRule]) -> CFG:
    """Return the grammar without these rules, whatever their weights and head marks."""
    by_lhs = _by_lhs(grammar.entries())
    for lhs, removed in _by_lhs(_entries(rules, grammar.index.categories)).items():
        before = by_lhs.get(lhs, [])
        present = {entry.key for entry in before}
        for entry in removed:
            if entry.key not in present:
                raise no_such_rule(entry, entry.place, lhs, before)
        unwanted = {entry.key for entry in removed}
        after = [entry for entry in before if entry.key not in unwanted]
        by_lhs[lhs] = reweighted(before, after, ()) if grammar.weighted else after
    return _rebuilt(grammar, by_lhs)


def _entries(rules: Sequence[CheckedRule], categories: Iterable[str]) -> list[Entry]:
    """Make entries of objects and of text. The reader must know all `categories` to find head marks."""
    parts: list[Entry | Statements] = []
    known = set(categories)
    for is_text, run in groupby(rules, lambda rule: isinstance(rule, Line)):
        if is_text:
            found = statements([line for line in run if isinstance(line, Line)], _NOTATION)
            known.update(rule.lhs for rule in found.rules)
            parts.append(found)
        else:
            objects = [Entry(*rule) for rule in run if not isinstance(rule, Line)]
            known.update(entry.lhs for entry in objects)
            parts += objects
    entries = []
    for part in parts:
        entries += _read_text(part, known) if isinstance(part, Statements) else [part]
    return entries


def _read_text(found: Statements, categories: Collection[str]) -> list[Entry]:
    if found.start:
        raise InputError(f"{found.start_place}: this is no rule: give the start symbol as start=")
    notation = replace(_NOTATION, head_marks=has_head_marks(found.rules, categories, _NOTATION.comments))
    entries, _ = read_rules(found, notation, categories, guessed=False)
    if found.problems:
        raise BadLines(found.problems)
    for note in found.notes:
        warn(note)
    return entries


def _refuse_run_together(entries: Iterable[Entry], defined: Collection[str]) -> None:
    """Refuse a right side such as ["NP VP"], whose one symbol would be taken for a word."""
    for entry in entries:
        for symbol in entry.rhs:
            if isinstance(symbol, str) and " " in symbol and symbol not in defined:
                raise InputError(f"{entry.place}: {symbol!r} is one symbol: give each a string of its own")


def _check_categories(added: Sequence[Entry], grammar: CFG) -> None:
    """Refuse new rules that could never be used because of how they name a category."""
    categories = set(grammar.index.categories)
    for entry in added:
        for symbol in (entry.lhs, *entry.rhs):
            if symbol in categories:
                continue
            if inner_names := [name for name, label in grammar.labels.items() if label == symbol]:
                raise InputError(
                    f"{entry.place}: {symbol} is a label of this grammar's trees, but no category of its "
                    f"rules: use {listed(inner_names)}"
                )
    if problems := _undefined(added, categories | {entry.lhs for entry in added}):
        raise InputError(problems[0])


def _undefined(entries: Iterable[Entry], categories: Collection[str]) -> list[str]:
    """Return a message for each use of a category that is not among `categories`."""
    return [
        undefined_category(symbol, entry, entry.place)
        for entry in entries
        for symbol in entry.rhs
        if isinstance(symbol, str) and symbol not in categories
    ]


def _by_lhs(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    return grouped(entries, lambda entry: entry.lhs)


def _merged(before: Iterable[Entry], added: Iterable[Entry]) -> list[Entry]:
    """Add entries to a category's. A rule that is there already keeps what its new entry does not give."""
    merged = {entry.key: entry for entry in before}
    for entry in added:
        old = merged.get(entry.key, entry)
        weight = old.weight if entry.weight is None else entry.weight
        merged[entry.key] = entry._replace(weight=weight, heads=entry.heads or old.heads)
    return list(merged.values())


def _rebuilt(grammar: CFG, by_lhs: dict[str, list[Entry]]) -> CFG:
    """Make a grammar of these entries, with the start symbols and all else of the old `grammar`."""
    labels = dict(grammar.labels)
    if grammar.patterns:
        # The helper categories for ?, * and + are made anew, so the labels of the old ones go.
        written = {entry.lhs for entry in grammar.patterns}
        labels = {category: label for category, label in labels.items() if category in written}
    draft = Draft(
        [entry for entries in by_lhs.values() for entry in entries],
        start=list(grammar.start),
        start_place=grammar.name,
        labels=labels,
        signatures=grammar.signatures,
        final=True,
    )
    check_hidden(draft)
    return finish(draft, grammar.name, (), normalize=False)
