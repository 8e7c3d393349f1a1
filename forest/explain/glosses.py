"""Competing analyses in plain words: "with a sword" goes with "the pirate"."""

from collections.abc import Sequence

from chartwood.forest.nodes import WORD, Node
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import is_preterminal, positioned

Stretch = tuple[int, int]


def excerpt(words: Sequence[str], most: int = 7) -> str:
    """The words, with the middle of a long stretch left out."""
    keep = (most - 1) // 2
    return " ".join(words if len(words) <= most else [*words[:keep], "…", *words[-keep:]])


def span_text(span: Span, words: Sequence[str]) -> str:
    return f"[{span.label} {excerpt(words[span.start : span.end])}".rstrip() + "]"


def bracket(node: Node, words: Sequence[str]) -> str:
    return node.label if node.kind == WORD else span_text(node.span, words)


def glosses(trees: Sequence[Tree], typical: Sequence[bool]) -> list[str]:
    """What sets each tree apart from the first, and the first from the second; "" if nothing simple.

    A tree that is only `typical` of its analysis gets an "e.g." for what it says of deeper levels.
    """
    rivals = [*trees[1:2], *[trees[0]] * (len(trees) - 1)] or trees
    notes = []
    for tree, rival, one_of_many in zip(trees, rivals, typical, strict=True):
        classes, attachment = _classes(tree, rival), _attachment(tree, rival)
        # Word classes say the most, unless only the attachment is sure to hold for all the trees.
        surer = attachment[0] and one_of_many and classes[1] and not attachment[1]
        text, deep = classes if classes[0] and not surer else attachment
        notes.append("e.g. " * bool(text and deep and one_of_many) + text)
    return notes


def _classes(tree: Tree, rival: Tree) -> tuple[str, bool]:
    """The words whose classes differ, and whether any lies below the tree's own daughters."""
    ours, theirs = ({i: t for t, i, _ in positioned(each) if is_preterminal(t)} for each in (tree, rival))
    differing = [tag for i, tag in ours.items() if i in theirs and theirs[i].label != tag.label][:3]
    deep = any(all(tag is not child for child in tree.children) for tag in differing)
    return ", ".join(f'"{tag.children[0]}" is {tag.label}' for tag in differing), deep


def _hosts(tree: Tree) -> dict[Stretch, tuple[Stretch, int]]:
    """For each phrase, the smallest phrase around it and the number of parts that one has."""
    hosts: dict[Stretch, tuple[Stretch, int]] = {}
    orphans: list[Stretch] = []
    for subtree, start, end in positioned(tree):
        while orphans and orphans[-1][0] >= start and end > start:
            phrase = orphans.pop()
            if phrase != (start, end):
                hosts[phrase] = (start, end), len(subtree.children)
        if end > start:
            orphans.append((start, end))
    return hosts


def _attachment(tree: Tree, rival: Tree) -> tuple[str, bool]:
    """What moves is a daughter of one of the trees that the other has further down, at the same edge."""
    words, ours, theirs = tree.leaves(), _hosts(tree), _hosts(rival)
    whole = 0, len(words)
    movers = [
        (ours[phrase][1] + theirs[phrase][1], -edge, phrase[0] - phrase[1], phrase)
        for phrase in ours
        if phrase in theirs and (ours[phrase][0] == whole) != (theirs[phrase][0] == whole)
        for edge in (0, 1)
        if phrase[edge] == whole[edge]
    ]
    if not movers:
        return "", False
    start, end = min(movers)[-1]
    (low, high), _ = ours[start, end]
    rest = excerpt(words[low:start] + words[end:high])
    return f'"{excerpt(words[start:end])}" goes with "{rest}"', (low, high) != whole or len(
        tree.children
    ) == 1
