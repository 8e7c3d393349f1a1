"""The agenda engine's chart as a packed forest, for a grammar with features."""

import hashlib
from collections.abc import Sequence

from chartwood.forest.features.resolution import rule_label
from chartwood.forest.nodes import CONSTITUENT, HELPER, Alternative, Node, log_weight
from chartwood.forest.sentence_source import SentenceSource
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.unification import FeatureItem, FeaturePrepared
from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.features.unifier import Category
from chartwood.parser.grammar.index import partial_naming
from chartwood.parser.grammar.rules import Rule, weight_of
from chartwood.parser.grammar.tokens import Token


class FeatureSource(SentenceSource[Token]):
    """A forest whose nodes hold the features and the rules of the chart's edges.

    A constituent's label is its bare category, and its variant is the category with its features. Below it
    is a helper node for each rule that builds it, labelled with that rule, and below that are the daughters.
    So each tree carries its rules, and its features can be worked out without the grammar.
    """

    def __init__(self, run: Run, goals: Sequence[Edge]) -> None:
        assert isinstance(run.prepared, FeaturePrepared)
        self._logic = run.prepared.grammar.logic
        self._derivations = run.chart.derivations
        self._nodes: dict[Edge, Node] = {}
        self._below: dict[Node, list[Derivation]] = {}
        self._rule_labels: dict[int, str] = {}  # by the rule's id
        self._variants: dict[FeatureItem, str] = {}
        super().__init__([self._node(goal) for goal in goals], run.tokens, run.max_memory)

    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == CONSTITUENT:
            return self._rules_below(node)
        rows = {row for derivation in self._below[node] for row in self._daughters(derivation)}
        return [(0.0, row) for row in sorted(rows, key=_by_split)]

    def _rules_below(self, constituent: Node) -> list[Alternative[Node]]:
        """Give a constituent one alternative for each of its rules, in the order of their lines."""
        by_rule: dict[int, list[Derivation]] = {}
        for derivation in self._below[constituent]:
            _, rule, _, _ = derivation
            by_rule.setdefault(id(rule), []).append(derivation)
        found = []
        for derivations in by_rule.values():
            _, rule, _, _ = derivations[0]
            assert rule is not None
            if isinstance(rule, FeatureRule):
                below = self._helper(rule, constituent)
                self._below[below] = derivations
            else:  # a tag was given with the word
                below = self.leaves[constituent.start]
            found.append((_line_number(rule), below, log_weight(weight_of(rule))))
        return [(weight, (below,)) for _, below, weight in sorted(found)]

    def _helper(self, rule: FeatureRule, mother: Node) -> Node:
        if id(rule) not in self._rule_labels:
            self._rule_labels[id(rule)] = rule_label(rule.schema, self._logic)
        return Node(HELPER, self._rule_labels[id(rule)], mother.start, mother.end, _digest(mother.variant))

    def _daughters(self, derivation: Derivation) -> list[tuple[Node, ...]]:
        """List the tuples of daughters, at most two in each, that a derivation stands for."""
        edge, rule, active, passive = derivation
        if passive is None:
            is_lexical = rule is not None and len(rule.rhs) > 0
            return [(self.leaves[edge.start],)] if is_lexical else [()]
        if active is None or active.item.dot == 0:
            return [(self._node(passive),)]
        if active.item.dot > 1:
            return [(self._node(active), self._node(passive))]
        # The active edge has one daughter, which takes the place of a partial node. But that edge may have
        # been reached with several first daughters that differ in their features, and each gives a tuple.
        firsts = (first for _, _, _, first in self._derivations[active] if first)
        return [(self._node(first), self._node(passive)) for first in firsts]

    def _node(self, edge: Edge) -> Node:
        item, start, end = edge
        if not isinstance(item, FeatureItem):  # a word
            return self.leaves[start]
        if edge not in self._nodes:
            if isinstance(item.features, Category):
                node = Node(CONSTITUENT, item.features.label, start, end, self._variant(item))
            else:
                assert item.rule is not None
                kind, label, _ = partial_naming(item.rule.rhs[: item.dot])
                node = Node(kind, label, start, end, self._variant(item))
            self._nodes[edge] = node
            self._below[node] = self._derivations[edge]
        return self._nodes[edge]

    def _variant(self, item: FeatureItem) -> str:
        """Return the text that tells an item's nodes from those of others with the same label."""
        if item not in self._variants:
            if isinstance(item.features, Category):
                self._variants[item] = str(item.features)
            else:
                state = [(member.rule.schema, bindings) for member, bindings in item.features.members]
                self._variants[item] = _digest(repr(state))
        return self._variants[item]


def _by_split(row: tuple[Node, ...]) -> list[tuple[int, Node]]:
    """Order rows by where their last daughter starts, as the other engines do."""
    return [(daughter.start, daughter) for daughter in reversed(row)]


def _line_number(rule: Rule) -> int:
    _, _, number = rule.place.rpartition(":")
    return int(number) if number.isdigit() else 0


def _digest(text: str) -> str:
    """Shorten a long text to a name that is the same on every run."""
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=10).hexdigest()
