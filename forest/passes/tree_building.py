"""Turning a derivation in the forest's nodes into a `Tree`, for the passes that make trees.

A tree is built bottom-up, and each node hands *parts* up to its mother. A word hands up itself, and a
constituent one subtree. A node that trees do not show hands up the parts of its daughters, which is how the
binary forest gives back a long rule's flat list of daughters.

In a feature grammar each constituent also gets the text of its rule as its first part. `finished` takes those
out again, and gives the tree its features from them.
"""

from collections.abc import Iterable
from typing import NamedTuple

from chartwood.forest.features.resolution import WORD as WORD_STEP
from chartwood.forest.features.resolution import Features, Resolution
from chartwood.forest.features.resolution import Step as RuleStep
from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import fold

Parts = tuple[Tree | str, ...]


class Step(NamedTuple):
    """A node of a derivation, with the log weight of its alternative and the number of its daughters."""

    node: Node
    weight: float
    size: int


class _Rule(str):
    """The text of a feature grammar's rule. Its type tells it from a word."""


class _Copied(NamedTuple):
    """A part of the finished tree, and the number of the step that built it."""

    part: Tree | str
    step: int


def tree_of(derivation: Iterable[Step], weighted: bool) -> Tree:
    """Build the finished tree of a derivation that lists daughters before mothers, in linear time."""
    parts: list[Tree | str] = []
    # For each node that has no mother yet: where its parts begin, and its log weight.
    waiting: list[tuple[int, float]] = []
    for node, weight, size in derivation:
        first = len(parts)
        score = weight
        for _ in range(size):
            first, daughter_score = waiting.pop()
            score += daughter_score
        if node.kind == WORD:
            parts.append(node.label)
        elif node.visible or node.is_rule:  # any other node leaves its daughters' parts as they are
            parts[first:] = parts_of(node, tuple(parts[first:]), score if weighted else None)
        waiting.append((first, score))
    (tree,) = parts
    assert isinstance(tree, Tree)
    if weighted:  # the root may be a node that trees do not show, and its weight counts
        _, tree.logprob = waiting[0]
    return finished(tree)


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
    steps: list[RuleStep] = []  # for each constituent, its rule and its daughters' steps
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

    whole = fold(tree, copy, lambda word: _Copied(word, WORD_STEP)).part
    assert isinstance(whole, Tree)
    return whole
