"""What the engines look up in a grammar. Each table is built when first used.

A lexical rule has one word as its right side, and its left side is a tag. Every other rule is phrasal.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import TypeVar

from chartwood.forest.nodes import CONSTITUENT, HELPER, PARTIAL, Alternative
from chartwood.forest.passes.hypergraph import productive
from chartwood.parser.grammar.rules import Rule, Symbol, Word, written

K = TypeVar("K")
R = TypeVar("R")  # a rule of any kind

_SWEEPS = 10  # passes over the rules, before `derives_a_sentence` turns to the complete algorithm

Naming = tuple[str, str, str]  # the kind, label and variant of a forest's node
Successors = dict[Symbol, set[Symbol]]  # a directed graph: where the arcs from each symbol lead


def grouped(rules: Iterable[R], key: Callable[[R], K]) -> dict[K, list[R]]:
    """Group rules by a key, keeping their order."""
    groups: dict[K, list[R]] = defaultdict(list)
    for rule in rules:
        groups[key(rule)].append(rule)
    return dict(groups)


def deriving(rules: Iterable[Rule], words: bool) -> set[Symbol]:
    """Find the categories that derive some string of words or, with `words` false, the empty string."""
    graph: dict[Symbol, list[Alternative[Symbol]]] = {}
    for rule in rules:
        categories = tuple(symbol for symbol in rule.rhs if isinstance(symbol, str))
        if words or len(categories) == len(rule.rhs):
            graph.setdefault(rule.lhs, []).append((0.0, categories))
    return productive(graph)


_written = lru_cache(4096)(written)  # a symbol is in many prefixes


def partial_naming(prefix: Iterable[Symbol]) -> Naming:
    """Name the node that holds the first daughters of a longer rule, as in "Det Adj •"."""
    return PARTIAL, " ".join([*map(_written, prefix), "•"]), ""


class GrammarIndex:
    """A grammar's rules, arranged for looking up. `labels` is as in `CFG`."""

    def __init__(self, rules: Iterable[Rule], start: Sequence[str], labels: Mapping[str, str | None]) -> None:
        # A rule of weight 0 builds nothing.
        self.rules: Sequence[Rule] = [rule for rule in rules if rule.weight != 0]
        self.start = start
        self.labels = labels
        phrasal = []
        lexicon: dict[Symbol, list[Rule]] = {}
        for rule in self.rules:
            rhs = rule.rhs
            if len(rhs) == 1 and isinstance(rhs[0], Word):
                lexicon.setdefault(rhs[0], []).append(rule)
            else:
                phrasal.append(rule)
        self.phrasal: Sequence[Rule] = phrasal
        self.lexicon: Mapping[Symbol, list[Rule]] = lexicon
        self._daughters: set[Symbol] = set().union(*[rule.rhs for rule in phrasal])
        # The words inside phrasal rules, such as the "of" in PP -> 'of' NP.
        self.inner_words = {symbol for symbol in self._daughters if isinstance(symbol, Word)}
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
    def symbols(self) -> frozenset[Symbol]:
        """All that an edge could be or need: the categories, and the words inside phrasal rules."""
        return frozenset([*self.start, *self.tags, *self.by_lhs, *self._daughters])

    @cached_property
    def by_label(self) -> dict[str, list[str]]:
        """The categories that trees show by each label, such as NP^S and NP^VP for NP."""
        found: dict[str, list[str]] = {}
        for category in self.categories:
            label = self.label(category)
            if label is not None:
                found.setdefault(label, []).append(category)
        return found

    @cached_property
    def by_lhs(self) -> dict[str, list[Rule]]:
        """The rules of each category, without the lexical ones."""
        return grouped(self.phrasal, attrgetter("lhs"))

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
    def begun_by_empty(self) -> frozenset[Symbol]:
        """The categories that can be empty, or begin with one that is."""
        return reached(self._beginning_graph, *self.nullable)

    @cached_property
    def corner_graph(self) -> Successors:
        """An arc leads from each category to the first symbol of each of its phrasal rules."""
        return {lhs: {rule.rhs[0] for rule in rules if rule.rhs} for lhs, rules in self.by_lhs.items()}

    @cached_property
    def _beginning_graph(self) -> Successors:
        """An arc leads from a daughter to its mother if all the daughters before it can be empty."""
        graph: Successors = {
            first: {rule.lhs for rule in rules} for first, rules in self.by_first.items() if first is not None
        }
        for first in self.nullable:  # few rules begin with one of these, and only they have further arcs
            for rule in self.by_first.get(first, ()):
                for symbol in rule.rhs[1:]:
                    graph.setdefault(symbol, set()).add(rule.lhs)
                    if symbol not in self.nullable:
                        break
        return graph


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
