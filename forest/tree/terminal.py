"""Trees drawn with characters."""

import re
from itertools import pairwise
from typing import NamedTuple

from rich.cells import cell_len

from chartwood.forest.tree.traversal import Branch, brackets, fold, is_preterminal, leaves

_DEEPEST = 60  # beyond this no drawing helps, and its size would be quadratic
_GAP = 2
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class _Block(NamedTuple):
    """Lines of one width, and the column at which a line from above comes in."""

    lines: list[str]
    width: int
    anchor: int


def harmless(text: str, keep: str = "") -> str:
    """Spell out control characters, which a terminal would obey, and all else that XML cannot hold."""
    return _UNSAFE.sub(lambda match: match[0] if match[0] in keep else ascii(match[0])[1:-1], text)


def draw(tree: Branch, width: int = 80) -> str:
    """Top-down with the words on one line if that fits, else as an outline, else in brackets."""
    if fold(tree, lambda _, depths: 1 + max(depths, default=0), lambda _: 0) > _DEEPEST:
        return harmless(brackets(tree))
    if sum(cell_len(word) + _GAP for word in leaves(tree)) - _GAP <= width:
        block = fold(tree, _branch, _text)
        if block.width <= width:
            return "\n".join(line.rstrip() for line in block.lines)
    return harmless("\n".join(fold(tree, _outline, lambda word: [word])))


def _text(text: str) -> _Block:
    text = harmless(text)
    width = max(cell_len(text), 1)
    return _Block([text + " " * (width - cell_len(text))], width, (width - 1) // 2)


def _pad(block: _Block, left: int, width: int) -> list[str]:
    return [" " * left + line + " " * (width - left - block.width) for line in block.lines]


def _beside(blocks: list[_Block]) -> _Block:
    """Blocks side by side on one base line, under a bar that joins them."""
    height = max(len(block.lines) for block in blocks)
    columns = [[("│".rjust(b.anchor + 1)).ljust(b.width)] * (height - len(b.lines)) + b.lines for b in blocks]
    anchors, width = [], -_GAP
    for block in blocks:
        anchors.append(width + _GAP + block.anchor)
        width += _GAP + block.width
    middle = (anchors[0] + anchors[-1]) // 2
    middle = next((anchor for anchor in anchors if abs(anchor - middle) < 2 and len(anchors) > 2), middle)
    bar = "│" if len(blocks) == 1 else "┌" + "┬".join("─" * (b - a - 1) for a, b in pairwise(anchors)) + "┐"
    bar = (" " * anchors[0] + bar).ljust(width)
    bar = bar[:middle] + {"─": "┴", "┬": "┼", "┌": "├", "┐": "┤", "│": "│"}[bar[middle]] + bar[middle + 1 :]
    return _Block([bar, *((" " * _GAP).join(row) for row in zip(*columns, strict=True))], width, middle)


def _branch(tree: Branch, blocks: list[_Block]) -> _Block:
    label, below = _text(tree.label), _beside(blocks or [_text("ε")])
    anchor = max(label.anchor, below.anchor)
    width = anchor + max(label.width - label.anchor, below.width - below.anchor)
    return _Block(
        _pad(label, anchor - label.anchor, width) + _pad(below, anchor - below.anchor, width), width, anchor
    )


def _outline(tree: Branch, children: list[list[str]]) -> list[str]:
    if is_preterminal(tree) or not children:
        return [f"{tree.label} {tree.children[0] if children else 'ε'}"]
    lines = [tree.label]
    for place, (first, *rest) in enumerate(children, 1):
        last = place == len(children)
        lines += [("└─ " if last else "├─ ") + first, *(("   " if last else "│  ") + line for line in rest)]
    return lines
