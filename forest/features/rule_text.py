"""A rule with features, as a line of text. A forest holds its rules so, and needs no grammar beside it."""

import re
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.forest.features.notation import CategoryReader, written
from chartwood.forest.features.structures import Structure

_ARROW = re.compile(r"\s*(?:-{1,3}>|→|[–—]>|=>)")
_WORD = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|[‘’]([^‘’]*)[‘’]|[“”„]([^“”]*)[“”])""")
_WEIGHT = re.compile(r"\s*\[\s*([-+]?[\d.][\d.,/e%-]*)\s*\]")
_END = re.compile(r"\s*(?:#.*)?$")
_EMPTY = re.compile(r"\s*[εϵ](?!\S)")


class Schema(NamedTuple):
    """A daughter is a category, or a word as a string. `shared` has the structures with a tag."""

    mother: Structure
    daughters: tuple[Structure | str, ...]
    shared: tuple[tuple[str, Structure], ...] = ()

    def sides(self) -> tuple[str, list[str]]:
        shared = dict(self.shared)
        texts = [
            _quoted(d) if isinstance(d, str) else written(d, shared) for d in (self.mother, *self.daughters)
        ]
        return texts[0], texts[1:]

    def __str__(self) -> str:
        mother, daughters = self.sides()
        return " ".join([mother, "->", *daughters])


def _quoted(word: str) -> str:
    quotes = next((pair for pair in ("''", '""') if pair[0] not in word), "‘’")
    return quotes[0] + word + quotes[1]


def read_rule(text: str, place: str, logic: str = "logic") -> list[tuple[Schema, str | None]]:
    """Each alternative of a line, with its weight as written."""
    reader = CategoryReader(text, place, logic)
    mother = reader.category()
    if not reader.take(_ARROW):
        raise reader.error("an arrow")
    sides: list[list[Structure | str]] = [[]]
    weights: list[str | None] = [None]
    while not reader.take(_END):
        if word := reader.take(_WORD):
            inside = word[word.lastindex or 1]
            sides[-1] += inside.split() or [inside] * bool(inside)
        elif weight := reader.take(_WEIGHT):
            weights[-1] = weight[1]
        elif reader.takes("|"):
            sides.append([])
            weights.append(None)
        elif text[reader.at] in "'\"":
            raise InputError(f"{place}: missing closing quote after {text[reader.at :].split()[0][:40]}")
        elif not reader.take(_EMPTY):
            sides[-1].append(reader.category())
    shared = tuple(reader.shared.items())
    return [
        (Schema(mother, tuple(side), shared), weight) for side, weight in zip(sides, weights, strict=True)
    ]
