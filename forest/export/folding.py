"""Folding a binary forest back into rules of any length, for pictures and for Egret's format.

A node that trees do not show, such as the first daughters of a long rule, is *folded* into its mothers: in
each alternative that has it, its own daughters take its place. If it has several alternatives, each of those
mothers' alternatives becomes several, so a node with many is better left as it is.
"""

import math
from itertools import product

from chartwood.forest.nodes import Alternative, Node
from chartwood.forest.source import Source


def folded(source: Source, most: int) -> dict[Node, list[Alternative[Node]]]:
    """Fold each hidden node that has at most `most` alternatives, once its own daughters are folded.

    The result has the remaining nodes, daughters before mothers. The root and the nodes on cycles remain.
    """
    whole = source.whole
    remaining: dict[Node, list[Alternative[Node]]] = {}
    folded_away: dict[Node, list[Alternative[Node]]] = {}
    for node, alternatives in whole.alternatives.items():
        expanded = []
        for weight, daughters in alternatives:
            # A daughter that remains stands for just itself, at no extra weight.
            choices = [folded_away.get(daughter, [(0.0, (daughter,))]) for daughter in daughters]
            expanded += [_joined(weight, parts) for parts in product(*choices)]
        must_remain = node.visible or node == source.root or node in whole.cycles
        if must_remain or len(expanded) > most:
            remaining[node] = expanded
        else:
            folded_away[node] = expanded
    return remaining


def _joined(weight: float, parts: tuple[Alternative[Node], ...]) -> Alternative[Node]:
    """Make one alternative of `parts` side by side, with their weights added to `weight`."""
    weights = [weight]
    daughters: tuple[Node, ...] = ()
    for part_weight, part_daughters in parts:
        weights.append(part_weight)
        daughters += part_daughters
    return math.fsum(weights), daughters
