"""Trees that stand for a whole forest: all of them if they are few, and else some drawn by probability."""

import math
import random
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.pruning import likely_part
from chartwood.forest.source import Source
from chartwood.forest.tree import Tree
from chartwood.forest.tree.conllu import HeadRules
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import positioned, walk

_DRAWS = 300
_THRESHOLD, _NODES = 1e-3, 3_000  # the part that is drawn from
_MOST_STEPS = 1_000_000  # a long sentence, or a cycle of weight near 1, gets fewer draws

Stretch = tuple[int, int]
# A tree's constituents and words, daughters first, each with its number of daughters. A word has -1.
Postorder = tuple[tuple[Span, int], ...]


class Link(NamedTuple):
    """How a word hangs on another, by head rules: the phrase it heads, and that phrase's head sister."""

    governor: int
    phrase: Stretch
    partner: Stretch


class Sample(NamedTuple):
    """A tree, taken apart. Among `daughters`, a bare word goes by its spelling."""

    share: float
    daughters: dict[Span, list[Span]]  # of each constituent, narrow and low ones first
    phrases: set[Span]  # the constituents with two or more daughters that have words
    tags: dict[int, str]
    links: dict[int, Link]


def all_samples(source: Source) -> list[Sample]:
    total, trees = source.inside(source.root), source.trees(weighted=True)
    return [_sample(tuple(_postorder(tree)), math.exp((tree.logprob or 0) - total)) for tree in trees]


def _postorder(tree: Tree) -> Iterator[tuple[Span, int]]:
    closed, position = positioned(tree), 0
    for part in walk(tree):
        if isinstance(part, str):
            position += 1
            yield Span(part, position - 1, position), -1
        elif part is None:
            subtree, start, end = next(closed)
            yield Span(subtree.label, start, end), len(subtree.children)


def drawn_samples(source: Source) -> list[Sample]:
    """The same on every run, the commonest first."""
    graph, chance = likely_part(source, _THRESHOLD, _NODES).whole.alternatives, random.Random(0)
    inside, span_of = cache(source.inside), {node: node.span for node in graph}

    @cache
    def running(node: Node) -> list[float]:
        scores = [sum(map(inside, daughters), weight) for weight, daughters in graph[node]]
        high = max(scores)
        return list(accumulate(math.exp(score - high) for score in scores))

    drawn: Counter[Postorder] = Counter()
    steps = 0
    while drawn.total() < _DRAWS and steps < _MOST_STEPS:
        done: list[tuple[Span, int]] = []
        # A constituent comes off the stack a second time, with the number of loose parts before it.
        stack, loose = [(source.root, -1)], 0
        while stack and steps < _MOST_STEPS:
            (node, before), steps = stack.pop(), steps + 1
            if before >= 0 or node.kind == WORD:
                done.append((span_of[node], loose - before if before >= 0 else -1))
                loose = (before if before >= 0 else loose) + 1
                continue
            if node.kind == CONSTITUENT:
                stack.append((node, loose))
            totals = running(node)
            way = bisect(totals, chance.random() * totals[-1], hi=len(totals) - 1)
            stack += [(daughter, -1) for daughter in graph[node][way][1][::-1]]
        drawn.update([] if stack else [tuple(done)])
    return [_sample(parts, count / drawn.total()) for parts, count in drawn.most_common()]


def _sample(parts: Postorder, share: float) -> Sample:
    sample = Sample(share, {}, set(), {}, {})
    stack: list[tuple[Span, int]] = []  # each with the position of its head word, or -1 if it has no words
    after_word = False
    for span, size in parts:
        head = span.start
        if size >= 0:
            below = stack[len(stack) - size :]
            del stack[len(stack) - size :]
            sample.daughters[span] = [daughter for daughter, _ in below]
            if size == 1 and after_word:
                sample.tags[span.start] = span.label
            filled = [each for each in below if each[1] >= 0]
            partner, head = filled[0] if filled else (span, -1)
            if len(filled) > 1:
                sample.phrases.add(span)
                partner, head = filled[_head_place(span.label, tuple([d.label for d, _ in filled]))]
                sample.links.update(
                    {word: Link(head, d[1:], partner[1:]) for d, word in filled if word != head}
                )
        stack.append((span, head))
        after_word = size < 0
    return sample


@lru_cache(1 << 12)
def _head_place(mother: str, daughters: tuple[str, ...]) -> int:
    return HeadRules.default().head(mother, daughters)
