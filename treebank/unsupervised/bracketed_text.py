"""Sentences in which some phrases may be marked, as in "(the dog) barks".

Re-estimation then counts only the trees in which no phrase crosses a marked one (Pereira and Schabes
1992). Brackets are round or square. A line may also be a labelled tree, whose labels are passed over.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import fields
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import crosses_any

Example = str | Sequence[str] | Tree

_OPENERS = "(["
_CLOSERS = ")]"


class Bracketed(NamedTuple):
    """A sentence, and the (start, end) of its marked phrases. A string is still to be cut into tokens."""

    place: str  # where the sentence is from, for messages
    text: str | Sequence[str]
    brackets: Sequence[tuple[int, int]] = ()

    def crosses(self, start: int, end: int) -> bool:
        """Whether a span overlaps a marked phrase, without either holding the other."""
        return crosses_any(start, end, self.brackets)


class _Piece(NamedTuple):
    """What stands between two spaces: a word, which may be empty, with the brackets before and after it."""

    openers: str
    word: str
    closers: str


def bracketed(example: Example, place: str, knows: Callable[[str], bool]) -> Bracketed:
    """The sentence with its marked phrases. A bracket that the grammar `knows` as a word is that word."""
    if isinstance(example, Tree):
        return Bracketed(place, example.leaves(), [(start, end) for _, start, end in example.spans()])
    if not isinstance(example, str) or not re.search(r"[(\[\])]", example):
        return Bracketed(place, example)
    texts = fields(example.replace(")(", ") ("))
    pieces = [_Piece("", text, "") if knows(text) else _piece(text) for text in texts]
    has_labels = _is_labelled_tree(pieces, knows)
    words: list[str] = []
    starts: list[int] = []  # of the phrases that are open
    brackets = []
    for openers, word, closers in pieces:
        starts.extend(len(words) for _ in openers)
        is_label = has_labels and openers
        if word and not is_label:
            words.append(word)
        if len(closers) > len(starts):
            raise InputError(f"{place}: a closing bracket too many; write a bracket that is a word as -RRB-")
        brackets += [(starts.pop(), len(words)) for _ in closers]
    if starts:
        raise InputError(f"{place}: a bracket is never closed; write one that is a word as -LRB-")
    return Bracketed(place, words, brackets) if brackets else Bracketed(place, example)


def _is_labelled_tree(pieces: Sequence[_Piece], knows: Callable[[str], bool]) -> bool:
    """Whether what follows each opening bracket is a label, as in (S (N Kim) (V left)), and not a word."""
    labels = [piece for piece in pieces if piece.openers and piece.word]
    if not labels or not pieces[0].openers:
        return False
    if len(labels) == 1 and knows(labels[0].word):  # as in "(I left)"
        return False
    for _, label, closers in labels:
        is_name = label.upper() != label and knows(label)
        if closers or label.islower() or is_name:
            return False
    return True


def _piece(text: str) -> _Piece:
    """Take the brackets off both ends of a word, but for those that pair with one inside, as in file(s)."""
    start = len(text) - len(text.lstrip(_OPENERS))
    end = len(text.rstrip(_CLOSERS))
    inner = text[start:end]
    # A bracket that is unpaired within the word takes its partner back from the word's end or start.
    left_open = sum(map(inner.count, _OPENERS)) - sum(map(inner.count, _CLOSERS))
    if left_open > 0:
        end += left_open
    else:
        start = max(start + left_open, 0)
    return _Piece(text[:start], text[start:end], text[end:])
