"""The notations that a tree can be written in, by name."""

import json
from collections.abc import Callable

from chartwood.base.errors import check_choice
from chartwood.forest.tree.conllu import HeadRules, conllu
from chartwood.forest.tree.feature_display import meaning_lines, with_features
from chartwood.forest.tree.latex import forest_tree, qtree
from chartwood.forest.tree.terminal import draw
from chartwood.forest.tree.traversal import (
    NO_TREE,
    Branch,
    brackets,
    escape_brackets,
    escape_label,
    fold,
    walk,
)

_MARGIN = 70  # NLTK's: a subtree is broken over lines if it would reach this column


def indented(tree: Branch) -> str:
    """Write a tree as NLTK does: on one line where that fits, else each daughter on a line of its own."""
    lengths: dict[int, int] = {}  # of each subtree on one line, by its id

    def measure(subtree: Branch, children: list[int]) -> int:
        spaces = max(len(children), 1)  # NLTK counts one after the label even if no child follows
        lengths[id(subtree)] = len(f"({escape_brackets(subtree.label)})") + spaces + sum(children)
        return lengths[id(subtree)]

    fold(tree, measure, lambda word: len(escape_brackets(word)))
    lines: list[str] = []
    stack: list[tuple[Branch | str | None, int]] = [(tree, 0)]  # with its indent; None closes a bracket
    while stack:
        part, indent = stack.pop()
        if part is None:
            lines[-1] += ")"
        elif isinstance(part, str):
            lines.append(" " * indent + escape_brackets(part))
        elif lengths[id(part)] + indent < _MARGIN:
            lines.append(" " * indent + brackets(part))
        else:
            lines.append(" " * indent + "(" + escape_label(part.label))
            stack.append((None, indent))
            stack.extend((child, indent + 2) for child in reversed(part.children))
    return "\n".join(lines)


def json_lists(tree: Branch) -> str:
    """Write a tree as JSON, such as ["S", ["N", "dogs"], ["V", "sleep"]].

    The `json` module gets only the strings, since it would recurse on nested lists.
    """
    pieces = []
    for part in walk(tree):
        if part is None:
            pieces.append("]")
        elif isinstance(part, str):
            pieces.append(", " + json.dumps(part, ensure_ascii=False))
        else:
            pieces.append(", [" + json.dumps(part.label.replace(" ", "_"), ensure_ascii=False))
    return "".join(pieces).removeprefix(", ")


def no_tree(format: str) -> str:
    """What stands for a sentence without a parse, in a file of brackets or of JSON lists."""
    return "null" if format == "lists" else NO_TREE


NOTATIONS: dict[str, Callable[[Branch], str]] = {
    "brackets": brackets,
    "indented": indented,
    "lists": json_lists,
    "text": lambda tree: "\n".join([draw(with_features(tree)), *meaning_lines(tree)]),
    "latex": forest_tree,
    "qtree": qtree,
    "conllu": lambda tree: conllu(tree, HeadRules.default()),
}


def format_tree(tree: Branch, format: str) -> str:
    check_choice("tree format", format, NOTATIONS)
    return NOTATIONS[format](tree)
