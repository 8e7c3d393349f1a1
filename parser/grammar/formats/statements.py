"""Cutting a file's lines into statements.

A statement is one rule as it was written, cut at its arrow: a left side, and the text of a right side that
may run over several lines. Comments and headings are dropped here, and a declared start is noted.

A *stray* is a line that is none of these at first sight. strays.py decides what it is.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from chartwood.parser.grammar.draft import is_number
from chartwood.parser.grammar.formats.comments import is_comment, masked, uncommented, with_remark_marked
from chartwood.parser.grammar.formats.lines import ARROW, Line, title_note
from chartwood.parser.grammar.formats.notation import NUMBER, Notation
from chartwood.parser.grammar.formats.strays import (
    FEATURES,
    Stray,
    declared_start,
    features_problem,
    is_heading,
    why_no_rule,
)

QUOTES = "'\"‘’“”„"
ESCAPE = re.compile(r"\\([\Wεϵ])")  # a backslash takes away the meaning of the sign after it
FIELD = re.compile(r"(?:\\.|\S)+")  # text up to the next space that is not escaped

_USUAL_OPENING = re.compile(r"(\w+)\s+->\s+")
# The marks that start comments are Penn tags and words too. In these lines they are symbols.
_MARK_AS_SYMBOL = re.compile(
    rf"""
    [\#%;] \S* \t                   # a column that a tab ends
    | (?: \# | % | ; | -- | // ) \s+
      (?: {ARROW}                   # a left side
        | [\#£%;] \s                # a tag over its word
        | \S+ \s+ {NUMBER} $ )      # one more symbol and a weight
    """,
    re.VERBOSE,
)


class Statement(NamedTuple):
    lhs: str
    weight: str | None  # the text of a weight that stood before the arrow
    sides: list[Line]  # the right side's part on each of its lines


@dataclass
class Statements:
    """All that one file states. `notes` are warnings, and `problems` are errors."""

    rules: list[Statement] = field(default_factory=list)
    start: list[str] = field(default_factory=list)
    start_place: str = ""
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def unescaped(text: str) -> str:
    return ESCAPE.sub(r"\1", text)


def statements(lines: Sequence[Line], notation: Notation) -> Statements:
    """Cut a file into statements. A bad line raises nothing: it is listed in the result's `problems`."""
    found = Statements()
    strays: list[Stray] = []
    continued = False  # whether the line before ended in a backslash
    for line in _rule_lines(lines, notation):
        text = line.text
        if continued:
            _continue_or_stray(line, found, strays)
        elif notation.is_usual and (usual := _USUAL_OPENING.match(text)):  # a short cut for large files
            found.rules.append(Statement(usual[1], None, [Line(line.place, text[usual.end() :])]))
        elif not _is_title_of_table(line, lines, notation) and (opening := _opening(text, notation)):
            _add_rule(line, opening, notation, found)
        elif text[0] == "%":
            _read_directive(line, found)
        elif found.rules and (more := _continuation(text, found.rules[-1], notation)):
            found.rules[-1].sides.append(Line(line.place, more))
        else:
            strays.append(Stray(line, found.rules[-1].sides[-1] if found.rules else None))
            continue
        continued = notation.operators and text[-1] == "\\" and _ends_in_backslash(text)
    if strays:
        _settle(strays, found, notation)
    return found


def _continue_or_stray(line: Line, found: Statements, strays: list[Stray]) -> None:
    """Add the line after a backslash to the last rule, if there is one."""
    if found.rules:
        found.rules[-1].sides.append(line)
    else:
        strays.append(Stray(line, None))


def _is_title_of_table(line: Line, lines: Sequence[Line], notation: Notation) -> bool:
    """Above lines with tabs, a first line without any is a title, even if it ends in a number."""
    if line is not lines[0] or notation.arrow is not None or notation.weight != "last":
        return False
    return "\t" not in line.text and "\t" in lines[-1].text


def _opening(text: str, notation: Notation) -> re.Match[str] | None:
    """Match all that stands before the right side, if the line begins a rule."""
    if notation.operators and text.startswith("| "):
        return None
    if notation.arrow is None:
        return _opening_without_arrow(text, notation)
    if text[0] in "-=:→" and re.match(rf"{notation.arrows}\s(?!\s*{notation.arrows})", text):
        return None  # a line that begins with the arrow goes on with the left side above
    return notation.opening.match(text)


def _opening_without_arrow(text: str, notation: Notation) -> re.Match[str] | None:
    """Any line of two fields would fit such a notation, so only its weight tells a rule from a heading."""
    first, *rest = text.split(None, 1)
    if not rest:
        return None
    if notation.weight != "first":
        lacks_weight = notation.required and not re.search(r"\d", text)
        return None if lacks_weight else notation.opening.match(text)
    # A digit is enough, so that a mistyped weight gets an error of its own.
    if not (notation.around.before or first[0].isdigit() or is_number(first)):
        return None
    opening = notation.opening.match(text)
    return opening if opening and opening["weight"] is not None else None


def _add_rule(line: Line, opening: re.Match[str], notation: Notation, found: Statements) -> None:
    lhs = opening["lhs"]
    if notation.operators:
        if FEATURES.search(lhs):
            found.problems.append(f"{line.place}: {features_problem()}")
        elif len(lhs) > 2 and lhs[0] in QUOTES and lhs[-1] in QUOTES:
            problem = f"the left side {lhs} is a quoted word: it must be a category"
            found.problems.append(f"{line.place}: {problem}")
        lhs = unescaped(lhs)
    weight = opening["weight"] if "weight" in opening.re.groupindex else None
    found.rules.append(Statement(lhs, weight, [Line(line.place, line.text[opening.end() :])]))


def _rule_lines(lines: Sequence[Line], notation: Notation) -> Iterator[Line]:
    """Yield the lines that are no comments, without running numbers. A lone left side joins its arrow."""
    lone_lhs = None
    for at, line in enumerate(lines):
        if line.text[0] in "#%;/-" and is_comment(line.text) and not _is_no_comment(line.text, notation):
            continue
        if notation.around.before == "#":
            line = Line(line.place, with_remark_marked(line.text))
        if notation.numbering:
            line = Line(line.place, re.sub(notation.numbering, "", line.text).strip() or line.text)
        if lone_lhs:
            yield Line(lone_lhs.place, f"{lone_lhs.text} {line.text}")
            lone_lhs = None
            continue
        bare = line.text.removesuffix("\\").rstrip()
        is_lone = " " not in bare and at + 1 < len(lines) and _begins_with_arrow(lines[at + 1].text, notation)
        if is_lone and not _opening(line.text, notation):
            lone_lhs = Line(line.place, bare)
        else:
            yield line
    if lone_lhs:
        yield lone_lhs


def _begins_with_arrow(text: str, notation: Notation) -> bool:
    """A second arrow after it would show that the first is a category's name."""
    if notation.arrow is None:
        return False
    return re.match(rf"{notation.arrows}(?!\s*{notation.arrows})", text) is not None


def _is_no_comment(text: str, notation: Notation) -> bool:
    """Whether a line that begins like a comment is a rule of a category such as "#", or a directive."""
    if text[0] == "#":
        return _is_rule_of_hash(text, notation)
    if text[0] == "%" and not notation.ending and re.fullmatch(r"%\w+(\s+\S+)?", text):
        return True
    if notation.arrow is None:
        return _MARK_AS_SYMBOL.match(text) is not None
    return not notation.ending and _opening(text, notation) is not None


def _is_rule_of_hash(text: str, notation: Notation) -> bool:
    if not _MARK_AS_SYMBOL.match(text):
        return False
    if notation.arrow is not None:
        return "#" not in notation.comments and _opening(text, notation) is not None
    # Penn's tag "#" stands over the words "#" and "£".
    return notation.weight != "first" and ("\t" in text or text[2:3] in "#£")


def _ends_in_backslash(text: str) -> bool:
    """Whether a line ends in a backslash that is neither escaped nor part of a comment."""
    backslashes = len(text) - len(text.rstrip("\\"))
    return backslashes % 2 == 1 and not re.search(r"(?<!\S)#", masked(text))


def _continuation(text: str, rule: Statement, notation: Notation) -> str | None:
    """Return what a line without a left side adds to the `rule` above it, or None if it is no part of it."""
    if text[0] == "|":
        return text
    if notation.arrow is None:
        return None
    if arrow := re.match(notation.arrows, text):
        return "| " + text[arrow.end() :]
    above = uncommented(rule.sides[-1].text, notation.comments)
    if notation.ending:
        return None if above.endswith(notation.ending) else text
    if not notation.operators or re.search(notation.arrows, masked(text)):
        return None
    begins_with_symbol = text[0] in QUOTES + "<"
    if above.endswith(" |"):  # which is also how an empty alternative is written, perhaps above a heading
        goes_on = begins_with_symbol or "|" in text or not text.istitle()
    else:
        goes_on = begins_with_symbol and not above
    return text if goes_on else None


def _read_directive(line: Line, found: Statements) -> None:
    fields = FIELD.findall(re.split(r"(?<!\S)#", line.text[1:])[0])
    if len(fields) < 2 or fields[0] != "start":
        found.problems.append(
            f"{line.place}: the only directive is %start, with a category; comments begin with #"
        )
    else:
        found.start += map(unescaped, fields[1:])
        found.start_place = line.place


def _settle(strays: Sequence[Stray], found: Statements, notation: Notation) -> None:
    """Decide what each stray line is. That waits until all the left sides are known."""
    defined = {rule.lhs for rule in found.rules}
    headings: list[Line] = []
    for stray in strays:
        if start := declared_start(stray, notation, defined):
            found.start.append(start)
            found.start_place = stray.line.place
        elif defined and is_heading(stray, defined, headings):
            headings.append(stray.line)
        else:
            found.problems.append(why_no_rule(stray.line, notation))
    if headings:
        found.notes.append(title_note(headings[0], headings[1:]))
