"""Turning a derivation in the forest's nodes into a `Tree`, for the passes that make trees.

A tree is built bottom-up, and each node hands *parts* up to its mother. A word hands up itself, and a
constituent one subtree. A node that trees do not show hands up the parts of its daughters, which is how the
binary forest gives back a long rule's flat list of daughters.

In a feature grammar each constituent also gets the text of its rule as its first part. `finished` takes those
out again, and gives the tree its features from them.
"""

from typing import NamedTuple

from chartwood.forest.features.resolution import Features, Resolution, Step
from chartwood.forest.nodes import CONSTITUENT, Node
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import fold

Parts = tuple[Tree | str, ...]

_NO_STEP = -1  # a word is built by no rule


class _Rule(str):
    """The text of a feature grammar's rule. Its type tells it from a word."""


class _Copied(NamedTuple):
    """A part of the finished tree, and the number of the step that built it."""

    part: Tree | str
    step: int


def parts_of(node: Node, below: Parts, logprob: float | None) -> Parts:
    """Return what `node`, which is no word, hands up to its mother. `below` are its daughters' parts."""
    if node.kind == CONSTITUENT:
        return (Tree(node.label, below, logprob),)
    if node.is_rule:
        return (_Rule(node.label), *below)
    return below


def finished(tree: Tree) -> Tree:
    """Return the tree as users get it: itself or, for a feature grammar, a copy that has its features.

    A subtree's features depend on the whole tree, so the copy shares no subtree with other trees.
    """
    if not (tree.children and type(tree.children[0]) is _Rule):
        return tree
    steps: list[Step] = []  # for each constituent, its rule and its daughters' steps
    resolution = Resolution(steps)  # it reads the steps only when a feature is first asked for

    def copy(subtree: Tree, children: list[_Copied]) -> _Copied:
        rule = ""
        if children and type(children[0].part) is _Rule:
            rule = str(children.pop(0).part)
        step = len(steps)
        steps.append((rule, [child.step for child in children]))
        made = Tree(subtree.label, [child.part for child in children], subtree.logprob)
        made.features = Features(resolution, step)
        return _Copied(made, step)

    whole = fold(tree, copy, lambda word: _Copied(word, _NO_STEP)).part
    assert isinstance(whole, Tree)
    return whole
