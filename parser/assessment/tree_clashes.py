"""Why a feature grammar does not allow a tree, although it has a rule for each phrase.

Several rules may fit a phrase's labels, and differ in their features. So the tree is unified from the bottom
up with every choice of rules, passing over each daughter that clashes. The choice with the fewest clashes is
taken to be the one that was meant, and faults.py describes them.
"""

from collections.abc import Sequence
from itertools import islice, product
from typing import NamedTuple

from chartwood.forest.features.cells import Scope, freeze, thawed, unify
from chartwood.forest.features.notation import bare_name
from chartwood.forest.features.resolution import WORD, Step, rule_label
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import Frozen
from chartwood.parser.assessment.faults import FaultSearch, unify_or_leave
from chartwood.parser.assessment.findings import CLASH, Missing
from chartwood.parser.assessment.phrases import ROOT, Phrase
from chartwood.parser.assessment.rows import Leaf, Row, symbols_of
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule, type_of
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.rules import Rule

# These keep the search short: it only serves a message.
_MOST_ANALYSES = 30  # of each phrase
_MOST_COMBINATIONS = 300  # of its daughters' analyses, for each rule


class _Analysis(NamedTuple):
    """One choice of rules for a phrase and all below it. A tag that was given with its word has no rule."""

    clashes: int
    wrong_gaps: int  # phrases whose label has another gap than their rule gives them
    category: Frozen | None
    rule: FeatureRule | None
    daughters: tuple["_Analysis", ...]


_NO_RULE = _Analysis(0, 0, None, None, ())  # also that of a word


def backbone_label(label: str) -> str:
    """Return a label without its gap: S/NP is an S to the grammar's rules."""
    return label.partition("/")[0] or label


class ClashSearch:
    """Finds the clashes in trees, under one feature grammar."""

    def __init__(self, grammar: FeatureGrammar) -> None:
        self._grammar = grammar
        rules = [rule for rule in grammar.rules if rule.weight != 0]
        self._by_backbone = grouped(rules, lambda rule: (rule.lhs, rule.rhs))

    def clashes(self, phrases: Sequence[Phrase], rows: Sequence[Row]) -> list[Missing]:
        """List the clashes in a tree that is not in its sentence's forest. There is at least one."""
        analyses: dict[int | None, list[_Analysis]] = {None: [_NO_RULE]}
        for number in reversed(range(ROOT, len(phrases))):
            options = [analyses[daughter] for daughter in phrases[number].daughters]
            analyses[number] = self._analyses(phrases[number], rows[number], options)
        label = backbone_label(phrases[ROOT].label)
        goals: list[Schema | None] = [goal for goal in self._grammar.goals if type_of(goal.mother) == label]
        root, goal = min(product(analyses[ROOT], goals or [None]), key=lambda pair: _faults_as_root(*pair))
        chosen = {ROOT: root}
        for number in range(ROOT, len(phrases)):
            for daughter, analysis in zip(phrases[number].daughters, chosen[number].daughters, strict=False):
                if daughter is not None:
                    chosen[daughter] = analysis
        found = self._described(phrases, chosen, goal) or _wrong_gaps(phrases, chosen)
        whole = phrases[ROOT]
        return found or [Missing(CLASH, whole.rule, whole.start, whole.end, "the features do not unify")]

    def _analyses(self, phrase: Phrase, row: Row, options: Sequence[Sequence[_Analysis]]) -> list[_Analysis]:
        """Return for each category that a phrase can get the analysis with the fewest clashes, best first."""
        label = backbone_label(phrase.label)
        candidates: Sequence[Rule] = self._by_backbone.get((label, symbols_of(row)), [])
        if len(row) == 1 and isinstance(row[0], Leaf):
            candidates = row[0].rules.get(label, [])
        rules = [rule for rule in candidates if isinstance(rule, FeatureRule)]  # a given tag has a plain rule
        found = [
            _applied(rule, daughters, phrase.label)
            for rule in rules
            for daughters in islice(product(*options), _MOST_COMBINATIONS)
        ]
        by_category: dict[Frozen | None, _Analysis] = {}
        for analysis in sorted(found, key=lambda analysis: (analysis.clashes, analysis.wrong_gaps)):
            by_category.setdefault(analysis.category, analysis)
        return list(by_category.values())[:_MOST_ANALYSES] or [_NO_RULE]

    def _described(
        self, phrases: Sequence[Phrase], chosen: dict[int, _Analysis], goal: Schema | None
    ) -> list[Missing]:
        # The search wants daughters before their mothers, so its steps are the phrases from last to first.
        last = len(phrases) - 1
        numbers = range(last, ROOT - 1, -1)
        steps: list[Step] = []
        places = {}
        for number in numbers:
            rule = chosen[number].rule
            label = "" if rule is None else rule_label(rule.schema, self._grammar.logic)
            places[label] = "" if rule is None else rule.place
            daughters = [WORD if each is None else last - each for each in phrases[number].daughters]
            steps.append((label, daughters))
        found = []
        for fault in FaultSearch([phrases[number].tree for number in numbers], steps, places).faults(goal):
            phrase = phrases[last - fault.step]
            label, _ = steps[fault.step]
            found.append(
                Missing(CLASH, phrase.rule, phrase.start, phrase.end, fault.text, None, places[label])
            )
        return sorted(found, key=lambda missing: (missing.start, missing.end))


def _applied(rule: FeatureRule, daughters: tuple[_Analysis, ...], label: str) -> _Analysis:
    """Build a phrase by a rule. `label` is what the tree calls it."""
    scope = Scope(rule.schema.shared)
    clashes = sum(daughter.clashes for daughter in daughters)
    wrong_gaps = sum(daughter.wrong_gaps for daughter in daughters)
    for wanted, daughter in zip(rule.schema.daughters, daughters, strict=True):
        if daughter.category is None or isinstance(wanted, str):
            continue
        if unify_or_leave(scope.thaw(wanted), thawed(daughter.category)):
            clashes += 1
    category = freeze([scope.thaw(rule.schema.mother)])
    if bare_name(category.values[0]) != label:
        wrong_gaps += 1
    return _Analysis(clashes, wrong_gaps, category, rule, daughters)


def _faults_as_root(analysis: _Analysis, goal: Schema | None) -> tuple[int, int]:
    """Count an analysis's clashes, with that of the start symbol `goal`, and its wrong gaps."""
    clashes, wrong_gaps, category, _, _ = analysis
    if goal and category and unify(Scope(goal.shared).thaw(goal.mother), thawed(category)):
        clashes += 1
    return clashes, wrong_gaps


def _wrong_gaps(phrases: Sequence[Phrase], chosen: dict[int, _Analysis]) -> list[Missing]:
    """List the phrases whose label has another gap than their rule gives them, such as VP for VP/NP."""
    found = []
    for number, (_, _, category, rule, _) in sorted(chosen.items()):
        phrase = phrases[number]
        if category is not None and rule is not None and bare_name(category.values[0]) != phrase.label:
            message = f"its rule makes this {bare_name(category.values[0])}, not {phrase.label}"
            found.append(Missing(CLASH, phrase.rule, phrase.start, phrase.end, message, None, rule.place))
    return found
