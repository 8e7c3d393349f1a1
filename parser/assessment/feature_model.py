"""What a feature grammar says of a given tree.

The tree's labels are bare categories, as parses show them. The *backbone*, which is the rules without their
features, finds any rule or word that is missing. If none is, the tree is looked for in its sentence's forest,
since the parser has done the unifying. It may be there several times, with different features.
"""

import re
from collections.abc import Sequence
from functools import cached_property

from chartwood.forest.features.resolution import rule_label
from chartwood.forest.nodes import Node
from chartwood.forest.tree import Tree
from chartwood.parser.assessment.derivations import in_forest
from chartwood.parser.assessment.findings import Missing
from chartwood.parser.assessment.fitting import relabelled
from chartwood.parser.assessment.phrases import ROOT, Phrase, phrases_of
from chartwood.parser.assessment.rule_model import Analysed, RuleModel, Sentence
from chartwood.parser.assessment.tree_clashes import ClashSearch, backbone_label
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.rules import Rule

_FEATURES_IN_LABEL = re.compile(r"(?<=.)\[[^/]*\]")


class FeatureModel(RuleModel):
    grammar: FeatureGrammar

    def __init__(self, grammar: FeatureGrammar) -> None:
        super().__init__(grammar, trained=False)

    def fitted(self, tree: Tree) -> tuple[Tree, list[str]]:
        bare = relabelled(tree, lambda label: _FEATURES_IN_LABEL.sub("", label))
        fitted, notes = super().fitted(bare)
        if bare != tree:
            notes.append("the features in the tree's labels are ignored: the rules work them out")
        return fitted, notes

    def analysed(self, tree: Tree, sentence: Sentence) -> Analysed:
        backbone = self._backbone(tree, sentence)
        phrases = phrases_of(tree)
        if backbone.derived is None or sentence.source is None:
            return Analysed(phrases, backbone.rows, None)
        return Analysed(phrases, backbone.rows, in_forest(sentence.source, phrases))

    def missing(self, tree: Analysed, sentence: Sentence, hints: bool) -> list[Missing]:
        backbone = self._backbone(tree.phrases[ROOT].tree, sentence)
        if backbone.derived is None:
            return super().missing(backbone, sentence, hints)
        return self._clash_search.clashes(tree.phrases, tree.rows)

    def rule_of(self, made_by: Rule | Node) -> Rule | None:
        assert isinstance(made_by, Node)
        return self._rules_by_label[made_by.label] if made_by.is_rule else None

    def rule_text(self, phrase: Phrase, rule: Rule) -> str:
        return str(rule)

    def may_repeat_trees(self, samples: Sequence[Analysed]) -> bool:
        return True

    def _backbone(self, tree: Tree, sentence: Sentence) -> Analysed:
        return super().analysed(relabelled(tree, backbone_label), sentence)

    @cached_property
    def _clash_search(self) -> ClashSearch:
        return ClashSearch(self.grammar)

    @cached_property
    def _rules_by_label(self) -> dict[str, Rule]:
        """The rules, by the labels of their nodes in a forest. Of two that are alike, the first counts."""
        return {rule_label(rule.schema, self.grammar.logic): rule for rule in reversed(self.grammar.rules)}
