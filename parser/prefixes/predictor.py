"""The words' side of prefix probabilities: what a token weighs, and which words are likely to come next.

model.py works on symbols alone. A *predictor* adds the lexicon to it. The one for a grammar of plain rules
is here, and that for a latent grammar is in latent_predictor.py.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.base.memory import collection_paused
from chartwood.base.numbers import rounded
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import Word, is_lexical, weight_of
from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.prefixes.closures import Integers, Reals
from chartwood.parser.prefixes.model import Column, PrefixModel, prefix_model

_TOLERANCE = 1e-4  # a grammar whose sentences sum to within this of 1 needs no note

Entry = tuple[str, int, float]  # (word, a symbol that it can stand under, its weight there)


class Vocabulary(NamedTuple):
    """The words that can be predicted, and their entries as three arrays."""

    words: list[str]  # sorted
    word_numbers: Integers
    symbols: Integers
    weights: Reals  # rescaled as the model's rules are


class Predictor(ABC):
    """Weighs tokens, and lists the words that may come next.

    Attributes:
        model: The grammar's phrasal rules.
        notes: How the figures differ from the grammar's own.
    """

    model: PrefixModel
    notes: list[str]

    @abstractmethod
    def weights(self, token: Token) -> Reals:
        """Return a token's weight under each symbol, as `PrefixModel.columns` takes it."""

    @abstractmethod
    def _entries(self) -> Sequence[Entry]:
        """Return the whole lexicon."""

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        with collection_paused():
            entries = self._entries()
        words = sorted({word for word, _, _ in entries})
        number = {word: at for at, word in enumerate(words)}
        word_numbers = np.array([number[word] for word, _, _ in entries], np.int64)
        symbols = np.array([symbol for _, symbol, _ in entries], np.int64)
        weights = np.array([weight for _, _, weight in entries]) * self.model.scale[symbols]
        return Vocabulary(words, word_numbers, symbols, weights)

    def next_words(self, column: Column, n: int | None) -> list[tuple[str | None, float]]:
        """Return the `n` likeliest next words, or all, with their probabilities. None is the end."""
        candidates: list[tuple[str | None, float]] = [*self._likeliest(column, n), (None, column.end)]
        possible = [(word, probability) for word, probability in candidates if probability > 0]
        return sorted(possible, key=_rounded_surprisal)[:n]

    def _likeliest(self, column: Column, n: int | None) -> list[tuple[str, float]]:
        """Return words with their probabilities, among which are the `n` likeliest."""
        words, word_numbers, symbols, weights = self._vocabulary
        probabilities = np.bincount(word_numbers, weights * column.wanted[symbols], len(words))
        likeliest = np.argsort(-probabilities, kind="stable")[:n]
        return [(words[number], float(probabilities[number])) for number in likeliest]


def _rounded_surprisal(candidate: tuple[str | None, float]) -> float:
    _, probability = candidate
    return -rounded(math.log(probability))


class PlainPredictor(Predictor):
    """The predictor for a grammar of plain rules."""

    def __init__(self, grammar: CFG) -> None:
        self._grammar = grammar
        with collection_paused():
            self.model, self._number = prefix_model(grammar)
        self.notes = []
        if abs(self.model.total - 1) > _TOLERANCE:
            self.notes.append(
                f"the sentences of {grammar.name} have a total probability of {self.model.total:.6g}, not 1: "
                "the figures are shares of that total"
            )

    def weights(self, token: Token) -> Reals:
        number = self._number
        weights = np.zeros(len(number))
        for rule in token.rules:
            if rule.lhs in number:
                weights[number[rule.lhs]] += weight_of(rule)
        if token.word is not None and token.word in number:
            weights[number[token.word]] += 1.0
        return weights

    def _entries(self) -> Sequence[Entry]:
        entries: list[Entry] = []
        for rule in self._grammar.index.rules:
            if is_lexical(rule) and rule.lhs in self._number:
                (word,) = rule.rhs
                assert isinstance(word, Word)
                entries.append((self._shown(word), self._number[rule.lhs], weight_of(rule)))
        for symbol, number in self._number.items():
            if isinstance(symbol, Word):  # A word inside a longer rule is a symbol of its own.
                entries.append((self._shown(symbol), number, 1.0))
        return entries

    def _shown(self, word: Word) -> str:
        return "<unk>" if self._grammar.signatures and is_stand_in(word.text) else word.text
