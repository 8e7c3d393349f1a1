"""A sentence as the compiled engine sees it: the symbols that can stand over each word, by number."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chartwood.forest.nodes import log_weight
from chartwood.parser.compiled.kernels import filters
from chartwood.parser.compiled.kernels.layout import MASK_BITS, Masks
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.grammar.rules import weight_of
from chartwood.parser.grammar.tokens import Token


class Lattice:
    """The *lexical edges* of a sentence: each word's tags, and the word itself if a longer rule names it.

    Attributes:
        lexical: The log weight of each lexical edge, by (symbol, position).
        word_symbols, word_positions, word_weights: The same, as three arrays.
    """

    def __init__(self, grammar: CompiledGrammar, tokens: Sequence[Token]) -> None:
        self.grammar = grammar
        self.tokens = tokens
        self.length = len(tokens)
        self.lexical: dict[tuple[int, int], float] = {}
        for position, token in enumerate(tokens):
            for rule in token.rules:
                self.lexical[grammar.number[rule.lhs], position] = log_weight(weight_of(rule))
            if token.word:
                self.lexical[grammar.number[token.word], position] = 0.0
        self.word_symbols, self.word_positions = np.array(list(self.lexical), np.int64).reshape(-1, 2).T
        self.word_weights = np.array(list(self.lexical.values()), np.float64)

    def best_word_weights(self) -> np.ndarray:
        """Return the largest log weight of a lexical edge at each position."""
        best = np.full(self.length, -np.inf)
        np.maximum.at(best, self.word_positions, self.word_weights)
        return best

    @cached_property
    def masks(self) -> tuple[Masks, Masks]:
        """Two bit masks for each symbol: the positions at which it may start, and those where it may end.

        The filters (kernels/filters.py) find them. They first go up from the words to what those can begin
        and end, and then down from the start symbol to what a parse could use.
        """
        network = self.grammar.network
        can_start, can_end, may_start, may_end = np.zeros((4, self.grammar.names.size), np.int64)
        np.bitwise_or.at(can_start, self.word_symbols, mask_of(self.word_positions))
        np.bitwise_or.at(can_end, self.word_symbols, mask_of(self.word_positions + 1))
        filters.spread_up(network, can_start, can_end)
        may_start[self.grammar.start] = mask_of(0)
        may_end[self.grammar.start] = mask_of(self.length)
        filters.spread_down(network, can_start, can_end, may_start, may_end, np.empty_like(network.mother))
        return may_start, may_end


def mask_of(position: int | np.ndarray) -> np.int64 | Masks:
    """Return the mask that has just this position's bit; or such a mask for each in an array."""
    return np.int64(1) << (position % MASK_BITS)
