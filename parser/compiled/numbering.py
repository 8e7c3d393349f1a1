"""A grammar's symbols as numbers and its long rules as a trie, as binarisation.py does it, but on arrays."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.forest.nodes import CONSTITUENT, WORD, log_weight
from chartwood.parser.compiled.kernels.layout import Expansions, Integers
from chartwood.parser.grammar.index import GrammarIndex, Naming, partial_naming
from chartwood.parser.grammar.large.rule_table import RuleTable, offsets
from chartwood.parser.grammar.rules import Symbol


class Binarised(NamedTuple):
    """The categories come first, then the states in the order of their first use, then the words."""

    expansions: Expansions
    origins: Integers  # for each rule of a category, the number of the phrasal rule that it ends


def binarised(index: GrammarIndex) -> Binarised:
    table = index.phrasal if isinstance(index.phrasal, RuleTable) else RuleTable.of(index.phrasal, False)
    named = [*index.categories, *sorted(index.inner_words)]
    number = {symbol: at for at, symbol in enumerate(named)}
    body = np.array([number.get(symbol, -1) for symbol in table.symbols], np.int64)[table.body]
    begins, lengths = table.first[:-1], table.lengths
    left = np.where(lengths > 0, body[begins + (lengths > 0)], -1)
    right = np.where(lengths > 1, body[table.first[1:] - 1], -1)
    pairs, first_use = _trie(body, begins, lengths, left, len(named))

    categories, states, order = len(index.categories), len(pairs), np.argsort(first_use)
    final = np.arange(len(named) + states + 1)
    final[categories : len(named)] += states
    final[len(named) + order] = categories + np.arange(states)
    final[-1] = -1
    origins = np.argsort(body[begins], kind="stable")
    daughters = np.concatenate([np.stack([left, right], axis=1)[origins], pairs[order]])
    counts = np.bincount(body[begins], minlength=len(named) + states)
    counts[categories : categories + states] = 1
    distinct, which = np.unique(np.nan_to_num(table.weights[origins], nan=1.0), return_inverse=True)
    logs = np.array(list(map(log_weight, distinct.tolist())), np.float64)[which]
    expansions = Expansions(
        offsets(counts).astype(np.uint32),
        final[daughters].astype(np.int32),
        np.concatenate([logs, np.zeros(states)]),
    )
    return Binarised(expansions, origins)


def _trie(
    body: Integers, begins: Integers, lengths: Integers, left: Integers, size: int
) -> tuple[Integers, Integers]:
    """Each state's daughters and where it is first used. `left` becomes each long rule's last state."""
    pairs, first_use = [np.empty((0, 2), np.int64)], [np.empty(0, np.int64)]
    rules, length = np.flatnonzero(lengths > 2), 2
    while len(rules):
        at = begins[rules] + length
        keys, first, which = np.unique(left[rules] << 32 | body[at], return_index=True, return_inverse=True)
        pairs.append(np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1))
        first_use.append(at[first])
        left[rules] = size + which
        size, length = size + len(keys), length + 1
        rules = rules[lengths[rules] > length]
    return np.concatenate(pairs), np.concatenate(first_use)


class Names(dict[int, Naming]):
    """What the forest calls each symbol. Most states are never shown, so a name is made when it is wanted."""

    def __init__(self, index: GrammarIndex, expansions: Expansions) -> None:
        self._index, self._expansions = index, expansions
        self._words: Sequence[Symbol] = sorted(index.inner_words)
        self.size = len(expansions.first) - 1
        self._first_word = self.size - len(self._words)
        self.number: dict[Symbol, int] = {name: at for at, name in enumerate(index.categories)}
        self.number.update((word, at) for at, word in enumerate(self._words, self._first_word))
        self._named: dict[Naming, int] = {}

    def _symbol(self, number: int) -> Symbol | None:
        """None for a state."""
        if number >= self._first_word:
            return self._words[number - self._first_word]
        return self._index.categories[number] if number < len(self._index.categories) else None

    def __missing__(self, number: int) -> Naming:
        symbol = self._symbol(number)
        if symbol is None:
            backwards, state = [], number
            while self._symbol(state) is None:
                state, right = self._expansions.daughters[self._expansions.first[state]].tolist()
                backwards.append(right)
            naming = partial_naming(filter(None, map(self._symbol, [state, *backwards[::-1]])))
        else:
            naming = self._index.naming(symbol) if isinstance(symbol, str) else (WORD, symbol.text, "")
        self._named[naming], self[number] = number, naming
        return naming

    def symbol_of(self, naming: Naming) -> int:
        if naming not in self._named:
            for number in range(self.size):
                self[number]
        return self._named[naming]

    @cached_property
    def labelled(self) -> dict[str, list[int]]:
        """The symbols that trees show by each label."""
        labelled: dict[str, list[int]] = {}
        for number, label in enumerate(map(self._index.label, self._index.categories)):
            if label is not None:
                labelled.setdefault(label, []).append(number)
        return labelled

    def append(self, naming: Naming) -> None:
        """Name one more symbol, after the last."""
        self[self.size], self._named[naming] = naming, self.size
        if naming[0] == CONSTITUENT:
            self.labelled[naming[1]].append(self.size)
        self.size += 1
