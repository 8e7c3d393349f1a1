"""Trees that stand for a whole forest: all of them if they are few, and otherwise some drawn at random.

Shares that people see are exact, and come from the passes. These trees only show which things go together.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.sampling import Sampler
from chartwood.forest.passes.tree_building import Step
from chartwood.forest.source import Source
from chartwood.forest.tree.heads.hosts import LEAF_SIZE, Postorder, postorder

_MOST_STEPS = 700_000  # A long sentence, or a cycle whose weight is nearly 1, gets fewer draws.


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
    sampler = Sampler(source.root, source.whole.alternatives.__getitem__, inside or source.inside)
    generator = random.Random(0)
    steps_left = _MOST_STEPS
    derivations: Counter[tuple[Step, ...]] = Counter()
    for _ in range(draws):
        derivation = sampler.draw(generator, steps_left)
        if derivation is None:
            break
        steps_left -= len(derivation)
        derivations[tuple(derivation)] += 1
    trees: Counter[Postorder] = Counter()
    for steps, count in derivations.items():
        trees[_visible_part(steps)] += count
    total = trees.total()
    return [(tree, count / total) for tree, count in trees.most_common()]


def _visible_part(derivation: Iterable[Step]) -> Postorder:
    """Return the words and constituents of a derivation, each with the daughters that a tree shows."""
    parts = []
    # For each node that has no mother yet, how many daughters it gives her in a tree. A visible node gives
    # just itself, and a hidden one all that its own daughters give.
    shown: list[int] = []
    for node, _, size in derivation:
        below = 0
        for _ in range(size):
            below += shown.pop()
        if node.kind == WORD:
            parts.append((node.span, LEAF_SIZE))
            shown.append(1)
        elif node.kind == CONSTITUENT:
            parts.append((node.span, below))
            shown.append(1)
        else:
            shown.append(below)
    return tuple(parts)
