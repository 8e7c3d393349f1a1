"""Which features keep a sentence from having a parse.

The sentence is parsed again with some features ignored. The rules of a tree that this gives are then unified
in full, from the bottom up. Each daughter that does not fit its rule is a *fault*. The tree with the fewest
faults is taken to be the one that was meant.
"""

from collections.abc import Collection, Sequence
from itertools import islice

from chartwood.base.errors import LimitError
from chartwood.base.limits import MAX_MEMORY
from chartwood.forest.features.resolution import Features, rule_label
from chartwood.forest.features.structures import SLASH, TYPE
from chartwood.forest.tree.traversal import positioned
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.agenda.feature_source import FeatureSource
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.assessment.faults import Fault, FaultSearch
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.tokens import Token

# These keep the search short: it only serves an error message.
_MOST_STEPS = 100_000  # of each parse
_MOST_TREES = 30  # This many trees of each parse are searched for faults.
_MOST_SUSPECTS = 3  # This many features are also tried one at a time.

_FAULTS_SHOWN = 2


def clash_in(prepared: FeaturePrepared, tokens: Sequence[Token], strategy: type[Strategy]) -> str | None:
    """Describe the clash of features in a sentence without a parse. `strategy` must find every constituent.

    Return None if the words do not fit together even without features.
    """
    features = _feature_names(prepared.grammar)
    # Gaps shape the tree, so they are ignored only if nothing else gives one.
    by_tree = _faults_ignoring(features - {SLASH}, prepared, tokens, strategy)
    if not by_tree:
        by_tree = _faults_ignoring(features, prepared, tokens, strategy)
    if not by_tree:
        return None
    # Only some of the trees were searched. Ignoring just one feature may turn up a tree with fewer faults.
    fewest = by_tree[0]
    suspects = dict.fromkeys(fault.feature for faults in by_tree for fault in faults)
    for feature in islice(suspects, _MOST_SUSPECTS):
        if len(fewest) == 1:
            break
        fewest = min([fewest, *_faults_ignoring([feature], prepared, tokens, strategy)], key=len)
    return "; ".join(fault.text for fault in fewest[:_FAULTS_SHOWN])


def _feature_names(grammar: FeatureGrammar) -> set[str]:
    names: set[str] = set()
    for rule in grammar.rules:
        for category in (rule.schema.mother, *rule.schema.daughter_categories):
            names.update(name for name, _ in category.pairs)
    return names - {TYPE}


def _faults_ignoring(
    ignored: Collection[str], prepared: FeaturePrepared, tokens: Sequence[Token], strategy: type[Strategy]
) -> list[list[Fault]]:
    """Parse without some features, and list the faults of each of the first trees, the fewest first."""
    grammar = prepared.grammar
    try:
        run = Run(
            FeaturePrepared(grammar, prepared.max_features, ignored), tokens, strategy, "queue", MAX_MEMORY
        )
        run.finish(_MOST_STEPS)
        goals = run.goals()
        roots = goals or _spanning(run)[:1]  # a phrase such as "these dog" is worth explaining too
        if not roots:
            return []
        places = _places_of_rules(run, grammar.logic)
        by_tree = []
        for tree in islice(FeatureSource(run, roots).trees(weighted=False), _MOST_TREES):
            if isinstance(tree.features, Features):
                subtrees = [subtree for subtree, _, _ in positioned(tree)]
                search = FaultSearch(subtrees, tree.features.resolution.steps, places)
                by_tree.append(list(search.faults(grammar.goals[0] if goals else None)))
    except LimitError:
        return []
    return sorted((faults for faults in by_tree if faults), key=len)


def _spanning(run: Run) -> list[Edge]:
    """List the constituents of any category that span the whole sentence."""
    from_start = (edge for edges in run.chart.passive[0].values() for edge in edges)
    return [edge for edge in from_start if edge.end == len(run.tokens) and isinstance(edge.category, str)]


def _places_of_rules(run: Run, logic: str) -> dict[str, str]:
    """Map each rule that a run has used from its label in the forest to its place in the grammar."""
    used = {id(rule): rule for found in run.chart.derivations.values() for _, rule, _, _ in found}
    return {
        rule_label(rule.schema, logic): rule.place for rule in used.values() if isinstance(rule, FeatureRule)
    }
