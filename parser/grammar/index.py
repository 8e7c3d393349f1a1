"""What the engines look up in a grammar. Each table is built when first used.

A lexical rule has one word as its right side, and its left side is a tag. Every other rule is phrasal.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

from chartwood.forest.nodes import CONSTITUENT, HELPER, PARTIAL, Alternative
from chartwood.forest.passes.hypergraph import productive
from chartwood.parser.grammar.rules import Rule, Symbol, Word, is_lexical, written

K = TypeVar("K")

_SWEEPS = 10  # passes over the rules, before `derives_a_sentence` turns to the complete algorithm

Naming = tuple[str, str, str]  # the kind, label and variant of a forest's node
Successors = dict[Symbol, set[Symbol]]  # a directed graph: where the arcs from each symbol lead


def grouped(rules: Iterable[Rule], key: Callable[[Rule], K]) -> dict[K, list[Rule]]:
    """Group rules by a key, keeping their order."""
    groups: dict[K, list[Rule]] = {}
    for rule in rules:
        groups.setdefault(key(rule), []).append(rule)
    return groups


def deriving(rules: Iterable[Rule], words: bool) -> set[Symbol]:
    """Find the categories that derive some string of words or, with `words` false, the empty string."""
    graph: dict[Symbol, list[Alternative[Symbol]]] = {}
    for rule in rules:
        categories = tuple(symbol for symbol in rule.rhs if isinstance(symbol, str))
        if words or len(categories) == len(rule.rhs):
            graph.setdefault(rule.lhs, []).append((0.0, categories))
    return productive(graph)


def partial_naming(prefix: Iterable[Symbol]) -> Naming:
    """Name the node that holds the first daughters of a longer rule, as in "Det Adj •"."""
    return PARTIAL, " ".join([*map(written, prefix), "•"]), ""


class GrammarIndex:
    """A grammar's rules, arranged for looking up. `labels` is as in `CFG`."""

    def __init__(self, rules: Iterable[Rule], start: Sequence[str], labels: Mapping[str, str | None]) -> None:
        # A rule of weight 0 builds nothing.
        self.rules: Sequence[Rule] = [rule for rule in rules if rule.weight != 0]
        self.start = start
        self.labels = labels
        by_is_lexical = grouped(self.rules, is_lexical)
        self.phrasal: Sequence[Rule] = by_is_lexical.get(False, [])
        lexical = by_is_lexical.get(True, [])
        self.lexicon: Mapping[Symbol, list[Rule]] = grouped(lexical, lambda rule: rule.rhs[0])
        daughters = set().union(*[rule.rhs for rule in self.phrasal])
        # The words inside phrasal rules, such as the "of" in PP -> 'of' NP.
        self.inner_words = {symbol for symbol in daughters if isinstance(symbol, Word)}
        self._left_corners: dict[Symbol, frozenset[Symbol]] = {}
        self._begun: dict[Symbol, frozenset[Symbol]] = {}

    def knows(self, text: str) -> bool:
        """Whether any rule has this word."""
        word = Word(text)
        return word in self.lexicon or word in self.inner_words

    @cached_property
    def vocabulary(self) -> list[str]:
        return sorted({word.text for word in [*self.lexicon, *self.inner_words] if isinstance(word, Word)})

    @cached_property
    def categories(self) -> list[str]:
        """All categories, with rules or without, in the order of their first use."""
        symbols: list[Symbol] = [*self.start]
        for rule in self.rules:
            symbols.append(rule.lhs)
            symbols += rule.rhs
        return [symbol for symbol in dict.fromkeys(symbols) if isinstance(symbol, str)]

    @cached_property
    def by_lhs(self) -> dict[str, list[Rule]]:
        """The rules of each category, without the lexical ones."""
        return grouped(self.phrasal, lambda rule: rule.lhs)

    @cached_property
    def by_first(self) -> dict[Symbol | None, list[Rule]]:
        """The rules that begin with each symbol, without the lexical ones. None has the empty rules."""
        return grouped(self.phrasal, lambda rule: rule.rhs[0] if rule.rhs else None)

    @cached_property
    def nullable(self) -> frozenset[Symbol]:
        """The categories that derive the empty string."""
        if None not in self.by_first:
            return frozenset()
        return frozenset(deriving(self.phrasal, words=False))

    @cached_property
    def productive(self) -> set[Symbol]:
        """The categories that derive some string of words."""
        return deriving(self.rules, words=True)

    @cached_property
    def derives_a_sentence(self) -> bool:
        """Whether a start symbol is productive.

        A few passes over the rules nearly always show that it is, long before `productive` would be complete.
        """
        known: set[Symbol] = {*self.tags, *self.inner_words}
        for _ in range(_SWEEPS):
            for rule in self.phrasal:
                if rule.lhs not in known and known.issuperset(rule.rhs):
                    known.add(rule.lhs)
            if not known.isdisjoint(self.start):
                return True
        return not self.productive.isdisjoint(self.start)

    @cached_property
    def tags(self) -> set[str]:
        return {rule.lhs for rules in self.lexicon.values() for rule in rules}

    def label(self, category: str) -> str | None:
        """What trees call a category; None if they do not show it."""
        return self.labels.get(category, category)

    def naming(self, category: str) -> Naming:
        """Name a category's nodes. The variant tells apart categories with one label: NP^S and NP^VP."""
        label = self.label(category)
        if label is None:
            return HELPER, category, ""
        return CONSTITUENT, label, "" if label == category else category

    def left_corners(self, symbol: Symbol) -> frozenset[Symbol]:
        """The left-corner table: `symbol`, the first symbols of its rules, theirs, and so on."""
        if symbol not in self._left_corners:
            self._left_corners[symbol] = reached(self.corner_graph, symbol)
        return self._left_corners[symbol]

    def begun_by(self, symbol: Symbol) -> frozenset[Symbol]:
        """The symbols that can begin with `symbol`, perhaps after empty daughters. They include itself."""
        if symbol not in self._begun:
            self._begun[symbol] = reached(self._beginning_graph, symbol)
        return self._begun[symbol]

    @cached_property
    def corner_graph(self) -> Successors:
        """An arc leads from each category to the first symbol of each of its phrasal rules."""
        return successors((rule.lhs, rule.rhs[0]) for rule in self.phrasal if rule.rhs)

    @cached_property
    def _beginning_graph(self) -> Successors:
        """An arc leads from a daughter to its mother if all the daughters before it can be empty."""
        arcs = []
        for rule in self.phrasal:
            for symbol in rule.rhs:
                arcs.append((symbol, rule.lhs))
                if symbol not in self.nullable:
                    break
        return successors(arcs)


def successors(arcs: Iterable[tuple[Symbol, Symbol]]) -> Successors:
    """Make a graph of arcs, each given as (from, to)."""
    graph: Successors = defaultdict(set)
    for tail, head in arcs:
        graph[tail].add(head)
    return dict(graph)


def reached(graph: Successors, *symbols: Symbol) -> frozenset[Symbol]:
    """Return the `symbols` and all that a path leads to from them, by breadth-first search.

    networkx could do it, but importing that would take longer than all the rest of a small parse.
    """
    found = set(symbols)
    frontier = set(symbols)
    while frontier:
        neighbours = set().union(*[graph[symbol] for symbol in frontier if symbol in graph])
        frontier = neighbours - found
        found |= frontier
    return frozenset(found)
