"""The public class for one parse tree. The modules beside this one do its work.

No method recurses, not even comparing or pickling, so no tree is too deep.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, overload

from chartwood.base.errors import warn
from chartwood.base.files import PathLike
from chartwood.forest.symbols import Production
from chartwood.forest.tree.io.bracket_reader import looks_like_a_tree, read_brackets
from chartwood.forest.tree.io.flat_lists import FlatPart, flattened, unflattened
from chartwood.forest.tree.io.saving import save_tree
from chartwood.forest.tree.nltk_trees import from_nltk, no_such_member, to_nltk
from chartwood.forest.tree.notations import format_tree
from chartwood.forest.tree.phrases import Phrase, Place, phrases, placed, typed_text_of
from chartwood.forest.tree.search.patterns import search
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import (
    brackets,
    descendant,
    height,
    leaves,
    productions,
    spans,
    subtrees,
    tagged_words,
    walk,
)

if TYPE_CHECKING:
    import graphviz

_NO_FEATURES: Mapping[str, Any] = MappingProxyType({})


class Tree:
    """A parse tree: a category over subtrees and words.

    The trees of one forest share their subtrees, so never change one. Two trees are equal if they have the
    same labels and words in the same shape, whatever their `logprob` and `features`. A tree prints in Penn
    Treebank brackets, and draws itself in Jupyter.

    As in NLTK, a tree is a sequence of its children: it has a `len`, it can be iterated over, and
    `tree[0, 1]` is the second child of the first. Every tree is truthy, even one without children.

    Args:
        label: The category.
        children: The subtrees and words, left to right. An empty constituent has none.
        logprob: The natural log of the tree's probability, if it has one.

    Attributes:
        label (str): The category.
        children (tuple[Tree | str, ...]): The subtrees and words, left to right.
        logprob (float | None): The natural log of the tree's probability. It is None if the grammar has no
            weights.
        features (Mapping[str, Any]): The category's features by name. It is empty unless the grammar has
            features.

    Example:
        >>> import chartwood
        >>> subject = chartwood.Tree("N", ["dogs"])
        >>> tree = chartwood.Tree("S", [subject, chartwood.Tree("V", ["sleep"])])
        >>> print(tree)
        (S (N dogs) (V sleep))
        >>> tree.label, tree[0], tree[1, 0], len(tree)
        ('S', <Tree (N dogs)>, 'sleep', 2)
    """

    __slots__ = ("__place__", "children", "features", "label", "logprob")

    def __init__(self, label: str, children: Iterable[Tree | str] = (), logprob: float | None = None) -> None:
        self.label = label
        self.children = tuple(children)
        self.logprob = logprob
        self.features: Mapping[str, Any] = _NO_FEATURES
        # `placed` sets this. Like a facade's `__inner__`, it is for the whole package but not for users.
        self.__place__: Place | None = None
        if not self.children and looks_like_a_tree(label):
            warn("Tree(...) makes one node, with this whole text as its label: use Tree.from_string(...)")
        if isinstance(children, str) and len(children) > 1:
            warn(f"each letter of {children!r} becomes a word: write Tree({label!r}, [{children!r}])")

    @staticmethod
    def from_string(text: str) -> Tree:
        """Read a tree from Penn Treebank brackets.

        Args:
            text: One tree, on any number of lines. An outer bracket without a label is called TOP, and
                words such as -LRB- stay as they are written.

        Returns:
            The tree.

        Raises:
            InputError: If the text is not exactly one tree. The message gives the line and the column.

        Example:
            >>> import chartwood
            >>> chartwood.Tree.from_string("(S (N dogs) (V sleep))").leaves()
            ['dogs', 'sleep']
        """
        return read_brackets(text, Tree)

    def subtrees(self, filter: Callable[[Tree], object] | None = None) -> Iterator[Tree]:
        """Go through this tree and all trees below it.

        Args:
            filter: Give only the subtrees for which this function is true, as in NLTK.

        Returns:
            An iterator that gives each mother before her daughters, and those from left to right.

        Example:
            >>> import chartwood
            >>> tree = chartwood.Tree("S", [chartwood.Tree("N", ["dogs"]), chartwood.Tree("V", ["sleep"])])
            >>> [subtree.label for subtree in tree.subtrees()]
            ['S', 'N', 'V']
            >>> list(tree.subtrees(lambda subtree: subtree.label == "V"))
            [<Tree (V sleep)>]
        """
        if filter is None:
            return subtrees(self)
        return (subtree for subtree in subtrees(self) if filter(subtree))

    def leaves(self) -> list[str]:
        """List the tree's words.

        Returns:
            The words, in the order of the sentence.

        Example:
            >>> import chartwood
            >>> chartwood.Tree("S", [chartwood.Tree("N", ["dogs"]), "sleep"]).leaves()
            ['dogs', 'sleep']
        """
        return leaves(self)

    def spans(self) -> list[Span]:
        """List the tree's constituents, each as its label and its positions.

        Returns:
            A `Span` for each subtree, daughters before their mother. This tree's first word starts at 0.

        Example:
            >>> import chartwood
            >>> tree = chartwood.Tree("S", [chartwood.Tree("N", ["dogs"]), chartwood.Tree("V", ["sleep"])])
            >>> print(*tree.spans())
            N:0-1 V:1-2 S:0-2
        """
        return spans(self)

    def phrases(self, label: str | None = None) -> list[Phrase]:
        """List the tree's constituents with their heads, their text and where that stands.

        A subtree of a parse knows its place: its phrases count words and characters as those of the whole
        tree do. A tree that was read or built by hand counts its own words from 0, and has no offsets.

        Args:
            label: List only the phrases with exactly this label. The default lists all, a tag over its
                word included.

        Returns:
            A `Phrase` for each, in the order of `subtrees`. So `tree.phrases()[0]` is the tree itself.

        Raises:
            InputError: If `label` is not a string.

        Example:
            >>> import chartwood
            >>> tree = chartwood.parse("The viking killed a pirate.", "viking").best()
            >>> [(np.text, np.char_start, np.char_end, np.head_word) for np in tree.phrases("NP")]
            [('The viking', 0, 10, 'viking'), ('a pirate', 18, 26, 'pirate')]
        """
        return phrases(self, self.__place__, label)

    def pos(self) -> list[tuple[str, str]]:
        """List the tree's words with their parts of speech.

        Returns:
            A (word, tag) pair for each word. The tag is the label right above the word.

        Example:
            >>> import chartwood
            >>> chartwood.Tree.from_string("(S (N dogs) (V sleep))").pos()
            [('dogs', 'N'), ('sleep', 'V')]
        """
        return tagged_words(self)

    def height(self) -> int:
        """Count the levels of the tree, as NLTK does.

        Returns:
            The number of nodes on the longest way down, the word included. So a tag over its word has 2.

        Example:
            >>> import chartwood
            >>> chartwood.Tree.from_string("(S (N dogs) (V sleep))").height()
            3
        """
        return height(self)

    def productions(self) -> list[Production]:
        """List the rules that the tree is made of.

        Returns:
            A `Production` for each subtree, in the order of `subtrees`. Its `lhs` and `rhs` are fields,
                where NLTK has methods.

        Example:
            >>> import chartwood
            >>> chartwood.Tree.from_string("(S (N dogs) (V sleep))").productions()
            [S -> N V, N -> 'dogs', V -> 'sleep']
        """
        return productions(self)

    def search(self, pattern: str) -> list[Tree]:
        """Find the subtrees that match a TGrep2 pattern, as NLTK's `tgrep` takes it.

        Args:
            pattern: A label, and its relations to other labels or words. `NP < PP` is an NP with a PP as
                a daughter, and `/^VB/ !$.. NP` is a verb without an NP among its later sisters.

        Returns:
            The subtrees that the pattern's first node stands for, each once, in the order of `subtrees`.
                A word is no subtree: `* < dogs` finds the tag above it.

        Raises:
            InputError: If the pattern is malformed. The message gives the column.

        Example:
            >>> import chartwood
            >>> tree = chartwood.Tree.from_string("(S (NP (N dogs)) (VP (V chase) (NP (N cats))))")
            >>> tree.search("NP > VP")
            [<Tree (NP (N cats))>]
        """
        return search(self, pattern)

    def to_nltk(self) -> Any:
        """Convert the tree to NLTK's class.

        Returns:
            An `nltk.Tree`, without the probability. If the tree has features, its labels are NLTK's
                `FeatStructNonterminal`s.

        Raises:
            ChartwoodError: NLTK is not installed.

        Example:
            >>> import chartwood
            >>> chartwood.Tree("S", [chartwood.Tree("N", ["dogs"]), "sleep"]).to_nltk()
            Tree('S', [Tree('N', ['dogs']), 'sleep'])
        """
        return to_nltk(self)

    @staticmethod
    def from_nltk(tree: Any) -> Tree:
        """Convert a tree from NLTK's class.

        Args:
            tree: An `nltk.Tree`, or one of its subclasses. A leaf is a word or, as NLTK's chunkers give, a
                (word, tag) pair. A pair becomes the tag over the word, or the bare word if the tag is None.

        Returns:
            The same tree, with its probabilities and features if it has any.

        Raises:
            InputError: `tree` is no `nltk.Tree`, or a leaf is a tuple but no pair.
            ChartwoodError: NLTK is not installed.

        Example:
            >>> import chartwood, nltk
            >>> chartwood.Tree.from_nltk(nltk.Tree.fromstring("(S (N dogs) (V sleep))"))
            <Tree (S (N dogs) (V sleep))>
            >>> chartwood.Tree.from_nltk(nltk.Tree("NP", [("old", "JJ"), ("dogs", "NNS")]))
            <Tree (NP (JJ old) (NNS dogs))>
        """
        return from_nltk(tree, _tree_with_features)

    def to_graphviz(self) -> graphviz.Digraph:
        """Draw the tree. One in Arabic or Hebrew reads from the right.

        Returns:
            A `graphviz.Digraph`. Its `pipe` and `render` make SVG, PNG or PDF, and need no Graphviz on the
                system. They give a `ChartwoodWarning` if no installed font has some letter.

        Example:
            >>> import chartwood
            >>> picture = chartwood.Tree("N", ["dogs"]).to_graphviz()
            >>> "dogs" in picture.pipe(format="svg", encoding="utf-8")
            True
        """
        from chartwood.forest.tree.tree_picture import tree_picture

        return tree_picture([self])

    def format(self, format: str = "brackets") -> str:
        """Write the tree in a notation.

        Args:
            format: `"brackets"` (on one line), `"indented"` (as NLTK prints it), `"lists"` (as JSON),
                `"text"` (drawn with characters), `"latex"` (for the forest package), `"qtree"` or
                `"conllu"` (dependencies).

        Returns:
            The text.

        Raises:
            InputError: There is no such format.

        Example:
            >>> import chartwood
            >>> tree = chartwood.Tree("S", [chartwood.Tree("N", ["dogs"]), chartwood.Tree("V", ["sleep"])])
            >>> print(tree.format("text"))
                S
             ┌──┴───┐
             N      V
             │      │
            dogs  sleep
        """
        return format_tree(self, format)

    def save(self, path: PathLike, format: str | None = None) -> None:
        """Write the tree to a file, which is replaced only once the new one is whole.

        Args:
            path: Where to write. The extension gives the format: `.svg`, `.png`, `.pdf` or `.dot` for a
                picture, `.mrg` for brackets, `.json` for lists, `.txt` for a drawing in characters, `.tex`
                for a whole LaTeX document, or `.conllu`.
            format: A picture's extension or a notation of `Tree.format`, to use whatever the path is.

        Raises:
            InputError: If the format is unknown, or the file cannot be written.

        Example:
            >>> import chartwood
            >>> chartwood.Tree.from_string("(S (N dogs) (V sleep))").save("dogs.svg")
        """
        save_tree(self, path, format, typed_text_of(self, self.__place__))

    if not TYPE_CHECKING:  # a type checker would take this to mean that a tree has every attribute

        def __getattr__(self, name: str) -> Any:
            raise no_such_member(self, name)

    def __len__(self) -> int:
        return len(self.children)

    def __bool__(self) -> bool:
        """A tree without children is true too, since `if forest.best():` asks whether there is a tree."""
        return True

    def __iter__(self) -> Iterator[Tree | str]:
        return iter(self.children)

    # A child is a tree or a word. It is typed as Any so that `tree[0].label` passes a user's type checker.
    @overload
    def __getitem__(self, index: int | tuple[int, ...] | list[int]) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> list[Tree | str]: ...
    def __getitem__(self, index: int | tuple[int, ...] | list[int] | slice) -> Any:
        if isinstance(index, slice):
            return list(self.children[index])
        return descendant(self, index if isinstance(index, tuple | list) else [index])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """Be one element to NumPy, which would otherwise take the trees of a list apart as sequences."""
        import numpy as np

        element = np.empty((), dtype=object)
        element[()] = self
        return element

    def _repr_svg_(self) -> str:
        return str(self.to_graphviz().pipe(format="svg", encoding="utf-8"))

    def __str__(self) -> str:
        return brackets(self)

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def _shape(self) -> tuple[object, ...]:
        """Flatten the tree for comparison. A label is wrapped in a tuple, so that it never equals a word."""
        return tuple((part.label,) if isinstance(part, Tree) else part for part in walk(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return self._shape() == other._shape()

    def __hash__(self) -> int:
        return hash(self._shape())

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the tree as a flat list, because pickle would recurse into nested ones."""
        features = [dict(subtree.features) for subtree in subtrees(self)]
        if not any(features):
            features = []
        return _rebuild, (flattened(self), features, self.__place__)


def _rebuild(
    flat: Sequence[FlatPart],
    features: Sequence[Mapping[str, Any]] = (),
    place: Place | None = None,
) -> Tree:
    """Make a tree from what `Tree.__reduce__` gave. Stored pickles name this function, so it stays here.

    `features` has those of each subtree, mothers first. `place` is the root's, from which the others follow.
    """
    tree = unflattened(flat, Tree)
    for subtree, own_features in zip(subtrees(tree), features, strict=False):
        subtree.features = own_features
    if place is not None:
        placed(tree, place.sentence, place.start)
    return tree


def _tree_with_features(
    label: str, children: list[Tree | str], logprob: float | None, features: Mapping[str, Any]
) -> Tree:
    tree = Tree(label, children, logprob)
    tree.features = features or _NO_FEATURES
    return tree
