"""A parse tree as users meet it. Nothing here recurses, so depth is no limit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from chartwood.forest.tree.nltk_trees import from_nltk, to_nltk
from chartwood.forest.tree.notations import format_tree
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import brackets, leaves, spans, subtrees, walk

if TYPE_CHECKING:
    import graphviz

_NONE: Mapping[str, Any] = MappingProxyType({})


class Tree:
    """A category over subtrees and words. Trees share their subtrees, so never change one.

    `logprob` is the natural log of the tree's probability, or None. `features` is empty unless the grammar
    has some. Neither takes part in comparison.

    >>> print(Tree("S", [Tree("N", ["dogs"]), Tree("V", ["sleep"])]))
    (S (N dogs) (V sleep))
    """

    __slots__ = ("children", "features", "label", "logprob")

    def __init__(self, label: str, children: Iterable[Tree | str] = (), logprob: float | None = None) -> None:
        self.label = label
        self.children = tuple(children)
        self.logprob = logprob
        self.features: Mapping[str, Any] = _NONE

    def subtrees(self) -> Iterator[Tree]:
        """This tree and all below it, mothers first."""
        return subtrees(self)

    def leaves(self) -> list[str]:
        """The words, in order."""
        return leaves(self)

    def spans(self) -> list[Span]:
        """Every constituent, daughters first."""
        return spans(self)

    def to_nltk(self) -> Any:
        """The same tree as an `nltk.Tree`."""
        return to_nltk(self)

    @staticmethod
    def from_nltk(tree: Any) -> Tree:
        """The same tree as an `nltk.Tree`, with its probability if it has one."""
        return from_nltk(tree, _made)

    def to_graphviz(self) -> graphviz.Digraph:
        """A picture. Its `pipe` and `render` need no system Graphviz."""
        from chartwood.forest.tree.tree_picture import tree_picture

        return tree_picture([self])

    def format(self, format: str = "brackets") -> str:
        """The tree as `brackets`, `indented`, `text` (a drawing), `latex`, `qtree` or `conllu`."""
        return format_tree(self, format)

    def _repr_svg_(self) -> str:
        return str(self.to_graphviz().pipe(format="svg", encoding="utf-8"))

    def __str__(self) -> str:
        return brackets(self)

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
        features = [dict(subtree.features) for subtree in subtrees(self)]
        return _rebuild, (flat, features) if any(features) else (flat,)


def _rebuild(
    flat: Sequence[tuple[str, float | None] | str | None], features: Sequence[Mapping[str, Any]] = ()
) -> Tree:
    """Stored pickles name this function, so it stays here."""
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
    for subtree, own in zip(subtrees(tree), features, strict=False):
        subtree.features = own
    return tree


def _made(label: str, children: list[Tree | str], logprob: float | None, features: Mapping[str, Any]) -> Tree:
    tree = Tree(label, children, logprob)
    tree.features = features or _NONE
    return tree
