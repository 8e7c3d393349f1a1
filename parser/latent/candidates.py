"""The edges of a sentence that are still in the running, and how they are thinned."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.jit import kernel
from chartwood.parser.grammar.latent.latent_grammar import Integers
from chartwood.parser.latent.passes import LEXICAL
from chartwood.parser.latent.xbar import Cells, Limits, XBar, list_edges


class Candidates(NamedTuple):
    edges: Integers  # as passes.py takes them
    nodes: Integers  # a row of (symbol, start, end, 1 for a phrase's top) for each
    origin: Integers  # for each edge, its row in the list that this one was thinned from


def listed_candidates(xbar: XBar, cells: Cells, limits: Limits, beam: float, most: int) -> Candidates | None:
    """None if the beam leaves no parse. More than `most` edges are an OverflowError."""
    size = min(4096 * cells.length, most)
    while True:
        edges = np.empty((size, 4), np.int32)
        cells.around[:] = 0
        if (free := list_edges(xbar, cells, limits, beam, edges)) >= 0:
            break
        if size == most:
            raise OverflowError
        size = min(4 * size, most)
    kept, places, origin = _renumbered(edges[free:], np.ones(size - free, bool), 2 * len(cells.top))
    cell, symbol = np.divmod(places >> 1, cells.stride)
    nodes = np.stack([symbol, *np.divmod(cell, cells.length + 1), places & 1], axis=1)
    return _rooted(Candidates(kept, nodes, origin))


def thinned(candidates: Candidates, keep: NDArray[np.bool_]) -> Candidates | None:
    """The edges to `keep`, less those that then lack a daughter. None if no parse is left."""
    edges, old, origin = _renumbered(candidates.edges, keep, len(candidates.nodes))
    return _rooted(Candidates(edges, candidates.nodes[old], origin))


def _rooted(candidates: Candidates) -> Candidates | None:
    return candidates if len(candidates.edges) and candidates.nodes[-1, 0] == 0 else None


def _renumbered(edges: Integers, keep: NDArray[np.bool_], names: int) -> tuple[Integers, Integers, Integers]:
    """The new edges, the old name of each new node, and the old row of each new edge."""
    kept, (old, origin) = np.empty_like(edges), np.zeros((2, len(edges) + 1), np.int32)
    count, nodes = _renumber(edges, keep, np.zeros(names, np.int32), kept, old, origin)
    return kept[:count], old[:nodes], origin[:count]


@kernel
def _renumber(
    edges: Integers, keep: NDArray[np.bool_], new: Integers, kept: Integers, old: Integers, origin: Integers
) -> tuple[int, int]:
    count, nodes = 0, 1
    for edge in range(len(edges)):
        mother, left, right, rule = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        if not keep[edge]:
            continue
        if rule != LEXICAL:
            if not new[left] or (right and not new[right]):
                continue
            left, right = new[left], new[right]
        if not new[mother]:
            new[mother], old[nodes] = nodes, mother
            nodes += 1
        kept[count, 0], kept[count, 1], kept[count, 2], kept[count, 3] = new[mother], left, right, rule
        origin[count] = edge
        count += 1
    return count, nodes
