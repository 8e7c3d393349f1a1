"""Whether a graph from outside, stored or edited, is a forest."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from chartwood.base.errors import InputError
from chartwood.forest.graph import ALTERNATIVE, GraphSource, to_graph
from chartwood.forest.nodes import CONSTITUENT, KINDS, LEAF, PARTIAL, WORD, Alternative, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.hypergraph import Hypergraph, productive
from chartwood.forest.rescoring import as_weight
from chartwood.forest.source import stored_part


class Damage(Exception):
    pass


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Damage(otherwise)


def checked_node(record: Mapping[str, Any], tokens: list[str]) -> Node:
    node = Node(*(record[field] for field in Node._fields))
    typed = [type(field) for field in node] == [str, str, int, int, str]
    require(
        typed and node.kind in KINDS and 0 <= node.start <= node.end <= len(tokens),
        f"node {record['id']} is wrong",
    )
    require(
        node.kind != WORD or tokens[node.start : node.end] == [node.label],
        f"node {record['id']} is not its token",
    )
    return node


def check_shape(root: Node, alternatives: Mapping[Node, Sequence[Alternative[Node]]], length: int) -> None:
    require(
        (root.start, root.end) == (0, length) and root.kind != WORD, "the root does not span the sentence"
    )
    require(len(productive(alternatives)) == len(alternatives), "a node has no tree")

    def hidden_below(node: Node) -> Sequence[Alternative[Node]]:
        return [] if node.visible else alternatives[node]

    top = Hypergraph([root], hidden_below).alternatives.values()
    single = all(len(below) == 1 and below[0].kind != WORD for found in top for _, below in found)
    require(root.kind == CONSTITUENT or single, "the root is no constituent")
    partials = [node for node in alternatives if node.kind == PARTIAL]
    require(
        not Hypergraph(partials, lambda n: alternatives[n] if n.kind == PARTIAL else []).cyclic,
        "a partial node holds itself",
    )


def make_up(mother: Node, daughters: Sequence[Node]) -> bool:
    borders = [mother.start, *(at for d in daughters for at in (d.start, d.end)), mother.end]
    return borders[::2] == borders[1::2] and len(daughters) <= 2 and mother.kind != WORD


def forest_of(graph: Any, max_memory: float) -> PackedForest:
    """An alternative goes with a daughter that was removed, and a node with its last alternative."""
    if not isinstance(graph, nx.DiGraph) or "root" not in graph.graph:
        raise InputError("expected a networkx.DiGraph with a root, as Forest.graph is: edit a copy of that")
    try:
        return _edited(graph, max_memory)
    except Damage as error:
        raise InputError(f"the graph is no forest: {error}") from None
    except (KeyError, TypeError) as error:
        raise InputError(
            f"the graph is no forest: a node's attribute is missing or wrong ({error})"
        ) from None


def _edited(graph: Any, max_memory: float) -> PackedForest:
    for key, data in graph.nodes(data=True):
        require("kind" in data, f"node {key} has no kind")
    words = {data["start"]: data["label"] for _, data in graph.nodes(data=True) if data["kind"] == WORD}
    tokens = [words.get(at, "") for at in range(max(words, default=-1) + 1)]
    if graph.graph["root"] not in graph:
        return PackedForest(None, tokens, False, why="the graph has no root")
    require(len(words) == len(tokens) == graph.nodes[graph.graph["root"]]["end"], "a word is missing")
    records = ((key, data) for key, data in graph.nodes(data=True) if data["kind"] != ALTERNATIVE)
    nodes = {key: checked_node({**data, "id": key}, tokens) for key, data in records}
    require(len(set(nodes.values())) == len(nodes), "a node is there twice: give one another variant")
    alternatives: dict[Node, list[Alternative[Node]]] = {}
    for key, node in nodes.items():
        alternatives[node] = [*LEAF] * (node.kind == WORD)
        for way in graph.successors(key):
            data, name = graph.nodes[way], f"an alternative of {node.span}"
            require(way not in nodes, f"{node.span} leads to a node that is no alternative")
            weight, kept = (
                as_weight(data["weight"], f"the weight of {name}"),
                all(d in graph for d in data["daughters"]),
            )
            if kept and weight > -math.inf:
                daughters = tuple(nodes[daughter] for daughter in data["daughters"])
                require(
                    make_up(node, daughters), f"the daughters of {name} do not make it up, or are over two"
                )
                require(
                    set(graph.successors(way)) == set(data["daughters"]),
                    f"the edges of {name} are not its daughters",
                )
                alternatives[node].append((weight, daughters))
    weighted = bool(graph.graph.get("weighted")) or any(
        w for found in alternatives.values() for w, _ in found
    )
    source = stored_part(nodes[graph.graph["root"]], alternatives.__getitem__, max_memory)
    if source is None:
        return PackedForest(None, tokens, weighted, why="no tree is left in the graph")
    check_shape(source.root, source.whole.alternatives, len(tokens))
    return PackedForest(GraphSource(to_graph(source), max_memory), tokens, weighted)
