"""Drawing trees by their share of the sentence's probability (Finkel, Manning and Ng 2006).

A draw goes from the root down, and takes each alternative of a node with the probability

    weight * product of inside(daughter) / inside(node)

Along a derivation the daughters' inside scores cancel, which leaves the derivation's weight over
inside(root). So the draws are exact, also on a cycle, which a draw may go round any number of times.

After the inside pass, a draw costs one random number and one binary search for each of its nodes. A node's
alternatives are fetched and added up when a draw first comes to it, so the forest is never written out.
"""

import math
import operator
import random
from bisect import bisect
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.forest.nodes import WORD, Alternative, Node
from chartwood.forest.passes.tree_building import Step


class _Choices(NamedTuple):
    """A node's alternatives, and the running total of their shares, all multiplied by one factor."""

    alternatives: Sequence[Alternative[Node]]
    totals: list[float]


class Sampler:
    """Draws derivations below `root`. The two functions give a node's alternatives and its inside score."""

    def __init__(
        self,
        root: Node,
        alternatives: Callable[[Node], Sequence[Alternative[Node]]],
        inside: Callable[[Node], float],
    ) -> None:
        self._root = root
        self._alternatives = alternatives
        self._inside = cache(inside)
        self._choices: dict[Node, _Choices] = {}

    def draw(self, generator: random.Random, most_steps: float) -> list[Step] | None:
        """Return a derivation, daughters first, or None if it has more than `most_steps` nodes."""
        derivation = []
        # A node on the stack has yet to get its alternative. A step waits there until its daughters are done.
        stack: list[Node | Step] = [self._root]
        while stack:
            top = stack.pop()
            if isinstance(top, Step):
                derivation.append(top)
            elif top.kind == WORD:
                derivation.append(Step(top, 0.0, 0))
            else:
                alternatives, totals = self._choices.get(top) or self._add_up(top)
                # `hi` keeps the index in range if rounding lifts the product to the last total.
                chosen = bisect(totals, generator.random() * totals[-1], hi=len(totals) - 1)
                weight, daughters = alternatives[chosen]
                stack.append(Step(top, weight, len(daughters)))
                stack += reversed(daughters)
                if len(derivation) + len(stack) > most_steps:
                    return None
        return derivation

    def _add_up(self, node: Node) -> _Choices:
        alternatives = self._alternatives(node)
        scores = [sum(map(self._inside, daughters), weight) for weight, daughters in alternatives]
        highest = max(scores)  # dividing by the highest keeps the shares within a float's range
        totals = list(accumulate(math.exp(score - highest) for score in scores))
        choices = self._choices[node] = _Choices(alternatives, totals)
        return choices


def generator_for(words: Sequence[str], seed: int | None) -> random.Random:
    """Return the random numbers for one sentence's draws.

    The words are part of the seed. Otherwise all sentences of a corpus would get the same numbers, and those
    of the same shape would all get the same reading.
    """
    if seed is None:
        return random.Random()
    try:
        number = operator.index(seed)
    except TypeError:
        raise InputError(f"the seed is a whole number or None, not {seed!r}") from None
    # A string seeds the generator by its bytes, and not by its hash, so it does so alike in every process.
    return random.Random(ascii([number, *map(str, words)]))
