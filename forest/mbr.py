"""Minimum Bayes risk decoding (Goodman 1996): the tree with the most expected correct constituents.

A constituent is correct with the probability of its posterior. So each one gets the *gain* posterior - COST
in place of its rule's weight, and the Viterbi pass finds the tree whose gains add up to the most.
"""

from collections.abc import Mapping, Sequence

from chartwood.base.numbers import rounded
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.passes.kbest import KBest
from chartwood.forest.pruning import best_derivation, cycle_free, restrict, single_tree
from chartwood.forest.source import Source, Stored, by_span
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span

# What a constituent costs. With no cost, extra brackets would be free and precision would suffer.
# The F1 score is highest if a constituent is kept when its posterior is above F1 / 2, and F1 is about 0.8.
COST = 0.4
# The search leaves out nodes that are less likely than this.
THRESHOLD = 0.005

Alternatives = Mapping[Node, Sequence[Alternative[Node]]]


def mbr_tree(source: Source, weighted: bool) -> Tree:
    """Return the tree of the forest whose constituents' posteriors, less COST each, add up to the most."""
    likely = source.likely(THRESHOLD)
    posteriors = by_span(likely)
    part = cycle_free(restrict(source, likely))
    alternatives = part.whole.alternatives
    gains = {node: _with_gains(node, alternatives, posteriors) for node in alternatives}
    chosen = best_derivation(Stored(part.root, gains, part.max_memory))
    # The tree is built from `part`, so that its logprob comes from the grammar's weights and not the gains.
    return next(KBest(single_tree(part, chosen).ranked, weighted).trees(part.root))


def _with_gains(
    node: Node, alternatives: Alternatives, posteriors: Mapping[Span, float]
) -> list[Alternative[Node]]:
    """Return the node's alternatives, each with its gain in place of its weight."""
    if node.kind != CONSTITUENT:
        return [(0.0, daughters) for _, daughters in alternatives[node]]
    posterior = min(posteriors.get(node.span, 0.0), 1.0)  # a cycle can lift it above 1
    scored = []
    for _, daughters in alternatives[node]:
        gain = -COST if _repeats_below(node, daughters, alternatives) else posterior - COST
        scored.append((rounded(gain), daughters))
    return scored


def _repeats_below(node: Node, daughters: Sequence[Node], alternatives: Alternatives) -> bool:
    """Whether a variant of the constituent `node` is sure to stand below it, as in (NP (NP ...)).

    The variant is one of `daughters`, or ends a unary chain with no choice in it. The same bracket cannot
    be correct twice, so the upper one gains nothing.
    """
    while not any(daughter.kind == CONSTITUENT and daughter.span == node.span for daughter in daughters):
        if len(daughters) != 1:
            return False
        choices = alternatives[daughters[0]]
        if len(choices) != 1:
            return False
        _, daughters = choices[0]
    return True
