"""What the agenda engine works out about a grammar once, and keeps from one sentence to the next."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from chartwood.parser.agenda.agendas import Agenda
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Edge, Item, Items
from chartwood.parser.grammar.binarisation import Prefix, binarise
from chartwood.parser.grammar.index import GrammarIndex, Naming, partial_naming
from chartwood.parser.grammar.rules import Rule, Symbol
from chartwood.parser.grammar.tokens import Token

# For one first daughter B, starts[A][C] lists the items A -> B • C β, each with its rule.
# C is None for a rule that ends after B.
Starts = dict[Symbol, dict[Symbol | None, list[tuple[Item, Rule]]]]


class Prepared:
    """A grammar's index and its items. unification.py extends it for grammars with features.

    In a binarised grammar, `prefixes` says which first daughters of a rule each new category stands for.
    """

    def __init__(self, index: GrammarIndex, prefixes: dict[str, Prefix] | None = None) -> None:
        self.index = index
        self.prefixes = prefixes or {}
        self.items = Items()
        self._starts: dict[Item, Starts] = {}
        self._rule_numbers: dict[str, dict[Rule, int]] = {}
        self._namings: dict[Item, Naming] = {}

    @cached_property
    def binary(self) -> Prepared:
        """The same grammar with at most two daughters in a rule, for CKY."""
        rules, prefixes = binarise(self.index.rules, self.index.categories)
        return Prepared(GrammarIndex(rules, self.index.start, self.index.labels), prefixes)

    def rule_numbers(self, category: str) -> dict[Rule, int]:
        """Number a category's rules in the order of the grammar, leaving out the lexical ones."""
        if category not in self._rule_numbers:
            rules = self.index.by_lhs.get(category, ())
            self._rule_numbers[category] = {rule: number for number, rule in enumerate(rules)}
        return self._rule_numbers[category]

    def naming(self, item: Item, category: str) -> Naming:
        """Return the kind, label and variant of the forest's nodes for an item of this category."""
        if item not in self._namings:
            # A category that binarisation has made stands for some first daughters, as an active item does.
            prefix = item.rule.rhs[: item.dot] if item.rule else self.prefixes.get(category)
            self._namings[item] = partial_naming(prefix) if prefix else self.index.naming(category)
        return self._namings[item]

    def filtered(self, agenda: Agenda, look_ahead: Sequence[Token] | None) -> Agenda:
        """Return what the loop is to hand its derivations to. Without features, that is the agenda itself.

        `look_ahead` has the sentence's tokens, if a filter may use the next word.
        """
        return agenda

    def goals(self, chart: EdgeChart, length: int) -> list[Edge]:
        """Return the edges of start symbols that span a sentence of this length."""
        wanted = (Edge(self.items.complete(symbol), 0, length) for symbol in self.index.start)
        return [goal for goal in wanted if goal in chart.derivations]

    def started_by(self, first: Item) -> Starts:
        """Return the items that have found the complete item `first` as their first daughter."""
        if first not in self._starts:
            starts: Starts = {}
            for rule in self.rules_begun_by(first):
                item = self.items.first(rule).after
                starts.setdefault(rule.lhs, {}).setdefault(item.needs, []).append((item, rule))
            self._starts[first] = starts
        return self._starts[first]

    def rules_begun_by(self, first: Item) -> Iterable[Rule]:
        return self.index.by_first.get(first.category, ())
