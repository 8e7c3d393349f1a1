"""Running text, cut into sentences."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from chartwood.parser.text.abbreviations import is_abbreviation, leads_on

_OPENERS, _CLOSERS = "\"'“‘«„([{¿¡*_", "\"'”’»)]}*_"
_ENDS = (".", "!", "?", "…", "。", "！", "？")
_PIECE = re.compile(r"[^ \t\f\v]+?(?:[。！？]+[」』”）]*|(?=[ \t\f\v])|$)")
_ITEM = re.compile(r"\s*(?:[-*•·]|\d{1,2}[.)])\s")
# After "etc." or "U.S." a capital is as likely to begin a name. These begin no name.
_STARTERS = frozenset(
    "A After Also Although An And As At But Do For He Her His How However I If In It Its My No Now On Our "
    "She So That The Their Then There These They This Those We What When Where Who Why Yes You".split()
)


def sentences_in(lines: Iterable[str], knows: Callable[[str], bool]) -> Iterator[tuple[int, str]]:
    """Each sentence with the number of its first line. `knows` says whether the grammar has a word.

    A sentence may run over many lines, but not over a blank one nor into the next item of a list.
    """
    pieces: list[str] = []
    begun = 0
    for number, line in enumerate(lines, 1):
        item = _ITEM.match(line) and (not line.lstrip()[0].isdigit() or not pieces or _after_break(pieces))
        if pieces and (item or not line.strip()):
            yield begun, " ".join(pieces)
            pieces = []
        for piece in _PIECE.findall(line):
            if pieces and _ends_before(piece, pieces, knows):
                yield begun, " ".join(pieces)
                pieces = []
            begun = begun if pieces else number
            pieces += [piece] * bool(piece.strip())
    if pieces:
        yield begun, " ".join(pieces)


def _after_break(pieces: Sequence[str]) -> bool:
    """A number that begins a line may also end a wrapped sentence, unless a list is under way."""
    return pieces[-1].endswith(":") or _ITEM.match(pieces[0] + " ") is not None


def _ends_before(following: str, pieces: Sequence[str], knows: Callable[[str], bool]) -> bool:
    last, word = pieces[-1].rstrip(_CLOSERS + "」』）"), following.lstrip(_OPENERS)
    if not last and len(pieces) > 1 and pieces[-1] != '"':  # a closing mark that stands by itself
        last = pieces[-2]
    if not last.endswith(_ENDS) or (not word[:1].isalnum() and word and word[0] not in "$£€#@-—–"):
        return False
    if not following.strip(_CLOSERS) or (len(pieces) == 1 and re.fullmatch(r"\d{1,3}\.", last)):
        return False
    if word[:1].islower() and word.islower():  # it goes on, unless the writer uses no capitals
        plain_end = last == pieces[-1] and not last.endswith(("..", "…"))
        if not plain_end or not "".join(pieces).islower():
            return False
    bare = last.lstrip(_OPENERS)
    if last == pieces[-1] and leads_on(bare, word):
        return word in _STARTERS and len(bare) == 2 and bare[0].isupper()  # as after "vitamin C."
    if is_abbreviation(bare) or (re.fullmatch(r"\w+\.", bare) and knows(bare)):
        return re.split(r"\W", word)[0] in _STARTERS and not leads_on(word, word)
    return True
