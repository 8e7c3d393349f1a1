"""Readings: the trees that have the same phrases, tags and unary chains aside, taken together.

A phrase here is a constituent with two or more daughters that have words. The likeliest readings are
found by a beam search, bottom-up over the likely part of the forest. A second pass then adds up their
trees, over a much larger part.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from functools import cache
from heapq import nlargest
from itertools import islice
from typing import NamedTuple

from chartwood.base.errors import LimitError
from chartwood.base.limits import FEW_TREES
from chartwood.forest.nodes import WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.tree_building import finished, parts_of
from chartwood.forest.pruning import is_small, likely_part, restrict
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span

_PARTS = ((1e-4, 2_000), (1e-7, 20_000), (0.0, 200_000))  # thresholds and nodes, tried until k are found
_NEGLIGIBLE = 1e-8  # a node's posterior, for the sums
_ROUNDS = 200  # around a cycle, at most

# The phrases below a node, as bits; and how many daughters with words it hands its mother, up to 2.
Key = tuple[int, int]


class Reading(NamedTuple):
    """One reading of a sentence, as `Forest.readings` gives it.

    Attributes:
        tree: The likeliest of the reading's trees.
        share: The share of all its trees in the sentence's probability.

    Example:
        >>> import chartwood
        >>> forest = chartwood.parse("the viking killed the pirate with a sword", "viking")
        >>> (reading,) = forest.readings(1)
        >>> reading.tree == forest.best(), round(reading.share, 3)
        (True, 0.6)
    """

    tree: Tree
    share: float


class _Best(NamedTuple):
    score: float
    node: Node
    below: tuple["_Best", ...]


# For each key, its share of the node's inside score, and its best derivation.
Table = dict[Key, tuple[float, _Best]]


def readings(source: Source, k: int, weighted: bool) -> list[Reading]:
    """The `k` likeliest. In a small forest each tree is a reading of its own."""
    total = source.inside(source.root)
    if is_small(source):
        trees = islice(source.trees(weighted), min(k, FEW_TREES))
        return [Reading(tree, math.exp((tree.logprob or 0) - total)) for tree in trees]
    search = _Search(source)
    masks: list[int] = []
    for threshold, most in _PARTS:
        with suppress(LimitError) if masks else nullcontext():
            masks = search.likeliest(likely_part(source, threshold, most), 2 * k + 4)
        if len(masks) >= k:
            break
    found = nlargest(
        k,
        search.summed(masks).values(),
        key=lambda entry: (round(math.log(entry[0] or 1e-320), 9), entry[1].score),
    )
    return [Reading(_tree(best, weighted), min(share, 1.0)) for share, best in found]


class _Search:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._inside = cache(source.inside)
        self._bits: dict[Span, int] = {}
        self._nodes: dict[Node, None] = {}

    def likeliest(self, part: Source, beam: int) -> list[int]:
        self._nodes = dict.fromkeys(part.whole.alternatives)
        return [mask for mask, _ in self._tables(part.whole, beam, None)]

    def summed(self, masks: Sequence[int]) -> Table:
        phrases = {span: bit for span, bit in self._bits.items() if any(mask & bit for mask in masks)}
        stretches = {span[1:] for span in phrases}

        @cache
        def fitting(start: int, end: int) -> set[int]:
            """What each reading has within a span: with the phrase over all of it, and as yet without."""
            inner = sum(bit for span, bit in phrases.items() if start <= span.start and span.end <= end)
            whole = sum(bit for span, bit in phrases.items() if span[1:] == (start, end))
            return {mask & inner & ~left_out for mask in masks for left_out in (0, whole)}

        nodes = [
            node
            for node in self._nodes | self._source.likely(_NEGLIGIBLE)
            if not node.visible or node.end - node.start < 2 or (node.start, node.end) in stretches
        ]
        table = self._tables(restrict(self._source, nodes).whole, 1 << 60, fitting)
        return {key: entry for key, entry in table.items() if key[0] in masks}

    def _tables(
        self, graph: Hypergraph[Node], beam: int, fitting: Callable[[int, int], set[int]] | None
    ) -> Table:
        """The root's table."""
        tables: dict[Node, Table] = {}
        for component in graph.components:
            before = -1.0
            for _ in range(_ROUNDS if component[0] in graph.cycles else 1):
                for node in component:
                    allowed = fitting and fitting(node.start, node.end)
                    tables[node] = self._table(node, graph.alternatives[node], tables, beam, allowed)
                now = sum(share for node in component for share, _ in tables[node].values())
                if now - before < 1e-12:
                    break
                before = now
        return tables[self._source.root]

    def _table(
        self,
        node: Node,
        alternatives: Sequence[Alternative[Node]],
        tables: Mapping[Node, Table],
        beam: int,
        allowed: set[int] | None,
    ) -> Table:
        if node.kind == WORD:
            return {(0, 1): (1.0, _Best(0.0, node, ()))}
        table: Table = {}
        for weight, daughters in alternatives:
            chance = math.exp(sum(map(self._inside, daughters), weight) - self._inside(node))
            for mask, parts, share, below in _combined([tables.get(d, {}) for d in daughters], beam):
                if node.visible:
                    if parts > 1:
                        mask |= self._bits.setdefault(node.span, 1 << len(self._bits))
                    parts = min(parts, 1)
                if allowed is None or mask in allowed:
                    key, score = (mask, min(parts, 2)), sum([best.score for best in below], weight)
                    so_far, best = table.get(key, (0.0, None))
                    better = _Best(score, node, below) if best is None or score > best.score else best
                    table[key] = so_far + chance * share, better
        return dict(sorted(table.items(), key=lambda item: -item[1][0])[:beam])


def _combined(tables: Sequence[Table], beam: int) -> list[tuple[int, int, float, tuple[_Best, ...]]]:
    """A pair of ranks i and j has i * j pairs at least as likely, so the beam bounds that product."""
    if len(tables) < 2:
        return (
            [(*key, share, (best,)) for key, (share, best) in tables[0].items()]
            if tables
            else [(0, 0, 1.0, ())]
        )
    return [
        (mask | more, parts + further, share * other, (left, right))
        for rank, ((mask, parts), (share, left)) in enumerate(tables[0].items(), 1)
        for (more, further), (other, right) in islice(tables[1].items(), beam // rank)
    ]


def _tree(top: _Best, weighted: bool) -> Tree:
    order = [top]
    for best in order:
        order += best.below
    parts: dict[int, tuple[Tree | str, ...]] = {}
    for best in reversed(order):
        below = sum((parts[id(daughter)] for daughter in best.below), ())
        is_word = best.node.kind == WORD
        parts[id(best)] = (
            (best.node.label,) if is_word else parts_of(best.node, below, best.score if weighted else None)
        )
    (tree,) = parts[id(top)]
    assert isinstance(tree, Tree)
    return finished(Tree(tree.label, tree.children, top.score if weighted else None))
