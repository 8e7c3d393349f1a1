"""A forest in any of its formats."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from chartwood.base.errors import InputError, check_choice, warn
from chartwood.base.files import PathLike
from chartwood.base.limits import MAX_LINES
from chartwood.forest.export.folding import folded
from chartwood.forest.nodes import WORD, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import cycle_free
from chartwood.forest.tree.terminal import harmless

PICTURE_FORMATS = ("dot", "svg", "png", "pdf")
FOREST_FORMATS = (*PICTURE_FORMATS, "json", "graphml", "egret")


def format_of(path: PathLike) -> str:
    format = Path(path).suffix.lower().removeprefix(".").replace("gv", "dot")
    if format not in FOREST_FORMATS:
        raise InputError(
            f"{path}: the extension names no format: use .{', .'.join(FOREST_FORMATS)}, or give one"
        )
    return format


def export_forest(forest: PackedForest, format: str, number: int = 1) -> str | bytes:
    """`number` is the sentence's, in a corpus."""
    check_choice("forest format", format, FOREST_FORMATS)
    if format == "json":
        from chartwood.forest.export.node_link import write_forest

        return write_forest(forest)
    if forest.source is None:
        raise InputError(f"there is nothing to write: {forest.error}")
    if format == "graphml":
        return _graphml(forest)
    if format == "egret":
        return _egret(forest, number)
    from chartwood.forest.export.forest_picture import picture

    return bytes(picture(forest, MAX_LINES, None).pipe(format=format))


def _graphml(forest: PackedForest) -> str:
    """GraphML has no lists, so tokens and daughters are joined by spaces."""
    import networkx as nx

    from chartwood.forest.export.node_link import numbered_graph

    graph = numbered_graph(forest)
    for data in [graph.graph, *(data for _, data in graph.nodes(data=True))]:
        for key, value in data.items():
            if isinstance(value, list | str):
                data[key] = harmless(value if isinstance(value, str) else " ".join(map(str, value)))
    return "\n".join(["<?xml version='1.0' encoding='utf-8'?>", *nx.generate_graphml(graph), ""])


def egret_heading(tokens: Sequence[str], number: int) -> str:
    return f"sentence {number} :\n{' '.join(tokens)}"


def _egret(forest: PackedForest, number: int) -> str:
    source = forest.source
    assert source is not None
    if forest.count() == math.inf:
        warn("Egret's format has no cycles: writing the cycle-free trees")
        source = cycle_free(source)
    names: dict[Node, str] = {}
    used: set[str] = set()
    lines = [egret_heading(forest.tokens, number)]
    for node, alternatives in folded(source, 64).items():
        if node.start == node.end:
            raise InputError(
                f"Egret's format cannot hold an empty constituent such as {node.span}: use json or graphml"
            )
        if node.kind == WORD:
            if re.search(r"\s|^(\|\|\||=>)$|\[\d+,\d+\]$", node.label):
                raise InputError(f"Egret's format would misread the word {node.label!r}: use json or graphml")
            names[node] = node.label
            continue
        label = re.sub(
            r"\s",
            "_",
            node.label
            if node.visible
            else "@" + ("RULE" if node.is_rule else node.label.removesuffix(" •") or "ROOT"),
        )
        while (name := f"{label}[{node.start},{node.end - 1}]") in used:  # a variant of the same constituent
            label += "'"
        used.add(name)
        names[node] = name
        lines += [
            f"{name} => {' '.join(names[d] for d in below)} ||| {weight:.12g}"
            for weight, below in alternatives
        ]
    return "\n".join([*lines, "", ""])
