"""Converting trees to and from NLTK's class.

With features, NLTK's label is a whole feature structure. Its special feature TYPE holds the category's name,
and SLASH the category of a gap, as in S/NP. Chartwood keeps the name and a plain gap in the label, and all
else in `features`.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from chartwood.base.errors import ChartwoodError, InputError
from chartwood.base.limits import DEEPEST_CATEGORY
from chartwood.forest.features.structures import SLASH, TYPE, drop_what_label_says
from chartwood.forest.tree.traversal import B, Branch, fold, subtrees

# A function that builds a tree from its label, children, logprob and features.
TreeMaker = Callable[[str, list[B | str], float | None, dict[str, Any]], B]

# Members that NLTK's users look for in a tree, and what does their job here.
_COUNTERPARTS = {
    "pretty_print": 'print(tree.format("text"))',
    "pprint": 'print(tree.format("indented"))',
    "pformat": 'tree.format("indented")',
    "pformat_latex_qtree": 'tree.format("qtree")',
    "draw": 'tree.save("tree.svg")',
    "prob": "math.exp(tree.logprob)",
    "flatten": "Tree(tree.label, tree.leaves())",
}
_ONLY_IN_NLTK = {
    "chomsky_normal_form",
    "collapse_unary",
    "leaf_treeposition",
    "set_label",
    "treeposition_spanning_leaves",
    "treepositions",
    "un_chomsky_normal_form",
}


def no_such_member(tree: object, name: str) -> AttributeError:
    """Return Python's usual error for a missing attribute, with advice if NLTK's trees have it."""
    message = f"{type(tree).__name__!r} object has no attribute {name!r}"
    if name in _COUNTERPARTS:
        message += f": use {_COUNTERPARTS[name]}"
    elif name in _ONLY_IN_NLTK:
        message += ": tree.to_nltk() has it"
    return AttributeError(message, name=name, obj=tree)


def import_nltk() -> Any:
    """Import NLTK, which is optional and slow to load, or say how to install it."""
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
    """Make NLTK's label from a Chartwood label and its features."""
    name, _, gap = label.partition("/")
    category = _to_value(nltk, {TYPE: name, **features})
    if gap and SLASH not in features:
        category[nltk.featstruct.SLASH] = _category(nltk, gap, {})
    return category


def _to_value(nltk: Any, value: Any) -> Any:
    """Convert a feature's value from plain Python containers to NLTK's."""
    featstruct = nltk.featstruct
    if isinstance(value, Mapping):
        special = {TYPE: featstruct.TYPE, SLASH: featstruct.SLASH}
        pairs = {special.get(name, name): _to_value(nltk, inner) for name, inner in value.items()}
        return nltk.grammar.FeatStructNonterminal(pairs)
    containers: dict[type, Any] = {
        list: featstruct.FeatList,
        tuple: featstruct.FeatureValueTuple,
        frozenset: featstruct.FeatureValueSet,
    }
    container = containers.get(type(value))
    if container is None:
        return value
    return container([_to_value(nltk, part) for part in value])


def _from_value(nltk: Any, value: Any, depth: int = 0) -> Any:
    """Convert a feature's value to plain Python containers, leaving out features that are unbound."""
    if isinstance(value, dict):
        if depth >= DEEPEST_CATEGORY:  # NLTK's structures may contain themselves
            return {}
        return {
            str(name): _from_value(nltk, inner, depth + 1)
            for name, inner in value.items()
            if not isinstance(inner, nltk.sem.Variable)
        }
    for container in (list, tuple, frozenset):
        if isinstance(value, container):
            return container(_from_value(nltk, part, depth + 1) for part in value)
    return value


def _bare_label(features: Mapping[str, Any]) -> str:
    """Return the category's name with its gap, such as S/NP, and without other features."""
    name = str(features.get(TYPE, "?"))
    gap = features.get(SLASH)
    return f"{name}/{_bare_label(gap)}" if gap else name


def _label_and_features(nltk: Any, category: Any) -> tuple[str, dict[str, Any]]:
    if not isinstance(category, nltk.FeatDict):
        return str(category), {}
    features = _from_value(nltk, category)
    label = _bare_label(features)
    drop_what_label_says(features)
    return label, features


def _logprob(subtree: Any) -> float | None:
    """Only NLTK's probabilistic trees have `prob`, and even theirs may be None."""
    probability = subtree.prob() if hasattr(subtree, "prob") else None
    return math.log(probability) if probability else None


def _leaf(leaf: Any, make: TreeMaker[B]) -> B | str:
    """Convert a leaf. NLTK's chunkers give (word, tag) pairs, and each becomes the tag over its word."""
    if not isinstance(leaf, tuple | list):
        return str(leaf)
    if len(leaf) != 2:
        raise InputError(
            f"the leaf {leaf!r} is neither a word nor a (word, tag) pair: "
            "nltk.chunk.conlltags2tree makes a tree from (word, tag, chunk) triples"
        )
    word, tag = leaf
    if tag is None:  # what NLTK's taggers give for a word that they do not know
        return str(word)
    return make(str(tag), [str(word)], None, {})


def from_nltk(tree: Any, make: TreeMaker[B]) -> B:
    """Convert an `nltk.Tree`, and build each subtree with `make`."""
    nltk = import_nltk()
    if not isinstance(tree, nltk.Tree):
        raise InputError(f"expected an nltk.Tree, but got {type(tree).__name__}")
    top_down = [tree]
    for subtree in top_down:  # the list grows as it is read, so no recursion is needed
        top_down += [child for child in subtree if isinstance(child, nltk.Tree)]
    made: dict[int, B] = {}  # by the id of NLTK's subtree
    for subtree in reversed(top_down):
        children = [
            made[id(child)] if isinstance(child, nltk.Tree) else _leaf(child, make) for child in subtree
        ]
        label, features = _label_and_features(nltk, subtree.label())
        made[id(subtree)] = make(label, children, _logprob(subtree), features)
    return made[id(tree)]
