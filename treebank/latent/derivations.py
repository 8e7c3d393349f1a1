"""Trees as derivations of the X-bar grammar that they give. latent_grammar.py describes that grammar."""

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
    STAY,
    TAG,
    UNARY,
    Integers,
    Skeleton,
)
from chartwood.parser.latent.passes import LEXICAL

SymbolKey = tuple[int, str]


class Derivations(NamedTuple):
    skeleton: Skeleton
    edges: Integers  # of all trees, as passes.py takes them; the nth edge of a tree builds its node n
    first: Integers  # of each tree
    entries: Sequence[tuple[str, int]]  # the (word, tag) of each lexical entry


def derivations(trees: Sequence[Tree]) -> Derivations:
    reader = _Reader(_wrappers(trees))
    first = [0]
    with collection_paused():
        for tree in trees:
            reader.read(tree)
            first.append(len(reader.edges) // 4)
    keys = list(reader.symbols)
    order = sorted(range(len(keys)), key=keys.__getitem__)
    number = np.argsort(order).astype(np.int32)
    rules = np.array([key[:4] for key in reader.rules], np.int32)
    rules[:, 1:] = number[rules[:, 1:]]
    edges = np.frombuffer(reader.edges, np.int32).reshape(-1, 4)
    lexical = edges[:, 3] == LEXICAL
    edges[lexical, 2] = number[edges[lexical, 2]]
    kinds, labels = zip(*sorted(keys), strict=True)
    skeleton = Skeleton(labels, np.array(kinds, np.int32), rules, [key[4] for key in reader.rules])
    entries = [(word, int(number[tag])) for word, tag in reader.entries]
    return Derivations(skeleton, edges, np.array(first, np.int32), entries)


def _wrappers(trees: Sequence[Tree]) -> set[str]:
    """Labels such as TOP, which only ever stand at the root. Their one daughter gets a step of its own."""
    inner = {subtree.label for tree in trees for subtree in islice(tree.subtrees(), 1, None)}
    return {tree.label for tree in trees} - inner


class _Built(NamedTuple):
    """A bottom node, and the labels that stand over it so far, highest first."""

    node: int
    symbol: int
    label: str | None  # None for a tag
    above: tuple[str, ...] = ()


class _Reader:
    def __init__(self, wrappers: Collection[str]) -> None:
        self.symbols: dict[SymbolKey, int] = {(START, ""): 0}
        self.rules: dict[tuple[int, int, int, int, tuple[str, ...]], int] = {}
        self.entries: dict[tuple[str, int], int] = {}
        self.edges = array("i")
        self._wrappers, self._nodes = wrappers, 0

    def read(self, tree: Tree) -> None:
        self._nodes = 0
        built = fold(tree, self._bottom, str)
        assert isinstance(built, _Built)
        wrapper = built.above[:1] if tree.label in self._wrappers else ()
        node, symbol = self._top(built._replace(above=built.above[len(wrapper) :]))
        self._edge(UNARY, 0, (node, symbol), (0, 0), wrapper)

    def _symbol(self, kind: int, label: str) -> int:
        return self.symbols.setdefault((kind, label), len(self.symbols))

    def _edge(
        self,
        kind: int,
        mother: int,
        left: tuple[int, int],
        right: tuple[int, int],
        chain: tuple[str, ...] = (),
    ) -> tuple[int, int]:
        """Daughters are (node, symbol), and so is the result."""
        rule = self.rules.setdefault((kind, mother, left[1], right[1], chain), len(self.rules))
        self._nodes += 1
        self.edges.extend((self._nodes, left[0], right[0], rule))
        return self._nodes, mother

    def _word(self, word: str, tag: int) -> tuple[int, int]:
        self._nodes += 1
        self.edges.extend(
            (self._nodes, self.entries.setdefault((word, tag), len(self.entries)), tag, LEXICAL)
        )
        return self._nodes, tag

    def _bottom(self, tree: Tree, children: list[_Built | str | None]) -> _Built | str | None:
        """None for a constituent without words, which is left out."""
        parts, label = [child for child in children if child is not None], tree.label
        if len(parts) < 2:
            only = parts[0] if parts else None
            if isinstance(only, str):
                return _Built(*self._word(only, self._symbol(TAG, label)), None)
            if only is None or label == (*only.above, only.label)[0]:  # NP directly over NP says nothing
                return only
            return only._replace(above=(label, *only.above))
        left, *rest = (
            self._word(part, self._symbol(BARE, label)) if isinstance(part, str) else self._top(part)
            for part in parts
        )
        for place, right in enumerate(rest, 1):
            left = self._edge(
                BINARY, self._symbol(PHRASE if place == len(rest) else PART, label), left, right
            )
        return _Built(*left, label)

    def _top(self, built: _Built) -> tuple[int, int]:
        bottom = built.node, built.symbol
        if built.above:
            return self._edge(UNARY, self._symbol(PHRASE, built.above[0]), bottom, (0, 0), built.above[1:])
        return bottom if built.label is None else self._edge(STAY, built.symbol, bottom, (0, 0))
