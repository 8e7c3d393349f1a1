"""Checks that a graph from outside is a forest, and the forest of a graph that a user has edited.

graph.py describes the graph. The reader of forest files (export/node_link.py) uses the same checks. A *key*
is what the graph calls a vertex: a Node in `Forest.graph`, a number in a file, anything in a user's copy.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from chartwood.base.errors import InputError
from chartwood.forest.graph import ALTERNATIVE, GraphSource, to_graph
from chartwood.forest.nodes import CONSTITUENT, KINDS, LEAF, PARTIAL, WORD, Alternative, Node
from chartwood.forest.origin import origin_in
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.hypergraph import Hypergraph, productive
from chartwood.forest.rescoring import as_weight
from chartwood.forest.source import stored_part
from chartwood.forest.tree.typed_text import typed_text_in

_FIELD_TYPES = [str, str, int, int, str]  # of a Node's kind, label, start, end and variant


class Damage(Exception):
    """A check failed. The caller turns this into an InputError that names the file or the graph."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Damage(otherwise)


def checked_node(record: Mapping[str, Any], tokens: list[str]) -> Node:
    """Make a Node from a vertex's attributes, which must fit the sentence. `record["id"]` is its key."""
    node = Node(*(record[field] for field in Node._fields))
    well_typed = [type(field) for field in node] == _FIELD_TYPES
    require(
        well_typed and node.kind in KINDS and 0 <= node.start <= node.end <= len(tokens),
        f"node {record['id']} is wrong",
    )
    if node.kind == WORD:
        require(tokens[node.start : node.end] == [node.label], f"node {record['id']} is not its token")
    return node


def first_alternatives(node: Node) -> list[Alternative[Node]]:
    """Return what a node has before any edge is read: a graph leaves out the one alternative of a word."""
    return list(LEAF) if node.kind == WORD else []


def can_build(mother: Node, daughters: Sequence[Node]) -> bool:
    """Whether there are at most two daughters, which side by side cover exactly the mother's words."""
    if mother.kind == WORD or len(daughters) > 2:
        return False
    position = mother.start
    for daughter in daughters:
        if daughter.start != position:
            return False
        position = daughter.end
    return position == mother.end


def check_shape(root: Node, alternatives: Mapping[Node, Sequence[Alternative[Node]]], length: int) -> None:
    """Check what the passes take for granted about the forest of a sentence of `length` words."""
    spans_sentence = (root.start, root.end) == (0, length)
    require(spans_sentence and root.kind != WORD, "the root does not span the sentence")
    require(len(productive(alternatives)) == len(alternatives), "a node has no tree")
    require(_gives_one_constituent(root, alternatives), "the root is no constituent")

    def below_partial(node: Node) -> Sequence[Alternative[Node]]:
        return alternatives[node] if node.kind == PARTIAL else []

    partials = [node for node in alternatives if node.kind == PARTIAL]
    require(not Hypergraph(partials, below_partial).cyclic, "a partial node holds itself")


def _gives_one_constituent(root: Node, alternatives: Mapping[Node, Sequence[Alternative[Node]]]) -> bool:
    """Whether each tree has one constituent at its top, once the nodes that trees do not show are gone."""
    if root.kind == CONSTITUENT:
        return True

    def below_hidden(node: Node) -> Sequence[Alternative[Node]]:
        return [] if node.visible else alternatives[node]

    for choices in Hypergraph([root], below_hidden).alternatives.values():
        for _, daughters in choices:
            if len(daughters) != 1 or daughters[0].kind == WORD:
                return False
    return True


def forest_of(graph: Any, max_memory: float) -> PackedForest:
    """Make a forest from an edited copy of `Forest.graph`.

    If a vertex was removed, so is each alternative that had it as a daughter, and then each node that is
    left without alternatives.
    """
    if not isinstance(graph, nx.DiGraph) or "root" not in graph.graph:
        raise InputError("expected a networkx.DiGraph with a root, as Forest.graph is: edit a copy of that")
    try:
        return _edited_forest(graph, max_memory)
    except Damage as error:
        raise InputError(f"the graph is no forest: {error}") from None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"the graph is no forest: a node's attribute is missing or wrong ({error})"
        ) from None


def _edited_forest(graph: Any, max_memory: float) -> PackedForest:
    records = dict(graph.nodes(data=True))
    for key, record in records.items():
        require("kind" in record, f"node {key} has no kind")
    words = {record["start"]: record["label"] for record in records.values() if record["kind"] == WORD}
    tokens = [words.get(position, "") for position in range(max(words, default=-1) + 1)]
    root_key = graph.graph["root"]
    if root_key not in graph:
        return PackedForest(None, tokens, False, why="the graph has no root")
    require(len(words) == len(tokens) == records[root_key]["end"], "a word is missing")

    nodes = {
        key: checked_node({**record, "id": key}, tokens)
        for key, record in records.items()
        if record["kind"] != ALTERNATIVE
    }
    require(len(set(nodes.values())) == len(nodes), "a node is there twice: give one another variant")
    alternatives = {node: _remaining_alternatives(graph, key, nodes) for key, node in nodes.items()}
    has_weights = any(weight != 0 for choices in alternatives.values() for weight, _ in choices)
    weighted = bool(graph.graph.get("weighted")) or has_weights

    source = stored_part(nodes[root_key], alternatives.__getitem__, max_memory)
    if source is None:
        return PackedForest(None, tokens, weighted, why="no tree is left in the graph")
    check_shape(source.root, source.whole.alternatives, len(tokens))
    origin = origin_in(graph.graph)
    typed = None
    if len(graph.graph.get("offsets", ())) == len(tokens):  # the edit may have added or removed words
        typed = typed_text_in(graph.graph, len(tokens))
    return PackedForest(
        GraphSource(to_graph(source), max_memory), tokens, weighted, origin=origin, typed=typed
    )


def _remaining_alternatives(graph: Any, key: Any, nodes: Mapping[Any, Node]) -> list[Alternative[Node]]:
    """Read a node's alternatives, leaving out those that lost a daughter or were given the weight -inf."""
    node = nodes[key]
    name = f"an alternative of {node.span}"
    alternatives = first_alternatives(node)
    for alternative_key in graph.successors(key):
        require(alternative_key not in nodes, f"{node.span} leads to a node that is no alternative")
        record = graph.nodes[alternative_key]
        weight = as_weight(record["weight"], f"the weight of {name}")
        daughter_keys = record["daughters"]
        if not all(daughter in graph for daughter in daughter_keys) or weight == -math.inf:
            continue
        daughters = tuple(nodes[daughter] for daughter in daughter_keys)
        require(can_build(node, daughters), f"the daughters of {name} do not make it up, or are over two")
        require(
            set(graph.successors(alternative_key)) == set(daughter_keys),
            f"the edges of {name} are not its daughters",
        )
        alternatives.append((weight, daughters))
    return alternatives
