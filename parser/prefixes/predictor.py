"""Surprisal and the next word, for a grammar of plain rules or a latent one."""

import math
from collections.abc import Sequence

import numpy as np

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

_RESCORED = 300  # of a latent grammar's words are looked at again, with smoothing


class Predictor:
    """`notes` tell how its figures differ from the grammar's own."""

    def __init__(self, grammar: CFG) -> None:
        with collection_paused():
            self._grammar, self.model = grammar, PrefixModel(grammar)
        self.notes = [
            f"the sentences of {grammar.name} have a total probability of {self.model.total:.6g}, not 1: "
            "the figures are shares of that total"
        ] * (abs(self.model.total - 1) > 1e-4)
        number = self.model.number
        entries = [
            (r.rhs[0], number[r.lhs], weight_of(r))
            for r in grammar.index.rules
            if is_lexical(r) and r.lhs in number
        ]
        entries += [(symbol, at, 1.0) for symbol, at in number.items() if isinstance(symbol, Word)]
        self._list(
            [(self._listed(word), at, weight) for word, at, weight in entries if isinstance(word, Word)]
        )

    def _listed(self, word: Word) -> str:
        return "<unk>" if self._grammar.signatures and is_stand_in(word.text) else word.text

    def _list(self, entries: Sequence[tuple[str, int, float]]) -> None:
        rows = {word: row for row, word in enumerate(sorted({word for word, _, _ in entries}))}
        self._words = list(rows)
        self._rows = np.array([rows[word] for word, _, _ in entries], np.int64)
        self._symbols = np.array([symbol for _, symbol, _ in entries], np.int64)
        self._weights = np.array([weight for _, _, weight in entries]) * self.model.scale[self._symbols]

    def weights(self, token: Token) -> Reals:
        found, number = np.zeros(len(self.model.number)), self.model.number
        for symbol, weight in [*((rule.lhs, weight_of(rule)) for rule in token.rules), (token.word, 1.0)]:
            if symbol is not None and symbol in number:
                found[number[symbol]] += weight
        return found

    def next_words(self, column: Column, n: int | None) -> list[tuple[str | None, float]]:
        found: list[tuple[str | None, float]] = [*self._likeliest(column, n), (None, column.end)]
        return sorted((pair for pair in found if pair[1] > 0), key=lambda pair: -round(math.log(pair[1]), 9))[
            :n
        ]

    def _likeliest(self, column: Column, n: int | None) -> list[tuple[str, float]]:
        chances = np.bincount(self._rows, self._weights * column.wanted[self._symbols], len(self._words))
        return [(self._words[row], float(chances[row])) for row in np.argsort(-chances, kind="stable")[:n]]


class LatentPredictor(Predictor):
    """The first member written out, with a stand-in for the words of each subcategory of a tag."""

    def __init__(self, grammar: LatentGrammar) -> None:
        level, self._lexicon = first_member(grammar), Lexicon(grammar)
        first = self._lexicon.columns[level].tolist()
        known = [
            (first[tag] + sub, tag, sub, word, count) for tag, sub, word, count in word_counts(grammar, level)
        ]
        stand_ins = dict.fromkeys((tag, sub, str(column), 1.0) for column, tag, sub, _, _ in known)
        super().__init__(written_out(grammar, grammar.levels[level].rules, stand_ins, normalize=True))
        symbols = {
            int(self._words[row]): symbol
            for row, symbol in zip(self._rows.tolist(), self._symbols.tolist(), strict=True)
        }
        self._columns, self._tags = np.array(list(symbols.items()), np.int64).reshape(-1, 2).T
        totals = grammar.lexicon.totals.tolist()
        self._list([(word, symbols[c], count / totals[c]) for c, _, _, word, count in known if c in symbols])
        self._labels = grammar.skeleton.labels
        self.notes = [
            f"{grammar.name} is a latent grammar: the figures are those of its first member, "
            "unpruned, with its "
            "rules unsmoothed; a word that it lacks counts as one that was seen once"
        ]

    def weights(self, token: Token) -> Reals:
        found = np.zeros(len(self.model.number))
        if token.word:
            scores = self._lexicon.scores(token.word.text, token.caseless)
            if token.tag:
                scores = self._lexicon.under(
                    scores, [at for at, label in enumerate(self._labels) if label == token.tag]
                )
            found[self._tags] = scores[self._columns]
        return found

    def _likeliest(self, column: Column, n: int | None) -> list[tuple[str, float]]:
        wanted, rough = (
            column.wanted * self.model.scale,
            super()._likeliest(column, None if n is None else n + _RESCORED),
        )
        return [(word, float(wanted @ self.weights(Token(word, (), Word(word))))) for word, _ in rough]


def predictor_for(grammar: AnyGrammar) -> Predictor:
    if isinstance(grammar, LatentGrammar):
        return LatentPredictor(grammar)
    if not context_free(grammar, "surprisal").weighted:
        raise InputError(f"{grammar.name} has no weights: --normalize gives a category's rules equal ones")
    return Predictor(grammar)
