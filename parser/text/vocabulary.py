"""A grammar's words, and how what was typed is cut and spelt to match them."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from chartwood.base.files import fields
from chartwood.forest.tree.traversal import escape_brackets
from chartwood.parser.grammar.signatures import is_stand_in

_MOST_PARTS = 4  # of a word with spaces that is found in typed text
_ALIKE = 0.7
_CLITIC = re.compile(r"(.+?)(n['’]t|['’](?:s|re|ve|ll|d|m))", re.IGNORECASE)


def is_mark(character: str) -> bool:
    return unicodedata.category(character)[0] in "PS"


def near_spellings(text: str, known: Sequence[str]) -> list[str]:
    alike = [word for word in known if word.casefold() == text.casefold()]
    typed = text[:100].lower()
    # A word's letters that occur in the text bound the likeness, and rule out nearly all words at once.
    others = dict.fromkeys(map(ord, typed))
    close = [
        w for w in known if 2 * (len(w) - len(w.translate(others))) >= _ALIKE * (len(w) + len(typed)) - 1e-9
    ]
    near = alike or difflib.get_close_matches(typed, close, 3, _ALIKE)
    return [f'"{word}"' for word in near if not is_stand_in(word)]


class Item(NamedTuple):
    """A token as it was typed, and its tag if that is given."""

    text: str
    tag: str | None = None
    meant: str = ""  # for a straight quotation mark, the curly one


class Vocabulary:
    """For a grammar written by hand: a token is changed only so far as that makes it known."""

    def __init__(self, knows: Callable[[str], bool], listing: Callable[[], Sequence[str]]) -> None:
        self.knows = knows
        self._listing = listing

    @cached_property
    def words(self) -> Sequence[str]:
        return self._listing()

    def fields(self, sentence: str) -> list[str]:
        """Split at white space, but not inside a known word, unless each of its parts is known too."""
        parts = [part for f in fields(sentence) for part in ([f] if self.knows(f) else f.split())]
        for at in reversed(range(len(parts))):
            for end in range(min(at + _MOST_PARTS, len(parts)), at + 1, -1):
                if self.knows(word := " ".join(parts[at:end])) and not all(map(self.knows, parts[at:end])):
                    parts[at:end] = [word]
                    break
        return parts

    def spelling(self, text: str, exact: bool) -> str | None:
        """The grammar's way of writing `text`."""
        if self.knows(text):
            return text
        composed = unicodedata.normalize("NFC", text)
        forms = [composed, escape_brackets(composed)]
        if not exact:
            straight = composed.replace("’", "'")
            forms += [straight, straight.lower(), self._by_case.get(straight.casefold(), "")]
        return next((form for form in forms if form and self.knows(form)), None)

    @cached_property
    def _by_case(self) -> dict[str, str]:
        return {word.casefold(): word for word in self.words if not is_stand_in(word)}

    def cut(self, piece: str, following: str) -> list[Item]:
        """The tokens in what stands between two spaces. `following` is the next such piece, or empty."""
        return [Item(part) for part in self._split(piece)]

    def _split(self, piece: str) -> list[str]:
        """An unknown token with its punctuation split off."""
        before: list[str] = []
        after: list[str] = []
        while len(piece) > 1 and not self.spelling(piece, exact=False):
            if is_mark(piece[0]) and (not is_mark(piece[-1]) or self.spelling(piece[1:], exact=False)):
                before.append(piece[0])
                piece = piece[1:]
            elif is_mark(piece[-1]):
                after.append(piece[-1])
                piece = piece[:-1]
            else:
                clitic = _CLITIC.fullmatch(piece)
                if clitic and self.spelling(clitic[2], exact=False):
                    return [*before, *clitic.groups(), *reversed(after)]
                parts = re.findall(r"\w+(?:(?<=\d)[.,:]\d\w*)*|\W", piece)  # 4.5 and 1,000 stay whole
                if all(self.spelling(part, exact=False) for part in parts):
                    return [*before, *parts, *reversed(after)]
                break
            if len(before) + len(after) > 200:  # no word has this much punctuation around it
                break
        return [*before, piece, *reversed(after)]
