"""Finding a grammar's *results*: the features that only carry a value upward, such as a meaning.

A rule *tests* a feature if the feature's value on a daughter could keep the rule from applying. No rule tests
a result, so it can never make a parse fail. The chart leaves results out, and edges that differ only in them
still pack. The search begins with every feature of a left side, and strikes out those that are tested.
"""

from collections import Counter
from collections.abc import Iterable

from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import (
    LENGTH,
    SELF,
    SLASH,
    TYPE,
    Compound,
    Structure,
    Value,
    Variable,
    inner_values,
    variables_in,
    without_features,
)
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar

Pair = tuple[str, Value]


def result_features(grammar: FeatureGrammar) -> set[str]:
    """Return the names of the features that no rule tests."""
    schemas = [rule.schema for rule in grammar.rules]
    daughter_pairs = [pair for schema in schemas for pair in _daughter_pairs(schema)]
    results = {name for schema in schemas for name, _ in schema.mother.pairs} - {TYPE, SLASH}
    if SELF in results or any(name == SELF for name, _ in daughter_pairs):
        return set()  # where a category holds itself, any of its features may be tested by a longer path
    for goal in grammar.goals:
        results -= _tested_by_goal(goal)
    results -= {name for name, value in daughter_pairs if not _accepts_anything(value)}
    results -= _distinguishing_features(grammar)
    taken_apart = {name for name, value in daughter_pairs if type(value) is Structure}
    # A feature whose value is passed to a tested one is tested too, so repeat until nothing changes.
    while results:
        tested = {name for schema in schemas for name in _tested_by_rule(schema, results, taken_apart)}
        if not tested:
            break
        results -= tested
    return results


def _daughter_pairs(schema: Schema) -> list[Pair]:
    return [pair for daughter in schema.daughter_categories for pair in daughter.pairs]


def _variable_counts(pairs: Iterable[Pair]) -> Counter[str]:
    return Counter(variable for _, value in pairs for variable in variables_in(value))


def _tested_by_goal(goal: Schema) -> set[str]:
    """A start symbol tests each of its features, unless the value is a variable that occurs nowhere else."""
    counts = _variable_counts(goal.mother.pairs)
    counts.update(variable for variable, _ in goal.shared)
    return {
        name for name, value in goal.mother.pairs if type(value) is not Variable or counts[value.name] > 1
    }


def _tested_by_rule(schema: Schema, results: set[str], taken_apart: set[str]) -> set[str]:
    """Find those of the supposed `results` that this rule shows to be tested.

    `taken_apart` are the features that some daughter matches against a structure, as in SEM=[CORE=?c].
    """
    daughter_pairs = _daughter_pairs(schema)
    received = [(name, value) for name, value in daughter_pairs if name in results]
    tested = set()
    # Taking a value apart cannot fail so long as every rule gives a structure, or hands on what it received.
    for name, value in schema.mother.pairs:
        is_safe = name not in taken_apart or _is_plain_structure(value) or (name, value) in received
        if name in results and not is_safe:
            tested.add(name)
    if not received:
        return tested
    # A received value is tested if it must agree with another daughter, or goes anywhere but into a result.
    constrained = {variable for variable, count in _variable_counts(daughter_pairs).items() if count > 1}
    constrained.update(_variable_counts(without_features(schema.mother, results).pairs))
    constrained.update(_variable_counts(schema.shared), dict(schema.shared))
    return tested | {name for name, value in received if not constrained.isdisjoint(variables_in(value))}


def _accepts_anything(value: Value) -> bool:
    """Say whether a daughter's value is a variable, or a structure of nothing but variables."""
    if type(value) is Variable:
        return True
    return _is_plain_structure(value) and all(type(inner) is Variable for _, inner in value.pairs)


def _is_plain_structure(value: Value) -> bool:
    """Say whether a value is a structure that is no list and has no gap."""
    return type(value) is Structure and not any(name in (SLASH, LENGTH) for name, _ in value.pairs)


def _distinguishing_features(grammar: FeatureGrammar) -> set[str]:
    """Find the features in which the rules of a family differ, and which so decide the number of trees.

    A feature that holds formulas, tuples or sets is not among them: different ones always count as different.
    """
    differing: set[str] = set()
    for first, *others in grammar.families.values():
        for other in others:
            for ours, theirs in zip(first.schema.symbols, other.schema.symbols, strict=True):
                if not isinstance(ours, str) and not isinstance(theirs, str):
                    differing.update(name for name, _ in set(ours.pairs) ^ set(theirs.pairs))
    for rule in grammar.rules:
        for name, value in rule.schema.mother.pairs:
            if name in differing and any(type(inner) is Compound for inner in inner_values(value)):
                differing.remove(name)
    return differing
