"""A last check on a guessed notation: does the grammar show signs of having been misread?

Almost any text can be read as a grammar in some notation. A mark that the reader does not know then ends up
in the words, and the grammar parses nothing. This file finds such readings, so that loading can stop.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from chartwood.parser.grammar.formats.detection.sampling import spread
from chartwood.parser.grammar.formats.lines import ARROW
from chartwood.parser.grammar.formats.notation import Notation
from chartwood.parser.grammar.rules import Entry, Symbol, Word, plain

_FEW = 3  # fewer rules than this may be alike by accident
_LONGEST_COMPOUND = 40  # characters; a longer word is not searched for categories
_LETTER_CATEGORY = r"[A-Z]['\d]?"  # as in formal language theory: S, A' or B2
_HOLDS_ARROW = re.compile(
    rf"""
    (?: [^<] | <[^<>]*> )+?     # after an open angle bracket, as in NP|<-RRB->^S, the > is a closing one
    (?: {ARROW} | => | ⇒ )
    .* [^>]
    """,
    re.VERBOSE,
)


class Symptom(NamedTuple):
    """A sign of a misreading, and a rule that shows it."""

    entry: Entry
    description: str


def implausible(
    entries: Sequence[Entry], notation: Notation, defined: Collection[str], unreached: Collection[str]
) -> Symptom | None:
    """Return the first sign that a file's `entries` were misread, if there is any.

    `defined` has the categories with rules, and `unreached` those of them that no start symbol leads to.
    """
    for entry in entries:
        if entry.lhs in unreached and _HOLDS_ARROW.fullmatch(entry.lhs):
            return Symptom(entry, f"the category {entry.lhs[:40]} holds an arrow")

    words_are_marked = notation.words in ("quoted", "listed")
    some = spread(entries)
    # A suspect is a symbol that is neither a category with rules nor marked as a word by its author.
    suspects = {symbol for entry in some for symbol in entry.rhs if symbol not in defined}
    if words_are_marked:
        suspects = {symbol for symbol in suspects if not isinstance(symbol, Word)}
    symptom = (
        _same_outer_mark(some, suspects)
        or _wrapped_words(some, suspects)
        or _plus_between_symbols(some, suspects)
        or _unread_weights(some, suspects)
    )
    if symptom or words_are_marked or notation.words == "lexicon":
        return symptom
    return _symbols_run_together(entries, defined, unreached)


def _same_outer_mark(entries: Sequence[Entry], suspects: set[Symbol]) -> Symptom | None:
    """A mark that ends or begins every rule belongs to the notation, and not to the language."""
    if len(entries) < _FEW or len({entry.lhs for entry in entries}) < 2:
        return None
    if not all(entry.rhs for entry in entries):
        return None
    for index, verb in ((-1, "ends in"), (0, "begins with")):
        outer = {entry.rhs[index] for entry in entries}
        if outer <= suspects:
            mark, *other_marks = {plain(symbol)[index] for symbol in outer}
            if not other_marks and not mark.isalnum():
                return Symptom(entries[0], f"every rule {verb} {mark}")
    return None


def _wrapped_words(entries: Sequence[Entry], suspects: set[Symbol]) -> Symptom | None:
    """Two marks around every word, as in `owls', are quotes of a kind that the reader does not know."""
    words = [symbol.text for symbol in suspects if isinstance(symbol, Word)]
    if len(words) < 2 or not all(len(word) > 2 and any(map(str.isalpha, word)) for word in words):
        return None
    (opener, closer), *other_pairs = {(word[0], word[-1]) for word in words}
    if other_pairs or opener.isalnum() or closer.isalnum():
        return None
    return Symptom(entries[-1], f"every word stands between {opener} and {closer}")


def _plus_between_symbols(entries: Sequence[Entry], suspects: set[Symbol]) -> Symptom | None:
    """Early generative grammar wrote S -> NP + VP, where the plus is no word."""
    plus = Word("+")
    longer = [entry for entry in entries if len(entry.rhs) > 1]
    if plus not in suspects or len({entry.lhs for entry in longer}) < _FEW:
        return None
    if all(entry.rhs[1] == plus for entry in longer):
        return Symptom(longer[0], "+ is a word in every rule that has several symbols")
    return None


def _unread_weights(entries: Sequence[Entry], suspects: set[Symbol]) -> Symptom | None:
    """A probability among the symbols of most rules is a weight in a form that the reader does not know."""
    probabilities = {symbol for symbol in suspects if re.search(r"(?<!\d)[01]?\.\d", plain(symbol))}
    found = []
    for entry in entries:
        if entry.weight is None and not probabilities.isdisjoint(entry.rhs):
            is_numeral = len(entry.rhs) == 1 and re.fullmatch(r"\W?[\d.,]+\W?", plain(entry.rhs[0]))
            if not is_numeral:  # Number -> 0.5 is a fair rule
                found.append(entry)
    if len(found) > 1 and len(found) >= len(entries) / 2:
        return Symptom(found[0], f"most rules hold what looks like a weight, as {found[0]} does")
    return None


def _symbols_run_together(
    entries: Sequence[Entry], defined: Collection[str], unreached: Collection[str]
) -> Symptom | None:
    """Find a word such as "N,V" or "aSb", which was meant as several symbols."""
    has_letter_categories = all(re.fullmatch(_LETTER_CATEGORY, category) for category in defined)
    is_unspaced = has_letter_categories and all(len(entry.rhs) < 2 for entry in entries)
    if not unreached and not is_unspaced:
        return None
    most_are_unreached = len(unreached) >= len(defined) / 2
    for entry in entries:
        for word in (symbol.text for symbol in entry.rhs if isinstance(symbol, Word)):
            if word.islower() and word.isalpha():
                continue
            pieces = _pieces(word, defined, is_unspaced)
            categories = [piece for piece in pieces if piece in defined]
            missed = [category for category in categories if category in unreached]
            if is_unspaced:
                is_several = _is_string_of_symbols(pieces, defined)
            else:
                is_several = bool(missed) and len(categories) == len(pieces) > 1
            if is_several or (missed and most_are_unreached and entry.lhs not in missed):
                held = f"{missed[0]}, which nothing else reaches" if missed else categories[0]
                problem = f'"{word[:40]}" is a word that holds the category {held}'
                return Symptom(entry, f"{problem} (put spaces between the symbols)")
    return None


def _pieces(word: str, defined: Collection[str], is_unspaced: bool) -> list[str]:
    """Cut a word into the symbols that it might have been meant as."""
    if is_unspaced:
        return re.findall(rf"{_LETTER_CATEGORY}|[^A-Z]", word)
    names = re.findall(r"\w+", word)
    return _categories_in(word, defined) if names == [word] else names


def _is_string_of_symbols(pieces: Sequence[str], defined: Collection[str]) -> bool:
    """Whether every capital is a category, as in aSb. "Sam" is a word, as only its first letter is one."""
    capitals_are_defined = all(piece in defined for piece in pieces if piece[0].isupper())
    return capitals_are_defined and any(piece in defined for piece in pieces[1:])


def _categories_in(word: str, defined: Collection[str]) -> list[str]:
    """Return categories that make up all of a word, as Det and N make up DetN; or none."""
    cuts: dict[int, list[str]] = {0: []}  # the categories that make up the word's first so many characters
    for end in range(1, min(len(word), _LONGEST_COMPOUND) + 1):
        start = next((start for start in cuts if word[start:end] in defined), None)
        if start is not None:
            cuts[end] = [*cuts[start], word[start:end]]
    return cuts.get(len(word), [])
