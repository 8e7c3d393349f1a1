"""The relations between the nodes of a tree, such as mother, sister and "precedes".

A *node* here is the number of a subtree or of a word, in preorder. A *step* leads from a set of nodes to all
the nodes that are related to any of them, in time linear in the tree. Each operator of a pattern is a step
and its converse.
"""

import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from chartwood.forest.tree.traversal import Branch

ROOT_NODE = 0
_NO_MOTHER = -1


class NumberedTree:
    """A tree as lists, with an entry for each node.

    Attributes:
        parts: The node's subtree or word.
        names: Its label or word.
        mothers: Its mother.
        ends: The first number that is neither its own nor a descendant's. A next sister has that number.
    """

    def __init__(self, tree: Branch) -> None:
        parts: list[Branch | str] = [tree]
        names = [tree.label]
        mothers = [_NO_MOTHER]
        ends = [0]
        # Most of a search's time is spent here, so this loop does without the slower `walk`.
        stack = [(ROOT_NODE, iter(tree.children))]
        while stack:
            mother, remaining = stack[-1]
            for part in remaining:
                node = len(parts)
                parts.append(part)
                mothers.append(mother)
                if isinstance(part, str):
                    names.append(part)
                    ends.append(node + 1)
                    continue
                names.append(part.label)
                ends.append(node + 2)  # this is right for a tag; a phrase's is corrected when it is done
                children = part.children
                if len(children) != 1 or not isinstance(word := children[0], str):
                    stack.append((node, iter(children)))
                    break
                # Most subtrees are tags, and it is quicker to number their words here than from the stack.
                parts.append(word)
                names.append(word)
                mothers.append(node)
                ends.append(node + 2)
            else:
                ends[mother] = len(parts)
                stack.pop()
        self.parts = parts
        self.names = names
        self.mothers = mothers
        self.ends = ends

    def all_nodes(self) -> set[int]:
        return set(range(len(self.parts)))

    def daughters(self, mother: int) -> list[int]:
        daughters = []
        node = mother + 1
        while node < self.ends[mother]:
            daughters.append(node)
            node = self.ends[node]
        return daughters

    def has_next_sister(self, node: int) -> bool:
        return node != ROOT_NODE and self.ends[node] < self.ends[self.mothers[node]]

    @cached_property
    def previous_sisters(self) -> dict[int, int]:
        return {end: node for node, end in enumerate(self.ends) if self.has_next_sister(node)}


Step = Callable[[NumberedTree, set[int]], set[int]]


class Relation(NamedTuple):
    """In the pattern `A op B`, `forth` leads from A to B, and `back` from B to A."""

    forth: Step
    back: Step

    def converse(self) -> "Relation":
        return Relation(self.back, self.forth)


def _daughters(tree: NumberedTree, nodes: set[int]) -> set[int]:
    return {daughter for node in nodes for daughter in tree.daughters(node)}


def _mothers(tree: NumberedTree, nodes: set[int]) -> set[int]:
    return {tree.mothers[node] for node in nodes if node != ROOT_NODE}


def _descendants(tree: NumberedTree, nodes: set[int]) -> set[int]:
    found: set[int] = set()
    for node in sorted(nodes):
        if node not in found:  # otherwise its descendants came with those of an ancestor
            found.update(range(node + 1, tree.ends[node]))
    return found


def _ancestors(tree: NumberedTree, nodes: set[int]) -> set[int]:
    found = set()
    for node in nodes:
        ancestor = tree.mothers[node]
        while ancestor != _NO_MOTHER and ancestor not in found:
            found.add(ancestor)
            ancestor = tree.mothers[ancestor]
    return found


def _next_sisters(tree: NumberedTree, nodes: set[int]) -> set[int]:
    return {tree.ends[node] for node in nodes if tree.has_next_sister(node)}


def _previous_sisters(tree: NumberedTree, nodes: set[int]) -> set[int]:
    return {tree.previous_sisters[node] for node in nodes if node in tree.previous_sisters}


def daughter_at(index: int, only: bool = False) -> Relation:
    """From a mother to her daughter with this index, as in a Python list. With `only` she has no others."""

    def forth(tree: NumberedTree, nodes: set[int]) -> set[int]:
        found = set()
        for node in nodes:
            daughters = tree.daughters(node)
            if only and len(daughters) > 1:
                continue
            if -len(daughters) <= index < len(daughters):
                found.add(daughters[index])
        return found

    def back(tree: NumberedTree, nodes: set[int]) -> set[int]:
        return _mothers(tree, nodes & forth(tree, _mothers(tree, nodes)))

    return Relation(forth, back)


def _repeated(relation: Relation, or_not_at_all: bool = False) -> Relation:
    """The relation taken once or more: its transitive closure, which `or_not_at_all` makes reflexive."""

    def closure(step: Step) -> Step:
        def reach(tree: NumberedTree, nodes: set[int]) -> set[int]:
            reached = set(nodes) if or_not_at_all else set()
            newest = nodes
            while newest:
                newest = step(tree, newest) - reached
                reached |= newest
            return reached

        return reach

    return Relation(closure(relation.forth), closure(relation.back))


_NEXT_SISTER = Relation(_next_sisters, _previous_sisters)
_LATER_SISTER = _repeated(_NEXT_SISTER)
_FIRST = daughter_at(0)
_LAST = daughter_at(-1)
_ONLY = daughter_at(0, only=True)
_LEFT_EDGE = _repeated(_FIRST, or_not_at_all=True)
_RIGHT_EDGE = _repeated(_LAST, or_not_at_all=True)


def _sisters(tree: NumberedTree, nodes: set[int]) -> set[int]:
    return _LATER_SISTER.forth(tree, nodes) | _LATER_SISTER.back(tree, nodes)


def _just_after(tree: NumberedTree, nodes: set[int]) -> set[int]:
    """The nodes whose first word directly follows the last word of one of these."""
    ending_there = _RIGHT_EDGE.back(tree, nodes)
    return _LEFT_EDGE.forth(tree, _next_sisters(tree, ending_there))


def _just_before(tree: NumberedTree, nodes: set[int]) -> set[int]:
    """The nodes whose last word directly precedes the first word of one of these."""
    starting_there = _LEFT_EDGE.back(tree, nodes)
    return _RIGHT_EDGE.forth(tree, _previous_sisters(tree, starting_there))


def _after(tree: NumberedTree, nodes: set[int]) -> set[int]:
    earliest_end = min((tree.ends[node] for node in nodes), default=len(tree.ends))
    return set(range(earliest_end, len(tree.ends)))


def _before(tree: NumberedTree, nodes: set[int]) -> set[int]:
    latest = max(nodes, default=ROOT_NODE)
    return {node for node in range(latest) if tree.ends[node] <= latest}


# Each of these has a converse, which is spelt with ">" for each "<" and with "," for each ".".
_OPERATORS = {
    "<": Relation(_daughters, _mothers),
    "<,": _FIRST,
    "<-": _LAST,
    "<'": _LAST,
    "<:": _ONLY,
    "<<": Relation(_descendants, _ancestors),
    "<<,": _repeated(_FIRST),
    "<<1": _repeated(_FIRST),
    "<<-": _repeated(_LAST),
    "<<'": _repeated(_LAST),
    "<<:": _repeated(_ONLY),
    ".": Relation(_just_after, _just_before),
    "..": Relation(_after, _before),
    "$": Relation(_sisters, _sisters),
    "$.": _NEXT_SISTER,
    "$..": _LATER_SISTER,
}
_CONVERSES = {
    operator.replace("<", ">").replace(".", ","): relation.converse()
    for operator, relation in _OPERATORS.items()
}
_NUMBERED = re.compile(r"(?P<direction>[<>])(?P<number>-?0*[1-9][0-9]{0,8})")


def relation_of(operator: str) -> Relation | None:
    """The relation that an operator such as << or >2 stands for, or None if there is no such operator."""
    if numbered := _NUMBERED.fullmatch(operator):
        number = int(numbered["number"])
        relation = daughter_at(number - 1 if number > 0 else number)
        return relation if numbered["direction"] == "<" else relation.converse()
    operator = operator.replace("%", "$")  # TGrep2 has this spelling because shells expand a $
    return _OPERATORS.get(operator) or _CONVERSES.get(operator)
