"""A shortcut to the best tree of a filled chart, with far less Python than the k-best search takes.

A kernel lists the tree's nodes, and the tree is then put together from the last of them to the first. The
grammar must be weighted, and have one start symbol, no empty rule and no cycle of a weight above 1.
The sentence must have no given tags.
"""

import numpy as np

from chartwood.forest.nodes import CONSTITUENT, GRID
from chartwood.forest.passes.tree_building import Parts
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
_EXACT_BELOW = 2**53 / GRID


def best_tree(chart: ScoreChart, best: Scores) -> Tree | None:
    """Return the tree that the k-best search would give first, given the Viterbi scores.

    Return None if the tree is too large, has a tie, or has a score too large for exact sums.
    """
    (goal,) = chart.grammar.start
    table = np.empty((_NODES_PER_WORD * chart.length + _EXTRA_NODES, NODE_COLUMNS))
    table[0, :NODE_SCORE] = goal, 0, chart.length
    two_best = np.empty((2, FOUND_COLUMNS))
    count = best_derivation(chart.grammar.expansions, chart.lookup, best, table, two_best)
    if not count or abs(table.item(0, NODE_SCORE)) >= _EXACT_BELOW:
        return None
    rows = table[:count].astype(np.int64).tolist()
    scores = (table[:count, NODE_SCORE] + 0.0).tolist()  # adding 0.0 turns -0.0 into 0.0
    names, lattice = chart.grammar.names, chart.lattice
    tags = set(lattice.word_symbols.tolist())

    # A node's *parts* are what it adds to its mother's children: itself, or if it is hidden its own children.
    parts: list[Parts] = [()] * count
    # The nodes are listed breadth first. So, going backwards, a node's daughters come right before the
    # daughters of the node that was handled last.
    first_daughter = count
    for at in reversed(range(count)):
        symbol, start, end, _, daughters = rows[at]
        first_daughter -= daughters
        children: Parts
        if daughters == 0:
            children = (lattice.tokens[start].text,)
        elif daughters == 2:
            children = parts[first_daughter] + parts[first_daughter + 1]
        elif end == start + 1 and symbol in tags and lattice.lexical.get((symbol, start)) == scores[at]:
            return None  # a unary rule ties with a lexical one
        else:
            children = parts[first_daughter]
        kind, label, _ = names[symbol]
        parts[at] = (Tree(label, children, scores[at]),) if kind == CONSTITUENT else children

    (tree,) = parts[0]
    assert isinstance(tree, Tree)
    if kind == CONSTITUENT:  # the last node to be handled was the root
        return tree
    return Tree(tree.label, tree.children, scores[0])  # a hidden root's rule counts in the tree's score
