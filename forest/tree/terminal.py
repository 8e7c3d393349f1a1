"""Trees drawn with characters: top-down if they fit the screen, and otherwise as an outline.

        S          S
     ┌──┴───┐      ├─ N dogs
     N      V      └─ V sleep
     │      │
    dogs  sleep

The top-down drawing is put together from *blocks*, one rectangle of text for each subtree. Widths are counted
in the terminal's cells and not in characters: a Chinese letter takes two, and a combining accent none.

Some terminals turn a row of Arabic or Hebrew words round and others do not, so no row of such words would
stand under its branches in all of them. Such a tree is always an outline, which has one word to a line.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from chartwood.base.cells import cell_width
from chartwood.forest.tree.direction import has_right_to_left, kept_in_place
from chartwood.forest.tree.traversal import Branch, brackets, fold, height, is_preterminal, leaves

_DEEPEST = 61  # levels, the words included; beyond this no drawing helps, and its size would be quadratic
_GAP = 2  # cells between two blocks
_EMPTY = "ε"  # stands under a constituent that has no daughters
# What each piece of a bar becomes where the line from the mother meets it.
_JOINED_FROM_ABOVE = {"─": "┴", "┬": "┼", "┌": "├", "┐": "┤", "│": "│"}
_UNSAFE = re.compile(
    r"""
      [\x00-\x09\x0b-\x1f\x7f-\x9f]   # control characters, except the line feed
    | [\ud800-\udfff]                 # halves of surrogate pairs
    | [\ufffe\uffff]                  # the two non-characters that XML forbids
    """,
    re.VERBOSE,
)


class _Block(NamedTuple):
    """Lines that are all `width` cells wide. The line from the mother comes in at the column `anchor`."""

    lines: list[str]
    width: int
    anchor: int


def harmless(text: str, keep: str = "") -> str:
    """Spell out, as Python does, the characters that a terminal would obey or that XML cannot hold.

    Those in `keep` are left as they are.
    """

    def spelt_out(match: re.Match[str]) -> str:
        character = match.group()
        return character if character in keep else ascii(character).strip("'")

    return _UNSAFE.sub(spelt_out, text)


def draw(tree: Branch, width: int = 80) -> str:
    """Draw a tree top-down if it fits in `width` cells, else as an outline, or if very deep in brackets."""
    if height(tree) > _DEEPEST:
        return harmless(brackets(tree))
    width_of_words = sum(cell_width(word) + _GAP for word in leaves(tree)) - _GAP
    if width_of_words <= width and not has_right_to_left(brackets(tree)):
        block = fold(tree, _subtree_block, _text_block)
        if block.width <= width:
            return "\n".join(line.rstrip() for line in block.lines)
    return harmless("\n".join(fold(tree, _outline, lambda word: [word])))


def _text_block(text: str) -> _Block:
    text = harmless(text)
    if cell_width(text) == 0:  # a line needs a column to come in at
        text += " "
    width = cell_width(text)
    return _Block([text], width, anchor=(width - 1) // 2)


def _subtree_block(tree: Branch, daughters: list[_Block]) -> _Block:
    """Put the tree's label over its daughters, with the label's middle over the middle of their bar."""
    label = _text_block(tree.label)
    below = _side_by_side(daughters or [_text_block(_EMPTY)])
    anchor = max(label.anchor, below.anchor)
    width = anchor + max(label.width - label.anchor, below.width - below.anchor)
    return _Block(_padded(label, anchor, width) + _padded(below, anchor, width), width, anchor)


def _padded(block: _Block, anchor: int, width: int) -> list[str]:
    """Return the block's lines, shifted so that its anchor is at `anchor`, and filled up to `width`."""
    left = anchor - block.anchor
    right = width - left - block.width
    return [" " * left + line + " " * right for line in block.lines]


def _side_by_side(blocks: list[_Block]) -> _Block:
    """Set blocks next to each other, with their words on one line, under a bar that joins them."""
    tallest = max(len(block.lines) for block in blocks)
    columns = []
    anchors = []
    left = 0
    for block in blocks:
        stem = (" " * block.anchor + "│").ljust(block.width)  # it leads down from the bar to a low block
        columns.append([stem] * (tallest - len(block.lines)) + block.lines)
        anchors.append(left + block.anchor)
        left += block.width + _GAP
    width = left - _GAP
    middle = _middle(anchors)
    rows = [(" " * _GAP).join(row) for row in zip(*columns, strict=True)]
    return _Block([_bar(anchors, middle).ljust(width), *rows], width, middle)


def _middle(anchors: list[int]) -> int:
    """Choose the column at which the mother's line meets the bar over daughters at `anchors`."""
    middle = (anchors[0] + anchors[-1]) // 2
    if len(anchors) > 2:
        for anchor in anchors:
            if abs(anchor - middle) <= 1:  # ┼ looks better than ┬┴
                return anchor
    return middle


def _bar(anchors: list[int], middle: int) -> str:
    if len(anchors) == 1:
        bar = "│"
    else:
        stretches = ["─" * (right - left - 1) for left, right in pairwise(anchors)]
        bar = "┌" + "┬".join(stretches) + "┐"
    bar = " " * anchors[0] + bar
    return bar[:middle] + _JOINED_FROM_ABOVE[bar[middle]] + bar[middle + 1 :]


def _outline(tree: Branch, daughters: list[list[str]]) -> list[str]:
    """Return the lines of the tree's outline, given the lines of each daughter's."""
    label = kept_in_place(tree.label)
    if not daughters:
        return [f"{label} {_EMPTY}"]
    if is_preterminal(tree):
        return [f"{label} {tree.children[0]}"]
    lines = [label]
    for number, (first_line, *other_lines) in enumerate(daughters, 1):
        is_last = number == len(daughters)
        branch, indent = ("└─ ", "   ") if is_last else ("├─ ", "│  ")
        lines.append(branch + first_line)
        lines += [indent + line for line in other_lines]
    return lines
