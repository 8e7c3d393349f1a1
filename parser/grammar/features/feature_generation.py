"""Sentences of a feature grammar: shortest first, or drawn by weight."""

import random
from collections.abc import Iterator
from itertools import count, islice, product
from typing import Any

from chartwood.base.errors import InputError, LimitError
from chartwood.base.limits import MAX_FEATURES, MAX_TOKENS
from chartwood.forest.features.structures import TYPE, Scope, Structure, freeze, unify
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar, FeatureRule
from chartwood.parser.grammar.features.results import result_features
from chartwood.parser.grammar.features.unifier import Category, State, Unifier
from chartwood.parser.grammar.rules import Symbol, Word, weight_of

_TRIES = 2000  # for each sampled sentence

Strings = dict[tuple[str, ...], None]


def shortest(grammar: FeatureGrammar, n: int, max_length: int | None) -> Iterator[list[str]]:
    """Bottom-up, length by length, as a parser without positions would. Nothing keeps over `n` strings."""
    unifier, wanted = Unifier(grammar), n
    # By length: what has been found, under the symbol that it is; and what waits, under the one that it
    # needs.
    found: list[dict[Symbol, dict[Category | None, Strings]]] = []
    waiting: list[dict[Symbol, dict[State, Strings]]] = []
    todo: list[tuple[State | Category, list[tuple[str, ...]]]] = []

    def combine(state: State, before: Strings, category: Category | None, after: Strings) -> None:
        if category is None or not state.clashes & category.bits:
            for result, _ in unifier.step(state, category):
                todo.append((result, [a + b for a, b in islice(product(before, after), n)]))
        if unifier.size > 2 * MAX_FEATURES:
            raise LimitError(
                f"the next sentences take over the limit of {2 * MAX_FEATURES:,} feature values: use --seed"
            )

    longest = 1
    for length in count():
        if not wanted or length > min(2 * longest, MAX_TOKENS if max_length is None else max_length):
            break
        found.append(
            {word: {None: {(word.text,): None}} for word in grammar.index.inner_words if length == 1}
        )
        waiting.append({})
        for rule in grammar.rules if length < 2 else ():
            start = unifier.start(rule) if id(rule) in grammar.families and rule.weight != 0 else None
            words = tuple(
                symbol.text for symbol in rule.rhs if isinstance(symbol, Word) and isinstance(start, Category)
            )
            todo += [(start, [words])] if start and len(words) == length else []
        for cut in range(length):
            for symbol, states in waiting[cut].items():
                for (state, before), (category, after) in product(
                    states.items(), found[length - cut].get(symbol, {}).items()
                ):
                    combine(state, before, category, after)
        while todo:
            result, strings = todo.pop()
            if isinstance(result, State):
                symbol = result.members[0][0].rule.rhs[result.dot]
                known = waiting[length].setdefault(symbol, {}).setdefault(result, {})
            else:
                symbol = result.values[TYPE]
                known = found[length].setdefault(symbol, {}).setdefault(result, {})
            new = dict.fromkeys(islice((each for each in strings if each not in known), n - len(known)))
            known |= new
            longest = max(longest, length * bool(new))
            if new and isinstance(result, State):
                for category, after in found[0].get(symbol, {}).items():
                    combine(result, new, category, after)
            elif new and isinstance(result, Category):
                for state, before in waiting[0].get(symbol, {}).items():
                    combine(state, before, result, new)
        goals = (found[length].get(start, {}).items() for start in grammar.start)
        sentences = {
            s: None
            for each in goals
            for goal, strings in each
            if goal and unifier.is_goal(goal)
            for s in strings
        }
        yield from map(list, islice(sentences, wanted))
        wanted -= min(wanted, len(sentences))
    if n and wanted == n and max_length is None:
        raise InputError(f"{grammar.name}: the grammar derives no sentence: chartwood check shows why")


def sample(grammar: FeatureGrammar, n: int, seed: int | None, max_length: int) -> Iterator[list[str]]:
    """Expands from the top by the weights of the rules that unify, and starts over at a dead end."""
    chance, results = random.Random(seed), result_features(grammar)
    by_type: dict[str, list[FeatureRule]] = {}
    for rule in grammar.rules:
        by_type.setdefault(rule.lhs, []).extend([rule] * (rule.weight != 0))
    fitting: dict[object, list[FeatureRule]] = {}

    def thawed(scope: Scope, side: Structure | str) -> Any:
        return (
            side
            if isinstance(side, str)
            else scope.thaw(Structure(tuple(p for p in side.pairs if p[0] not in results)))
        )

    def rules_for(cell: Any) -> list[FeatureRule]:
        frozen = freeze([cell])
        if frozen not in fitting:
            fitting[frozen] = [
                rule
                for rule in by_type.get(cell.features[TYPE], ())
                if not unify(
                    Scope(frozen.shared).thaw(frozen.values[0]),
                    thawed(Scope(rule.schema.shared), rule.schema.mother),
                )
            ]
        return fitting[frozen]

    def draw() -> list[str] | None:
        goal = chance.choice(grammar.goals)
        words: list[str] = []
        stack = [thawed(Scope(goal.shared), goal.mother)]
        for _ in range(10 * max_length + 50):
            if not stack or len(words) > max_length:
                break
            if isinstance(top := stack.pop(), str):
                words.append(top)
                continue
            if not (rules := rules_for(top)):
                return None
            schema = chance.choices(rules, list(map(weight_of, rules)))[0].schema
            scope = Scope(schema.shared)
            unify(top, thawed(scope, schema.mother))
            stack += [thawed(scope, side) for side in reversed(schema.daughters)]
        return None if stack or len(words) > max_length else words

    for _ in range(n):
        sentence = next((words for _ in range(_TRIES) if (words := draw()) is not None), None)
        if sentence is None:
            raise LimitError(
                f"{_TRIES:,} tries all met a clash, or were over the limit of {max_length} words: "
                "raise --max-length"
            )
        yield sentence
