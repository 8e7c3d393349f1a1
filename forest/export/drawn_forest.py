"""What the picture of a packed forest shows: which nodes, which alternatives, and their probabilities.

Three steps make a forest fit to be looked at. It is pruned until it has few enough lines. The pieces of long
rules are folded into their mothers (folding.py). And variants that would look alike, such as a trained
grammar's NP^S and NP^VP over the same words, are *merged* into one node.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from chartwood.forest.export.folding import folded
from chartwood.forest.nodes import CONSTITUENT, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.pruning import best_derivation, largest_part
from chartwood.forest.source import Source

_MOST_FOLDED = 4  # a piece of a rule that has more alternatives is drawn as a node of its own
_FAINTEST = 0.01  # once a forest has to be pruned at all, it loses every node with a lower posterior


class DrawnForest(NamedTuple):
    """A forest as it is drawn. All its nodes are merged ones.

    Attributes:
        alternatives: Each node's alternatives, daughters before mothers. In place of its weight, an
            alternative has its posterior.
        posteriors: The posterior of each node.
        best: The nodes of the best tree, each with its daughters there.
        tree_count: How many trees are left after pruning.
        threshold: The posterior at which it was pruned, as `largest_part` gives it: 0 if it is whole.
    """

    alternatives: Mapping[Node, Sequence[Alternative[Node]]]
    posteriors: Mapping[Node, float]
    best: Mapping[Node, tuple[Node, ...]]
    tree_count: float
    threshold: float


def drawn_forest(source: Source, max_lines: int | None) -> DrawnForest:
    """Prepare a forest for a picture with at most `max_lines` lines besides those of the best tree."""
    if max_lines is None:
        part, threshold = source, 0.0
    else:
        part, threshold = largest_part(source, _line_count, max_lines, _FAINTEST)
    unmerged = folded(part, _MOST_FOLDED)
    alternatives, posteriors = _merge_variants(source, unmerged, part.root)
    return DrawnForest(alternatives, posteriors, _best_tree(source, unmerged), part.count(), threshold)


def _line_count(source: Source) -> int:
    """Count the lines of the forest's picture: one to each daughter, and one to each side of a choice."""
    lines = 0
    for alternatives in folded(source, _MOST_FOLDED).values():
        lines += sum(len(daughters) for _, daughters in alternatives)
        if len(alternatives) > 1:
            lines += len(alternatives)
    return lines


def _merged(node: Node) -> Node:
    return node._replace(variant="") if node.visible else node


def _is_over_own_variant(node: Node, daughters: Sequence[Node]) -> bool:
    """Whether the only daughter is another variant of `node`. Once merged, that would look like a loop."""
    return len(daughters) == 1 and daughters[0] != node and _merged(daughters[0]) == _merged(node)


def _merge_variants(
    source: Source, unmerged: Mapping[Node, Sequence[Alternative[Node]]], root: Node
) -> tuple[Mapping[Node, Sequence[Alternative[Node]]], dict[Node, float]]:
    """Return the `alternatives` and the `posteriors` of a DrawnForest."""
    # For each merged node, the posterior of each sequence of merged daughters.
    shares: dict[Node, dict[tuple[Node, ...], float]] = {_merged(node): {} for node in unmerged}
    total = source.inside(source.root)
    by_span = source.posteriors()
    posteriors = {
        node: by_span[node.span] if node.kind == CONSTITUENT else source.posterior(node) for node in shares
    }
    for node, alternatives in unmerged.items():
        mother = _merged(node)
        for weight, daughters in alternatives:
            inside = sum(map(source.inside, daughters), start=weight)
            share = math.exp(source.outside(node) + inside - total)
            if _is_over_own_variant(node, daughters):
                posteriors[mother] -= share  # both variants were counted, but they are drawn as one
            else:
                merged_daughters = tuple(map(_merged, daughters))
                shares[mother][merged_daughters] = shares[mother].get(merged_daughters, 0) + share

    def expand(node: Node) -> list[Alternative[Node]]:
        return [(share, daughters) for daughters, share in shares[node].items()]

    return Hypergraph([_merged(root)], expand).alternatives, posteriors


def _best_tree(source: Source, remaining: Collection[Node]) -> dict[Node, tuple[Node, ...]]:
    """Fold and merge the best derivation, as was done to the forest. Folding left the nodes `remaining`."""
    derivation = best_derivation(source)
    best = {}
    for node in derivation:
        if node not in remaining:
            continue
        daughters = []
        todo = list(reversed(derivation[node]))
        while todo:
            daughter = todo.pop()
            if daughter in remaining:
                daughters.append(daughter)
            else:
                todo += reversed(derivation[daughter])
        if not _is_over_own_variant(node, daughters):
            best[_merged(node)] = tuple(map(_merged, daughters))
    return best
