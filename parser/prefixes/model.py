"""A weighted grammar made ready for prefix probabilities (Jelinek and Lafferty 1991).

A prefix's probability is the sum over all sentences that begin with it. The grammar is prepared in three
steps, after which columns.py finds that sum one word at a time:

1. It is rescaled so that the trees of each category sum to 1 (Chi 1999). Then whatever may follow a prefix
   sums to 1 too, and can be ignored.
2. Its long rules are cut into binary ones.
3. A binary rule with a daughter that can be empty also acts as a unary one (Nowak and Cotterell 2023).
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from chartwood.base.advice import normalize_option
from chartwood.base.errors import CycleError
from chartwood.base.limits import check_memory, check_work
from chartwood.parser.grammar.binarisation import binarise
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.derivations import no_sentence
from chartwood.parser.grammar.index import deriving
from chartwood.parser.grammar.rules import Rule, Symbol, is_lexical, weight_of
from chartwood.parser.grammar.tools.partition import partition
from chartwood.parser.grammar.tools.structure import useful_rules
from chartwood.parser.prefixes.closures import Closure, Link, Reals, closure_of
from chartwood.parser.prefixes.columns import Binary, Cells, cell_at, fill_column, predict

_BYTES_PER_ENTRY = 16  # each symbol of each cell has a score, and room in a list


class Column(NamedTuple):
    """What is known after some words. Each probability is conditional on the words before."""

    word: float  # the probability of the last of those words
    end: float  # the probability that the sentence ends here
    wanted: Reals  # for each symbol, the expected number of times that it begins here


class PrefixModel(NamedTuple):
    """A grammar's phrasal rules as arrays. Lexical rules come in as the weights of each word."""

    total: float  # the summed weight of all the grammar's sentences
    empty_sentence: float  # the probability of the sentence that has no words
    start: Reals  # for each symbol, the probability that it is the root
    scale: Reals  # for each symbol, what rescaling multiplies the weights of its lexical rules by
    binary: Binary
    unary: Closure
    left_corners: Closure

    def columns(self, words: Sequence[Reals], max_memory: float, max_work: float) -> Iterator[Column]:
        """Yield a column for the empty prefix, and one after each word. Stop before an impossible word.

        A word is given as its weight under each symbol.
        """
        symbols = len(self.start)
        spans = len(words) * (len(words) + 1) // 2
        check_memory(_BYTES_PER_ENTRY * spans * symbols, max_memory, "the chart of the prefixes")
        cells = Cells(
            inside=np.zeros((spans, symbols)),
            lefts=np.empty((spans, symbols), np.int64),
            left_count=np.zeros(spans, np.int64),
        )
        wanted = np.zeros((len(words) + 1, symbols))
        wanted[0] = self.start
        predict(self.left_corners, wanted[0])
        yield Column(1.0, self.empty_sentence, wanted[0])
        work = 0
        for end, word in enumerate(words, 1):
            weights = word * self.scale
            probability = float(wanted[end - 1] @ weights)
            if not probability > 0:
                return
            cells.inside[cell_at(end - 1, end)] = weights / probability
            # The rules that were tried count as work, and so do the spans and splits that were visited.
            work += fill_column(self.binary, self.unary, cells, wanted, end) + end * end
            check_work(work, max_work, "summing over the prefixes")
            predict(self.left_corners, wanted[end])
            whole_prefix = cells.inside[cell_at(0, end)]
            yield Column(probability, float(self.start @ whole_prefix), wanted[end])


def prefix_model(grammar: CFG) -> tuple[PrefixModel, dict[Symbol, int]]:
    """Return a grammar's model, and the number that each symbol has in it."""
    rules = useful_rules(grammar.index.rules, grammar.start)
    if not rules:
        raise no_sentence(grammar)
    totals = partition(rules)  # the summed weight of each category's trees
    if totals is None or not all(totals.values()):
        raise CycleError(
            f"the weights of the sentences of {grammar.name} have no finite sum, so no prefix has a "
            f"probability: {normalize_option()} rescales each category's"
        )
    total = sum(totals.get(symbol, 0) for symbol in grammar.start)

    rescaled = [_rescaled(rule, totals) for rule in rules if not is_lexical(rule)]
    fresh_names = (f"<{number}>" for number in count())
    phrasal, _ = binarise(rescaled, totals, lambda _: next(fresh_names))
    symbols: list[Symbol] = list(totals)
    for rule in phrasal:
        symbols += [rule.lhs, *rule.rhs]
    number = {symbol: at for at, symbol in enumerate(dict.fromkeys(symbols))}
    scale = np.ones(len(number))
    scale[: len(totals)] /= list(totals.values())  # the categories have the first numbers

    empty = {number[symbol]: weight for symbol, weight in _empty_weights(phrasal).items()}
    start = np.zeros(len(number))
    empty_sentence = 0.0
    for symbol in grammar.start:
        if symbol in totals:
            start[number[symbol]] = totals[symbol] / total
            empty_sentence += empty.get(number[symbol], 0) * totals[symbol] / total

    binary, unary_links, left_corner_links = _sorted_rules(phrasal, number, empty)
    unary = closure_of(unary_links, upwards=True)
    left_corners = closure_of(left_corner_links, upwards=False)
    return PrefixModel(total, empty_sentence, start, scale, binary, unary, left_corners), number


def _rescaled(rule: Rule, totals: Mapping[str, float]) -> Rule:
    """Give a rule its share of its mother's total: the summed weight of the trees with this rule on top."""
    below = math.prod(totals[symbol] for symbol in rule.rhs if isinstance(symbol, str))
    return rule._replace(weight=weight_of(rule) * below / totals[rule.lhs])


def _empty_weights(rules: Sequence[Rule]) -> Mapping[str, float]:
    """Return, for each category that can cover no words, the probability that it does so."""
    nullable = deriving(rules, words=False)
    if not nullable:
        return {}
    return partition([rule for rule in rules if nullable.issuperset(rule.rhs)]) or {}


def _sorted_rules(
    rules: Sequence[Rule], number: Mapping[Symbol, int], empty: Mapping[int, float]
) -> tuple[Binary, list[Link], list[Link]]:
    """Return the binary rules, the unary links, and the links from each mother to its left corners."""
    binary = []
    unary: list[Link] = []
    left_corners: list[Link] = []
    for rule in rules:
        mother = number[rule.lhs]
        daughters = [number[symbol] for symbol in rule.rhs]
        weight = rule.weight or 0
        if len(daughters) == 1:
            unary.append((mother, daughters[0], weight))
            left_corners.append((mother, daughters[0], weight))
        elif len(daughters) == 2:
            left, right = daughters
            binary.append((left, mother, right, weight))
            if empty.get(left):
                unary.append((mother, right, weight * empty[left]))
                left_corners.append((mother, right, weight * empty[left]))
            if empty.get(right):
                unary.append((mother, left, weight * empty[right]))
            left_corners.append((mother, left, weight))
    lefts, mothers, rights, weights = np.array(sorted(binary), np.float64).reshape(-1, 4).T
    first = np.searchsorted(lefts, np.arange(len(number) + 1))
    return (
        Binary(first, mothers.astype(np.int64), rights.astype(np.int64), weights.copy()),
        unary,
        left_corners,
    )
