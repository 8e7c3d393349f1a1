"""A tree's features, written for people and for programs."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from chartwood.forest.features.meanings import is_formula
from chartwood.forest.features.notation import written
from chartwood.forest.features.structures import SLASH, TYPE
from chartwood.forest.tree.terminal import harmless
from chartwood.forest.tree.traversal import Branch, fold

_FRESH = re.compile(r"\b(z|F|e0)[0-9]+\b")


class Labelled(NamedTuple):
    label: str
    children: list["Labelled | str"]
    logprob: float | None
    features: Mapping[str, Any] = {}


def is_meaning(name: str, value: Any) -> bool:
    inner = value.values() if isinstance(value, dict) else [value]
    return name.upper() == "SEM" or any(map(is_formula, inner))


def formula_text(formula: Any) -> str:
    """NLTK numbers fresh variables from the start of the process, so they are numbered anew."""
    numbers: dict[str, int] = {}
    return _FRESH.sub(lambda m: f"{m[1]}{numbers.setdefault(m[0], len(numbers) + 1)}", str(formula))


def value_text(value: Any, apart: str = ", ") -> str:
    if isinstance(value, Mapping):
        name, gap = str(value.get(TYPE, "")), value.get(SLASH)
        pairs = [
            f"{'+' if inner else '-'}{feature}"
            if type(inner) is bool
            else f"{feature}={value_text(inner, apart)}"
            for feature, inner in value.items()
            if feature not in (TYPE, SLASH)
        ]
        return (
            f"{name}[{apart.join(pairs)}]" * bool(pairs or not name)
            + name * (not pairs)
            + (f"/{value_text(gap, apart)}" if gap else "")
        )
    if isinstance(value, list | tuple | frozenset):
        parts = [value_text(part, apart) for part in value]
        opener, closer = "[]" if isinstance(value, list) else "()" if isinstance(value, tuple) else "{}"
        return opener + apart.join(sorted(parts) if opener == "{" else parts) + closer
    return f"<{formula_text(value)}>" if is_formula(value) else written(value)


def meanings(tree: Branch) -> dict[str, str]:
    """What the root's features say that the sentence means."""
    found = ((name, value) for name, value in tree.features.items() if is_meaning(name, value))
    return {name: formula_text(value) if is_formula(value) else value_text(value) for name, value in found}


def meaning_lines(tree: Branch) -> list[str]:
    return [harmless(f"{name}: {text}") for name, text in meanings(tree).items()]


def with_features(tree: Branch, everything: bool = False) -> Branch:
    """The tree with its features in its labels. A meaning at every node would crowd out the rest."""

    def labelled(subtree: Branch, children: list["Labelled | str"]) -> "Labelled | str":
        shown = {name: v for name, v in subtree.features.items() if everything or not is_meaning(name, v)}
        name, slash, gap = subtree.label.partition("/")
        text = (
            value_text({**shown, TYPE: name}, ",") + (slash + gap) * (SLASH not in shown)
            if shown
            else subtree.label
        )
        return Labelled(text, children, subtree.logprob)

    found = fold(tree, labelled, lambda word: word)
    assert isinstance(found, Labelled)
    return found


def as_data(value: Any) -> Any:
    """For JSON."""
    if isinstance(value, Mapping):
        return {name: as_data(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple | frozenset):
        return [as_data(part) for part in (sorted(value, key=str) if isinstance(value, frozenset) else value)]
    return formula_text(value) if is_formula(value) else value
