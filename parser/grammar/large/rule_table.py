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
    """Number the distinct keys in the order of their first use. Return each key's number, and those keys."""
    numbers: dict[K, int] = defaultdict(count().__next__)  # a new key gets the next number
    return np.fromiter(map(numbers.__getitem__, keys), np.int64), list(numbers)


def offsets(lengths: Numbers) -> Numbers:
    """Return where each of several rows begins if they are laid end to end, and where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths)])


@dataclass(frozen=True, eq=False, repr=False)
class RuleTable(Sequence[Rule]):
    """A sequence of rules. Rule r is body[first[r] : first[r + 1]]: its left side, and then its right."""

    symbols: Sequence[Symbol]
    body: Numbers  # indices into `symbols`
    first: Numbers
    weights: NDArray[np.float64]  # NaN for a rule without a weight
    files: Sequence[str]  # the distinct places without their line numbers, such as "toy.cfg:"
    which_file: Numbers  # for each rule, an index into `files`
    line: Numbers  # for each rule, its line number, or 0 if its place has none

    @staticmethod
    def of(rules: Sequence[Rule], places: bool = True) -> RuleTable:
        """Make a table of rules. It is quicker without their `places`, which are then empty."""
        body, symbols = numbered(symbol for rule in rules for symbol in (rule.lhs, *rule.rhs))
        first = offsets(np.array([len(rule.rhs) + 1 for rule in rules], np.int64))
        weights = np.array([rule.weight for rule in rules], np.float64)
        if not places:
            zeros = np.zeros(len(rules), np.int64)
            return RuleTable(symbols, body, first, weights, [""], zeros, zeros)
        names = [rule.place.rstrip("0123456789") for rule in rules]
        lines = [int(rule.place.removeprefix(name) or 0) for rule, name in zip(rules, names, strict=True)]
        which_file, files = numbered(names)
        return RuleTable(symbols, body, first, weights, files, which_file, np.array(lines, np.int64))

    @property
    def lhs(self) -> Numbers:
        """Each rule's left side, as an index into `symbols`."""
        return self.body[self.first[:-1]]

    @property
    def lengths(self) -> Numbers:
        """The length of each rule's right side."""
        return np.diff(self.first) - 1

    @cached_property
    def is_word(self) -> NDArray[np.bool_]:
        """Whether each of the `symbols` is a word."""
        return np.array([type(symbol) is Word for symbol in self.symbols], np.bool_)

    def where(self, wanted: NDArray[np.bool_]) -> RuleTable:
        """Return a table of only the rules that are `wanted`. Its symbols keep their numbers."""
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
        """Return the symbols with these numbers, each once, in the order of their first use."""
        never = len(numbers)
        first_use = np.full(len(self.symbols), never)
        np.minimum.at(first_use, numbers, np.arange(len(numbers)))
        distinct = numbers[np.sort(first_use[first_use < never])]
        return [self.symbols[number] for number in distinct.tolist()]

    def rule(self, at: int) -> Rule:
        """Make one rule. Indexing the table would make them all."""
        lhs, *rhs = (self.symbols[n] for n in self.body[self.first[at] : self.first[at + 1]].tolist())
        assert isinstance(lhs, str)
        weight = self.weights.item(at)
        place = f"{self.files[self.which_file[at]]}{self.line[at] or ''}"
        return Rule(lhs, tuple(rhs), None if math.isnan(weight) else weight, place)

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        """All the rules. They are made a column at a time, which is far quicker than calling `rule`."""
        with collection_paused():
            body = tuple([self.symbols[number] for number in self.body.tolist()])
            left_sides = [body[at] for at in self.first[:-1].tolist()]
            right_sides = [body[start + 1 : end] for start, end in pairwise(self.first.tolist())]
            weights = [None if math.isnan(weight) else weight for weight in self.weights.tolist()]
            files_and_lines = zip(self.which_file.tolist(), self.line.tolist(), strict=True)
            places = [f"{self.files[file]}{line or ''}" for file, line in files_and_lines]
            make_rule = partial(tuple.__new__, Rule)  # as Rule._make does, but with no call of Python code
            return tuple(map(make_rule, zip(left_sides, right_sides, weights, places, strict=True)))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, at: Any) -> Any:
        return self._rules[at]

    def __iter__(self) -> Iterator[Rule]:
        return iter(self._rules)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as a plain tuple of rules, so that no stored file depends on this class."""
        return tuple, (self._rules,)
