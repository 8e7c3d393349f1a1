"""Cutting text into tokens as a trained grammar's treebank cuts it.

Treebanks differ: some cut "well-known" at its hyphen, and some keep it whole. A grammar does not record how
its treebank was cut, so that is inferred from its words. vocabulary.py defines *piece* and *clitic*.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile, zip_longest

from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.text.abbreviations import (
    cut_at_missing_spaces,
    is_abbreviation,
    is_title,
    needs_next_word,
)
from chartwood.parser.text.characters import clusters, is_mark, with_whole_clusters
from chartwood.parser.text.vocabulary import MOST_MARKS, Item, Vocabulary

# How treebanks write the marks that people type, the likeliest first.
_TREEBANK_SPELLINGS = {
    "“": ("``", '"'),
    "”": ("''", '"'),
    "„": ("“", "``", '"'),
    "«": ("“", "``", '"'),
    "»": ("”", "''", '"'),
    "‘": ("`", "'", "``"),
    "’": ("'", "''"),
    "[": ("-LSB-", "-LRB-"),
    "]": ("-RSB-", "-RRB-"),
    "{": ("-LCB-", "-LRB-"),
    "}": ("-RCB-", "-RRB-"),
    "…": ("...",),
    "—": ("--", "–", "-"),
    "–": ("--", "-"),
    "--": ("—", "–", "-"),
    "‐": ("-",),
    "‑": ("-",),
}
# A straight single quote after a word is more often an apostrophe, so it does not count as closing.
_OPENING_QUOTES = {'"': "“", "'": "‘"}
_CLOSING_QUOTES = {'"': "”"}
_OPENERS = ('"', "“", "(", "[", "{")
_QUOTES_AFTER_A_STOP = ('"', "”", "'", "’", "''", "»")

# Words that treebanks cut in two with no mark to go by.
_FUSED = re.compile(
    r"""
    (can)(not) | (gon|wan)(na) | (got|out)(ta) | (lem|gim)(me)
    | (do|does|did|is|are|was|were|has|have|had|could|would|should|ca|wo|ai)(nt)   # with no apostrophe
    """,
    re.IGNORECASE | re.VERBOSE,
)
_NEVER_CUT = re.compile(
    r"""
    (?: [a-z]+:// | www\. ) \S* [\w/]     # a link
    | \w [\w.+-]* @ \w [\w.-]* \w         # a mail address
    | [@\#] [^\W\d] \w*                   # a handle or a hashtag
    | [-+−]? \.? \d+ (?: [.,:/] \d+ )*    # a number, a time or a fraction: -4, 1,200.50, 5:30, 7/8
    | \d+ (?: -\d+ ){2,} | \d{3}-\d{4}    # a date or a telephone number
    | ['’] \d\d s?                        # a year or a decade: '90s
    | [:;] -? [()DP]                      # a smiley
    """,
    re.VERBOSE,
)
_ALWAYS_APART = re.compile(
    r"""
    ( --+ | [—–…] | \.\.+          # dashes and ellipses
    | [()\[\]{}"“”;!?]             # brackets, quotes and stops
    | (?<!\d) [,:] | [,:] (?!\d)   # a comma or a colon, unless it is between digits
    )
    """,
    re.VERBOSE,
)
_NUMBER_AND_UNIT = re.compile(
    r"""
    (?P<number> \d+ (?: [.,:] \d+ )* )
    (?P<unit> [^\W\d_]{2,} | [ap]\.m )   # two letters or more, or a.m. or p.m. without the last stop
    """,
    re.VERBOSE,
)
_CURRENCY_AND_AMOUNT = re.compile(r"([A-Z]{1,3}\$)(\d.*)")  # US$5
_NUMBER_AND_ENDING = re.compile(r"\d+([^\W\d_]+)")  # 22nd
_HYPHEN_OR_SLASH = re.compile("([-‐‑/])")
_CLITICS_AFTER_ONE_LETTER = ("m", "d", "s", "ll", "ve")  # I'm and I'd, but not O'Neil

_LONGEST_ABBREVIATION = 6  # letters, of one that is neither listed nor known
_LONGEST_CUT_WORD = 200  # code points; nothing longer is searched for clitics, hyphens or units
_RARELY = 0.05  # a treebank cuts at hyphens, or at slashes, if under this share of its words hold one
_LONGEST_PREFIX = 5  # letters
_LONGEST_SHORT_PREFIX = 3
_WORDS_FOR_A_PREFIX = 4  # so many hyphenated words must begin with it
_WORDS_FOR_A_WORD_AS_PREFIX = 12  # or so many, if it is a longer word in its own right, such as "well"


class TreebankVocabulary(Vocabulary):
    """The words of a trained grammar. A known word stays whole, and any other is cut by rule."""

    def spelling(self, text: str, exact: bool) -> str | None:
        """Beyond what any grammar tries, this tries the ways in which treebanks write marks."""
        found = super().spelling(text, exact)
        if found or exact:
            return found
        forms = list(_TREEBANK_SPELLINGS.get(text, ()))
        if len(text) == 1 and unicodedata.category(text) == "Sc":  # a currency sign
            forms.append("$")
        if len(text) > 1 and not text.strip("."):
            forms.append("...")
        if len(text) > 1 and not text.strip(".!?"):
            forms.append(text[0])
        if text.endswith(".") and text[:-1].isalpha():
            forms.append(text[:-1])
        return next(filter(self.knows, forms), None)

    def with_final_stop(self, items: list[Item]) -> list[Item]:
        """Add a full stop after an abbreviation that ends the sentence, as the Penn Treebank does.

        People type one stop for both jobs. Without the second, a short sentence is taken for a noun phrase.
        """
        texts = [item.text for item in items]
        # The stop goes before any closing quotes, and inside brackets that hold the whole sentence.
        while texts and (texts[-1] in _QUOTES_AFTER_A_STOP or (texts[0], texts[-1]) == ("(", ")")):
            texts.pop()
        if len(texts) < 2 or not self.knows(".") or not _ends_with_abbreviation(texts):
            return items
        before, after = items[: len(texts)], items[len(texts) :]
        assert before[-1].offsets is not None
        _, end = before[-1].offsets
        return [*before, Item(".", offsets=(end, end)), *after]  # it covers no characters

    def _items(self, tokens: Sequence[str]) -> list[Item]:
        """Make items of a piece's tokens. A straight quote before the first word counts as an opening one."""
        first_word = next((at for at, token in enumerate(tokens) if any(map(str.isalnum, token))), None)
        if first_word is None:
            return super()._items(tokens)
        before = [Item(token, curly=_OPENING_QUOTES.get(token, "")) for token in tokens[:first_word]]
        after = [Item(token, curly=_CLOSING_QUOTES.get(token, "")) for token in tokens[first_word:]]
        return before + after

    def _tokens(self, piece: str, following: str) -> list[str]:
        parts = cut_at_missing_spaces(piece)
        if len(parts) > 1 and self._recognises(piece):
            return [piece]
        return with_whole_clusters(self._cut_each(parts, following))

    def _cut_each(self, parts: Sequence[str], following: str) -> list[str]:
        """Cut each of these neighbouring parts in turn. `following` comes after the last."""
        tokens = []
        for part, next_part in zip_longest(parts, parts[1:], fillvalue=following):
            tokens += self._cut_marks_off(part, next_part)
        return tokens

    def _cut_marks_off(self, piece: str, following: str) -> list[str]:
        """Take marks off both ends until what is left is one token, or has none and is cut inside."""
        before: list[str] = []
        after: list[str] = []  # from the outside in
        rest = clusters(piece)
        while piece and len(before) + len(after) < MOST_MARKS:
            if self._is_one_token(piece, after[-1] if after else following):
                break
            opening = self._first_marks(rest[:MOST_MARKS])
            closing = self._last_marks(rest[-MOST_MARKS:])
            first, last = "".join(opening), "".join(closing)
            # Marks come off the end first, as in "'s," and "$4.". They come off the start first if that has
            # an opening quote or bracket, or if the rest is then one token.
            if first and (
                not last or first in _OPENERS or self._is_one_token(piece[len(first) :], following)
            ):
                before.append(first)
                piece = piece.removeprefix(first)
                del rest[: len(opening)]
            elif last:
                after.append(last)
                piece = piece.removesuffix(last)
                del rest[-len(closing) :]
            else:
                return [*before, *self._cut_inside(piece), *reversed(after)]
        if piece:
            before.append(piece)
        return [*before, *reversed(after)]

    def _first_marks(self, characters: list[str]) -> list[str]:
        """Return the clusters at the start that make one token of punctuation; none if a word begins there.

        That is a run such as "...", "--" or "?!", a run of one mark that the grammar knows, or a single mark.
        """
        first = characters[0]
        if not is_mark(first):
            return []
        alike = ("!", "?") if first in ("!", "?") else (first,)
        run = list(takewhile(alike.__contains__, characters))
        if first in ("`", "'"):  # two of these are a double quote
            run = run[:2]
        return run if first in (".", "-", "!", "?") or self.knows("".join(run)) else [first]

    def _last_marks(self, characters: list[str]) -> list[str]:
        """Do as `_first_marks` does, at the end."""
        return self._first_marks(characters[::-1])[::-1]

    def _is_one_token(self, piece: str, following: str) -> bool:
        if not piece:
            return False
        if len(piece) == 1 or self.knows(piece) or _NEVER_CUT.fullmatch(piece):
            return True
        if piece.endswith(".") and piece[0].isalpha() and piece[-2].isalpha():
            return self._keeps_its_stop(piece, following)
        return self._recognises(piece)

    def _keeps_its_stop(self, word: str, following: str) -> bool:
        """Whether a word that ends in a full stop is an abbreviation, judged also by what follows it."""
        if is_abbreviation(word) or needs_next_word(word, following):
            return self._has_abbreviations or self._recognises(word)
        stem = word.removesuffix(".")
        next_character = following[:1]
        if self._recognises(stem):  # "no." is the word and a full stop, though "No." may be an abbreviation
            return next_character.isalnum() and not next_character.isupper() and self._recognises(word)
        if self._recognises(word):
            return True
        sentence_goes_on = (
            next_character.islower() or next_character.isdigit() or next_character in (",", ";")
        )
        return (
            self._has_abbreviations
            and sentence_goes_on
            and len(stem) <= _LONGEST_ABBREVIATION
            and stem.isalpha()
        )

    def _cut_inside(self, word: str) -> list[str]:
        """Cut an unknown word that neither begins nor ends with a mark, by the first rule that applies."""
        parts = [part for part in _ALWAYS_APART.split(word) if part]
        if len(parts) > 1:
            return self._cut_each(parts, "") if len(parts) < MOST_MARKS else [word]
        if len(word) < _LONGEST_CUT_WORD:
            for rule in (self._cut_at_clitic, self._cut_at_hyphens, self._cut_fused, self._cut_at_number):
                if parts := rule(word):
                    return [token for part in parts for token in self._cut_marks_off(part, "")]
        return [word]

    # Each of the next four rules returns the word's parts, or nothing if it does not apply.

    def _cut_at_clitic(self, word: str) -> list[str]:
        """Cut off a known ending such as n't or 's, or a known beginning such as the French l'."""
        apostrophes = [at for at, character in enumerate(word) if character in "'’"]
        for at in reversed(apostrophes):
            negation = word[at - 1 :]
            if at > 1 and negation.lower() in ("n't", "n’t") and self._recognises(negation):
                return [word[: at - 1], negation]
            after = word[at + 1 :]
            if self._recognises(word[at:]) and (at > 1 or after.lower() in _CLITICS_AFTER_ONE_LETTER):
                return [word[:at], word[at:]]
            if self._recognises(word[: at + 1]) and not after[0].isupper():
                return [word[: at + 1], after]
        return []

    def _cut_at_hyphens(self, word: str) -> list[str]:
        """Cut at hyphens and slashes, if the treebank does.

        A prefix keeps its hyphen, as in "non-smoking". In a compound of three parts or more it does so only
        if it is not a word too: the "in" of "mother-in-law" is no prefix.
        """
        first, *rest = _HYPHEN_OR_SLASH.split(word)
        marks, later_parts = rest[::2], rest[1::2]
        parts = [first]
        for mark, part in zip(marks, later_parts, strict=True):
            if mark == "/":
                cuts = "/" in self._separators
            else:
                head = parts[-1].lower()
                is_prefix = head in self._prefixes and (len(marks) == 1 or not self.knows(head))
                cuts = "-" in self._separators and not is_prefix
            if cuts:
                parts += [mark, part]
            else:
                parts[-1] += mark + part
        return parts if len(parts) > 1 else []

    def _cut_fused(self, word: str) -> list[str]:
        """Cut "cannot" and "gonna" in two, if both halves are known."""
        match = _FUSED.fullmatch(word)
        if not match:
            return []
        halves = [half for half in match.groups() if half]
        return halves if all(map(self._recognises, halves)) else []

    def _cut_at_number(self, word: str) -> list[str]:
        """Cut US$5 and 5pm; but not 5th and 1990s, if the treebank has numbers with such endings."""
        if money := _CURRENCY_AND_AMOUNT.fullmatch(word):
            return list(money.groups()) if self._recognises("$") else []
        match = _NUMBER_AND_UNIT.fullmatch(word)
        if match and match["unit"].lower() not in self._number_endings and self._recognises(match["unit"]):
            return [match["number"], match["unit"]]
        return []

    @cached_property
    def _has_abbreviations(self) -> bool:
        """Whether the treebank leaves the full stop on an abbreviation."""
        return any(map(_ends_in_letter_and_stop, self.words))

    @cached_property
    def _separators(self) -> set[str]:
        """Of the hyphen and the slash, those at which the treebank cuts words."""
        words = [word for word in self.words if not is_stand_in(word)]
        separators = set()
        for mark in "-/":
            holding_it = sum(mark in word[1:-1] for word in words)
            if self.knows(mark) and holding_it < _RARELY * len(words):
                separators.add(mark)
        return separators

    @cached_property
    def _prefixes(self) -> set[str]:
        """What begins several of the treebank's hyphenated words, such as "non" and "e"."""
        hyphenated = [word for word in self.words if "-" in word and word.replace("-", "").isalpha()]
        heads = Counter(word.lower().partition("-")[0] for word in hyphenated)
        prefixes = set()
        for head, count in heads.items():
            is_word = len(head) > _LONGEST_SHORT_PREFIX and self.knows(head)
            needed = _WORDS_FOR_A_WORD_AS_PREFIX if is_word else _WORDS_FOR_A_PREFIX
            if 0 < len(head) <= _LONGEST_PREFIX and count >= needed:
                prefixes.add(head)
        return prefixes

    @cached_property
    def _number_endings(self) -> set[str]:
        """The letters that the treebank leaves on several numbers, such as "th". Times are always cut."""
        matches = [_NUMBER_AND_ENDING.fullmatch(word) for word in self.words if word[:1].isdigit()]
        endings = Counter(match[1].lower() for match in matches if match)
        return {ending for ending, count in endings.items() if count > 1} - {"am", "pm"}


def _ends_in_letter_and_stop(word: str) -> bool:
    return word.endswith(".") and word[-2:-1].isalpha()


def _ends_with_abbreviation(tokens: Sequence[str]) -> bool:
    """Whether the last of two or more tokens is an abbreviation with which a sentence can end.

    A title can end one only after a name or a number: "on Main St." and "30 ft." do, and "I met Mr." is
    unfinished.
    """
    *_, previous, last = tokens
    if is_title(last):
        return previous[0].isdigit() or (previous[0].isupper() and len(tokens) > 2)
    return _ends_in_letter_and_stop(last)
