"""Left-corner parsing in which a category's rules share one edge for as long as they begin alike.

This is Moore's (2000) prefix merging. On a large grammar it makes a quarter of the edges. They no longer
match the textbook's dotted rules, so it is used only where nobody watches the steps.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet

from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge, Item, Items, new
from chartwood.parser.agenda.strategies import LeftCorner, Prepared
from chartwood.parser.grammar.index import GrammarIndex, grouped
from chartwood.parser.grammar.rules import Rule, Symbol
from chartwood.parser.grammar.tokens import Token

# An item, a rule that leads to it, and what it may need next: None if it is complete.
Outcome = tuple[Item, Rule, AbstractSet[Symbol | None]]

_NOTHING = frozenset([None])


class SharedItem(Item):
    """A -> α • β for several β. It needs the empty name, which nothing has, so the loop leaves it to us."""

    __slots__ = ("following", "outcomes")

    def __init__(self, rules: Sequence[Rule], dot: int) -> None:
        super().__init__(rules[0].lhs, rules[0], dot)
        self.needs = ""
        self.following = grouped(rules, lambda rule: rule.rhs[dot])
        self.outcomes: dict[Symbol, list[Outcome]] = {}


def outcomes(rules: Sequence[Rule], dot: int, items: Items) -> list[Outcome]:
    """Of one category's rules, when their first `dot` symbols, which they share, have been found."""
    found: list[Outcome] = [(items.complete(r.lhs), r, _NOTHING) for r in rules if len(r.rhs) == dot]
    if longer := [rule for rule in rules if len(rule.rhs) > dot]:
        item = SharedItem(longer, dot)
        found.append((item, longer[0], frozenset(item.following)))
    return found


class SharedPrepared(Prepared):
    def __init__(self, index: GrammarIndex) -> None:
        super().__init__(index)
        self._begun: dict[Symbol, dict[Symbol, list[Outcome]]] = {}

    def begun_by(self, first: Symbol) -> dict[Symbol, list[Outcome]]:
        if first not in self._begun:
            families = grouped(self.index.by_first.get(first, ()), lambda rule: rule.lhs)
            self._begun[first] = {lhs: outcomes(rules, 1, self.items) for lhs, rules in families.items()}
        return self._begun[first]


class SharedPrefixes(LeftCorner):
    _prepared: SharedPrepared

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        super().__init__(prepared, tokens, chart)
        self.waiting = EdgeChart(len(tokens)).active

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        item, start, end = edge
        if not isinstance(item, SharedItem):
            found = self._start_rules(edge, self._wanted[start])
            for active in self.waiting[start].get(item.category, ()):
                self._extend(active, edge, found)
            return found
        found, waiting, passives = [], self.waiting[end], self._chart.passive[end]
        possible, wanted = self._possible[end], self._wanted[end]
        for needs in item.following:
            if needs in possible:
                waiting[needs].append(edge)
                if needs not in wanted:
                    found += self._want(needs, end)
                for passive in passives.get(needs, ()):
                    self._extend(edge, passive, found)
        return found

    def _extend(self, active: Edge, passive: Edge, found: list[Derivation]) -> None:
        """The fundamental rule."""
        item: SharedItem = active[0]  # type: ignore[assignment]
        symbol, end = passive[0].category, passive[2]
        if symbol not in item.outcomes:
            item.outcomes[symbol] = outcomes(item.following[symbol], item.dot + 1, self._prepared.items)
        for after, rule, needs in item.outcomes[symbol]:
            if not needs.isdisjoint(self._possible[end]):
                found.append((new(Edge, (after, active[1], end)), rule, active, passive))

    def _start_rules(self, passive: Edge, categories: AbstractSet[Symbol]) -> list[Derivation]:
        corner, start, end = passive
        possible = self._possible[end]
        return [
            (new(Edge, (item, start, end)), rule, None, passive)
            for category, begun in self._prepared.begun_by(corner.category).items()
            if category in categories
            for item, rule, needs in begun
            if not needs.isdisjoint(possible)
        ]
