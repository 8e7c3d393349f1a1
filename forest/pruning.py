"""Smaller forests: the likely part, and the cycle-free part."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from heapq import nlargest
from itertools import islice

from chartwood.base.errors import CycleError
from chartwood.base.limits import FEW_TREES
from chartwood.forest.nodes import PARTIAL, Alternative, Node
from chartwood.forest.passes.kbest import without_loops
from chartwood.forest.source import Source, Stored, stored_part

# Posteriors carry rounding, and a node of posterior 1 must pass a threshold of 1.
_SLACK = 1 - 1e-9


def best_derivation(source: Source) -> dict[Node, tuple[Node, ...]]:
    """The nodes of the best tree, each with its daughters there."""
    ranked = without_loops(source.ranked)
    chosen: dict[Node, tuple[Node, ...]] = {}
    todo = [source.root]
    while todo:
        node = todo.pop()
        if node not in chosen:
            chosen[node] = next(ranked(node))[1]
            todo += chosen[node]
    return chosen


def single_tree(source: Source, chosen: Mapping[Node, tuple[Node, ...]]) -> Source:
    """The forest of one derivation."""
    single = {
        node: [found for found in source.alternatives(node) if found[1] == chosen[node]] for node in chosen
    }
    return Stored(source.root, single, source.max_memory)


def best_only(source: Source) -> Source:
    return single_tree(source, best_derivation(source))


def restrict(source: Source, nodes: Collection[Node]) -> Source:
    """The trees that consist of `nodes` and those of the best tree."""
    kept = source.alternatives_among(dict.fromkeys([*nodes, *best_derivation(source)]))
    result = stored_part(source.root, kept.__getitem__, source.max_memory)
    assert result is not None
    return result


def prune(source: Source, threshold: float) -> Source:
    return restrict(source, source.likely(threshold * _SLACK))


def largest_part(
    source: Source, size: Callable[[Source], int], extra: int, floor: float = 0
) -> tuple[Source, float]:
    """The whole if its `size` exceeds the best tree's by at most `extra`, or else the largest such pruning.

    Returns it with its threshold, which is not below `floor`: 0 for the whole, and 2 for the best tree alone.
    """
    part, threshold = best_only(source), 2.0
    most, trial = size(part) + extra, 0.5
    if is_small(source) and size(source) <= most:  # the search would prune several times to find that out
        return source, 0.0
    while size(larger := prune(source, trial)) <= most:
        # Nothing is missing if each node has as many alternatives as before.
        if all(
            len(source.alternatives(node)) == len(found) for node, found in larger.whole.alternatives.items()
        ):
            return larger, 0.0
        if trial >= floor:
            part, threshold = larger, trial
        trial = float(f"{trial * (0.7 if trial > 1e-3 else 0.3):.1g}") if trial > 1e-12 else 0
    return part, threshold


def cycle_free(source: Source) -> Source:
    """The trees in which no constituent contains itself.

    A node on a cycle gets a copy for each set of that cycle's nodes that can stand above it.
    """
    whole = source.whole
    if not whole.cyclic:
        return source
    place = {node: cycle.index(node) for node, cycle in whole.cycles.items()}
    copies: dict[Node, tuple[Node, int]] = {}

    def copy(node: Node, above: int) -> Node:
        twin = node._replace(variant=f"{node.variant} below {above:x}")
        copies[twin] = node, above
        return twin

    def expand(twin: Node) -> Sequence[Alternative[Node]]:
        node, above = copies.get(twin, (twin, 0))
        cycle = whole.cycles.get(node)
        if cycle is None:
            return whole.alternatives[node]
        if node.kind != PARTIAL:
            if above >> place[node] & 1:
                return ()
            above |= 1 << place[node]
        return [
            (
                weight,
                tuple(copy(d, above) if above and whole.cycles.get(d) is cycle else d for d in daughters),
            )
            for weight, daughters in whole.alternatives[node]
        ]

    result = stored_part(source.root, expand, source.max_memory)
    assert result is not None
    return result


def cycle_free_at_least(source: Source, enough: float) -> float:
    """A quick lower bound on the number of cycle-free trees, which stops growing once it passes `enough`."""
    least: float = 1
    with suppress(CycleError):  # without posteriors there is no quick way
        for threshold in (1e-2, 1e-4, 1e-6, 1e-8):
            if least <= enough:
                least = cycle_free(prune(source, threshold)).count()
    return least


def is_small(source: Source) -> bool:
    """Whether there are so few trees that people want to see them all. Counting could take far longer."""
    trees = source.trees(weighted=False)
    return next(islice(trees, FEW_TREES, None), None) is None


def likely_part(source: Source, threshold: float, most: int) -> Source:
    """As `prune`, but with no more than the `most` likeliest nodes beyond those of the best tree."""
    likely = source.likely(threshold)
    return restrict(source, nlargest(most, likely, key=likely.__getitem__) if len(likely) > most else likely)
