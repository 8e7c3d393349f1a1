"""What Penn Treebank labels stand for, for people who have not met them."""

import textwrap
from collections.abc import Iterable
from functools import cache
from itertools import zip_longest
from pathlib import Path

from chartwood import grammars
from chartwood.base.files import read_lines

_MOSTLY = 0.8


@cache
def _meanings() -> dict[str, str]:
    lines = read_lines(Path(grammars.__file__).with_name("penn.labels"))
    return {label: meaning for label, _, meaning in (line.partition("\t") for line in lines) if meaning}


def is_penn(labels: Iterable[str]) -> bool:
    """Other schemes have S and NP too, and may mean other things by the rest."""
    distinct = set(labels)
    known = distinct & _meanings().keys()
    return len(known) >= _MOSTLY * len(distinct) and not known <= {"S", "NP", "VP", "PP", "X", "TOP", "ROOT"}


def legend(labels: Iterable[str]) -> dict[str, str]:
    """The meaning of each of these labels that has one: phrases first, and then tags."""
    wanted = set(labels)
    return {label: meaning for label, meaning in _meanings().items() if label in wanted}


def legend_text(labels: Iterable[str], width: int) -> str:
    """In as many columns as fit."""
    found = legend(labels)
    if not found:
        return ""
    size = max(map(len, found))
    entries = [f"{label:<{size}}  {meaning}" for label, meaning in found.items()]
    for columns in (3, 2):
        rows = -(-len(entries) // columns)
        stacks = [entries[at : at + rows] for at in range(0, len(entries), rows)]
        padded = [[entry.ljust(max(map(len, stack))) for entry in stack] for stack in stacks]
        lines = [("  " + "    ".join(row)).rstrip() for row in zip_longest(*padded, fillvalue="")]
        if max(map(len, lines)) <= width:
            return "\n".join(["Labels:", *lines])
    wrapped = (
        textwrap.fill(entry, width, initial_indent="  ", subsequent_indent=" " * (size + 4))
        for entry in entries
    )
    return "\n".join(["Labels:", *wrapped])
