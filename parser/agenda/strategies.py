"""Strategies: which rules to try, and where. They change the work, never the forest."""

from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet
from functools import cached_property

from chartwood.parser.agenda.agendas import Agenda
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge, Item, Items, new
from chartwood.parser.grammar.binarisation import Prefix, binarise
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.rules import Rule, Symbol
from chartwood.parser.grammar.tokens import Token

Starts = dict[Symbol, dict[Symbol | None, list[tuple[Item, Rule]]]]


class Prepared:
    """A grammar as the agenda engine holds it from one sentence to the next."""

    def __init__(self, index: GrammarIndex, prefixes: dict[str, Prefix] | None = None) -> None:
        self.index = index
        self.prefixes = prefixes or {}
        self.items = Items()
        self.started: dict[Item, Starts] = {}

    @cached_property
    def binary(self) -> "Prepared":
        rules, prefixes = binarise(self.index.rules, self.index.categories)
        return Prepared(GrammarIndex(rules, self.index.start, self.index.labels), prefixes)

    @cached_property
    def numbers(self) -> dict[Rule | None, int]:
        return {rule: number for number, rule in enumerate(self.index.phrasal)}

    def guarded(self, agenda: Agenda, ahead: Sequence[Token] | None) -> Agenda:
        """What the loop hands its derivations to. `ahead` are the tokens, if it may look at the next."""
        return agenda

    def goals(self, chart: EdgeChart, length: int) -> list[Edge]:
        """The start symbols that span the sentence."""
        wanted = (Edge(self.items.complete(symbol), 0, length) for symbol in self.index.start)
        return [goal for goal in wanted if goal in chart.derivations]

    def started_by(self, first: Item) -> Starts:
        """The items A -> first • C ..., by A and then by C."""
        if first not in self.started:
            table: Starts = {}
            for rule in self.rules_begun_by(first):
                item = self.items.first(rule).after
                table.setdefault(rule.lhs, {}).setdefault(item.needs, []).append((item, rule))
            self.started[first] = table
        return self.started[first]

    def rules_begun_by(self, first: Item) -> Iterable[Rule]:
        return self.index.by_first.get(first.category, ())


class Strategy:
    """Unfiltered bottom-up prediction, and the base for a strategy of your own.

    One is made for each sentence. Override `begin`, `predict` and `admits`; build their edges with
    `scan`, `bottom_up` and `top_down`. `words` is the sentence, and `start` the start symbols.
    """

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        self._prepared = prepared
        self._index = prepared.index
        self._tokens = tokens
        self._chart = chart
        self.words = [token.text for token in tokens]
        self.start = prepared.index.start

    def begin(self) -> Iterable[Derivation]:
        """The first edges, left to right: [A -> w •, i, i+1] for each word, and [A -> •, i, i] everywhere."""
        for position in range(len(self.words) + 1):
            for rule in self._index.by_first.get(None, ()):
                yield self.top_down(rule, position)
            yield from self.scan(position)

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        """[B, i, j] gives [A -> B • β, i, j] for every rule A -> B β."""
        if edge.needs is not None:
            return ()
        return [self.bottom_up(rule, edge) for rule in self.rules_starting_with(edge.category)]

    def admits(self, needs: Symbol | None, position: int) -> bool:
        """Whether the fundamental rule should make an edge that ends at `position` and `needs` this next."""
        return True

    def rules_of(self, category: Symbol) -> Sequence[Rule]:
        """A category's rules, but for those that `scan` applies."""
        return self._index.by_lhs.get(category, ()) if isinstance(category, str) else ()

    def rules_starting_with(self, symbol: Symbol) -> Sequence[Rule]:
        return self._index.by_first.get(symbol, ())

    def scan(self, position: int) -> list[Derivation]:
        """The lexical edges of a word; and the word itself as an edge, if longer rules mention it."""
        found: list[Derivation] = []
        for token in self._tokens[position : position + 1]:
            complete = self._prepared.items.complete
            found += [(Edge(complete(r.lhs), position, position + 1), r, None, None) for r in token.rules]
            if token.word:
                found.append((Edge(complete(token.word), position, position + 1), None, None, None))
        return found

    def bottom_up(self, rule: Rule, passive: Edge) -> Derivation:
        """[A -> B • β, i, j], from the rule A -> B β and the edge [B, i, j]."""
        return Edge(self._prepared.items.first(rule).after, passive.start, passive.end), rule, None, passive

    def top_down(self, rule: Rule, position: int) -> Derivation:
        """[A -> • α, i, i]"""
        return Edge(self._prepared.items.first(rule), position, position), rule, None, None


class LeftCorner(Strategy):
    """Bottom-up with two filters (Moore 2000).

    A rule of A starts at i only if A is a left corner of something that is needed at i, and an edge
    may need only what the next word can begin. Needs can arrive after the edges that meet them, so
    a new need goes back over those: any agenda order works.
    """

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        super().__init__(prepared, tokens, chart)
        self.waiting = chart.active
        self._wanted: list[set[Symbol]] = [set() for _ in range(len(tokens) + 1)]
        always: frozenset[Symbol | None] = self._index.nullable | {None}
        corners: list[tuple[Symbol, ...]] = [
            (*(rule.lhs for rule in token.rules), *filter(None, [token.word])) for token in tokens
        ]
        possible = {key: always.union(*map(self._index.begun_by, key)) for key in set(corners)}
        self._possible = [*(possible[key] for key in corners), always]

    def begin(self) -> Iterable[Derivation]:
        for symbol in self.start:
            yield from self._want(symbol, 0)
        for position in range(len(self.words)):
            yield from self.scan(position)

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        needs = edge.item.needs
        if needs is None:
            return self._start_rules(edge, self._wanted[edge.start])
        return () if needs in self._wanted[edge.end] else self._want(needs, edge.end)

    def admits(self, needs: Symbol | None, position: int) -> bool:
        return needs in self._possible[position]

    def _start_rules(self, passive: Edge, categories: AbstractSet[Symbol]) -> list[Derivation]:
        corner, start, end = passive
        possible = self._possible[end]
        return [
            (new(Edge, (item, start, end)), rule, None, passive)
            for category, by_next in self._prepared.started_by(corner).items()
            if category in categories
            for needs, items in by_next.items()
            if needs in possible
            for item, rule in items
        ]

    def _want(self, symbol: Symbol, position: int) -> list[Derivation]:
        return self.want_all(self._index.left_corners(symbol), position)

    def want_all(self, symbols: frozenset[Symbol], position: int) -> list[Derivation]:
        more = symbols - self._wanted[position]
        self._wanted[position] |= more
        found = [self.top_down(r, position) for r in self._index.by_first.get(None, ()) if r.lhs in more]
        for edges in self._chart.passive[position].values():
            for passive in edges:
                found += self._start_rules(passive, more)
        return found

    def allow_all(self, symbols: frozenset[Symbol], position: int) -> None:
        """From now on, edges may need these at `position`, whatever word is there."""
        self._possible[position] |= symbols


class StagedStrategy(Strategy):
    """A strategy that fills the chart in stages, and leaves none before it is complete."""

    def stage(self, edge: Edge) -> tuple[int, ...]:
        raise NotImplementedError


class Earley(StagedStrategy):
    """Top-down (Earley 1970), one column after the other. A word is scanned only as what is needed."""

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        super().__init__(prepared, tokens, chart)
        self._predicted: set[tuple[Symbol, int]] = set()

    def begin(self) -> list[Derivation]:
        return [found for symbol in self.start for found in self._expand(symbol, 0)]

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        """[A -> α • B β, i, j] gives [B -> • γ, j, j] for every rule B -> γ."""
        return () if edge.needs is None else self._expand(edge.needs, edge.end)

    def _expand(self, symbol: Symbol, position: int) -> list[Derivation]:
        if (symbol, position) in self._predicted:
            return []
        self._predicted.add((symbol, position))
        scanned = [found for found in self.scan(position) if found[0].category == symbol]
        return [*(self.top_down(rule, position) for rule in self.rules_of(symbol)), *scanned]

    def stage(self, edge: Edge) -> tuple[int, ...]:
        return (edge.end,)


class CKY(StagedStrategy):
    """Bottom-up on the binarised grammar, one cell after the other, narrow cells first.

    A cell is left only when nothing more follows in it, which closes it under unary and empty rules.
    """

    def stage(self, edge: Edge) -> tuple[int, ...]:
        return edge.end - edge.start, edge.start


STRATEGIES: dict[str, type[Strategy]] = {
    "bottom-up": Strategy,
    "left-corner": LeftCorner,
    "earley": Earley,
    "cky": CKY,
}
