"""The forest of just the trees that have, or lack, given constituents."""

import re
from collections.abc import Collection, Mapping, Sequence

from chartwood.base.errors import InputError
from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import trimmed
from chartwood.forest.tree.span import Span

Constraint = str | tuple[str, int, int]
Graph = Mapping[Node, Sequence[Alternative[Node]]]


def read_span(constraint: Constraint, length: int) -> Span:
    """Read "NP:3-8" or ("NP", 3, 8), for a sentence of `length` words."""
    if not isinstance(constraint, str):
        span = Span(*constraint)
    elif match := re.fullmatch(r"(.+):([0-9]{1,9})[-–]([0-9]{1,9})", constraint.strip()):
        span = Span(match[1], int(match[2]), int(match[3]))
    else:
        raise InputError(f"cannot read the constituent {constraint!r}: write it as NP:3-8")
    if not 0 <= span.start <= span.end <= length:
        raise InputError(f"{span} is not in the sentence: positions lie between words, from 0 to {length}")
    return span


def narrow(
    root: Node, graph: Graph, require: Collection[Span], forbid: Collection[Span], max_memory: float
) -> tuple[Node, Graph]:
    """The new root and what is below it, which is nothing if no tree is left."""

    def allowed(node: Node) -> Sequence[Alternative[Node]]:
        return () if node.kind == CONSTITUENT and node.span in forbid else graph[node]

    kept = trimmed([root], allowed, max_memory) if forbid else graph
    for span in require:
        if kept:
            root, kept = _require(root, kept, span, max_memory)
    return root, kept


def _require(root: Node, graph: Graph, span: Span, max_memory: float) -> tuple[Node, Graph]:
    """Split each node that covers the span into its trees with the constituent and those without."""
    copies: dict[Node, tuple[Node, bool]] = {}

    def covers(node: Node) -> bool:
        return node.start <= span.start and span.end <= node.end and node.kind != WORD

    def is_it(node: Node) -> bool:
        return node.kind == CONSTITUENT and node.span == span

    def copy(node: Node, has: bool) -> Node:
        if not covers(node) or (has and is_it(node)):
            return node
        twin = node._replace(variant=f"{node.variant} {'with' if has else 'without'} {span}")
        while twin in graph:  # the forest was narrowed by this span before
            twin = twin._replace(variant=twin.variant + "'")
        copies[twin] = node, has
        return twin

    def expand(twin: Node) -> Sequence[Alternative[Node]]:
        if twin not in copies:
            return graph[twin]
        node, has = copies[twin]
        alternatives = () if is_it(node) else graph[node]
        if not has:
            return [(weight, tuple(copy(d, False) for d in below)) for weight, below in alternatives]
        # An empty constituent can be in several daughters: going by the first keeps each tree once.
        return [
            (weight, (*(copy(d, False) for d in below[:place]), copy(first, True), *below[place + 1 :]))
            for weight, below in alternatives
            for place, first in enumerate(below)
            if covers(first)
        ]

    top = copy(root, True)
    return top, trimmed([top], expand, max_memory)
