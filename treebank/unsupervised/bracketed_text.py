"""Sentences in which some phrases may be marked, as in "(the dog) barks"."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.files import fields
from chartwood.forest.tree import Tree

Example = str | Sequence[str] | Tree

_PIECE = re.compile(r"([(\[]*)(.*?)([)\]]*)", re.DOTALL)


class Bracketed(NamedTuple):
    """`text` is what to parse: a string is still to be cut into tokens."""

    place: str
    text: str | Sequence[str]
    brackets: Sequence[tuple[int, int]] = ()

    def crosses(self, start: int, end: int) -> bool:
        return any(start < low < end < high or low < start < high < end for low, high in self.brackets)


def bracketed(example: Example, place: str, knows: Callable[[str], bool]) -> Bracketed:
    """A bracket that the grammar knows as a word is one. A labelled tree's labels are passed over."""
    if isinstance(example, Tree):
        return Bracketed(place, example.leaves(), [span[1:] for span in example.spans()])
    if not isinstance(example, str) or not re.search(r"[(\[\])]", example):
        return Bracketed(place, example)
    pieces = [
        ("", piece, "") if knows(piece) else _parts(piece) for piece in fields(example.replace(")(", ") ("))
    ]
    firsts = [(word, closers) for openers, word, closers in pieces if openers and word]
    is_tree = bool(pieces[0][0] and firsts) and all(
        not closers and not word.islower() for word, closers in firsts
    )
    is_tree = (
        is_tree
        and (len(firsts) > 1 or not knows(firsts[0][0]))
        and all(w.upper() == w or not knows(w) for w, _ in firsts)
    )
    words: list[str] = []
    opened: list[int] = []
    brackets = []
    for openers, word, closers in pieces:
        opened += [len(words)] * len(openers)
        words += [word] * (bool(word) and not (is_tree and openers))
        if len(closers) > len(opened):
            raise InputError(f"{place}: a closing bracket too many; write a bracket that is a word as -RRB-")
        brackets += [(opened.pop(), len(words)) for _ in closers]
    if opened:
        raise InputError(f"{place}: a bracket is never closed; write one that is a word as -LRB-")
    return Bracketed(place, words, brackets) if brackets else Bracketed(place, example)


def _parts(piece: str) -> tuple[str, str, str]:
    """The brackets of file(s) belong to the word."""
    match = _PIECE.fullmatch(piece)
    assert match
    openers, word, closers = match.groups()
    inner = sum(map(word.count, "([")) - sum(map(word.count, ")]"))
    if inner < 0:
        return openers[:inner], openers[inner:] + word, closers
    return openers, word + closers[:inner], closers[inner:]
