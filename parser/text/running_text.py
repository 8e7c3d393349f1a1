"""Running text, cut into sentences.

The text is read as a stream of *pieces*: the stretches between spaces, with their punctuation still on them.
Whether a sentence ends between two pieces is decided from those two and from a few facts about the sentence
so far. So the time is linear in the length of the text, even if no sentence ever ends.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Self

from chartwood.base.errors import InputError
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
# The line ends of str.splitlines. Each must be one character long for the offsets to be right, so the \r of a
# Windows line end stays on its line.
_LINE_END = re.compile(r"[\n\v\f\x1c-\x1e\x85\u2028\u2029]|\r(?!\n)")


class TextSentence(str):
    """One sentence of a longer text, as `split_sentences` gives it: a string that knows where it stood.

    Parse it as it is, and the offsets of its phrases point into the whole text. Parse its `text`, and they
    point into the sentence.

    Attributes:
        char_start (int): The offset of its first character in the whole text.
        line (int): The number of the line on which it begins, from 1.

    Example:
        >>> import chartwood
        >>> first, second = chartwood.split_sentences("Owls hunt.\\nMice hide.")
        >>> second, second.char_start, second.char_end, second.line
        ('Mice hide.', 11, 21, 2)
    """

    char_start: int
    line: int

    def __new__(cls, text: str, char_start: int, line: int) -> Self:
        sentence = super().__new__(cls, text)
        sentence.char_start = char_start
        sentence.line = line
        return sentence

    @property
    def text(self) -> str:
        """The sentence as a plain string, just as it was typed.

        Example:
            >>> import chartwood
            >>> chartwood.split_sentences("Owls hunt. Mice hide.")[1].text
            'Mice hide.'
        """
        return str(self)

    @property
    def char_end(self) -> int:
        """The offset after its last character in the whole text.

        Example:
            >>> import chartwood
            >>> chartwood.split_sentences("Owls hunt. Mice hide.")[1].char_end
            21
        """
        return self.char_start + len(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return TextSentence, (self.text, self.char_start, self.line)


def split_sentences(text: str) -> list[TextSentence]:
    """Cut running text into sentences.

    A sentence runs over line ends, but not over a blank line or into the next item of a list. A full stop
    after a title, an initial or an English abbreviation ends none, unless a word such as "The" follows.

    Args:
        text: The text.

    Returns:
        The sentences. Each is a string that `parse` and `parse_many` take, and is equal to
            `text[sentence.char_start : sentence.char_end]`. The offsets of its phrases point into `text` too.

    Raises:
        InputError: If `text` is not a string.

    Example:
        >>> import chartwood
        >>> text = "Dr. Lee sails. The viking killed a pirate."
        >>> sentences = chartwood.split_sentences(text)
        >>> sentences
        ['Dr. Lee sails.', 'The viking killed a pirate.']
        >>> phrase = chartwood.parse(sentences[1], "viking").best().phrases("NP")[1]
        >>> text[phrase.char_start : phrase.char_end]
        'a pirate'
    """
    if not isinstance(text, str):
        kind = "None" if text is None else type(text).__name__
        raise InputError(f"split_sentences takes a text as one string, not {kind}")
    return list(sentences_of(text, lambda word: False))


def sentences_of(
    text: str, knows: Callable[[str], bool], max_tokens: float = math.inf
) -> Iterator[TextSentence]:
    """Do as `sentences_in` does, for a text that is one string."""
    for found in sentences_in(_LINE_END.split(text), knows, max_tokens):
        # The sentence is taken from the text again, as `found` has a line feed for each kind of line end.
        yield TextSentence(text[found.char_start : found.char_end], found.char_start, found.line)


class _Piece(NamedTuple):
    gap: str  # what parts it from the piece before; empty where a space was left out
    text: str
    char_start: int


class _OpenSentence:
    """The sentence that is being read, and all that must be known of it to tell where it ends."""

    def __init__(self, line: int, first: str, char_start: int) -> None:
        self.line = line
        self.char_start = char_start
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

    def give_out(self) -> Iterator[TextSentence]:
        """Yield the sentence so far, unless that has been done before."""
        if not self.given_out:
            self.given_out = True
            yield TextSentence("".join(self._parts), self.char_start, self.line)


def sentences_in(
    lines: Iterable[str], knows: Callable[[str], bool], max_tokens: float = math.inf
) -> Iterator[TextSentence]:
    """Yield the sentences of the text that is these lines with a line feed after each.

    `knows` says whether the grammar has a word.

    A sentence may run over many lines, but not over a blank one nor into the next item of a list.

    As soon as a sentence has more words than `max_tokens`, it is yielded as far as it has been read, for the
    parser to refuse. The rest of it is skipped.
    """
    sentence: _OpenSentence | None = None
    line_start = 0  # as an offset in the text
    gap = ""  # from the last piece of the line before to the start of this line
    for number, line in enumerate(lines, 1):
        pieces, gap = _pieces_in(gap + line + "\n", line_start - len(gap), knows)
        line_start += len(line) + 1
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
            sentence = _OpenSentence(number, piece.text, piece.char_start)
    if sentence:
        yield from sentence.give_out()


def _pieces_in(stretch: str, char_start: int, knows: Callable[[str], bool]) -> tuple[list[_Piece], str]:
    """Return the pieces in a stretch of text that begins at `char_start`, and the gap after the last.

    If there is no piece, that gap is empty. Otherwise blank lines would pile up in it, and be read again
    with each following line.
    """
    pieces = []
    end = 0
    for match in _GAP_AND_TEXT.finditer(stretch):
        gap, text = match.groups()
        if not text:
            continue
        start, end = match.span(2)
        parts = [text] if text.isalnum() or knows(text) else cut_at_missing_spaces(text)
        for part in parts:
            pieces.append(_Piece(gap, part, char_start + start))
            start += len(part)
            gap = ""
    return pieces, stretch[end:] if pieces else ""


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
