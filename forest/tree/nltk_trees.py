"""Trees to and from NLTK's class."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from chartwood.base.errors import ChartwoodError, InputError
from chartwood.base.limits import DEEPEST_CATEGORY
from chartwood.forest.features.structures import SLASH, TYPE
from chartwood.forest.tree.traversal import B, Branch, fold, subtrees


def import_nltk() -> Any:
    try:
        import nltk
    except ImportError:
        raise ChartwoodError("this needs NLTK: pip install nltk") from None
    return nltk


def to_nltk(tree: Branch) -> Any:
    nltk = import_nltk()
    has_features = any(subtree.features for subtree in subtrees(tree))

    def label(subtree: Branch) -> Any:
        return _category(nltk, subtree.label, subtree.features) if has_features else subtree.label

    return fold(tree, lambda subtree, children: nltk.Tree(label(subtree), children), str)


def _category(nltk: Any, label: str, features: Mapping[str, Any]) -> Any:
    name, _, gap = label.partition("/")
    found = _to_value(nltk, {TYPE: name, **features})
    if gap and SLASH not in features:
        found[nltk.featstruct.SLASH] = _category(nltk, gap, {})
    return found


def _to_value(nltk: Any, value: Any) -> Any:
    theirs = nltk.featstruct
    if isinstance(value, Mapping):
        special = {TYPE: theirs.TYPE, SLASH: theirs.SLASH}
        pairs = {special.get(name, name): _to_value(nltk, inner) for name, inner in value.items()}
        return nltk.grammar.FeatStructNonterminal(pairs)
    kinds: dict[type, Any] = {
        list: theirs.FeatList,
        tuple: theirs.FeatureValueTuple,
        frozenset: theirs.FeatureValueSet,
    }
    return kinds[type(value)]([_to_value(nltk, part) for part in value]) if type(value) in kinds else value


def _from_value(nltk: Any, value: Any, depth: int = 0) -> Any:
    if isinstance(value, dict):
        pairs = value.items() if depth < DEEPEST_CATEGORY else ()
        bound = ((name, inner) for name, inner in pairs if not isinstance(inner, nltk.sem.Variable))
        return {str(name): _from_value(nltk, inner, depth + 1) for name, inner in bound}
    kind = next((kind for kind in (list, tuple, frozenset) if isinstance(value, kind)), None)
    return kind(_from_value(nltk, part, depth + 1) for part in value) if kind else value


def _bare_label(features: Mapping[str, Any]) -> str:
    return str(features.get(TYPE, "?")) + (f"/{_bare_label(features[SLASH])}" if features.get(SLASH) else "")


def from_nltk(tree: Any, make: Callable[[str, list[B | str], float | None, dict[str, Any]], B]) -> B:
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
        label, features = subtree.label(), {}
        if isinstance(label, nltk.FeatDict):
            features = _from_value(nltk, label)
            label = _bare_label(features)
            features.pop(TYPE, None)
            if set(features.get(SLASH) or ()) <= {TYPE}:
                features.pop(SLASH, None)
        made[id(subtree)] = make(
            str(label), children, math.log(subtree.prob()) if weighted else None, features
        )
    return made[id(tree)]
