"""A grammar's symbols as numbers, and its long rules cut into binary ones.

A rule A -> B C D becomes A -> [B C] D and [B C] -> B C. The new symbol [B C] is a *state*. All rules that
begin alike share their states, which thus form a trie. binarisation.py does the same rule by rule, but a
trained grammar has so many rules that here it is done on arrays.

The categories are numbered first, then the states in the order of their first use, and then the words that
occur inside longer rules. The hooks of hooks.py come after those. Lexical rules are left out: they enter the
chart with the sentence's words.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from chartwood.forest.nodes import CONSTITUENT, WORD, log_weight
from chartwood.parser.compiled.kernels.layout import NO_SYMBOL, Expansions, Flags, Indices, Integers, Scores
from chartwood.parser.grammar.index import GrammarIndex, Naming, partial_naming
from chartwood.parser.grammar.large.rule_table import RuleTable, offsets
from chartwood.parser.grammar.rules import Symbol

NOT_SHOWN = -1  # in place of a label's number, for a symbol that is no constituent


class Binarised(NamedTuple):
    expansions: Expansions
    origins: Integers  # for each expansion of a category, the number of the phrasal rule that it completes


class _Trie(NamedTuple):
    daughters: Integers  # a row of (left, right) for each state
    first_use: Integers  # of each state, as a place in the rule table's body
    left_of_rule: Integers  # each rule's left daughter, which for a long rule is a state


def binarised(index: GrammarIndex) -> Binarised:
    """Number a grammar's symbols, and cut its phrasal rules down to two daughters at most."""
    table = index.phrasal if isinstance(index.phrasal, RuleTable) else RuleTable.of(index.phrasal, False)
    # For now the words follow the categories, and the states come last, since their count is not yet known.
    named = [*index.categories, *sorted(index.inner_words)]
    number = {symbol: at for at, symbol in enumerate(named)}
    # Each rule's left side and then its right side, end to end.
    body = np.array([number.get(symbol, NO_SYMBOL) for symbol in table.symbols], np.int64)[table.body]
    begins, ends = table.first[:-1], table.first[1:]
    mothers = body[begins]
    trie = _trie(body, begins, table.lengths, len(named))
    right_of_rule = np.where(table.lengths > 1, body[ends - 1], NO_SYMBOL)

    categories, states = len(index.categories), len(trie.daughters)
    # Now move the states in between the categories and the words. `final_number` maps old numbers to new.
    state_order = np.argsort(trie.first_use)
    final_number = np.arange(len(named) + states + 1)
    final_number[categories : len(named)] += states
    final_number[len(named) + state_order] = categories + np.arange(states)
    final_number[NO_SYMBOL] = NO_SYMBOL  # this is what the extra last element is for

    # The categories' rules are sorted by mother. After them comes the one rule of each state.
    origins = np.argsort(mothers, kind="stable")
    of_categories = np.stack([trie.left_of_rule, right_of_rule], axis=1)[origins]
    daughters = np.concatenate([of_categories, trie.daughters[state_order]])
    rules_per_symbol = np.bincount(mothers, minlength=len(named) + states)
    rules_per_symbol[categories : categories + states] = 1
    expansions = Expansions(
        offsets(rules_per_symbol).astype(np.uint32),
        final_number[daughters].astype(np.int32),
        np.concatenate([_log_weights(table.weights[origins]), np.zeros(states)]),
    )
    return Binarised(expansions, origins)


def _log_weights(weights: Scores) -> Scores:
    """Apply `log_weight`, once for each distinct weight. NaN marks a rule without one, and counts as 1."""
    distinct, which = np.unique(np.nan_to_num(weights, nan=1.0), return_inverse=True)
    return np.array(list(map(log_weight, distinct.tolist())), np.float64)[which]


def _trie(body: Integers, begins: Integers, lengths: Integers, first_state: int) -> _Trie:
    """Make the states for all prefixes of two daughters, then for those of three, and so on."""
    left = np.full(len(begins), NO_SYMBOL)
    left[lengths > 0] = body[begins[lengths > 0] + 1]
    daughters = [np.empty((0, 2), np.int64)]
    first_use = [np.empty(0, np.int64)]
    next_state = first_state
    prefix = 2
    rules = np.flatnonzero(lengths > prefix)
    while len(rules):
        at = begins[rules] + prefix
        packed = left[rules] << 32 | body[at]  # the shorter prefix and the next daughter, as one number
        distinct, first, which = np.unique(packed, return_index=True, return_inverse=True)
        daughters.append(np.stack(np.divmod(distinct, 1 << 32), axis=1))
        first_use.append(at[first])
        left[rules] = next_state + which
        next_state += len(distinct)
        prefix += 1
        rules = rules[lengths[rules] > prefix]
    return _Trie(np.concatenate(daughters), np.concatenate(first_use), left)


class Names(dict[int, Naming]):
    """What the forest calls each symbol: its *naming*, a (kind, label, variant).

    Most states are never shown, so a naming is made only when it is first looked up.

    Attributes:
        size: How many symbols there are.
        number: The number of each category and word.
        hooks: The numbers of the hooks.
    """

    def __init__(self, index: GrammarIndex, expansions: Expansions, hooks: int) -> None:
        """The last symbols of `expansions` are the hooks, and `hooks` says how many there are."""
        self._index = index
        self._expansions = expansions
        self._words: Sequence[Symbol] = sorted(index.inner_words)
        self.size = len(expansions.first) - 1
        self.hooks = range(self.size - hooks, self.size)
        self._first_word = self.hooks.start - len(self._words)
        self.number: dict[Symbol, int] = {name: at for at, name in enumerate(index.categories)}
        self.number.update((word, at) for at, word in enumerate(self._words, self._first_word))
        self._by_naming: dict[Naming, int] = {}

    def __missing__(self, number: int) -> Naming:
        symbol = self._symbol(number)
        if symbol is None:
            naming = partial_naming(self._prefix(number))
        elif isinstance(symbol, str):
            naming = self._index.naming(symbol)
        else:
            naming = (WORD, symbol.text, "")
        self[number] = naming
        self._by_naming[naming] = number
        return naming

    def _symbol(self, number: int) -> Symbol | None:
        """Return the category or the word that has this number, or None for a state."""
        if number >= self._first_word:
            return self._words[number - self._first_word]
        if number < len(self._index.categories):
            return self._index.categories[number]
        return None

    def _prefix(self, state: int) -> list[Symbol]:
        """Return the daughters that a state stands for."""
        backwards = []
        left = state
        while self._symbol(left) is None:
            left, right = self._expansions.daughters[self._expansions.first[left]].tolist()
            backwards.append(right)
        symbols = map(self._symbol, [left, *reversed(backwards)])
        return [symbol for symbol in symbols if symbol is not None]

    def are_hooks(self, symbols: Indices | Integers) -> Flags:
        """Tell for each symbol whether it is a hook, which has no naming."""
        return (self.hooks.start <= symbols) & (symbols < self.hooks.stop)

    def symbol_of(self, naming: Naming) -> int:
        """Return the number of the symbol that has this naming."""
        if naming not in self._by_naming:
            for number in range(self.hooks.start):
                self[number]  # looking a naming up makes it
        return self._by_naming[naming]

    @cached_property
    def labelled(self) -> dict[str, list[int]]:
        """For each label, the symbols that trees show by it."""
        labelled: dict[str, list[int]] = {}
        for number, label in enumerate(map(self._index.label, self._index.categories)):
            if label is not None:
                labelled.setdefault(label, []).append(number)
        return labelled

    def label_numbers(self) -> Integers:
        """Return for each symbol the number of its label in `labelled`, or NOT_SHOWN."""
        numbers = np.full(self.size, NOT_SHOWN)
        for number, symbols in enumerate(self.labelled.values()):
            numbers[symbols] = number
        return numbers

    def append(self, naming: Naming) -> None:
        """Add a symbol with this naming, after the last one."""
        kind, label, _ = naming
        self[self.size] = naming
        self._by_naming[naming] = self.size
        if kind == CONSTITUENT:
            self.labelled[label].append(self.size)
        self.size += 1
