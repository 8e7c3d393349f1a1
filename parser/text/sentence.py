"""From what the user typed to tokens that the grammar can look up.

That takes two steps. `read_items` cuts the text into *items*, which are words with their tags if those are
given. A tokenizer then finds each item's lexical rules. A word that the grammar lacks is read as a
*stand-in*, such as <unk>, if the grammar has one. Latent grammars have their tokenizer in latent_sentence.py.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from itertools import zip_longest
from os import PathLike

from chartwood.base.errors import InputError, listed
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import escape_brackets
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureRule
from chartwood.parser.grammar.rules import Rule, Word, weight_of
from chartwood.parser.grammar.signatures import UNKNOWN_TOKENS, signatures
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.text.offsets import with_offsets
from chartwood.parser.text.running_text import TextSentence
from chartwood.parser.text.treebank_vocabulary import TreebankVocabulary
from chartwood.parser.text.vocabulary import Item, Vocabulary, near_spellings

Sentence = str | Sequence[str] | Sequence[tuple[str, str]]

_FINAL_MARKS = ".!?…;:,。！？"
_WORDS_WITH_ADVICE = 5  # only so many unknown words get near spellings, since each scans the vocabulary
_CUTS_SHOWN = 5


def check_sentence(given: object) -> None:
    """Raise an error, with advice where there is any, unless this is a string or a list of tokens."""
    if isinstance(given, str):
        return
    if isinstance(given, bytes | bytearray):
        advice = ": decode it first"
    elif isinstance(given, Tree):
        advice = ": its leaves() are its tokens"
    elif isinstance(given, PathLike) or hasattr(given, "readline"):
        advice = ": read the file, and give its sentences to parse_many"
    elif isinstance(given, Set | Mapping) or not isinstance(given, Iterable):
        advice = ""
    elif not isinstance(given, Sized):
        advice = ": make a list of it"
    elif any(isinstance(token, TextSentence) for token in given):
        raise InputError("these are sentences, and not the tokens of one: give them to parse_many")
    else:
        return
    kind = "None" if given is None else type(given).__name__
    raise InputError(f"a sentence is a string or a list of tokens, not {kind}{advice}")


def read_items(sentence: Sentence, vocabulary: Vocabulary, exact: bool, tagged: bool) -> list[Item]:
    """Cut a sentence into items. With `exact` it is cut only at spaces, and with `tagged` it has word/TAG."""
    items: list[Item] = []
    pieces = vocabulary.pieces(sentence) if isinstance(sentence, str) else list(sentence)
    for piece, following in zip_longest(pieces, pieces[1:], fillvalue=""):
        if not isinstance(piece, str):
            items.append(_pair_as_item(piece))
        elif tagged and "/" in piece[1:-1]:
            slash = piece.rindex("/", 1, -1)
            items.append(Item(piece[:slash], piece[slash + 1 :]))
        elif exact:
            items.append(Item(piece))
        else:
            items += vocabulary.cut(piece, str(following))
    if not isinstance(sentence, str):
        return items
    items = with_offsets(items, sentence)
    return items if exact or tagged else vocabulary.with_final_stop(items)


def _pair_as_item(pair: object) -> Item:
    if isinstance(pair, tuple | list) and [type(part) for part in pair] == [str, str]:
        word, tag = pair
        return Item(word, tag)
    raise InputError(f"a token is a string or a (word, tag) pair, not {pair!r}")


def untagged_note(items: Sequence[Item], tagged: bool) -> list[str]:
    """Return a note on the first word of a tagged sentence that has no tag, if there is one."""
    for item in items:
        if tagged and item.tag is None:
            return [f'"{item.text}" has no /TAG, so it is looked up in the grammar']
    return []


def uncut_note(sentence: Sentence, vocabulary: Vocabulary) -> list[str]:
    """Return a note on the tokens of a list that would have been cut in a string, if there are any.

    Such a list mostly comes from `text.split()`, which leaves "didn't" and "sword." whole.
    """
    words = [token for token in sentence if isinstance(token, str)]
    if len(words) > 1 and all(len(word.split()) > 1 and not vocabulary.knows(word) for word in words):
        return [f'each item of a list is one token, even "{words[0]}": parse_many takes a list of sentences']
    cuts = {}
    for word, following in zip_longest(words, words[1:], fillvalue=""):
        if len(word) == 1 or word.isalpha() or " " in word:
            continue
        parts = [item.text for item in vocabulary.cut(word, following)]
        if len(parts) > 1:
            cuts[word] = f'"{word}" into "{" ".join(parts)}"'
    if not cuts:
        return []
    shown = listed(list(cuts.values()), _CUTS_SHOWN)
    return [f"a list's tokens are kept as they are: give the sentence as a string to cut {shown}"]


def describe_unknown(tokens: Sequence[Token], words: Sequence[str], tags: Sequence[str]) -> list[str]:
    """Describe each token that the grammar cannot read, with near spellings from its `words` or `tags`."""
    descriptions: list[str] = []
    for text, tag in dict.fromkeys((token.text, token.tag) for token in tokens if not token.known):
        description = f'unknown word "{text}"' if tag is None else f"unknown tag in {text}/{tag}"
        if len(descriptions) < _WORDS_WITH_ADVICE:
            near = near_spellings(text, words) if tag is None else near_spellings(tag, tags)
            if near:
                description += f" (did you mean {' or '.join(near)}?)"
        descriptions.append(description)
    return descriptions


class Tokenizer:
    """Reads sentences for a grammar of plain rules, or of rules with features."""

    def __init__(self, grammar: CFG) -> None:
        self.grammar = grammar
        self.index = grammar.index
        kind = TreebankVocabulary if grammar.signatures else Vocabulary  # signatures come from training
        self.vocabulary = kind(self.index.knows, lambda: self.index.vocabulary)
        self._known_tokens: dict[str, Token] = {}  # of the grammar's words that sentences have had so far

    def tokenize(self, sentence: Sentence, exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """Return the tokens, and notes on what was done to get them."""
        exact = exact or not isinstance(sentence, str)
        items: list[Item] = []
        for item in read_items(sentence, self.vocabulary, exact, tagged):
            items += self._cut_at_spaces(item)
        return self.look_up(items, exact, tagged)

    def look_up(self, items: Sequence[Item], exact: bool, tagged: bool) -> tuple[list[Token], list[str]]:
        """Do as `tokenize` does, for a sentence that has been cut already."""
        items = list(items)
        notes = [] if exact else self._drop_final_marks(items)
        notes += untagged_note(items, tagged)
        tokens = []
        guesses: dict[str, str] = {}
        for item in items:
            token, stand_in = self._token(item, exact)
            tokens.append(token if item.offsets is None else token._replace(offsets=item.offsets))
            if stand_in and not self.grammar.signatures:  # a trained grammar expects unknown words
                guesses[item.text] = stand_in
        notes += [f'"{text}" is not in the grammar: read as {stand_in}' for text, stand_in in guesses.items()]
        return tokens, notes

    def unknown_words(self, tokens: Sequence[Token]) -> list[str]:
        """Describe each of these tokens that the grammar cannot read."""
        if all(token.known for token in tokens):
            return []
        tags = []
        if any(token.tag is not None for token in tokens):  # a large grammar's are slow to list
            tags = [*self.index.by_label, *(word.text for word in self.index.inner_words)]
        return describe_unknown(tokens, self.vocabulary.words, tags)

    def _cut_at_spaces(self, item: Item) -> list[Item]:
        """Cut a token that holds spaces, if the grammar has its words only inside longer rules."""
        if " " not in item.text or item.tag or self.index.knows(item.text) or self._phrase_rules(item.text):
            return [item]
        words = item.text.split()
        if not words or not self.index.knows(words[0]):
            return [item]
        if len(words) == 1 or all(Word(word) in self.index.inner_words for word in words):
            return [Item(word) for word in words]
        return [item]

    def _phrase_rules(self, text: str) -> list[Rule]:
        """Return the rules such as NP -> 'new' 'york', rewritten for the one token "new york"."""
        words = tuple(map(Word, text.split()))
        if len(words) < 2:
            return []
        return [
            rule._replace(rhs=(Word(text),))
            for rule in self.index.by_first.get(words[0], ())
            if rule.rhs == words and not isinstance(rule, FeatureRule)
        ]

    def _drop_final_marks(self, items: list[Item]) -> list[str]:
        """Remove from `items` the final punctuation that the grammar lacks, and return a note if any."""
        dropped = []
        while len(items) > 1 and not items[-1].text.strip(_FINAL_MARKS) and not self._can_read(items[-1]):
            dropped.append(items.pop().text)
        if not dropped:
            return []
        return [f'dropped the final "{"".join(reversed(dropped))}", which the grammar lacks']

    def _can_read(self, mark: Item) -> bool:
        """Whether the grammar has this punctuation mark or, if it is tagged, its tag."""
        if mark.tag is not None:
            return self._tagged_token(mark.text, mark.tag, None).known
        if self.grammar.signatures:
            return self.vocabulary.spelling(mark.text, exact=False) is not None
        return self.index.knows(mark.text)

    def _token(self, item: Item, exact: bool) -> tuple[Token, str | None]:
        """Return the item's token, and the stand-in if an untagged word had to be read as one."""
        if item.tag is None and item.text in self._known_tokens:
            return self._known_tokens[item.text], None
        spelling = self.vocabulary.spelling(item.text, exact)
        if not spelling and item.curly:
            spelling = self.vocabulary.spelling(item.curly, exact)
        if item.tag is not None:
            return self._tagged_token(item.text, item.tag, spelling or self._stand_in(item.text)), None
        if spelling:
            token = self._untagged_token(item.text, spelling)
            if spelling == item.text:
                self._known_tokens[item.text] = token
            return token, None
        if rules := self._phrase_rules(item.text):
            return Token(item.text, rules), None
        stand_in = self._stand_in(item.text)
        return self._untagged_token(item.text, stand_in), stand_in

    def _stand_ins(self, text: str) -> Sequence[str]:
        """Return all that might stand in for this word, the best first."""
        return signatures(text) if self.grammar.signatures else UNKNOWN_TOKENS

    def _stand_in(self, text: str) -> str | None:
        return next(filter(self.index.knows, self._stand_ins(text)), None)

    def _untagged_token(self, text: str, spelling: str | None) -> Token:
        if spelling is None:
            return Token(text)
        word = Word(spelling)
        return Token(text, self.index.lexicon.get(word, ()), word if word in self.index.inner_words else None)

    def _tagged_token(self, text: str, tag: str, spelling: str | None) -> Token:
        """Return a token with only this tag. The lexicon still weighs a word that it has under the tag."""
        label = tag if tag in self.index.by_label else escape_brackets(tag)
        if label not in self.index.by_label:  # a grammar without a lexicon may have its tags as words
            return self._untagged_token(text, label if self.index.knows(label) else None)._replace(tag=tag)
        listed = self.index.lexicon.get(Word(spelling or ""), ())
        if with_features := [rule for rule in listed if isinstance(rule, FeatureRule) and rule.lhs == label]:
            return Token(text, with_features)
        weights = self._weights_under(self.index.by_label[label], [spelling or "", *self._stand_ins(text)])
        return Token(text, [Rule(category, (Word(text),), weight) for category, weight in weights.items()])

    def _weights_under(self, categories: Sequence[str], candidates: Sequence[str]) -> dict[str, float]:
        """Return the weights of the first candidate word with any of these categories, or else 1 for each."""
        for candidate in candidates:
            weights = self._weights(Word(candidate))
            if found := {category: weights[category] for category in categories if category in weights}:
                return found
        return dict.fromkeys(categories, 1.0)

    def _weights(self, word: Word) -> dict[str, float]:
        """Return the word's weight under each category.

        A trained grammar may put a category that trees do not show between a tag and its words. The tag's
        weight is then the product of both rules.
        """
        weights = {}
        for rule in self.index.lexicon.get(word, ()):
            weights[rule.lhs] = weight_of(rule)
            if self.index.label(rule.lhs) is not None:
                continue
            for above in self.index.by_first.get(rule.lhs, ()):
                if len(above.rhs) == 1:
                    weights[above.lhs] = weight_of(above) * weight_of(rule)
        return weights
