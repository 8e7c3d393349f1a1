"""A grammar's words, and how what was typed is cut and spelt to match them.

A sentence is first split at spaces into *pieces*, such as `(dogs,`. Each piece is then cut into tokens.
A *clitic* is a word that is written as a part of its neighbour, such as n't or 's.
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from chartwood.base.files import fields
from chartwood.forest.tree.traversal import escape_brackets
from chartwood.forest.tree.typed_text import Offsets
from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.text.characters import clusters, is_mark, split_at_spaces, with_whole_clusters

# These two bound the work on a piece that is no word, such as a line of dashes or an encoded picture.
MOST_MARKS = 200  # around one word
LONGEST_WORD = 2000  # in code points; a longer token is looked up only as it was typed

_MOST_PARTS = 4  # of a word with spaces, such as "New York", that is found in typed text
_SUGGESTIONS = 3
_LEAST_LIKENESS = 0.7  # of a suggested word to the typed one, as difflib measures it
_LETTERS_COMPARED = 100

_WORD_AND_CLITIC = re.compile(r"(.+?)(n['’]t|['’](?:s|re|ve|ll|d|m))", re.IGNORECASE)
_WORD_OR_MARK = re.compile(
    r"""
    \w+ (?: (?<=\d) [.,:] \d\w* )*   # a word, or a number such as 4.5 or 1,000
    | \W
    """,
    re.VERBOSE,
)
_FALSE_APOSTROPHE = re.compile(
    r"""
    (?<=\w) [´`‘ʼ′＇] (?=[^\W\d_])   # an accent, a prime or the like inside a word: don´t
    | (?<=\ws) [´ʼ] (?!\w)          # or after a plural: the dogs´ bowl
    """,
    re.VERBOSE,
)


def near_spellings(text: str, known: Sequence[str]) -> list[str]:
    """Return, in quotes, the known words that differ from the text only in case, or else the most like it."""
    folded = text.casefold()
    near = [word for word in known if word.casefold() == folded]
    if not near:
        typed = text[:_LETTERS_COMPARED].lower()
        near = difflib.get_close_matches(typed, _possibly_alike(typed, known), _SUGGESTIONS, _LEAST_LIKENESS)
    return [f'"{word}"' for word in near if not is_stand_in(word)]


def _possibly_alike(typed: str, known: Sequence[str]) -> list[str]:
    """Rule out nearly all words, far faster than difflib would.

    The likeness of two words is twice their matching letters over the sum of their lengths. At most those
    letters of a word match that occur anywhere in the typed one.
    """
    # All the words are stripped of the typed letters in one call, with a word on each line.
    delete_typed_letters = dict.fromkeys(map(ord, typed.replace("\n", "")))
    rests = "\n".join(known).translate(delete_typed_letters).split("\n")
    if len(rests) != len(known):  # there are no words, or one holds a line end
        return list(known)
    possible = []
    for word, rest in zip(known, rests, strict=True):
        shared = len(word) - len(rest)
        if 2 * shared / (len(word) + len(typed) or 1) >= _LEAST_LIKENESS:
            possible.append(word)
    return possible


class Item(NamedTuple):
    """A token as it was typed, and its tag if that is given."""

    text: str
    tag: str | None = None
    curly: str = ""  # for a straight quotation mark, the opening or closing one that it stands for
    offsets: Offsets | None = None  # in the sentence, if that is a string


class Vocabulary:
    """The words of a grammar written by hand. A piece is changed only so far as that makes it known.

    `knows` says whether the grammar has a word. `listing` gives all its words, and is called only if needed.
    """

    def __init__(self, knows: Callable[[str], bool], listing: Callable[[], Sequence[str]]) -> None:
        self.knows = knows
        self._listing = listing

    @cached_property
    def words(self) -> Sequence[str]:
        return self._listing()

    def pieces(self, sentence: str) -> list[str]:
        """Split at white space, but not inside a known word, unless each of its parts is known too."""
        pieces = []
        for field in fields(sentence):  # a known word may hold a no-break space
            pieces += [field] if self.knows(field) else split_at_spaces(field)
        for start in reversed(range(len(pieces))):
            for end in range(min(start + _MOST_PARTS, len(pieces)), start + 1, -1):
                parts = pieces[start:end]
                word = " ".join(parts)
                if self.knows(word) and not all(map(self.knows, parts)):
                    pieces[start:end] = [word]
                    break
        return pieces

    def spelling(self, text: str, exact: bool) -> str | None:
        """Return the grammar's way of writing `text`, if it has one. With `exact`, letter case must match."""
        if self.knows(text):
            return text
        if len(text) > LONGEST_WORD:
            return None
        composed = unicodedata.normalize("NFC", text)
        forms = [composed, escape_brackets(composed)]
        if not exact:
            straight = composed.replace("’", "'")
            forms += [straight, straight.lower(), self._by_folded_case.get(straight.casefold(), "")]
        return next((form for form in forms if form and self.knows(form)), None)

    def cut(self, piece: str, following: str) -> list[Item]:
        """Return the tokens of a piece. `following` is the next piece, or empty.

        An accent that was typed for an apostrophe becomes one, if that gives a token that the grammar knows.
        """
        if self.knows(piece):
            return [Item(piece)]
        mended = _FALSE_APOSTROPHE.sub("'", piece)
        if mended != piece and not self._recognises(piece):
            tokens = self._tokens(mended, following)
            if any("'" in token and self._recognises(token) for token in tokens):
                return self._items(tokens)
        return self._items(self._tokens(piece, following))

    def with_final_stop(self, items: list[Item]) -> list[Item]:
        """Return a sentence's tokens with the stop that a treebank would add. Other grammars expect none."""
        return items

    def _items(self, tokens: Sequence[str]) -> list[Item]:
        return [Item(token) for token in tokens]

    def _recognises(self, text: str) -> bool:
        """Whether the grammar has this very word, but for its letter case or its kind of apostrophe."""
        # A subclass's `spelling` also offers other words in its place, such as "$" for "€".
        return Vocabulary.spelling(self, text, exact=False) is not None

    @cached_property
    def _by_folded_case(self) -> dict[str, str]:
        return {word.casefold(): word for word in self.words if not is_stand_in(word)}

    def _tokens(self, piece: str, following: str) -> list[str]:
        """Take marks off both ends of the piece, one at a time, until what is left is known."""
        before: list[str] = []
        after: list[str] = []  # from the outside in
        rest = clusters(piece)
        while (
            len(rest) > 1 and len(before) + len(after) <= MOST_MARKS and not self._recognises("".join(rest))
        ):
            # A mark comes off the end first, unless taking one off the start leaves a known word.
            if is_mark(rest[0]) and (not is_mark(rest[-1]) or self._recognises("".join(rest[1:]))):
                before.append(rest.pop(0))
            elif is_mark(rest[-1]):
                after.append(rest.pop())
            else:
                return [*before, *self._cut_inside("".join(rest)), *reversed(after)]
        return [*before, "".join(rest), *reversed(after)]

    def _cut_inside(self, word: str) -> list[str]:
        """Cut an unknown word before a known clitic, or else at all its marks if every part is known."""
        match = _WORD_AND_CLITIC.fullmatch(word)
        if match and self._recognises(match[2]):
            return with_whole_clusters(match.groups())
        # The pattern sees only the first code point of each cluster, or it would take an accent for a mark.
        characters = clusters(word)
        bases = "".join(cluster[0] for cluster in characters)
        parts = ["".join(characters[found.start() : found.end()]) for found in _WORD_OR_MARK.finditer(bases)]
        return parts if all(map(self._recognises, parts)) else [word]
