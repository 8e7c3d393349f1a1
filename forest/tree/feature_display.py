"""Writing a tree's features, as text for people and as JSON data for programs.

A feature's value is an atom, a formula of NLTK's logic, a list, tuple or set of values, or a mapping of
further features. In a mapping, TYPE holds a category's name and SLASH its gap, as in S/NP. A *meaning* is a
feature that is called SEM or holds a formula.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from chartwood.forest.features.meanings import is_formula
from chartwood.forest.features.notation import written
from chartwood.forest.features.structures import SLASH, TYPE
from chartwood.forest.tree.terminal import harmless
from chartwood.forest.tree.traversal import Branch, fold

# The variables that NLTK invents: z1 for an individual, F1 for a function, e01 for an event.
_FRESH_VARIABLE = re.compile(r"\b(?P<prefix>z|F|e0)[0-9]+\b")


class Labelled(NamedTuple):
    """A tree for display, whose features have been written into its labels."""

    label: str
    children: list["Labelled | str"]
    logprob: float | None
    features: Mapping[str, Any] = {}


def is_meaning(name: str, value: Any) -> bool:
    inner = value.values() if isinstance(value, dict) else [value]
    return name.upper() == "SEM" or any(map(is_formula, inner))


def formula_text(formula: Any) -> str:
    """Write a formula with its invented variables numbered from 1.

    NLTK numbers them from the start of the process, so the same meaning would print differently each time.
    """
    numbers: dict[str, int] = {}

    def renumbered(variable: re.Match[str]) -> str:
        number = numbers.setdefault(variable.group(), len(numbers) + 1)
        return f"{variable['prefix']}{number}"

    return _FRESH_VARIABLE.sub(renumbered, str(formula))


def value_text(value: Any, separator: str = ", ") -> str:
    """Write a value in the notation of NLTK's feature grammars."""
    if isinstance(value, Mapping):
        return _structure_text(value, separator)
    if isinstance(value, list | tuple | frozenset):
        parts = [value_text(part, separator) for part in value]
        if isinstance(value, list):
            return "[" + separator.join(parts) + "]"
        if isinstance(value, tuple):
            return "(" + separator.join(parts) + ")"
        return "{" + separator.join(sorted(parts)) + "}"
    if is_formula(value):
        return f"<{formula_text(value)}>"
    return written(value)


def _structure_text(structure: Mapping[str, Any], separator: str) -> str:
    """Write a feature structure, such as VP[+AUX, NUM=sg]/NP."""
    features = []
    for name, value in structure.items():
        if name in (TYPE, SLASH):
            continue
        if value is True:
            features.append(f"+{name}")
        elif value is False:
            features.append(f"-{name}")
        else:
            features.append(f"{name}={value_text(value, separator)}")
    text = str(structure.get(TYPE, ""))
    if features or not text:
        text += "[" + separator.join(features) + "]"
    if gap := structure.get(SLASH):
        text += "/" + value_text(gap, separator)
    return text


def meanings(tree: Branch) -> dict[str, str]:
    """Return the meanings at the tree's root as text, by the name of their feature."""
    texts = {}
    for name, value in tree.features.items():
        if is_meaning(name, value):
            texts[name] = formula_text(value) if is_formula(value) else value_text(value)
    return texts


def meaning_lines(tree: Branch) -> list[str]:
    return [harmless(f"{name}: {text}") for name, text in meanings(tree).items()]


def with_features(tree: Branch, everything: bool = False) -> Branch:
    """Copy the tree with its features written into its labels.

    Meanings are left out unless `everything` is set, as one at every node would crowd out the rest.
    """

    def labelled(subtree: Branch, children: list["Labelled | str"]) -> "Labelled | str":
        return Labelled(_label_with_features(subtree, everything), children, subtree.logprob)

    copy = fold(tree, labelled, lambda word: word)
    assert isinstance(copy, Labelled)
    return copy


def _label_with_features(tree: Branch, everything: bool) -> str:
    shown = {
        name: value for name, value in tree.features.items() if everything or not is_meaning(name, value)
    }
    if not shown:
        return tree.label
    category, slash, gap = tree.label.partition("/")
    text = value_text({**shown, TYPE: category}, ",")
    if SLASH not in shown:  # a gap with no features of its own is only in the label
        text += slash + gap
    return text


def as_data(value: Any) -> Any:
    """Convert a value to what JSON can hold: a set becomes a sorted list, and a formula its text."""
    if isinstance(value, Mapping):
        return {name: as_data(inner) for name, inner in value.items()}
    if isinstance(value, frozenset):
        return [as_data(part) for part in sorted(value, key=str)]
    if isinstance(value, list | tuple):
        return [as_data(part) for part in value]
    return formula_text(value) if is_formula(value) else value
