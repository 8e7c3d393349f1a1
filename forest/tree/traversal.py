"""Walking over a tree, and writing it in brackets.

A tree's children are subtrees and words, and a word is a plain string. Everything here is built on `walk`,
which keeps its own stack, so no tree is too deep.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, Self, TypeVar

from chartwood.forest.tree.span import Span


class Branch(Protocol):
    """Anything with the fields of a tree. `Tree` imports this folder's modules, so they cannot name it."""

    @property
    def label(self) -> str: ...
    @property
    def children(self) -> Sequence[Self | str]: ...
    @property
    def logprob(self) -> float | None: ...
    @property
    def features(self) -> Mapping[str, Any]: ...


B = TypeVar("B", bound=Branch)
T = TypeVar("T")

# What stands for a sentence without a parse. It keeps a corpus in step with its input, and EVALB skips it.
NO_TREE = "(())"
_BRACKETS = str.maketrans({"(": "-LRB-", ")": "-RRB-"})


def escape_brackets(text: str) -> str:
    """Spell round brackets as the Penn Treebank does."""
    return text.translate(_BRACKETS)


def escape_label(label: str) -> str:
    """Escape a label's brackets and also its spaces, as what follows a space would be read back as a word."""
    return escape_brackets(label).replace(" ", "_")


def walk(tree: B) -> Iterator[B | str | None]:
    """Yield the tree in the order of its bracket notation: a subtree as it opens, a word, None as it closes.

    For (S (N dogs) sleep) that is: the S, the N, "dogs", None, "sleep", None.
    """
    stack: list[B | str | None] = [tree]
    while stack:
        part = stack.pop()
        yield part
        if part is not None and not isinstance(part, str):
            stack.append(None)
            stack.extend(reversed(part.children))


def positioned(tree: B) -> Iterator[tuple[B, int, int]]:
    """Yield each subtree with its start and end position, daughters before their mother."""
    opened: list[tuple[B, int]] = []
    position = 0
    for part in walk(tree):
        if isinstance(part, str):
            position += 1
        elif part is None:
            subtree, start = opened.pop()
            yield subtree, start, position
        else:
            opened.append((part, position))


def fold(tree: B, combine: Callable[[B, list[T]], T], word: Callable[[str], T]) -> T:
    """Compute a value bottom-up.

    `word` gives the value of a word. `combine` gives that of a subtree, from the subtree and the values of
    its children, left to right.
    """
    opened: list[B] = []
    # For each open subtree, the values of its children so far. The first list receives the root's value.
    values: list[list[T]] = [[]]
    for part in walk(tree):
        if isinstance(part, str):
            values[-1].append(word(part))
        elif part is None:
            value = combine(opened.pop(), values.pop())
            values[-1].append(value)
        else:
            opened.append(part)
            values.append([])
    (result,) = values.pop()
    return result


def bracketed(tree: Branch, opening: Callable[[str], str], word: Callable[[str], str], closing: str) -> str:
    """Write the tree on one line, in any bracket notation. `opening` writes a bracket with its label."""
    pieces = []
    for part in walk(tree):
        if part is None:
            pieces.append(closing)
        elif isinstance(part, str):
            pieces.append(" " + word(part))
        else:
            pieces.append(" " + opening(part.label))
    return "".join(pieces).removeprefix(" ")


def is_preterminal(tree: Branch) -> bool:
    """Whether the tree is a tag over a single word."""
    return len(tree.children) == 1 and isinstance(tree.children[0], str)


def subtrees(tree: B) -> Iterator[B]:
    """Yield the tree and all its subtrees, mothers before their daughters."""
    return (part for part in walk(tree) if part is not None and not isinstance(part, str))


def leaves(tree: Branch) -> list[str]:
    return [part for part in walk(tree) if isinstance(part, str)]


def spans(tree: Branch) -> list[Span]:
    return [Span(subtree.label, start, end) for subtree, start, end in positioned(tree)]


def brackets(tree: Branch) -> str:
    """Write the tree on one line, in the Penn Treebank's notation."""
    return bracketed(tree, lambda label: "(" + escape_label(label), escape_brackets, ")")
