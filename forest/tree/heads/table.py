"""Head tables (Magerman 1995; Collins 1999), and how they are read. docs/formats.md has the notation."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from chartwood import grammars
from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines

_DIRECTIONS = ("left", "right", "left-any", "right-any")
ANY_CATEGORY = "*"


class Search(NamedTuple):
    """One line of a table. Its `candidates` are tried in order, and any label of a set will do."""

    from_right: bool
    candidates: list[set[str]]


class HeadTable(NamedTuple):
    """For each category, the searches for its head daughter, in the order in which they are tried."""

    searches: dict[str, list[Search]]
    conjunctions: set[str]


def read_head_table(path: PathLike, encoding: str | None = None) -> HeadTable:
    table = HeadTable({}, set())
    for number, line in enumerate(read_lines(path, encoding), 1):
        fields = line.split()
        if not fields or fields[0].startswith("#"):
            continue
        if fields[0] == "%conjunctions":
            table.conjunctions.update(fields[1:])
            continue
        if len(fields) < 2 or fields[1] not in _DIRECTIONS:
            raise InputError(
                f"{name_of(path)}:{number}: a head rule is a category, one of {', '.join(_DIRECTIONS)}, "
                "and the categories to look for, as in: VP left VBD VP"
            )
        category, direction, *labels = fields
        candidates = [set(labels)] if direction.endswith("any") else [{label} for label in labels]
        table.searches.setdefault(category, []).append(Search(direction.startswith("right"), candidates))
    if not table.searches:
        raise InputError(f"{name_of(path)}: the file holds no head rules")
    return table


@cache
def bundled_table(name: str) -> HeadTable:
    return read_head_table(Path(grammars.__file__).with_name(name))


def bare(label: str) -> str:
    """The label without function tags and annotations: NP-SBJ and NP^<S> are both NP."""
    return re.split(r"(?<=\w)[-=^|]", label, maxsplit=1)[0]
