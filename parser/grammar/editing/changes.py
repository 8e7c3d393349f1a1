"""The work of `Grammar.from_rules`, `with_rules` and `without_rules`, for each kind of grammar."""

from chartwood.base.errors import InputError
from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.editing import feature_grammars, plain_grammars
from chartwood.parser.grammar.editing.given import CheckedRule, GivenRules, checked
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.kinds import AnyGrammar, not_latent
from chartwood.parser.grammar.loading import Start, start_list


def from_rules(given: GivenRules, start: Start, normalize: bool) -> CFG:
    with collection_paused():
        rules = checked(given)
        if feature_grammars.any_has_features(rules):
            return feature_grammars.from_rules(rules, start_list(start), normalize)
        return plain_grammars.from_rules(rules, start_list(start), normalize)


def with_rules(grammar: AnyGrammar, given: GivenRules) -> CFG:
    grammar = not_latent(grammar, "adding a rule")
    with collection_paused():
        if isinstance(grammar, FeatureGrammar):
            return feature_grammars.with_rules(grammar, checked(given))
        return plain_grammars.with_rules(grammar, _without_features(given, grammar))


def without_rules(grammar: AnyGrammar, given: GivenRules) -> CFG:
    grammar = not_latent(grammar, "removing a rule")
    with collection_paused():
        if isinstance(grammar, FeatureGrammar):
            return feature_grammars.without_rules(grammar, checked(given))
        return plain_grammars.without_rules(grammar, _without_features(given, grammar))


def _without_features(given: GivenRules, grammar: CFG) -> list[CheckedRule]:
    """Check rules for a grammar that has no features."""
    rules = checked(given)
    if feature_grammars.any_has_features(rules):
        raise InputError(
            f"these rules have features, and {grammar.name} has none: to make a feature grammar of both, "
            "give all the rules to Grammar.from_rules"
        )
    return rules
