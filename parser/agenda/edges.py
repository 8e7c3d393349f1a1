"""Edges: dotted rules over spans, and the fundamental rule that joins them."""

from __future__ import annotations

from typing import NamedTuple

from chartwood.parser.grammar.rules import Rule, Symbol, Word, plain


class Item:
    """A dotted rule: a `category`, the symbol that it `needs` next, and the item `after` finding that.

    An item that needs nothing is complete. All rules of a category end in the same complete item, so
    edges that differ only in how they were built are equal, and pack.
    """

    __slots__ = ("after", "bits", "category", "dot", "needs", "rule")
    after: Item

    def __init__(self, category: Symbol, rule: Rule | None = None, dot: int = 0) -> None:
        self.category = category
        self.rule = rule
        self.dot = dot
        # With features: a mask of the values that a complete item has, or that an active one rules out.
        self.bits = 0
        self.needs = rule.rhs[dot] if rule else None

    def text(self, rule: Rule) -> str:
        """Write the item as a dotted rule. A complete item needs to be told which rule has built it."""
        return dotted(rule, len(rule.rhs) if self.needs is None else self.dot)

    def __str__(self) -> str:
        return dotted(self.rule, self.dot) if self.rule else plain(self.category)


def dotted(rule: Rule, dot: int) -> str:
    symbols = [plain(symbol) for symbol in rule.rhs]
    return " ".join([rule.lhs, "->", *symbols[:dot], "•", *symbols[dot:]])


class Edge(NamedTuple):
    """A dotted rule over a span, as a `Strategy` meets it: active if it `needs` a symbol, else passive.

    Attributes:
        item: The dotted rule, in the engine's own form.
        start: The position before the first word that the edge covers.
        end: The position after the last.
        category (str | Word): What the edge is building.
        needs (str | Word | None): The symbol after the dot, or None if the dot is at the end.

    Example:
        >>> import chartwood
        >>> class Watching(chartwood.Strategy):
        ...     def predict(self, edge: chartwood.Edge):
        ...         print(edge.category, edge.needs, edge.start, edge.end)
        ...         return []
        >>> forest = chartwood.Parser("pile", Watching).parse("box")
        Pile None 0 1
    """

    item: Item
    start: int
    end: int

    @property
    def category(self) -> Symbol:
        return self.item.category

    @property
    def needs(self) -> Symbol | None:
        return self.item.needs

    def __str__(self) -> str:
        return f"[{self.item}, {self.start}, {self.end}]"


# One way to get an edge: (edge, its rule, the active edge it extends, the passive edge it takes in).
# A plain tuple, as there are millions.
Derivation = tuple[Edge, Rule | None, Edge | None, Edge | None]


new = tuple.__new__  # new(Edge, (...)) is Edge(...), in a third of the time


def fundamental_rule(active: Edge, passive: Edge) -> Derivation:
    """[A -> α • B β, i, j] and [B, j, k] give [A -> α B • β, i, k]."""
    item = active.item
    return new(Edge, (item.after, active.start, passive.end)), item.rule, active, passive


class Items:
    """The items of a grammar. Each is made once, when first wanted, so identity is equality."""

    def __init__(self) -> None:
        self._complete: dict[Symbol, Item] = {}
        self._first: dict[Rule, Item] = {}

    def complete(self, symbol: str | Word) -> Item:
        return self._complete.get(symbol) or self._complete.setdefault(symbol, Item(symbol))

    def first(self, rule: Rule) -> Item:
        """Return the item A -> • α, from which `after` leads through all the others of the rule."""
        if rule not in self._first:
            item = self.complete(rule.lhs)
            for dot in reversed(range(len(rule.rhs))):
                before = Item(rule.lhs, rule, dot)
                before.after = item
                item = before
            return self._first.setdefault(rule, item)
        return self._first[rule]
