"""A forest in which every alternative says which of its daughters holds the head.

A phrase's head depends on its label and on all its daughters. But a forest shows those two at a time,
below hidden nodes that phrases of different labels may share. So the hidden nodes are split, twice:

1. From the top down, by the phrase that they are part of. Now each daughter's claim to be the head is known.
2. From the bottom up, by the strongest claim among the daughters below them.

The result has the same trees with the same weights. It is larger by a factor that depends on the head
rules, and not on the length of the sentence. forest/tree/heads/content.py says how claims are ranked.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.refinement import HeadedAlternative, refine, renamed
from chartwood.forest.tree.heads.content import (
    LEFT,
    MARKED,
    RIGHT,
    Claim,
    ContentHeads,
    Daughter,
    contest,
    is_intermediate,
)
from chartwood.forest.tree.heads.hosts import Punctuation
from chartwood.forest.tree.heads.word_classes import word_class


class HeadedForest(NamedTuple):
    """The forest after both splits. Each of its `alternatives` has the position of its head daughter.

    `graph` has the same alternatives without their heads, in the order that the passes need.
    `classes` has the word class that each constituent over one word gives, if it is that word's tag.
    `headless` are the labels of the phrases whose head is unknown in some tree.
    `hidden` are the nodes that hold only some of a phrase's daughters.
    """

    root: Node
    words: Sequence[str]
    alternatives: dict[Node, list[HeadedAlternative[Node]]]
    graph: Hypergraph[Node]
    classes: dict[Node, str]
    headless: set[str]
    hidden: set[Node]

    def is_whole(self, node: Node) -> bool:
        """Whether a node is a word or a whole phrase, and not just some of a phrase's daughters."""
        return node not in self.hidden


class _Context(NamedTuple):
    """The label of the phrase that a node is part of, and whether that has words before and after it."""

    mother: str
    words_before: bool = False
    words_after: bool = False


class _Placed(NamedTuple):
    """A node in its context. A word or a whole phrase has none, as it is the same wherever it stands.

    But the class that a tag gives may depend on its phrase, so such a node is split by `word_class`.
    """

    node: Node
    context: _Context | None
    word_class: str | None = None

    @property
    def mother(self) -> str:
        """The label of the phrase that the node's daughters are part of."""
        return self.node.label if self.context is None else self.context.mother


class _Summary(NamedTuple):
    """All that matters of some neighbouring daughters of a phrase. `claim` is None if they have no words.

    Whether a marked rule applies shows only once all daughters are seen. So while they could be part of one,
    `labels` lists them, and `marked` is a guess at the position of the marked one. Wrong guesses are dropped
    at the phrase.
    """

    claim: Claim | None
    labels: tuple[str, ...] | None = None
    marked: int | None = None


_FINISHED = _Summary(None)  # the one state of a word or a whole phrase


def _is_whole(node: Node) -> bool:
    return node.kind == WORD or (node.visible and not is_intermediate(node.label))


def _may_be_tag(node: Node) -> bool:
    return node.kind == CONSTITUENT and node.end - node.start == 1


def headed_forest(
    graph: Hypergraph[Node], root: Node, words: Sequence[str], rules: ContentHeads, max_memory: float
) -> HeadedForest:
    """Split the forest under `root` twice, as described above, so that each alternative has one head."""
    splitter = _Splitter(graph, words, rules)
    top = _Placed(root, None)
    placed = Hypergraph([top], splitter.in_context, max_memory)
    unheaded = {
        node: [(weight, daughters, None) for weight, daughters in found]
        for node, found in placed.alternatives.items()
    }
    refined = refine(placed, unheaded, splitter.step, max_memory)
    split = renamed(refined, (top, _FINISHED), lambda placed: placed.node)
    classes = {
        node: placed.word_class or word_class(node.label)
        for node, placed in split.originals.items()
        if _may_be_tag(node)
    }
    hidden = {node for node, placed in split.originals.items() if placed.context is not None}
    return HeadedForest(
        split.root, words, split.alternatives, split.graph, classes, splitter.headless, hidden
    )


class _Splitter:
    """The two splits, as functions for `Hypergraph` and `refine` to call. It notes the `headless` labels."""

    def __init__(self, graph: Hypergraph[Node], words: Sequence[str], rules: ContentHeads) -> None:
        self._graph = graph
        self._rules = rules
        self._has_words = Punctuation(words).has_words
        self.headless: set[str] = set()
        # For each mother with marked rules: every run of neighbouring daughters in one of them.
        self._runs: dict[str, set[tuple[str, ...]]] = {}
        for mother, labels in rules.marks:
            cuts = range(len(labels) + 1)
            self._runs.setdefault(mother, set()).update(labels[i:j] for i in cuts for j in cuts)

    def in_context(self, placed: _Placed) -> list[Alternative[_Placed]]:
        """The first split: a node's alternatives, with each hidden daughter in its own context."""
        return [
            (weight, tuple([self._placed(placed, daughter) for daughter in daughters]))
            for weight, daughters in self._graph.alternatives[placed.node]
        ]

    def _placed(self, above: _Placed, daughter: Node) -> _Placed:
        if not _is_whole(daughter):
            return _Placed(daughter, self._context(above, daughter))
        if _may_be_tag(daughter):
            return _Placed(daughter, None, word_class(daughter.label, above.mother))
        return _Placed(daughter, None)

    def _context(self, above: _Placed, daughter: Node) -> _Context:
        node = above.node
        mother, before, after = above.context or _Context(node.label)
        return _Context(
            mother,
            before or self._has_words(node.start, daughter.start),
            after or self._has_words(daughter.end, node.end),
        )

    def step(
        self, placed: _Placed, alternative: HeadedAlternative[_Placed], states: Sequence[_Summary]
    ) -> Iterator[tuple[_Summary, int | None]]:
        """The second split: each summary that an alternative gives its node, and the side of the head."""
        mother = placed.mother
        _, daughters, _ = alternative
        options = [
            self._summaries(placed, daughter.node) if daughter.context is None else [state]
            for daughter, state in zip(daughters, states, strict=True)
        ]
        for summaries in product(*options):
            summary, side = self._joined(mother, summaries)
            if summary is None:
                continue
            if placed.context is not None:
                yield summary, side
            elif self._guess_was_right(mother, summary):
                if summary.claim is not None and not summary.claim.decided:
                    self.headless.add(mother)
                yield _FINISHED, side

    def _summaries(self, above: _Placed, daughter: Node) -> list[_Summary]:
        """The summary of a single whole daughter; and another, if it might be the marked one."""
        mother, before, after = self._context(above, daughter)
        labels: tuple[str, ...] | None = (daughter.label,)
        if labels not in self._runs.get(mother, ()):
            labels = None
        claim = claim_if_marked = None  # A daughter without words cannot be the head, even if it is marked.
        if daughter.start < daughter.end:
            is_punctuation = not self._has_words(daughter.start, daughter.end)
            described = Daughter(daughter.label, daughter.kind == WORD, is_punctuation, before and after)
            claim, claim_if_marked = self._rules.claim(mother, described), MARKED
        if labels is None:
            return [_Summary(claim)]
        return [_Summary(claim, labels), _Summary(claim_if_marked, labels, marked=0)]

    def _joined(self, mother: str, summaries: Sequence[_Summary]) -> tuple[_Summary | None, int | None]:
        """The summary of up to two neighbours, and the side of their head. A hopeless guess gives None."""
        if not summaries:
            labels = () if mother in self._runs else None
            return _Summary(None, labels), None
        if len(summaries) == 1:
            (only,) = summaries
            return only, (None if only.claim is None else LEFT)
        left, right = summaries
        claim, side = _stronger(left.claim, right.claim)
        guesses = sum(summary.marked is not None for summary in summaries)
        if (
            left.labels is None
            or right.labels is None
            or left.labels + right.labels not in self._runs[mother]
        ):
            # No marked rule has these daughters, so any guess that one of them is marked was wrong.
            return (_Summary(claim) if guesses == 0 else None), side
        if guesses > 1:  # A rule has only one mark.
            return None, side
        marked = left.marked if right.marked is None else len(left.labels) + right.marked
        return _Summary(claim, left.labels + right.labels, marked), side

    def _guess_was_right(self, mother: str, summary: _Summary) -> bool:
        return summary.labels is None or summary.marked == self._rules.marks.get((mother, summary.labels))


def _stronger(left: Claim | None, right: Claim | None) -> tuple[Claim | None, int | None]:
    """As `contest`, but either side may have no words, and so no claim."""
    if left is None:
        return right, (None if right is None else RIGHT)
    if right is None:
        return left, LEFT
    return contest(left, right)
