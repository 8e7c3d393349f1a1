"""Trees that stand for a whole forest: all of them if they are few, and otherwise some drawn at random.

Shares that people see are exact, and come from the passes. These trees only show which things go together.
"""

import math
import random
from bisect import bisect
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import accumulate

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.source import Source
from chartwood.forest.tree.heads.hosts import WORD_SIZE, Postorder, postorder

_MOST_STEPS = 1_000_000  # A long sentence, or a cycle whose weight is nearly 1, gets fewer draws.
_UNOPENED = -1


def listed_trees(source: Source) -> list[tuple[Postorder, float]]:
    """Return every tree with its share of the probability, the likeliest first."""
    total = source.inside(source.root)
    return [(postorder(tree), math.exp((tree.logprob or 0) - total)) for tree in source.trees(weighted=True)]


def drawn_trees(
    source: Source, draws: int, inside: Callable[[Node], float] | None = None
) -> list[tuple[Postorder, float]]:
    """Draw trees by their probability, and return each with its share of the draws, the commonest first.

    Every run draws the same trees. If `source` is a part of a larger forest, `inside` may be that forest's.
    """
    drawer = _Drawer(source, inside or source.inside)
    drawn: Counter[Postorder] = Counter()
    for _ in range(draws):
        tree = drawer.draw()
        if tree is None:
            break
        drawn[tree] += 1
    total = drawn.total()
    return [(tree, count / total) for tree, count in drawn.most_common()]


class _Drawer:
    """Draws from the top down: each alternative is taken by its share of its node's inside score."""

    def __init__(self, source: Source, inside: Callable[[Node], float]) -> None:
        self._root = source.root
        self._alternatives = source.whole.alternatives
        self._spans = {node: node.span for node in self._alternatives}
        self._inside = cache(inside)
        self._running_totals = cache(self._add_up)
        self._random = random.Random(0).random
        self._steps_left = _MOST_STEPS

    def _add_up(self, node: Node) -> list[float]:
        scores = [sum(map(self._inside, daughters), weight) for weight, daughters in self._alternatives[node]]
        highest = max(scores)
        return list(accumulate(math.exp(score - highest) for score in scores))

    def draw(self) -> Postorder | None:
        """Return one tree, or None if the steps have run out."""
        parts = []
        waiting = 0  # finished words and constituents that have no mother yet
        # A constituent goes on the stack a second time, under its daughters, with what `waiting` was then.
        stack = [(self._root, _UNOPENED)]
        while stack:
            self._steps_left -= 1
            if self._steps_left < 0:
                return None
            node, waiting_before = stack.pop()
            if waiting_before != _UNOPENED:
                parts.append((self._spans[node], waiting - waiting_before))
                waiting = waiting_before + 1
            elif node.kind == WORD:
                parts.append((self._spans[node], WORD_SIZE))
                waiting += 1
            else:
                if node.kind == CONSTITUENT:
                    stack.append((node, waiting))
                totals = self._running_totals(node)
                chosen = bisect(totals, self._random() * totals[-1], hi=len(totals) - 1)
                for daughter in reversed(self._alternatives[node][chosen][1]):
                    stack.append((daughter, _UNOPENED))
        return tuple(parts)
