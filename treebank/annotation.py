"""Splitting categories by their context (Johnson 1998; Klein and Manning 2003), from the data alone.

Every annotation follows from the tree, so each tree still has exactly one derivation.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import is_preterminal
from chartwood.parser.grammar.rules import Word

TELLING_WORDS = 40  # at most this many words get a tag of their own
WORD_GAIN, EDGE_GAIN = 20, 50  # what a split must add to the log likelihood of the contexts


class Category(NamedTuple):
    """A label with its ancestors, nearest first, and a mark.

    A tag's mark is its word. A phrase's mark is "unary" or the label of an outer daughter, and it is
    `flat` if it has only tags below it.
    """

    label: str
    ancestors: tuple[str, ...] = ()
    mark: str = ""
    flat: bool = False
    is_tag: bool = False

    def __str__(self) -> str:
        return "^".join(
            [self.label + f"~{self.mark}" * bool(self.mark) + "~flat" * self.flat, *self.ancestors]
        )


Daughter = Category | Word
LocalTree = tuple[Category, tuple[Daughter, ...]]


def _label(child: Tree | str) -> str:
    return "" if isinstance(child, str) else child.label


def _gain(count: int, total: int, prior: float, strength: float) -> float:
    """What `count` events out of `total` gain on the `prior`. Each is left out of its own estimate."""
    return count * math.log((count - 1 + strength * prior) / (total - 1 + strength) / prior)


class Annotator:
    def __init__(self, trees: Sequence[Tree], vertical: int, tags: bool, phrases: bool) -> None:
        self._vertical, self._tags, self._phrases = vertical, tags, phrases
        self._words = _telling_words(trees) if tags else set()
        self._edges = _telling_edges(trees, self._edge_name) if phrases else {}

    def word_mark(self, tag: str, word: str) -> str:
        return word.lower() if (tag, word.lower()) in self._words else ""

    def _edge_name(self, child: Tree | str) -> str:
        mark = (
            isinstance(child, Tree)
            and is_preterminal(child)
            and self.word_mark(child.label, str(child.children[0]))
        )
        return f"{_label(child)}~{mark}" if mark else _label(child)

    def local_trees(self, tree: Tree) -> Iterator[LocalTree]:
        """Each node with its daughters, annotated; the root first."""
        stack: list[tuple[Tree, Category, tuple[str, ...]]] = [(tree, self._category(tree, ()), ())]
        while stack:
            subtree, category, above = stack.pop()
            above = (subtree.label, *above)[: self._vertical]
            daughters, below = [], []
            for child in subtree.children:
                daughter = Word(child) if isinstance(child, str) else self._category(child, above)
                daughters.append(daughter)
                if isinstance(child, Tree) and isinstance(daughter, Category):
                    below.append((child, daughter, above))
            yield category, tuple(daughters)
            stack += reversed(below)

    def _category(self, tree: Tree, above: tuple[str, ...]) -> Category:
        label, children = tree.label, tree.children
        if is_preterminal(tree):
            return Category(label, above[: self._tags], self.word_mark(label, str(children[0])), is_tag=True)
        ancestors = above[: self._vertical - 1]
        if not (self._phrases and above and children):
            return Category(label, ancestors)
        if len(children) == 1:
            return Category(label, ancestors, "unary")
        side, telling = self._edges.get(label, (0, set()))
        edge = self._edge_name(children[side])
        flat = all(isinstance(child, str) or is_preterminal(child) for child in children)
        return Category(label, ancestors, edge if edge in telling else "", flat)


def _telling_words(trees: Sequence[Tree]) -> set[tuple[str, str]]:
    """The (tag, word) pairs that stand elsewhere than the rest of their tag: mostly function words."""
    seen: Counter[tuple[str, str, Hashable]] = Counter()
    stack = [(tree, "") for tree in trees]
    while stack:
        mother, above = stack.pop()
        for child, following in zip(mother.children, [*mother.children[1:], ""], strict=False):
            if isinstance(child, Tree) and is_preterminal(child):
                seen[
                    child.label, str(child.children[0]).lower(), (above, mother.label, _label(following))
                ] += 1
            elif isinstance(child, Tree):
                stack.append((child, mother.label))
    totals: Counter[Hashable] = Counter()
    for (tag, word, context), count in seen.items():
        for key in (tag, (tag, word), (tag, context)):
            totals[key] += count
    gains: dict[tuple[str, str], float] = defaultdict(float)
    for (tag, word, context), count in seen.items():
        gains[tag, word] += _gain(count, totals[tag, word], totals[tag, context] / totals[tag], 20)
    best = sorted(gains, key=lambda pair: -gains[pair])[:TELLING_WORDS]
    return {pair for pair in best if gains[pair] > WORD_GAIN}


def _telling_edges(
    trees: Sequence[Tree], name: Callable[[Tree | str], str]
) -> dict[str, tuple[int, set[str]]]:
    """For each phrase label, the side (0 or -1) whose daughter depends most on the phrase's sisters, and
    the daughters that do. This finds heads in head-initial and head-final languages alike.
    """
    seen: Counter[tuple[tuple[str, int, str], Hashable, str]] = Counter()
    for mother in (subtree for tree in trees for subtree in tree.subtrees()):
        for place, child in enumerate(mother.children):
            if isinstance(child, Tree) and child.children and not is_preterminal(child):
                sisters = (
                    _label(mother.children[place - 1]) if place else "",
                    place + 1 == len(mother.children),
                )
                for side in (0, -1):
                    seen[(child.label, side, mother.label), sisters, name(child.children[side])] += 1
    totals: Counter[Hashable] = Counter()
    for (setting, sisters_, edge), count in seen.items():
        for key in (setting, (setting, sisters_), (setting, edge)):
            totals[key] += count
    gains: dict[tuple[str, int], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (setting, sisters_, edge), count in seen.items():
        prior = (totals[setting, edge] - 0.9) / totals[setting]
        gains[setting[:2]][edge] += _gain(count, totals[setting, sisters_], prior, 5)
    telling = {
        key: {edge: gain for edge, gain in found.items() if gain > EDGE_GAIN} for key, found in gains.items()
    }
    ranked = sorted(telling, key=lambda key: sum(telling[key].values()))
    return {label: (side, set(telling[label, side])) for label, side in ranked}  # the better side comes last
