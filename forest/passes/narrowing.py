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
        if not kept:
            break
        split = _Split(kept, span)
        root = split.copy_of(root, holds_it=True)
        kept = trimmed([root], split.alternatives, max_memory)
    return root, kept


class _Split:
    """A forest whose nodes are split by whether their trees hold the constituent `span`."""

    def __init__(self, graph: Graph, span: Span) -> None:
        self._graph = graph
        self._span = span
        # For each copy: the node that it was made from, and whether its trees hold the constituent.
        self._originals: dict[Node, tuple[Node, bool]] = {}

    def copy_of(self, node: Node, holds_it: bool) -> Node:
        """Return the node for those trees of `node` that hold the constituent, or for those that do not."""
        if not self._covers(node) or (holds_it and self._is_required(node)):
            return node  # All its trees are of the one kind.
        copy = node._replace(variant=f"{node.variant} {'with' if holds_it else 'without'} {self._span}")
        while copy in self._graph:  # The forest was narrowed by this span before.
            copy = copy._replace(variant=copy.variant + "'")
        self._originals[copy] = node, holds_it
        return copy

    def alternatives(self, copy: Node) -> Sequence[Alternative[Node]]:
        if copy not in self._originals:
            return self._graph[copy]
        node, holds_it = self._originals[copy]
        if self._is_required(node):  # This is its copy for the trees without itself, and there are none.
            return ()
        if not holds_it:
            return [(weight, self._without_it(daughters)) for weight, daughters in self._graph[node]]
        # An empty constituent can be under both daughters. So that no tree is counted twice, each new
        # alternative says which daughter is the first to hold it.
        found = []
        for weight, daughters in self._graph[node]:
            for place, daughter in enumerate(daughters):
                if self._covers(daughter):
                    before = self._without_it(daughters[:place])
                    holder = self.copy_of(daughter, holds_it=True)
                    found.append((weight, (*before, holder, *daughters[place + 1 :])))
        return found

    def _without_it(self, daughters: Sequence[Node]) -> tuple[Node, ...]:
        return tuple(self.copy_of(daughter, holds_it=False) for daughter in daughters)

    def _covers(self, node: Node) -> bool:
        return node.start <= self._span.start and self._span.end <= node.end and node.kind != WORD

    def _is_required(self, node: Node) -> bool:
        return node.kind == CONSTITUENT and node.span == self._span
