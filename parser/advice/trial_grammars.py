"""Copies of a grammar with another start symbol or with more rules, to try out what a change would do."""

from collections.abc import Sequence
from dataclasses import replace

from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import Structure
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule, bare_category
from chartwood.parser.grammar.rules import Rule, Symbol, Word

NEW_PLACE = "a new rule"  # what messages give as the place of a rule that is in no file


def new_rule(grammar: CFG, lhs: str | Structure, rhs: Sequence[Symbol]) -> Rule:
    """Make a rule of the kind that this grammar has. Only a feature grammar's `lhs` may have features."""
    weight = 1.0 if grammar.weighted else None
    if isinstance(lhs, str) and not isinstance(grammar, FeatureGrammar):
        return Rule(lhs, tuple(rhs), weight, NEW_PLACE)
    mother = bare_category(lhs) if isinstance(lhs, str) else lhs
    daughters = tuple(symbol.text if isinstance(symbol, Word) else bare_category(symbol) for symbol in rhs)
    return FeatureRule.of(Schema(mother, daughters), weight, NEW_PLACE)


def with_rules(grammar: CFG, rules: Sequence[Rule]) -> CFG:
    return replace(grammar, rules=[*grammar.rules, *rules])


def starting_at(grammar: CFG, category: str) -> CFG:
    if isinstance(grammar, FeatureGrammar):
        goal = Schema(bare_category(category), ())
        return replace(grammar, start=(category,), goals=[goal], declares_start=True)
    return replace(grammar, start=(category,))
