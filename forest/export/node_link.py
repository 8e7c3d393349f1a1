"""Writing and reading forest files. docs/formats.md describes them.

A forest file is the graph of graph.py in networkx's node-link JSON, with a format name and a version. Its
vertices are numbered. A *record* is the JSON object of one vertex, which is a node or an alternative.
"""

from __future__ import annotations

import json
from typing import Any

import networkx as nx

from chartwood.base.advice import advice
from chartwood.base.errors import InputError
from chartwood.base.files import PathLike, name_of, read_lines
from chartwood.base.limits import BYTES_PER_GRAPH_ALTERNATIVE, check_memory
from chartwood.base.memory import collection_paused
from chartwood.forest.graph import ALTERNATIVE, GraphSource, to_graph
from chartwood.forest.graph_checks import (
    Damage,
    can_build,
    check_shape,
    checked_node,
    first_alternatives,
    require,
)
from chartwood.forest.nodes import Alternative, Node
from chartwood.forest.origin import origin_in
from chartwood.forest.packed import PackedForest
from chartwood.forest.rescoring import LARGEST_WEIGHT
from chartwood.forest.source import Stored
from chartwood.forest.tree.typed_text import typed_text_in

FORMAT = "chartwood-forest"
VERSION = 1

_BYTES_PER_CHARACTER = 20  # the memory that a character of the file takes, as parsed JSON and as a graph
_COPIES = 3  # writing holds the forest three times: as its graph, as a numbered copy, and as text


def numbered_graph(forest: PackedForest) -> nx.DiGraph[int]:
    """Copy the forest's graph with numbers for its vertices, so that other programs can read it."""
    if forest.source is not None:
        size = _COPIES * BYTES_PER_GRAPH_ALTERNATIVE * forest.source.whole.size
        check_memory(size, forest.source.max_memory, "writing the forest", "prune it first, or ")
    number = {node: index for index, node in enumerate(forest.graph)}
    graph: nx.DiGraph[Any] = nx.relabel_nodes(forest.graph, number)
    for _, data in graph.nodes(data=True):
        if data["kind"] == ALTERNATIVE:
            data["daughters"] = [number[daughter] for daughter in data["daughters"]]
    for name in forest.background:  # GraphML has no place for these
        del graph.graph[name]
    del graph.graph["weighted"]  # it is set again below: the released formats have it after "tokens"
    graph.graph.update(root=number.get(graph.graph["root"]), tokens=forest.tokens, weighted=forest.weighted)
    return graph


def write_forest(forest: PackedForest) -> str:
    graph = numbered_graph(forest)
    graph.graph.update(notes=forest.notes, error=forest.error, **forest.background)
    data = {"format": FORMAT, "version": VERSION, **nx.node_link_data(graph, edges="edges")}
    return json.dumps(data) + "\n"


def read_forest(path: PathLike, max_memory: float) -> PackedForest:
    """Read a forest file. Whatever is wrong with it becomes an InputError that names the file."""
    name = name_of(path)
    data = _read_json(path, max_memory)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        writer = advice(command="chartwood forest --format json", python='Forest.save with format="json"')
        raise InputError(f"{name}: this is not a forest file: {writer} writes one")
    version = data.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{name}: this is a forest file of version {version}, and this Chartwood reads "
            f"up to version {VERSION}: upgrade Chartwood"
        )
    try:
        require(version == VERSION, "it has no version")
        with collection_paused():
            return _checked_forest(data, max_memory)
    except Damage as error:
        raise InputError(f"{name}: the forest file is damaged: {error}") from None
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{name}: the forest file is damaged: a field is missing or wrong ({error})"
        ) from None


def _read_json(path: PathLike, max_memory: float) -> Any:
    name = name_of(path)
    lines = []
    size = 0
    for line in read_lines(path):
        size += len(line)
        check_memory(size * _BYTES_PER_CHARACTER, max_memory, f"{name}: the forest")
        lines.append(line)
    try:
        return json.loads("\n".join(lines))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}:{error.lineno}: the forest file is damaged or cut short: {error.msg}"
        ) from None
    except (ValueError, RecursionError):  # a number of thousands of digits, or very deep brackets
        raise InputError(
            f"{name}: the forest file is damaged: it is not the JSON that Chartwood writes"
        ) from None


def _are_strings(values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _checked_forest(data: dict[str, Any], max_memory: float) -> PackedForest:
    header = data["graph"]
    tokens = header["tokens"]
    weighted = header["weighted"]
    notes = header["notes"]
    error = header["error"]
    require(
        _are_strings(tokens) and _are_strings(notes) and isinstance(weighted, bool), "its header is wrong"
    )
    if header["root"] is None:  # a sentence with no parse
        require(isinstance(error, str) and not data["nodes"], "it has no root")
        return PackedForest(None, tokens, weighted, notes, error)

    records = {record["id"]: record for record in data["nodes"]}
    nodes = {
        key: checked_node(record, tokens) for key, record in records.items() if record["kind"] != ALTERNATIVE
    }
    require(
        len(records) == len(data["nodes"]) and len(set(nodes.values())) == len(nodes), "a node is there twice"
    )
    alternatives = _checked_alternatives(records, nodes, data["edges"])
    root = nodes[header["root"]]
    check_shape(root, alternatives, len(tokens))
    source = GraphSource(to_graph(Stored(root, alternatives, max_memory)), max_memory)
    typed = typed_text_in(header, len(tokens))
    return PackedForest(source, tokens, weighted, notes, origin=origin_in(header), typed=typed)


def _checked_alternatives(
    records: dict[int, Any], nodes: dict[int, Node], edges: list[Any]
) -> dict[Node, list[Alternative[Node]]]:
    """Give each node its alternatives, in the order of their numbers."""
    with_mothers = sorted((edge["target"], edge["source"]) for edge in edges if edge["source"] in nodes)
    alternative_keys = sorted(records.keys() - nodes.keys())
    require([key for key, _ in with_mothers] == alternative_keys, "an alternative lacks its mother")
    alternatives = {node: first_alternatives(node) for node in nodes.values()}
    for key, mother_key in with_mothers:
        mother = nodes[mother_key]
        weight = records[key]["weight"]
        daughters = tuple(nodes[daughter] for daughter in records[key]["daughters"])
        is_number = type(weight) in (int, float)
        require(is_number and abs(weight) < LARGEST_WEIGHT, f"node {key} has no usable weight")
        require(can_build(mother, daughters), f"the daughters of node {key} do not make up its mother")
        alternatives[mother].append((float(weight), daughters))
    return alternatives
