"""The sentences of a feature grammar: listed shortest first, or drawn by weight."""

import random
from collections.abc import Iterator
from itertools import islice, product
from typing import Any

from chartwood.base.advice import advice, option
from chartwood.base.errors import LimitError
from chartwood.base.limits import MAX_FEATURES, MAX_TOKENS
from chartwood.forest.features.cells import Scope, freeze, thawed, unify
from chartwood.forest.features.notation import bare_name
from chartwood.forest.features.structures import TYPE, Frozen, Structure, without_features
from chartwood.parser.grammar.derivations import TRIES, Derivation, String, Strings, no_sentence
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.features.results import result_features
from chartwood.parser.grammar.features.unifier import Category, State, Unifier
from chartwood.parser.grammar.index import grouped
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of

# How many feature values the unifier may hold. Listing sentences meets more categories than parsing does.
_MOST_VALUES = 2 * MAX_FEATURES
# A draw is given up after this many expansions for each word allowed, and some to spare: it is in a cycle.
_STEPS_PER_WORD = 10
_SPARE_STEPS = 50


def shortest(grammar: FeatureGrammar, n: int, max_length: int | None) -> Iterator[list[str]]:
    """Yield the first `n` sentences of the language, shortest first."""
    chart = _LengthChart(grammar, n)
    wanted = n
    for length in range((MAX_TOKENS if max_length is None else max_length) + 1):
        # A new string is made of two shorter ones, so none can be over twice as long as the longest so far.
        if not wanted or length > 2 * chart.longest:
            break
        sentences = list(islice(chart.add_length(), wanted))
        yield from map(list, sentences)
        wanted -= len(sentences)
    if n and wanted == n and max_length is None:
        raise no_sentence(grammar)


class _LengthChart:
    """A bottom-up chart whose edges have a length in place of a span. Each keeps up to `n` of its strings."""

    def __init__(self, grammar: FeatureGrammar, n: int) -> None:
        self._grammar = grammar
        self._unifier = Unifier(grammar)
        self._n = n
        self.longest = 1  # the greatest length that has an edge
        # Both go by length. A passive edge then goes by its symbol, and has the category None if that is a
        # word. An active edge goes by the symbol that it needs.
        self._passive: list[dict[Symbol, dict[Category | None, Strings]]] = []
        self._active: list[dict[Symbol, dict[State, Strings]]] = []
        self._agenda: list[tuple[State | Category, list[String]]] = []

    def add_length(self) -> Strings:
        """Find all the edges of the next length, beginning with 0, and return the sentences among them."""
        length = len(self._passive)
        self._passive.append({})
        self._active.append({})
        if length <= 1:
            self._start_rules(length)
        if length == 1:
            self._passive[1] = {
                word: {None: {(word.text,): None}} for word in self._grammar.index.inner_words
            }
        for split in range(length):
            for symbol, states in self._active[split].items():
                categories = self._passive[length - split].get(symbol, {})
                for (state, before), (category, after) in product(states.items(), categories.items()):
                    self._combine(state, before, category, after)
        while self._agenda:
            edge, strings = self._agenda.pop()
            if isinstance(edge, State):
                self._add_active(edge, strings, length)
            else:
                self._add_passive(edge, strings, length)
        return self._sentences(length)

    def _start_rules(self, length: int) -> None:
        """Put the lexical rules on the agenda at length 1, and all the others at length 0."""
        for rule in self._grammar.rules:
            if id(rule) not in self._grammar.families or rule.weight == 0:
                continue
            start = self._unifier.start(rule)
            words: String = ()
            if isinstance(start, Category):
                words = tuple(symbol.text for symbol in rule.rhs if isinstance(symbol, Word))
            if len(words) == length:
                self._agenda.append((start, [words]))

    def _add_active(self, state: State, strings: list[String], length: int) -> None:
        member, _ = state.members[0]
        needs = member.rule.rhs[state.dot]
        known = self._active[length].setdefault(needs, {}).setdefault(state, {})
        if new := self._add_strings(known, strings, length):
            # Only an empty partner gives another edge of this same length.
            for category, after in self._passive[0].get(needs, {}).items():
                self._combine(state, new, category, after)

    def _add_passive(self, category: Category, strings: list[String], length: int) -> None:
        symbol = category.values[TYPE]
        known = self._passive[length].setdefault(symbol, {}).setdefault(category, {})
        if new := self._add_strings(known, strings, length):
            for state, before in self._active[0].get(symbol, {}).items():
                self._combine(state, before, category, new)

    def _add_strings(self, known: Strings, strings: list[String], length: int) -> Strings:
        """Add to an edge's strings as many as there is room for, and return those that were added."""
        unknown = (string for string in strings if string not in known)
        new = dict.fromkeys(islice(unknown, self._n - len(known)))
        if new:
            known.update(new)
            self.longest = max(self.longest, length)
        return new

    def _combine(self, state: State, before: Strings, category: Category | None, after: Strings) -> None:
        """Apply the fundamental rule, and join the strings of the two edges."""
        if category is None or not state.clashes & category.bits:
            for outcome, _ in self._unifier.step(state, category):
                strings = [left + right for left, right in islice(product(before, after), self._n)]
                self._agenda.append((outcome, strings))
        if self._unifier.size > _MOST_VALUES:
            sampler = advice(command="--seed", python="Grammar.sample")
            raise LimitError(
                f"the next sentences take over the limit of {_MOST_VALUES:,} feature values: use {sampler}"
            )

    def _sentences(self, length: int) -> Strings:
        sentences: Strings = {}
        for start in self._grammar.start:
            for category, strings in self._passive[length].get(start, {}).items():
                if category and self._unifier.is_goal(category):
                    sentences.update(strings)
        return sentences


def sample(grammar: FeatureGrammar, n: int, seed: int | None, max_length: int) -> Iterator[Derivation]:
    """Yield `n` sentences of at most `max_length` words, drawn by the weights of the rules."""
    sampler = _Sampler(grammar, random.Random(seed))
    for _ in range(n):
        for _ in range(TRIES):
            if (derivation := sampler.draw(max_length)) is not None:
                yield derivation
                break
        else:
            raise LimitError(
                f"{TRIES:,} tries all met a clash, or were over the limit of {max_length} words: "
                f"raise {option('max_length')}"
            )


class _Sampler:
    """Expands categories from the top down and from left to right, each by a rule that unifies with it."""

    def __init__(self, grammar: FeatureGrammar, generator: random.Random) -> None:
        self._goals = grammar.goals
        self._random = generator
        self._untested = result_features(grammar)
        self._by_lhs = grouped((rule for rule in grammar.rules if rule.weight != 0), lambda rule: rule.lhs)
        self._fitting: dict[Frozen, list[FeatureRule]] = {}

    def draw(self, max_length: int) -> Derivation | None:
        """Draw a sentence. Return None at a category that no rule fits, or if the sentence grows too long."""
        goal = self._random.choice(self._goals)
        words: list[str] = []
        used: list[Rule] = []
        mothers = []
        stack = [self._thaw(Scope(goal.shared), goal.mother)]
        for _ in range(_STEPS_PER_WORD * max_length + _SPARE_STEPS):
            if not stack or len(words) > max_length:
                break
            top = stack.pop()
            if isinstance(top, str):
                words.append(top)
                continue
            rules = self._rules_for(top)
            if not rules:
                return None
            (rule,) = self._random.choices(rules, list(map(weight_of, rules)))
            used.append(rule)
            mothers.append(top)
            scope = Scope(rule.schema.shared)
            unify(top, self._thaw(scope, rule.schema.mother))
            stack += [self._thaw(scope, daughter) for daughter in reversed(rule.schema.daughters)]
        if stack or len(words) > max_length:
            return None
        labels = [bare_name(freeze([mother]).values[0]) for mother in mothers]
        return Derivation(words, used, labels)

    def _thaw(self, scope: Scope, symbol: Structure | str) -> Any:
        return symbol if isinstance(symbol, str) else scope.thaw(without_features(symbol, self._untested))

    def _rules_for(self, category: Any) -> list[FeatureRule]:
        """List the rules whose left sides unify with a thawed category, and leave the category as it is."""
        frozen = freeze([category])
        if frozen not in self._fitting:
            self._fitting[frozen] = [
                rule
                for rule in self._by_lhs.get(category.features[TYPE], ())
                if not unify(thawed(frozen), self._thaw(Scope(rule.schema.shared), rule.schema.mother))
            ]
        return self._fitting[frozen]
