"""Inside-outside re-estimation (Baker 1979; Lari and Young 1990): EM for a grammar's weights."""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.facades import inner
from chartwood.base.limits import MAX_RULES
from chartwood.base.numbers import counted
from chartwood.forest.symbols import Symbol, Word
from chartwood.parser.corpus import for_each
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.kinds import context_free
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.grammar.rules import Rule, weight_of
from chartwood.treebank.unsupervised.bracketed_text import Bracketed, Example, bracketed
from chartwood.treebank.unsupervised.expectation import Expectation, Expected

ITERATIONS = 50
SETTLED = 1e-6  # a round that gains less than this share of the log likelihood is the last
_NEGLIGIBLE = 1e-30  # a smaller weight would only force the sums into logs, which are slow
_BATCH = 10  # sentences

Corpus = Callable[[], Iterable[Bracketed]]  # read anew for each round, so that it need not fit in memory


class Round(NamedTuple):
    """What the grammar `before` expects, and the grammar `after` that."""

    before: CFG
    expected: Expected
    after: CFG


def rounds(grammar: CFG, corpus: Corpus, settings: EngineSettings, exact: bool, jobs: int) -> Iterator[Round]:
    """Until the likelihood settles."""
    last = None
    while True:
        expected, sentences = Expected(), iter(corpus())
        batches = iter(lambda rest=sentences: list(islice(rest, _BATCH)), [])  # type: ignore[misc]
        for part in for_each(Expectation(grammar, settings, exact), batches, jobs):
            expected.add(part)
        if not expected.parsed:
            raise InputError(
                f"no sentence has a parse to learn from: {listed(expected.failed, 3) or 'there is none'}"
            )
        if expected.failures and (last is None or expected.failures != last.failures):
            more = " and more" * (expected.failures > len(expected.failed))
            warn(
                f"left out {counted(expected.failures, 'sentence')} without a parse: "
                f"{', '.join(expected.failed)}{more}"
            )
        yield Round(grammar, expected, grammar := maximised(grammar, expected.counts))
        if last and expected.likelihood - last.likelihood <= SETTLED * abs(last.likelihood):
            return
        last = expected


def maximised(grammar: CFG, counts: Mapping[int, float]) -> CFG:
    """The M step: relative frequencies. A category that nothing uses keeps its weights."""
    totals: dict[str, float] = {}
    for number, count in sorted(counts.items()):
        totals[grammar.rules[number].lhs] = totals.get(grammar.rules[number].lhs, 0) + count
    rules = (
        rule._replace(weight=counts.get(number, 0) / totals[rule.lhs]) if totals.get(rule.lhs) else rule
        for number, rule in enumerate(grammar.rules)
    )
    return replace(grammar, rules=[r for r in rules if weight_of(r) > _NEGLIGIBLE], patterns=(), findings=())


def starting_point(grammar: CFG, seed: int | None) -> CFG:
    """Its own weights, rescaled if a category's sum to more than 1; or with a `seed`, random ones."""
    chance = random.Random(seed)
    weights = [weight_of(rule) if seed is None else chance.random() + 0.01 for rule in grammar.rules]
    totals: dict[str, float] = {}
    for rule, weight in zip(grammar.rules, weights, strict=True):
        totals[rule.lhs] = totals.get(rule.lhs, 0) + weight
    if seed is None and grammar.weighted and max(totals.values()) <= 1 + 1e-9:
        return grammar
    return maximised(grammar, dict(enumerate(weights)))


def every_rule(categories: int, corpus: Corpus) -> CFG:
    """All rules in Chomsky normal form over so many categories, and the words of the corpus."""
    texts = (sentence.text for sentence in corpus())
    words = dict.fromkeys(
        word for text in texts for word in (text.split() if isinstance(text, str) else text)
    )
    if categories < 1 or categories**3 + categories * len(words) > MAX_RULES:
        raise InputError(
            f"{categories:,} categories make no rules, or over {MAX_RULES:,}: take from 1 to a few dozen"
        )
    names = ["S", *(f"X{number}" for number in range(1, categories))]
    sides: list[tuple[Symbol, ...]] = [*product(names, repeat=2), *((Word(word),) for word in words)]
    return CFG([Rule(lhs, rhs) for lhs in names for rhs in sides], ("S",), "<random>")


def reestimate(
    grammar: Grammar | int,
    sentences: Iterable[Example],
    *,
    iterations: int = ITERATIONS,
    seed: int | None = None,
    jobs: int = 1,
    on_round: Callable[[float], object] | None = None,
) -> Grammar:
    """The grammar with weights that make the sentences likelier. Brackets in them constrain the trees.

    A number in place of a grammar is a random one with that many categories; a `seed` makes any grammar's
    first weights random. `on_round` is given the log likelihood that each round begins with.
    """
    if isinstance(sentences, str) or iterations < 1 or jobs < 1:
        raise InputError("reestimate takes many sentences, and iterations and jobs of at least 1")
    examples = list(sentences) if iter(sentences) is sentences else sentences
    given = None if isinstance(grammar, int) else context_free(inner(grammar), "re-estimation")

    def corpus() -> Iterator[Bracketed]:
        knows = given.index.knows if given else lambda _: False
        return (bracketed(each, f"sentence {number}", knows) for number, each in enumerate(examples, 1))

    if given is None:
        assert isinstance(grammar, int)
        learnt = starting_point(every_rule(grammar, corpus), seed or 0)
    else:
        learnt = starting_point(given, seed)
    for each in islice(rounds(learnt, corpus, EngineSettings(), given is None, jobs), iterations):
        learnt = each.after
        if on_round:
            on_round(each.expected.likelihood)
    return Grammar(learnt)
