"""From the lines of a grammar's files to one draft. Each file may have a notation of its own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from chartwood.base.errors import BadLines, InputError, listed
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, SUM_TOLERANCE, Draft, are_counts, is_number
from chartwood.parser.grammar.formats.layouts import SAMPLE, layout, most, named_layout, sample
from chartwood.parser.grammar.formats.lines import ARROW, Line, file_of, number_of, read_each
from chartwood.parser.grammar.formats.native import HEADER, read_native
from chartwood.parser.grammar.formats.notation import NAMED, Notation
from chartwood.parser.grammar.formats.plausibility import implausible
from chartwood.parser.grammar.formats.rule_reader import read_rules
from chartwood.parser.grammar.formats.statements import Statements, statements, without_block_comments
from chartwood.parser.grammar.formats.symbols import with_symbols
from chartwood.parser.grammar.formats.tabular import (
    LEXICONS,
    TABULAR,
    LexiconLayout,
    lexicon_layout,
    tabular_format,
)
from chartwood.parser.grammar.index import Successors, reached
from chartwood.parser.grammar.rules import Entry, Word, plain

Lines = Sequence[Line]

_EMPTY_NAMES = {Word(name) for name in ("λ", "Λ", "∅", "Ø", "eps", "epsilon", "EPSILON", "Epsilon")}


@dataclass
class _File:
    """A file of rules. Without a `notation` it has fixed columns, or is Chartwood's own."""

    lines: Lines
    format: str = ""
    notation: Notation | None = None
    found: Statements = field(default_factory=Statements)
    entries: list[Entry] = field(default_factory=list)

    @property
    def name(self) -> str:
        return file_of(self.lines[0].place)

    @property
    def reading(self) -> str:
        weighted = any(entry.weight is not None for entry in self.entries)
        return f"{self.name}: read as {self.notation.described(weighted) if self.notation else self.format}"


def read(grammars: Sequence[Lines], lexicons: Sequence[Lines], format: str | None) -> Draft:
    """`format` None works each file's notation out, and refuses a result that makes no sense."""
    draft = Draft([])
    symbols = {symbol for lines in grammars if lexicons for line in lines for symbol in line.text.split()[1:]}
    of_rules = [_holds_rules(lines, symbols) for lines in lexicons]
    words = [lines for lines, is_rules in zip(lexicons, of_rules, strict=True) if not is_rules]
    more = [lines for lines, is_rules in zip(lexicons, of_rules, strict=True) if is_rules]
    files = [_laid_out(lines, format, bool(words), draft) for lines in [*grammars, *more]]
    problems: list[str] = []
    layouts = [_read_lexicon(lines, symbols, files[0], format, draft, problems) for lines in words]
    defined = {
        entry.lhs for entries in [draft.lexicon, *(file.entries for file in files)] for entry in entries
    }
    defined.update(rule.lhs for file in files for rule in file.found.rules)
    for file in files:
        _read_file(file, defined, layouts[0] if layouts else None, format is None, draft)
        problems += sorted(file.found.problems, key=lambda text: number_of(re.split(r"(?<=\d): ", text)[0]))
    draft.readings[:0] = [file.reading for file in files]
    if problems:
        raise BadLines(problems, "\n".join(draft.readings))
    _choose_start(files[0], draft)
    if format is None:
        _check_sense(files, defined, draft)
    return draft


def _holds_rules(lexicon: Lines, symbols: set[str]) -> bool:
    """Whether a file that was given as a lexicon is rather more rules."""
    texts = [line.text for line in sample(lexicon)]
    if most(texts, lambda text: re.search(rf"\S\s*{ARROW}|\s=>\s", text)):
        return True
    rows = [text.split("\t") for text in texts]
    rights = [row[2].split() for row in rows if len(row) > 2 and is_number(row[0])]
    longer = (right for right in rights if len(right) > 1)
    if any(
        symbol[0] == "#" or (symbol in symbols and symbol[0].isupper())
        for right in longer
        for symbol in right
    ):
        return True
    fits = most(texts, lambda text: len(text.split()) > 2 and any(map(is_number, text.split())))
    arrow = layout(lexicon, False, []).arrow
    return not fits if arrow is None else arrow != ""


def _laid_out(lines: Lines, format: str | None, has_lexicon: bool, draft: Draft) -> _File:
    if format == "chartwood" or (not format and any(line.text.startswith(HEADER[:6]) for line in lines[:20])):
        own = read_native(lines)
        draft.labels |= own.labels
        draft.signatures |= own.signatures
        draft.final = True
        return _File(
            lines, "chartwood", None, Statements([], own.start, own.start_place, own.notes), own.entries
        )
    tabular = format if format in TABULAR else None if format else tabular_format(lines)
    if tabular:
        file = _File(lines, tabular)
        try:
            file.entries = read_each(lines, TABULAR[tabular], draft.notes)
        except BadLines as error:
            file.found.problems += error.problems
        return file
    lines = without_block_comments(lines) or lines
    if not format and most(
        [line.text for line in sample(lines)], re.compile(r"(\d+\s+)?\(.*\(|\(\S*$").match
    ):
        notation = layout(lines, has_lexicon, [])
        if notation.arrow in (None, "") and not statements(lines[:SAMPLE], NAMED["johnson"]).rules:
            raise InputError(
                f"{sample(lines)[0].place}: this looks like trees: make a grammar of them with "
                "chartwood train"
            )
    notation = named_layout(lines, format, has_lexicon) if format else layout(lines, has_lexicon, draft.notes)
    return _File(lines, "", notation, statements(lines, notation))


def _read_lexicon(
    lines: Lines, symbols: set[str], first: _File, format: str | None, draft: Draft, problems: list[str]
) -> str:
    found = LexiconLayout(format, []) if format and format in LEXICONS else lexicon_layout(symbols, lines)
    weight_last = first.notation is not None and first.notation.weight == "last"
    name = "trailing" if weight_last and "trailing" in found.rivals else found.name
    draft.notes += [] if weight_last else found.doubts(lines[0])
    try:
        draft.lexicon += read_each(lines, LEXICONS[name], draft.notes)
    except BadLines as error:
        problems += error.problems
    draft.readings.append(f"{file_of(lines[0].place)}: read as a {name} lexicon")
    return name


def _read_file(file: _File, defined: set[str], lexicon: str | None, guessed: bool, draft: Draft) -> None:
    if file.notation:
        if guessed:
            before = file.notation
            file.notation = with_symbols(before, file.lines, file.found.rules, defined, lexicon, draft.notes)
            if _cuts_otherwise(before, file.notation, file.lines):
                file.found = statements(file.lines, file.notation)
                defined.update(rule.lhs for rule in file.found.rules)
        elif (
            file.notation.words == "lexicon"
            and file.notation.arrow is None
            and lexicon
            and "#" not in defined
        ):
            file.notation = replace(file.notation, comments=("#",))
        file.entries, weights = read_rules(file.found, file.notation, defined, guessed)
        file.format = file.notation.name
        if guessed and file.notation.words == "unmarked" and file.notation.operators:
            _read_empties(file.entries, draft)
        if are_counts(weights) or _are_odds(file, weights, draft):
            draft.counted.update(entry.lhs for entry in file.entries)
    draft.counts |= file.format in ("bitpar", "collins")
    draft.entries += file.entries
    draft.start += file.found.start
    draft.start_place = draft.start_place or file.found.start_place
    draft.notes += file.found.notes


def _read_empties(entries: list[Entry], draft: Draft) -> None:
    """Beside a rule with categories, a lone λ or epsilon is no word."""
    named = [at for at, entry in enumerate(entries) if len(entry.rhs) == 1 and entry.rhs[0] in _EMPTY_NAMES]
    phrasal = {entry.lhs for entry in entries if named and any(isinstance(s, str) for s in entry.rhs)}
    for count, at in enumerate(at for at in named if entries[at].lhs in phrasal):
        note = f"{entries[at].place}: {plain(entries[at].rhs[0])} is read as ε; quote all words if it is one"
        draft.notes += [note] * (count == 0)
        entries[at] = entries[at]._replace(rhs=(), repeats=())


def _cuts_otherwise(before: Notation, after: Notation, lines: Lines) -> bool:
    """Whether what has been learnt since could change where a file's rules begin and end."""
    if (before.operators, before.comments) == (after.operators, after.comments):
        return False
    return any(line.text[0] in "#|%" or "\\" in line.text or line.text[-1] == "|" for line in lines)


def _are_odds(file: _File, weights: Sequence[float], draft: Draft) -> bool:
    """Programs that put the weight first take it as odds, so a category's may sum to more than 1."""
    if file.format not in ("jhu", "johnson") or not weights:
        return False
    whole = all(weight.is_integer() for weight in weights)
    if whole and any(entry.weight is None for entry in file.entries):
        return True  # among counts, a rule without one was seen once
    sums: dict[str, float] = {}
    for entry in file.entries if whole or file.format == "jhu" else ():
        sums[entry.lhs] = sums.get(entry.lhs, 0) + (entry.weight or 0)
    above = [lhs for lhs, total in sums.items() if total > 1 + 10 * SUM_TOLERANCE]
    if above:
        place = next(entry.place for entry in file.entries if entry.lhs == above[0])
        draft.notes.append(
            f"{place}: the weights of {listed(above, 3)} sum to more than 1, so all are read as odds "
            "and rescaled"
        )
    return bool(above)


def _choose_start(first: _File, draft: Draft) -> None:
    way = first.notation.start if first.notation else "conventional"
    draft.conventional_start = way != "first"
    if way == "root" and draft.entries:
        graph, top = _graph(draft), draft.entries[0].lhs
        below = reached(graph, top)
        is_above = any(s in below and top not in reached(graph, s) for s in CONVENTIONAL_STARTS if s != top)
        draft.conventional_start = not is_above


def _graph(draft: Draft) -> Successors:
    graph: Successors = {entry.lhs: set() for entry in draft.entries}
    for entry in draft.entries:
        graph[entry.lhs].update(entry.rhs)
    return graph


def _check_sense(files: Sequence[_File], defined: set[str], draft: Draft) -> None:
    if not any(file.notation for file in files) or not draft.entries:
        return
    tops = draft.start or [draft.entries[0].lhs, *CONVENTIONAL_STARTS]
    unreached = defined - reached(_graph(draft), *tops)
    for file in files:
        if file.notation and (fault := implausible(file.entries, file.notation, defined, unreached)):
            raise InputError(
                f"{fault[0].place}:{file.reading.removeprefix(file.name + ':')}, but then {fault[1]}: "
                f"mend the file, or name its format with --grammar-format; {file.notation.name} takes "
                "it as it is"
            )
        if file is not files[0] and file.entries and all(entry.lhs in unreached for entry in file.entries):
            draft.notes.append(
                f"{file.lines[0].place}: no rule leads to any category of this file: if it is a "
                "lexicon, give it with -l"
            )
