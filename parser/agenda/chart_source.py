"""The agenda engine's chart as a packed forest: edges become nodes, and derivations their alternatives."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from chartwood.forest.nodes import Alternative, Node, log_weight
from chartwood.forest.passes.kbest import Ranked
from chartwood.forest.sentence_source import SentenceSource
from chartwood.parser.agenda.edges import Derivation, Edge, new
from chartwood.parser.agenda.run import Run
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.tokens import Token

_LEXICAL = -1  # the number of a lexical rule, whose alternative comes before all others


class ChartSource(SentenceSource[Token]):
    """A forest that reads from the chart. It looks the same whatever strategy filled the chart.

    A passive edge becomes a constituent. An active edge that has found two or more daughters becomes a
    partial node for those. Edges that have found the same daughters have the same derivations, so they
    share the node.
    """

    def __init__(self, run: Run) -> None:
        self._prepared = run.prepared
        self._derivations = run.chart.derivations
        self._edges: dict[Node, Edge] = {}
        self._nodes: dict[Edge, Node] = {}
        super().__init__([self._node(goal) for goal in run.goals()], run.tokens, run.max_memory)

    def by_rules(self, node: Node) -> Sequence[Alternative[Node]]:
        edge = self._edges[node]
        derivations = self._derivations[edge]
        if len(derivations) > 1:
            derivations = self._in_order(derivations)
        nodes = self._nodes
        alternatives: list[Alternative[Node]] = []
        for _, rule, active, passive in derivations:
            assert rule is not None
            daughters: tuple[Node, ...] = ()
            if passive is not None:
                daughters = (nodes.get(passive) or self._node(passive),)
                if active is not None and active.item.dot > 0:
                    daughters = (nodes.get(active) or self._node(active), *daughters)
            elif rule.rhs:
                daughters = (self.leaves[edge.start],)
            # In the forest, a rule's weight is on the constituent that it completes.
            if rule.weight is not None and edge.item.needs is None:
                alternatives.append((log_weight(rule.weight), daughters))
            else:
                alternatives.append((0.0, daughters))
        return alternatives

    def ranked(self, node: Node) -> Iterator[Ranked]:
        if self._all_trees_tie:  # then the Viterbi pass would only find that every score is 0
            return iter(self.whole.alternatives[node])
        return super().ranked(node)

    @cached_property
    def _all_trees_tie(self) -> bool:
        packed = self.whole.alternatives.values()
        return not any(weight for alternatives in packed for weight, _ in alternatives)

    def _in_order(self, derivations: Iterable[Derivation]) -> list[Derivation]:
        """Sort an edge's derivations by rule and then by split. Drop those that a strategy made twice."""
        found: dict[tuple[int, int], Derivation] = {}
        for derivation in derivations:
            _, rule, _, passive = derivation
            assert rule is not None
            number = self._prepared.rule_numbers(rule.lhs).get(rule, _LEXICAL)
            split = passive.start if passive else 0
            found[number, split] = derivation
        return [found[key] for key in sorted(found)]

    def _node(self, edge: Edge) -> Node:
        """Make the node of an edge, and remember it."""
        item, start, end = edge
        if item.dot == 1:  # an active edge with one daughter so far stands for that daughter
            _, _, _, daughter = self._derivations[edge][0]
            assert daughter is not None
            node = self._nodes.get(daughter) or self._node(daughter)
        elif isinstance(item.category, Word):
            node = self.leaves[start]
        else:
            kind, label, variant = self._prepared.naming(item, item.category)
            node = new(Node, (kind, label, start, end, variant))
            self._edges.setdefault(node, edge)
        self._nodes[edge] = node
        return node
