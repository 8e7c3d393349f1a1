"""What the generators of plain and of feature grammars share.

Above all that is a sentence with the rules that generated it, and the tree that they make.
"""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.advice import grammar_check
from chartwood.base.errors import InputError
from chartwood.forest.features.resolution import rule_label
from chartwood.forest.nodes import CONSTITUENT, HELPER, WORD, Node, log_weight
from chartwood.forest.passes.tree_building import Step, tree_of
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of

TRIES = 2000  # for each sentence that is drawn

String = tuple[str, ...]  # the words that a symbol derives
Strings = dict[String, None]  # a set that keeps its order, so that the output is the same on each run


def no_sentence(grammar: CFG) -> InputError:
    """Return the error for a grammar whose language is empty."""
    return InputError(f"{grammar.name}: the grammar derives no sentence: {grammar_check()} shows why")


class Derivation(NamedTuple):
    """A leftmost derivation of `words`: each of the `rules` expands the first category that is left.

    With a feature grammar, `labels` has the label of each rule's mother. The rule alone does not give that,
    since VP/?x may have become VP/NP.
    """

    words: list[str]
    rules: list[Rule]
    labels: Sequence[str] = ()


class _Open(NamedTuple):
    """A rule whose daughters are still being derived: its index, and where its words start."""

    number: int
    start: int


def derived_tree(grammar: CFG, derivation: Derivation) -> Tree:
    """Return the tree as a parser would: without hidden categories, with features and a log probability."""
    rules = enumerate(derivation.rules)
    steps: list[Step] = []
    position = 0
    stack: list[Symbol | _Open] = [derivation.rules[0].lhs]
    while stack:
        top = stack.pop()
        if isinstance(top, _Open):
            steps += _steps_of_rule(grammar, derivation, top.number, top.start, position)
        elif isinstance(top, Word):
            steps.append(Step(Node(WORD, top.text, position, position + 1), 0.0, 0))
            position += 1
        else:
            number, rule = next(rules)
            stack.append(_Open(number, position))
            stack += reversed(rule.rhs)
    return tree_of(steps, grammar.weighted)


def _steps_of_rule(grammar: CFG, derivation: Derivation, number: int, start: int, end: int) -> list[Step]:
    rule = derivation.rules[number]
    weight = log_weight(weight_of(rule))
    if isinstance(grammar, FeatureGrammar) and isinstance(rule, FeatureRule):
        # As in a forest, the rule stands between the mother and her daughters, and gives the tree's features.
        helper = Node(HELPER, rule_label(rule.schema, grammar.logic), start, end)
        mother = Node(CONSTITUENT, derivation.labels[number], start, end)
        return [Step(helper, 0.0, len(rule.rhs)), Step(mother, weight, 1)]
    kind, label, variant = grammar.index.naming(rule.lhs)
    mother = Node(kind, label, start, end, variant)
    return [Step(mother, weight, len(rule.rhs))]
