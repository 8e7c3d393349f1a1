"""The stored forest: networkx's node-link JSON, with a version. docs/formats.md describes it."""

from __future__ import annotations

import json
from typing import Any

import networkx as nx

from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.base.limits import BYTES_PER_GRAPH_ALTERNATIVE, check_memory
from chartwood.forest.graph import ALTERNATIVE, GraphSource, to_graph
from chartwood.forest.graph_checks import Damage, check_shape, checked_node, make_up, require
from chartwood.forest.nodes import LEAF, WORD, Alternative, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.source import Stored

FORMAT = "chartwood-forest"
VERSION = 1

_BYTES_PER_CHARACTER = 20  # as parsed JSON, and then as a graph


def numbered_graph(forest: PackedForest) -> nx.DiGraph[int]:
    """The forest's graph with numbers for nodes, so that other programs can read it."""
    if forest.source is not None:  # the graph, its copy, and the text
        size = 3 * BYTES_PER_GRAPH_ALTERNATIVE * forest.source.whole.size
        check_memory(size, forest.source.max_memory, "writing the forest", "prune it first, or ")
    number = {node: index for index, node in enumerate(forest.graph)}
    graph: nx.DiGraph[Any] = nx.relabel_nodes(forest.graph, number)
    for _, data in graph.nodes(data=True):
        if data["kind"] == ALTERNATIVE:
            data["daughters"] = [number[daughter] for daughter in data["daughters"]]
    del graph.graph["weighted"]  # to keep the order of the released formats
    graph.graph.update(root=number.get(graph.graph["root"]), tokens=forest.tokens, weighted=forest.weighted)
    return graph


def write_forest(forest: PackedForest) -> str:
    graph = numbered_graph(forest)
    graph.graph.update(notes=forest.notes, error=forest.error)
    return (
        json.dumps({"format": FORMAT, "version": VERSION, **nx.node_link_data(graph, edges="edges")}) + "\n"
    )


def read_forest(path: PathLike, max_memory: float) -> PackedForest:
    name = name_of(path)
    lines, size = [], 0
    for line in read_lines(path):
        size += len(line)
        check_memory(size * _BYTES_PER_CHARACTER, max_memory, f"{name}: the forest")
        lines.append(line)
    try:
        data = json.loads("\n".join(lines))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}:{error.lineno}: the forest file is damaged or cut short: {error.msg}"
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{name}: the forest file is damaged: it is not the JSON that Chartwood writes"
        ) from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{name}: this is not a forest file: chartwood forest --format json writes one")
    version = data.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{name}: this is a forest file of version {version}, and this Chartwood reads "
            f"up to version {VERSION}: upgrade Chartwood"
        )
    try:
        require(version == VERSION, "it has no version")
        return _forest(data, max_memory)
    except Damage as error:
        raise InputError(f"{name}: the forest file is damaged: {error}") from None
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{name}: the forest file is damaged: a field is missing or wrong ({error})"
        ) from None


def _are_strings(values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _forest(data: dict[str, Any], max_memory: float) -> PackedForest:
    tokens, weighted, notes, error = (data["graph"][key] for key in ("tokens", "weighted", "notes", "error"))
    require(
        _are_strings(tokens) and _are_strings(notes) and isinstance(weighted, bool), "its header is wrong"
    )
    if data["graph"]["root"] is None:
        require(isinstance(error, str) and not data["nodes"], "it has no root")
        return PackedForest(None, tokens, weighted, notes, error)
    records = {record["id"]: record for record in data["nodes"]}
    nodes = {
        key: checked_node(record, tokens) for key, record in records.items() if record["kind"] != ALTERNATIVE
    }
    require(
        len(records) == len(data["nodes"]) and len(set(nodes.values())) == len(nodes), "a node is there twice"
    )
    alternatives: dict[Node, list[Alternative[Node]]] = {
        n: [*LEAF] * (n.kind == WORD) for n in nodes.values()
    }
    packed = sorted((edge["target"], edge["source"]) for edge in data["edges"] if edge["source"] in nodes)
    require(
        [key for key, _ in packed] == sorted(records.keys() - nodes.keys()), "an alternative lacks its mother"
    )
    for key, mother in packed:
        weight, daughters = records[key]["weight"], tuple(nodes[d] for d in records[key]["daughters"])
        require(type(weight) in (int, float) and abs(weight) < 1e6, f"node {key} has no usable weight")
        require(make_up(nodes[mother], daughters), f"the daughters of node {key} do not make up its mother")
        alternatives[nodes[mother]].append((float(weight), daughters))
    root = nodes[data["graph"]["root"]]
    check_shape(root, alternatives, len(tokens))
    source = GraphSource(to_graph(Stored(root, alternatives, max_memory)), max_memory)
    return PackedForest(source, tokens, weighted, notes)
