"""How often each rule is expected in a sentence's tree (Baker 1979; Lari and Young 1990)."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from chartwood.forest.nodes import CONSTITUENT, PARTIAL, WORD, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.symbols import Symbol, Word, rule_text

Rows = dict[tuple[Symbol, ...], float]


class Production(NamedTuple):
    """It equals the first two fields of a grammar's rule."""

    lhs: str
    rhs: tuple[Symbol, ...]

    def __str__(self) -> str:
        return rule_text(self.lhs, self.rhs)


class ExpectedCounts(dict[Production, float]):
    """A grammar's rule, or its text, will also do as a key. A rule that no tree has is expected 0 times."""

    def __missing__(self, rule: Any) -> float:
        if isinstance(rule, str):
            return next((count for key, count in self.items() if str(key) == rule), 0.0)
        return self.get(Production(*rule[:2]), 0.0)


def expected_counts(
    graph: Hypergraph[Node], root: Node, inside: Callable[[Node], float], outside: Callable[[Node], float]
) -> ExpectedCounts:
    counts, has_features = ExpectedCounts(), any(node.is_rule for node in graph.alternatives)
    # For a part of a rule: the symbols that it may hold, each row with its share of the inside score.
    parts: dict[Node, Rows] = {}

    def symbol(node: Node) -> Symbol:
        """A trained grammar's own name for a category is its variant, to which narrowing adds more."""
        name = node.variant.partition(" ")[0] if node.kind == CONSTITUENT and not has_features else ""
        return Word(node.label) if node.kind == WORD else name if name not in ("", "tag") else node.label

    def rows(node: Node, scale: float) -> Rows:
        found: Rows = {}
        for weight, daughters in graph.alternatives[node]:
            own: Rows = {(): math.exp(sum(map(inside, daughters), weight) + scale)}
            for daughter in daughters:
                more = parts[daughter] if daughter in parts else {(symbol(daughter),): 1.0}
                own = {
                    row + rest: share * other for row, share in own.items() for rest, other in more.items()
                }
            for row, share in own.items():
                found[row] = found.get(row, 0) + share
        return found

    def is_part(node: Node) -> bool:
        return node.kind == PARTIAL or node.is_rule

    inner = [node for node in graph.alternatives if is_part(node)]
    # Parts hold no cycle, even where constituents do.
    for node in Hypergraph(inner, lambda n: graph.alternatives[n] if is_part(n) else ()).alternatives:
        if is_part(node):
            parts[node] = rows(node, -inside(node))
    for node in graph.alternatives:
        if node.kind != WORD and node.label and not is_part(node):
            for row, count in rows(node, outside(node) - inside(root)).items():
                rule = Production(str(symbol(node)), row)
                counts[rule] = counts.get(rule, 0) + count
    return counts
