"""Finding the written rule that built a node of a tree."""

import re
from collections import defaultdict
from collections.abc import Sequence

from chartwood.forest.features.resolution import Features, rule_label, schema_of
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import is_preterminal
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.rules import Entry, Symbol, Word
from chartwood.parser.grammar.tokens import Token
from chartwood.workbench.loading import written_rules
from chartwood.workbench.text.grammar_text import WrittenRule

_FIRST_LETTER = 0x4E00  # thousands of letters follow this one, and none means anything in a pattern


class RuleFinder:
    def __init__(self, grammar: CFG) -> None:
        self._grammar = grammar
        self._by_sides: dict[tuple[str, tuple[Symbol, ...]], list[WrittenRule]] = defaultdict(list)
        self._patterns: dict[str, list[Entry]] = defaultdict(list)  # the rules with ?, * or +, by left side
        for rule in written_rules(grammar):
            if isinstance(rule, Entry) and rule.repeats:
                self._patterns[rule.lhs].append(rule)
            else:
                self._by_sides[rule.lhs, rule.rhs].append(rule)

    def rule_of(
        self, node: Tree, daughter_starts: Sequence[int], tokens: Sequence[Token]
    ) -> WrittenRule | None:
        """Return a node's rule. There is none for a tag that was given with its word."""
        if isinstance(node.features, Features):
            return self._feature_rule(node.features)
        for rhs in _right_sides(node, daughter_starts, tokens):
            if rules := self._by_sides.get((node.label, rhs)):
                return rules[0]
            for pattern in self._patterns.get(node.label, ()):
                if _matches(pattern, rhs):
                    return pattern
        return None

    def _feature_rule(self, features: Features) -> WrittenRule | None:
        """A tree of a feature grammar carries the text of each of its rules."""
        label, _ = features.resolution.steps[features.number]
        if not label or not isinstance(self._grammar, FeatureGrammar):
            return None
        backbone = FeatureRule.of(schema_of(label), None, "")
        for rule in self._by_sides.get((backbone.lhs, backbone.rhs), ()):
            if isinstance(rule, FeatureRule) and rule_label(rule.schema, self._grammar.logic) == label:
                return rule
        return None


def _right_sides(node: Tree, starts: Sequence[int], tokens: Sequence[Token]) -> list[tuple[Symbol, ...]]:
    """List what a node's right side may be. The grammar may spell a word otherwise than the sentence does."""
    daughters: list[Symbol] = []
    for child, start in zip(node.children, starts, strict=True):
        if isinstance(child, str):
            daughters.append(tokens[start].word or Word(child))
        else:
            daughters.append(child.label)
    lexical_rules = tokens[starts[0]].rules if is_preterminal(node) else ()
    return [*(rule.rhs for rule in lexical_rules if rule.lhs == node.label), tuple(daughters)]


def _matches(pattern: Entry, daughters: Sequence[Symbol]) -> bool:
    """With one letter for each symbol, a right side with ?, * and + is a regular expression."""
    letters = {symbol: chr(_FIRST_LETTER + number) for number, symbol in enumerate(pattern.rhs)}
    if not all(daughter in letters for daughter in daughters):
        return False
    parts = pattern._replace(heads=()).spelt(lambda symbol: letters[symbol])
    text = "".join(letters[daughter] for daughter in daughters)
    return re.fullmatch("".join(parts), text, re.VERBOSE) is not None
