"""Minimum Bayes risk decoding (Goodman 1996): the tree with the most expected correct constituents."""

from collections.abc import Sequence

from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.passes.kbest import KBest
from chartwood.forest.pruning import best_derivation, cycle_free, restrict, single_tree
from chartwood.forest.source import Source, Stored, by_span
from chartwood.forest.tree import Tree

# What a constituent costs. With no cost, extra brackets would be free and precision would suffer;
# F1 is highest when those are kept whose posterior is above half of it.
COST = 0.4
# The search leaves out nodes that are less likely than this.
THRESHOLD = 0.005


def mbr_tree(source: Source, weighted: bool) -> Tree:
    """The tree of the forest whose constituents' posteriors, less COST each, add up to the most."""
    likely = source.likely(THRESHOLD)
    posteriors = by_span(likely)
    part = cycle_free(restrict(source, likely))
    graph = part.whole.alternatives

    def over_twin(node: Node, daughters: Sequence[Node]) -> bool:
        """Over its twin, directly or by a chain with no choice in it, a constituent is not correct again."""
        while not any(d[:4] == node[:4] for d in daughters):
            if len(daughters) != 1 or len(graph[daughters[0]]) != 1:
                return False
            daughters = graph[daughters[0]][0][1]
        return True

    def gains(node: Node) -> Sequence[Alternative[Node]]:
        if node.kind != CONSTITUENT:
            return [(0.0, daughters) for _, daughters in graph[node]]
        posterior = min(posteriors.get(node.span, 0.0), 1.0)
        return [
            (round(-COST if over_twin(node, daughters) else posterior - COST, 9), daughters)
            for _, daughters in graph[node]
        ]

    chosen = best_derivation(Stored(part.root, {node: gains(node) for node in graph}, part.max_memory))
    return next(KBest(single_tree(part, chosen).ranked, weighted).trees(part.root))
