"""The predictor for a latent grammar. Of the grammars in its product, the *members*, it uses the first."""

from collections.abc import Sequence

import numpy as np

from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.grammar.latent.plain_rules import first_member, word_counts
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.prefixes.closures import Reals
from chartwood.parser.prefixes.latent_model import latent_model
from chartwood.parser.prefixes.model import Column
from chartwood.parser.prefixes.predictor import Entry, Predictor

_RESCORED = 300  # The shortlist of next words has this many more than were asked for.


class LatentPredictor(Predictor):
    """The words' weights come from the grammar's own lexicon, which also knows how to score unknown words."""

    def __init__(self, grammar: LatentGrammar) -> None:
        self._grammar = grammar
        self._lexicon = Lexicon(grammar)
        self.model, self._columns, self._column_symbols = latent_model(grammar)
        self.notes = [
            f"{grammar.name} is a latent grammar: the figures are those of its first member, unpruned, with "
            "its rules unsmoothed; a word that it lacks counts as one that was seen once"
        ]

    def weights(self, token: Token) -> Reals:
        weights = np.zeros(len(self.model.start))
        if token.word:
            weights[self._column_symbols] = self._lexicon.of_token(token)[self._columns]
        return weights

    def _entries(self) -> Sequence[Entry]:
        level = first_member(self._grammar)
        first_column = self._lexicon.columns[level].tolist()
        symbol_of = dict(zip(self._columns.tolist(), self._column_symbols.tolist(), strict=True))
        totals = self._grammar.lexicon.totals.tolist()
        entries = []
        for tag, sub, word, count in word_counts(self._grammar, level):
            column = first_column[tag] + sub
            if column in symbol_of:
                entries.append((word, symbol_of[column], count / totals[column]))
        return entries

    def _likeliest(self, column: Column, n: int | None) -> list[tuple[str, float]]:
        """Make a shortlist by the raw counts, and score it with the smoothing that a token would get."""
        shortlist = super()._likeliest(column, None if n is None else n + _RESCORED)
        wanted = column.wanted * self.model.scale
        return [(word, float(wanted @ self.weights(Token(word, (), Word(word))))) for word, _ in shortlist]
