"""The forest that answers from a chart with features."""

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
from chartwood.parser.grammar.tokens import words_and_leaves


class FeatureSource(SentenceSource):
    """A constituent's variant is its category. Below it is a helper for each rule that builds it."""

    def __init__(self, run: Run, goals: Sequence[Edge]) -> None:
        assert isinstance(run.prepared, FeaturePrepared)
        self._grammar, self._derivations = run.prepared.grammar, run.chart.derivations
        self._nodes: dict[Edge, Node] = {}
        self._below: dict[Node, list[Derivation]] = {}
        self._texts: dict[object, str] = {}
        words, self.leaves = words_and_leaves(run.tokens)
        super().__init__([self._node(goal) for goal in goals], words, self.leaves, run.max_memory)

    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind != CONSTITUENT:
            rows = {row for derivation in self._below[node] for row in self._daughters(derivation)}
            return [(0.0, row) for row in sorted(rows, key=lambda row: [(d.start, d) for d in row[::-1]])]
        rules: dict[int, list[Derivation]] = {}
        for derivation in self._below[node]:
            rules.setdefault(id(derivation[1]), []).append(derivation)
        found = []
        for derivations in rules.values():
            rule = derivations[0][1]
            assert rule is not None
            below = self.leaves[node.start] if not isinstance(rule, FeatureRule) else self._helper(rule, node)
            if below.kind == HELPER:
                self._below[below] = derivations
            line = rule.place.rpartition(":")[2]
            found.append((int(line) if line.isdigit() else 0, below, log_weight(weight_of(rule))))
        return [(weight, (below,)) for _, below, weight in sorted(found)]

    def _helper(self, rule: FeatureRule, mother: Node) -> Node:
        if id(rule) not in self._texts:
            self._texts[id(rule)] = rule_label(rule.schema, self._grammar.logic)
        return Node(HELPER, self._texts[id(rule)], mother.start, mother.end, _digest(mother.variant))

    def _daughters(self, derivation: Derivation) -> list[tuple[Node, ...]]:
        edge, rule, active, passive = derivation
        if passive is None:
            return [(self.leaves[edge.start],) if rule and rule.rhs else ()]
        if active is None or not active.item.dot:
            return [(self._node(passive),)]
        if active.item.dot > 1:
            return [(self._node(active), self._node(passive))]
        # Several categories can leave a rule in the same state.
        firsts = (first for _, _, _, first in self._derivations[active] if first)
        return [(self._node(first), self._node(passive)) for first in firsts]

    def _node(self, edge: Edge) -> Node:
        item, start, end = edge
        if not isinstance(item, FeatureItem):
            return self.leaves[start]
        if edge not in self._nodes:
            features = item.features
            if isinstance(features, Category):
                text = self._texts.get(item) or self._texts.setdefault(item, str(features))
                node = Node(CONSTITUENT, features.label, start, end, text)
            else:
                assert isinstance(item.rule, Rule)
                if item not in self._texts:
                    self._texts[item] = _digest(repr([(m.rule.schema, b) for m, b in features.members]))
                kind, label, _ = partial_naming(item.rule.rhs[: item.dot])
                node = Node(kind, label, start, end, self._texts[item])
            self._nodes[edge], self._below[node] = node, self._derivations[edge]
        return self._nodes[edge]


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=10).hexdigest()
