"""Stray lines: those of a grammar file that are neither a rule, a part of one, nor a comment.

A stray line declares the start symbol, is a heading, or is a mistake.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from chartwood.base.advice import format_option
from chartwood.parser.grammar.formats.comments import uncommented
from chartwood.parser.grammar.formats.lines import (
    ARROW,
    Line,
    count_rule_parts,
    expected,
    looks_like_title,
    number_of,
)
from chartwood.parser.grammar.formats.notation import NUMBER, Notation

FEATURES = re.compile(
    r"""
    (?<!\\) \[ [^\]]*                       # inside square brackets,
    (?: = | (?<![\w.]) [-+] [A-Za-z]{2} )   # a feature with a value, as in NUM=sg, or with a sign: +AUX
    """,
    re.VERBOSE,
)
NO_ARGUMENTS = (
    "a DCG with arguments or goals is not context-free: write it as a feature grammar, with NP[NUM=?n]"
)
SECOND_ARROW = "a second arrow: give each rule a line of its own"

_START = re.compile(
    rf"""
    (?i: start (?:[ _]symbol)? (?:\s*[:=])? \s+ )?  # "start:" or "Start symbol =", or nothing
    (?P<symbol> \S+? )
    (?: (?:\s*[;:\#])? \s+ \[? {NUMBER} \]?         # a weight after a space,
      | \s* ; \s* {NUMBER} )?                       # or directly after a semicolon
    """,
    re.VERBOSE,
)


class Stray(NamedTuple):
    line: Line
    above: Line | None  # the last line of the rule above it, if there is one


def declared_start(stray: Stray, notation: Notation, defined: Collection[str]) -> str | None:
    """Return the start symbol that the line declares, if it does. `defined` has the file's left sides."""
    match = _START.fullmatch(uncommented(stray.line.text, notation.comments))
    if not match:
        return None
    if notation.around.before == ";" and ";" in stray.line.text:  # the columbia format's "TOP ; 1.0"
        return match["symbol"]
    says_start = match.start("symbol") > 0
    if match["symbol"] in defined and (says_start or stray.above is None):
        return match["symbol"]
    return None


def is_heading(stray: Stray, defined: Collection[str], headings: Sequence[Line]) -> bool:
    """Whether the line is a heading or a ruled line. `headings` has those that were found above it."""
    line, above = stray
    if not any(map(str.isalnum, line.text)):  # such as "======"
        return len(line.text) > 2 and not re.search(ARROW, line.text)
    if line.text.endswith(":"):
        return looks_like_title(line, ())
    if not looks_like_title(line, defined):
        return False
    if above is None:
        return True
    # Between rules a heading must also stand out, or a rule that lacks its arrow would pass for one.
    first = line.text.split()[0]
    if first in defined or "\t" in line.text:
        return False
    is_capitalised_prose = not first[0].islower() and len(first) > 3 and not count_rule_parts(line, defined)
    return is_capitalised_prose or _is_set_apart(line, above, headings)


def _is_set_apart(line: Line, above: Line, headings: Sequence[Line]) -> bool:
    """Whether a blank line or a comment stands between a line and the rule above it."""
    rule_number = number_of(above.place)
    lines_between = number_of(line.place) - rule_number - 1
    # A heading with a ruled line above and below it takes three lines.
    headings_between = [each for each in headings[-3:] if number_of(each.place) > rule_number]
    return lines_between > len(headings_between)


def why_no_rule(line: Line, notation: Notation) -> str:
    """Word the error for a stray line that is a mistake."""
    if notation.arrow is None:
        first = line.text.split()[0]
        if notation.weight == "first" and first != line.text:
            return f"{line.place}: expected a weight such as 0.5, but found {first[:40]!r}"
        return str(expected(line, notation.example))
    if FEATURES.search(line.text):
        return f"{line.place}: {features_problem()}"
    if re.match(r"\w+\([^)]*\).*-->", line.text):
        return f"{line.place}: {NO_ARGUMENTS}"
    if arrow := re.search(notation.arrows, line.text):
        left = line.text[: arrow.start()].rstrip()
        found = repr(left[:40]) if left else "none"
        return f"{line.place}: a rule has one category left of its arrow, but found {found}"
    return f"{line.place}: no arrow in {line.text[:60]!r}: a rule looks like {notation.example}"


def features_problem() -> str:
    """Word the error for features in a grammar that is being read as one without them."""
    return f"this looks like features: give {format_option('features')}"
