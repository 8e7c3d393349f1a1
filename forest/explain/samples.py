"""Sample trees of a forest, each taken apart into the facts that questions and glosses compare.

Those facts are a tree's constituents, its tags, and each word's *governor*: the word that it depends on by
the head rules of CoNLL-U. Unlike the content heads of `explain`, those rules name a head for every phrase of
any grammar, so that there is always something to compare.
"""

from functools import lru_cache
from typing import NamedTuple

from chartwood.forest.explain.tree_samples import drawn_trees, listed_trees
from chartwood.forest.pruning import likely_part
from chartwood.forest.source import Source
from chartwood.forest.tree.conllu import HeadRules
from chartwood.forest.tree.heads.hosts import LEAF_SIZE, Postorder
from chartwood.forest.tree.span import Span, Stretch

_DRAWS = 300
# The trees are drawn from the likely part of the forest, which these two numbers bound.
_LEAST_POSTERIOR = 1e-3
_MOST_NODES = 3_000


class Link(NamedTuple):
    """How a word depends on its governor.

    `phrase` is the largest one that the word heads. `partner` is that phrase's sister which the governor
    heads.
    """

    governor: int
    phrase: Stretch
    partner: Stretch


class Sample(NamedTuple):
    """One tree, taken apart.

    Attributes:
        share: The part of the forest's probability that the tree stands for.
        daughters: The daughters of each constituent, lower constituents first. The label of a daughter that
            is a word is its spelling.
        phrases: The constituents that have two or more daughters with words.
        tags: By position, the tag of each word that has one.
        links: By position, the link of each word but the head of the whole tree.
    """

    share: float
    daughters: dict[Span, list[Span]]
    phrases: set[Span]
    tags: dict[int, str]
    links: dict[int, Link]

    def governor(self, word: int) -> int | None:
        return self.links[word].governor if word in self.links else None


class _Daughter(NamedTuple):
    span: Span
    head: int | None  # the position of its head word; None if it has no words
    is_word: bool = False


def all_samples(source: Source) -> list[Sample]:
    """Return every tree, the likeliest first."""
    return [sample_of(parts, share) for parts, share in listed_trees(source)]


def drawn_samples(source: Source) -> list[Sample]:
    """Return trees drawn by their probability, the commonest first. Every run draws the same."""
    likely = likely_part(source, _LEAST_POSTERIOR, _MOST_NODES)
    return [sample_of(parts, share) for parts, share in drawn_trees(likely, _DRAWS, source.inside)]


def sample_of(parts: Postorder, share: float) -> Sample:
    sample = Sample(share, {}, set(), {}, {})
    stack: list[_Daughter] = []  # the words and constituents that have no mother yet
    for span, size in parts:
        if size == LEAF_SIZE:
            stack.append(_Daughter(span, span.start, is_word=True))
            continue
        first = len(stack) - size
        daughters = stack[first:]
        del stack[first:]
        sample.daughters[span] = [daughter.span for daughter in daughters]
        if size == 1 and daughters[0].is_word:
            sample.tags[span.start] = span.label
        stack.append(_Daughter(span, _link_daughters(sample, span, daughters)))
    return sample


def _link_daughters(sample: Sample, mother: Span, daughters: list[_Daughter]) -> int | None:
    """Link the head words of the other daughters to the mother's head word, and return that word."""
    with_words = [(span, head) for span, head, _ in daughters if head is not None]
    if not with_words:
        return None
    if len(with_words) == 1:
        _, head = with_words[0]
        return head
    sample.phrases.add(mother)
    labels = tuple(span.label for span, _ in with_words)
    partner, governor = with_words[_head_place(mother.label, labels)]
    for span, word in with_words:
        if word != governor:
            sample.links[word] = Link(governor, (span.start, span.end), (partner.start, partner.end))
    return governor


@lru_cache(1 << 12)
def _head_place(mother: str, daughters: tuple[str, ...]) -> int:
    return HeadRules.default().head(mother, daughters)
