"""Left-corner parsing in which a category's rules share one edge for as long as they begin alike.

This is Moore's (2000) prefix merging. On a large grammar it makes a quarter of the edges. They no longer
match the textbook's dotted rules, so traces and charts never use it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet
from operator import attrgetter

from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge, Item, Items, new
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.agenda.strategies import LeftCorner
from chartwood.parser.grammar.index import GrammarIndex, grouped
from chartwood.parser.grammar.rules import Rule, Symbol
from chartwood.parser.grammar.tokens import Token

# What comes of finding a symbol: an item, a rule that leads to it, and the symbols that it may need next.
# A complete item has None for those.
Outcome = tuple[Item, Rule, frozenset[Symbol] | None]

# An `Item` needs one symbol, but a shared item can go on with several. Its `needs` is this name, which no
# category has. So the loop never finds a partner for it, and `SharedPrefixes` applies the fundamental rule.
SEVERAL = ""


class SharedItem(Item):
    """The items A -> α • β of all the rules of A that begin with α.

    `following` groups those rules by their next symbol, and `outcomes` remembers what finding it gives.
    """

    __slots__ = ("following", "outcomes")

    def __init__(self, rules: Sequence[Rule], dot: int) -> None:
        super().__init__(rules[0].lhs, rules[0], dot)
        self.needs = SEVERAL
        self.following: dict[Symbol, list[Rule]] = {}
        for rule in rules:
            self.following.setdefault(rule.rhs[dot], []).append(rule)
        self.outcomes: dict[Symbol, list[Outcome]] = {}

    def find(self, symbol: Symbol, items: Items) -> list[Outcome]:
        """Work out what comes of finding `symbol` next, and remember it."""
        self.outcomes[symbol] = outcomes(self.following[symbol], self.dot + 1, items)
        return self.outcomes[symbol]


def outcomes(rules: Sequence[Rule], dot: int, items: Items) -> list[Outcome]:
    """Move the dot in some rules of one category, whose first `dot` symbols are the same, past those.

    A rule that ends there gives the complete item. All the longer rules give one shared item between them.
    """
    found: list[Outcome] = []
    longer = []
    for rule in rules:
        if len(rule.rhs) == dot:
            found.append((items.complete(rule.lhs), rule, None))
        else:
            longer.append(rule)
    if longer:
        item = SharedItem(longer, dot)
        found.append((item, longer[0], frozenset(item.following)))
    return found


class SharedPrepared(Prepared):
    """A prepared grammar that also has shared items."""

    def __init__(self, index: GrammarIndex) -> None:
        super().__init__(index)
        self._begun: dict[Symbol, dict[Symbol, list[Outcome]]] = {}

    def begun_by(self, first: Symbol) -> dict[Symbol, list[Outcome]]:
        """Return, for each category, what its rules that begin with `first` make of that symbol."""
        if first not in self._begun:
            by_lhs = grouped(self.index.by_first.get(first, ()), attrgetter("lhs"))
            self._begun[first] = {lhs: outcomes(rules, 1, self.items) for lhs, rules in by_lhs.items()}
        return self._begun[first]


class SharedPrefixes(LeftCorner):
    """The left-corner strategy on shared items. Its `predict` also does the work of the fundamental rule."""

    _prepared: SharedPrepared

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        super().__init__(prepared, tokens, chart)
        # The chart files every shared edge under SEVERAL. Here it is under each symbol that it may need.
        self.waiting = EdgeChart(len(tokens)).active

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        item, start, end = edge
        if not isinstance(item, SharedItem):  # a passive edge
            found = self._start_rules(edge, self._wanted[start])
            if actives := self.waiting[start].get(item.category):
                self._extend(actives, edge, found)
            return found
        found = []
        possible = self._possible[end]
        passives = self._chart.passive[end]
        for needs in item.following:
            if needs in possible:
                self.waiting[end][needs].append(edge)
                if needs in self._unwanted[end]:
                    found += self._want(needs, end)
                if needs in passives:
                    for passive in passives[needs]:
                        self._extend([edge], passive, found)
        return found

    def _extend(self, actives: Iterable[Edge], passive: Edge, found: list[Derivation]) -> None:
        """Apply the fundamental rule, and add to `found` each new edge that the next word lets go on."""
        symbol = passive.item.category
        end = passive.end
        possible = self._possible[end]
        for active in actives:
            item: SharedItem = active.item  # type: ignore[assignment]
            for after, rule, needs in item.outcomes.get(symbol) or item.find(symbol, self._prepared.items):
                if needs is None or not needs.isdisjoint(possible):
                    found.append((new(Edge, (after, active.start, end)), rule, active, passive))

    def _start_rules(self, passive: Edge, categories: AbstractSet[Symbol]) -> list[Derivation]:
        corner, start, end = passive
        possible = self._possible[end]
        found: list[Derivation] = []
        begun = self._prepared.begun_by(corner.category)
        for category in begun:
            if category in categories:
                for item, rule, needs in begun[category]:
                    if needs is None or not needs.isdisjoint(possible):
                        found.append((new(Edge, (item, start, end)), rule, None, passive))
        return found
