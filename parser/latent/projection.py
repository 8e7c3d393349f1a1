"""From the edges that survive pruning to a forest in the treebank's own categories, still as arrays.

Each edge becomes an alternative, weighted by its posterior given its mother (Matsuzaki, Miyao and Tsujii
2005). Two devices of the latent grammar are undone on the way. Over each span it has one unary step, from
a *top* symbol down to a *bottom* one:

- Where the treebank has no unary rule, the step is a STAY rule from a phrase to itself. Such an edge is
  *inlined*: it is replaced by the edges of its daughter.
- Where the treebank has several unary rules in a row, the step hides the labels in between, which are its
  *chain*. These get nodes of their own again.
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
    START_SYMBOL,
    STAY,
    UNARY,
    Integers,
    LatentGrammar,
    offsets,
)
from chartwood.parser.latent.candidates import Candidates
from chartwood.parser.latent.passes import LEFT, LEXICAL, MOTHER, NO_NODE, RIGHT, RULE

Logs = NDArray[np.float64]

NO_PHRASE = 0  # in `Namings.phrase_numbers`


class Projection(NamedTuple):
    """A forest as arrays. Node 0 stands for no daughter. An alternative with none leads to its word."""

    nodes: Integers  # a row of (naming, start, end) for each; daughters first, and the root last
    alternatives: Integers  # rows of (mother, left, right), by mother
    weights: Logs  # of each alternative


class Namings:
    """The *namings* that the nodes of a grammar's forests can have, each a (kind, label, variant).

    The variant tells apart nodes that share their label and span.

    Attributes:
        all: The namings. That of a symbol's bottom is at 2 * symbol, and that of its top comes next. After
            all symbols come the namings of the nodes in chains.
        is_inlined: For each rule, whether its edges are inlined.
        chains: For each rule, the namings of its chain from below, padded with 0. Both this array and
            `is_inlined` have an extra last row for words' edges, whose rule is LEXICAL, or -1.
        phrases: A number, from 1, for each label of a phrase.
        phrase_numbers: For each naming, that number, or else NO_PHRASE.
    """

    def __init__(self, grammar: LatentGrammar) -> None:
        labels, kinds, rules, chains = grammar.skeleton
        root = grammar.start[0] if len(grammar.start) == 1 else ""
        symbols = list(zip(labels, kinds.tolist(), strict=True))
        phrase_labels = {label for label, kind in symbols if kind == PHRASE}
        self.all: list[Naming] = []
        for label, kind in symbols:
            self.all += _bottom_and_top(label, kind, root, phrase_labels)

        rule_kinds, _, _, _ = rules.T
        self.is_inlined = np.append(rule_kinds == STAY, False)
        self.chains = np.zeros((len(rules) + 1, max(map(len, chains), default=0)), np.int32)
        numbers: dict[Naming, int] = {}
        unary = np.flatnonzero(rule_kinds == UNARY)
        for rule, (_, mother, daughter, _) in zip(unary.tolist(), rules[unary].tolist(), strict=True):
            if root and mother == START_SYMBOL:
                # The root node stands for the chain's one label or, if there is none, for the daughter.
                self.is_inlined[rule] = not chains[rule]
                continue
            for depth, naming in enumerate(_chain_namings(chains[rule], *symbols[daughter])):
                self.chains[rule, depth] = numbers.setdefault(naming, len(self.all) + len(numbers))
        self.all.extend(numbers)

        self.phrases = {label: number for number, label in enumerate(sorted(phrase_labels.union(*chains)), 1)}
        self.phrase_numbers = np.full(len(self.all), NO_PHRASE)
        for number, (node_kind, label, _) in enumerate(self.all):
            if node_kind == CONSTITUENT:
                self.phrase_numbers[number] = self.phrases.get(label, NO_PHRASE)


def _bottom_and_top(label: str, kind: int, root: str, phrase_labels: set[str]) -> list[Naming]:
    """Name a symbol's two nodes. `root` is the label that all trees have at the root, or else empty."""
    if kind == START:
        naming = (CONSTITUENT if root else HELPER, root, "")
        return [naming, naming]
    if kind in (PART, BARE):
        naming = (HELPER, "@" + label, "word" if kind == BARE else "")
        return [naming, naming]
    if kind == PHRASE:
        bottom_variant = "below"
    elif label in phrase_labels or label == root:  # a tag that is spelt like a phrase
        bottom_variant = "word class"
    else:
        bottom_variant = ""
    top_variant = "inner" if label == root else ""
    return [(CONSTITUENT, label, bottom_variant), (CONSTITUENT, label, top_variant)]


def _chain_namings(chain: tuple[str, ...], bottom_label: str, bottom_kind: int) -> list[Naming]:
    """Name a chain's nodes from below. Each variant lists the labels under the node; a dot marks a tag."""
    under = bottom_label if bottom_kind == PHRASE else bottom_label + "."
    namings: list[Naming] = []
    for label in reversed(chain):
        namings.append((CONSTITUENT, label, f"over {under}"))
        under = f"{label} {under}"
    return namings


def project(candidates: Candidates, weights: Logs, namings: Namings) -> Projection:
    """Make the forest of the candidates, given the log weight of each edge."""
    edges = candidates.edges.copy()
    edges[edges[:, RULE] == LEXICAL, LEFT : RIGHT + 1] = NO_NODE
    for _ in range(2):  # the root's edge may be replaced by a top's, and that in turn by a bottom's
        edges, weights = _inlined(edges, weights, namings.is_inlined[edges[:, RULE]])
    symbol, start, end, is_top = candidates.nodes.T
    nodes = np.stack([2 * symbol + is_top, start, end], axis=1)
    nodes, alternatives, rank = _with_chains(nodes, edges[:, :RULE], namings.chains[edges[:, RULE]])
    weights = np.concatenate([weights, np.zeros(len(alternatives) - len(weights))])

    # Number the nodes by rank, which puts daughters first again.
    order = np.argsort(rank, kind="stable")
    new_numbers = np.argsort(order).astype(np.int32)
    alternatives = new_numbers[alternatives]
    by_mother = np.argsort(alternatives[:, MOTHER], kind="stable")
    return Projection(nodes[order].astype(np.int32), alternatives[by_mother], weights[by_mother])


def _inlined(edges: Integers, weights: Logs, is_inlined: NDArray[np.bool_]) -> tuple[Integers, Logs]:
    """Replace each edge that `is_inlined` by copies of its daughter's edges, and add its weight to theirs."""
    if not is_inlined.any():
        return edges, weights
    mothers, daughters = edges[:, MOTHER], edges[:, LEFT]
    first_edge = np.searchsorted(mothers, np.arange(mothers[-1] + 2))  # of each node
    # Each edge turns into a run of consecutive old edges: those of its daughter, or just itself.
    run_starts = np.where(is_inlined, first_edge[daughters], np.arange(len(edges)))
    run_lengths = np.where(is_inlined, np.diff(first_edge)[daughters], 1)
    copied = np.repeat(run_starts - offsets(run_lengths)[:-1], run_lengths) + np.arange(run_lengths.sum())
    new_edges = edges[copied]
    new_edges[:, MOTHER] = np.repeat(mothers, run_lengths)
    return new_edges, weights[copied] + np.repeat(np.where(is_inlined, weights, 0), run_lengths)


def _with_chains(
    nodes: Integers, alternatives: Integers, chains: Integers
) -> tuple[Integers, Integers, NDArray[np.float64]]:
    """Put each alternative's chain of new nodes between its mother and its daughter, one level at a time.

    Return the nodes and the alternatives, with the new ones last, and a rank for each node. An old node's
    rank is its number, and a new node's is a fraction above its daughter's.
    """
    rank = np.arange(len(nodes), dtype=np.float64)
    fraction = 1 / (chains.shape[1] + 1)
    for namings in chains.T:
        chained = np.flatnonzero(namings)
        if not len(chained):
            break
        # Alternatives that put the same naming over the same daughter share the new node.
        packed = alternatives[chained, LEFT].astype(np.int64) << 32 | namings[chained]
        distinct, which = np.unique(packed, return_inverse=True)
        daughters, new_namings = np.divmod(distinct, 1 << 32)
        new_nodes = len(nodes) + np.arange(len(distinct))
        alternatives[chained, LEFT] = new_nodes[which]
        new_alternatives = np.column_stack([new_nodes, daughters, np.full_like(new_nodes, NO_NODE)])
        alternatives = np.concatenate([alternatives, new_alternatives])
        _, start, end = nodes[daughters].T
        nodes = np.concatenate([nodes, np.column_stack([new_namings, start, end])])
        rank = np.concatenate([rank, rank[daughters] + fraction])
    return nodes, alternatives, rank
