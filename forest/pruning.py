"""Smaller forests made from a larger one: its best tree, its likely part, and its cycle-free part.

To *prune* at a threshold is to drop the nodes whose posterior is below it. The nodes of the best tree are
always kept, so a pruned forest is never empty. A *derivation* is one tree in the forest's own nodes: a
choice of one alternative for each node that it reaches.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from heapq import nlargest
from itertools import islice

from chartwood.base.errors import CycleError
from chartwood.base.limits import FEW_TREES
from chartwood.base.numbers import ROUNDING_ERROR
from chartwood.forest.nodes import PARTIAL, Alternative, Node
from chartwood.forest.passes.kbest import without_loops
from chartwood.forest.source import Source, Stored, stored_part

# Posteriors carry rounding, and a node of posterior 1 must pass a threshold of 1.
_SLACK = 1 - ROUNDING_ERROR
# No posterior is expected to reach this threshold, so it stands for "the best tree alone".
BEST_TREE_ALONE = 2.0


def best_derivation(source: Source) -> dict[Node, tuple[Node, ...]]:
    """Return the nodes of the best tree, each with its daughters in that tree."""
    ranked = without_loops(source.ranked)
    chosen: dict[Node, tuple[Node, ...]] = {}
    todo = [source.root]
    while todo:
        node = todo.pop()
        if node not in chosen:
            _, daughters = next(ranked(node))
            chosen[node] = daughters
            todo += daughters
    return chosen


def single_tree(source: Source, chosen: Mapping[Node, tuple[Node, ...]]) -> Source:
    """Return the forest of one derivation, which `chosen` gives as the daughters of each node."""
    kept = {}
    for node, wanted in chosen.items():
        kept[node] = [
            (weight, daughters) for weight, daughters in source.alternatives(node) if daughters == wanted
        ]
    return Stored(source.root, kept, source.max_memory)


def best_only(source: Source) -> Source:
    return single_tree(source, best_derivation(source))


def restrict(source: Source, nodes: Collection[Node]) -> Source:
    """Keep the trees that are built only from `nodes` and the nodes of the best tree."""
    allowed = dict.fromkeys([*nodes, *best_derivation(source)])  # a set that keeps its order
    kept = source.alternatives_among(allowed)
    result = stored_part(source.root, kept.__getitem__, source.max_memory)
    assert result is not None  # the best tree is still there
    return result


def prune(source: Source, threshold: float) -> Source:
    return restrict(source, source.likely(threshold * _SLACK))


def likely_part(source: Source, threshold: float, most: int) -> Source:
    """Prune at `threshold`, but keep at most the `most` likeliest nodes besides those of the best tree."""
    likely = source.likely(threshold)
    if len(likely) <= most:
        return restrict(source, likely)
    return restrict(source, nlargest(most, likely, key=likely.__getitem__))


def largest_part(
    source: Source, size: Callable[[Source], int], extra: int, floor: float = 0
) -> tuple[Source, float]:
    """Prune as little as possible, such that the forest's `size` exceeds the best tree's by at most `extra`.

    The result is the pruned forest and the threshold that was used: 0 if the whole forest fits, and
    BEST_TREE_ALONE if nothing more than the best tree does. Unless the whole fits, the threshold is at
    least `floor`.
    """
    part = best_only(source)
    threshold = BEST_TREE_ALONE
    allowed_size = size(part) + extra
    if is_small(source) and size(source) <= allowed_size:
        return source, 0.0  # the search below would prune several times to find that out
    trial = 0.5
    while size(larger := prune(source, trial)) <= allowed_size:
        if _lacks_nothing(larger, source):
            return larger, 0.0
        if trial >= floor:
            part = larger
            threshold = trial
        trial = _next_lower(trial)
    return part, threshold


def _lacks_nothing(part: Source, source: Source) -> bool:
    """Whether each node of `part` still has all its alternatives, so that no tree was pruned."""
    kept = part.whole.alternatives
    return all(len(kept[node]) == len(source.alternatives(node)) for node in kept)


def _next_lower(threshold: float) -> float:
    """Return the next threshold to try: small steps down to 0.1%, then large ones, and at last 0.

    It is rounded to one digit, because captions show it.
    """
    if threshold <= 1e-12:
        return 0
    factor = 0.7 if threshold > 1e-3 else 0.3
    return float(f"{threshold * factor:.1g}")


def cycle_free(source: Source) -> Source:
    """Keep the trees in which no constituent contains itself.

    What may stand below a node on a cycle depends on which nodes of that cycle stand above it. So the node
    gets a copy for each such set of ancestors, and a copy that is among its own ancestors has no alternative.
    The number of copies can be exponential in the length of the cycle; `max_memory` bounds it.
    """
    whole = source.whole
    if not whole.cyclic:
        return source
    # A set of ancestors is an integer, with one bit for each node of the cycle.
    bit_number = {node: number for component in whole.components for number, node in enumerate(component)}
    originals: dict[Node, tuple[Node, int]] = {}  # for each copy, its node and its ancestors

    def copy_of(node: Node, ancestors: int) -> Node:
        copy = node._replace(variant=f"{node.variant} below {ancestors:x}")
        originals[copy] = node, ancestors
        return copy

    def expand(copy: Node) -> Sequence[Alternative[Node]]:
        node, ancestors = originals.get(copy, (copy, 0))
        cycle = whole.cycles.get(node)
        if cycle is None:
            return whole.alternatives[node]
        if node.kind != PARTIAL:  # a partial node is only a piece of a rule, and may come again
            own_bit = 1 << bit_number[node]
            if ancestors & own_bit:
                return ()
            ancestors |= own_bit

        def below(daughter: Node) -> Node:
            if ancestors and whole.cycles.get(daughter) is cycle:
                return copy_of(daughter, ancestors)
            return daughter

        return [(weight, tuple(map(below, daughters))) for weight, daughters in whole.alternatives[node]]

    result = stored_part(source.root, expand, source.max_memory)
    assert result is not None  # cutting the cycles out of any tree leaves a tree
    return result


def cycle_free_at_least(source: Source, enough: float) -> float:
    """Return a quick lower bound on the number of cycle-free trees.

    It counts them in ever larger prunings of the forest, and stops once it has found more than `enough`.
    """
    least: float = 1
    with suppress(CycleError):  # the weights have no finite sum, so there are no posteriors to prune by
        for threshold in (1e-2, 1e-4, 1e-6, 1e-8):
            if least > enough:
                break
            least = cycle_free(prune(source, threshold)).count()
    return least


def is_small(source: Source) -> bool:
    """Whether the forest has at most FEW_TREES trees, so that people want to see them all.

    Listing that many can be far quicker than counting all.
    """
    further_trees = islice(source.trees(weighted=False), FEW_TREES, None)
    return next(further_trees, None) is None
