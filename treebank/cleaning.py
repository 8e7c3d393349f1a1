"""Trees without traces and function tags."""

import re
from functools import lru_cache

from chartwood.forest.traversal import fold, is_preterminal, walk
from chartwood.forest.tree import Tree

TRACE = "-NONE-"


@lru_cache(maxsize=1 << 14)
def bare_label(label: str) -> str:
    """NP-SBJ-2 and NP=3 are NP; -LRB- stays."""
    return label if label.startswith(("-", "=")) else re.split(r"[-=]", label, maxsplit=1)[0]


def clean(tree: Tree) -> Tree | None:
    """Drop traces, what is empty without them, and the function tags of phrases. None if nothing is left."""

    def rebuild(subtree: Tree, parts: list[Tree | str | None]) -> Tree | str | None:
        if is_preterminal(subtree):
            return None if subtree.label == TRACE else subtree
        kept = [part for part in parts if part is not None]
        return Tree(bare_label(subtree.label), kept) if kept else None

    result = fold(tree, rebuild, lambda word: word)
    return result if isinstance(result, Tree) else None


def tagged_words(tree: Tree) -> list[tuple[str, str]]:
    """Each word with the label directly above it."""
    words: list[tuple[str, str]] = []
    opened: list[str] = []
    for part in walk(tree):
        if isinstance(part, Tree):
            opened.append(part.label)
        elif part is None:
            opened.pop()
        else:
            words.append((part, opened[-1]))
    return words
