"""The built-in strategies. Each says which rules to try and where, which changes the work, never the forest.

Their base class, in strategy.py, is plain bottom-up.
"""

from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet

from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Derivation, Edge, new
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.agenda.strategy import Strategy
from chartwood.parser.grammar.rules import Symbol
from chartwood.parser.grammar.tokens import Token

__all__ = ["CKY", "STRATEGIES", "Earley", "LeftCorner", "StagedStrategy", "Strategy"]


class LeftCorner(Strategy):
    """Bottom-up with two filters (Moore 2000).

    A *left corner* of a category is a symbol that it can begin with. The filters are:

    1. A rule of A starts at i only if A is a left corner of something that is needed at i.
    2. An edge may need only what the next word can begin.

    A category may become needed at i after its first daughter was found there. The passive edges at i are
    then looked at again, so any agenda order works.
    """

    def __init__(self, prepared: Prepared, tokens: Sequence[Token], chart: EdgeChart) -> None:
        super().__init__(prepared, tokens, chart)
        self.waiting = chart.active  # the active edges, by their end and their need
        symbols = [*map(_symbols_of, tokens), ()]  # there is no word at the last position
        begun = {each: frozenset[Symbol]().union(*map(self._index.begun_by, each)) for each in set(symbols)}
        # For the first filter: the categories whose rules may start at each position, and those that may yet
        # join them. Only what begins with the word there, or with an empty daughter, could ever start.
        self._wanted: list[set[Symbol]] = [set() for _ in symbols]
        self._unwanted = [{*begun[each], *self._index.begun_by_empty} for each in symbols]
        # For the second: what an edge may need at each position. Needing nothing (None), or a category
        # that can be empty, is allowed anywhere, even after the last word.
        always: frozenset[Symbol | None] = self._index.nullable | {None}
        possible = {each: always | begun[each] for each in begun}
        self._possible = [possible[each] for each in symbols]

    def begin(self) -> Iterable[Derivation]:
        for symbol in self.start:
            yield from self._want(symbol, 0)
        for position in range(len(self.words)):
            yield from self.scan(position)

    def predict(self, edge: Edge) -> Iterable[Derivation]:
        needs = edge.item.needs
        if needs is None:
            return self._start_rules(edge, self._wanted[edge.start])
        return self._want(needs, edge.end) if needs in self._unwanted[edge.end] else ()

    def admits(self, needs: Symbol | None, position: int) -> bool:
        return needs in self._possible[position]

    def _start_rules(self, passive: Edge, categories: AbstractSet[Symbol]) -> list[Derivation]:
        """[B, i, j] gives [A -> B • C β, i, j], if A is among `categories` and word j can begin C."""
        corner, start, end = passive
        possible = self._possible[end]
        found: list[Derivation] = []
        for category, by_next in self._prepared.started_by(corner).items():
            if category not in categories:
                continue
            for needs, items in by_next.items():
                if needs in possible:
                    for item, rule in items:
                        found.append((new(Edge, (item, start, end)), rule, None, passive))
        return found

    def _want(self, symbol: Symbol, position: int) -> list[Derivation]:
        """Want a symbol and its left corners. The search stops at those that are wanted already."""
        corners = self._index.corner_graph
        unwanted = self._unwanted[position]
        if symbol not in unwanted:
            return []
        unwanted.remove(symbol)
        more = [symbol]
        for category in more:  # the list grows as the corners of its members are found
            if category in corners and (below := corners[category] & unwanted):
                unwanted -= below
                more += below
        return self._start_wanted(set(more), position)

    def want_all(self, symbols: frozenset[Symbol], position: int) -> list[Derivation]:
        """Let the rules of these symbols start at `position`."""
        more = self._unwanted[position] & symbols
        self._unwanted[position] -= more
        return self._start_wanted(more, position)

    def _start_wanted(self, more: set[Symbol], position: int) -> list[Derivation]:
        """Note that `more` categories are wanted, and start their rules that had to wait for that."""
        self._wanted[position] |= more
        found = []
        for rule in self._index.by_first.get(None, ()):
            if rule.lhs in more:
                found.append(self.top_down(rule, position))
        for edges in self._chart.passive[position].values():
            for passive in edges:
                found += self._start_rules(passive, more)
        return found

    def allow_all(self, symbols: frozenset[Symbol], position: int) -> None:
        """From now on, edges may need these at `position`, whatever word is there."""
        self._possible[position] |= symbols


def _symbols_of(token: Token) -> tuple[Symbol, ...]:
    """Return a token's tags, and the word itself if longer rules mention it."""
    tags = tuple(rule.lhs for rule in token.rules)
    return (*tags, token.word) if token.word else tags


class StagedStrategy(Strategy):
    """A strategy that fills the chart in stages, and finishes each stage before it begins the next."""

    def stage(self, edge: Edge) -> tuple[int, ...]:
        """Return the stage that an edge belongs to. Lower stages come first."""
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
        """Predict the rules of a symbol at a position, and scan the word there as that symbol, only once."""
        if (symbol, position) in self._predicted:
            return []
        self._predicted.add((symbol, position))
        found = [self.top_down(rule, position) for rule in self.rules_of(symbol)]
        for derivation in self.scan(position):
            edge, _, _, _ = derivation
            if edge.category == symbol:
                found.append(derivation)
        return found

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
