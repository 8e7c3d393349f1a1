"""A tree as a flat list of plain values, which can be stored however deep the tree is.

The list follows the bracket notation: (label, logprob) opens a subtree, a string is a word, and None closes a
subtree. Pickles and spaCy documents hold such lists, so their form must not change.
"""

from collections.abc import Callable, Sequence
from typing import cast

from chartwood.forest.tree.traversal import B, Branch, walk

FlatPart = tuple[str, float | None] | str | None


def flattened(tree: Branch) -> list[FlatPart]:
    """Return the tree as a flat list, without its features and its place in the sentence."""
    return [
        part if part is None or isinstance(part, str) else (part.label, part.logprob) for part in walk(tree)
    ]


def unflattened(flat: Sequence[FlatPart], make: Callable[[str, list[B | str], float | None], B]) -> B:
    """Read back what `flattened` gave. `make` builds a subtree from its label, children and logprob."""
    opened: list[tuple[str, float | None]] = []
    children: list[list[B | str]] = [[]]  # of each open subtree; the first list receives the root
    for part in flat:
        if isinstance(part, str):
            children[-1].append(part)
        elif part is None:
            label, logprob = opened.pop()
            closed = make(label, children.pop(), logprob)
            children[-1].append(closed)
        else:
            opened.append(part)
            children.append([])
    return cast(B, children[0][0])
