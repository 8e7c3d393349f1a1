"""Trees to and from NLTK's class."""

import math
from collections.abc import Callable
from typing import Any

from chartwood.base.errors import ChartwoodError, InputError
from chartwood.forest.traversal import B, Branch, fold


def import_nltk() -> Any:
    try:
        import nltk
    except ImportError:
        raise ChartwoodError("this needs NLTK: pip install nltk") from None
    return nltk


def to_nltk(tree: Branch) -> Any:
    nltk = import_nltk()
    return fold(tree, lambda subtree, children: nltk.Tree(subtree.label, children), str)


def from_nltk(tree: Any, make: Callable[[str, list[B | str], float | None], B]) -> B:
    nltk = import_nltk()
    if not isinstance(tree, nltk.Tree):
        raise InputError(f"expected an nltk.Tree, but got {type(tree).__name__}")
    order = [tree]
    for subtree in order:
        order += [child for child in subtree if isinstance(child, nltk.Tree)]
    made: dict[int, B] = {}
    for subtree in reversed(order):
        children = [made[id(child)] if isinstance(child, nltk.Tree) else str(child) for child in subtree]
        weighted = hasattr(subtree, "prob") and subtree.prob()
        made[id(subtree)] = make(
            str(subtree.label()), children, math.log(subtree.prob()) if weighted else None
        )
    return made[id(tree)]
