"""Walking over a tree, and writing it in brackets.

A tree's children are subtrees and words, and a word is a plain string. Everything here is built on `walk`,
which keeps its own stack, so no tree is too deep.
"""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, Self, TypeVar

from chartwood.forest.symbols import Production, Word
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
ROOT = "TOP"  # what an outer bracket without a label is called
WRAPPERS = ("TOP", "ROOT")  # the usual labels of an outer bracket that only holds the sentence
ESCAPED_BRACKET = re.compile(r"-[LR][RSC]B-")  # how treebanks spell a round, square or curly bracket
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


def positioned_top_down(tree: B) -> list[tuple[B, int, int]]:
    """List each subtree with its start and end position, mothers before their daughters."""
    found: list[tuple[B, int, int]] = []
    opened: list[int] = []  # the indices in `found` of the subtrees whose end is not yet known
    position = 0
    for part in walk(tree):
        if isinstance(part, str):
            position += 1
        elif part is None:
            index = opened.pop()
            subtree, start, _ = found[index]
            found[index] = (subtree, start, position)
        else:
            opened.append(len(found))
            found.append((part, position, position))
    return found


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


def rebuilt(tree: B, rebuild: Callable[[B, list[B | str]], B | str]) -> B:
    """Make the tree anew from the bottom up. `rebuild` gets each subtree with its new children."""
    result = fold(tree, rebuild, lambda word: word)
    assert not isinstance(result, str)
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


def has_words(tree: Branch) -> bool:
    return any(isinstance(part, str) for part in walk(tree))


def spans(tree: Branch) -> list[Span]:
    return [Span(subtree.label, start, end) for subtree, start, end in positioned(tree)]


def tagged_words(tree: Branch) -> list[tuple[str, str]]:
    """Return each word with the label right above it."""
    open_labels: list[str] = []
    pairs = []
    for part in walk(tree):
        if part is None:
            open_labels.pop()
        elif isinstance(part, str):
            pairs.append((part, open_labels[-1]))
        else:
            open_labels.append(part.label)
    return pairs


def height(tree: Branch) -> int:
    return fold(tree, lambda _, heights: 1 + max(heights, default=0), lambda word: 1)


def productions(tree: Branch) -> list[Production]:
    rules = []
    for subtree in subtrees(tree):
        rhs = tuple(Word(child) if isinstance(child, str) else child.label for child in subtree.children)
        rules.append(Production(subtree.label, rhs))
    return rules


def descendant(tree: B, path: Sequence[int]) -> B | str:
    """Go down from `tree`, at each step to the child with the next number of `path`."""
    part: B | str = tree
    for step in path:
        try:
            number = operator.index(step)
        except TypeError:
            raise TypeError(
                f"a tree's index is a number, as in tree[0] or tree[0, 1], not {step!r}"
            ) from None
        if isinstance(part, str):
            raise IndexError(f"the word {part!r} has no children")
        size = len(part.children)
        if not -size <= number < size:
            noun = "child" if size == 1 else "children"
            raise IndexError(f"{part.label} has {size} {noun}, so none at {number}")
        part = part.children[number]
    return part


def brackets(tree: Branch) -> str:
    """Write the tree on one line, in the Penn Treebank's notation."""
    return bracketed(tree, lambda label: "(" + escape_label(label), escape_brackets, ")")
