"""A sentence as the compiled engine sees it: the symbols that can stand over each word, by number."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chartwood.parser.compiled.kernels import filters
from chartwood.parser.compiled.kernels.layout import ALL_BITS, MASK_BITS, Integers, Masks
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.grammar.tokens import Token


class Lattice:
    """The *lexical edges* of a sentence: each word's tags, and the word itself if a longer rule names it.

    Attributes:
        word_symbols, word_weights: Each edge's symbol and log weight, in the order in which the chart reads
            the words. If it is mirrored, that is from the last word to the first.
        first_edge: Where each word's edges begin in those arrays, and where the last one's end.
    """

    def __init__(self, grammar: CompiledGrammar, tokens: Sequence[Token]) -> None:
        self.grammar = grammar
        self.tokens = tokens
        self.length = len(tokens)
        symbols: list[int] = []
        weights: list[float] = []
        first_edge = [0]
        for token in reversed(tokens) if grammar.is_mirrored else tokens:
            tags = grammar.tag_cache.tags_of(token.rules)
            symbols += tags.symbols
            weights += tags.log_weights
            if token.word:
                symbols.append(grammar.number[token.word])
                weights.append(0.0)
            first_edge.append(len(symbols))
        self.word_symbols = np.array(symbols, np.int64)
        self.word_weights = np.array(weights, np.float64)
        self.first_edge = np.array(first_edge, np.int64)

    @cached_property
    def word_positions(self) -> Integers:
        """The position of each edge's word."""
        positions = np.arange(self.length)
        return np.repeat(positions[::-1] if self.grammar.is_mirrored else positions, np.diff(self.first_edge))

    @cached_property
    def lexical(self) -> dict[tuple[int, int], float]:
        """The log weight of each edge, by (symbol, position)."""
        edges = zip(self.word_symbols.tolist(), self.word_positions.tolist(), strict=True)
        return dict(zip(edges, self.word_weights.tolist(), strict=True))

    def best_word_weights(self) -> np.ndarray:
        """Return the largest log weight of a lexical edge at each position."""
        best = np.full(self.length, -np.inf)
        np.maximum.at(best, self.word_positions, self.word_weights)
        return best

    def masks(self) -> tuple[Masks, Masks]:
        """Return two bit masks for each symbol: the chart's positions at which it may start, and may end.

        The filters (kernels/filters.py) find them. They first go up from the words to what those can begin
        and end, and then down from the start symbol to what a parse could use.
        """
        network = self.grammar.network
        can_start, can_end, may_end = np.zeros((3, self.grammar.names.size), np.int64)
        unordered = ALL_BITS if self.length >= MASK_BITS else 0
        filters.spread_up(network, self.first_edge, self.word_symbols, can_start, can_end, unordered)
        for symbol in self.grammar.start:
            may_end[symbol] = mask_of(self.length)
        pending = np.empty(len(network.upwards), np.uint32)
        filters.spread_down(network, can_start, can_end, may_end, pending, unordered)
        return can_start, may_end


def mask_of(position: int) -> np.int64:
    """Return the mask that has just this position's bit."""
    return np.int64(1) << (position % MASK_BITS)
