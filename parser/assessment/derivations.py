"""The derivations of one given tree, and their summed weight.

They form a small packed forest, in which each node belongs to one phrase of the tree. So the inside pass of
any other forest adds them up, even if hidden categories form a cycle. The derivations can come from a
grammar's rules, in time linear in the tree and without parsing; or be picked out of the sentence's forest.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from chartwood.forest.nodes import WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.source import Source
from chartwood.parser.assessment.phrases import ABOVE_ROOT, Phrase
from chartwood.parser.assessment.rows import ABOVE_START, Row, RowParser, Stretch
from chartwood.parser.grammar.rules import Rule

N = TypeVar("N")


class Step(NamedTuple):
    """One step of a derivation.

    Attributes:
        phrase: The number of the phrase that it helps to build.
        start: The position before its first word.
        weight: Its log weight.
        daughters: How many steps stand directly below it.
        by: The grammar's rule, or the node of the sentence's forest.
    """

    phrase: int
    start: int
    weight: float
    daughters: int
    by: Rule | Node


class Derived(NamedTuple):
    """The log weight of all derivations of a tree, and the steps of the best, each mother first."""

    total: float
    steps: list[Step]

    @property
    def best(self) -> float:
        return math.fsum(step.weight for step in self.steps)


class _InGrammar(NamedTuple):
    """A stretch of a phrase's daughters, given that the whole phrase is of this category."""

    phrase: int
    category: str
    stretch: Stretch


def in_grammar(parser: RowParser, phrases: Sequence[Phrase], rows: Sequence[Row]) -> Derived | None:
    """Derive a tree by a grammar's rules. Return None if they do not allow it."""
    rules: dict[_InGrammar, list[Rule]] = {}  # of each node's alternatives

    def whole(phrase: int, category: str) -> _InGrammar:
        return _InGrammar(phrase, category, Stretch(category, 0, len(rows[phrase])))

    def expand(node: _InGrammar) -> list[Alternative[_InGrammar]]:
        alternatives = []
        rules[node] = []
        for way in parser.ways(node.category, rows[node.phrase]).get(node.stretch, ()):
            below = []
            for part in way.parts:
                if isinstance(part, Stretch):
                    below.append(_InGrammar(node.phrase, node.category, part))
                    continue
                daughter = phrases[node.phrase].daughters[part.at]
                assert daughter is not None
                if not parser.ways(part.category, rows[daughter]):
                    break
                below.append(whole(daughter, part.category))
            else:  # each daughter has a rule in the category that this way gives it
                alternatives.append((way.weight, tuple(below)))
                rules[node].append(way.rule)
        return alternatives

    def step(node: _InGrammar, choice: int, weight: float, daughters: int) -> Step:
        start = phrases[node.phrase].borders[node.stretch.first]
        return Step(node.phrase, start, weight, daughters, rules[node][choice])

    return _derived(whole(ABOVE_ROOT, ABOVE_START), expand, step)


class _InForest(NamedTuple):
    """A node of the sentence's forest that gives the daughters of a phrase from `first` up to `last`."""

    node: Node
    phrase: int
    first: int
    last: int


def in_forest(source: Source, phrases: Sequence[Phrase]) -> Derived | None:
    """Find a tree in its sentence's forest. Return None if it is not there."""

    def expand(item: _InForest) -> list[Alternative[_InForest]]:
        alternatives = []
        for weight, daughters in source.alternatives(item.node):
            for below in _placings(daughters, phrases, item.phrase, item.first, item.last):
                alternatives.append((weight, below))
        return alternatives

    def step(item: _InForest, _: int, weight: float, daughters: int) -> Step:
        return Step(item.phrase, item.node.start, weight, daughters, item.node)

    for (root,) in _placings((source.root,), phrases, ABOVE_ROOT, 0, 1):
        return _derived(root, expand, step)
    return None


def _placings(
    nodes: Sequence[Node], phrases: Sequence[Phrase], number: int, first: int, last: int
) -> Iterator[tuple[_InForest, ...]]:
    """Yield each way in which up to two forest nodes can give a phrase's daughters from `first` to `last`."""
    if not nodes:
        if first == last:
            yield ()
        return
    node, *others = nodes
    phrase = phrases[number]
    # Several daughters end at the same position if some have no words.
    for end in range(first, last + 1):
        if phrase.borders[end] != node.end:
            continue
        placed = _placed(node, phrases, number, first, end)
        if placed is not None:
            for rest in _placings(others, phrases, number, end, last):
                yield placed + rest


def _placed(
    node: Node, phrases: Sequence[Phrase], number: int, first: int, last: int
) -> tuple[_InForest, ...] | None:
    """Match one forest node with a phrase's daughters from `first` to `last`.

    Return what is still to be derived, which for a word is nothing. Return None if the node does not fit.
    """
    if not node.visible:  # its own daughters take its place, so it may give any number
        return (_InForest(node, number, first, last),)
    if last != first + 1:
        return None
    daughter = phrases[number].daughters[first]
    if daughter is None:
        return () if node.kind == WORD else None
    if node.kind == WORD or node.label != phrases[daughter].label:
        return None
    return (_InForest(node, daughter, 0, len(phrases[daughter].daughters)),)


def _derived(
    root: N, expand: Callable[[N], Sequence[Alternative[N]]], step: Callable[[N, int, float, int], Step]
) -> Derived | None:
    """Sum the derivations below `root`, and list the best one's steps. `step` describes one of them."""
    graph = Hypergraph([root], expand)
    choices = _best_choices(graph)
    if root not in choices:
        return None
    total = inside_scores(graph)[root]
    if total == math.inf:  # a cycle of hidden categories does not lose weight, so no derivation is the best
        return Derived(total, [])
    steps = []
    stack = [root]
    while stack:
        node = stack.pop()
        weight, daughters = graph.alternatives[node][choices[node]]
        steps.append(step(node, choices[node], weight, len(daughters)))
        stack += reversed(daughters)
    return Derived(total, steps)


def _best_choices(graph: Hypergraph[N]) -> dict[N, int]:
    """Return the number of the best alternative of each node that has a derivation.

    This is the Viterbi pass with back-pointers. A choice gives way only to a better one, so the choices
    never lead round a cycle that does not gain weight.
    """
    scores = dict.fromkeys(graph.alternatives, -math.inf)
    choices = {}
    for component in graph.components:
        for _ in component:  # a best derivation repeats no node, so one round for each is enough
            for node in component:
                for choice, (weight, daughters) in enumerate(graph.alternatives[node]):
                    score = sum(map(scores.__getitem__, daughters), start=weight)
                    if score > scores[node]:
                        scores[node] = score
                        choices[node] = choice
    return choices
