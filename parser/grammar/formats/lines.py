"""What the readers share: numbered lines, titles, comments, and words that no quotes mark."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.parser.grammar.rules import Entry, Symbol, Word

# Word processors turn the hyphens of an arrow into a dash.
ARROW = r"(?:-->|->|→|::=|⟶|[–—]>)"
EMPTY = ("ε", "ϵ")


class Line(NamedTuple):
    place: str
    text: str


def numbered(lines: Iterable[str], name: str) -> list[Line]:
    """The lines that are not blank, trimmed."""
    return [Line(f"{name}:{n}", text) for n, line in enumerate(lines, 1) if (text := line.strip())]


def looks_like_title(line: Line, categories: Collection[str]) -> bool:
    """A first line that is no rule is a title, unless it is made of the things that rules are made of."""
    fields = line.text.split()
    parts = sum(f in categories or re.fullmatch(r"[-+\[]?\d*[.,]\d+\]?|nan", f) is not None for f in fields)
    return 2 * parts < len(fields) and not re.search(rf"{ARROW}|[>|]|(?<!\S)['\"][^\s'\"]*['\"]?$", line.text)


def title_note(line: Line) -> str:
    return f"{line.place}: skipped {line.text[:60]!r}, which is no rule, as a title"


def read_each(lines: Sequence[Line], read: Callable[[Line], list[Entry]], notes: list[str]) -> list[Entry]:
    """Read a format that has one rule a line. A line that is no rule may be a comment or the title."""
    entries: list[Entry] = []
    title: tuple[Line, InputError] | None = None
    for line in lines:
        # "#" is also a Penn tag, and a word.
        if line.text[0] == "#" and not re.match(rf"#\s+(?:{ARROW}|#|\S+\s+[\d.,e-]+$)|#\S*\t", line.text):
            continue
        try:
            entries += read(line)
        except InputError as error:
            if line.text[0] == "#":
                continue
            if entries or title:
                raise (title[1] if title and not entries else error) from None
            title = line, error
    if title:
        if not entries or not looks_like_title(title[0], {entry.lhs for entry in entries}):
            raise title[1]
        notes.append(title_note(title[0]))
    return entries


def mark_words(entries: Sequence[Entry], lexicon: Sequence[Entry], alone: bool = False) -> list[Entry]:
    """Make a word of each symbol that is never a left side; with `alone`, only if it stands alone."""
    defined = {entry.lhs for entry in [*entries, *lexicon]}

    def marked(entry: Entry) -> tuple[Symbol, ...]:
        # Treebanks tag punctuation with itself: ", -> ," is no cycle.
        if entry.rhs == (entry.lhs,) and re.fullmatch(r"\W+|-[LR][RSC]B-", entry.lhs):
            return (Word(entry.lhs),)
        if alone and len(entry.rhs) > 1:
            return entry.rhs
        return tuple(Word(s) if isinstance(s, str) and s not in defined else s for s in entry.rhs)

    return [entry._replace(rhs=marked(entry)) for entry in entries]


def number_text(weight: float | None) -> str:
    """A weight that reads back as the same float. NLTK takes no exponent."""

    return format(Decimal(repr(weight)), "f")
