"""Cutting the lines of a file of bracketed trees into records, so that a malformed tree spoils no other.

A *record* is the lines of one tree, or of a few that share a line. It normally ends where its brackets are
closed. If a closing bracket is missing, the layout must show where the next tree begins. That is always
on a *flush* line: one that is indented no further than the record's first.

Some files write a tree's inner lines flush too, so such a line alone proves nothing. It ends the record at
once if a comment comes before it, or if it repeats the root's label. Otherwise the record goes on, and
`_pieces` decides when all of it has been seen.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from chartwood.forest.tree.traversal import WRAPPERS

# Brackets that may be words: escaped, in quotes, or bare after their tag.
ESCAPED = re.compile(r"\\[()]")
QUOTED = re.compile(r'"[()]"(?=\s*\))')
BARE = re.compile(
    r"""
    (?: (?<=\() | (?<=\(\ ) )     # after an opening bracket:
    (?P<before>
        [^\s():]++ [ \t]++        # a tag,
        (?: [:;] -? )?            # perhaps the eyes and nose of a smiley,
    )
    (?P<bracket> [()] )           # the bracket that is a word,
    (?= \) )                      # and the one that closes the tag
    """,
    re.VERBOSE,
)

ID_WORD = r"[^\s()\d]*+\d[^\s()]*+"  # the id of a tree: one word that has a digit

_COMMENT = re.compile(
    r"""
    \s* (?:
        \*x\*                             # the copyright header of the Penn Treebank
      | ; (?! \s* \)+ \s* (?: \( | $ ) )  # a Lisp comment, but not the word ; before its closing bracket
    )
    """,
    re.VERBOSE,
)
_OUTER_COMMENT = re.compile(r"\s*(?:#|%|//)")  # on a flush line, or between trees
_LAST_WORD = re.compile(r"\s*+[^\s()]++\s*+\)")  # such as the % of a (SYM %) that is broken over two lines
_ID_LINE = re.compile(rf"\s*+{ID_WORD}\s*+")
_OPENING = re.compile(r"\(\s*(?P<label>[^\s()]*)")
_EMPTY_TREE = re.compile(r"\((?:TOP|ROOT|S1)?\s*\(\)")  # how (()) or (TOP ()) begins
_ROOTS = ("", *WRAPPERS)  # these labels stand nowhere but at the root
_LONG = 500  # lines; no tree has more, so a closed record ends then, however the next line is indented
_SEVERAL = 3  # if so many trees have the same layout, that is no accident


class Record(NamedTuple):
    numbers: list[int]  # of the lines in the file
    lines: list[str]


def records(lines: Iterable[tuple[int, str]]) -> Iterator[Record]:
    """The records in some numbered lines, without blank lines and comments."""
    habits = _Habits()
    draft: _Draft | None = None
    after_comment = False
    for number, line in lines:
        text = line.lstrip()
        if not text or _COMMENT.match(text):
            continue
        indent = len(line) - len(text)
        if _OUTER_COMMENT.match(text) and not (draft and draft.takes_as_words(text, indent)):
            after_comment = True
            continue
        if draft and draft.ends_before(line, indent, after_comment, habits):
            if after_comment or number > draft.record.numbers[-1] + 1:
                habits.sets_trees_apart = True
            yield from _finished(draft, habits)
            draft = None
        if draft is None:
            draft = _Draft(line, indent)
        draft.record.numbers.append(number)
        draft.record.lines.append(line)
        draft.depth += _left_open(line)
        after_comment = False
    if draft:
        yield from _finished(draft, habits)


@dataclass
class _Habits:
    """What the records so far have shown of a file's layout."""

    records: int = 0
    roots: set[str | None] = field(default_factory=set)  # the labels of its trees' roots
    indent: int = 0  # of its latest sound tree
    has_flush_inner_lines: bool = False
    has_id_lines: bool = False
    sets_trees_apart: bool = False  # by blank lines or comments


class _Draft:
    """A record that is being read."""

    def __init__(self, first_line: str, indent: int) -> None:
        self.record = Record([], [])
        self.depth = 0  # the brackets that are open
        self.indent = indent
        self.root = _first_label(first_line)
        self.has_id = not first_line.startswith("(", indent)
        self.flush_openings: list[int] = []  # its later lines that could begin a tree

    def takes_as_words(self, text: str, indent: int) -> bool:
        """Whether a line that begins with # or the like is part of the tree, and no comment."""
        if self.depth <= 0:
            return False
        is_awaited_word = len(text.split()) == 1 and not self._ends_with_bracket()
        return indent > self.indent or is_awaited_word or _LAST_WORD.match(text) is not None

    def ends_before(self, line: str, indent: int, after_comment: bool, habits: _Habits) -> bool:
        """Whether this line begins the next record. If it only might, that is noted in `flush_openings`."""
        if self.depth <= 0:
            # A line that is indented further belongs to a tree that a spare bracket has closed too early.
            is_inner = indent > self.indent and indent != habits.indent and not after_comment
            return not is_inner or (self.depth == 0 and len(self.record.lines) > _LONG)
        if indent > self.indent:
            return False
        if (habits.has_id_lines or self.has_id) and _ID_LINE.fullmatch(line):
            return self._ends_with_bracket()
        could_begin_tree = "(" in line if self.has_id else line.startswith("(", indent)
        if not could_begin_tree:
            return False
        if after_comment or self._repeats_root(line, indent, habits):
            return True
        self.flush_openings.append(len(self.record.lines))
        return False

    def _repeats_root(self, line: str, indent: int, habits: _Habits) -> bool:
        if self.flush_openings or _first_label(line) != self.root or not self._ends_with_bracket():
            return False
        if self.root in _ROOTS:
            return True
        # A label such as S also stands inside trees, so an earlier tree must have shown the layout.
        return habits.records > 0 and indent == 0 and not habits.has_flush_inner_lines

    def _ends_with_bracket(self) -> bool:
        return self.record.lines[-1].rstrip().endswith(")")


def _finished(draft: _Draft, habits: _Habits) -> Iterable[Record]:
    """The record, or the several that it turns out to be."""
    pieces = list(_pieces(draft, habits)) if draft.flush_openings else [draft.record]
    habits.records += 1
    if draft.root is None:
        habits.has_id_lines = True
    elif draft.depth == 0 and len(pieces) == 1:
        habits.roots.add(draft.root)
        habits.indent = draft.indent
        if draft.flush_openings:
            habits.has_flush_inner_lines = True
    return pieces


class _Block(NamedTuple):
    """A flush line that opens a bracket, with the lines up to the next such."""

    start: int  # in the record
    label: str | None
    left_open: int
    lines: int
    has_closing_bracket: bool
    follows_gap: bool  # a blank line or a comment


def _pieces(draft: _Draft, habits: _Habits) -> Iterator[Record]:
    """Cut a record at those of its flush lines that begin a tree, if any do."""
    numbers, lines = draft.record
    blocks = []
    for start, end in pairwise([0, *draft.flush_openings, len(lines)]):
        own = lines[start:end]
        follows_gap = start > 0 and numbers[start] > numbers[start - 1] + 1
        has_closing = any(")" in line for line in own)
        blocks.append(
            _Block(start, _first_label(own[0]), sum(map(_left_open, own)), len(own), has_closing, follows_gap)
        )
    if draft.depth > 0:
        starts = []
        for paragraph in _paragraphs(blocks):
            is_set_apart = habits.sets_trees_apart or len(paragraph) < len(blocks)
            starts += _tree_starts(paragraph, habits, is_set_apart)
    elif _has_swallowed_trees(blocks, habits):
        starts = blocks
    else:
        starts = blocks[:1]
    cuts = [block.start for block in starts]
    for start, end in pairwise([*cuts, len(lines)]):
        yield Record(numbers[start:end], lines[start:end])


def _paragraphs(blocks: list[_Block]) -> list[list[_Block]]:
    """Part the blocks at blank lines, unless a blank line follows every line of the file."""
    is_double_spaced = blocks[0].lines == 1 and all(block.follows_gap for block in blocks[1:])
    if is_double_spaced:
        return [blocks]
    paragraphs: list[list[_Block]] = []
    for block in blocks:
        if block.follows_gap or not paragraphs:
            paragraphs.append([])
        paragraphs[-1].append(block)
    return paragraphs


def _tree_starts(blocks: list[_Block], habits: _Habits, is_set_apart: bool) -> list[_Block]:
    """The blocks of a paragraph that begin a tree. The first always does.

    `is_set_apart` says whether the file has blank lines or comments between its trees.
    """
    first = blocks[0]
    is_closed = sum(block.left_open for block in blocks) <= 0
    if is_closed or (is_set_apart and habits.has_flush_inner_lines and first.label not in _ROOTS):
        return [first]
    like_roots = _like_roots(blocks, habits)
    # If a tree's inner lines are flush too, then most blocks do not close themselves.
    are_most_closed = 2 * sum(block.left_open == 0 for block in blocks) >= len(blocks)
    is_one_tree = is_set_apart and not like_roots and first.lines == 1
    if first.has_closing_bracket and are_most_closed and not is_one_tree:
        return blocks
    return [first, *like_roots]


def _like_roots(blocks: Sequence[_Block], habits: _Habits) -> list[_Block]:
    """The later blocks that have the label of the first, or of another root in the file."""
    first, *later = blocks
    return [block for block in later if block.label == first.label or block.label in habits.roots]


def _has_swallowed_trees(blocks: Sequence[_Block], habits: _Habits) -> bool:
    """Whether a tree lacks a bracket, and was closed only by a spare one some trees later.

    The trees in between close themselves. So may a sound tree's flush daughters, so more proof is needed.
    """
    first = blocks[0]
    closed = [block for block in blocks if block.left_open == 0]
    if habits.has_flush_inner_lines or not first.has_closing_bracket or 2 * len(closed) <= len(blocks):
        return False
    closed_roots = sum(block.left_open == 0 for block in _like_roots(blocks, habits))
    # Where most blocks have indented lines, the file indents its inner lines.
    if first.lines > 1 and 2 * sum(block.lines > 1 for block in closed) > len(closed):
        return closed_roots > 0 or all(block.follows_gap for block in blocks[1:])
    if closed_roots and habits.records >= _SEVERAL:  # so many trees had no flush inner line
        return len(closed) >= _SEVERAL
    return closed_roots >= _SEVERAL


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
