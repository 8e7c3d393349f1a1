"""A grammar as arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.counting import inside_counts
from chartwood.forest.passes.hypergraph import Hypergraph, productive
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.semirings import COUNTING, INSIDE, VITERBI
from chartwood.forest.passes.viterbi import viterbi
from chartwood.parser.compiled.closure import Closure
from chartwood.parser.compiled.kernels.filters import rules_upwards
from chartwood.parser.compiled.kernels.layout import Integers, Network, Scores, Weights
from chartwood.parser.compiled.numbering import Names, binarised
from chartwood.parser.grammar.index import GrammarIndex

Shape = tuple[int, tuple[int, ...]]


@dataclass(frozen=True)
class Valuation:
    """`Weights` as Python numbers: exact integers for counts, and math.inf where a cycle diverges."""

    step: list[float]
    empty: dict[int, float]
    counts: bool = False  # else logs

    @cached_property
    def diverges(self) -> bool:
        return math.inf in self.step or math.inf in self.empty.values()


class CompiledGrammar:
    def __init__(self, index: GrammarIndex) -> None:
        self.index = index
        self.expansions, self._origins = binarised(index)
        self.names = Names(index, self.expansions)
        self.number = self.names.number
        self.start = [self.number[symbol] for symbol in index.start]
        first, daughters, weights = self.expansions
        self._mothers = np.repeat(np.arange(self.names.size), np.diff(first))
        nullable = productive(self._all_rules()) if (daughters[:, 0] < 0).any() else set()
        # The forest of all trees over no words, which is the same at every position.
        self.empties = Hypergraph(
            sorted(nullable), lambda s: [r for r in self.rules_of(s) if nullable.issuperset(r[1])]
        )
        self._unary = np.flatnonzero((daughters[:, 0] >= 0) & (daughters[:, 1] < 0))
        self._binary = self._binary_rules()
        self.rule_weights: Scores = weights[self._binary]
        mothers, pairs = self._mothers[self._binary], daughters[self._binary]
        rule, side = np.nonzero(np.isin(pairs, list(nullable)))
        self._gaps = np.stack([mothers[rule], pairs[rule, 1 - side], pairs[rule, side], side, rule], axis=1)
        self._closure = Closure(self.link_ends, self.names.size)
        best = viterbi(self.empties)
        self._best_empty = {symbol: best(symbol) for symbol in self.empties.alternatives}
        self._step_ends, self._best_steps = self._closure.steps(self.link_weights(self._best_empty), VITERBI)
        self.network = self._network(mothers, pairs)

    @property
    def link_ends(self) -> Integers:
        """The mother and the daughter of each link: the unary rules, and then the gaps."""
        unary = np.stack([self._mothers[self._unary], self.expansions.daughters[self._unary, 0]], axis=1)
        return np.concatenate([unary, self._gaps[:, :2]])

    def link_weights(self, empty: dict[int, float]) -> list[float]:
        """As logs, given those of the empty daughters."""
        gaps = (self.rule_weights.item(rule) + empty[symbol] for _, _, symbol, _, rule in self._gaps.tolist())
        return [*self.expansions.weight[self._unary].tolist(), *gaps]

    def rules_of(self, symbol: int) -> list[Alternative[int]]:
        first, daughters, weights = self.expansions
        own = slice(first[symbol], first[symbol + 1])
        return [
            (weight, tuple(daughter for daughter in pair if daughter >= 0))
            for weight, pair in zip(weights[own].tolist(), daughters[own].tolist(), strict=True)
        ]

    def _all_rules(self) -> dict[int, list[Alternative[int]]]:
        return {symbol: self.rules_of(symbol) for symbol in range(self.names.size)}

    def _binary_rules(self) -> Integers:
        """Their places among the expansions, in the order that the kernels run fastest in.

        Pairs with a one-word daughter have one split; together their branches are predictable. Next
        comes the side with more symbols, whose rows are thereby read from memory in sequence.
        """
        first, daughters, _ = self.expansions
        rules = np.flatnonzero(daughters[:, 1] >= 0)
        left, right = daughters[rules].astype(np.int64).T
        is_phrase = np.zeros(self.names.size, np.bool_)
        is_phrase[self._mothers[rules]] = True
        is_phrase[self._mothers[self._unary[np.diff(first)[daughters[self._unary, 0]] > 0]]] = True
        lefts, rights = (np.count_nonzero(np.bincount(side)) for side in (left, right))
        pairs = left << 31 | right if lefts >= rights else right << 31 | left
        return rules[np.argsort((is_phrase[left] & is_phrase[right]) << 62 | pairs, kind="stable")]

    def _network(self, mothers: Integers, pairs: NDArray[np.int32]) -> Network:
        first_rule = np.flatnonzero(np.diff(pairs, axis=0, prepend=-1).any(axis=1))
        upwards = rules_upwards(self.expansions, self.start)
        columns = (
            *pairs[first_rule].T,
            np.append(first_rule, len(pairs)),
            mothers,
            np.column_stack([self._mothers[upwards], self.expansions.daughters[upwards]]),
            *self._step_ends.T,
        )
        left, right, first, mother, rules, target, source = (
            np.ascontiguousarray(column, np.uint32) for column in columns
        )
        return Network(left, right, first, mother, rules, target, source, self._gaps)

    @cached_property
    def origins(self) -> dict[Shape, int]:
        """The number of each phrasal rule, by the mother and the daughters of its last step."""
        categories = range(len(self.index.categories))
        shapes = ((mother, below) for mother in categories for _, below in self.rules_of(mother))
        return dict(zip(shapes, self._origins.tolist(), strict=True))

    @cached_property
    def uses(self) -> tuple[Integers, Integers, Scores]:
        """The links; and each binary rule's and link's phrasal rule, by number, and log weight."""
        rules = np.concatenate([self._binary, self._unary, self._binary[self._gaps[:, 4]]])
        return (
            self.link_ends,
            np.append(self._origins, len(self._origins))[np.minimum(rules, len(self._origins))],
            np.concatenate([self.rule_weights, self.link_weights(self.inside.empty)]),
        )

    @cached_property
    def viterbi(self) -> Valuation:
        return Valuation(self._best_steps, self._best_empty)

    @cached_property
    def inside(self) -> Valuation:
        empty = inside_scores(self.empties)
        return Valuation(self._closure.steps(self.link_weights(empty), INSIDE)[1], empty)

    @cached_property
    def counting(self) -> Valuation:
        empty = inside_counts(self.empties)
        links = [*[1] * len(self._unary), *map(empty.__getitem__, self._gaps[:, 2].tolist())]
        return Valuation(self._closure.steps(links, COUNTING)[1], empty, counts=True)

    def weights(
        self, valuation: Valuation, convert: Callable[[float], float], zero: float, rule: float | Scores
    ) -> Weights:
        """`rule` is the weight of every binary rule, or of each."""
        empty = np.full(self.names.size, zero, np.float64)
        empty[list(valuation.empty)] = [convert(weight) for weight in valuation.empty.values()]
        steps = np.array([convert(weight) for weight in valuation.step], np.float64)
        return Weights(np.full(len(self.rule_weights), rule, np.float64), steps, empty)
