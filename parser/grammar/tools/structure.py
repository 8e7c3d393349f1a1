"""Which parts of a grammar can be used at all."""

import math
from collections.abc import Iterable, Sequence

from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.parser.grammar.index import deriving, reached, successors
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of


def reachable(rules: Iterable[Rule], start: Iterable[str]) -> frozenset[Symbol]:
    return reached(
        successors((rule.lhs, s) for rule in rules for s in rule.rhs if isinstance(s, str)), *start
    )


def useful_rules(rules: Sequence[Rule], start: Iterable[str]) -> list[Rule]:
    """The rules that take part in some sentence."""
    alive = deriving(rules, words=True)
    finite = [rule for rule in rules if all(isinstance(s, Word) or s in alive for s in rule.rhs)]
    reached = reachable(finite, start)
    return [rule for rule in finite if rule.lhs in reached]


def empty_forest(rules: Sequence[Rule]) -> Hypergraph[Symbol]:
    """All trees over no words."""
    nullable = deriving(rules, words=False)
    below: dict[Symbol, list[Alternative[Symbol]]] = {}
    for rule in rules:
        if nullable.issuperset(rule.rhs):
            below.setdefault(rule.lhs, []).append((math.log(weight_of(rule)), rule.rhs))
    return Hypergraph(below, below.__getitem__)
