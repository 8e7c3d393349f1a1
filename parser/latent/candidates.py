"""The edges of a sentence that coarse-to-fine parsing has not yet pruned, and how they are pruned.

A *node* is a symbol over a span, and an *edge* builds a mother node from its daughters by one rule. The
X-bar pass (xbar.py) lists the first candidates. Each finer grammar then gives them posteriors (passes.py),
and those outside the beam are dropped. Each time, the nodes that are left are numbered afresh from 1, so
that the next pass needs room for them alone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel
from chartwood.parser.grammar.latent.latent_grammar import START_SYMBOL, Integers
from chartwood.parser.latent.passes import EDGE_COLUMNS, LEFT, LEXICAL, MOTHER, NO_NODE, RIGHT, RULE
from chartwood.parser.latent.xbar import Cells, Limits, XBar
from chartwood.parser.latent.xbar_edges import list_edges, nodes_at

# The columns of `Candidates.nodes`. IS_TOP is 1 for a phrase above its unary step, and else 0.
NODE_SYMBOL, NODE_START, NODE_END, NODE_IS_TOP = range(4)

# The array for the edges begins at a guessed size, and is made larger until they fit.
_EDGES_PER_WORD = 4096
_GROWTH = 4


class Candidates(NamedTuple):
    edges: Integers  # rows of (mother, left, right, rule), with daughters before their mothers
    nodes: Integers  # a row for each node, in the columns above; the root is last
    origin: Integers  # for each edge, its row in the list that this one was thinned from


def listed_candidates(xbar: XBar, cells: Cells, limits: Limits, beam: float, most: int) -> Candidates | None:
    """List the edges whose posterior under the X-bar grammar exceeds `beam`.

    Return None if they hold no parse. Raise OverflowError if there are more than `most`.
    """
    size = min(_EDGES_PER_WORD * cells.length, most)
    while True:
        room = np.empty((size, EDGE_COLUMNS), np.int32)
        cells.outside[:] = 0
        free = list_edges(xbar, cells, limits, beam, room)
        if free >= 0:
            break
        if size == most:
            raise OverflowError
        size = min(_GROWTH * size, most)
    listed = room[free:]
    places = len(cells.top) + len(cells.bottom)
    edges, old_numbers, origin = _renumbered(listed, np.ones(len(listed), bool), places)
    return _if_rooted(Candidates(edges, nodes_at(cells, old_numbers), origin))


def thinned(candidates: Candidates, keep: NDArray[np.bool_]) -> Candidates | None:
    """Return the edges to `keep`, less those that then lack a daughter; or None if no parse is left."""
    edges, old_numbers, origin = _renumbered(candidates.edges, keep, len(candidates.nodes))
    return _if_rooted(Candidates(edges, candidates.nodes[old_numbers], origin))


def _if_rooted(candidates: Candidates) -> Candidates | None:
    """Return the candidates if their last node is the root, which means that they still hold a parse."""
    if len(candidates.edges) and candidates.nodes[-1, NODE_SYMBOL] == START_SYMBOL:
        return candidates
    return None


def _renumbered(edges: Integers, keep: NDArray[np.bool_], nodes: int) -> tuple[Integers, Integers, Integers]:
    """Return the kept edges, the old number of each new node, and the old row of each kept edge.

    The old numbers of the nodes are below `nodes`.
    """
    kept = np.empty_like(edges)
    new_numbers = np.zeros(nodes, np.int32)
    old_numbers, origin = np.zeros((2, len(edges) + 1), np.int32)
    edge_count, node_count = renumber_kernel(edges, keep, new_numbers, kept, old_numbers, origin)
    return kept[:edge_count], old_numbers[:node_count], origin[:edge_count]


@kernel
def renumber_kernel(
    edges: Integers,
    keep: NDArray[np.bool_],
    new_numbers: Integers,
    kept: Integers,
    old_numbers: Integers,
    origin: Integers,
) -> tuple[int, int]:
    """Copy the edges that survive to `kept`, and return how many edges and nodes there are.

    An edge survives if it is to be kept and its daughters survive. A node survives if one of its edges
    does. Daughters come first, so one pass settles it, in time proportional to the edges.
    """
    edge_count = 0
    node_count = NO_NODE + 1
    for edge in range(len(edges)):
        if not keep[edge]:
            continue
        mother, left, right = edges[edge, MOTHER], edges[edge, LEFT], edges[edge, RIGHT]
        if edges[edge, RULE] != LEXICAL:  # a word's edge has no nodes in these two columns
            if new_numbers[left] == NO_NODE or (right != NO_NODE and new_numbers[right] == NO_NODE):
                continue
            left, right = new_numbers[left], new_numbers[right]
        if new_numbers[mother] == NO_NODE:
            new_numbers[mother] = node_count
            old_numbers[node_count] = mother
            node_count += 1
        kept[edge_count, MOTHER] = new_numbers[mother]
        kept[edge_count, LEFT] = left
        kept[edge_count, RIGHT] = right
        kept[edge_count, RULE] = edges[edge, RULE]
        origin[edge_count] = edge
        edge_count += 1
    return edge_count, node_count
