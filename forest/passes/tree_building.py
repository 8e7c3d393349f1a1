"""From a derivation's nodes to a tree, for the passes that make trees."""

from chartwood.forest.features.resolution import Features, Resolution, Step
from chartwood.forest.nodes import CONSTITUENT, Node
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import fold

Parts = tuple[Tree | str, ...]


class _Rule(str):
    """It goes before a constituent's daughters, until the tree is finished."""


def parts_of(node: Node, below: Parts, logprob: float | None) -> Parts:
    """What a node that is no word adds to its mother: a tree, or its own daughters."""
    if node.kind == CONSTITUENT:
        return (Tree(node.label, below, logprob),)
    return (_Rule(node.label), *below) if node.is_rule else below


def finished(tree: Tree) -> Tree:
    """With features, a copy that has them. They depend on the whole tree, so no subtree can be shared."""
    if not (tree.children and type(tree.children[0]) is _Rule):
        return tree
    steps: list[Step] = []
    resolution = Resolution(steps)

    def copy(subtree: Tree, parts: list[tuple[Tree | str, int]]) -> tuple[Tree | str, int]:
        rule = parts.pop(0)[0] if parts and type(parts[0][0]) is _Rule else ""
        made = Tree(subtree.label, [part for part, _ in parts], subtree.logprob)
        made.features = Features(resolution, len(steps))
        steps.append((str(rule), [number for _, number in parts]))
        return made, len(steps) - 1

    whole, _ = fold(tree, copy, lambda word: (word, -1))
    assert isinstance(whole, Tree)
    return whole
