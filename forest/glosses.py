"""Competing analyses in plain words: "with a sword" goes with "the pirate"."""

from collections.abc import Sequence

from chartwood.forest.nodes import WORD, Node
from chartwood.forest.tree import Tree, is_preterminal, positioned

Stretch = tuple[int, int]


def excerpt(words: Sequence[str], most: int = 7) -> str:
    """The words, with the middle of a long stretch left out."""
    keep = (most - 1) // 2
    return " ".join(words if len(words) <= most else [*words[:keep], "…", *words[-keep:]])


def bracket(node: Node, words: Sequence[str]) -> str:
    if node.kind == WORD:
        return node.label
    return f"[{node.label} {excerpt(words[node.start : node.end])}".rstrip() + "]"


def glosses(trees: Sequence[Tree]) -> list[str]:
    """What sets each tree apart from the first, and the first from the second; "" if nothing simple."""
    rivals = [*trees[1:2], *[trees[0]] * (len(trees) - 1)] or trees
    return [
        _classes(tree, rival) or _attachment(tree, rival) for tree, rival in zip(trees, rivals, strict=True)
    ]


def _classes(tree: Tree, rival: Tree) -> str:
    ours, theirs = ({i: t for t, i, _ in positioned(each) if is_preterminal(t)} for each in (tree, rival))
    differing = [tag for i, tag in ours.items() if i in theirs and theirs[i].label != tag.label]
    return ", ".join(f'"{tag.children[0]}" is {tag.label}' for tag in differing[:3])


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


def _attachment(tree: Tree, rival: Tree) -> str:
    """Find a phrase that both trees have at the same edge of different hosts: it is what moves."""
    ours, theirs = _hosts(tree), _hosts(rival)
    movers = [
        (ours[phrase][1] + theirs[phrase][1], -edge, phrase[0] - phrase[1], phrase)
        for phrase in ours
        if phrase in theirs and ours[phrase][0] != theirs[phrase][0]
        for edge in (0, 1)
        if ours[phrase][0][edge] == theirs[phrase][0][edge] == phrase[edge]
    ]
    if not movers:
        return ""
    start, end = min(movers)[-1]
    (low, high), _ = ours[start, end]
    words = tree.leaves()
    return f'"{excerpt(words[start:end])}" goes with "{excerpt(words[low:start] + words[end:high])}"'
