"""Tokens for a latent grammar, which has a guess for any word."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from chartwood.base.errors import listed
from chartwood.base.numbers import counted
from chartwood.forest.tree.traversal import escape_brackets
from chartwood.parser.grammar.latent.latent_grammar import TAG, LatentGrammar
from chartwood.parser.grammar.latent.lexicon import letter_cases
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.sentence import Sentence, read_items, unknown_phrases, untagged_note
from chartwood.parser.text.treebank_vocabulary import TreebankVocabulary
from chartwood.parser.text.vocabulary import Item


class LatentTokenizer:
    def __init__(self, grammar: LatentGrammar) -> None:
        self.grammar = grammar
        self.vocabulary = TreebankVocabulary(
            frozenset(grammar.lexicon.words).__contains__, lambda: grammar.lexicon.words
        )
        labels, kinds, _, _ = grammar.skeleton
        self._tags = dict.fromkeys(labels[tag] for tag in np.flatnonzero(kinds >= TAG).tolist())

    def tokenize(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        exact = exact or not isinstance(sentence, str)
        items = read_items(sentence, self.vocabulary, exact, tagged)
        words = [self._spelt(item, exact) for item in items]
        tokens = []
        for (text, tag, _), (word, caseless) in zip(items, letter_cases(words), strict=True):
            label = tag if tag is None or tag in self._tags else escape_brackets(tag)
            known = label is None or label in self._tags
            tokens.append(Token(text, (), Word(word), label, caseless) if known else Token(text, tag=tag))
        return tokens, untagged_note(items, tagged)

    def _spelt(self, item: Item, exact: bool) -> str:
        """The word to look up. Its letter case is left to the lexicon, which weighs all of them."""
        text = unicodedata.normalize("NFC", item.text)
        if self.vocabulary.knows(item.text):
            text = item.text
        found = self.vocabulary.spelling(item.meant, False) if item.meant else None
        found = found or self.vocabulary.spelling(text, exact and any(map(str.isalnum, text)))
        straight = text.replace("’", "'")
        recased = found is not None and found != text and found.casefold() == straight.casefold()
        return straight if found is None or recased else found

    def why(self, tokens: Sequence[Token]) -> str:
        if not tokens:
            return "the sentence is empty"
        if unknown := unknown_phrases(tokens, (), list(self._tags)):
            return listed(unknown, 10)
        given = "these tags" if any(token.tag for token in tokens) else counted(len(tokens), "word")
        return (
            f"no {' or '.join(self.grammar.start)} spans the sentence: no rules of the treebank fit {given}"
        )
