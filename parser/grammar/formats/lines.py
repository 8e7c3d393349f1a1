"""What the readers share: numbered lines, titles, and the bad lines of a file.

A place is "file:line", as errors show it. A field is a part of a line that white space sets apart.
"""

import re
from bisect import bisect
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from chartwood.base.errors import BadLines, InputError, listed
from chartwood.parser.grammar.rules import Entry

# Word processors turn the hyphens of an arrow into a dash.
ARROW = r"(?:-{1,4}>|→|::=|⟶|[–—]{1,2}>)"
EMPTY = ("ε", "ϵ")
NEVER = "(?!)"  # a pattern that matches nothing

_WEIGHT_FIELD = re.compile(r"[-+\[]?\d*[.,]\d+\]?|nan")
_SIGN_OF_A_RULE = re.compile(
    rf"""
    {ARROW} | [>|]                      # an arrow, a part of one, or a bar
    | (?<!\S) ['"] [^\s'"]* ['"]? $     # a quoted word at the end
    """,
    re.VERBOSE,
)
# "#" is also a Penn tag and a word, so in a file of columns it does not always start a comment.
_HASH_AS_SYMBOL = re.compile(
    r"""
    \# \s+ \#                           # the tag over the word
    | \# \s+ \S+ \s+ [\d.,e-]+ $        # one more symbol and a weight
    | \# \s+ \S+ \s+ \[ [\d.,\sEe-]+ \] $   # the same in a Berkeley lexicon
    | \# (?: _\d+ \s+ )? ->             # a left side
    | \# \S* \t                         # a column that a tab ends
    """,
    re.VERBOSE,
)


class Line(NamedTuple):
    place: str
    text: str


class JoinedLines:
    """Several lines as one text. A position is an index into that text."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.text = "\n".join(line.text for line in lines)
        self._lines = lines
        self._line_ends = list(accumulate(len(line.text) + 1 for line in lines))

    def place(self, at: int) -> str:
        """Return the place of the line that holds a position."""
        return self._lines[min(bisect(self._line_ends, at), len(self._lines) - 1)].place

    def error(self, at: int, message: str) -> InputError:
        return InputError(f"{self.place(at)}: {message}")

    def excerpt(self, at: int) -> str:
        """Return the field that begins at a position, cut short for a message."""
        return self.text[at : at + 40].split()[0]


def numbered(lines: Iterable[str], name: str) -> list[Line]:
    """Trim the lines of the file `name`, give each its place, and leave out the blank ones."""
    return [Line(f"{name}:{n}", text) for n, line in enumerate(lines, 1) if (text := line.strip())]


def file_of(place: str) -> str:
    return place.rpartition(":")[0]


def number_of(place: str) -> int:
    return int(place.rpartition(":")[2])


def any_of(marks: Iterable[str]) -> str:
    """Return a pattern that matches any one of the marks, taken literally."""
    return "|".join(map(re.escape, marks)) or NEVER


def expected(line: Line, example: str) -> InputError:
    return InputError(f"{line.place}: expected a line such as {example!r}, but found {line.text[:60]!r}")


def count_rule_parts(line: Line, categories: Collection[str]) -> int:
    """Count the fields of a line that are categories or weights."""
    return sum(1 for field in line.text.split() if field in categories or _WEIGHT_FIELD.fullmatch(field))


def looks_like_title(line: Line, categories: Collection[str]) -> bool:
    """A line that is no rule is a title, unless it is made of the things that rules are made of."""
    if _SIGN_OF_A_RULE.search(line.text):
        return False
    return count_rule_parts(line, categories) < len(line.text.split()) / 2


def title_note(line: Line, others: Sequence[Line] = ()) -> str:
    """Word the warning that a line was skipped as a title, and the `others` too."""
    note = f"{line.place}: skipped {line.text[:60]!r}, which is no rule, as a title"
    if others:
        numbers = [str(number_of(other.place)) for other in others]
        note += f" (likewise at line {listed(numbers, 20)})"
    return note


def read_each(lines: Sequence[Line], read: Callable[[Line], list[Entry]], notes: list[str]) -> list[Entry]:
    """Read a file of fixed columns with `read`, line by line, and raise `BadLines` for those that fail.

    A line that does not fit the columns is no fault if it is a comment, or a title above all the rest.
    """
    lines = [line for line in lines if line.text[0] != "#" or _HASH_AS_SYMBOL.match(line.text)]
    entries: list[Entry] = []
    problems: dict[Line, str] = {}
    for line in lines:
        try:
            entries += read(line)
        except InputError as error:
            if line.text[0] != "#":
                problems[line] = str(error)
    if entries and lines[0] in problems and looks_like_title(lines[0], {entry.lhs for entry in entries}):
        notes.append(title_note(lines[0]))
        del problems[lines[0]]
    if problems:
        raise BadLines(list(problems.values()))
    return entries


def number_text(weight: float | None) -> str:
    """Write a weight so that it reads back as the same float. It has no exponent, as NLTK takes none."""
    return format(Decimal(repr(weight)), "f")
