"""Bringing a user's tree into the form that a grammar's own trees have.

A treebank's trees have traces and function tags, which training removes. Their outer bracket is called TOP,
ROOT or nothing. Brackets within a tree are spelt -LRB- and -RRB-, and both ends of a quotation may have one
tag. None of that is the grammar's fault.
"""

from collections.abc import Callable, Sequence

from chartwood.base.errors import InputError
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import WRAPPERS, escape_label, is_preterminal, rebuilt
from chartwood.parser.assessment.rows import RowParser
from chartwood.parser.grammar.cleaning import TRACE, bare_label, clean

_JOIN = "+"  # between the labels of a collapsed chain of single daughters

# The Penn Treebank has a tag for each end of a quotation. The MASC corpus has one tag for both.
_OPENING_TAG = "``"
_CLOSING_TAG = "''"
_UNDIRECTED_TAG = '"'
_OPENING_QUOTES = ("``", "`", "“", "‘")
_CLOSING_QUOTES = ("''", "”", "’")


class NoWords(InputError):
    """Cleaning leaves nothing of a tree. Treebanks have such trees, so a file's check passes over them."""


class Fitter:
    """Fits trees to one grammar. `trained` says whether that was estimated from a treebank."""

    def __init__(self, parser: RowParser, trained: bool) -> None:
        self._parser = parser
        self._labels = parser.categories
        self._has_chains = any(_JOIN in label.strip(_JOIN) for label in self._labels)
        self._longest_label = max(map(len, self._labels), default=0)
        self._roots = parser.root_labels
        self._unescaped = {escape_label(label): label for label in self._labels}
        self._trained = trained
        self._directs_quotes = _OPENING_TAG in self._labels and _CLOSING_TAG in self._labels
        # Cleaning would take away what some grammars have: traces, empty phrases, or labels such as NP-SBJ.
        has_function_tags = any(
            bare_label(label) != label and not _is_tag(parser, label) for label in self._labels
        )
        self._may_clean = not (TRACE in self._labels or parser.index.nullable or has_function_tags)

    def fitted(self, tree: Tree) -> tuple[Tree, list[str]]:
        """Return the tree as the grammar would build it, and notes on what was changed."""
        if tree.__place__ is not None and not self._unknown_labels(tree):
            # A parse has nothing to clean away, even if one of its words looks like a trace.
            return self._with_root(tree), []
        notes = []
        tree = self._with_root(tree)
        if self._unknown_labels(tree):
            tree = relabelled(tree, self._as_in_grammar)
        cleaned = self._cleaned(tree)
        if cleaned != tree:
            notes.append("the tree was cleaned of traces and function tags, as for training")
        tree = self._with_root(cleaned)
        if self._directs_quotes and _UNDIRECTED_TAG in self._unknown_labels(tree):
            tree = _with_directed_quotes(tree)
            notes.append(f"quotation marks were tagged {_OPENING_TAG} or {_CLOSING_TAG}, as in the grammar")
        if self._has_chains:
            collapsed = self._with_chains_collapsed(tree)
            if collapsed != tree:
                notes.append(f"single daughters were joined to their mothers by {_JOIN}, as in the grammar")
            tree = collapsed
        return tree, notes

    def _with_chains_collapsed(self, tree: Tree) -> Tree:
        """Write (NP (N owls)) as (NP+N owls), if the grammar has that label and no rule NP -> N.

        Reading JSON lists unfolds such labels, so even the grammar's own parses may come in the long form.
        """

        def collapsed(subtree: Tree, children: list[Tree | str]) -> Tree:
            return self._longest_chain(subtree.label, children) or Tree(subtree.label, children)

        return rebuilt(tree, collapsed)

    def _longest_chain(self, label: str, children: Sequence[Tree | str]) -> Tree | None:
        """Return a phrase with as many single daughters joined to it as give a label of the grammar."""
        longest = None
        while len(children) == 1 and isinstance(daughter := children[0], Tree):
            if self._has_unary_rule(label, daughter.label) or len(label) > self._longest_label:
                break
            label, children = label + _JOIN + daughter.label, daughter.children
            if label in self._labels:
                longest = Tree(label, children)
        return longest

    def _has_unary_rule(self, mother: str, daughter: str) -> bool:
        return any(self._parser.ways(category, (daughter,)) for category in self._labels.get(mother, ()))

    def _as_in_grammar(self, label: str) -> str:
        return label if label in self._labels else self._unescaped.get(label, label)

    def _unknown_labels(self, tree: Tree) -> set[str]:
        return {subtree.label for subtree in tree.subtrees()} - self._labels.keys()

    def _cleaned(self, tree: Tree) -> Tree:
        if not self._may_clean:
            return tree
        if self._trained:
            cleaned = clean(tree)
            if cleaned is None:
                raise NoWords("the tree has no words, but only traces and markup")
            return cleaned
        # For any other grammar the tree is cleaned only if that removes labels that the grammar lacks.
        # Function tags are written in capitals, so a label such as N-bar is not cut down to N.
        unknown = self._unknown_labels(tree)
        if unknown and all(label == label.upper() for label in unknown):
            cleaned = clean(tree)
            if cleaned is not None and self._unknown_labels(cleaned) < unknown:
                return cleaned
        return tree

    def _with_root(self, tree: Tree) -> Tree:
        """Add, rename or remove the outer bracket, if the grammar's trees have another."""
        if tree.label in self._roots:
            return tree
        wrapper = next((label for label in WRAPPERS if label in self._roots), None)
        if tree.label not in WRAPPERS:
            is_root = bare_label(tree.label) in self._roots
            return tree if wrapper is None or is_root else Tree(wrapper, [tree])
        if wrapper is not None:
            return Tree(wrapper, tree.children)
        if len(tree.children) == 1 and isinstance(sentence := tree.children[0], Tree):
            return sentence
        return tree


def _is_tag(parser: RowParser, label: str) -> bool:
    """Whether a label stands only over single words. A trained grammar has a hidden category in between."""
    for category in parser.categories[label]:
        for rule in parser.rules_of(category):
            if [parser.shown(symbol) for symbol in rule.rhs] != [None] or rule.rhs[0] in parser.index.by_lhs:
                return False
    return True


def _with_directed_quotes(tree: Tree) -> Tree:
    """Replace the tag " by the tag of an opening or of a closing quotation mark.

    Straight marks of one kind open and close by turns. One that ends the sentence closes in any case, since
    its quotation may have begun in an earlier sentence.
    """
    words_left = len(tree.leaves())
    unclosed: set[str] = set()  # the kinds of mark whose quotation is open

    def retagged(subtree: Tree, children: list[Tree | str]) -> Tree:
        nonlocal words_left
        words_left -= sum(isinstance(child, str) for child in children)
        if subtree.label != _UNDIRECTED_TAG or not is_preterminal(subtree):
            return Tree(subtree.label, children)
        (mark,) = subtree.leaves()
        if mark in _OPENING_QUOTES:
            return Tree(_OPENING_TAG, children)
        if mark in _CLOSING_QUOTES or mark in unclosed or words_left == 0:
            unclosed.discard(mark)
            return Tree(_CLOSING_TAG, children)
        unclosed.add(mark)
        return Tree(_OPENING_TAG, children)

    return rebuilt(tree, retagged)


def relabelled(tree: Tree, new_label: Callable[[str], str]) -> Tree:
    """Return a copy of the tree with each label replaced."""
    return rebuilt(tree, lambda subtree, children: Tree(new_label(subtree.label), children))


def without_repeats(tree: Tree) -> Tree:
    """Make one phrase of an NP directly over an NP, as the training of a latent grammar does."""

    def merged(subtree: Tree, children: list[Tree | str]) -> Tree:
        only = children[0] if len(children) == 1 else None
        if isinstance(only, Tree) and only.label == subtree.label and not is_preterminal(only):
            return only
        return Tree(subtree.label, children)

    return rebuilt(tree, merged)


def with_words_cut(tree: Tree, cut: Callable[[str], list[str]]) -> Tree:
    """Return a copy of the tree in which each word is replaced by its pieces."""

    def with_pieces(subtree: Tree, children: list[Tree | str]) -> Tree:
        parts: list[Tree | str] = []
        for child in children:
            parts += cut(child) if isinstance(child, str) else [child]
        return Tree(subtree.label, parts)

    return rebuilt(tree, with_pieces)
