"""Tokens for a latent grammar, which has a guess for any word."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from chartwood.base.errors import listed
from chartwood.base.numbers import counted
from chartwood.forest.traversal import escape_brackets
from chartwood.parser.grammar.latent.latent_grammar import TAG, LatentGrammar
from chartwood.parser.grammar.latent.lexicon import letter_cases
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.sentence import Sentence, read_items, unknown_phrases, untagged_note
from chartwood.parser.vocabulary import Vocabulary


class LatentTokenizer:
    def __init__(self, grammar: LatentGrammar) -> None:
        self.grammar = grammar
        self.vocabulary = Vocabulary(
            frozenset(grammar.lexicon.words).__contains__, lambda: grammar.lexicon.words
        )
        labels, kinds, _, _ = grammar.skeleton
        self._tags = dict.fromkeys(labels[tag] for tag in np.flatnonzero(kinds >= TAG).tolist())

    def tokenize(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        exact = exact or not isinstance(sentence, str)
        items = read_items(sentence, self.vocabulary, exact, tagged)
        words = [
            self.vocabulary.spelling(text, exact=True) or unicodedata.normalize("NFC", text)
            for text, _ in items
        ]
        tokens = []
        for (text, tag), (word, caseless) in zip(items, letter_cases(words), strict=True):
            label = tag if tag is None or tag in self._tags else escape_brackets(tag)
            known = label is None or label in self._tags
            tokens.append(Token(text, (), Word(word), label, caseless) if known else Token(text, tag=tag))
        return tokens, untagged_note(items, tagged)

    def why(self, tokens: Sequence[Token]) -> str:
        if not tokens:
            return "the sentence is empty"
        if unknown := unknown_phrases(tokens, (), list(self._tags)):
            return listed(unknown, 10)
        given = "these tags" if any(token.tag for token in tokens) else counted(len(tokens), "word")
        return (
            f"no {' or '.join(self.grammar.start)} spans the sentence: no rules of the treebank fit {given}"
        )
