"""Feature structures as frozen values, and as graphs of cells that can be unified (Shieber 1986)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from chartwood.base.errors import LimitError
from chartwood.base.limits import DEEPEST_CATEGORY
from chartwood.forest.features.meanings import composed, formula, normal_form

# As NLTK names them. A list is a structure that has a length, and numbers for features.
TYPE, SLASH, LENGTH = "*type*", "*slash*", "*length*"

Value = Any  # an atom (str, int, bool or None), a Variable, a Structure or a Compound


class Variable(NamedTuple):
    name: str


class Structure(NamedTuple):
    pairs: tuple[tuple[str, Value], ...]  # in the order of their names


class Compound(NamedTuple):
    """A value that is built from its `parts`, and equal only to its like.

    `kind` is tuple, set, concat, union, logic or drs. A formula has a part for each variable in its `text`.
    """

    kind: str
    parts: tuple[Value, ...]
    text: str = ""


class Frozen(NamedTuple):
    """Values that share variables. A structure that is reached twice is a variable too, bound in `shared`."""

    values: tuple[Value, ...]
    shared: tuple[tuple[str, Structure], ...] = ()
    size: int = 0  # how many values it holds, at any depth


_ITSELF = object()


class Cell:
    """A structure, or without `features` a variable. Unifying it makes it stand for its `value`."""

    __slots__ = ("features", "name", "value")

    def __init__(self, features: dict[str, Any] | None, name: str = "") -> None:
        self.features = features
        self.name = name
        self.value: Any = _ITSELF


_LIVE = (Cell, Compound)
OPEN = (Variable, Structure, Compound)  # all that is no atom


class Scope(dict[str, Any]):
    """The cells of some frozen values' variables, each made when first met."""

    def __init__(self, shared: Iterable[tuple[str, Structure]] = ()) -> None:
        self.shared = dict(shared)

    def __missing__(self, name: str) -> Cell:
        cell = self[name] = Cell(None, name)
        if name in self.shared:
            cell.features = {feature: self.thaw(value) for feature, value in self.shared[name].pairs}
        return cell

    def thaw(self, value: Value) -> Any:
        kind = type(value)
        if kind is Variable:
            return self[value.name]
        if kind is Structure:
            return Cell({f: self.thaw(inner) if type(inner) in OPEN else inner for f, inner in value.pairs})
        if kind is Compound:
            return Compound(value.kind, tuple(map(self.thaw, value.parts)), value.text)
        return value


def current(value: Any) -> Any:
    while type(value) is Cell and value.value is not _ITSELF:
        value = value.value
    return value


class Clash(NamedTuple):
    path: tuple[str, ...]
    one: Any
    other: Any


def unify(one: Any, other: Any) -> Clash | None:
    """Make two values the same, or say where they differ; then both are spoilt."""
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
    if type(one) is not Cell or type(other) is not Cell:
        is_compound = type(one) is Compound and type(other) is Compound
        same = freeze([one]) == freeze([other]) if is_compound else one == other
        return None if same else Clash((), one, other)
    ours, theirs = one.features, other.features
    assert ours is not None
    assert theirs is not None
    # A category that names no gap has none.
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


def freeze(values: Sequence[Any], keep_names: bool = False) -> Frozen:
    """Graphs that are equal up to the names of variables give equal values, unless those are kept."""
    # Most have no structure that is reached twice. Where one turns up, all is done once more, knowing that.
    twice: set[Cell] = set()
    while True:
        freezer, known = _Freezer(twice, keep_names), len(twice)
        found = tuple([freezer.frozen(value, 0) for value in values])
        if len(twice) == known:
            return Frozen(found, tuple(freezer.shared), freezer.size + len(found))


class _Freezer:
    __slots__ = ("keep_names", "names", "seen", "shared", "size", "twice")

    def __init__(self, twice: set[Cell], keep_names: bool) -> None:
        self.twice, self.keep_names, self.size = twice, keep_names, 0
        self.seen: set[Cell] = set()
        self.names: dict[Cell, Variable] = {}
        self.shared: list[tuple[str, Structure]] = []

    def frozen(self, value: Any, depth: int) -> Value:
        while type(value) is Cell and value.value is not _ITSELF:
            value = value.value
        if depth > DEEPEST_CATEGORY:
            raise too_deep()
        if type(value) is not Cell:
            if type(value) is not Compound:
                return value
            parts = tuple([self.frozen(part, depth + 1) for part in value.parts])
            joined = _joined(Compound(value.kind, parts, value.text))
            # NLTK takes about as long for a letter of a formula as unification does for ten values.
            self.size += len(joined.parts) + 10 * len(joined.text) if type(joined) is Compound else 1
            return joined
        if value in self.names:
            return self.names[value]
        if value.features is None or value in self.twice:
            kept = self.keep_names and value.features is None and not value.name[1:].isdigit()
            name = self.names[value] = Variable(value.name if kept else f"?{len(self.names) + 1}")
            if value.features is None:
                return name
        elif value in self.seen:
            self.twice.add(value)
            return None
        self.seen.add(value)
        self.size += len(value.features)
        pairs = sorted(value.features.items())
        structure = Structure(
            tuple([(p[0], self.frozen(p[1], depth + 1)) if type(p[1]) in _LIVE else p for p in pairs])
        )
        if value not in self.names:
            return structure
        self.shared.append((self.names[value].name, structure))
        return self.names[value]


def too_deep() -> LimitError:
    return LimitError(
        f"a category is nested over the limit of {DEEPEST_CATEGORY} deep: some rule builds ever larger ones"
    )


def _joined(value: Compound) -> Value:
    """A + is carried out, and a formula reduced, once it has no variable left."""
    if value.kind in ("logic", "drs"):
        if any(
            type(part) in OPEN and (type(part) is not Compound or part.parts or not part.text)
            for part in value.parts
        ):
            return value
        given = [formula(part.text, part.kind) if type(part) is Compound else part for part in value.parts]
        return Compound(value.kind, (), normal_form(composed(value.text, value.kind, given)))
    whole = "tuple" if value.kind in ("tuple", "concat") else "set"
    parts = value.parts
    if value.kind != whole:
        parts = _flat(parts, value.kind)
        if any(type(part) is Variable for part in parts):
            return parts[0] if len(parts) == 1 else Compound(value.kind, parts)
        parts = _flat(parts, whole)
    return Compound(whole, parts if whole == "tuple" else tuple(sorted(set(parts), key=repr)))


def _flat(parts: Iterable[Value], kind: str) -> tuple[Value, ...]:
    return tuple(
        inner for p in parts for inner in (p.parts if type(p) is Compound and p.kind == kind else [p])
    )


def inner_values(value: Value) -> Iterator[Value]:
    """A frozen value and all within it."""
    todo = [value]
    while todo:
        yield (value := todo.pop())
        if type(value) is Structure:
            todo += [inner for _, inner in value.pairs]
        elif type(value) is Compound:
            todo += value.parts


def variables_in(value: Value) -> list[str]:
    if type(value) not in OPEN:
        return []
    if type(value) is Variable:
        return [value.name]
    inner = (
        value.parts if type(value) is Compound else [each for _, each in value.pairs if type(each) in OPEN]
    )
    return [name for each in inner for name in variables_in(each)]
