"""Which features keep a sentence from having a parse.

The sentence is parsed again with some features ignored. The rules of a tree that this gives are then unified
in full, from the bottom up. Each daughter that does not fit its rule is a *fault*. The tree with the fewest
faults is taken to be the one that was meant.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from chartwood.base.errors import LimitError
from chartwood.base.limits import MAX_MEMORY
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.features.cells import Clash, Scope, freeze, unify
from chartwood.forest.features.notation import frozen_text, written
from chartwood.forest.features.resolution import WORD, Features, Step, rule_label, schema_of
from chartwood.forest.features.rule_text import Schema
from chartwood.forest.features.structures import SLASH, TYPE, Structure, Value, inner_values
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import positioned
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.agenda.feature_source import FeatureSource
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.tokens import Token

# These keep the search short: it only serves an error message.
_MOST_STEPS = 100_000  # of each parse
_MOST_TREES = 30  # of each parse that are searched for faults
_MOST_SUSPECTS = 3  # features that are ignored one at a time

_FAULTS_SHOWN = 2
_RULE_PIECES_SHOWN = 24  # a rule is cut at its spaces, and shortened to this many pieces


class Fault(NamedTuple):
    feature: str
    text: str


def clash_in(prepared: FeaturePrepared, tokens: Sequence[Token], strategy: type[Strategy]) -> str | None:
    """Describe the clash of features in a sentence without a parse. `strategy` must find every constituent.

    Return None if the words do not fit together even without features.
    """
    features = _feature_names(prepared.grammar)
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
                search = _FaultSearch(tree, tree.features.resolution.steps, places)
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


class _FaultSearch:
    """Finds the faults of one tree. A constituent goes by its number in `steps`."""

    def __init__(self, tree: Tree, steps: Sequence[Step], places: dict[str, str]) -> None:
        self._steps = steps
        self._subtrees = [subtree for subtree, _, _ in positioned(tree)]
        self._places = places
        self._categories: list[Any] = []  # thawed; None for a tag that was given with its word

    def faults(self, goal: Schema | None) -> Iterator[Fault]:
        """Yield the faults from the bottom up, and last the root's, if it does not fit `goal`."""
        for label, daughters in self._steps:
            if label:
                yield from self._apply_rule(label, daughters)
            else:
                self._categories.append(None)
        root = len(self._steps) - 1
        if goal is None or self._categories[root] is None:
            return
        if clash := unify(Scope(goal.shared).thaw(goal.mother), self._categories[root]):
            start_symbol, _ = goal.texts()
            yield self._fault(clash, goal.mother, root, [], f"the start symbol {start_symbol}")

    def _apply_rule(self, label: str, daughters: Sequence[int]) -> Iterator[Fault]:
        """Build the next category. A daughter that clashes is passed over, so that each clash counts once."""
        schema = schema_of(label)
        scope = Scope(schema.shared)
        earlier: list[int] = []
        for wanted, daughter in zip(schema.daughters, daughters, strict=False):
            if daughter == WORD:
                continue
            found = self._categories[daughter]
            if found is not None and not isinstance(wanted, str):
                if clash := _trial_clash(scope.thaw(wanted), found):
                    rule = excerpt(str(schema).split(" "), _RULE_PIECES_SHOWN)
                    yield self._fault(clash, wanted, daughter, earlier, f"{self._places[label]} ({rule})")
                else:
                    unify(scope.thaw(wanted), found)
            earlier.append(daughter)
        self._categories.append(scope.thaw(schema.mother))

    def _fault(
        self, clash: Clash, wanted: Structure, daughter: int, earlier: Sequence[int], rule: str
    ) -> Fault:
        """Describe how `daughter` clashes with what a rule `wanted` of it, after its `earlier` sisters."""
        path = [name for name in clash.path if name != TYPE] or ["the category"]
        feature = ".".join(path).replace(SLASH, "the gap")
        expected = _value_text(clash.one, path[-1])
        found = _value_text(clash.other, path[-1])
        if found == expected:  # free variables of the same name, from two uses of a rule
            found = f"another {found}"
        found += f" {self._origin(clash.other, path[-1], [daughter])}"
        # Where the rule has a variable, as in NUM=?n or /?x, an earlier sister has given it its value.
        if earlier and written(_value_at(wanted, clash.path)).startswith("?"):
            origin = self._origin(clash.one, path[-1], earlier)
            text = f"{feature} is {expected} {origin} and {found}, which must agree in {rule}"
        else:
            text = f"{feature} is {found}, but must be {expected} in {rule}"
        return Fault(clash.path[0], text)

    def _origin(self, value: Any, feature: str, numbers: Sequence[int]) -> str:
        """Name the word within some constituents that brings a feature's value, or else all their words."""
        (frozen,) = freeze([value]).values
        entries = list(self._lexical_entries(numbers))
        bringing = [number for number, pairs in entries if (feature, frozen) in pairs]
        if not bringing and type(frozen) is str:  # a rule may have passed it on under another name
            bringing = [number for number, pairs in entries if any(own == frozen for _, own in pairs)]
        words = [word for number in bringing[:1] or numbers for word in self._subtrees[number].leaves()]
        return f'on "{excerpt(words)}"'

    def _lexical_entries(self, numbers: Sequence[int]) -> Iterator[tuple[int, list[tuple[str, Value]]]]:
        """Yield each preterminal within some constituents, the highest first, with its rule's features."""
        queue = list(numbers)
        for number in queue:
            label, daughters = self._steps[number]
            phrases = [daughter for daughter in daughters if daughter != WORD]
            queue += phrases
            if label and daughters and not phrases:
                structures = (
                    each for each in inner_values(schema_of(label).mother) if type(each) is Structure
                )
                yield number, [pair for structure in structures for pair in structure.pairs]


def _trial_clash(one: Any, other: Any) -> Clash | None:
    """Unify copies of two thawed values, so that a clash does not spoil the values themselves."""
    frozen = freeze([one, other])
    return unify(*map(Scope(frozen.shared).thaw, frozen.values))


def _value_at(category: Structure, path: Sequence[str]) -> Value:
    """Follow a path into a rule's category, as far as the rule spells it out."""
    value: Value = category
    for name in path:
        if type(value) is Structure:
            value = dict(value.pairs).get(name)
    return value


def _value_text(value: Any, feature: str) -> str:
    if value is False:
        return "none" if feature == SLASH else "-"
    if value is True:
        return "+"
    return frozen_text(freeze([value]))
