"""A grammar as arrays."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.forest.counting import inside_counts
from chartwood.forest.hypergraph import Hypergraph
from chartwood.forest.inside_outside import inside_scores
from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, log_weight
from chartwood.forest.semirings import COUNTING, INSIDE, VITERBI, Semiring, eliminate
from chartwood.forest.viterbi import viterbi
from chartwood.parser.compiled.layout import Expansions, Indices, Integers, Network, Scores, Weights
from chartwood.parser.grammar.binarisation import binarise
from chartwood.parser.grammar.index import GrammarIndex, Naming, deriving, partial_naming
from chartwood.parser.grammar.rules import Symbol, weight_of

Shape = tuple[int, tuple[int, ...]]


class Link(NamedTuple):
    mother: int
    daughter: int
    weight: float
    empty: int | None = None


@dataclass(frozen=True)
class Valuation:
    """`Weights` as Python numbers: exact integers for counts, and math.inf where a cycle diverges."""

    rule: list[float]
    step: list[float]
    empty: dict[int, float]

    @cached_property
    def diverges(self) -> bool:
        return math.inf in self.step or math.inf in self.empty.values()


def _indices(numbers: Iterable[int]) -> Indices:
    return np.array(list(numbers), np.uint32)


class CompiledGrammar:
    def __init__(self, index: GrammarIndex) -> None:
        # States get short names: only their prefixes are ever shown.
        states = (f"<{number}>" for number in range(1 << 62))
        rules, prefixes = binarise(index.phrasal, index.categories, lambda _: next(states))
        self.symbols: list[Symbol] = [*index.categories, *prefixes, *sorted(index.inner_words)]
        self.number = {symbol: number for number, symbol in enumerate(self.symbols)}
        self.namings: list[Naming] = [
            *map(index.naming, index.categories),
            *map(partial_naming, prefixes.values()),
            *((WORD, word.text, "") for word in sorted(index.inner_words)),
        ]
        self.start = [self.number[symbol] for symbol in index.start]
        self.rules: list[list[Alternative[int]]] = [[] for _ in self.symbols]
        for rule in rules:
            daughters = tuple([self.number[symbol] for symbol in rule.rhs])
            self.rules[self.number[rule.lhs]].append((log_weight(weight_of(rule)), daughters))
        nullable = (
            {self.number[symbol] for symbol in deriving(rules, words=False)} if index.nullable else set()
        )
        # The forest of all trees over no words, which is the same at every position.
        self.empties = Hypergraph(
            sorted(nullable), lambda s: [r for r in self.rules[s] if nullable.issuperset(r[1])]
        )
        self.phrasal = index.phrasal
        self._tops = [rule for rule in rules if rule.lhs not in prefixes]
        self.index_symbols()
        self._binary = self._binary_rules()
        self._gaps = [
            (mother, daughters[1 - side], daughters[side], side, number)
            for number, (daughters, mother, _) in enumerate(self._binary)
            for side in (0, 1)
            if daughters[side] in nullable
        ]
        self.links = [
            *(
                Link(m, below[0], w)
                for m, found in enumerate(self.rules)
                for w, below in found
                if len(below) == 1
            ),
            *(Link(m, sister, self._binary[rule][2], empty) for m, sister, empty, _, rule in self._gaps),
        ]
        self.network = self._network()

    def _binary_rules(self) -> list[tuple[tuple[int, ...], int, float]]:
        """(daughters, mother, weight), in the order that the kernels run fastest in.

        Pairs with a one-word daughter have one split; together their branches are predictable. Next
        comes the side with more symbols, whose rows are thereby read from memory in sequence.
        """
        rules = [
            (below, m, weight)
            for m, found in enumerate(self.rules)
            for weight, below in found
            if len(below) == 2
        ]
        phrases = {
            m
            for m, found in enumerate(self.rules)
            for _, below in found
            if len(below) == 2 or (below and self.rules[below[0]])
        }
        lefts, rights = (len({pair[side] for pair, _, _ in rules}) for side in (0, 1))

        def order(rule: tuple[tuple[int, ...], int, float]) -> tuple[object, ...]:
            pair = rule[0]
            return phrases.issuperset(pair), pair if lefts >= rights else pair[::-1]

        return sorted(rules, key=order)

    def index_symbols(self) -> None:
        """Make the tables that lead from a node's name to its symbol, and from there to its rules."""
        self.named = {naming: number for number, naming in enumerate(self.namings)}
        self.labelled: dict[str, list[int]] = {}
        for number, (kind, label, _) in enumerate(self.namings):
            if kind == CONSTITUENT:
                self.labelled.setdefault(label, []).append(number)
        flat = [rule for found in self.rules for rule in found]
        self.expansions = Expansions(
            _indices(np.cumsum([0, *map(len, self.rules)])),
            np.array([(*daughters, -1, -1)[:2] for _, daughters in flat], np.int32).reshape(-1, 2),
            np.array([weight for weight, _ in flat], np.float64),
        )

    def _network(self) -> Network:
        pairs = {pair: number for number, pair in enumerate(dict.fromkeys(rule[0] for rule in self._binary))}
        pair_of = _indices(pairs[rule[0]] for rule in self._binary)
        # Which steps there are depends on the links alone, not on their weights.
        steps = eliminate(((link.mother, link.daughter, 0.0) for link in self.links), VITERBI)
        reached = Hypergraph(self.start, self.rules.__getitem__).alternatives
        upwards = [
            (mother, *below) for mother, found in reached.items() for _, below in found if len(below) == 2
        ]
        return Network(
            _indices(pair[0] for pair in pairs),
            _indices(pair[1] for pair in pairs),
            np.searchsorted(pair_of, np.arange(len(pairs) + 1)).astype(np.uint32),
            _indices(rule[1] for rule in self._binary),
            np.array(upwards, np.uint32).reshape(-1, 3),
            _indices(step[0] for step in steps),
            _indices(step[1] for step in steps),
            np.array(self._gaps, np.int64).reshape(-1, 5),
        )

    @cached_property
    def origins(self) -> dict[Shape, int]:
        """The number of each phrasal rule, by the mother and the daughters of its last step."""
        return {
            (self.number[r.lhs], tuple([self.number[s] for s in r.rhs])): at
            for at, r in enumerate(self._tops)
        }

    @cached_property
    def uses(self) -> tuple[Integers, Integers, Scores]:
        """The links; and each binary rule's and link's phrasal rule, by number, and log weight."""
        unary = [(link.mother, (link.daughter,)) for link in self.links if link.empty is None]
        binary = [(mother, below) for below, mother, _ in self._binary]
        shapes = [*binary, *unary, *(binary[gap[4]] for gap in self._gaps)]
        weights = [rule[2] for rule in self._binary]
        weights += [
            link.weight + (0 if link.empty is None else self.inside.empty[link.empty]) for link in self.links
        ]
        return (
            np.array([link[:2] for link in self.links], np.int64).reshape(-1, 2),
            np.array([self.origins.get(shape, len(self.origins)) for shape in shapes], np.int64),
            np.array(weights, np.float64),
        )

    def _valuation(
        self, ring: Semiring, empty: dict[int, float], value: Callable[[float], float]
    ) -> Valuation:
        links = (
            (mother, daughter, ring.times(value(weight), ring.one if gap is None else empty[gap]))
            for mother, daughter, weight, gap in self.links
        )
        steps = [weight for _, _, weight in eliminate(links, ring)]
        return Valuation([value(rule[2]) for rule in self._binary], steps, empty)

    @cached_property
    def viterbi(self) -> Valuation:
        best = viterbi(self.empties)
        return self._valuation(VITERBI, {symbol: best(symbol) for symbol in self.empties.alternatives}, float)

    @cached_property
    def inside(self) -> Valuation:
        return self._valuation(INSIDE, inside_scores(self.empties), float)

    @cached_property
    def counting(self) -> Valuation:
        return self._valuation(COUNTING, inside_counts(self.empties), lambda _: 1)

    def weights(self, valuation: Valuation, convert: Callable[[float], float], zero: float) -> Weights:
        empty = np.full(len(self.symbols), zero)
        empty[list(valuation.empty)] = [convert(weight) for weight in valuation.empty.values()]
        rule, step = (
            np.array([convert(weight) for weight in part], np.float64)
            for part in (valuation.rule, valuation.step)
        )
        return Weights(rule, step, empty)
