"""A word's lexical rules as the compiled engine needs them: its tags' numbers, and their log weights."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from chartwood.forest.nodes import log_weight
from chartwood.parser.grammar.rules import Rule, Symbol, weight_of

_WORDS_REMEMBERED = 2**14


class Tags(NamedTuple):
    rules: Sequence[Rule]
    symbols: list[int]  # the left side of each rule
    log_weights: list[float]


class TagCache:
    """Converts a token's lexical rules, and remembers the result: most words of a text are common ones."""

    def __init__(self, number: Mapping[Symbol, int]) -> None:
        self._number = number
        # The lexicon gives the same list each time for a word, so the list's id serves as a key. The value
        # holds on to the list, so that no other object can get that id.
        self._made: dict[int, Tags] = {}

    def tags_of(self, rules: Sequence[Rule]) -> Tags:
        tags = self._made.get(id(rules))
        if tags is None:
            if len(self._made) >= _WORDS_REMEMBERED:
                self._made.clear()
            symbols = [self._number[rule.lhs] for rule in rules]
            log_weights = [log_weight(weight_of(rule)) for rule in rules]
            tags = self._made[id(rules)] = Tags(rules, symbols, log_weights)
        return tags
