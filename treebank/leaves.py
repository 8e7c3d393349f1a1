"""Unusual ways to write the words of a tree, and how each becomes the usual (NN owls).

| way | example |
|---|---|
| Lisp strings | (NN "owls") |
| wrapped words, each in brackets of its own | (NN (owls)), (NN (field mice)) |
| punctuation without a tag, as in Floresta | (,) |

lemmas.py deals with words that come with their lemmas.
"""

import re
from collections.abc import Sequence

from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import rebuilt
from chartwood.parser.text.characters import is_mark

Parts = list[Tree | str]

_LIKE_WORDS = 1 / 3  # words are wrapped if over this share of the innermost nodes look like words


def is_innermost(tree: Tree) -> bool:
    """Whether a node has no subtrees, but only words or nothing."""
    return all(isinstance(child, str) for child in tree.children)


def without_lisp_quotes(tree: Tree) -> Tree:
    """If every word is in double quotes, the tree without those, and without the bars of |,|."""
    first: Tree | str = tree
    while isinstance(first, Tree) and first.children:
        first = first.children[0]
    if isinstance(first, str) and not first.startswith('"'):  # the first word spares most trees the full test
        return tree
    if not all(_is_between(word, '"') for word in tree.leaves()):
        return tree

    def unquote(subtree: Tree, parts: Parts) -> Tree:
        label = subtree.label[1:-1] if _is_between(subtree.label, "|") else subtree.label
        return Tree(label, [_lisp_string(part) if isinstance(part, str) else part for part in parts])

    return rebuilt(tree, unquote)


def _is_between(text: str, mark: str) -> bool:
    return len(text) > 2 and text[0] == text[-1] == mark


def _lisp_string(word: str) -> str:
    return re.sub(r"\\(.)", r"\1", word[1:-1])


def are_wrapped(trees: Sequence[Tree]) -> bool:
    """Whether these trees have each word in brackets of its own.

    The reader takes (owls) for an empty constituent, like (Gap). What tells them apart is that labels begin
    with a capital, and many words do not.
    """
    if not all(tree.children for tree in trees):
        return False
    innermost = []
    for subtree in (subtree for tree in trees for subtree in tree.subtrees()):
        if is_innermost(subtree):
            innermost.append(subtree)
        elif subtree.label[0].islower() or _has_plain_tag(subtree):
            return False
    like_words = sum(not node.children and not node.label[0].isupper() for node in innermost)
    return like_words > _LIKE_WORDS * len(innermost)


def _has_plain_tag(tree: Tree) -> bool:
    """Whether a daughter is like (N owls) and has a sister. A wrapped word is alone under its tag."""
    daughters = [child for child in tree.children if isinstance(child, Tree)]
    return len(tree.children) > 1 and any(child.children and is_innermost(child) for child in daughters)


def is_untagged_punctuation(node: Tree) -> bool:
    """Whether a node is like (,) or (...), whose mark was read as the label of an empty constituent."""
    return not node.children and all(map(is_mark, node.label))


def with_tagged_punctuation(tree: Tree) -> Tree:
    """The tree in which each such mark is a word, and is also its tag."""

    def tag(subtree: Tree, parts: Parts) -> Tree:
        return Tree(subtree.label, [subtree.label] if is_untagged_punctuation(subtree) else parts)

    return rebuilt(tree, tag)


def unwrapped(tree: Tree) -> Tree:
    """The tree in which each innermost node has become a word."""

    def unwrap(subtree: Tree, parts: Parts) -> Tree | str:
        if subtree is not tree and is_innermost(subtree):
            return " ".join([subtree.label, *map(str, parts)])
        return Tree(subtree.label, parts)

    return rebuilt(tree, unwrap)
