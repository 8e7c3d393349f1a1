"""Running text, cut into sentences.

The text is read as a stream of *pieces*: the stretches between spaces, with their punctuation still on them.
Whether a sentence ends between two pieces is decided from those two and from a few facts about the sentence
so far. So the time is linear in the length of the text, even if no sentence ever ends.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from chartwood.parser.text.abbreviations import (
    SENTENCE_STARTERS,
    cut_at_missing_spaces,
    is_abbreviation,
    is_initial,
    needs_next_word,
)
from chartwood.parser.text.characters import ZERO_WIDTH_SPACES

_OPENERS = "\"'“‘«„([{¿¡*_"
_CLOSERS = "\"'”’»)]}*_"
_WIDE_CLOSERS = "」』）"
_STOPS = (".", "!", "?", "…", "。", "！", "？")
_FIRST_SIGNS = "$£€#@-—–"  # a sentence may begin with one of these, as with a letter or a digit

_GAP_AND_TEXT = re.compile(
    rf"""
    ( [\s{ZERO_WIDTH_SPACES}]* )              # the spaces before
    ( [^\s{ZERO_WIDTH_SPACES}。！？]*          # all up to the next space,
      (?: [。！？]+ [」』”）]* )? )             # or up to a Chinese or Japanese stop, which needs none
    """,
    re.VERBOSE,
)
_BULLET = re.compile(r"\s*[-*•·]\s")
_ITEM_NUMBER = re.compile(r"\s*\d{1,2}[.)]\s")
_NUMBER_WITH_STOP = re.compile(r"\d{1,3}\.")
_WORD_WITH_STOP = re.compile(r"\w+\.")


class _Piece(NamedTuple):
    gap: str  # what parts it from the piece before; empty where a space was left out
    text: str


class _OpenSentence:
    """The sentence that is being read, and all that must be known of it to tell where it ends."""

    def __init__(self, line: int, first: str) -> None:
        self.line = line
        self.first = first
        self.last = first
        self.before_last = ""  # empty while there is only one piece
        self.has_capitals = first != first.lower()
        self.has_small_letters = first != first.upper()
        self.words = 1  # as str.split counts them; there are at least as many tokens
        self.given_out = False
        self._parts = [first]

    def add(self, piece: _Piece) -> None:
        self.before_last = self.last
        self.last = piece.text
        self.has_capitals |= piece.text != piece.text.lower()
        self.has_small_letters |= piece.text != piece.text.upper()
        if piece.gap.strip(ZERO_WIDTH_SPACES):
            self.words += 1
        if not self.given_out:
            self._parts += [piece.gap, piece.text]

    def give_out(self) -> Iterator[tuple[int, str]]:
        """Yield the sentence so far with its line, unless that has been done before."""
        if not self.given_out:
            self.given_out = True
            yield self.line, "".join(self._parts)


def sentences_in(
    lines: Iterable[str], knows: Callable[[str], bool], max_tokens: float = math.inf
) -> Iterator[tuple[int, str]]:
    """Yield each sentence with the number of its first line. `knows` says whether the grammar has a word.

    A sentence may run over many lines, but not over a blank one nor into the next item of a list.

    As soon as a sentence has more words than `max_tokens`, it is yielded as far as it has been read, for the
    parser to refuse. The rest of it is skipped.
    """
    sentence: _OpenSentence | None = None
    for number, line in enumerate(lines, 1):
        pieces = list(_pieces_in(line, knows))
        if sentence and (not pieces or _begins_item(line, sentence)):
            yield from sentence.give_out()
            sentence = None
        for piece in pieces:
            if sentence and not _ends_before(piece.text, sentence, knows):
                sentence.add(piece)
                if sentence.words > max_tokens:
                    yield from sentence.give_out()
                continue
            if sentence:
                yield from sentence.give_out()
            sentence = _OpenSentence(number, piece.text)
    if sentence:
        yield from sentence.give_out()


def _pieces_in(line: str, knows: Callable[[str], bool]) -> Iterator[_Piece]:
    """A line break or a run of plain spaces becomes one space. Others may be inside a word, and stay."""
    for gap, text in _GAP_AND_TEXT.findall(" " + line):
        if not text:
            continue
        first, *others = [text] if text.isalnum() or knows(text) else cut_at_missing_spaces(text)
        yield _Piece(" " if gap.isascii() and gap else gap, first)
        for other in others:
            yield _Piece("", other)


def _begins_item(line: str, sentence: _OpenSentence) -> bool:
    """Whether the line is an item of a list.

    A number at the start of a line may also end a sentence that was wrapped there. So it counts only after
    a colon or after another item.
    """
    if _BULLET.match(line):
        return True
    if not _ITEM_NUMBER.match(line):
        return False
    beginning = sentence.first + " "
    return sentence.last.endswith(":") or bool(_BULLET.match(beginning) or _ITEM_NUMBER.match(beginning))


def _ends_before(following: str, sentence: _OpenSentence, knows: Callable[[str], bool]) -> bool:
    """Whether the sentence ends before the `following` piece."""
    last = _last_without_closers(sentence)
    if not last.endswith(_STOPS) or not _may_begin_sentence(following):
        return False
    if not sentence.before_last and _NUMBER_WITH_STOP.fullmatch(last):  # the number of an item or a heading
        return False
    stop_comes_last = last == sentence.last
    next_word = following.lstrip(_OPENERS)
    if next_word[:1].islower() and next_word.islower():
        # A word in small letters begins a sentence only after a plain stop, if the writer uses no capitals.
        plain_stop = stop_comes_last and not last.endswith(("..", "…"))
        if not plain_stop or sentence.has_capitals or not sentence.has_small_letters:
            return False
    last_word = last.lstrip(_OPENERS)
    if stop_comes_last and needs_next_word(last_word, next_word):
        return is_initial(last_word) and next_word in SENTENCE_STARTERS  # as in "Take vitamin C. It helps."
    if is_abbreviation(last_word) or (_WORD_WITH_STOP.fullmatch(last_word) and knows(last_word)):
        first_letters = re.split(r"\W", next_word, maxsplit=1)[0]
        return first_letters in SENTENCE_STARTERS and not is_initial(next_word)
    return True


def _last_without_closers(sentence: _OpenSentence) -> str:
    """Return the last piece without its closing marks, or the one before if it has nothing else.

    A straight double quote that stands alone may as well open a quotation, and so is not passed over.
    """
    last = sentence.last.rstrip(_CLOSERS + _WIDE_CLOSERS)
    if not last and sentence.last != '"':
        return sentence.before_last
    return last


def _may_begin_sentence(piece: str) -> bool:
    if not piece.strip(_CLOSERS):
        return False
    word = piece.lstrip(_OPENERS)
    return not word or word[0].isalnum() or word[0] in _FIRST_SIGNS
