"""Making and changing a feature grammar.

Every rule is written as a line of text, and the lines are read as a file would be. A feature grammar's
weights need not sum to 1, so a change leaves those of the other rules as they are.
"""

from collections.abc import Sequence
from dataclasses import replace

from chartwood.base.errors import InputError
from chartwood.parser.grammar.editing.given import NAME, CheckedRule, no_such_rule, undefined_category
from chartwood.parser.grammar.features.fcfg import (
    goal_texts,
    has_features,
    read_features,
    rule_line,
    rules_of,
    whole_lines,
)
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.formats.lines import Line
from chartwood.parser.grammar.loading import warn_of


def any_has_features(rules: Sequence[CheckedRule]) -> bool:
    if any(isinstance(rule, FeatureRule) for rule in rules):
        return True
    lines = [rule for rule in rules if isinstance(rule, Line)]
    return bool(lines) and has_features(lines)


def from_rules(rules: Sequence[CheckedRule], start: Sequence[str], normalize: bool) -> FeatureGrammar:
    """Make a grammar as a file with these rules would."""
    notes: list[str] = []
    grammar = read_features([[_as_line(rule) for rule in rules]], start, normalize, notes)
    warn_of(notes, grammar.findings)
    return replace(grammar, name=NAME, readings=())


def with_rules(grammar: FeatureGrammar, rules: Sequence[CheckedRule]) -> FeatureGrammar:
    """Return the grammar with these rules too. One that it has already gets the new weight."""
    added = _feature_rules(rules, grammar.logic)
    categories = {*grammar.index.categories, *(rule.lhs for rule in added)}
    by_schema = {rule.schema: rule for rule in grammar.rules}
    for rule in added:
        for symbol in rule.rhs:
            if isinstance(symbol, str) and symbol not in categories:
                raise InputError(undefined_category(symbol, rule, rule.place))
        if rule.weight is not None and rule.weight > 1:  # the reader could take all the weights for counts
            raise InputError(f"{rule.place}: the weight {rule.weight:g} is above 1: give a probability")
        if rule.weight is not None or rule.schema not in by_schema:
            by_schema[rule.schema] = rule
    return _rebuilt(grammar, list(by_schema.values()))


def without_rules(grammar: FeatureGrammar, rules: Sequence[CheckedRule]) -> FeatureGrammar:
    """Return the grammar without these rules, whose features must be written as the grammar has them."""
    removed = _feature_rules(rules, grammar.logic)
    present = {rule.schema for rule in grammar.rules}
    for rule in removed:
        if rule.schema not in present:
            others = [other for other in grammar.rules if other.lhs == rule.lhs]
            raise no_such_rule(rule, rule.place, rule.lhs, others)
    unwanted = {rule.schema for rule in removed}
    kept = [rule for rule in grammar.rules if rule.schema not in unwanted]
    if not kept:
        raise InputError(f"{grammar.name}: no rule would be left")
    return _rebuilt(grammar, kept)


def _as_line(rule: CheckedRule) -> Line:
    return rule if isinstance(rule, Line) else Line(rule.place, rule_line(rule))


def _feature_rules(rules: Sequence[CheckedRule], logic: str) -> list[FeatureRule]:
    """Read the rules without making a grammar. `logic` is the kind of formula that the grammar has."""
    lines = whole_lines([_as_line(rule) for rule in rules])
    return [rule for line in lines for rule in rules_of(line, logic)]


def _rebuilt(grammar: FeatureGrammar, rules: Sequence[FeatureRule]) -> FeatureGrammar:
    """Make a grammar of these rules, with the name and the start symbols of the old `grammar`."""
    lines = [_as_line(rule) for rule in rules]
    changed = read_features([lines], goal_texts(grammar), normalize=False, notes=[])
    return replace(changed, name=grammar.name, readings=(), declares_start=grammar.declares_start)
