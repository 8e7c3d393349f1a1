"""A grammar as the arrays that the compiled engine's kernels read. kernels/layout.py describes those.

After numbering.py, each rule has at most two daughters, and is called an *expansion* of its mother. A *link*
builds a symbol from one daughter over the same span: it is a unary rule, or a *gap*, which is a binary rule
whose other daughter is empty. The *steps* of closure.py sum over all chains of links, and the *hooks* of
hooks.py share the work of similar binary rules.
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
from chartwood.parser.compiled.hooks import Hooked, hooked
from chartwood.parser.compiled.kernels.filters import feeding_back, rules_upwards
from chartwood.parser.compiled.kernels.layout import (
    BINARY_LEFT,
    BINARY_MOTHER,
    BINARY_RIGHT,
    GAP_EMPTY,
    GAP_MOTHER,
    GAP_RULE,
    GAP_SISTER,
    LEFT,
    NO_SYMBOL,
    RIGHT,
    STEP_NUMBER,
    Flags,
    Indices,
    Integers,
    Network,
    Scores,
    Weights,
)
from chartwood.parser.compiled.numbering import Names, binarised
from chartwood.parser.compiled.tagging import TagCache
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.large.rule_table import offsets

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

    `phrasal_rule` and `log_weight` have an element for each binary rule, each hook's rule and each link.
    """

    # (mother, daughter) for each link. A rule that a hook stands for counts as a link up to that hook.
    links: Integers
    # For each element, the number of the grammar's rule that it completes. The rules of states and of hooks
    # complete none, and get the number after the last rule's.
    phrasal_rule: Integers
    log_weight: Scores


def mirror_pays(daughters: NDArray[np.int32]) -> bool:
    """Tell from the binary rules' (left, right) whether the kernels are quicker on the mirror image.

    They test each right daughter in each cell, so the side that has fewer symbols should be the right one.
    """
    left_symbols, right_symbols = (np.count_nonzero(np.bincount(side)) for side in daughters.T)
    return bool(left_symbols < right_symbols)


def _gaps_of(rules: Integers, may_be_empty: Flags) -> Integers:
    """Return (mother, sister, empty daughter, its side, binary rule) for each gap.

    The `rules` are (mother, left, right), and `may_be_empty` has a flag for each of their two daughters.
    """
    mothers, daughters = rules[:, BINARY_MOTHER], rules[:, [BINARY_LEFT, BINARY_RIGHT]]
    rule, side = np.nonzero(may_be_empty)
    other_side = np.where(side == LEFT, RIGHT, LEFT)
    return np.stack([mothers[rule], daughters[rule, other_side], daughters[rule, side], side, rule], axis=1)


class CompiledGrammar:
    """A context-free grammar, prepared once for all sentences.

    Attributes:
        expansions: The rules by their mothers, for working top-down.
        network: The rules by their daughters, for working bottom-up.
        names, number: The forest's name for each symbol; and the number of each category and word.
        tag_cache: Gives the numbers and the log weights of a word's tags.
        start: The numbers of the start symbols.
        empties: The forest of all trees over no words, which is the same at every position.
        is_nullable: For each symbol, whether it is in that forest.
        is_mirrored: Whether the network has each rule's daughters the other way round.
        rule_weights: The log weight of each binary rule, and then of each hook's rule.
    """

    def __init__(self, index: GrammarIndex) -> None:
        self.index = index
        self.expansions, self._origins = binarised(index)
        first, daughters, weights = self.expansions
        self._mothers = np.repeat(np.arange(len(first) - 1), np.diff(first))  # of each expansion
        # The unary and the binary rules, as places among the expansions.
        self._unary = np.flatnonzero((daughters[:, LEFT] != NO_SYMBOL) & (daughters[:, RIGHT] == NO_SYMBOL))
        self._binary = np.flatnonzero(daughters[:, RIGHT] != NO_SYMBOL)
        self.is_mirrored = mirror_pays(daughters[self._binary])

        nullable = self._nullable()
        self.empties = Hypergraph(sorted(nullable), lambda symbol: self._rules_among(symbol, nullable))
        best = viterbi(self.empties)
        best_empty = {symbol: best(symbol) for symbol in self.empties.alternatives}

        binary_rules = self._as_in_chart(self._binary)
        may_be_empty = np.isin(binary_rules[:, [BINARY_LEFT, BINARY_RIGHT]], list(nullable))
        self._gaps = _gaps_of(binary_rules, may_be_empty)
        self._hooked = self._with_hooks(binary_rules, is_gap=may_be_empty[:, LEFT] | may_be_empty[:, RIGHT])
        hooks = len(self._hooked.hooks)
        self.expansions = self.expansions._replace(first=np.pad(first, (0, hooks), "edge"))
        self.rule_weights: Scores = np.pad(weights[self._binary], (0, hooks))
        self.names = Names(index, self.expansions, hooks)
        self.number = self.names.number
        self.tag_cache = TagCache(self.number)
        self.start = [self.number[symbol] for symbol in index.start]
        self.is_nullable = np.isin(np.arange(self.names.size), list(nullable))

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
        symbols = range(len(self.expansions.first) - 1)
        return productive({symbol: self.rules_of(symbol) for symbol in symbols})

    def _as_in_chart(self, expansions: Integers) -> Integers:
        """Return (mother, left, right) for each of these binary rules, mirrored if the chart is."""
        daughters = self.expansions.daughters[expansions]
        return np.column_stack(
            [self._mothers[expansions], daughters[:, ::-1] if self.is_mirrored else daughters]
        )

    def _with_hooks(self, rules: Integers, is_gap: Flags) -> Hooked:
        """Factor the rules whose right daughter is a phrase, except for the gaps, which need their own rule.

        A tag has only one span that starts at a given position, so a hook before it would be used just once.
        """
        has_rules = np.diff(self.expansions.first) > 0
        return hooked(rules, has_rules[rules[:, BINARY_RIGHT]] & ~is_gap, first_hook=len(has_rules))

    def _network(self, step_ends: Integers) -> Network:
        def indices(array: NDArray[Any]) -> Indices:
            return np.ascontiguousarray(array, np.uint32)

        mothers, lefts, rights, numbers = self._hooked.rules.T
        # Within a right daughter's rules, the mothers' rows are thus written in the order of their addresses.
        order = np.argsort(rights << 32 | mothers, kind="stable")
        rules_per_right = np.bincount(rights, minlength=self.names.size)
        targets, sources = step_ends.T
        upwards = self._as_in_chart(rules_upwards(self.expansions, self.start))
        return Network(
            upwards=indices(upwards),
            feeds_back=feeding_back(upwards, step_ends, self.names.size),
            target=indices(targets),
            source=indices(sources),
            first_step_number=len(self.rule_weights),
            is_awaited=self._closure.awaited(step_ends, rules_per_right > 0),
            hooks=indices(self._hooked.hooks),
            hook_steps=indices(self._hooked.steps),
            rules=indices(np.column_stack([mothers, lefts, numbers])[order]),
            first_rule=indices(offsets(rules_per_right)),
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
        hook_links, hooked_rules = self._hooked.steps[:, :STEP_NUMBER], self._hooked.steps[:, STEP_NUMBER]
        gap_rules = self._gaps[:, GAP_RULE]
        no_rule = len(self._origins)  # the states' expansions come after those that have an origin
        of_hooks = np.full(len(self._hooked.hooks), no_rule)
        expansions = [
            self._binary,
            of_hooks,
            self._unary,
            self._binary[gap_rules],
            self._binary[hooked_rules],
        ]
        phrasal_rule = np.append(self._origins, no_rule)[np.minimum(np.concatenate(expansions), no_rule)]
        log_weights = [
            self.rule_weights,
            np.array(self.link_weights(self.inside.empty)),
            self.rule_weights[hooked_rules],
        ]
        return Credits(
            np.concatenate([self.link_ends, hook_links]), phrasal_rule, np.concatenate(log_weights)
        )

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
        return Weights(np.concatenate([np.full(len(self.rule_weights), rule, np.float64), steps]), empty)
