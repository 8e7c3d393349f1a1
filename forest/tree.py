"""A parse tree. Nothing here recurses, so depth is no limit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

if TYPE_CHECKING:
    import graphviz

T = TypeVar("T")

_BRACKETS = str.maketrans({"(": "-LRB-", ")": "-RRB-"})


class Span(NamedTuple):
    """A labelled constituent. Positions lie between the words: the first word is 0-1."""

    label: str
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.label}:{self.start}-{self.end}"


def escape_brackets(text: str) -> str:
    return text.translate(_BRACKETS)


class Tree:
    """A category over subtrees and words. Trees share their subtrees, so never change one.

    `logprob` is the natural log of the tree's probability, or None. It takes no part in comparison.

    >>> print(Tree("S", [Tree("N", ["dogs"]), Tree("V", ["sleep"])]))
    (S (N dogs) (V sleep))
    """

    __slots__ = ("children", "label", "logprob")

    def __init__(self, label: str, children: Iterable[Tree | str] = (), logprob: float | None = None) -> None:
        self.label = label
        self.children = tuple(children)
        self.logprob = logprob

    def subtrees(self) -> Iterator[Tree]:
        """This tree and all below it, mothers first."""
        return (part for part in walk(self) if isinstance(part, Tree))

    def leaves(self) -> list[str]:
        """The words, in order."""
        return [part for part in walk(self) if isinstance(part, str)]

    def spans(self) -> list[Span]:
        """Every constituent, daughters first."""
        return [Span(subtree.label, start, end) for subtree, start, end in positioned(self)]

    def to_nltk(self) -> Any:
        """The same tree as an `nltk.Tree`."""
        from chartwood.forest.export.nltk_trees import to_nltk

        return to_nltk(self)

    @staticmethod
    def from_nltk(tree: Any) -> Tree:
        """The same tree as an `nltk.Tree`, with its probability if it has one."""
        from chartwood.forest.export.nltk_trees import from_nltk

        return from_nltk(tree)

    def to_graphviz(self) -> graphviz.Digraph:
        """A picture. Its `pipe` and `render` need no system Graphviz."""
        from chartwood.forest.export.tree_picture import tree_picture

        return tree_picture([self])

    def format(self, format: str = "brackets") -> str:
        """The tree as `brackets`, `indented`, `text` (a drawing), `latex`, `qtree` or `conllu`."""
        from chartwood.forest.export.notations import format_tree

        return format_tree(self, format)

    def _repr_svg_(self) -> str:
        return str(self.to_graphviz().pipe(format="svg", encoding="utf-8"))

    def __str__(self) -> str:
        return bracketed(self, lambda label: "(" + escape_brackets(label), escape_brackets, ")")

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def _shape(self) -> tuple[object, ...]:
        return tuple((part.label,) if isinstance(part, Tree) else part for part in walk(self))

    def __eq__(self, other: object) -> bool:
        return self._shape() == other._shape() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._shape())

    def __reduce__(self) -> tuple[Any, ...]:
        flat = [(part.label, part.logprob) if isinstance(part, Tree) else part for part in walk(self)]
        return _rebuild, (flat,)


def _rebuild(flat: Sequence[tuple[str, float | None] | str | None]) -> Tree:
    heads: list[tuple[str, float | None]] = []
    levels: list[list[Any]] = [[]]
    for part in flat:
        if isinstance(part, str):
            levels[-1].append(part)
        elif part is None:
            label, logprob = heads.pop()
            children = levels.pop()
            levels[-1].append(Tree(label, children, logprob))
        else:
            heads.append(part)
            levels.append([])
    tree: Tree = levels[0][0]
    return tree


def walk(tree: Tree) -> Iterator[Tree | str | None]:
    """The tree in reading order: a subtree as it opens, a word, or None as a subtree closes."""
    stack: list[Tree | str | None] = [tree]
    while stack:
        part = stack.pop()
        yield part
        if isinstance(part, Tree):
            stack.append(None)
            stack.extend(reversed(part.children))


def positioned(tree: Tree) -> Iterator[tuple[Tree, int, int]]:
    """Each subtree with its start and end, daughters first."""
    opened: list[tuple[Tree, int]] = []
    position = 0
    for part in walk(tree):
        if isinstance(part, Tree):
            opened.append((part, position))
        elif part is None:
            yield *opened.pop(), position
        else:
            position += 1


def fold(tree: Tree, combine: Callable[[Tree, list[T]], T], word: Callable[[str], T]) -> T:
    """Compute bottom-up: `combine` gets a subtree and the values of its children, left to right."""
    opened: list[Tree] = []
    levels: list[list[T]] = [[]]
    for part in walk(tree):
        if isinstance(part, Tree):
            opened.append(part)
            levels.append([])
        else:
            value = combine(opened.pop(), levels.pop()) if part is None else word(part)
            levels[-1].append(value)
    return levels[0][0]


def bracketed(tree: Tree, opening: Callable[[str], str], word: Callable[[str], str], closing: str) -> str:
    """The tree on one line, in any bracket notation."""
    return "".join(
        closing if part is None else " " + (word(part) if isinstance(part, str) else opening(part.label))
        for part in walk(tree)
    )[1:]


def is_preterminal(tree: Tree) -> bool:
    return len(tree.children) == 1 and isinstance(tree.children[0], str)
