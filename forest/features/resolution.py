"""The features of a finished tree, found by unifying all of its rules at once.

The chart knows only what comes from below a constituent, and leaves out features that no rule tests, such as
a meaning. *Resolving* a tree gives each constituent all its values: in "the sheep sleeps", "sheep" is
singular.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from chartwood.base.errors import InputError, LimitError
from chartwood.base.recursion import cached_recursion
from chartwood.forest.features.cells import Cell, FreeVariable, Scope, current, unify
from chartwood.forest.features.meanings import FORMULA_KINDS, composed, unused_name, with_free_variables_named
from chartwood.forest.features.rule_text import Schema, read_rule
from chartwood.forest.features.structures import (
    LENGTH,
    SUM_KINDS,
    TUPLE_KINDS,
    Compound,
    drop_what_label_says,
)

# One constituent of a tree: the label of its rule, and the numbers of its daughters' steps. The label is
# empty where a tag was given with the word, so that no rule applied.
Step = tuple[str, Sequence[int]]
WORD = -1  # the number of a daughter that is a word


def rule_label(schema: Schema, logic: str) -> str:
    """Write a rule as the label of a forest node, after the kind of its formulas."""
    return f"%{logic} {schema}"


@lru_cache(1 << 14)
def schema_of(label: str) -> Schema:
    """Read back what `rule_label` wrote."""
    logic, _, text = label.removeprefix("%").partition(" ")
    schema, _ = read_rule(text, "a rule of the forest", logic)[0]
    return schema


class Resolution:
    """The features of one tree. `steps` has daughters before mothers. Nothing is done until someone looks."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self._variable_names: dict[Cell, str] = {}
        self._by_id: dict[int, Any] = {}
        self._evaluated = cached_recursion(self._evaluate)

    @cached_property
    def cells(self) -> list[Cell]:
        """The category of each step, with every daughter unified with its place in its mother's rule."""
        try:
            return self._unified(share_free_variables=False)
        except InputError:
            # In release 1.1, free variables with the same name were one variable. A forest that it stored
            # may unify only in that way.
            return self._unified(share_free_variables=True)

    def _unified(self, share_free_variables: bool) -> list[Cell]:
        """Thaw each step's rule, unify its daughters with their own steps, and return the mothers."""
        cells: list[Cell] = []
        free: dict[FreeVariable, None] = {}
        for label, daughters in self.steps:
            if not label:
                cells.append(Cell({}))
                continue
            schema = schema_of(label)
            scope = Scope(schema.shared)
            if share_free_variables:
                scope.update((variable.name, variable) for variable in free)
            cells.append(scope.thaw(schema.mother))
            for wanted, daughter in zip(schema.daughters, daughters, strict=False):
                if isinstance(wanted, str) or not self._has_rule(daughter):
                    continue
                if unify(scope.thaw(wanted), cells[daughter]):
                    raise InputError(f"the forest is damaged: a daughter does not fit {schema}")
            free.update((value, None) for value in scope.values() if type(value) is FreeVariable)
        _rename_apart(list(free))
        return cells

    def _has_rule(self, number: int) -> bool:
        if number == WORD:
            return False
        label, _ = self.steps[number]
        return bool(label)

    def features(self, number: int) -> dict[str, Any]:
        """Return the features of a step as Python values, without what the tree's label already says."""
        try:
            found = dict(self._evaluated(self._key(self.cells[number])))
        except RecursionError:
            raise LimitError("the tree's features are nested too deeply to work out") from None
        drop_what_label_says(found)
        return found

    def _key(self, value: Any) -> int:
        """Key a thawed value by its identity. Hashing a deep value is slow, and would confuse True with 1."""
        value = current(value)
        self._by_id[id(value)] = value
        return id(value)

    def _evaluate(self, key: int) -> Generator[int, Any, Any]:
        """Turn a thawed value into a Python value. Yielding a key is the recursive call."""
        value = self._by_id[key]
        if _is_unbound(value):
            return self._variable_name(value)
        if type(value) is Cell:
            return (yield from self._evaluate_structure(value))
        if type(value) is FreeVariable:
            return value.name
        if type(value) is not Compound:
            return value
        parts = []
        for part in value.parts:
            parts.append((yield self._key(part)))
        if value.kind in FORMULA_KINDS:
            text, values = with_free_variables_named(value.text, value.kind, parts)
            return composed(text, value.kind, values)
        return _collection(value.kind, parts)

    def _evaluate_structure(self, cell: Cell) -> Generator[int, Any, Any]:
        features = cell.features or {}
        is_list = LENGTH in features
        cell.features = {}  # for the time being, so that a structure that holds itself ends there
        found: dict[str, Any] = {}
        for name, inner in sorted(features.items()):
            if is_list or not _is_unbound(inner):
                found[name] = yield self._key(inner)
        cell.features = features
        return [found[str(place)] for place in range(found[LENGTH])] if is_list else found

    def _variable_name(self, cell: Cell) -> str:
        """Name a variable that has no value. The ?x of a second use of a rule is another one, and is ?x2."""
        if cell not in self._variable_names:
            taken = set(self._variable_names.values())
            name = cell.name
            number = 1
            while name in taken:
                number += 1
                name = f"{cell.name}{number}"
            self._variable_names[cell] = name
        return self._variable_names[cell]


def _rename_apart(variables: list[FreeVariable]) -> None:
    """Give different names to different variables. The first to have a name keeps it."""
    taken = {variable.name for variable in variables}
    kept = set()
    for variable in variables:
        if variable.name in kept:
            variable.name = unused_name(variable.name, taken)
            taken.add(variable.name)
        kept.add(variable.name)


def _is_unbound(value: Any) -> bool:
    value = current(value)
    return type(value) is Cell and value.features is None


def _collection(kind: str, parts: list[Any]) -> tuple[Any, ...] | frozenset[Any]:
    """Make the tuple or the set that a `Compound` of this kind stands for."""
    python_type = tuple if kind in TUPLE_KINDS else frozenset
    items: list[Any] = []
    for part in parts:
        if kind in SUM_KINDS and type(part) is python_type:
            items += part
        else:
            items.append(part)
    if python_type is tuple:
        return tuple(items)
    return frozenset(str(item) if isinstance(item, dict | list) else item for item in items)  # to be hashable


class Features(Mapping[str, Any]):
    """The features of one constituent. A feature that nothing gave a value is left out."""

    def __init__(self, resolution: Resolution, number: int) -> None:
        self.resolution = resolution
        self.number = number

    @cached_property
    def _found(self) -> dict[str, Any]:
        return self.resolution.features(self.number)

    def __getitem__(self, name: str) -> Any:
        return self._found[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __repr__(self) -> str:
        return repr(self._found)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self._found,)
