"""Cutting the lines of a file of bracketed trees into records, so that a malformed tree spoils no other.

A *record* is the lines of one tree, or of a few that share a line. It normally ends where its brackets are
closed. If a closing bracket is missing, the layout must show where the next tree begins.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

# Brackets that may be words: escaped, in quotes, or bare after their tag.
ESCAPED = re.compile(r"\\[()]")
QUOTED = re.compile(r'"[()]"(?=\s*\))')
BARE = re.compile(
    r"""
    (?: (?<=\() | (?<=\(\ ) )     # after an opening bracket:
    (?P<before>
        [^\s():]+ [ \t]+          # a tag,
        (?: [:;] -? )?            # perhaps the eyes and nose of a smiley,
    )
    (?P<bracket> [()] )           # the bracket that is a word,
    (?= \) )                      # and the one that closes the tag
    """,
    re.VERBOSE,
)

_COMMENT = re.compile(
    r"""
    \s* (?:
        \*x\*                             # the copyright header of the Penn Treebank
      | ; (?! \s* \)+ \s* (?: \( | $ ) )  # a Lisp comment, but not the word ; before its closing bracket
    )
    """,
    re.VERBOSE,
)
_OUTER_COMMENT = re.compile(r"\s*(?:#|%|//)")  # only between trees: inside one, these are words
_OPENING = re.compile(r"\(\s*(?P<label>[^\s()]*)")
_EMPTY_TREE = re.compile(r"\((?:TOP|ROOT|S1)?\s*\(\)")
_ROOTS = ("", "TOP", "ROOT")  # these labels stand nowhere but at the root
_LONG = 500  # lines; no tree has more, so a closed record ends then, however the next line is indented


class Record(NamedTuple):
    numbers: list[int]  # of the lines in the file
    lines: list[str]


def records(lines: Iterable[str]) -> Iterator[Record]:
    """A record ends where its brackets are closed, and the next line is indented no further than its first.

    If they never are, it ends where a tree begins in the first column.
    """
    record = Record([], [])
    depth = 0
    first_indent = 0
    is_first = True
    root: str | None = None  # the root's label, while none of the inner lines begins in the first column
    for number, line in enumerate(lines, 1):
        if not line.strip() or _COMMENT.match(line):
            continue
        indent = len(line) - len(line.lstrip())
        if record.lines:
            may_end = indent <= first_indent or _OUTER_COMMENT.match(line)
            ended = depth <= 0 and (may_end or (depth == 0 and len(record.lines) > _LONG))
            if not ended and (opening := _OPENING.match(line)):
                repeats_root = opening["label"] == root and record.lines[-1].rstrip().endswith(")")
                ended = repeats_root and (root in _ROOTS or not is_first)
                root = None
            if ended:
                yield record
                record = Record([], [])
                depth = 0
                is_first = False
        if not record.lines:
            if _OUTER_COMMENT.match(line):
                continue
            first_indent = indent
            root = _first_label(line)
        record.numbers.append(number)
        record.lines.append(line)
        depth += _left_open(line)
    if depth > 0:
        yield from _cut_unclosed(record)
    elif record.lines:
        yield record


def _first_label(line: str) -> str | None:
    opening = _OPENING.search(line)
    return opening["label"] if opening else None


def _left_open(line: str) -> int:
    """The brackets that a line opens and does not close, in the reading that has fewest."""
    if '"' in line:
        line = QUOTED.sub("", line)
    fewest = _balance(line)
    if "\\" in line:
        fewest = min(fewest, _balance(ESCAPED.sub("", line)))
    if "()" in line and not _EMPTY_TREE.search(line):
        bare_openers = sum(bare["bracket"] == "(" for bare in BARE.finditer(line))
        fewest = min(fewest, _balance(line) - bare_openers)
    return fewest


def _balance(line: str) -> int:
    return line.count("(") - line.count(")")


def _cut_unclosed(record: Record) -> Iterator[Record]:
    """Cut a record that is never closed at those lines in the first column that begin a tree."""
    lines = record.lines
    starts = [at for at, line in enumerate(lines) if line.startswith("(")]
    # Inner lines may begin in the first column too, but then most of those do not close themselves.
    closed = sum(_left_open(lines[at]) == 0 for at in starts)
    is_tree_a_line = 2 * closed >= len(starts) and lines[0].endswith(")")
    if not is_tree_a_line:
        starts = [at for at in starts if _first_label(lines[at]) == _first_label(lines[0])]
    for start, end in pairwise(sorted({0, *starts, len(lines)})):
        yield Record(record.numbers[start:end], lines[start:end])
