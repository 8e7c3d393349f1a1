"""Splitting categories by their context (Johnson 1998; Klein and Manning 2003), from the data alone.

A plain treebank grammar gives every NP the same rules, wherever it stands. Here a label is *annotated*
with what is around and below it, and each annotated label is a category with rules of its own:

- its nearest ancestors, as in NP^S;
- for a tag, its word, if that is *distinctive*: it stands in other contexts than the rest of its tag;
- for a phrase, its first or last daughter, if that is distinctive: it goes with certain sisters of the
  phrase. Phrases of one daughter, and *flat* phrases of tags only, are marked too.

Every annotation follows from the tree, so each tree still has exactly one derivation.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import is_preterminal
from chartwood.parser.grammar.rules import Word

MOST_DISTINCTIVE_WORDS = 40
# What a word or a daughter must add to the log likelihood of its contexts, to count as distinctive.
WORD_GAIN = 20
DAUGHTER_GAIN = 50
# The weight, in occurrences, of the unsplit estimate when that gain is measured.
WORD_PRIOR = 20
DAUGHTER_PRIOR = 5
# A daughter's own occurrence is left out of the unsplit estimate too, but only this part of it. If all of it
# were, the estimate could be 0.
LEFT_OUT = 0.9

FIRST, LAST = 0, -1  # the two sides of a phrase, as indices of its daughters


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
        name = self.label
        if self.mark:
            name += f"~{self.mark}"
        if self.flat:
            name += "~flat"
        return "^".join([name, *self.ancestors])


Daughter = Category | Word
LocalTree = tuple[Category, tuple[Daughter, ...]]  # a node and its daughters: one use of a rule


class _DistinctiveDaughters(NamedTuple):
    """On which side a phrase is marked, and which daughters there are worth a mark."""

    side: int
    names: set[str]


def _label(child: Tree | str) -> str:
    return "" if isinstance(child, str) else child.label


class Annotator:
    """Learns from some trees what is distinctive, and then annotates any tree.

    A phrase keeps `vertical` - 1 ancestors. `tags` and `phrases` say which labels get further marks.
    """

    def __init__(self, trees: Sequence[Tree], vertical: int, tags: bool, phrases: bool) -> None:
        self._vertical = vertical
        self._tag_ancestors = 1 if tags else 0
        self._marks_phrases = phrases
        self._words = _distinctive_words(trees) if tags else set()
        self._daughters = _distinctive_daughters(trees, self._daughter_name) if phrases else {}

    def word_mark(self, tag: str, word: str) -> str:
        """The mark of a tag above this word: the word itself if it is distinctive, or else nothing."""
        return word.lower() if (tag, word.lower()) in self._words else ""

    def _daughter_name(self, child: Tree | str) -> str:
        if isinstance(child, str):
            return ""
        if is_preterminal(child) and (mark := self.word_mark(child.label, str(child.children[0]))):
            return f"{child.label}~{mark}"
        return child.label

    def local_trees(self, tree: Tree) -> Iterator[LocalTree]:
        """Each node with its daughters, annotated; the root first."""
        stack: list[tuple[Tree, Category, tuple[str, ...]]] = [(tree, self._category(tree, ()), ())]
        while stack:
            subtree, category, above = stack.pop()
            above = (subtree.label, *above)[: self._vertical]
            daughters = []
            below = []
            for child in subtree.children:
                daughter = Word(child) if isinstance(child, str) else self._category(child, above)
                daughters.append(daughter)
                if isinstance(child, Tree) and isinstance(daughter, Category):
                    below.append((child, daughter, above))
            yield category, tuple(daughters)
            stack += reversed(below)

    def _category(self, tree: Tree, above: tuple[str, ...]) -> Category:
        """The annotated label of a subtree that has these ancestors, the nearest first."""
        label, children = tree.label, tree.children
        if is_preterminal(tree):
            mark = self.word_mark(label, str(children[0]))
            return Category(label, above[: self._tag_ancestors], mark, is_tag=True)
        ancestors = above[: self._vertical - 1]
        is_root = not above
        if not self._marks_phrases or is_root or not children:
            return Category(label, ancestors)
        if len(children) == 1:
            return Category(label, ancestors, "unary")
        flat = all(isinstance(child, str) or is_preterminal(child) for child in children)
        return Category(label, ancestors, self._daughter_mark(tree), flat)

    def _daughter_mark(self, phrase: Tree) -> str:
        if phrase.label not in self._daughters:
            return ""
        side, distinctive = self._daughters[phrase.label]
        name = self._daughter_name(phrase.children[side])
        return name if name in distinctive else ""


def _gain(count: int, total: int, prior: float, prior_weight: float) -> float:
    """The log likelihood that `count` events out of `total` gain if they are estimated apart.

    `prior` is their probability otherwise. Each event is left out of its own estimate, or any split would
    seem to gain.
    """
    return count * math.log((count - 1 + prior_weight * prior) / (total - 1 + prior_weight) / prior)


_WordContext = tuple[str, str, str]  # the labels of a tag's grandmother, mother and next sister


def _distinctive_words(trees: Sequence[Tree]) -> set[tuple[str, str]]:
    """The (tag, word) pairs that stand elsewhere than the rest of their tag: mostly function words."""
    seen = _words_in_context(trees)
    tag_totals: Counter[str] = Counter()
    word_totals: Counter[tuple[str, str]] = Counter()
    context_totals: Counter[tuple[str, _WordContext]] = Counter()
    for (tag, word, context), count in seen.items():
        tag_totals[tag] += count
        word_totals[tag, word] += count
        context_totals[tag, context] += count
    gains: dict[tuple[str, str], float] = defaultdict(float)
    for (tag, word, context), count in seen.items():
        prior = context_totals[tag, context] / tag_totals[tag]
        gains[tag, word] += _gain(count, word_totals[tag, word], prior, WORD_PRIOR)
    best = sorted(gains, key=lambda pair: -gains[pair])[:MOST_DISTINCTIVE_WORDS]
    return {pair for pair in best if gains[pair] > WORD_GAIN}


def _words_in_context(trees: Sequence[Tree]) -> Counter[tuple[str, str, _WordContext]]:
    """How often each (tag, word, context) occurs."""
    seen: Counter[tuple[str, str, _WordContext]] = Counter()
    stack = [(tree, "") for tree in trees]
    while stack:
        mother, grandmother = stack.pop()
        for child, sister in zip(mother.children, [*mother.children[1:], ""], strict=False):
            if isinstance(child, str):
                continue
            if is_preterminal(child):
                context = (grandmother, mother.label, _label(sister))
                seen[child.label, str(child.children[0]).lower(), context] += 1
            else:
                stack.append((child, mother.label))
    return seen


_Setting = tuple[str, int, str]  # a phrase's label, one of its sides, and its mother's label
_Sisters = tuple[str, bool]  # the label of the sister before a phrase, and whether none comes after it


def _distinctive_daughters(
    trees: Sequence[Tree], name_of: Callable[[Tree | str], str]
) -> dict[str, _DistinctiveDaughters]:
    """For each phrase label, the side whose daughter depends most on the phrase's sisters.

    This finds heads in head-initial and head-final languages alike.
    """
    seen = _outer_daughters(trees, name_of)
    setting_totals: Counter[_Setting] = Counter()
    sister_totals: Counter[tuple[_Setting, _Sisters]] = Counter()
    daughter_totals: Counter[tuple[_Setting, str]] = Counter()
    for (setting, sisters, daughter), count in seen.items():
        setting_totals[setting] += count
        sister_totals[setting, sisters] += count
        daughter_totals[setting, daughter] += count
    gains: dict[tuple[str, int], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (setting, sisters, daughter), count in seen.items():
        label, side, _ = setting
        prior = (daughter_totals[setting, daughter] - LEFT_OUT) / setting_totals[setting]
        gains[label, side][daughter] += _gain(count, sister_totals[setting, sisters], prior, DAUGHTER_PRIOR)
    chosen = {}
    best_gain: dict[str, float] = {}
    for (label, side), by_daughter in gains.items():
        distinctive = {daughter: gain for daughter, gain in by_daughter.items() if gain > DAUGHTER_GAIN}
        side_gain = sum(distinctive.values())
        if side_gain >= best_gain.get(label, 0):
            best_gain[label] = side_gain
            chosen[label] = _DistinctiveDaughters(side, set(distinctive))
    return chosen


def _outer_daughters(
    trees: Sequence[Tree], name_of: Callable[[Tree | str], str]
) -> Counter[tuple[_Setting, _Sisters, str]]:
    """How often a phrase in each setting, and with such sisters, has each daughter on that side."""
    seen: Counter[tuple[_Setting, _Sisters, str]] = Counter()
    for mother in (subtree for tree in trees for subtree in tree.subtrees()):
        for place, child in enumerate(mother.children):
            if isinstance(child, Tree) and child.children and not is_preterminal(child):
                before = _label(mother.children[place - 1]) if place else ""
                is_last = place + 1 == len(mother.children)
                for side in (FIRST, LAST):
                    setting = (child.label, side, mother.label)
                    seen[setting, (before, is_last), name_of(child.children[side])] += 1
    return seen
