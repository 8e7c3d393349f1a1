"""A sentence in the compiled engine's numbers."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chartwood.forest.nodes import log_weight
from chartwood.parser.compiled.kernels import filters
from chartwood.parser.compiled.kernels.layout import Masks
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.grammar.rules import weight_of
from chartwood.parser.grammar.tokens import Token


class Lattice:
    def __init__(self, grammar: CompiledGrammar, tokens: Sequence[Token]) -> None:
        self.grammar, self.tokens, self.length = grammar, tokens, len(tokens)
        # The weight of each lexical edge, by symbol and position.
        self.lexical: dict[tuple[int, int], float] = {}
        for position, token in enumerate(tokens):
            for rule in token.rules:
                self.lexical[grammar.number[rule.lhs], position] = log_weight(weight_of(rule))
            if token.word:
                self.lexical[grammar.number[token.word], position] = 0.0
        self.words = np.array(list(self.lexical), np.int64).reshape(-1, 2)
        self.word_weights = np.array(list(self.lexical.values()), np.float64)

    @cached_property
    def masks(self) -> tuple[Masks, Masks]:
        """Where each symbol may start, and where it may end."""
        network = self.grammar.network
        can_start, can_end, may_start, may_end = np.zeros((4, self.grammar.names.size), np.int64)
        symbols, positions = self.words.T
        np.bitwise_or.at(can_start, symbols, 1 << positions % 64)
        np.bitwise_or.at(can_end, symbols, 1 << (positions + 1) % 64)
        filters.spread_up(network, can_start, can_end)
        may_start[self.grammar.start] = 1
        may_end[self.grammar.start] = np.int64(1) << self.length % 64
        filters.spread_down(network, can_start, can_end, may_start, may_end, np.empty_like(network.mother))
        return may_start, may_end
