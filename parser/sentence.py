"""From what the user typed to tokens that the grammar can look up."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from chartwood.base.errors import InputError
from chartwood.base.files import fields
from chartwood.forest.traversal import escape_brackets
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import Rule, Word, weight_of
from chartwood.parser.grammar.signatures import UNKNOWN_TOKENS, is_stand_in, signatures
from chartwood.parser.grammar.tokens import Token

Sentence = str | Sequence[str] | Sequence[tuple[str, str]]

_FINAL = ".!?…;:,。！？"
_CLITIC = re.compile(r"(.+?)(n['’]t|['’](?:s|re|ve|ll|d|m))", re.IGNORECASE)
_SUGGESTIONS = 5  # unknown words that get near spellings; each scans the vocabulary


def _is_mark(character: str) -> bool:
    return unicodedata.category(character)[0] in "PS"


class Tokenizer:
    def __init__(self, grammar: CFG) -> None:
        self.grammar = grammar
        self.index = grammar.index

    def tokenize(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """The tokens, and notes on what was done to get them."""
        notes: list[str] = []
        exact = exact or not isinstance(sentence, str)
        pieces = self._fields(sentence) if isinstance(sentence, str) else list(sentence)
        items: list[tuple[str, str | None]] = []
        for piece in pieces:
            if isinstance(piece, str) and tagged and "/" in piece[1:-1]:
                cut = piece.rindex("/", 1, -1)
                items.append((piece[:cut], piece[cut + 1 :]))
            elif isinstance(piece, str):
                items += [(part, None) for part in ([piece] if exact else self._split(piece))]
            elif isinstance(piece, tuple | list) and [type(part) for part in piece] == [str, str]:
                items.append((piece[0], piece[1]))
            else:
                raise InputError(f"a token is a string or a (word, tag) pair, not {piece!r}")
        dropped = ""
        while not exact and len(items) > 1 and self._droppable(*items[-1]):
            dropped = items.pop()[0] + dropped
        if dropped:
            notes.append(f'dropped the final "{dropped}", which the grammar lacks')
        if tagged and (bare := [text for text, tag in items if tag is None]):
            notes.append(f'"{bare[0]}" has no /TAG, so it is looked up in the grammar')
        tokens = []
        guessed: dict[str, str] = {}
        for text, tag in items:
            spelling = self._spelling(text, exact)
            stand_in = None if spelling else self._stand_in(text)
            if stand_in and tag is None and not self.grammar.signatures:
                guessed[text] = stand_in
            found = spelling or stand_in
            tokens.append(self._plain(text, found) if tag is None else self._tagged(text, tag, found))
        notes += [f'"{text}" is not in the grammar: read as {stand_in}' for text, stand_in in guessed.items()]
        return tokens, notes

    def unknown_words(self, tokens: Sequence[Token]) -> list[str]:
        """A phrase for each token that the grammar cannot read, with near spellings."""
        phrases: list[str] = []
        for text, tag in dict.fromkeys((token.text, token.tag) for token in tokens if not token.known):
            known = (
                self.index.vocabulary
                if tag is None
                else [*self._tags, *(word.text for word in self.index.inner_words)]
            )
            near = self._near(tag or text, known) if len(phrases) < _SUGGESTIONS else []
            advice = f" (did you mean {' or '.join(near)}?)" if near else ""
            phrases.append(
                f'unknown word "{text}"{advice}' if tag is None else f"unknown tag in {text}/{tag}{advice}"
            )
        return phrases

    @staticmethod
    def _near(text: str, known: Sequence[str]) -> list[str]:
        alike = [word for word in known if word.casefold() == text.casefold()]
        near = alike or difflib.get_close_matches(text[:100].lower(), known, 3, 0.7)
        return [f'"{word}"' for word in near if not is_stand_in(word)]

    def _fields(self, sentence: str) -> list[str]:
        """Split at white space, but not inside a known word that holds a thin or no-break space."""
        return [part for f in fields(sentence) for part in ([f] if self.index.knows(f) else f.split())]

    def _spelling(self, text: str, exact: bool) -> str | None:
        """The grammar's way of writing `text`."""
        if self.index.knows(text):
            return text
        composed = unicodedata.normalize("NFC", text)
        forms = [composed, escape_brackets(composed)]
        if not exact:
            straight = composed.replace("’", "'")
            forms += [straight, straight.lower(), self._by_case.get(straight.casefold(), "")]
        return next((form for form in forms if form and self.index.knows(form)), None)

    @cached_property
    def _by_case(self) -> dict[str, str]:
        return {word.casefold(): word for word in self.index.vocabulary if not is_stand_in(word)}

    def _stand_ins(self, text: str) -> Sequence[str]:
        return signatures(text) if self.grammar.signatures else UNKNOWN_TOKENS

    def _stand_in(self, text: str) -> str | None:
        return next((name for name in self._stand_ins(text) if self.index.knows(name)), None)

    def _split(self, piece: str) -> list[str]:
        """An unknown token with its punctuation split off."""
        before: list[str] = []
        after: list[str] = []
        while len(piece) > 1 and not self._spelling(piece, exact=False):
            if _is_mark(piece[0]) and (not _is_mark(piece[-1]) or self._spelling(piece[1:], exact=False)):
                before.append(piece[0])
                piece = piece[1:]
            elif _is_mark(piece[-1]):
                after.append(piece[-1])
                piece = piece[:-1]
            else:
                clitic = _CLITIC.fullmatch(piece)
                if clitic and self._spelling(clitic[2], exact=False):
                    return [*before, *clitic.groups(), *reversed(after)]
                parts = re.findall(r"\w+(?:(?<=\d)[.,:]\d\w*)*|\W", piece)  # 4.5 and 1,000 stay whole
                if all(self._spelling(part, exact=False) for part in parts):
                    return [*before, *parts, *reversed(after)]
                break
            if len(before) + len(after) > 200:  # no word has this much punctuation around it
                break
        return [*before, piece, *reversed(after)]

    def _droppable(self, text: str, tag: str | None) -> bool:
        known = self.index.knows(text) if tag is None else self._tagged(text, tag, None).known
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
