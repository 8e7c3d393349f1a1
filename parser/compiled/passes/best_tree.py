"""A shortcut to the best tree of a filled chart, with far less Python than the k-best search takes.

A kernel lists the tree's nodes, and the tree is then put together from the last of them to the first. The
grammar must be weighted, and have one start symbol, no empty rule and no cycle of a weight above 1.
"""

from collections.abc import Callable, Sequence

import numpy as np

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.tree_building import Parts, parts_of
from chartwood.forest.tree import Tree
from chartwood.parser.compiled.kernels.layout import Scores
from chartwood.parser.compiled.kernels.recovery import (
    FOUND_COLUMNS,
    NODE_COLUMNS,
    NODE_SCORE,
    best_derivation,
)
from chartwood.parser.compiled.score_chart import ScoreChart

# The room for the tree's nodes. Only one with very long unary chains has more.
_NODES_PER_WORD = 8
_EXTRA_NODES = 16


def best_tree(
    chart: ScoreChart, best: Scores, node_of: Callable[[int, int, int], Node], words: Sequence[str]
) -> Tree | None:
    """Return the tree that the k-best search would give first; or None if it is too large, or has a tie.

    `best` has the Viterbi scores, and `node_of(symbol, start, end)` makes a node of the forest.
    """
    (goal,) = chart.grammar.start
    table = np.empty((_NODES_PER_WORD * chart.length + _EXTRA_NODES, NODE_COLUMNS))
    table[0, :NODE_SCORE] = goal, 0, chart.length
    two_best = np.empty((2, FOUND_COLUMNS))
    count = best_derivation(chart.grammar.expansions, chart.lookup, best, table, two_best)
    if not count:
        return None
    rows = table[:count].astype(np.int64).tolist()
    scores = (table[:count, NODE_SCORE] + 0.0).tolist()  # adding 0.0 turns -0.0 into 0.0

    # A node's *parts* are what it adds to its mother's children: itself, or if it is hidden its own children.
    parts: list[Parts] = [()] * count
    # The nodes are listed breadth first. So, going backwards, a node's daughters come right before the
    # daughters of the node that was handled last.
    first_daughter = count
    for at in reversed(range(count)):
        symbol, start, end, _, daughters = rows[at]
        if daughters == 1 and end == start + 1 and chart.lattice.lexical.get((symbol, start)) == scores[at]:
            return None  # a unary rule ties with a lexical one
        first_daughter -= daughters
        children = (
            sum(parts[first_daughter : first_daughter + daughters], ()) if daughters else (words[start],)
        )
        node = node_of(symbol, start, end)
        parts[at] = children if node.kind == WORD else parts_of(node, children, scores[at])

    (tree,) = parts[0]
    assert isinstance(tree, Tree)
    if node.kind == CONSTITUENT:  # the last node to be made was the root
        return tree
    return Tree(tree.label, tree.children, scores[0])  # a hidden root's rule counts in the tree's score
