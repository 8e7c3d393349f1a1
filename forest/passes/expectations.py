"""How often each rule is expected in a sentence's tree (Baker 1979; Lari and Young 1990).

An alternative's expected count is its share of the weight of all trees:

    count = outside(mother) * weight * product of inside(daughter) / inside(root)

and a rule's is the sum over the alternatives that use it. The forest is binary, so a long rule is spread over
several nodes, here called *pieces*. Rules that begin alike share their pieces, and one piece may stand for
several sequences of symbols. So each piece first gets the share that each sequence has of its inside score.
The cost is linear in the number of alternatives, times the number of sequences that each stands for.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from chartwood.forest.nodes import CONSTITUENT, GIVEN_TAG, PARTIAL, WORD, Alternative, Node
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.symbols import Production, Symbol, Word

# Stored pickles look for Production here.
__all__ = ["ExpectedCounts", "Production", "expected_counts"]

# Sequences of symbols, each with a share or an expected count.
Sequences = dict[tuple[Symbol, ...], float]


class ExpectedCounts(dict[Production, float]):
    """The expected count of each rule. A rule that no tree has is expected 0 times.

    A key may also be a grammar's rule with its weight, or a rule's text such as `"S -> NP VP"`.
    """

    def __missing__(self, rule: Any) -> float:
        return super().get(self._key(rule), 0.0)

    def __contains__(self, rule: object) -> bool:
        return super().__contains__(self._key(rule))

    def get(self, rule: Any, default: Any = None) -> Any:
        return super().get(self._key(rule), default)

    def _key(self, rule: Any) -> Any:
        if isinstance(rule, str):
            return next((key for key in self if str(key) == rule), rule)
        return tuple(rule[:2]) if isinstance(rule, tuple | list) else rule


def expected_counts(
    graph: Hypergraph[Node], root: Node, inside: Callable[[Node], float], outside: Callable[[Node], float]
) -> ExpectedCounts:
    """Return the expected count of each rule, given each node's `inside` and `outside` score as logs."""
    has_features = any(node.is_rule for node in graph.alternatives)
    pieces: dict[Node, Sequences] = {}

    def right_sides(node: Node, log_factor: float) -> Sequences:
        """Split the node's inside score among its sequences of daughters, and scale it by a factor."""
        totals: Sequences = {}
        for weight, daughters in graph.alternatives[node]:
            score = sum(map(inside, daughters), start=weight)
            sequences: Sequences = {(): math.exp(score + log_factor)}
            for daughter in daughters:
                if daughter in pieces:
                    endings = pieces[daughter]
                else:
                    endings = {(_symbol(daughter, has_features),): 1.0}
                sequences = _concatenated(sequences, endings)
            for sequence, share in sequences.items():
                totals[sequence] = totals.get(sequence, 0) + share
        return totals

    for piece in _pieces_bottom_up(graph):
        pieces[piece] = right_sides(piece, -inside(piece))
    counts: dict[Production, float] = {}
    for node in graph.alternatives:
        # A node with no label joins several start symbols, and comes from no rule.
        if node.kind != WORD and node.label and not _is_piece(node):
            lhs = str(_symbol(node, has_features))
            for rhs, count in right_sides(node, outside(node) - inside(root)).items():
                rule = Production(lhs, rhs)
                counts[rule] = counts.get(rule, 0) + count
    return ExpectedCounts(counts)


def _is_piece(node: Node) -> bool:
    return node.kind == PARTIAL or node.is_rule


def _pieces_bottom_up(graph: Hypergraph[Node]) -> list[Node]:
    """Return the pieces, daughters first. Among themselves they form no cycle, even where constituents do."""

    def below_piece(node: Node) -> Sequence[Alternative[Node]]:
        return graph.alternatives[node] if _is_piece(node) else ()

    ordered = Hypergraph(filter(_is_piece, graph.alternatives), below_piece).alternatives
    return [node for node in ordered if _is_piece(node)]


def _symbol(node: Node, has_features: bool) -> Symbol:
    """Return what the grammar's rules call this node."""
    if node.kind == WORD:
        return Word(node.label)
    if node.kind == CONSTITUENT and not has_features:
        # A trained grammar's own name, such as NP^S, is the variant. Narrowing adds to it after a space.
        name, _, _ = node.variant.partition(" ")
        if name not in ("", GIVEN_TAG):
            return name
    return node.label


def _concatenated(beginnings: Sequences, endings: Sequences) -> Sequences:
    """Join each beginning to each ending, and multiply their shares."""
    return {
        beginning + ending: share * ending_share
        for beginning, share in beginnings.items()
        for ending, ending_share in endings.items()
    }
