"""The forest as a networkx graph, and a forest that answers from such a graph.

The graph has two sorts of vertex. A `Node` has an edge to each of its alternatives, which are `Packed`
vertices, and an alternative has an edge to each of its daughters. A word has no edges out.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx

from chartwood.base.limits import BYTES_PER_GRAPH_ALTERNATIVE, check_memory
from chartwood.forest.nodes import LEAF, WORD, Alternative, Node
from chartwood.forest.source import Source

ALTERNATIVE = "alternative"  # the `kind` of a Packed vertex


class Packed(NamedTuple):
    """The vertex for one alternative: the node that it builds, and its number among that node's."""

    mother: Node
    number: int


def to_graph(source: Source) -> nx.DiGraph[Any]:
    """Write out the whole forest as a graph, or refuse if that would take too much memory."""
    whole = source.whole
    size = whole.size * BYTES_PER_GRAPH_ALTERNATIVE
    check_memory(size, source.max_memory, "the forest's graph", "prune it first, or ")
    graph: nx.DiGraph[Any] = nx.DiGraph(root=source.root)
    graph.add_nodes_from((node, node._asdict()) for node in whole.alternatives)
    for node, alternatives in whole.alternatives.items():
        if node.kind == WORD:
            continue
        for number, (weight, daughters) in enumerate(alternatives):
            packed = Packed(node, number)
            # A daughter can occur twice (A -> Gap Gap), which edges alone could not say.
            graph.add_node(packed, kind=ALTERNATIVE, weight=weight, daughters=daughters)
            graph.add_edge(node, packed)
            for position, daughter in enumerate(daughters):
                graph.add_edge(packed, daughter, position=position)
    return graph


class GraphSource(Source):
    """A forest that is held in a graph such as `to_graph` makes: a pruned, edited or loaded one."""

    def __init__(self, graph: nx.DiGraph[Any], max_memory: float) -> None:
        super().__init__(graph.graph["root"], max_memory)
        self.graph = graph

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == WORD:
            return LEAF
        packed = (self.graph.nodes[key] for key in self.graph.successors(node))
        return [(data["weight"], data["daughters"]) for data in packed]


def graph_of(source: Source | None) -> nx.DiGraph[Any]:
    """Return the forest's graph. A sentence with no parse has no source, and an empty graph."""
    if source is None:
        return nx.DiGraph(root=None)
    return source.graph if isinstance(source, GraphSource) else to_graph(source)
