"""A feature grammar: a context-free *backbone* of bare categories, whose rules also carry features."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import TYPE, Compound, Structure, Value, Variable
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Word, is_lexical


class FeatureRule(Rule):
    """`lhs` and `rhs` are the backbone's, and the `schema` has the features."""

    schema: Schema

    @staticmethod
    def of(schema: Schema, weight: float | None, place: str) -> FeatureRule:
        rhs = tuple(Word(d) if isinstance(d, str) else type_of(d) for d in schema.daughters)
        rule = FeatureRule(type_of(schema.mother), rhs, weight, place)
        rule.schema = schema
        return rule

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, FeatureRule) and self[:] == other[:] and self.schema == other.schema
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Rule.__hash__

    def __str__(self) -> str:
        return str(self.schema)


def type_of(category: Structure) -> str:
    return str(next(value for name, value in category.pairs if name == TYPE))


@dataclass(frozen=True, eq=False, repr=False)
class FeatureGrammar(CFG):
    rules: Sequence[FeatureRule]
    goals: Sequence[Schema] = ()  # each start symbol with its features, as a mother
    logic: str = "logic"  # or "drs"

    @cached_property
    def families(self) -> dict[int, list[FeatureRule]]:
        """Rules that could become the same once their variables are filled in, by the id of the first.

        They count as one where they do, so the chart takes them along together.
        """
        alike: dict[object, list[FeatureRule]] = {}
        for rule in self.rules:
            if is_lexical(rule) or not rule.rhs:
                alike[id(rule)] = [rule]
                continue
            sides = (rule.schema.mother, *rule.schema.daughters)
            names = tuple(side if isinstance(side, str) else tuple(dict(side.pairs)) for side in sides)
            alike.setdefault((rule[:3], names), []).append(rule)
        found: list[list[FeatureRule]] = []
        for rules in alike.values():
            family = {id(rule): [rule] for rule in rules}
            for one, other in combinations(rules, 2):
                ours, theirs = family[id(one)], family[id(other)]
                if ours is not theirs and all(map(_may_equal, _sides(one), _sides(other))):
                    ours += theirs
                    family.update(dict.fromkeys(map(id, theirs), ours))
            found += {id(members): members for members in family.values()}.values()
        return {id(members[0]): members for members in found}

    @cached_property
    def index(self) -> GrammarIndex:
        return GrammarIndex([rule for rule in self.rules if id(rule) in self.families], self.start, {})

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("index", "families")}


def _sides(rule: FeatureRule) -> tuple[Value, ...]:
    return (rule.schema.mother, *rule.schema.daughters)


def _may_equal(one: Value, other: Value) -> bool:
    if type(one) is Variable or type(other) is Variable:
        return True
    if type(one) is Structure and type(other) is Structure:
        pairs = zip(one.pairs, other.pairs, strict=False)
        return len(one.pairs) == len(other.pairs) and all(
            a is b or (a[0] == b[0] and _may_equal(a[1], b[1])) for a, b in pairs
        )
    return bool(one == other) or (type(one) is type(other) is Compound and bool(one.parts or other.parts))
