"""Rules and their symbols."""

from collections.abc import Callable
from typing import NamedTuple

from chartwood.forest.symbols import Symbol, Word, plain, rule_text, written

# Stored pickles look for Word here.
__all__ = [
    "Entry",
    "Finding",
    "HeadMark",
    "Rule",
    "Symbol",
    "Word",
    "is_lexical",
    "plain",
    "weight_of",
    "written",
]


class Rule(NamedTuple):
    """lhs -> rhs. `weight` is None in a grammar without weights; `place` is "file:line"."""

    lhs: str
    rhs: tuple[Symbol, ...]
    weight: float | None = None
    place: str = ""

    def __str__(self) -> str:
        return rule_text(self.lhs, self.rhs)


class HeadMark(NamedTuple):
    """The grammar's author marked `rhs[head]` as the head daughter of the rule lhs -> rhs: S -> NP *VP*."""

    lhs: str
    rhs: tuple[Symbol, ...]
    head: int


class Entry(NamedTuple):
    """A rule as it was written. `repeats` is empty, or has each symbol's operators.

    ( and | stand before their symbol, and ), ?, * and + after it: (A | B)* C has "(", "|)*" and "".
    """

    lhs: str
    rhs: tuple[Symbol, ...]
    weight: float | None
    place: str
    repeats: tuple[str, ...] = ()

    def spelt(self, spell: Callable[[Symbol], str]) -> list[str]:
        parts = []
        for symbol, operators in zip(self.rhs, self.repeats or [""] * len(self.rhs), strict=True):
            after = operators.lstrip("(|")
            parts.append(operators.removesuffix(after).replace("|", "| ") + spell(symbol) + after)
        return parts

    def __str__(self) -> str:
        return " ".join([self.lhs, "->", *self.spelt(lambda s: s if isinstance(s, str) else written(s))])


def is_lexical(rule: Rule) -> bool:
    return len(rule.rhs) == 1 and isinstance(rule.rhs[0], Word)


def weight_of(rule: Rule) -> float:
    return 1.0 if rule.weight is None else rule.weight


class Finding(NamedTuple):
    """Something to tell a grammar's author. `level` is "error", "warning" or "note"."""

    level: str
    kind: str
    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message
