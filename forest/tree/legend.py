"""What the labels of the Penn Treebank and of textbook grammars stand for."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import zip_longest
from pathlib import Path

from chartwood import grammars
from chartwood.base.cells import cell_width, padded, wrap
from chartwood.base.files import read_lines

# Other schemes use some of the same labels for other things, so this share of all labels must be known.
_MOSTLY = 0.8
_IN_EVERY_SCHEME = {"S", "NP", "VP", "PP", "X", "TOP", "ROOT"}
_PLACEHOLDERS = {"S", "A", "X"}  # as in the grammar S -> A X, where A is no adjective


@cache
def _meanings(file_name: str) -> dict[str, str]:
    meanings = {}
    for line in read_lines(Path(grammars.__file__).with_name(file_name)):
        label, _, meaning = line.partition("\t")
        if meaning:
            meanings[label] = meaning
    return meanings


def meanings_of(labels: Iterable[str], trained: bool) -> dict[str, str]:
    """Return what each label stands for, phrases first. It is empty if the labels are of an unknown scheme.

    `trained` says that they come from a treebank, and then only the Penn Treebank's scheme is known.
    """
    distinct = set(labels)
    scheme = _meanings("penn.labels")
    if not trained:
        textbook = _meanings("textbook.labels")
        is_penn = len(distinct & scheme.keys()) > len(distinct & textbook.keys())
        # Both schemes are used. Where they differ, the one that knows more of these labels wins.
        scheme = textbook | scheme if is_penn else scheme | textbook
        scheme = scheme | _slash_categories(distinct, scheme)
    known = distinct & scheme.keys()
    uninformative = _IN_EVERY_SCHEME if trained else _PLACEHOLDERS  # these alone do not show the scheme
    if len(known) < _MOSTLY * len(distinct) or known <= uninformative:
        return {}
    return {label: meaning for label, meaning in scheme.items() if label in known}


def _slash_categories(labels: Iterable[str], scheme: Mapping[str, str]) -> dict[str, str]:
    meanings = {}
    for label in sorted(labels):
        match = re.fullmatch(r"(\w+)/(\S+)", label)
        if match and match[1] in scheme:
            meanings[label] = f"{scheme[match[1]]} with a gap"
    return meanings


def legend_text(labels: Iterable[str], meanings: Mapping[str, str], width: int) -> str:
    """Return the meanings of `labels`, in as many columns as fit; nothing if none is known."""
    shown = set(labels) & meanings.keys()
    if not shown:
        return ""
    size = max(map(cell_width, shown))
    entries = [f"{padded(label, size)}  {meaning}" for label, meaning in meanings.items() if label in shown]
    for columns in (3, 2):
        lines = _in_columns(entries, columns)
        if max(map(cell_width, lines)) <= width:
            return "\n".join(["Labels:", *lines])
    lines = []
    for label, meaning in meanings.items():
        if label in shown:
            margin = f"  {padded(label, size)}  "
            lines += wrap(meaning, width, first=margin, later=" " * cell_width(margin))
    return "\n".join(["Labels:", *lines])


def _in_columns(entries: list[str], columns: int) -> list[str]:
    rows = math.ceil(len(entries) / columns)
    aligned = []
    for first in range(0, len(entries), rows):
        column = entries[first : first + rows]
        size = max(map(cell_width, column))
        aligned.append([padded(entry, size) for entry in column])
    return [("  " + "    ".join(row)).rstrip() for row in zip_longest(*aligned, fillvalue="")]
