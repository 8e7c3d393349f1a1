"""From what the user typed to tokens that the grammar can look up."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from chartwood.base.errors import InputError
from chartwood.forest.tree.traversal import escape_brackets
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.rules import Rule, Word, weight_of
from chartwood.parser.grammar.signatures import UNKNOWN_TOKENS, signatures
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.treebank_vocabulary import TreebankVocabulary
from chartwood.parser.text.vocabulary import Item, Vocabulary, near_spellings

Sentence = str | Sequence[str] | Sequence[tuple[str, str]]

_FINAL = ".!?…;:,。！？"
_SUGGESTIONS = 5  # unknown words that get near spellings; each scans the vocabulary


def read_items(sentence: Sentence, vocabulary: Vocabulary, exact: bool, tagged: bool) -> list[Item]:
    items: list[Item] = []
    pieces = vocabulary.fields(sentence) if isinstance(sentence, str) else list(sentence)
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=False):
        if isinstance(piece, str) and tagged and "/" in piece[1:-1]:
            cut = piece.rindex("/", 1, -1)
            items.append(Item(piece[:cut], piece[cut + 1 :]))
        elif isinstance(piece, str):
            items += [Item(piece)] if exact else vocabulary.cut(piece, str(following))
        elif isinstance(piece, tuple | list) and [type(part) for part in piece] == [str, str]:
            items.append(Item(piece[0], piece[1]))
        else:
            raise InputError(f"a token is a string or a (word, tag) pair, not {piece!r}")
    return items


def untagged_note(items: Sequence[Item], tagged: bool) -> list[str]:
    bare = [text for text, tag, _ in items if tag is None and tagged]
    return [f'"{text}" has no /TAG, so it is looked up in the grammar' for text in bare[:1]]


def unknown_phrases(tokens: Sequence[Token], words: Sequence[str], tags: Sequence[str]) -> list[str]:
    """A phrase for each token that the grammar cannot read, with near spellings."""
    phrases: list[str] = []
    for text, tag in dict.fromkeys((token.text, token.tag) for token in tokens if not token.known):
        known = words if tag is None else tags
        near = near_spellings(tag or text, known) if len(phrases) < _SUGGESTIONS else []
        advice = f" (did you mean {' or '.join(near)}?)" if near else ""
        phrases.append(
            f'unknown word "{text}"{advice}' if tag is None else f"unknown tag in {text}/{tag}{advice}"
        )
    return phrases


class Tokenizer:
    """For a grammar of plain rules."""

    def __init__(self, grammar: CFG) -> None:
        self.grammar = grammar
        self.index = grammar.index
        kind = TreebankVocabulary if grammar.signatures else Vocabulary
        self.vocabulary = kind(self.index.knows, lambda: self.index.vocabulary)

    def tokenize(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """The tokens, and notes on what was done to get them."""
        notes: list[str] = []
        exact = exact or not isinstance(sentence, str)
        items = [
            part
            for item in read_items(sentence, self.vocabulary, exact, tagged)
            for part in self._parts(item)
        ]
        dropped = ""
        while not exact and len(items) > 1 and self._droppable(*items[-1][:2]):
            dropped = items.pop()[0] + dropped
        if dropped:
            notes.append(f'dropped the final "{dropped}", which the grammar lacks')
        notes += untagged_note(items, tagged)
        tokens = []
        guessed: dict[str, str] = {}
        for text, tag, meant in items:
            spelling = self.vocabulary.spelling(text, exact)
            if meant and not spelling:
                spelling = self.vocabulary.spelling(meant, exact)
            stand_in = None if spelling else self._stand_in(text)
            if stand_in and tag is None and not self.grammar.signatures:
                guessed[text] = stand_in
            found = spelling or stand_in
            if tag is None and not spelling and (phrases := self._phrases(text)):
                guessed.pop(text, None)
                tokens.append(Token(text, phrases))
                continue
            tokens.append(self._plain(text, found) if tag is None else self._tagged(text, tag, found))
        notes += [f'"{text}" is not in the grammar: read as {stand_in}' for text, stand_in in guessed.items()]
        return tokens, notes

    def unknown_words(self, tokens: Sequence[Token]) -> list[str]:
        if all(token.known for token in tokens):
            return []
        tags = [*self._tags, *(word.text for word in self.index.inner_words)]
        return unknown_phrases(tokens, self.vocabulary.words, tags)

    def _phrases(self, text: str) -> list[Rule]:
        """A rule for 'new york' takes two tokens, or the one token that holds both."""
        words = tuple(map(Word, text.split()))
        rules = self.index.by_first.get(words[0], ()) if len(words) > 1 else ()
        whole = [rule for rule in rules if rule.rhs == words and not isinstance(rule, FeatureRule)]
        return [rule._replace(rhs=(Word(text),)) for rule in whole]

    def _parts(self, item: Item) -> list[Item]:
        """A token with spaces is cut if the grammar has its words only inside longer rules."""
        if " " not in item.text or item.tag or self.index.knows(item.text) or self._phrases(item.text):
            return [item]
        words = item.text.split()
        inner = len(words) == 1 or all(Word(word) in self.index.inner_words for word in words)
        return [Item(word) for word in words] if words and inner and self.index.knows(words[0]) else [item]

    def _stand_ins(self, text: str) -> Sequence[str]:
        return signatures(text) if self.grammar.signatures else UNKNOWN_TOKENS

    def _stand_in(self, text: str) -> str | None:
        return next((name for name in self._stand_ins(text) if self.index.knows(name)), None)

    def _droppable(self, text: str, tag: str | None) -> bool:
        trained = self.grammar.signatures and self.vocabulary.spelling(text, False) is not None
        known = trained or self.index.knows(text) if tag is None else self._tagged(text, tag, None).known
        return not known and not text.strip(_FINAL)

    def _plain(self, text: str, spelling: str | None) -> Token:
        if spelling is None:
            return Token(text)
        word = Word(spelling)
        return Token(text, self.index.lexicon.get(word, ()), word if word in self.index.inner_words else None)

    @cached_property
    def _tags(self) -> dict[str, list[str]]:
        """The categories that trees show by each label."""
        tags: dict[str, list[str]] = {}
        for category in self.index.categories:
            if (label := self.index.label(category)) is not None:
                tags.setdefault(label, []).append(category)
        return tags

    def _tagged(self, text: str, tag: str, spelling: str | None) -> Token:
        """The tag is given. The lexicon still weighs the word, where it has it under that tag."""
        label = tag if tag in self._tags else escape_brackets(tag)
        if label not in self._tags:  # a grammar without a lexicon may have its tags as words
            return self._plain(text, label if self.index.knows(label) else None)._replace(tag=tag)
        categories = self._tags[label]
        listed = self.index.lexicon.get(Word(spelling or ""), ())
        if own := [rule for rule in listed if isinstance(rule, FeatureRule) and rule.lhs == label]:
            return Token(text, own)
        for candidate in [spelling or "", *self._stand_ins(text)]:
            weights = self._weights(Word(candidate))
            if found := {category: weights[category] for category in categories if category in weights}:
                break
        weighed = found or dict.fromkeys(categories, 1.0)
        return Token(text, [Rule(category, (Word(text),), weight) for category, weight in weighed.items()])

    def _weights(self, word: Word) -> dict[str, float]:
        """The word's weight under each category, also by way of a trained grammar's pools of words."""
        weights = {}
        for rule in self.index.lexicon.get(word, ()):
            weights[rule.lhs] = weight_of(rule)
            for above in self.index.by_first.get(rule.lhs, ()) if self.index.label(rule.lhs) is None else ():
                if len(above.rhs) == 1:
                    weights[above.lhs] = weight_of(above) * weight_of(rule)
        return weights
