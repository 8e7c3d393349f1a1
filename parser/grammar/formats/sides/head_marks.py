"""Head marks: stars around the daughter that heads a rule, as in S -> NP *VP*.

Treebanks write their empty elements in the same way, as in NP -> *T*, and those are words. So stars are
marks only in a file that shows that it uses them.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from chartwood.parser.grammar.formats.comments import masked, uncommented
from chartwood.parser.grammar.formats.lines import EMPTY, Line
from chartwood.parser.grammar.formats.notation import ANGLED
from chartwood.parser.grammar.formats.statements import Statement, unescaped

STARRED = re.compile(
    rf"""
    (?<! [\w*\\'"] ) \*
    (?P<name> ' (?: \\. | [^'\\\n] )+ ' | " (?: \\. | [^"\\\n] )+ " | {ANGLED}
            | (?: \\. | [^\s|\[\\*] )+ )
    \* (?P<repetition> [?*+]? )
    (?! [\w*-] )                    # not a trace with its index, as in *T*-1
    """,
    re.VERBOSE,
)
# What stands between the stars of the empty elements of treebanks and textbooks.
_EMPTY_ELEMENTS = {
    *"T U PRO EXP ICH RNR PPA NOT OP NULL EMPTY GAP TRACE UNK UNKNOWN ? 0".split(),
    *"t e pro exp con arb op null empty gap trace unk unknown".split(),
    *EMPTY,
}


class _Candidate(NamedTuple):
    """A category or a quoted word between stars."""

    name: str
    has_sisters: bool  # whether its alternative has other symbols


def is_head_mark(name: str, defined: Collection[str]) -> bool:
    """Whether the stars around `name` are a mark, in a file that has marks. `defined` has the categories."""
    if f"*{name}*" in defined or f"*{name}" in defined:  # the second is a category that * repeats
        return False
    return name in defined or name not in _EMPTY_ELEMENTS


def has_head_marks(rules: Sequence[Statement], defined: Collection[str], comments: tuple[str, ...]) -> bool:
    """Whether a file marks heads. `comments` are the marks that start its comments."""
    starred = [side.text for rule in rules for side in rule.sides if "*" in side.text]
    candidates = [each for text in starred for each in _candidates(uncommented(text, comments), defined)]
    if not candidates:
        return False
    if any(each.has_sisters and each.name not in _EMPTY_ELEMENTS for each in candidates):
        return True
    # The rest may be words, as in NP -> *PRO*, unless words have quotes or nothing else uses the category.
    sides = [masked(side.text) for rule in rules for side in rule.sides]
    if any(re.search(r"(?<![\w\\])'q+'", side) for side in sides):
        return True
    used = {name for side in sides for name in re.findall(r"[^\s|(){}\[\],?+]+", side)}
    used.add(rules[0].lhs)
    return any(each.name not in used for each in candidates)


def _candidates(text: str, defined: Collection[str]) -> Iterator[_Candidate]:
    """Yield the starred symbols of a right side that could be heads. A masked word reads 'qqq'."""
    for alternative in re.split(r"(?<!\\)\|", masked(text)):
        symbols = [field for field in re.split(r"[\s,]+", alternative) if re.search(r"[^\W\d]|^\W$", field)]
        for match in STARRED.finditer(alternative):
            name = unescaped(match["name"])
            if is_head_mark(name, defined) and (name in defined or re.fullmatch("'q+'", name)):
                yield _Candidate(name, len(symbols) > 1)


def without_stars(lines: Sequence[Line]) -> list[Line]:
    """Take away the stars around symbols, so that they do not sway the working out of a notation."""
    bare = list(lines)
    for at, line in enumerate(lines):
        if "*" in line.text:
            bare[at] = Line(line.place, STARRED.sub(r"\g<name>\g<repetition>", line.text))
    return bare
