"""Unification, on feature structures as graphs of mutable cells (Shieber 1986).

Unification is destructive: one cell is made to stand for the other. So the frozen values of structures.py are
first *thawed* into new cells, by a `Scope`, and the outcome is frozen again, by `freeze`. A thawed value is
an atom, a `Cell`, or a `Compound` whose parts are thawed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from chartwood.base.errors import LimitError
from chartwood.base.limits import DEEPEST_CATEGORY
from chartwood.forest.features.meanings import (
    FORMULA_KINDS,
    composed,
    formula,
    free_variables,
    normal_form,
    standard_name,
    unused_name,
    with_free_variables_named,
)
from chartwood.forest.features.structures import (
    LENGTH,
    NON_ATOMS,
    SELF,
    SLASH,
    TUPLE_KINDS,
    Compound,
    Frozen,
    Structure,
    Value,
    Variable,
    is_feature_variable,
    is_numbered,
)

_ITSELF = object()  # the `value` of a cell that stands for nothing else; None is an atom, so it will not do

# In a size, a letter of a formula counts as ten values: NLTK takes about that much longer over it.
_VALUES_PER_LETTER = 10


class Cell:
    """A structure or, if `features` is None, a variable. Once it is unified it may stand for its `value`."""

    __slots__ = ("features", "name", "value")

    def __init__(self, features: dict[str, Any] | None, name: str = "") -> None:
        self.features = features
        self.name = name
        self.value: Any = _ITSELF


class FreeVariable:
    """A free variable of a formula, in one use of a rule. It is equal only to itself, whatever its name.

    A thawed formula has these as further parts, after those of its feature variables.
    """

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


_THAWED_NON_ATOMS = (Cell, Compound)


class Scope(dict[str, Any]):
    """The thawed value of each variable in one use of a rule, or of a `Frozen`.

    A variable gets a new cell when it is first looked up. `shared` has the structures that some stand for.
    """

    def __init__(self, shared: Iterable[tuple[str, Structure]] = ()) -> None:
        self.shared = dict(shared)

    def __missing__(self, name: str) -> Cell | FreeVariable:
        if not is_feature_variable(name):
            free = self[name] = FreeVariable(name)
            return free
        cell = self[name] = Cell(None, name)
        if name in self.shared:
            cell.features = {feature: self.thaw(value) for feature, value in self.shared[name].pairs}
        return cell

    def thaw(self, value: Value) -> Any:
        kind = type(value)
        if kind is Variable:
            return self[value.name]
        if kind is Structure:
            features = {
                name: self.thaw(inner) if type(inner) in NON_ATOMS else inner for name, inner in value.pairs
            }
            return features[SELF] if SELF in features else Cell(features)
        if kind is Compound:
            parts = [self.thaw(part) for part in value.parts]
            if value.text:
                parts += [self[name] for name in free_variables(value.text, value.kind)]
            return Compound(value.kind, tuple(parts), value.text)
        return value


def thawed(frozen: Frozen) -> Any:
    """Thaw a `Frozen` that holds a single value."""
    return Scope(frozen.shared).thaw(frozen.values[0])


def current(value: Any) -> Any:
    """Follow a thawed value to what it stands for by now."""
    while type(value) is Cell and value.value is not _ITSELF:
        value = value.value
    return value


class Clash(NamedTuple):
    """Two values that do not unify, and the features that lead down to them."""

    path: tuple[str, ...]
    one: Any
    other: Any


def unify(one: Any, other: Any) -> Clash | None:
    """Make two thawed values the same, and return None; or return the place where they differ.

    After a clash both values are half merged, and must be thrown away.
    """
    # These loops are `current`, written out because parsing spends much of its time here.
    while type(one) is Cell and one.value is not _ITSELF:
        one = one.value
    while type(other) is Cell and other.value is not _ITSELF:
        other = other.value
    if one is other:
        return None
    if type(other) is Cell and other.features is None:
        other.value = one
        return None
    if type(one) is Cell and one.features is None:
        one.value = other
        return None
    if type(one) is Cell and type(other) is Cell:
        return _merge(one, other)
    if type(one) is Compound and type(other) is Compound:
        free_names: dict[FreeVariable, str] = {}
        are_equal = freeze([one], free_names=free_names) == freeze([other], free_names=free_names)
    else:
        are_equal = one == other
    return None if are_equal else Clash((), one, other)


def _merge(one: Cell, other: Cell) -> Clash | None:
    """Unify two structures: `other` comes to stand for `one`, which takes over its features."""
    ours, theirs = one.features, other.features
    assert ours is not None
    assert theirs is not None
    # A missing feature usually allows any value. But no slash means no gap, and no length means no list.
    for feature in (SLASH, LENGTH):
        if (feature in ours) != (feature in theirs):
            return Clash((feature,), ours.get(feature, False), theirs.get(feature, False))
    other.value = one
    for feature, value in list(theirs.items()):
        if one.value is not _ITSELF:  # in a cycle, `one` may itself have been merged by now
            ours = current(one).features
        if feature not in ours:
            ours[feature] = value
        elif ours[feature] is not value and (clash := unify(ours[feature], value)):
            return clash._replace(path=(feature, *clash.path))
    return None


def freeze(
    values: Sequence[Any], keep_names: bool = False, free_names: dict[FreeVariable, str] | None = None
) -> Frozen:
    """Make an immutable copy of some thawed values.

    Variables are numbered as they are met, so graphs that differ only in the names of variables give equal
    results. With `keep_names`, the variables that a user has named keep their names. Several calls that are
    given the same `free_names` agree on what each free variable is called.
    """
    if free_names is None:
        free_names = {}
    # Most graphs have no structure that is reached twice. If one turns up, the walk is repeated, knowing it.
    reached_twice: set[Cell] = set()
    while True:
        known = len(reached_twice)
        freezer = _Freezer(reached_twice, keep_names, free_names)
        found = tuple([freezer.frozen(value, 0) for value in values])
        if len(reached_twice) == known:
            return Frozen(found, tuple(freezer.shared), freezer.size + len(found))


class _Freezer:
    """One walk over a graph of cells. Its result is void if it has added to `reached_twice`."""

    __slots__ = ("free_names", "keep_names", "reached_twice", "seen", "shared", "size", "variables")

    def __init__(
        self, reached_twice: set[Cell], keep_names: bool, free_names: dict[FreeVariable, str]
    ) -> None:
        self.reached_twice = reached_twice
        self.keep_names = keep_names
        self.free_names = free_names
        self.size = 0
        self.seen: set[Cell] = set()
        self.variables: dict[Cell, Variable] = {}
        self.shared: list[tuple[str, Structure]] = []

    def frozen(self, value: Any, depth: int) -> Value:
        """Freeze one value. A structure that is known to be reached twice becomes a variable in `shared`."""
        while type(value) is Cell and value.value is not _ITSELF:
            value = value.value
        if depth > DEEPEST_CATEGORY:
            raise LimitError(
                f"a category is nested over the limit of {DEEPEST_CATEGORY} deep: "
                "some rule builds ever larger ones"
            )
        if type(value) is not Cell:
            if type(value) is FreeVariable:
                return Variable(self._free_name(value))
            return self._compound(value, depth) if type(value) is Compound else value
        if value in self.variables:
            return self.variables[value]
        if value.features is None:
            keeps_name = self.keep_names and not is_numbered(value.name)
            variable = Variable(value.name if keeps_name else f"?{len(self.variables) + 1}")
            self.variables[value] = variable
            return variable
        if value in self.reached_twice:
            variable = self.variables[value] = Variable(f"?{len(self.variables) + 1}")
            structure = self._structure(value.features, depth)
            self.shared.append((variable.name, structure))
            return variable
        if value in self.seen:  # It turns out to be shared, so `freeze` will walk the graph again.
            self.reached_twice.add(value)
            return None
        self.seen.add(value)
        return self._structure(value.features, depth)

    def _structure(self, features: dict[str, Any], depth: int) -> Structure:
        self.size += len(features)
        pairs = sorted(features.items())
        for place, (name, value) in enumerate(pairs):
            if type(value) in _THAWED_NON_ATOMS:
                pairs[place] = name, self.frozen(value, depth + 1)
        return Structure(tuple(pairs))

    def _free_name(self, variable: FreeVariable) -> str:
        if variable not in self.free_names:
            name = variable.name if self.keep_names else standard_name(variable.name)
            self.free_names[variable] = unused_name(name, set(self.free_names.values()))
        return self.free_names[variable]

    def _compound(self, value: Compound, depth: int) -> Value:
        parts = tuple(
            self._free_name(part) if type(part) is FreeVariable else self.frozen(part, depth + 1)
            for part in value.parts
        )
        if value.kind in FORMULA_KINDS:
            text, parts = with_free_variables_named(value.text, value.kind, parts)
            result = _reduced(Compound(value.kind, parts, text))
        else:
            result = _joined(Compound(value.kind, parts))
        if type(result) is Compound:
            self.size += len(result.parts) + _VALUES_PER_LETTER * len(result.text)
        else:
            self.size += 1
        return result


def _reduced(value: Compound) -> Compound:
    """Compose a frozen formula, if each of its parts is by now an atom or a finished formula."""
    parts = []
    for part in value.parts:
        if type(part) is Compound and part.text and not part.parts:
            parts.append(formula(part.text, part.kind))
        elif type(part) in NON_ATOMS:
            return value
        else:
            parts.append(part)
    return Compound(value.kind, (), normal_form(composed(value.text, value.kind, parts)))


def _joined(value: Compound) -> Value:
    """Put a frozen tuple or set into its normal form. A + is carried out once no part is a variable."""
    result_kind = "tuple" if value.kind in TUPLE_KINDS else "set"
    parts = value.parts
    if value.kind != result_kind:
        parts = _flattened(parts, value.kind)
        if any(type(part) is Variable for part in parts):
            return parts[0] if len(parts) == 1 else Compound(value.kind, parts)
        parts = _flattened(parts, result_kind)
    if result_kind == "set":
        parts = tuple(sorted(set(parts), key=repr))
    return Compound(result_kind, parts)


def _flattened(parts: Iterable[Value], kind: str) -> tuple[Value, ...]:
    """Replace each compound of this kind by its own parts."""
    flat: list[Value] = []
    for part in parts:
        if type(part) is Compound and part.kind == kind:
            flat += part.parts
        else:
            flat.append(part)
    return tuple(flat)
