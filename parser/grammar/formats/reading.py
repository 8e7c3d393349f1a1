"""From the lines of a grammar's files to one draft. Each file may have a notation of its own.

Reading takes two rounds. The first cuts every file into rules, which shows the categories that have rules.
The second reads the right sides, where a symbol without rules may be a word.

The *draft* collects the rules as they were written; draft.py then makes a grammar of it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from chartwood.base.advice import advice, format_option, lexicon_option
from chartwood.base.errors import BadLines, InputError, listed
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, SUM_TOLERANCE, Draft, are_counts, is_number
from chartwood.parser.grammar.formats import WITH_COUNTS
from chartwood.parser.grammar.formats.comments import without_block_comments
from chartwood.parser.grammar.formats.detection.further_columns import without_further_columns
from chartwood.parser.grammar.formats.detection.layouts import layout, named_layout
from chartwood.parser.grammar.formats.detection.plausibility import implausible
from chartwood.parser.grammar.formats.detection.sampling import SAMPLE, most, sample, sample_texts
from chartwood.parser.grammar.formats.detection.symbols import with_symbols
from chartwood.parser.grammar.formats.detection.trailing_comments import without_trailing_comments
from chartwood.parser.grammar.formats.foreign.berkeley import is_berkeley_grammar
from chartwood.parser.grammar.formats.foreign.recognition import YACC, ForeignFormat, foreign_format
from chartwood.parser.grammar.formats.lines import ARROW, Line, file_of, number_of, read_each
from chartwood.parser.grammar.formats.native import looks_native, read_native
from chartwood.parser.grammar.formats.notation import NAMED, Notation
from chartwood.parser.grammar.formats.rule_reader import read_rules, with_words
from chartwood.parser.grammar.formats.sides.head_marks import has_head_marks, without_stars
from chartwood.parser.grammar.formats.statements import Statements, statements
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

_NAMES_OF_EMPTY = {Word(name) for name in ("λ", "Λ", "∅", "Ø", "eps", "epsilon", "EPSILON", "Epsilon")}
_START_OF_TREE = re.compile(r"(\d+\s+)?\(.*\(|\(\S*$")


@dataclass
class _File:
    """A file of rules. It has no `notation` if its format has a reader of its own."""

    lines: Lines
    format: str = ""
    notation: Notation | None = None
    found: Statements = field(default_factory=Statements)
    entries: list[Entry] = field(default_factory=list)
    start: str = "conventional"  # as in `Notation`, for a file that has none

    @property
    def name(self) -> str:
        return file_of(self.lines[0].place)

    @property
    def read_as(self) -> str:
        """How the file was read, in words."""
        if not self.notation:
            return self.format
        return self.notation.described(weighted=any(entry.weight is not None for entry in self.entries))


def read(grammars: Sequence[Lines], lexicons: Sequence[Lines], format: str | None) -> Draft:
    """Read the files of one grammar, or raise `BadLines` with all that is wrong in them.

    With `format` None, each file's notation is worked out, and a result that makes no sense is refused.
    """
    draft = Draft([])
    all_files = [*grammars, *lexicons]
    rule_symbols = _later_fields(grammars) if lexicons else set()
    rule_files = []
    word_files = []
    for at, lines in enumerate(all_files):
        foreign = foreign_format(lines, all_files) if format is None else None
        if foreign or at < len(grammars) or _holds_rules(lines, rule_symbols):
            rule_files.append((lines, foreign))
        else:
            word_files.append(lines)

    files = [
        _read_whole(lines, foreign, draft)
        if foreign
        else _cut_into_rules(lines, format, bool(word_files), draft)
        for lines, foreign in rule_files
    ]
    problems: list[str] = []
    layouts = [_read_lexicon(lines, rule_symbols, files[0], format, draft, problems) for lines in word_files]
    defined = {entry.lhs for entry in draft.lexicon}
    for file in files:
        defined.update(entry.lhs for entry in file.entries)
        defined.update(rule.lhs for rule in file.found.rules)

    for file in files:
        _read_right_sides(file, defined, layouts[0] if layouts else None, format is None, draft)
        _add_to_draft(file, draft)
        problems += sorted(file.found.problems, key=_line_number_of_problem)
    draft.readings = [f"{file.name}: read as {file.read_as}" for file in files] + draft.readings
    if problems:
        raise BadLines(problems, "\n".join(draft.readings))
    draft.conventional_start = _has_conventional_start(files[0], draft)
    if format is None:
        _check_sense(files, defined, draft)
    return draft


def _later_fields(files: Sequence[Lines]) -> set[str]:
    """Collect each line's fields but the first. In any notation, the tags that rules use are among them."""
    return {field for lines in files for line in lines for field in line.text.split()[1:]}


def _line_number_of_problem(problem: str) -> int:
    return number_of(re.split(r"(?<=\d): ", problem)[0])


def _holds_rules(lexicon: Lines, rule_symbols: set[str]) -> bool:
    """Whether a file that was given as a lexicon is in fact more rules."""
    texts = sample_texts(lexicon)
    if most(texts, lambda text: re.search(rf"\S\s*{ARROW}|\s=>\s", text)):
        return True
    if any(_is_phrasal_jhu_rule(text, rule_symbols) for text in texts):
        return True
    arrow = layout(lexicon, has_lexicon=False, notes=[]).arrow
    if arrow is not None:
        return arrow != ""
    # A lexicon's line has a word, a tag and a weight.
    return not most(texts, lambda text: len(text.split()) > 2 and any(map(is_number, text.split())))


def _is_phrasal_jhu_rule(text: str, rule_symbols: set[str]) -> bool:
    """Whether a line's third column, where a lexicon has the word, holds categories or a comment."""
    columns = text.split("\t")
    if len(columns) < 3 or not is_number(columns[0]):
        return False
    rhs = columns[2].split()
    return len(rhs) > 1 and any(s[0] == "#" or (s in rule_symbols and s[0].isupper()) for s in rhs)


def _read_whole(lines: Lines, format: ForeignFormat, draft: Draft) -> _File:
    """Read a file whose format has a reader of its own. That takes no second round."""
    own = format.read(lines)
    draft.lexicon += own.lexicon
    draft.labels |= own.labels
    draft.signatures |= own.signatures
    draft.final |= own.final
    found = Statements(start=own.start, start_place=own.start_place, notes=own.notes)
    start = "conventional" if own.conventional_start else "first"
    return _File(lines, format.name, found=found, entries=own.entries, start=start)


def _cut_into_rules(lines: Lines, format: str | None, has_lexicon: bool, draft: Draft) -> _File:
    """Do the first round for one file. A format with a reader of its own is read in full."""
    if format == "chartwood" or (format is None and looks_native(lines)):
        return _read_whole(lines, ForeignFormat("chartwood", looks_native, read_native), draft)
    name = format or tabular_format(lines)
    if name in TABULAR:
        file = _File(lines, name)
        try:
            file.entries = read_each(lines, TABULAR[name], draft.notes)
        except BadLines as error:
            file.found.problems += error.problems
        return file
    lines = without_block_comments(lines) or lines
    if format:
        notation = named_layout(lines, format, has_lexicon)
    else:
        lines = without_block_comments(without_trailing_comments(lines, has_lexicon, draft.notes)) or lines
        lines = without_further_columns(lines, has_lexicon, draft.notes)
        _refuse_trees(lines, has_lexicon)
        notation = layout(without_stars(lines), has_lexicon, draft.notes)
    return _File(lines, notation=notation, found=statements(lines, notation))


def _refuse_trees(lines: Lines, has_lexicon: bool) -> None:
    if not most(sample_texts(lines), _START_OF_TREE.match):
        return
    # Categories may have brackets in their names, so the file must also lack arrows.
    has_other_arrow = layout(lines, has_lexicon, notes=[]).arrow not in (None, "")
    if not has_other_arrow and not statements(lines[:SAMPLE], NAMED["johnson"]).rules:
        place = sample(lines)[0].place
        trainer = advice(command="chartwood train", python="chartwood.train")
        raise InputError(f"{place}: this looks like trees: make a grammar of them with {trainer}")


def _read_lexicon(
    lines: Lines, rule_symbols: set[str], first: _File, format: str | None, draft: Draft, problems: list[str]
) -> str:
    """Add a lexicon file to the draft, and name its layout. `first` is the first grammar file."""
    found = LexiconLayout(format, []) if format in LEXICONS else lexicon_layout(rule_symbols, lines)
    name = found.name
    if first.notation is None or first.notation.weight != "last":
        draft.notes += found.doubts(lines[0])
    elif "trailing" in found.rivals:  # a lexicon has its weights where its grammar does
        name = "trailing"
    try:
        draft.lexicon += read_each(lines, LEXICONS[name], draft.notes)
    except BadLines as error:
        problems += error.problems
    draft.readings.append(f"{file_of(lines[0].place)}: read as a {name} lexicon")
    return name


def _read_right_sides(
    file: _File, defined: set[str], lexicon: str | None, guessed: bool, draft: Draft
) -> None:
    """Do the second round for one file. `lexicon` names the layout of a lexicon file, if one is given."""
    notation = file.notation
    if file.format == YACC.name:
        file.entries = with_words(file.entries, defined)
    if notation is None:
        return
    # If the user named a format without operators, each field is a symbol as it stands, stars and all.
    head_marks = (guessed or notation.operators) and has_head_marks(
        file.found.rules, defined, notation.comments
    )
    if guessed:
        before = notation
        rules = file.found.rules
        if head_marks:
            rules = [rule._replace(sides=without_stars(rule.sides)) for rule in rules]
        notation = with_symbols(before, file.lines, rules, defined, lexicon, draft.notes)
        if _may_cut_differently(before, notation, file.lines):
            file.found = statements(file.lines, notation)
            defined.update(rule.lhs for rule in file.found.rules)
    elif lexicon and notation.words == "lexicon" and notation.arrow is None and "#" not in defined:
        notation = replace(notation, comments=("#",))  # the lexicon shows that "#" is no tag
    notation = replace(notation, head_marks=head_marks)
    file.notation = notation
    file.format = notation.name
    file.entries, weights = read_rules(file.found, notation, defined, guessed)
    if guessed and notation.words == "unmarked" and notation.operators:
        _read_names_of_empty(file.entries, draft.notes)
    if are_counts(weights) or _are_odds(file, weights, draft.notes):
        draft.counted.update(entry.lhs for entry in file.entries)


def _add_to_draft(file: _File, draft: Draft) -> None:
    draft.counts |= file.format in WITH_COUNTS
    draft.entries += file.entries
    draft.start += file.found.start
    draft.start_place = draft.start_place or file.found.start_place
    draft.notes += file.found.notes


def _read_names_of_empty(entries: list[Entry], notes: list[str]) -> None:
    """Make an empty rule of a lone λ or epsilon, if another rule of the same category has categories."""
    lone = [at for at, entry in enumerate(entries) if len(entry.rhs) == 1 and entry.rhs[0] in _NAMES_OF_EMPTY]
    if not lone:
        return
    phrasal = {entry.lhs for entry in entries if any(isinstance(symbol, str) for symbol in entry.rhs)}
    empty = [at for at in lone if entries[at].lhs in phrasal]
    if empty:
        first = entries[empty[0]]
        notes.append(f"{first.place}: {plain(first.rhs[0])} is read as ε; quote all words if it is one")
    for at in empty:
        entry = entries[at]
        entries[at] = Entry(entry.lhs, (), entry.weight, entry.place)


def _may_cut_differently(before: Notation, after: Notation, lines: Lines) -> bool:
    """Whether what was learnt after the first round could change where a file's rules begin and end."""
    if before.operators == after.operators and before.comments == after.comments:
        return False
    return any(line.text[0] in "#|%" or "\\" in line.text or line.text[-1] == "|" for line in lines)


def _are_odds(file: _File, weights: Sequence[float], notes: list[str]) -> bool:
    """Whether the weights are *odds*: relative weights, which need rescaling to sum to 1.

    The programs that use the jhu and johnson formats read their weights so.
    """
    if file.format not in ("jhu", "johnson") or not weights:
        return False
    are_integers = all(weight.is_integer() for weight in weights)
    if are_integers and any(entry.weight is None for entry in file.entries):
        return True  # among counts, a rule without one was seen once
    if file.format == "johnson" and not are_integers:
        return False
    sums: dict[str, float] = {}
    for entry in file.entries:
        sums[entry.lhs] = sums.get(entry.lhs, 0) + (entry.weight or 0)
    # The tolerance is wide, so that probabilities that were rounded to two digits are not taken for odds.
    above_one = [lhs for lhs, total in sums.items() if total > 1 + 10 * SUM_TOLERANCE]
    if above_one:
        place = next(entry.place for entry in file.entries if entry.lhs == above_one[0])
        notes.append(
            f"{place}: the weights of {listed(above_one, 3)} sum to more than 1, so all are read as odds "
            "and rescaled"
        )
    return bool(above_one)


def _has_conventional_start(first: _File, draft: Draft) -> bool:
    """Whether ROOT, TOP, START or S is preferred to the first left side. The `first` file decides."""
    convention = first.notation.start if first.notation else first.start
    if convention != "root" or not draft.entries:
        return convention != "first"
    graph = _daughter_graph(draft)
    top = draft.entries[0].lhs
    below = reached(graph, top)
    top_is_above = any(s in below and top not in reached(graph, s) for s in CONVENTIONAL_STARTS)
    return not top_is_above


def _daughter_graph(draft: Draft) -> Successors:
    """Map each left side to all the symbols of its right sides."""
    graph: Successors = {entry.lhs: set() for entry in draft.entries}
    for entry in draft.entries:
        graph[entry.lhs].update(entry.rhs)
    return graph


def _check_sense(files: Sequence[_File], defined: set[str], draft: Draft) -> None:
    """Refuse a file that seems to have been misread, and warn of one that seems to be a lexicon."""
    if not any(file.notation for file in files) or not draft.entries:
        return
    tops = draft.start or [draft.entries[0].lhs, *CONVENTIONAL_STARTS]
    unreached = defined - reached(_daughter_graph(draft), *tops)
    for file in files:
        if file.notation and (symptom := implausible(file.entries, file.notation, defined, unreached)):
            raise InputError(
                f"{symptom.entry.place}: read as {file.read_as}, but then {symptom.description}: "
                f"mend the file, or name its format with {format_option()}; {file.notation.name} takes "
                "it as it is"
            )
        if file.notation and _lacks_berkeley_lexicon(file, defined):
            draft.notes.append(
                f"{file.lines[0].place}: this looks like a grammar of the Berkeley parser, which has its "
                f"words in a second file: give that with {lexicon_option()}"
            )
        if file is not files[0] and file.entries and all(entry.lhs in unreached for entry in file.entries):
            draft.notes.append(
                f"{file.lines[0].place}: no rule leads to any category of this file: if it is a "
                f"lexicon, give it with {lexicon_option()}"
            )


def _lacks_berkeley_lexicon(file: _File, defined: set[str]) -> bool:
    return is_berkeley_grammar(file.lines) and any(s not in defined for e in file.entries for s in e.rhs)
