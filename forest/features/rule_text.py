"""A rule with features, and its form as a line of text.

A forest holds its rules as such lines, so a stored forest needs no grammar beside it.
"""

import re
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.forest.features.category_reader import QUOTED_LENGTH, CategoryReader
from chartwood.forest.features.notation import written
from chartwood.forest.features.structures import Structure
from chartwood.forest.symbols import words_in

_ARROW = re.compile(r"\s*(?:-{1,3}>|→|[–—]>|=>)")  # also as a word processor may have changed it
_QUOTED = re.compile(
    r"""
    \s* (?: '([^']*)' | "([^"]*)"                       # straight quotes
          | [‘’]([^‘’]*)[‘’] | [“”„]([^“”]*)[“”] )      # or a word processor's curly ones
    """,
    re.VERBOSE,
)
_WEIGHT = re.compile(r"\s*\[\s*([-+]?[\d.][\d.,/e%-]*)\s*\]")  # such as [0.5], [1/3] or [2e-3]
_END_OF_LINE = re.compile(r"\s*(?:#.*)?$")
_EPSILON = re.compile(r"\s*[εϵ](?!\S)")
_BAR_AHEAD = re.compile(r"\s*(?=\|)")
_QUOTE_AHEAD = re.compile(r"""\s*(?=['"])""")


class Schema(NamedTuple):
    """A rule with its features. A daughter is a category or, as a string, a word.

    `shared` says which structure each tag's variable stands for.
    """

    mother: Structure
    daughters: tuple[Structure | str, ...]
    shared: tuple[tuple[str, Structure], ...] = ()

    @property
    def symbols(self) -> tuple[Structure | str, ...]:
        """The mother and then the daughters."""
        return (self.mother, *self.daughters)

    @property
    def daughter_categories(self) -> list[Structure]:
        """The daughters that are not words."""
        return [daughter for daughter in self.daughters if not isinstance(daughter, str)]

    def texts(self) -> tuple[str, list[str]]:
        """Write the mother, and each of the daughters."""
        shared = dict(self.shared)
        mother, *daughters = (
            _quoted(symbol) if isinstance(symbol, str) else written(symbol, shared) for symbol in self.symbols
        )
        return mother, daughters

    def __str__(self) -> str:
        mother, daughters = self.texts()
        return " ".join([mother, "->", *daughters])


def _quoted(word: str) -> str:
    """Put a word between quotes that it does not hold itself: the notation has no escapes."""
    if "'" not in word:
        return f"'{word}'"
    if '"' not in word:
        return f'"{word}"'
    return f"‘{word}’"


def read_rule(text: str, place: str, logic: str = "logic") -> list[tuple[Schema, str | None]]:
    """Read a line into a rule for each of its alternatives, with its weight as written, if it has one."""
    reader = CategoryReader(text, place, logic)
    mother = reader.category()
    if not reader.take(_ARROW):
        raise reader.error("an arrow")
    in_mother = reader.take_shared()
    rules = []
    while True:
        daughters, weight = _read_alternative(reader)
        rules.append((Schema(mother, daughters, in_mother + reader.take_shared()), weight))
        if not reader.takes("|"):
            return rules


def _read_alternative(reader: CategoryReader) -> tuple[tuple[Structure | str, ...], str | None]:
    """Read the daughters and the weight, up to the next bar or the end of the line."""
    daughters: list[Structure | str] = []
    weight = None
    while not reader.take(_END_OF_LINE) and not reader.take(_BAR_AHEAD):
        if quoted := reader.take(_QUOTED):
            between_quotes = "".join(quoted.groups(""))  # only one of the groups has matched
            daughters += [word.text for word in words_in(between_quotes)]
        elif bracketed := reader.take(_WEIGHT):
            weight = bracketed[1]
        elif reader.take(_QUOTE_AHEAD):
            unclosed = reader.text[reader.at :].split()[0]
            raise InputError(f"{reader.place}: missing closing quote after {unclosed[:QUOTED_LENGTH]}")
        elif not reader.take(_EPSILON):
            daughters.append(reader.category())
    return tuple(daughters), weight
