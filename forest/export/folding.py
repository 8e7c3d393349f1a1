"""A forest with its partial nodes folded into their mothers, where that does not multiply too much."""

import math
from itertools import product

from chartwood.forest.nodes import Alternative, Node
from chartwood.forest.source import Source


def folded(source: Source, most: int) -> dict[Node, list[Alternative[Node]]]:
    """Daughters come before mothers. A hidden node stays if it has over `most` expansions."""
    whole = source.whole
    expansions: dict[Node, list[Alternative[Node]]] = {}
    gone: set[Node] = set()
    for node, alternatives in whole.alternatives.items():
        expansions[node] = [
            (math.fsum([weight, *(part[0] for part in parts)]), sum((part[1] for part in parts), ()))
            for weight, daughters in alternatives
            for parts in product(*(expansions[d] if d in gone else [(0.0, (d,))] for d in daughters))
        ]
        if (
            not node.visible
            and node != source.root
            and node not in whole.cycles
            and len(expansions[node]) <= most
        ):
            gone.add(node)
    return {node: found for node, found in expansions.items() if node not in gone}
