"""Sentences of a grammar: shortest first, or drawn by probability."""

import random
from bisect import bisect
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, product

from chartwood.base.errors import InputError, LimitError
from chartwood.base.limits import MAX_TOKENS
from chartwood.parser.grammar.binarisation import binarise
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features import feature_generation
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.index import deriving, grouped
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of
from chartwood.parser.grammar.signatures import is_stand_in
from chartwood.parser.grammar.tools.structure import useful_rules

_TRIES = 2000  # for each sampled sentence

Words = tuple[str, ...]


def _rules(grammar: CFG, n: int) -> list[Rule]:
    """The rules that lead to sentences; without stand-ins such as <unk>, if there are sentences without."""
    if n < 0:
        raise InputError(f"the number of sentences must not be negative, but is {n}")
    rules = grammar.index.rules
    spelt = [r for r in rules if not any(isinstance(s, Word) and is_stand_in(s.text) for s in r.rhs)]
    useful = useful_rules(spelt, grammar.start) or useful_rules(rules, grammar.start)
    if not useful:
        raise InputError(f"{grammar.name}: the grammar derives no sentence: chartwood check shows why")
    return useful


def shortest(grammar: CFG, n: int, max_length: int | None) -> Iterator[list[str]]:
    """Builds each symbol's strings length by length. No symbol needs more than `n` of one length."""
    if isinstance(grammar, FeatureGrammar) and _rules(grammar, n):
        yield from feature_generation.shortest(grammar, n, max_length)
        return
    rules, _ = binarise(_rules(grammar, n), grammar.index.categories)
    strings: dict[Symbol, dict[int, dict[Words, None]]] = {rule.lhs: {} for rule in rules}
    strings |= {s: {1: {(s.text,): None}} for rule in rules for s in rule.rhs if isinstance(s, Word)}
    # When a symbol gains a string, these rules may gain one of the same length.
    users: dict[Symbol, list[Rule]] = {}
    nullable = deriving(rules, words=False)
    for rule in rules:
        for place, symbol in enumerate(rule.rhs):
            if len(rule.rhs) == 1 or rule.rhs[1 - place] in nullable:
                users.setdefault(symbol, []).append(rule)

    def made_by(rule: Rule, length: int) -> Iterable[Words]:
        if len(rule.rhs) < 2:
            return list(strings[rule.rhs[0]].get(length, ())) if rule.rhs else [()] * (length == 0)
        left, right = (strings[symbol] for symbol in rule.rhs)
        cuts = list(left) if len(left) <= len(right) else [length - size for size in right]
        return (a + b for cut in cuts for a, b in product(left.get(cut, ()), right.get(length - cut, ())))

    longest = 1
    for length in range((MAX_TOKENS if max_length is None else max_length) + 1):
        # A string has a half of at least half its length, so after so long a silence none will come.
        if n == 0 or length > 2 * longest:
            return
        todo = deque(rules if length else [rule for rule in rules if not rule.rhs])
        while todo:
            rule = todo.popleft()
            known = strings[rule.lhs].get(length, {})
            before = len(known)
            for words in made_by(rule, length) if before < n else ():
                known[words] = None
                if len(known) >= n:
                    break
            if len(known) > before:
                strings[rule.lhs][length], longest = known, max(length, 1)
                todo += users.get(rule.lhs, ())
        sentences = {
            words: None for start in grammar.start for words in strings.get(start, {}).get(length, ())
        }
        yield from map(list, islice(sentences, n))
        n -= min(n, len(sentences))
    if max_length is None and n:
        raise LimitError(f"the next sentence is over the limit of {MAX_TOKENS:,} words: raise --max-length")


def sample(grammar: CFG, n: int, seed: int | None, max_length: int) -> Iterator[list[str]]:
    """Expands from the top by the rules' weights, and starts over when a sentence grows too long."""
    if isinstance(grammar, FeatureGrammar) and _rules(grammar, n):
        yield from feature_generation.sample(grammar, n, seed, max_length)
        return
    families = grouped(_rules(grammar, n), lambda rule: rule.lhs)
    totals = {lhs: list(accumulate(map(weight_of, rules))) for lhs, rules in families.items()}
    # Weight that leads to no sentence is a failed try, or the other rules would be drawn too often.
    whole = grouped(grammar.index.rules, lambda rule: rule.lhs)
    scale = {
        lhs: sum(map(weight_of, whole[lhs])) if grammar.weighted else totals[lhs][-1] for lhs in families
    }
    starts = [symbol for symbol in grammar.start if symbol in families]
    chance = random.Random(seed)

    def draw() -> list[str] | None:
        words: list[str] = []
        stack: list[Symbol] = [chance.choice(starts)]
        for _ in range(20 * max_length + 2 * len(families) + 100):
            if not stack or len(words) > max_length:
                break
            symbol = stack.pop()
            if isinstance(symbol, Word):
                words.append(symbol.text)
            elif (pick := bisect(totals[symbol], chance.random() * scale[symbol])) < len(families[symbol]):
                stack += reversed(families[symbol][pick].rhs)
            else:
                return None
        return None if stack or len(words) > max_length else words

    for _ in range(n):
        sentence = next((words for _ in range(_TRIES) if (words := draw()) is not None), None)
        if sentence is None:
            raise LimitError(
                f"{_TRIES:,} tries were all over the limit of {max_length} words: raise --max-length"
            )
        yield sentence
