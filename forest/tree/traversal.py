"""Walking over a tree. Nothing here recurses, so depth is no limit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, Self, TypeVar

from chartwood.forest.tree.span import Span


class Branch(Protocol):
    """All that the code below `Tree` knows of a tree."""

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

NO_TREE = "(())"  # in brackets, a sentence without a parse: it keeps a corpus in step, and EVALB skips it
_BRACKETS = str.maketrans({"(": "-LRB-", ")": "-RRB-"})


def escape_brackets(text: str) -> str:
    return text.translate(_BRACKETS)


def escape_label(label: str) -> str:
    """What follows a space would be read back as a word."""
    return escape_brackets(label).replace(" ", "_")


def walk(tree: B) -> Iterator[B | str | None]:
    """The tree in reading order: a subtree as it opens, a word, or None as a subtree closes."""
    stack: list[B | str | None] = [tree]
    while stack:
        part = stack.pop()
        yield part
        if part is not None and not isinstance(part, str):
            stack.append(None)
            stack.extend(reversed(part.children))


def positioned(tree: B) -> Iterator[tuple[B, int, int]]:
    """Each subtree with its start and end, daughters first."""
    opened: list[tuple[B, int]] = []
    position = 0
    for part in walk(tree):
        if isinstance(part, str):
            position += 1
        elif part is None:
            yield *opened.pop(), position
        else:
            opened.append((part, position))


def fold(tree: B, combine: Callable[[B, list[T]], T], word: Callable[[str], T]) -> T:
    """Compute bottom-up: `combine` gets a subtree and the values of its children, left to right."""
    opened: list[B] = []
    levels: list[list[T]] = [[]]
    for part in walk(tree):
        if isinstance(part, str):
            levels[-1].append(word(part))
        elif part is None:
            value = combine(opened.pop(), levels.pop())
            levels[-1].append(value)
        else:
            opened.append(part)
            levels.append([])
    return levels[0][0]


def bracketed(tree: Branch, opening: Callable[[str], str], word: Callable[[str], str], closing: str) -> str:
    """The tree on one line, in any bracket notation."""
    return "".join(
        closing if part is None else " " + (word(part) if isinstance(part, str) else opening(part.label))
        for part in walk(tree)
    )[1:]


def is_preterminal(tree: Branch) -> bool:
    return len(tree.children) == 1 and isinstance(tree.children[0], str)


def subtrees(tree: B) -> Iterator[B]:
    return (part for part in walk(tree) if part is not None and not isinstance(part, str))


def leaves(tree: Branch) -> list[str]:
    return [part for part in walk(tree) if isinstance(part, str)]


def spans(tree: Branch) -> list[Span]:
    return [Span(subtree.label, start, end) for subtree, start, end in positioned(tree)]


def brackets(tree: Branch) -> str:
    return bracketed(tree, lambda label: "(" + escape_label(label), escape_brackets, ")")
