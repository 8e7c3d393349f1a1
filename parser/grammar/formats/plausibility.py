"""The net under the readers: signs that a file was read in a way that its author cannot have meant."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from chartwood.parser.grammar.formats.layouts import SAMPLE
from chartwood.parser.grammar.formats.lines import ARROW
from chartwood.parser.grammar.formats.notation import Notation
from chartwood.parser.grammar.rules import Entry, Symbol, Word, plain

_FEW = 3  # rules that begin or end alike may do so by chance
# After an open angle bracket, as in NP|<-RRB->^S, the > is a closing one.
_HOLDS_ARROW = re.compile(rf"(?:[^<]|<[^<>]*>)+?(?:{ARROW}|=>|⇒).*[^>]")


def implausible(
    entries: Sequence[Entry], notation: Notation, defined: Collection[str], unreached: Collection[str]
) -> tuple[Entry, str] | None:
    """An entry of one file that shows it, and what is wrong."""
    unquoted = notation.words not in ("quoted", "listed")

    for entry in entries:
        if entry.lhs in unreached and _HOLDS_ARROW.fullmatch(entry.lhs):
            return entry, f"the category {entry.lhs[:40]} holds an arrow"
    some = entries[:: len(entries) // SAMPLE + 1]
    marks_words = unquoted and notation.words != "lexicon"
    return _all_alike(some, defined, unquoted) or (
        _run_together(entries, defined, unreached) if marks_words else None
    )


def _all_alike(
    entries: Sequence[Entry], defined: Collection[str], unquoted: bool
) -> tuple[Entry, str] | None:
    """A mark in nearly every rule belongs to the notation, and not to the language."""

    def is_loose(symbol: Symbol) -> bool:
        """Neither a category nor a word that its author marked as one."""
        return unquoted if isinstance(symbol, Word) else symbol not in defined

    if len(entries) >= _FEW and len({entry.lhs for entry in entries}) > 1:
        for place, where in ((-1, "ends in"), (0, "begins with")):
            outer = [entry.rhs[place] if entry.rhs else "" for entry in entries]
            marks = Counter(plain(symbol)[place:][:1] for symbol in outer if symbol and is_loose(symbol))
            for mark, count in marks.most_common(1):
                if count == len(entries) and not mark.isalnum():
                    return entries[0], f"every rule {where} {mark}"
    words = {s.text for entry in entries for s in entry.rhs if isinstance(s, Word) and is_loose(s)}
    wrappers = {
        (word[0], word[-1]) if len(word) > 2 and any(map(str.isalpha, word)) else None for word in words
    }
    if len(words) > 1 and len(wrappers) == 1 and (pair := wrappers.pop()) and not any(map(str.isalnum, pair)):
        return entries[-1], f"every word stands between {pair[0]} and {pair[1]}"
    sums = [entry for entry in entries if len(entry.rhs) > 1]
    if (
        unquoted
        and len({entry.lhs for entry in sums}) >= _FEW
        and all(entry.rhs[1] == Word("+") for entry in sums)
    ):
        return sums[0], "+ is a word in every rule that has several symbols"
    numbers = [
        entry
        for entry in entries
        if entry.weight is None
        and any(is_loose(symbol) and re.search(r"(?<!\d)[01]?\.\d", plain(symbol)) for symbol in entry.rhs)
        and (len(entry.rhs) > 1 or not re.fullmatch(r"\W?[\d.,]+\W?", plain(entry.rhs[0])))
    ]
    if len(numbers) > 1 and 2 * len(numbers) >= len(entries):
        return numbers[0], f"most rules hold what looks like a weight, as {numbers[0]} does"
    return None


def _run_together(
    entries: Sequence[Entry], defined: Collection[str], unreached: Collection[str]
) -> tuple[Entry, str] | None:
    """A word such as "N,V" or "aSb", which is several symbols."""
    letters = all(re.fullmatch(r"[A-Z]['\d]?", category) for category in defined)
    no_spaces = letters and all(len(entry.rhs) < 2 for entry in entries)
    if not (unreached or no_spaces):
        return None
    lost = 2 * len(unreached) >= len(defined)
    for entry in entries:
        for word in (symbol.text for symbol in entry.rhs if isinstance(symbol, Word)):
            if word.islower() and word.isalpha():
                continue
            pieces = re.findall(r"[A-Z]['\d]?|[^A-Z]", word) if no_spaces else re.findall(r"\w+", word)
            if not no_spaces and pieces == [word]:
                pieces = _categories_in(word, defined)
            held = [piece for piece in pieces if piece in defined]
            whole = len(held) == len(pieces) > 1
            if no_spaces:
                whole |= all(p in defined for p in pieces if p[0].isupper()) and bool(
                    set(held[-1:]) & set(pieces[1:])
                )
            missed = [piece for piece in held if piece in unreached]
            if (whole and (missed or no_spaces)) or (missed and lost and entry.lhs not in missed):
                reach = ", which nothing else reaches" * bool(missed)
                return entry, (
                    f'"{word[:40]}" is a word that holds the category {(missed or held)[0]}{reach} '
                    "(put spaces between the symbols)"
                )
    return None


def _categories_in(word: str, defined: Collection[str]) -> list[str]:
    """The categories that make up all of a word, as Det and N do DetN."""
    ways: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(word), 40) + 1):
        start = next((start for start in ways if word[start:end] in defined), None)
        if start is not None:
            ways[end] = [*ways[start], word[start:end]]
    return ways.get(len(word), [])
