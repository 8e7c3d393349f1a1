"""The sentences of a grammar: listed shortest first, or drawn by probability.

Here a *string* is a sequence of words that a symbol derives. Feature grammars have their own generators, in
features/feature_generation.py.
"""

import random
import sys
from bisect import bisect
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice, product

from chartwood.base.advice import option
from chartwood.base.errors import LimitError, check_whole_number
from chartwood.base.limits import MAX_TOKENS
from chartwood.forest.passes.hypergraph import sisters
from chartwood.parser.grammar.binarisation import binarise
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.derivations import TRIES, Derivation, String, Strings, no_sentence
from chartwood.parser.grammar.features import feature_generation
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.index import deriving, grouped
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of
from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.grammar.tools.structure import useful_rules

# Empty and unary rules can go round without adding a word, so a try is also given up after so many steps.
_STEPS_PER_WORD = 20
_STEPS_PER_CATEGORY = 2
_SPARE_STEPS = 100


def shortest(grammar: CFG, n: int, max_length: int | None) -> Iterator[list[str]]:
    """Yield the first `n` sentences in order of length, or all if there are fewer."""
    _check_number(n)
    n = min(n, sys.maxsize)  # the most that islice takes
    rules = _rules_of_sentences(grammar)
    if isinstance(grammar, FeatureGrammar):
        yield from feature_generation.shortest(grammar, n, max_length)
        return
    binary_rules, _ = binarise(rules, grammar.index.categories)
    table = _StringTable(binary_rules)
    wanted = n
    last_length = MAX_TOKENS if max_length is None else max_length
    for length in range(last_length + 1):
        # A string is made of two, and one of them has at least half its length. So if no symbol has a
        # string of half this length or more, the language has no more sentences.
        if wanted == 0 or length > 2 * table.longest:
            return
        table.fill(length, wanted)
        sentences: Strings = {}
        for start in grammar.start:
            sentences |= table.strings(start, length)
        yield from map(list, islice(sentences, wanted))
        wanted -= min(wanted, len(sentences))
    if max_length is None and wanted:
        raise LimitError(
            f"the next sentence is over the limit of {MAX_TOKENS:,} words: raise {option('max_length')}"
        )


def sample(grammar: CFG, n: int, seed: int | None, max_length: int) -> Iterator[list[str]]:
    """Yield `n` sentences of at most `max_length` words, each drawn with its probability among those."""
    for derivation in drawn_derivations(grammar, n, seed, max_length):
        yield derivation.words


def drawn_derivations(grammar: CFG, n: int, seed: int | None, max_length: int) -> Iterator[Derivation]:
    """Yield the sentences of `sample`, each with the rules by which it was drawn."""
    _check_number(n)
    rules = _rules_of_sentences(grammar)
    if isinstance(grammar, FeatureGrammar):
        yield from feature_generation.sample(grammar, n, seed, max_length)
        return
    sampler = _Sampler(grammar, rules, random.Random(seed))
    for _ in range(n):
        yield sampler.draw(max_length)


def _check_number(n: int) -> None:
    check_whole_number("the number of sentences", n, 0)


def _rules_of_sentences(grammar: CFG) -> list[Rule]:
    """Return the rules that lead to sentences.

    Those for stand-ins of unknown words, such as <unk>, are left out if there are sentences without them.
    """
    rules = grammar.index.rules
    with_real_words = [rule for rule in rules if not _has_stand_in(rule)]
    useful = useful_rules(with_real_words, grammar.start)
    if not useful:
        useful = useful_rules(rules, grammar.start)
    if not useful:
        raise no_sentence(grammar)
    return useful


def _has_stand_in(rule: Rule) -> bool:
    return any(isinstance(symbol, Word) and is_stand_in(symbol.text) for symbol in rule.rhs)


class _StringTable:
    """Each symbol's strings by length, for rules of at most two daughters. It is filled shortest first."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.longest = 1  # the length of the longest string so far; a word is one
        self._rules = rules
        self._by_length: dict[Symbol, dict[int, Strings]] = {rule.lhs: {} for rule in rules}
        # When a symbol gains a string, these rules may gain one of the same length: their other daughter,
        # if they have one, can be empty.
        self._dependants: dict[Symbol, list[Rule]] = {}
        nullable = deriving(rules, words=False)
        for rule in rules:
            for place, symbol in enumerate(rule.rhs):
                if isinstance(symbol, Word):
                    self._by_length[symbol] = {1: {(symbol.text,): None}}
                if nullable.issuperset(sisters(rule.rhs, place)):
                    self._dependants.setdefault(symbol, []).append(rule)

    def strings(self, symbol: Symbol, length: int) -> Strings:
        return self._by_length.get(symbol, {}).get(length, {})

    def fill(self, length: int, most: int) -> None:
        """Find each symbol's strings of this length, but only `most`: as many as sentences are wanted."""
        # An empty string starts at an empty rule, and any other may start at any rule.
        agenda = deque(rule for rule in self._rules if length > 0 or not rule.rhs)
        while agenda:
            rule = agenda.popleft()
            known = self._by_length[rule.lhs].get(length, {})
            count_before = len(known)
            if count_before >= most:
                continue
            for string in self._made_by(rule, length):
                known[string] = None
                if len(known) >= most:
                    break
            if len(known) > count_before:
                self._by_length[rule.lhs][length] = known
                self.longest = max(length, 1)
                agenda += self._dependants.get(rule.lhs, ())

    def _made_by(self, rule: Rule, length: int) -> Iterable[String]:
        """Return the strings of this length that the rule makes of what its daughters have so far."""
        if not rule.rhs:
            return [()] if length == 0 else []
        if len(rule.rhs) == 1:
            return list(self.strings(rule.rhs[0], length))
        left, right = (self._by_length[symbol] for symbol in rule.rhs)
        # The two lengths add up to `length`. To save time, go by the daughter that has fewer lengths.
        left_lengths = list(left) if len(left) <= len(right) else [length - size for size in right]
        return (
            first + second
            for size in left_lengths
            for first, second in product(left.get(size, ()), right.get(length - size, ()))
        )


class _Sampler:
    """Draws sentences by expanding the start symbol, and starts again when one grows too long."""

    def __init__(self, grammar: CFG, useful: Sequence[Rule], generator: random.Random) -> None:
        self._generator = generator
        self._rules = grouped(useful, lambda rule: rule.lhs)
        self._starts = [symbol for symbol in grammar.start if symbol in self._rules]
        self._running_weights = {
            lhs: list(accumulate(map(weight_of, rules))) for lhs, rules in self._rules.items()
        }
        # In a weighted grammar the rules that lead to no sentence keep their share, and drawing one fails
        # the try. If their share went to their sister rules, those would be drawn too often.
        counted = grouped(grammar.index.rules, lambda rule: rule.lhs) if grammar.weighted else self._rules
        self._total_weights = {lhs: sum(map(weight_of, counted[lhs])) for lhs in self._rules}

    def draw(self, max_length: int) -> Derivation:
        for _ in range(TRIES):
            derivation = self._try(max_length)
            if derivation is not None:
                return derivation
        raise LimitError(
            f"{TRIES:,} tries were all over the limit of {max_length} words: raise {option('max_length')}"
        )

    def _try(self, max_length: int) -> Derivation | None:
        """Expand the leftmost symbol until only words are left. Return None if that fails."""
        words: list[str] = []
        used: list[Rule] = []
        stack: list[Symbol] = [self._generator.choice(self._starts)]
        most_steps = _STEPS_PER_WORD * max_length + _STEPS_PER_CATEGORY * len(self._rules) + _SPARE_STEPS
        for _ in range(most_steps):
            if not stack or len(words) > max_length:
                break
            symbol = stack.pop()
            if isinstance(symbol, Word):
                words.append(symbol.text)
                continue
            rule = self._rule_for(symbol)
            if rule is None:
                return None
            used.append(rule)
            stack += reversed(rule.rhs)
        if stack or len(words) > max_length:
            return None
        return Derivation(words, used)

    def _rule_for(self, category: str) -> Rule | None:
        """Draw one of the category's rules by its weight. Return None for one that leads to no sentence."""
        rules = self._rules[category]
        point = self._generator.random() * self._total_weights[category]
        drawn = bisect(self._running_weights[category], point)
        return rules[drawn] if drawn < len(rules) else None
