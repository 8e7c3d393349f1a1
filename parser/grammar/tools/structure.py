"""Which parts of a grammar can be used at all."""

import math
from collections.abc import Iterable, Sequence

from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.parser.grammar.index import deriving, reached, successors
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of


def reachable(rules: Iterable[Rule], start: Iterable[str]) -> frozenset[Symbol]:
    """Return the start symbols, and all the categories that their rules lead to."""
    arcs = ((rule.lhs, symbol) for rule in rules for symbol in rule.rhs if isinstance(symbol, str))
    return reached(successors(arcs), *start)


def unreached_categories(rules: Sequence[Rule], start: Iterable[str]) -> list[str]:
    """List the categories with rules that no start symbol leads to, in the order of the rules."""
    found = reachable(rules, start)
    return [category for category in dict.fromkeys(rule.lhs for rule in rules) if category not in found]


def first_uses(rules: Sequence[Rule]) -> dict[Symbol, Rule]:
    """Map each symbol of a right side to the first rule that has it there."""
    return {symbol: rule for rule in reversed(rules) for symbol in rule.rhs}


def useful_rules(rules: Sequence[Rule], start: Iterable[str]) -> list[Rule]:
    """Return the rules that take part in some sentence: they derive words, and can be reached."""
    productive = deriving(rules, words=True)
    deriving_words = [
        rule for rule in rules if all(isinstance(symbol, Word) or symbol in productive for symbol in rule.rhs)
    ]
    categories = reachable(deriving_words, start)
    return [rule for rule in deriving_words if rule.lhs in categories]


def empty_forest(rules: Sequence[Rule]) -> Hypergraph[Symbol]:
    """Return all trees without words, as a forest whose nodes are the categories that can be empty."""
    nullable = deriving(rules, words=False)
    below: dict[Symbol, list[Alternative[Symbol]]] = {}
    for rule in rules:
        if nullable.issuperset(rule.rhs):
            below.setdefault(rule.lhs, []).append((math.log(weight_of(rule)), rule.rhs))
    return Hypergraph(below, below.__getitem__)
