"""Working out where a file's rules have their weights, and which marks stand around them.

The difficulty is that a number may also be a word, a part of a name, or a comment that numbers the rule.

A weight can stand "first" (0.5 S -> A), "left" of the arrow (S 0.5 -> A), "right" of it (S -> 0.5 A), or
"last" (S -> A 0.5). A *side* is a rule's whole right side, and an *alternative* a part of it between bars.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from chartwood.parser.grammar.draft import is_number
from chartwood.parser.grammar.formats.comments import has_quotation
from chartwood.parser.grammar.formats.detection.sampling import (
    NEARLY_ALL,
    count_upwards,
    how_many,
    most,
    two_ways,
)
from chartwood.parser.grammar.formats.lines import ARROW, Line
from chartwood.parser.grammar.formats.notation import AFTER_SEMICOLON, ANGLED, BARE, NUMBER, Around, Notation

LABEL = r"(?:(?<!\w)(?:[pP]\s*=|(?:prob|weight)\s*[=:])\s*)?"  # such as "p =" or "weight:", or nothing
LONGEST_INTEGER = 8  # digits; a longer number is no rule's running number

BRACKETED_WEIGHT = re.compile(
    rf"""
    \[ \s* (?:p\s*=\s*)? {NUMBER} \s* \]        # [0.5] or [p = 0.5]
    | \( \s* [pP] \s* =                         # (p = 0.5)
    | \( \s* [0-9]* [.,] [0-9]+ \s* \)          # (0.5)
    """,
    re.VERBOSE,
)
_LEADING = re.compile(
    rf"""
    (?P<before> [\[({{<]? \s* {LABEL} )
    (?P<weight> {NUMBER} | nan )
    (?P<after> \s* [\])}}>] \s* [:;,]?                          # a closing bracket,
             | \s* (?: [:;,\#@] | \|+ ) (?= \s* [\w<] .* \S )   # or a mark with a symbol after it,
             | \.? (?=\s) )                                     # or just a space
    \s*
    """,
    re.VERBOSE,
)
_BETWEEN_SLASHES = re.compile(r"/[0-9]+(?:\.[0-9]+)?/\s+\S")  # as in JSGF
_TRAILING = re.compile(
    rf"""
    (?P<before> (?: [\[({{<] | [\#:;,@=/%~&$^*]{{1,3}} | \|+ )? \s* {LABEL} )   # a bracket or a mark
    (?<![\w.]) (?P<weight> {NUMBER} | nan )                     # not the end of a name, as in NP2
    \s* (?P<after> [\])}}>]? ) $
    """,
    re.VERBOSE,
)
_LONGEST_TRAILING = 60  # characters of a weight with its marks

# A number that is written as a probability is far likelier a weight than a word.
_FRACTION = re.compile(
    r"""
    [01]? [.,] [0-9]+ (?: [eE]-[0-9]+ )?        # 0.5
    | [0-9]+ / [0-9]+                           # 1/2
    | [0-9.]+ (?: [eE]-[0-9]+ | % )             # 5e-1 or 50%
    """,
    re.VERBOSE,
)
_BAR_MAY_MARK_WEIGHT = re.compile(
    r"""
    \S \s* \|{1,9} \s* [01]? [.,] [0-9]         # a probability directly after a bar
    | [0-9] / [0-9]                             # or 1/2 anywhere,
    | [0-9.] (?: [eE]-[0-9]+ | % ) $            # or 5e-1 or 50% at the end
    """,
    re.VERBOSE,
)


class _Numbers(NamedTuple):
    """Numbers that may be weights, all with the same marks around them."""

    around: Around
    matches: list[re.Match[str]]

    @property
    def texts(self) -> list[str]:
        return [match["weight"] for match in self.matches]

    @property
    def integers(self) -> list[int]:
        return [int(text) for text in self.texts if text.isdigit() and len(text) <= LONGEST_INTEGER]

    @property
    def has_fraction(self) -> bool:
        """Whether any is written as a probability, such as 0.5, 1/2 or 50%."""
        return any(map(_FRACTION.fullmatch, self.texts))


def _marks(match: re.Match[str]) -> Around:
    return Around("".join(match["before"].split()), "".join(match["after"].split()).rstrip("."))


def _commonest(matches: Sequence[re.Match[str]]) -> _Numbers:
    """Keep the numbers that have the commonest marks around them."""
    if not matches:
        return _Numbers(BARE, [])
    around, _ = Counter(map(_marks, matches)).most_common(1)[0]
    return _Numbers(around, [match for match in matches if _marks(match) == around])


def after_leading_weight(text: str) -> str:
    """Remove a weight from the start of a line. A number directly before the arrow is a category."""
    match = _LEADING.match(text)
    if match and not re.match(ARROW, text[match.end() :]):
        return text[match.end() :]
    return text


@lru_cache(1024)  # the search is slow, and the workbench reads the same lines again after each key
def trailing_number(text: str) -> re.Match[str] | None:
    """Match a number, with its marks, at the end of a text."""
    if text.endswith("'"):  # the search is slow, and most alternatives end in a quoted word
        return None
    return _TRAILING.search(text, max(len(text) - _LONGEST_TRAILING, 0))


def with_weight_before(notation: Notation, rules: Sequence[str]) -> Notation:
    """Set the notation's weight to "first" or "left" if that is where the `rules` have it."""
    leading = [match for text in rules if (match := _LEADING.match(text))]
    if notation.arrow is None:
        return _with_weight_in_first_column(notation, rules, leading)
    leading = [match for match in leading if _precedes_rule(match, notation)]
    if leading:
        return replace(notation, weight="first", around=_commonest(leading).around)
    if notation.arrow == ",":  # S,1,A could as well have a symbol in its second column
        return notation
    before_arrow = re.compile(
        rf"""
        (?: {ANGLED} | \S+? )                                   # the left side
        (?P<before> \s* [\[({{<:@] \s* {LABEL} | \s+ )
        {NUMBER} \s* (?P<after> [\])}}>]? ) \s* {notation.arrows}
        """,
        re.VERBOSE,
    )
    left = [match for text in rules if (match := before_arrow.match(text))]
    if left and len(left) >= len(rules) / 2:
        return replace(notation, weight="left", around=_commonest(left).around)
    return notation


def _with_weight_in_first_column(
    notation: Notation, rules: Sequence[str], leading: Sequence[re.Match[str]]
) -> Notation:
    bare = how_many(rules, lambda text: is_number(text.split()[0]))
    if not rules or max(len(leading), bare) < len(rules) / 2:
        return notation
    # With no arrow, a mark after the weight may be a category. It is not if nearly every rule has it.
    numbers = _commonest(leading)
    around = numbers.around if len(numbers.matches) > NEARLY_ALL * len(rules) else BARE
    return replace(notation, weight="first", around=around)


def _precedes_rule(number: re.Match[str], notation: Notation) -> bool:
    """Whether a whole rule follows a line's first number. If not, the number is a category's name."""
    rest = number.string[number.end() :]
    mark = number["after"].strip()
    if not notation.opening.match(rest):
        return False
    if mark and re.match(notation.arrows, rest):
        return False
    return mark != notation.arrow or mark in rest  # in "1 : a b" the colon is the arrow


def with_weight_after(
    notation: Notation, sides: Sequence[str], first_line: Line, has_lexicon: bool, notes: list[str]
) -> Notation:
    """Set the notation's weight to "last" or "right" if that is where the right `sides` have it.

    The sides come with their quotations masked, and without comments or closing marks.
    """
    alternatives = _alternatives(sides)
    if any(map(_BETWEEN_SLASHES.match, alternatives)):
        return replace(notation, weight="right", around=Around("/", "/"))
    bracketed = how_many(alternatives, BRACKETED_WEIGHT.search)
    last = _commonest([match for text in alternatives if (match := trailing_number(text))])
    if last.matches and not _are_usual_brackets(last, bracketed):
        share_of_sides = how_many(sides, lambda side: _ends_in(side, last.around)) / len(sides)
        if _are_weights(last, len(alternatives), share_of_sides, has_lexicon):
            if notation.arrow is not None and not has_lexicon and _could_be_words(last, sides):
                notes.append(two_ways(first_line, "trailing", "textbook", "where the last numbers are words"))
            required = last.around in (BARE, AFTER_SEMICOLON) and share_of_sides >= 0.5
            return replace(notation, weight="last", around=last.around, required=required)
    first = _commonest([match for text in alternatives if (match := _LEADING.match(text + " "))])
    if _are_weights_after_arrow(first, len(sides), bracketed):
        return replace(notation, weight="right", around=first.around)
    return notation


def _alternatives(sides: Sequence[str]) -> Sequence[str]:
    """Cut right sides at their bars, unless a bar may mark the weight, as in "NP VP | 0.5"."""
    if most(
        sides,
        lambda side: _BAR_MAY_MARK_WEIGHT.search(side) and not is_number(side.split()[0]),
    ):
        return sides
    return [part.strip() for side in sides for part in side.split("|") if part.strip()]


def _ends_in(side: str, around: Around) -> bool:
    match = trailing_number(side[-_LONGEST_TRAILING:])
    return match is not None and _marks(match) == around


def _are_usual_brackets(last: _Numbers, bracketed: int) -> bool:
    """Whether the weights are [0.5] or (p = 0.5), which the default notation reads already."""
    before = last.around.before
    if before == "[" or before.startswith("(p"):
        return True
    return before != "(" and bracketed >= len(last.matches)


def _could_be_words(last: _Numbers, sides: Sequence[str]) -> bool:
    """Whether the numbers might be words after all: they are bare integers, and no word is quoted."""
    has_quoted_word = any(map(has_quotation, sides))
    return last.around == BARE and all(map(str.isdigit, last.texts)) and not has_quoted_word


def _are_weights(last: _Numbers, alternatives: int, share_of_sides: float, has_lexicon: bool) -> bool:
    """Whether the numbers at the ends of alternatives are weights.

    There are so many `alternatives` in all, and `share_of_sides` of the right sides end in such a number.
    """
    if last.around == BARE:
        return _are_bare_weights(last, alternatives, share_of_sides, has_lexicon)
    if last.around.before == "#":
        integers = last.integers
        if not last.has_fraction and len(integers) > 2 and integers[0] <= 1 and count_upwards(integers):
            return False  # comments that number the rules: # 1, # 2, # 3
        if not all(text.isdigit() or _FRACTION.fullmatch(text) for text in last.texts):
            return share_of_sides >= 0.5 and len(last.matches) > 2 and not _are_section_numbers(last)
    if last.has_fraction or share_of_sides == 1:
        return True
    # An integer with no space before it may be part of a name, as in NP:1.
    is_spaced = any(match.string.endswith(" ", 0, match.start("weight")) for match in last.matches)
    return share_of_sides >= 0.5 and (is_spaced or last.around.before == ";")


def _are_section_numbers(last: _Numbers) -> bool:
    """Whether the numbers run 2.1, 2.2, 2.3, as a book numbers its rules."""
    decimals = [text for text in last.texts if re.fullmatch(r"\d+[.,]\d", text)]
    return count_upwards([10 * float(text.replace(",", ".")) for text in decimals])


def _are_bare_weights(last: _Numbers, alternatives: int, share_of_sides: float, has_lexicon: bool) -> bool:
    """Do as `_are_weights` does, for numbers that have no marks around them."""
    alone = [match for match in last.matches if match.start("weight") == 0]
    after_symbols = [
        match
        for match in last.matches
        if match.start("weight") > 0 and match.string[match.start("weight") - 1].isspace()
    ]
    if has_lexicon or len(last.integers) < len(alone) + len(after_symbols):
        if len(after_symbols) > alternatives / 2:
            return True
        return last.has_fraction and share_of_sides > 0.5 and (len(after_symbols) > 1 or share_of_sides == 1)
    # Integers may well be words, so every alternative must end in one. No rule has the count 0.
    if alone or len(after_symbols) != alternatives:
        return False
    has_quoted_word = any(has_quotation(match.string) for match in after_symbols)
    return has_quoted_word or all(match["weight"] != "0" for match in after_symbols)


def _are_weights_after_arrow(first: _Numbers, sides: int, bracketed: int) -> bool:
    """Whether the numbers at the starts of alternatives are weights. `bracketed` have a usual weight."""
    found = len(first.matches)
    if first.around.before == "[" or found < sides / 2:
        return False
    # (0.5) counts among the bracketed weights itself. Any other form must outnumber them.
    if found < bracketed or (found == bracketed and first.around.before != "("):
        return False
    before_symbols = how_many(first.matches, lambda match: match.end() < len(match.string))
    if before_symbols <= found / 2:
        return False
    return first.has_fraction or (found >= sides > 2 and "0" not in first.texts)
