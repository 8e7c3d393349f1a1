"""Tokens for a latent grammar.

Such a grammar has a guess for any word, so a token needs no rules: it only says which word to look up.
The text is cut as for any trained grammar; see sentence.py.
"""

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
from chartwood.parser.text.sentence import Sentence, describe_unknown, read_items, untagged_note
from chartwood.parser.text.treebank_vocabulary import TreebankVocabulary
from chartwood.parser.text.vocabulary import LONGEST_WORD, Item

_UNKNOWN_TAGS_SHOWN = 10


class LatentTokenizer:
    """Reads sentences for a latent grammar."""

    def __init__(self, grammar: LatentGrammar) -> None:
        self.grammar = grammar
        words = grammar.lexicon.words
        self.vocabulary = TreebankVocabulary(frozenset(words).__contains__, lambda: words)
        tag_symbols = np.flatnonzero(grammar.skeleton.kinds >= TAG).tolist()
        self._tags = dict.fromkeys(grammar.skeleton.labels[symbol] for symbol in tag_symbols)

    def tokenize(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """Return the tokens, and notes on what was done to get them."""
        exact = exact or not isinstance(sentence, str)
        return self.look_up(read_items(sentence, self.vocabulary, exact, tagged), exact, tagged)

    def look_up(self, items: Sequence[Item], exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """Do as `tokenize` does, for a sentence that has been cut already."""
        words = letter_cases([self._word_to_look_up(item, exact) for item in items])
        tokens = [
            self._token(item, word, caseless)._replace(offsets=item.offsets)
            for item, (word, caseless) in zip(items, words, strict=True)
        ]
        return tokens, untagged_note(items, tagged)

    def why(self, tokens: Sequence[Token]) -> str:
        """Say why these tokens have no parse."""
        if not tokens:
            return "the sentence is empty"
        if unknown := describe_unknown(tokens, (), list(self._tags)):
            return listed(unknown, _UNKNOWN_TAGS_SHOWN)
        given = "these tags" if any(token.tag for token in tokens) else counted(len(tokens), "word")
        return (
            f"no {' or '.join(self.grammar.start)} spans the sentence: no rules of the treebank fit {given}"
        )

    def _token(self, item: Item, word: str, caseless: bool) -> Token:
        """Make an item's token. It is unknown only if it was given a tag that the grammar lacks."""
        if item.tag is None:
            return Token(item.text, word=Word(word), caseless=caseless)
        for tag in (item.tag, escape_brackets(item.tag)):
            if tag in self._tags:
                return Token(item.text, word=Word(word), tag=tag, caseless=caseless)
        return Token(item.text, tag=item.tag)

    def _word_to_look_up(self, item: Item, exact: bool) -> str:
        """Return the treebank's spelling of the item, but in the letter case that was typed.

        The lexicon itself weighs all the letter cases of a word.
        """
        if item.curly and (quote := self.vocabulary.spelling(item.curly, exact=False)):
            return quote
        if self.vocabulary.knows(item.text) or len(item.text) > LONGEST_WORD:
            return item.text
        text = unicodedata.normalize("NFC", item.text)
        is_word = any(map(str.isalnum, text))  # a mark is respelt even with `exact`
        found = self.vocabulary.spelling(text, exact and is_word)
        straight = text.replace("’", "'")
        if found is None or (found != text and found.casefold() == straight.casefold()):
            return straight
        return found
