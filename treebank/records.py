"""Cutting a treebank's lines into records, each a tree or a few, so that a malformed one spoils no other."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

# Brackets that may be words: escaped, in quotes, or bare after their tag.
ESCAPED = re.compile(r"\\[()]")
QUOTED = re.compile(r'"[()]"(?=\s*\))')
BARE = re.compile(r"(?:(?<=\()|(?<=\( ))([^\s():]+[ \t]+(?:[:;]-?)?)([()])(?=\))")

_COMMENT = re.compile(r"\s*(?:\*x\*|;(?!\s*\)+\s*(?:\(|$)))")
_BETWEEN = re.compile(r"\s*(?:#|%|//)")  # inside a tree these are words
_OPENING = re.compile(r"\(\s*([^\s()]*)")
_ROOTS = ("", "TOP", "ROOT")
_LONG = 500  # lines


class Record(NamedTuple):
    numbers: list[int]
    lines: list[str]


def records(lines: Iterable[str]) -> Iterator[Record]:
    """A record ends where its brackets are closed, and the next line is indented no further than its first.

    If they never are, it ends where a tree begins in the first column.
    """
    numbered = ((n, line) for n, line in enumerate(lines, 1) if line.strip() and not _COMMENT.match(line))
    record, depth, indent, is_first = Record([], []), 0, 0, True
    root: str | None = None  # its root's label, while none of its inner lines begins in the first column
    for number, line in numbered:
        own = len(line) - len(line.lstrip())
        if record.lines:
            done = depth <= 0 and (
                own <= indent or _BETWEEN.match(line) or (depth == 0 and len(record.lines) > _LONG)
            )
            opening = None if done else _OPENING.match(line)
            if opening and opening[1] == root and record.lines[-1].rstrip().endswith(")"):
                done = root in _ROOTS or not is_first
            if done:
                yield record
                record, depth, is_first = Record([], []), 0, False
            elif opening:
                root = None
        if not record.lines:
            if _BETWEEN.match(line):
                continue
            opening = _OPENING.search(line)
            indent, root = own, opening[1] if opening else None
        record.numbers.append(number)
        record.lines.append(line)
        depth += _opened(line)
    yield from _unclosed(record) if depth > 0 else [record] * bool(record.lines)


def _opened(line: str) -> int:
    """The brackets that a line opens and does not close, in the reading that has fewest."""
    if '"' in line:
        line = QUOTED.sub("", line)
    readings = [line, ESCAPED.sub("", line)] if "\\" in line else [line]
    if "()" in line and not re.search(r"\((?:TOP|ROOT|S1)?\s*\(\)", line):
        readings.append(BARE.sub(lambda match: match[1] + match[2].strip("("), line))
    return min(each.count("(") - each.count(")") for each in readings)


def _unclosed(record: Record) -> Iterator[Record]:
    opening = _OPENING.search(record.lines[0])
    starts = [at for at, line in enumerate(record.lines) if (own := _OPENING.match(line)) and opening]
    alike = [
        at for at in starts if (own := _OPENING.match(record.lines[at])) and opening and own[1] == opening[1]
    ]
    # Inner lines may begin in the first column too, but then most of those do not close themselves.
    whole = (
        2 * sum(_opened(record.lines[at]) == 0 for at in starts) >= len(starts) and record.lines[0][-1] == ")"
    )
    cuts = sorted({0, *(starts if whole else alike), len(record.lines)})
    for start, end in pairwise(cuts):
        yield Record(record.numbers[start:end], record.lines[start:end])
