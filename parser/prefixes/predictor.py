"""The words' side of prefix probabilities: what a token weighs, and which words are likely to come next.

model.py works on symbols alone. A *predictor* adds the lexicon to it, for a grammar of plain rules or for a
latent one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chartwood.base.advice import normalize_option
from chartwood.base.errors import InputError
from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import AnyGrammar, context_free
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.grammar.latent.plain_rules import first_member, word_counts, written_out
from chartwood.parser.grammar.rules import Word, is_lexical, weight_of
from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.prefixes.closures import Reals
from chartwood.parser.prefixes.model import Column, PrefixModel

_TOLERANCE = 1e-4  # a grammar whose sentences sum to within this of 1 needs no note
_TIE_DIGITS = 9  # log probabilities that agree to so many places tie, and keep their order
_RESCORED = 300  # words of a latent grammar are scored with smoothing, beyond those that were asked for

Entry = tuple[str, int, float]  # (word, a symbol that it can stand under, its weight there)


class _Vocabulary(NamedTuple):
    """The words that can be predicted, and their entries as three arrays."""

    words: list[str]  # sorted
    word_numbers: np.ndarray
    symbols: np.ndarray
    weights: Reals  # rescaled as the model's rules are


def _vocabulary_of(entries: Sequence[Entry], model: PrefixModel) -> _Vocabulary:
    words = sorted({word for word, _, _ in entries})
    number = {word: at for at, word in enumerate(words)}
    word_numbers = np.array([number[word] for word, _, _ in entries], np.int64)
    symbols = np.array([symbol for _, symbol, _ in entries], np.int64)
    weights = np.array([weight for _, _, weight in entries]) * model.scale[symbols]
    return _Vocabulary(words, word_numbers, symbols, weights)


class Predictor:
    """The predictor for a grammar of plain rules.

    Attributes:
        model: The grammar's phrasal rules.
        notes: How the figures differ from the grammar's own.
    """

    def __init__(self, grammar: CFG) -> None:
        with collection_paused():
            self.model = PrefixModel(grammar)
        self.notes = []
        if abs(self.model.total - 1) > _TOLERANCE:
            self.notes.append(
                f"the sentences of {grammar.name} have a total probability of {self.model.total:.6g}, not 1: "
                "the figures are shares of that total"
            )

        def shown(word: Word) -> str:
            return "<unk>" if grammar.signatures and is_stand_in(word.text) else word.text

        number = self.model.number
        entries: list[Entry] = []
        for rule in grammar.index.rules:
            if is_lexical(rule) and rule.lhs in number:
                (word,) = rule.rhs
                assert isinstance(word, Word)
                entries.append((shown(word), number[rule.lhs], weight_of(rule)))
        # A word inside a longer rule is a symbol of its own.
        entries += [(shown(symbol), at, 1.0) for symbol, at in number.items() if isinstance(symbol, Word)]
        self._vocabulary = _vocabulary_of(entries, self.model)

    def weights(self, token: Token) -> Reals:
        """Return a token's weight under each symbol, as `PrefixModel.columns` takes it."""
        number = self.model.number
        weights = np.zeros(len(number))
        for rule in token.rules:
            if rule.lhs in number:
                weights[number[rule.lhs]] += weight_of(rule)
        if token.word is not None and token.word in number:
            weights[number[token.word]] += 1.0
        return weights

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
    return -round(math.log(probability), _TIE_DIGITS)


class LatentPredictor(Predictor):
    """The predictor for a latent grammar. Of the grammars in its product, the *members*, it uses the first.

    That member is written out as plain rules. Its lexicon, which has a *column* for each subcategory of each
    tag, is not. Instead each such subcategory gets one placeholder for a word, which is its column's number.
    The real words' weights then come from the lexicon itself, which also knows how to score unknown words.
    """

    def __init__(self, grammar: LatentGrammar) -> None:
        self._lexicon = Lexicon(grammar)
        self._labels = grammar.skeleton.labels
        level = first_member(grammar)
        first_column = self._lexicon.columns[level].tolist()
        counts = []
        placeholders = {}
        for tag, sub, word, count in word_counts(grammar, level):
            column = first_column[tag] + sub
            counts.append((word, column, count))
            placeholders[column] = tag, sub, str(column), 1.0
        rules = grammar.levels[level].rules
        super().__init__(written_out(grammar, rules, placeholders.values(), normalize=True))

        # So far the vocabulary is the placeholders, which tells the model's symbol for each column.
        words, word_numbers, symbols, _ = self._vocabulary
        columns = [int(words[number]) for number in word_numbers.tolist()]
        symbol_of = dict(zip(columns, symbols.tolist(), strict=True))
        self._columns = np.array(list(symbol_of), np.int64)
        self._column_symbols = np.array(list(symbol_of.values()), np.int64)

        totals = grammar.lexicon.totals.tolist()
        entries = [
            (word, symbol_of[column], count / totals[column])
            for word, column, count in counts
            if column in symbol_of
        ]
        self._vocabulary = _vocabulary_of(entries, self.model)
        self.notes = [
            f"{grammar.name} is a latent grammar: the figures are those of its first member, unpruned, with "
            "its rules unsmoothed; a word that it lacks counts as one that was seen once"
        ]

    def weights(self, token: Token) -> Reals:
        weights = np.zeros(len(self.model.number))
        if token.word:
            scores = self._lexicon.scores(token.word.text, token.caseless)
            if token.tag:
                tags = [symbol for symbol, label in enumerate(self._labels) if label == token.tag]
                scores = self._lexicon.under(scores, tags)
            weights[self._column_symbols] = scores[self._columns]
        return weights

    def _likeliest(self, column: Column, n: int | None) -> list[tuple[str, float]]:
        """Make a shortlist by the raw counts, and score it with the smoothing that a token would get."""
        shortlist = super()._likeliest(column, None if n is None else n + _RESCORED)
        wanted = column.wanted * self.model.scale
        return [(word, float(wanted @ self.weights(Token(word, (), Word(word))))) for word, _ in shortlist]


def predictor_for(grammar: AnyGrammar) -> Predictor:
    """Return the right kind of predictor. Raise InputError if the grammar has features, or no weights."""
    if isinstance(grammar, LatentGrammar):
        return LatentPredictor(grammar)
    if not context_free(grammar, "surprisal").weighted:
        raise InputError(
            f"{grammar.name} has no weights: {normalize_option()} gives a category's rules equal ones"
        )
    return Predictor(grammar)
