"""Forests that answer from what an engine left behind."""

from abc import abstractmethod
from collections.abc import Sequence

from chartwood.forest.nodes import HELPER, LEAF, WORD, Alternative, Node, log_weight
from chartwood.forest.source import Source
from chartwood.parser.edges import Edge, Item
from chartwood.parser.grammar.index import Naming, partial_naming
from chartwood.parser.grammar.rules import Word, weight_of
from chartwood.parser.run import Run
from chartwood.parser.sentence import Token


class SentenceSource(Source):
    """What both engines share: the leaves, and one root over several start symbols."""

    def __init__(self, goals: Sequence[Node], tokens: Sequence[Token], max_memory: float) -> None:
        super().__init__(goals[0] if len(goals) == 1 else Node(HELPER, "", 0, len(tokens)), max_memory)
        self.goals = goals
        self.tokens = tokens

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == WORD:
            return LEAF
        if not node.label:
            return [(0.0, (goal,)) for goal in self.goals]
        if self.is_tag(node):
            return [(0.0, (Node(WORD, self.tokens[node.start].text, node.start, node.end),))]
        return self.by_rules(node)

    def is_tag(self, node: Node) -> bool:
        return (
            node.variant == "tag"
            and node.start < node.end
            and node == self.tokens[node.start].node(node.start)
        )

    @abstractmethod
    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        """The lexical alternative first, then in the order of the rules, then by split point."""


class ChartSource(SentenceSource):
    """The agenda engine's chart as a forest. It looks the same whatever strategy filled the chart.

    An active edge becomes a partial node for the daughters it has found, and only if those are two or
    more. Edges that have found the same daughters have the same derivations, so they share the node.
    """

    def __init__(self, run: Run) -> None:
        self._prepared = run.prepared
        self._derivations = run.chart.derivations
        self._edges: dict[Node, Edge] = {}
        self._nodes: dict[Edge, Node] = {}
        self._namings: dict[Item, Naming] = {}
        self.tokens = run.tokens
        super().__init__([self._node(goal) for goal in run.goals()], run.tokens, run.max_memory)

    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        edge = self._edges[node]
        numbers, nodes = self._prepared.numbers, self._nodes
        found: dict[tuple[int, int], Alternative[Node]] = {}  # also drops what a strategy predicted twice
        for _, rule, active, passive in self._derivations[edge]:
            assert rule is not None
            daughters: tuple[Node, ...] = ()
            if passive is not None:
                daughters = (nodes.get(passive) or self._node(passive),)
                if active is not None and active.item.dot:
                    daughters = (nodes.get(active) or self._node(active), *daughters)
            elif rule.rhs:
                daughters = (self.tokens[edge.start].node(edge.start),)
            weight = log_weight(weight_of(rule)) if edge.item.needs is None else 0.0
            found[numbers.get(rule, -1), passive.start if passive else 0] = weight, daughters
        return [found[key] for key in sorted(found)]

    def _node(self, edge: Edge) -> Node:
        item, start, end = edge
        if item.dot == 1:
            first = self._derivations[edge][0][3]
            assert first is not None
            node = self._nodes.get(first) or self._node(first)
        elif isinstance(item.category, Word):
            node = self.tokens[start].node(start)
        else:
            kind, label, variant = self._namings.get(item) or self._name(item, item.category)
            node = Node(kind, label, start, end, variant)
            self._edges.setdefault(node, edge)
        self._nodes[edge] = node
        return node

    def _name(self, item: Item, category: str) -> Naming:
        prefix = item.rule.rhs[: item.dot] if item.rule else self._prepared.prefixes.get(category)
        naming = self._namings[item] = (
            partial_naming(prefix) if prefix else self._prepared.index.naming(category)
        )
        return naming
