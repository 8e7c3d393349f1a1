"""The forest of just the trees that have, or lack, given constituents.

Forbidding a constituent only takes its nodes away. Requiring one splits each node that covers its words
in two: a copy for the trees that hold the constituent, and a copy for those that do not.
"""

from collections.abc import Collection, Mapping, Sequence

from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import trimmed
from chartwood.forest.tree.span import Span

Graph = Mapping[Node, Sequence[Alternative[Node]]]


def narrow(
    root: Node, graph: Graph, require: Collection[Span], forbid: Collection[Span], max_memory: float
) -> tuple[Node, Graph]:
    """Return the new root and all that is below it. That is empty if no tree is left."""

    def unless_forbidden(node: Node) -> Sequence[Alternative[Node]]:
        return () if node.kind == CONSTITUENT and node.span in forbid else graph[node]

    kept = trimmed([root], unless_forbidden, max_memory) if forbid else graph
    for span in require:
        if kept:
            root, kept = _require(root, kept, span, max_memory)
    return root, kept


def _require(root: Node, graph: Graph, span: Span, max_memory: float) -> tuple[Node, Graph]:
    """Keep the trees that have the constituent `span`."""
    # For each copy: the node that it was made from, and whether its trees hold the constituent.
    originals: dict[Node, tuple[Node, bool]] = {}

    def covers(node: Node) -> bool:
        return node.start <= span.start and span.end <= node.end and node.kind != WORD

    def is_required(node: Node) -> bool:
        return node.kind == CONSTITUENT and node.span == span

    def copy_of(node: Node, holds_it: bool) -> Node:
        if not covers(node) or (holds_it and is_required(node)):
            return node
        copy = node._replace(variant=f"{node.variant} {'with' if holds_it else 'without'} {span}")
        while copy in graph:  # The forest was narrowed by this span before.
            copy = copy._replace(variant=copy.variant + "'")
        originals[copy] = node, holds_it
        return copy

    def without_it(daughters: Sequence[Node]) -> tuple[Node, ...]:
        return tuple(copy_of(daughter, False) for daughter in daughters)

    def expand(copy: Node) -> Sequence[Alternative[Node]]:
        if copy not in originals:
            return graph[copy]
        node, holds_it = originals[copy]
        if is_required(node):  # It has no tree without itself.
            return ()
        if not holds_it:
            return [(weight, without_it(daughters)) for weight, daughters in graph[node]]
        # An empty constituent can be in both daughters. Going by the first that has it keeps each tree once.
        return [
            (weight, (*without_it(daughters[:place]), copy_of(first, True), *daughters[place + 1 :]))
            for weight, daughters in graph[node]
            for place, first in enumerate(daughters)
            if covers(first)
        ]

    top = copy_of(root, True)
    return top, trimmed([top], expand, max_memory)
