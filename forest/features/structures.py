"""Feature structures as *frozen* values: immutable, so that they can be compared, hashed and stored.

Rules and the chart hold frozen values. To be unified they are first thawed into cells: see cells.py.
Pickled grammars name the classes of this module.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from chartwood.forest.features.meanings import free_variables

# Special features, spelt as NLTK spells its own.
TYPE = "*type*"  # the name of a category: the VP of VP[+FIN]/NP
SLASH = "*slash*"  # its gap: the NP
LENGTH = "*length*"  # a list is a structure that has a length, and the features "0", "1" and so on
SELF = "*self*"  # see `holding_itself`

Value = Any  # an *atom* (a str, an int, a bool or None), a Variable, a Structure or a Compound


class Variable(NamedTuple):
    """A variable such as ?n. The names ?1, ?2 and so on are made by the program, never by a user."""

    name: str


class Structure(NamedTuple):
    """Features with their values, sorted by the features' names."""

    pairs: tuple[tuple[str, Value], ...]


class Compound(NamedTuple):
    """A value that is built from `parts`. Two of them unify only if they are equal.

    `kind` is "tuple" for (a, b), "set" for {a, b}, "concat" for (?x + ?y), "union" for {?x + ?y}, and "logic"
    or "drs" for a formula. A formula has a `text`, and one part for each feature variable in that text.
    """

    kind: str
    parts: tuple[Value, ...]
    text: str = ""


class Frozen(NamedTuple):
    """Several values that share their variables.

    A structure that is reached by two paths is written as a variable in both places, and `shared` says
    which structure that variable stands for.
    """

    values: tuple[Value, ...]
    shared: tuple[tuple[str, Structure], ...] = ()
    size: int = 0  # how many values it holds, at any depth


NON_ATOMS = (Variable, Structure, Compound)
TUPLE_KINDS = ("tuple", "concat")
SUM_KINDS = ("concat", "union")


def inner_values(value: Value) -> Iterator[Value]:
    """Yield a frozen value and all the values within it."""
    todo = [value]
    while todo:
        value = todo.pop()
        yield value
        if type(value) is Structure:
            todo += [inner for _, inner in value.pairs]
        elif type(value) is Compound:
            todo += value.parts


def variables_in(value: Value) -> list[str]:
    """List the names of the variables within a frozen value, with the free variables of its formulas.

    A name is there once for each time that it occurs, where a formula counts as one time.
    """
    if type(value) is Variable:
        return [value.name]
    if type(value) is Structure:
        return [name for _, inner in value.pairs if type(inner) in NON_ATOMS for name in variables_in(inner)]
    if type(value) is Compound:
        names = [name for part in value.parts for name in variables_in(part)]
        return [*names, *free_variables(value.text, value.kind)] if value.text else names
    return []


def without_features(category: Structure, names: set[str]) -> Structure:
    """Copy a category without the named features. The structures within it keep theirs."""
    return Structure(tuple([(name, value) for name, value in category.pairs if name not in names]))


def drop_what_label_says(features: dict[str, Any]) -> None:
    """Take out of a tree's features the category's name, and a gap that has only a name, as in VP/NP."""
    features.pop(TYPE, None)
    gap = features.get(SLASH) or {}
    if set(gap) <= {TYPE}:
        features.pop(SLASH, None)


def holding_itself(variable: Variable, structure: Structure) -> Structure:
    """Make a category of a shared structure that points back at itself, such as (1)A[F->(1)].

    A category has to be a structure, not a variable. So it is a copy, whose feature SELF has the variable.
    """
    return Structure(tuple(sorted([*structure.pairs, (SELF, variable)])))


def is_feature_variable(name: str) -> bool:
    """Tell a variable such as ?n or @x from a formula's free variable, such as x."""
    return name.startswith(("?", "@"))


def is_numbered(variable: str) -> bool:
    """Say whether a variable's name is one that the program has made, such as ?1."""
    return variable[1:].isdigit()
