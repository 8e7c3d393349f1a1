"""The features of a finished tree: all its rules, unified at once.

The chart leaves out what only carries a result upward, such as a meaning. Here that is worked out too.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from chartwood.base.errors import InputError, LimitError
from chartwood.base.recursion import cached_recursion
from chartwood.forest.features.meanings import composed
from chartwood.forest.features.rule_text import Schema, read_rule
from chartwood.forest.features.structures import LENGTH, SLASH, TYPE, Cell, Compound, Scope, current, unify

# A constituent's rule, as the label of its forest node, and the numbers of its daughters; -1 is a word.
Step = tuple[str, Sequence[int]]


def rule_label(schema: Schema, logic: str) -> str:
    return f"%{logic} {schema}"


@lru_cache(1 << 14)
def schema_of(label: str) -> Schema:
    logic, _, text = label[1:].partition(" ")
    return read_rule(text, "a rule of the forest", logic)[0][0]


class Resolution:
    """`steps` has daughters before mothers. Nothing is worked out until someone looks."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self._unbound: dict[int, str] = {}
        self._kept: dict[int, Any] = {}
        self._value = cached_recursion(self._evaluate)

    @cached_property
    def cells(self) -> list[Cell]:
        cells: list[Cell] = []
        for label, below in self.steps:
            schema = schema_of(label) if label else None
            scope = Scope(schema.shared if schema else ())
            cells.append(scope.thaw(schema.mother) if schema else Cell({}))
            for wanted, daughter in zip(schema.daughters if schema else (), below, strict=False):
                has_rule = daughter >= 0 and not isinstance(wanted, str) and self.steps[daughter][0]
                if has_rule and unify(scope.thaw(wanted), cells[daughter]):
                    raise InputError(f"the forest is damaged: a daughter does not fit {schema}")
        return cells

    def features(self, number: int) -> dict[str, Any]:
        try:
            found = dict(self._value(self._key(self.cells[number])))
        except RecursionError:
            raise LimitError("the tree's features are nested too deeply to work out") from None
        found.pop(TYPE, None)
        if set(found.get(SLASH, ())) <= {TYPE}:  # the label says that much
            found.pop(SLASH, None)
        return found

    def _key(self, value: Any) -> int:
        value = current(value)
        self._kept[id(value)] = value
        return id(value)

    def _evaluate(self, key: int) -> Any:
        value = self._kept[key]
        if type(value) is Cell and value.features is None:
            return self._name(value)
        if type(value) is Cell:
            features, value.features = value.features or {}, {}  # so a structure that holds itself ends there
            found: dict[str, Any] = {}
            for name, inner in sorted(features.items()):
                if LENGTH in features or not _is_free(inner):
                    found[name] = yield self._key(inner)
            value.features = features
            return [found[str(at)] for at in range(found[LENGTH])] if LENGTH in found else found
        if type(value) is not Compound:
            return value
        parts = []
        for part in value.parts:
            parts.append((yield self._key(part)))
        if value.kind in ("logic", "drs"):
            return composed(value.text, value.kind, parts)
        whole = tuple if value.kind in ("tuple", "concat") else frozenset
        if value.kind in ("concat", "union"):
            parts = [inner for part in parts for inner in (part if type(part) is whole else [part])]
        return whole(
            parts if whole is tuple else (str(p) if isinstance(p, dict | list) else p for p in parts)
        )

    def _name(self, cell: Cell) -> str:
        """Each use of a rule has variables of its own."""
        taken = set(self._unbound.values())
        names = (cell.name + str(number) * (number > 1) for number in range(1, len(taken) + 2))
        return self._unbound.setdefault(id(cell), next(name for name in names if name not in taken))


def _is_free(value: Any) -> bool:
    value = current(value)
    return type(value) is Cell and value.features is None


class Features(Mapping[str, Any]):
    """Those of one constituent. A feature that nothing gave a value is left out."""

    def __init__(self, resolution: Resolution, number: int) -> None:
        self.resolution, self.number = resolution, number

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
