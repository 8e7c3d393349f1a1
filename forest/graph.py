"""The forest as a networkx graph, and a forest that answers from such a graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx

from chartwood.base.limits import BYTES_PER_GRAPH_ALTERNATIVE, check_memory
from chartwood.forest.nodes import LEAF, WORD, Alternative, Node
from chartwood.forest.source import Source

ALTERNATIVE = "alternative"


class Packed(NamedTuple):
    """The graph's node for one alternative."""

    mother: Node
    number: int


def to_graph(source: Source) -> nx.DiGraph[Any]:
    """Nodes lead to their alternatives, and alternatives to their daughters."""
    whole = source.whole
    size = whole.size * BYTES_PER_GRAPH_ALTERNATIVE
    check_memory(size, source.max_memory, "the forest's graph", "prune it first, or ")
    graph: nx.DiGraph[Any] = nx.DiGraph(root=source.root)
    graph.add_nodes_from((node, node._asdict()) for node in whole.alternatives)
    for node, alternatives in whole.alternatives.items():
        for number, (weight, daughters) in enumerate(() if node.kind == WORD else alternatives):
            packed = Packed(node, number)
            # A daughter can occur twice (A -> Gap Gap), which edges alone could not say.
            graph.add_node(packed, kind=ALTERNATIVE, weight=weight, daughters=daughters)
            graph.add_edge(node, packed)
            graph.add_edges_from((packed, d, {"position": place}) for place, d in enumerate(daughters))
    return graph


class GraphSource(Source):
    def __init__(self, graph: nx.DiGraph[Any], max_memory: float) -> None:
        super().__init__(graph.graph["root"], max_memory)
        self.graph = graph

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == WORD:
            return LEAF
        packed = (self.graph.nodes[key] for key in self.graph.successors(node))
        return [(data["weight"], data["daughters"]) for data in packed]


def graph_of(source: Source | None) -> nx.DiGraph[Any]:
    if source is None:
        return nx.DiGraph(root=None)
    return source.graph if isinstance(source, GraphSource) else to_graph(source)
