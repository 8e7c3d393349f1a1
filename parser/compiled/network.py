"""A grammar as the arrays that the compiled engine's kernels read. kernels/layout.py describes those.

After numbering.py, each rule has at most two daughters, and is called an *expansion* of its mother. A *pair*
is the two daughters of a binary rule. A *link* builds a symbol from one daughter over the same span: it is a
unary rule, or a *gap*, which is a binary rule whose other daughter is empty. The *steps* of closure.py sum
over all chains of links.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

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
from chartwood.parser.compiled.kernels.layout import (
    GAP_EMPTY,
    GAP_MOTHER,
    GAP_RULE,
    GAP_SISTER,
    LEFT,
    NO_SYMBOL,
    RIGHT,
    Indices,
    Integers,
    Network,
    Scores,
    Weights,
)
from chartwood.parser.compiled.numbering import Names, binarised
from chartwood.parser.grammar.index import GrammarIndex

Shape = tuple[int, tuple[int, ...]]  # an expansion's mother and daughters


@dataclass(frozen=True)
class Valuation:
    """The weights that differ from one semiring to another, as Python numbers.

    A weight is math.inf where a cycle *diverges*: where its sum or its maximum grows without end.
    """

    step: list[float]  # of each step
    empty: dict[int, float]  # of each symbol that can be empty, over no words
    counts: bool = False  # whether these are exact counts, and not logs

    @cached_property
    def diverges(self) -> bool:
        return math.inf in self.step or math.inf in self.empty.values()


class Credits(NamedTuple):
    """What turns the uses of the network's rules into expected counts of the grammar's own rules.

    `phrasal_rule` and `log_weight` have an element for each binary rule, and then one for each link.
    """

    links: Integers  # rows of (mother, daughter)
    # The number of the grammar's rule that it completes. One that builds only the first daughters of a
    # long rule completes none, and has the number after the last rule's.
    phrasal_rule: Integers
    log_weight: Scores


class CompiledGrammar:
    """A context-free grammar, prepared once for all sentences.

    Attributes:
        expansions: The rules by their mothers, for working top-down.
        network: The rules by their daughters, for working bottom-up.
        names, number: The forest's name for each symbol; and the number of each category and word.
        start: The numbers of the start symbols.
        empties: The forest of all trees over no words, which is the same at every position.
        rule_weights: The log weight of each of the network's binary rules.
    """

    def __init__(self, index: GrammarIndex) -> None:
        self.index = index
        self.expansions, self._origins = binarised(index)
        self.names = Names(index, self.expansions)
        self.number = self.names.number
        self.start = [self.number[symbol] for symbol in index.start]

        first, daughters, weights = self.expansions
        self._mothers = np.repeat(np.arange(self.names.size), np.diff(first))  # of each expansion
        # The unary and the binary rules, as places among the expansions.
        self._unary = np.flatnonzero((daughters[:, LEFT] != NO_SYMBOL) & (daughters[:, RIGHT] == NO_SYMBOL))
        self._binary = self._binary_rules()
        self.rule_weights: Scores = weights[self._binary]

        nullable = self._nullable()
        self.empties = Hypergraph(sorted(nullable), lambda symbol: self._rules_among(symbol, nullable))
        best = viterbi(self.empties)
        best_empty = {symbol: best(symbol) for symbol in self.empties.alternatives}

        self._gaps = self._gaps_of(nullable)
        self._closure = Closure(self.link_ends, self.names.size)
        step_ends, best_steps = self._closure.steps(self.link_weights(best_empty), VITERBI)
        self._viterbi = Valuation(best_steps, best_empty)
        self.network = self._network(step_ends)

    def rules_of(self, symbol: int) -> list[Alternative[int]]:
        """Return a symbol's expansions, each as (log weight, daughters)."""
        first, daughters, weights = self.expansions
        own = slice(first[symbol], first[symbol + 1])
        return [
            (weight, tuple(daughter for daughter in pair if daughter != NO_SYMBOL))
            for weight, pair in zip(weights[own].tolist(), daughters[own].tolist(), strict=True)
        ]

    def _rules_among(self, symbol: int, allowed: set[int]) -> list[Alternative[int]]:
        return [(weight, below) for weight, below in self.rules_of(symbol) if allowed.issuperset(below)]

    def _nullable(self) -> set[int]:
        """Return the symbols that can cover no words."""
        if not (self.expansions.daughters[:, LEFT] == NO_SYMBOL).any():
            return set()
        # The expansions have no lexical rules, so whatever they derive is empty.
        return productive({symbol: self.rules_of(symbol) for symbol in range(self.names.size)})

    def _binary_rules(self) -> Integers:
        """Return the binary rules' places among the expansions, in the order that the kernels run fastest in.

        First come the pairs with a daughter that always covers one word. Each has one split, so together
        their branches are predictable. Then they are sorted by the side that has more distinct symbols,
        whose rows are thereby read from memory in sequence.
        """
        first, daughters, _ = self.expansions
        rules = np.flatnonzero(daughters[:, RIGHT] != NO_SYMBOL)
        left, right = daughters[rules].astype(np.int64).T

        # A symbol is taken for a phrase if it has a binary rule, or a unary one to a symbol that has rules.
        has_rules = np.diff(first) > 0
        is_phrase = np.zeros(self.names.size, np.bool_)
        is_phrase[self._mothers[rules]] = True
        unary_to_phrase = self._unary[has_rules[daughters[self._unary, LEFT]]]
        is_phrase[self._mothers[unary_to_phrase]] = True
        has_many_splits = is_phrase[left] & is_phrase[right]

        if np.count_nonzero(np.bincount(left)) >= np.count_nonzero(np.bincount(right)):
            major, minor = left, right
        else:
            major, minor = right, left
        keys = has_many_splits << 62 | major << 31 | minor  # one packed key sorts faster than three
        return rules[np.argsort(keys, kind="stable")]

    def _gaps_of(self, nullable: set[int]) -> Integers:
        """Return a row of (mother, sister, empty daughter, its side, binary rule) for each gap."""
        pairs = self.expansions.daughters[self._binary]
        rule, side = np.nonzero(np.isin(pairs, list(nullable)))
        other_side = np.where(side == LEFT, RIGHT, LEFT)
        mother = self._mothers[self._binary[rule]]
        return np.stack([mother, pairs[rule, other_side], pairs[rule, side], side, rule], axis=1)

    def _network(self, step_ends: Integers) -> Network:
        def indices(array: NDArray[Any]) -> Indices:
            return np.ascontiguousarray(array, np.uint32)

        pairs = self.expansions.daughters[self._binary]
        begins_new_pair = np.diff(pairs, axis=0, prepend=NO_SYMBOL).any(axis=1)
        first_rule = np.flatnonzero(begins_new_pair)
        upwards = rules_upwards(self.expansions, self.start)
        targets, sources = step_ends.T
        return Network(
            left=indices(pairs[first_rule, LEFT]),
            right=indices(pairs[first_rule, RIGHT]),
            first_rule=indices(np.append(first_rule, len(pairs))),
            mother=indices(self._mothers[self._binary]),
            upwards=indices(np.column_stack([self._mothers[upwards], self.expansions.daughters[upwards]])),
            target=indices(targets),
            source=indices(sources),
            gaps=self._gaps,
        )

    @property
    def link_ends(self) -> Integers:
        """A row of (mother, daughter) for each link: first the unary rules, and then the gaps."""
        unary = np.stack([self._mothers[self._unary], self.expansions.daughters[self._unary, LEFT]], axis=1)
        return np.concatenate([unary, self._gaps[:, [GAP_MOTHER, GAP_SISTER]]])

    def link_weights(self, empty: dict[int, float]) -> list[float]:
        """Return each link's log weight. A gap's includes that of its empty daughter, which `empty` gives."""
        weights: list[float] = self.expansions.weight[self._unary].tolist()
        for rule, daughter in self._gaps[:, [GAP_RULE, GAP_EMPTY]].tolist():
            weights.append(self.rule_weights.item(rule) + empty[daughter])
        return weights

    @cached_property
    def origins(self) -> dict[Shape, int]:
        """The number of each phrasal rule, by the mother and the daughters of the expansion that ends it."""
        categories = range(len(self.index.categories))
        shapes = ((mother, below) for mother in categories for _, below in self.rules_of(mother))
        return dict(zip(shapes, self._origins.tolist(), strict=True))

    @cached_property
    def credits(self) -> Credits:
        expansions = np.concatenate([self._binary, self._unary, self._binary[self._gaps[:, GAP_RULE]]])
        no_rule = len(self._origins)  # the states' expansions come after those that have an origin
        phrasal_rule = np.append(self._origins, no_rule)[np.minimum(expansions, no_rule)]
        log_weight = np.concatenate([self.rule_weights, self.link_weights(self.inside.empty)])
        return Credits(self.link_ends, phrasal_rule, log_weight)

    @cached_property
    def viterbi(self) -> Valuation:
        """The weights for finding the best tree."""
        return self._viterbi

    @cached_property
    def inside(self) -> Valuation:
        """The weights for summing over all trees."""
        empty = inside_scores(self.empties)
        _, steps = self._closure.steps(self.link_weights(empty), INSIDE)
        return Valuation(steps, empty)

    @cached_property
    def counting(self) -> Valuation:
        """The weights for counting trees. A gap counts once for each tree of its empty daughter."""
        empty = inside_counts(self.empties)
        links: list[float] = [1] * len(self._unary)
        links += [empty[daughter] for daughter in self._gaps[:, GAP_EMPTY].tolist()]
        _, steps = self._closure.steps(links, COUNTING)
        return Valuation(steps, empty, counts=True)

    def weights(
        self, valuation: Valuation, convert: Callable[[float], float], zero: float, rule: float | Scores
    ) -> Weights:
        """Make a valuation into arrays for the kernels, passing each of its weights through `convert`.

        `zero` is for the symbols that cannot be empty. `rule` is the weight of all binary rules, or of each.
        """
        empty = np.full(self.names.size, zero, np.float64)
        empty[list(valuation.empty)] = [convert(weight) for weight in valuation.empty.values()]
        steps = np.array([convert(weight) for weight in valuation.step], np.float64)
        return Weights(np.full(len(self.rule_weights), rule, np.float64), steps, empty)
