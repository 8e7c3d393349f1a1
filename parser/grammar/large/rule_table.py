"""A large grammar's rules as arrays. A `Rule` is made only when someone looks at it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.rules import Rule, Symbol, Word

Numbers = NDArray[np.int64]
K = TypeVar("K")


def numbered(keys: Iterable[K]) -> tuple[Numbers, list[K]]:
    """Each key's number, and the distinct keys in the order of their first use."""
    numbers: dict[K, int] = defaultdict(count().__next__)
    return np.fromiter(map(numbers.__getitem__, keys), np.int64), list(numbers)


def offsets(lengths: Numbers) -> Numbers:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths)])


@dataclass(frozen=True, eq=False, repr=False)
class RuleTable(Sequence[Rule]):
    """Rule r is body[first[r] : first[r + 1]]: its left side and then its right, as numbers of `symbols`."""

    symbols: Sequence[Symbol]
    body: Numbers
    first: Numbers
    weights: NDArray[np.float64]  # NaN for none
    files: Sequence[str]  # a place is files[which_file[r]] and then line[r], if that is not 0
    which_file: Numbers
    line: Numbers

    @staticmethod
    def of(rules: Sequence[Rule], places: bool = True) -> RuleTable:
        body, symbols = numbered(symbol for rule in rules for symbol in (rule.lhs, *rule.rhs))
        names = [rule.place.rstrip("0123456789") if places else "" for rule in rules]
        lines = [rule.place[len(name) :] for rule, name in zip(rules, names, strict=True) if places]
        file, files = numbered(names)
        return RuleTable(
            symbols,
            body,
            offsets(np.array([len(rule.rhs) + 1 for rule in rules], np.int64)),
            np.array([rule.weight for rule in rules], np.float64),
            files,
            file,
            np.array([int(line or 0) for line in lines], np.int64) if places else file,
        )

    @property
    def lhs(self) -> Numbers:
        return self.body[self.first[:-1]]

    @property
    def lengths(self) -> Numbers:
        """Of the right sides."""
        return np.diff(self.first) - 1

    @cached_property
    def is_word(self) -> NDArray[np.bool_]:
        return np.array([type(symbol) is Word for symbol in self.symbols], np.bool_)

    def where(self, wanted: NDArray[np.bool_]) -> RuleTable:
        sizes = np.diff(self.first)
        return replace(
            self,
            body=self.body[np.repeat(wanted, sizes)],
            first=offsets(sizes[wanted]),
            weights=self.weights[wanted],
            which_file=self.which_file[wanted],
            line=self.line[wanted],
        )

    def among(self, numbers: Numbers) -> list[Symbol]:
        """The symbols with these numbers, each once, in the order of their first use."""
        first_use = np.full(len(self.symbols), len(numbers))
        np.minimum.at(first_use, numbers, np.arange(len(numbers)))
        return [self.symbols[n] for n in numbers[np.sort(first_use[first_use < len(numbers)])].tolist()]

    def rule(self, at: int) -> Rule:
        lhs, *rhs = (self.symbols[n] for n in self.body[self.first[at] : self.first[at + 1]].tolist())
        assert isinstance(lhs, str)
        weight, place = self.weights.item(at), f"{self.files[self.which_file[at]]}{self.line[at] or ''}"
        return Rule(lhs, tuple(rhs), None if math.isnan(weight) else weight, place)

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        with collection_paused():
            body = tuple([self.symbols[number] for number in self.body.tolist()])
            columns = zip(
                [body[at] for at in self.first[:-1].tolist()],
                [body[start + 1 : end] for start, end in pairwise(self.first.tolist())],
                [None if math.isnan(weight) else weight for weight in self.weights.tolist()],
                [
                    f"{self.files[file]}{line or ''}"
                    for file, line in zip(self.which_file.tolist(), self.line.tolist(), strict=True)
                ],
                strict=True,
            )
            return tuple(map(partial(tuple.__new__, Rule), columns))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, at: Any) -> Any:
        return self._rules[at]

    def __iter__(self) -> Iterator[Rule]:
        return iter(self._rules)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._rules,)
