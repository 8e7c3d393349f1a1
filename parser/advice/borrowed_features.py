"""Giving a proposed rule the features that it most likely needs. Without any, it would switch agreement off.

NP -> Det Adj N    takes those of its nearest sister:    NP[NUM=?n] -> Det[NUM=?n] Adj N[NUM=?n]
N -> Adj N         passes all of them up:                N[NUM=?num] -> Adj N[NUM=?num]
"""

import re
from difflib import SequenceMatcher

from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import SLASH, TYPE, Structure, Value, Variable
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule, is_meaning
from chartwood.parser.grammar.rules import is_lexical


def without_meaning(category: Structure) -> Structure:
    """Each rule builds its meaning in its own way, so that is left to the author."""
    return Structure(tuple((name, value) for name, value in category.pairs if not is_meaning(name)))


def with_borrowed_features(grammar: FeatureGrammar, rule: FeatureRule) -> FeatureRule:
    """Return a rule that has no features with those of its sisters, or as it is if none is like it."""
    if is_lexical(rule):
        return rule
    sisters = [each for each in grammar.rules if each.lhs == rule.lhs and _is_plain(each.schema)]
    if rule.lhs in rule.rhs and len(rule.rhs) == 2:
        schema = _passing_features_up(rule, sisters)
    else:
        schema = _like_nearest_sister(rule, sisters)
    return FeatureRule.of(schema, rule.weight, rule.place)


def _is_plain(schema: Schema) -> bool:
    """A rule with a gap or with tags would make no sense if some of its daughters were left out."""
    return not schema.shared and SLASH not in dict(schema.mother.pairs)


def _passing_features_up(rule: FeatureRule, sisters: list[FeatureRule]) -> Schema:
    features: dict[str, Value] = {TYPE: rule.lhs}
    for sister in sisters:
        for name, _ in without_meaning(sister.schema.mother).pairs:
            if re.fullmatch(r"[A-Za-z]\w*", name):
                features[name] = Variable(f"?{name.lower()}")
    category = Structure(tuple(sorted(features.items())))
    daughters = list(rule.schema.daughters)
    daughters[rule.rhs.index(rule.lhs)] = category
    return Schema(category, tuple(daughters))


def _like_nearest_sister(rule: FeatureRule, sisters: list[FeatureRule]) -> Schema:
    matchers = [(SequenceMatcher(None, sister.rhs, rule.rhs), sister) for sister in sisters]
    similar = [(matcher, sister) for matcher, sister in matchers if matcher.ratio() > 0]
    if not similar:
        return rule.schema
    matcher, sister = max(similar, key=lambda pair: pair[0].ratio())
    daughters = list(rule.schema.daughters)
    for theirs, ours, size in matcher.get_matching_blocks():
        for offset, daughter in enumerate(sister.schema.daughters[theirs : theirs + size]):
            daughters[ours + offset] = daughter if isinstance(daughter, str) else without_meaning(daughter)
    return Schema(without_meaning(sister.schema.mother), tuple(daughters))
