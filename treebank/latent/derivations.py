"""Trees as derivations of the X-bar grammar that they give.

Training needs each tree as a list of *edges*, each of which builds a node from one or two daughters by one
rule, or from a word. A word's edge names its *entry*: the pair of the word and its tag.

The X-bar grammar is binary: a long rule is cut into *parts* from the left. Over each span there is a
*bottom* node, which the words or a binary rule build, and a *top* node, which its mother uses. One unary
rule joins the two, and carries the *chain* of any labels in between; if there is nothing to join, that is
the STAY rule. parser/grammar/latent/latent_grammar.py describes the grammar, and parser/latent/passes.py
the edges.
"""

from array import array
from collections.abc import Collection, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from chartwood.base.memory import collection_paused
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import fold
from chartwood.parser.grammar.latent.latent_grammar import (
    BARE,
    BINARY,
    PART,
    PHRASE,
    START,
    START_SYMBOL,
    STAY,
    TAG,
    UNARY,
    Integers,
    Skeleton,
)
from chartwood.parser.latent.passes import EDGE_COLUMNS, LEXICAL, NO_NODE, RULE, WORD_TAG


class Derivations(NamedTuple):
    skeleton: Skeleton
    edges: Integers  # of all trees, a row for each; the nth edge of a tree builds its node n
    first: Integers  # tree t has the edges from first[t] up to first[t + 1]
    entries: Sequence[tuple[str, int]]  # the (word, tag) of each entry


def derivations(trees: Sequence[Tree]) -> Derivations:
    """List the edges of all the trees, and collect the X-bar grammar that they use."""
    builder = _Builder(_wrappers(trees))
    first = [0]
    with collection_paused():
        for tree in trees:
            builder.add(tree)
            first.append(len(builder.edges) // EDGE_COLUMNS)
    # Symbols were numbered as they were met, but the skeleton has them sorted by kind and label.
    symbols = sorted(builder.symbols)
    renumbered = np.empty(len(symbols), np.int32)
    renumbered[[builder.symbols[symbol] for symbol in symbols]] = np.arange(len(symbols))
    rules = [(kind, *renumbered[[mother, left, right]]) for kind, mother, left, right, _ in builder.rules]
    edges = np.frombuffer(builder.edges, np.int32).reshape(-1, EDGE_COLUMNS)
    lexical = edges[:, RULE] == LEXICAL
    edges[lexical, WORD_TAG] = renumbered[edges[lexical, WORD_TAG]]
    entries = [(word, int(renumbered[tag])) for word, tag in builder.entries]
    kinds, labels = zip(*symbols, strict=True)
    chains = [chain for *_, chain in builder.rules]
    skeleton = Skeleton(labels, np.array(kinds, np.int32), np.array(rules, np.int32), chains)
    return Derivations(skeleton, edges, np.array(first, np.int32), entries)


def _wrappers(trees: Sequence[Tree]) -> set[str]:
    """Return the labels, such as TOP, that only ever stand at the root.

    Such a label goes into the chain of the start symbol's rule, and the phrase below keeps its top node.
    """
    inner = {subtree.label for tree in trees for subtree in islice(tree.subtrees(), 1, None)}
    return {tree.label for tree in trees} - inner


_Node = tuple[int, int]  # a node's number in its tree, and its symbol
_Chain = tuple[str, ...]
_NO_DAUGHTER = (NO_NODE, START_SYMBOL)


class _Bottom(NamedTuple):
    """A bottom node, and the labels that stand over it so far, highest first."""

    node: _Node
    label: str | None  # None for a tag
    above: _Chain = ()


class _Builder:
    """Lists the edges of trees, and numbers their symbols, rules and entries as it meets them."""

    def __init__(self, wrappers: Collection[str]) -> None:
        self.symbols: dict[tuple[int, str], int] = {(START, ""): START_SYMBOL}  # by kind and label
        self.rules: dict[tuple[int, int, int, int, _Chain], int] = {}  # by kind, mother, daughters and chain
        self.entries: dict[tuple[str, int], int] = {}
        self.edges = array("i")
        self._wrappers = wrappers
        self._nodes = 0  # of the tree at hand

    def add(self, tree: Tree) -> None:
        self._nodes = 0
        root = fold(tree, self._bottom, str)
        assert isinstance(root, _Bottom)
        wrapper = root.above[:1] if tree.label in self._wrappers else ()
        top = self._top(root._replace(above=root.above[len(wrapper) :]))
        self._edge(UNARY, START_SYMBOL, top, chain=wrapper)

    def _symbol(self, kind: int, label: str) -> int:
        return self.symbols.setdefault((kind, label), len(self.symbols))

    def _edge(
        self, kind: int, mother: int, left: _Node, right: _Node = _NO_DAUGHTER, chain: _Chain = ()
    ) -> _Node:
        """Add an edge that builds the symbol `mother`, and return its new node."""
        left_node, left_symbol = left
        right_node, right_symbol = right
        rule = self.rules.setdefault((kind, mother, left_symbol, right_symbol, chain), len(self.rules))
        self._nodes += 1
        self.edges.extend((self._nodes, left_node, right_node, rule))
        return self._nodes, mother

    def _word(self, word: str, tag: int) -> _Node:
        entry = self.entries.setdefault((word, tag), len(self.entries))
        self._nodes += 1
        self.edges.extend((self._nodes, entry, tag, LEXICAL))
        return self._nodes, tag

    def _bottom(self, tree: Tree, children: list[_Bottom | str | None]) -> _Bottom | str | None:
        """Build a subtree, all but its top node. None stands for one without words, which is left out."""
        daughters = [child for child in children if child is not None]
        if not daughters:
            return None
        if len(daughters) == 1:
            return self._over_one(tree.label, daughters[0])
        left, *rest = [self._daughter(tree.label, daughter) for daughter in daughters]
        for place, right in enumerate(rest, 1):
            kind = PHRASE if place == len(rest) else PART
            left = self._edge(BINARY, self._symbol(kind, tree.label), left, right)
        return _Bottom(left, tree.label)

    def _over_one(self, label: str, daughter: _Bottom | str) -> _Bottom:
        """Over a word the label is a tag. Over anything else it joins the chain."""
        if isinstance(daughter, str):
            return _Bottom(self._word(daughter, self._symbol(TAG, label)), None)
        highest = daughter.above[0] if daughter.above else daughter.label
        if label == highest:  # NP directly over NP says nothing
            return daughter
        return daughter._replace(above=(label, *daughter.above))

    def _daughter(self, mother: str, daughter: _Bottom | str) -> _Node:
        """The node of one daughter among several. A word without a tag gets a hidden one."""
        if isinstance(daughter, str):
            return self._word(daughter, self._symbol(BARE, mother))
        return self._top(daughter)

    def _top(self, bottom: _Bottom) -> _Node:
        """Add the unary edge above a bottom node, and return the top node that it builds."""
        if bottom.above:
            return self._edge(
                UNARY, self._symbol(PHRASE, bottom.above[0]), bottom.node, chain=bottom.above[1:]
            )
        if bottom.label is None:  # a tag is its own top
            return bottom.node
        _, symbol = bottom.node
        return self._edge(STAY, symbol, bottom.node)
