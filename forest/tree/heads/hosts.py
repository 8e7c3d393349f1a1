"""What goes with what in one tree.

A word's *host* is the head of the smallest phrase that holds the word and that the word does not head.
The head of the whole sentence has none. Words are numbered from 0.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from chartwood.forest.tree.heads.content import ContentHeads, Daughter, is_intermediate
from chartwood.forest.tree.heads.word_classes import is_punctuation, word_class
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, positioned, walk

UNKNOWN = -1  # in place of a head word or a host, where the head rules do not settle it
LEAF_SIZE = -1  # in place of a word's number of daughters, since 0 is that of an empty constituent

# A tree's constituents and words, daughters first, each with its number of daughters. A word has
# LEAF_SIZE for that, and its spelling for a label. Unlike a Tree, this is cheap to make and to compare.
Postorder = tuple[tuple[Span, int], ...]


def postorder(tree: Branch) -> Postorder:
    parts = []
    closing = positioned(tree)  # It gives the subtrees in the order in which `walk` closes them.
    position = 0
    for part in walk(tree):
        if isinstance(part, str):
            parts.append((Span(part, position, position + 1), LEAF_SIZE))
            position += 1
        elif part is None:
            subtree, start, end = next(closing)
            parts.append((Span(subtree.label, start, end), len(subtree.children)))
    return tuple(parts)


class Punctuation:
    """Tells at once whether a stretch of a sentence holds anything but punctuation."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words_before = [0, *accumulate(int(not is_punctuation(word)) for word in words)]

    def has_words(self, start: int, end: int) -> bool:
        return self._words_before[end] > self._words_before[start]


@dataclass
class Dependencies:
    """For each word: its host, its class (None if it stands in a longer rule), and the phrases that it heads.

    A word's `phrases` grow from the smallest to the largest, and the largest is what goes with its host.
    `heads` has the head word of each constituent that has words.
    """

    hosts: list[int | None]
    classes: list[str | None]
    phrases: list[list[Span]]
    heads: dict[Span, int] = field(default_factory=dict)


class _Part(NamedTuple):
    """A word or a finished constituent, with the position of its head word."""

    span: Span
    is_word: bool
    head: int
    is_tag: bool = False


class HostFinder:
    """Finds the dependencies in the trees of one sentence. It remembers the head of each local tree."""

    def __init__(self, words: Sequence[str], rules: ContentHeads) -> None:
        self._length = len(words)
        self._rules = rules
        self._punctuation = Punctuation(words)
        self._known: dict[tuple[Span, tuple[_Part, ...]], int] = {}

    def dependencies(self, parts: Postorder) -> Dependencies:
        """Find the heads of one tree bottom-up, and with them each word's host and class."""
        length = self._length
        found = Dependencies([None] * length, [None] * length, [[] for _ in range(length)])
        # An entry is a finished daughter, or all the daughters of an intermediate category.
        stack: list[tuple[_Part, ...]] = []
        for number, (span, size) in enumerate(parts, 1):
            if size == LEAF_SIZE:
                stack.append((_Part(span, True, span.start),))
                continue
            first = len(stack) - size
            daughters = sum(stack[first:], ())  # joins the tuples
            del stack[first:]
            is_tag = span.end - span.start == 1 and found.classes[span.start] is None
            if is_tag:
                found.classes[span.start] = word_class(span.label)
            is_root = number == len(parts)
            if not is_root and is_intermediate(span.label):
                stack.append(daughters)
            else:
                stack.append((_Part(span, False, self._attach(span, daughters, found), is_tag),))
        return found

    def _attach(self, mother: Span, daughters: tuple[_Part, ...], found: Dependencies) -> int:
        """Make the mother's head word the host of her other daughters' head words, and return it."""
        head = self._known.get((mother, daughters))
        if head is None:
            head = self._known[mother, daughters] = self._head(mother, daughters)
        for daughter in daughters:
            if daughter.is_tag:
                found.classes[daughter.head] = word_class(daughter.span.label, mother.label)
            if daughter.head not in (head, UNKNOWN):
                found.hosts[daughter.head] = head
        if head != UNKNOWN:
            found.phrases[head].append(mother)
            found.heads[mother] = head
        return head

    def _head(self, mother: Span, daughters: Sequence[_Part]) -> int:
        """Return the position of the mother's head word, or UNKNOWN. A head mark wins over the rules."""
        marked = self._rules.marks.get((mother.label, tuple(part.span.label for part in daughters)))
        if marked is not None and _is_filled(daughters[marked]):
            return daughters[marked].head
        filled = list(filter(_is_filled, daughters))
        if not filled:
            return UNKNOWN
        place = self._rules.head(mother.label, list(self._described(mother, filled)))
        return UNKNOWN if place is None else filled[place].head

    def _described(self, mother: Span, daughters: Iterable[_Part]) -> Iterator[Daughter]:
        has_words = self._punctuation.has_words
        for (label, start, end), is_word, *_ in daughters:
            inner = has_words(mother.start, start) and has_words(end, mother.end)
            yield Daughter(label, is_word, not has_words(start, end), inner)


def _is_filled(part: _Part) -> bool:
    """Whether the part covers any token, if only punctuation. An empty constituent does not."""
    return part.span.start < part.span.end
