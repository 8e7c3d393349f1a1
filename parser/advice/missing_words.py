"""The lexical rules that would let a sentence with unknown words parse.

Each unknown word is given every tag at once. The tags that then take part in a parse are the ones that fit.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from chartwood.forest.features.structures import Structure
from chartwood.parser.advice.borrowed_features import without_meaning
from chartwood.parser.advice.rule_use import rules_in_parses
from chartwood.parser.advice.trial_grammars import new_rule, with_rules
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.rules import Rule, Word, is_lexical
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

_MOST_TAGS = 100  # only the tags with the most words are tried, as a large feature grammar has thousands


class MissingWord(NamedTuple):
    """The rules that could be added for a word. If they do not `fit`, none gives a parse by itself."""

    word: str
    rules: list[Rule]
    fit: bool


def missing_words(grammar: CFG, settings: EngineSettings, tokens: Sequence[Token]) -> list[MissingWord]:
    """Return the choices for each unknown word. Tags that have many words, such as nouns, come first."""
    tags = _tags(grammar)
    unknown = dict.fromkeys(token.text for token in tokens if not token.known)
    trials = {word: [new_rule(grammar, tag, [Word(word)]) for tag in tags] for word in unknown}
    extended = with_rules(grammar, [rule for rules in trials.values() for rule in rules])
    completed = [token if token.known else Token(token.text, trials[token.text]) for token in tokens]
    used = rules_in_parses(Pipeline(extended, settings), completed)
    found = []
    for word, rules in trials.items():
        fitting = [rule for rule in rules if rule in used]
        found.append(MissingWord(word, fitting or rules, fit=bool(fitting)))
    return found


def _tags(grammar: CFG) -> list[str | Structure]:
    """List the categories without rules, and then the left sides of the lexical rules, with features."""
    counts = Counter[str | Structure]()
    for rule in filter(is_lexical, grammar.rules):
        if isinstance(rule, FeatureRule) and not rule.schema.shared:
            counts[without_meaning(rule.schema.mother)] += 1
        elif grammar.index.label(rule.lhs) is not None:
            counts[rule.lhs] += 1
    defined = {rule.lhs for rule in grammar.rules}
    undefined = [category for category in grammar.index.categories if category not in defined]
    return [*undefined, *(tag for tag, _ in counts.most_common(_MOST_TAGS))]
