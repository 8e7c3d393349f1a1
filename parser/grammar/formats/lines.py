"""What the readers share: numbered lines, titles, and the bad lines of a file."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from chartwood.base.errors import BadLines, InputError
from chartwood.parser.grammar.rules import Entry

# Word processors turn the hyphens of an arrow into a dash.
ARROW = r"(?:-{1,4}>|→|::=|⟶|[–—]{1,2}>)"
EMPTY = ("ε", "ϵ")


class Line(NamedTuple):
    place: str
    text: str


def numbered(lines: Iterable[str], name: str) -> list[Line]:
    """The lines that are not blank, trimmed."""
    return [Line(f"{name}:{n}", text) for n, line in enumerate(lines, 1) if (text := line.strip())]


def file_of(place: str) -> str:
    return place.rpartition(":")[0]


def number_of(place: str) -> int:
    return int(place.rpartition(":")[2])


def expected(line: Line, example: str) -> InputError:
    return InputError(f"{line.place}: expected a line such as {example!r}, but found {line.text[:60]!r}")


def rule_parts(line: Line, categories: Collection[str]) -> int:
    """How many of its fields are categories or weights."""
    fields = line.text.split()
    return sum(f in categories or re.fullmatch(r"[-+\[]?\d*[.,]\d+\]?|nan", f) is not None for f in fields)


def looks_like_title(line: Line, categories: Collection[str]) -> bool:
    """A line that is no rule is a title, unless it is made of the things that rules are made of."""
    marks = re.search(rf"{ARROW}|[>|]|(?<!\S)['\"][^\s'\"]*['\"]?$", line.text)
    return 2 * rule_parts(line, categories) < len(line.text.split()) and not marks


def title_note(line: Line, others: Sequence[Line] = ()) -> str:
    more = f" (likewise at line {', '.join(str(number_of(each.place)) for each in others[:20])}" * bool(
        others
    )
    more += f" and {len(others) - 20:,} more" * (len(others) > 20) + ")" * bool(others)
    return f"{line.place}: skipped {line.text[:60]!r}, which is no rule, as a title{more}"


def read_each(lines: Sequence[Line], read: Callable[[Line], list[Entry]], notes: list[str]) -> list[Entry]:
    """Read a file of fixed columns. A line that does not fit them may be a comment or the title."""
    entries: list[Entry] = []
    bad: list[tuple[Line, InputError]] = []
    first = None
    for line in lines:
        # "#" is also a Penn tag, and a word.
        if line.text[0] == "#" and not re.match(r"#\s+(?:#|\S+\s+[\d.,e-]+$)|#\S*\t", line.text):
            continue
        first = first or line
        try:
            entries += read(line)
        except InputError as error:
            if line.text[0] != "#":
                bad.append((line, error))
    if bad and entries and bad[0][0] is first and looks_like_title(first, {entry.lhs for entry in entries}):
        notes.append(title_note(bad.pop(0)[0]))
    if bad:
        raise BadLines([str(error) for _, error in bad])
    return entries


def number_text(weight: float | None) -> str:
    """A weight that reads back as the same float. NLTK takes no exponent."""
    return format(Decimal(repr(weight)), "f")
