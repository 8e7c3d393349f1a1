"""A feature grammar: a context-free *backbone* of bare categories, whose rules also carry features.

A *family* is a group of rules that could become the same rule once their variables are filled in, such as
A[N=?n] -> B[N=?n] and A[N=sg] -> B[N=sg]. Where they do, they give one tree and not two, as in NLTK. So the
chart follows a family's rules together, and the backbone has only the first of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import TYPE, Compound, Structure, Value, Variable
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Word, is_lexical

_Path = tuple[str | int, ...]  # the place of a symbol in its rule, and then features


class FeatureRule(Rule):
    """A rule whose `lhs` and `rhs` are the backbone's, and whose `schema` has the features."""

    schema: Schema

    @staticmethod
    def of(schema: Schema, weight: float | None, place: str) -> FeatureRule:
        rhs = tuple(Word(each) if isinstance(each, str) else type_of(each) for each in schema.daughters)
        rule = FeatureRule(type_of(schema.mother), rhs, weight, place)
        rule.schema = schema
        return rule

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        return isinstance(other, FeatureRule) and tuple(self) == tuple(other) and self.schema == other.schema

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Rule.__hash__

    def __str__(self) -> str:
        return str(self.schema)


def type_of(category: Structure) -> str:
    """Return the name of a category: the NP of NP[NUM=sg]."""
    return str(next(value for name, value in category.pairs if name == TYPE))


def bare_category(name: str) -> Structure:
    """Return the category that has this name and no features."""
    return Structure(((TYPE, name),))


def is_meaning(feature: str) -> bool:
    """Whether a feature holds the meaning, which NLTK's grammars call SEM."""
    return feature.upper() == "SEM"


@dataclass(frozen=True, eq=False, repr=False)
class FeatureGrammar(CFG):
    """A grammar with features. Its `index` has the backbone, with one rule for each family."""

    rules: Sequence[FeatureRule]
    goals: Sequence[Schema] = ()  # each start symbol with its features, as the mother of an empty rule
    logic: str = "logic"  # the kind of its formulas: "logic" or "drs"
    declares_start: bool = True  # if not, the goal is the first left side, with its features

    @cached_property
    def families(self) -> dict[int, list[FeatureRule]]:
        """The families, each under the `id` of its first rule."""
        alike: dict[object, list[FeatureRule]] = {}
        for rule in self.rules:
            if is_lexical(rule) or not rule.rhs:  # no daughter fills in its variables
                alike[id(rule)] = [rule]
            else:
                alike.setdefault(_outline(rule), []).append(rule)
        return {id(family[0]): family for rules in alike.values() for family in _families_among(rules)}

    @cached_property
    def index(self) -> GrammarIndex:
        return GrammarIndex([rule for rule in self.rules if id(rule) in self.families], self.start, {})

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("index", "families")}


def _outline(rule: FeatureRule) -> object:
    """Return what all the rules of a family have in common: backbone, weight, and the names of features."""
    categories = (rule.schema.mother, *rule.schema.daughter_categories)
    return rule.lhs, rule.rhs, rule.weight, tuple(tuple(dict(category.pairs)) for category in categories)


def _families_among(rules: list[FeatureRule]) -> list[list[FeatureRule]]:
    """Divide rules of one outline into families, by joining the families of any two that may become equal."""
    family_of = [[number] for number in range(len(rules))]
    for one, other in _compatible_pairs(rules):
        ours, theirs = family_of[one], family_of[other]
        if ours is theirs:
            continue
        if all(map(_may_equal, rules[one].schema.symbols, rules[other].schema.symbols)):
            ours += theirs
            for number in theirs:
                family_of[number] = ours
    distinct = {id(family): family for family in family_of}
    return [[rules[number] for number in family] for family in distinct.values()]


def _compatible_pairs(rules: list[FeatureRule]) -> Iterator[tuple[int, int]]:
    """Yield the numbers of each two rules, unless they have different constants at the same path.

    Comparing all pairs would take quadratic time. So a set of rules is an int here, with a bit for each.
    """
    if len(rules) == 1:
        return
    constants = [list(_constants(tuple(enumerate(rule.schema.symbols)), ())) for rule in rules]
    with_path: dict[_Path, int] = {}  # the rules that have some constant at a path
    with_value: dict[tuple[_Path, Value], int] = {}  # those that have this constant there
    for number, found in enumerate(constants):
        for path, value in found:
            with_path[path] = with_path.get(path, 0) | 1 << number
            with_value[path, value] = with_value.get((path, value), 0) | 1 << number

    later = (1 << len(rules)) - 1  # the rules after the one at hand, so that each pair is yielded once
    for number, found in enumerate(constants):
        later ^= 1 << number
        compatible = later
        for path, value in found:
            compatible &= with_value[path, value] | ~with_path[path]  # the same constant, or none
        while compatible:
            lowest_bit = compatible & -compatible
            yield number, lowest_bit.bit_length() - 1
            compatible ^= lowest_bit


def _constants(pairs: Sequence[tuple[str | int, Value]], above: _Path) -> Iterator[tuple[_Path, Value]]:
    """Yield the values, at any depth, that no variable's value can change, each with its path."""
    for name, value in pairs:
        if type(value) is Structure:
            yield from _constants(value.pairs, (*above, name))
        elif type(value) is not Variable and not (type(value) is Compound and value.parts):
            yield (*above, name), value


def _may_equal(one: Value, other: Value) -> bool:
    """Say whether filling in variables could make two frozen values equal. When in doubt, say yes."""
    if type(one) is Variable or type(other) is Variable:
        return True
    if type(one) is Structure and type(other) is Structure:
        if len(one.pairs) != len(other.pairs):
            return False
        for (name, value), (other_name, other_value) in zip(one.pairs, other.pairs, strict=True):
            if name != other_name or not (value is other_value or _may_equal(value, other_value)):
                return False
        return True
    if type(one) is Compound and type(other) is Compound and (one.parts or other.parts):
        return True
    return bool(one == other)
