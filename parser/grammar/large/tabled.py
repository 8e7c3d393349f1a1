"""A grammar whose rules are a `RuleTable` of arrays. The compiled engine needs no `Rule` objects for it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, cast

import numpy as np

from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.large.rule_table import RuleTable, offsets
from chartwood.parser.grammar.rules import Rule, Symbol, Word


class Lexicon(Mapping[Symbol, list[Rule]]):
    """Maps each word to its lexical rules, which are made when the word is first looked up."""

    def __init__(self, table: RuleTable) -> None:
        """Index a table that has only lexical rules, so that its body is tag, word, tag, word and so on."""
        self._table = table
        words = table.body[1::2]
        counts = np.bincount(words, minlength=len(table.symbols))
        # The rules of the word with number w are _order[_first[w] : _first[w + 1]].
        self._order = np.argsort(words, kind="stable")
        self._first = offsets(counts)
        self._numbers = {table.symbols[number]: number for number in np.flatnonzero(counts).tolist()}
        self._made: dict[Symbol, list[Rule]] = {}

    def __getitem__(self, word: Symbol) -> list[Rule]:
        if word not in self._made:
            number = self._numbers[word]
            rows = self._order[self._first[number] : self._first[number + 1]]
            self._made[word] = [self._table.rule(at) for at in rows.tolist()]
        return self._made[word]

    def __contains__(self, word: object) -> bool:
        return word in self._numbers

    def __iter__(self) -> Iterator[Symbol]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)


class TableIndex(GrammarIndex):
    """A `GrammarIndex` whose main tables are computed from the arrays, without making any rule."""

    def __init__(self, table: RuleTable, start: Sequence[str], labels: Mapping[str, str | None]) -> None:
        super().__init__((), start, labels)
        if not table.weights.all():  # a rule of weight 0 builds nothing
            table = table.where(table.weights != 0)
        last_symbols = table.body[table.first[1:] - 1]
        is_lexical = (table.lengths == 1) & table.is_word[last_symbols]
        phrasal = table.where(~is_lexical)
        self.rules = table
        self.phrasal = phrasal
        self._lexical = table.where(is_lexical)
        self.lexicon = Lexicon(self._lexical)
        inner_words = phrasal.body[table.is_word[phrasal.body]]
        self.inner_words = cast(set[Word], set(table.among(inner_words)))
        categories = cast(list[str], table.among(table.body[~table.is_word[table.body]]))
        self.categories = list(dict.fromkeys([*start, *categories]))
        self.symbols = frozenset([*self.categories, *self.inner_words])

    @cached_property
    def tags(self) -> set[str]:
        return cast(set[str], set(self._lexical.among(self._lexical.lhs)))


@dataclass(frozen=True, eq=False, repr=False)
class TabledCFG(CFG):
    """A `CFG` with a `RuleTable`. Its methods check for one, as `dataclasses.replace` may put in a list."""

    @cached_property
    def weighted(self) -> bool:
        if not isinstance(self.rules, RuleTable):
            return super().weighted
        return not np.isnan(self.rules.weights).all()

    @cached_property
    def index(self) -> GrammarIndex:
        if not isinstance(self.rules, RuleTable):
            return super().index
        return TableIndex(self.rules, self.start, self.labels)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as a plain `CFG`, so that no stored file depends on this class."""
        return CFG, tuple(getattr(self, field.name) for field in fields(CFG))
