"""Writing a forest in any of its formats: a picture, Chartwood's own JSON, GraphML, or Egret's text.

Egret is a parser whose forests machine translation systems read. Its format has a line for each alternative,
such as `NP[0,1] => Det[0,0] N[1,1] ||| -0.69`, where the numbers are those of the first and the last word.
"""

import math
import re
from collections.abc import Sequence

from chartwood.base.errors import InputError, check_choice, warn
from chartwood.base.files import PICTURE_FORMATS, PathLike, format_by_extension
from chartwood.base.limits import MAX_LINES
from chartwood.forest.export.folding import folded
from chartwood.forest.nodes import WORD, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import cycle_free
from chartwood.forest.tree.terminal import harmless

FOREST_FORMATS = (*PICTURE_FORMATS, "json", "graphml", "egret")

# Egret's rules may be of any length, so a partial node is folded into its mothers, unless it stands for more
# than this many sequences of daughters.
_MOST_EXPANSIONS = 64
_MISREAD_BY_EGRET = re.compile(
    r"""
      \s                  # white space, which would end the word
    | ^(\|\|\||=>)$       # one of the format's separators
    | \[\d+,\d+\]$        # an ending that looks like a node's positions
    """,
    re.VERBOSE,
)


def format_of(path: PathLike) -> str:
    """Return the format that a file name's extension stands for."""
    format = format_by_extension(path)
    if format not in FOREST_FORMATS:
        raise InputError(
            f"{path}: the extension names no format: use .{', .'.join(FOREST_FORMATS)}, or give format="
        )
    return format


def export_forest(forest: PackedForest, format: str, number: int = 1) -> str | bytes:
    """Return a picture as bytes, or another format as text. `number` counts the sentences of a corpus."""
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
    """Write the forest as GraphML. That has no lists, so tokens and daughters are joined by spaces."""
    import networkx as nx

    from chartwood.forest.export.node_link import numbered_graph

    graph = numbered_graph(forest)
    for attributes in [graph.graph, *graph.nodes.values()]:
        for name, value in attributes.items():
            if isinstance(value, list):
                attributes[name] = harmless(" ".join(map(str, value)))
            elif isinstance(value, str):
                attributes[name] = harmless(value)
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
    for node, alternatives in folded(source, _MOST_EXPANSIONS).items():
        _check_for_egret(node)
        if node.kind == WORD:
            names[node] = node.label
            continue
        label = _egret_label(node)
        while (name := f"{label}[{node.start},{node.end - 1}]") in used:  # a variant of the same constituent
            label += "'"
        used.add(name)
        names[node] = name
        for weight, daughters in alternatives:
            right_side = " ".join(names[daughter] for daughter in daughters)
            lines.append(f"{name} => {right_side} ||| {weight:.12g}")
    return "\n".join(lines) + "\n\n"


def _check_for_egret(node: Node) -> None:
    if node.start == node.end:
        raise InputError(
            f"Egret's format cannot hold an empty constituent such as {node.span}: use json or graphml"
        )
    if node.kind == WORD and _MISREAD_BY_EGRET.search(node.label):
        raise InputError(f"Egret's format would misread the word {node.label!r}: use json or graphml")


def _egret_label(node: Node) -> str:
    """Return a label without white space. As in binarised grammars, @ marks a node that trees do not show."""
    if node.visible:
        label = node.label
    elif node.is_rule:
        label = "@RULE"
    else:
        label = "@" + (node.label.removesuffix(" •") or "ROOT")
    return re.sub(r"\s", "_", label)
