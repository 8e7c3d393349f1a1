"""From the surviving edges to a forest in the treebank's own categories, still as arrays.

Each alternative is weighted by its posterior given its mother (Matsuzaki, Miyao and Tsujii 2005). A STAY
edge gives way to its daughter's edges, and a chain's labels get their nodes back.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.forest.nodes import CONSTITUENT, HELPER
from chartwood.parser.grammar.index import Naming
from chartwood.parser.grammar.latent.latent_grammar import (
    BARE,
    PART,
    PHRASE,
    START,
    STAY,
    UNARY,
    Integers,
    LatentGrammar,
    offsets,
)
from chartwood.parser.latent.candidates import Candidates
from chartwood.parser.latent.passes import LEXICAL

Logs = NDArray[np.float64]


class Projection(NamedTuple):
    """Node 0 stands for no daughter, and an alternative without daughters leads to its word."""

    nodes: Integers  # a row of (naming, start, end) for each; daughters first, and the root last
    alternatives: Integers  # rows of (mother, left, right), by mother
    weights: Logs


class Namings:
    """The kind, label and variant of the nodes that a grammar's forests can have."""

    def __init__(self, grammar: LatentGrammar) -> None:
        labels, kinds, rules, chains = grammar.skeleton
        root = grammar.start[0] if len(grammar.start) == 1 else ""
        phrases = {label for label, kind in zip(labels, kinds, strict=True) if kind == PHRASE}
        self.all: list[Naming] = []  # 2 * symbol for its bottom, 1 more for its top; then chains' nodes
        for label, kind in zip(labels, kinds.tolist(), strict=True):
            if kind == START:
                self.all += [(CONSTITUENT if root else HELPER, root, "")] * 2
            elif kind in (PART, BARE):
                self.all += [(HELPER, "@" + label, "word" if kind == BARE else "")] * 2
            else:
                bottom = "below" if kind == PHRASE else "word class" * (label in phrases or label == root)
                self.all += [(CONSTITUENT, label, bottom), (CONSTITUENT, label, "inner" * (label == root))]
        # For each rule and, in a last row, for words: whether it gives way, and its chain from below.
        self.gives_way = np.append(rules[:, 0] == STAY, False)
        self.chains = np.zeros((len(rules) + 1, max(map(len, chains), default=0)), np.int32)
        number: dict[Naming, int] = {}
        for rule in np.flatnonzero(rules[:, 0] == UNARY).tolist():
            chain, below = chains[rule], int(rules[rule, 2])
            if root and rules[rule, 1] == 0:  # the root node is the chain's one label, or else the daughter
                self.gives_way[rule], chain = not chain, ()
            under = [labels[below] + "." * int(kinds[below] != PHRASE)]
            for depth, label in enumerate(reversed(chain)):
                naming = CONSTITUENT, label, "over " + " ".join(under)
                self.chains[rule, depth] = number.setdefault(naming, len(self.all) + len(number))
                under.insert(0, label)
        self.all += number
        self.phrases = {label: at for at, label in enumerate(sorted(phrases.union(*chains)), 1)}
        self.phrase_numbers = np.array(
            [self.phrases.get(label, 0) * (kind == CONSTITUENT) for kind, label, _ in self.all]
        )


def project(candidates: Candidates, weights: Logs, namings: Namings) -> Projection:
    edges = candidates.edges.copy()
    edges[edges[:, 3] == LEXICAL, 1:3] = 0
    for _ in range(2):  # the root can give way to a top, and that to a bottom
        edges, weights = _inlined(edges, weights, namings.gives_way[edges[:, 3]])
    symbol, start, end, is_top = candidates.nodes.T
    nodes = np.stack([2 * symbol + is_top, start, end], axis=1)
    rank = np.arange(len(nodes), dtype=np.float64)
    alternatives, chains = edges[:, :3], namings.chains[edges[:, 3]]
    for names in chains.T:
        if not len(chained := np.flatnonzero(names)):
            break
        # Rules whose chains end alike share nodes. Each is ranked just above its daughter.
        keys, which = np.unique(
            alternatives[chained, 1].astype(np.int64) << 32 | names[chained], return_inverse=True
        )
        below, new = keys >> 32, len(nodes) + np.arange(len(keys))
        alternatives[chained, 1] = new[which]
        alternatives = np.concatenate([alternatives, np.stack([new, below, 0 * new], axis=1)])
        nodes = np.concatenate([nodes, np.column_stack([keys & 0xFFFFFFFF, nodes[below, 1:]])])
        rank = np.concatenate([rank, rank[below] + 1 / (chains.shape[1] + 1)])
    order = np.argsort(rank, kind="stable")
    alternatives = np.argsort(order).astype(np.int32)[alternatives]
    by_mother = np.argsort(alternatives[:, 0], kind="stable")
    weights = np.concatenate([weights, np.zeros(len(alternatives) - len(weights))])
    return Projection(nodes[order].astype(np.int32), alternatives[by_mother], weights[by_mother])


def _inlined(edges: Integers, weights: Logs, gives_way: NDArray[np.bool_]) -> tuple[Integers, Logs]:
    if not gives_way.any():
        return edges, weights
    first = np.searchsorted(edges[:, 0], np.arange(edges[-1, 0] + 2))
    copies = np.where(gives_way, np.diff(first)[edges[:, 1]], 1)
    begin = np.where(gives_way, first[edges[:, 1]], np.arange(len(edges)))
    source = np.repeat(begin - offsets(copies)[:-1], copies) + np.arange(copies.sum())
    inlined = edges[source]
    inlined[:, 0] = np.repeat(edges[:, 0], copies)
    return inlined, weights[source] + np.repeat(np.where(gives_way, weights, 0), copies)
