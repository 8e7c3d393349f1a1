"""Inside-outside re-estimation (Baker 1979; Lari and Young 1990): EM for a grammar's weights.

Each *round* of expectation-maximisation has two steps. The E step finds how often the grammar expects each
rule in the sentences (expectation.py). The M step makes relative frequencies of those counts, and they are
the new weights. No round makes the sentences less likely.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from chartwood.base.advice import option
from chartwood.base.errors import InputError, check_bound, check_whole_number, listed, warn
from chartwood.base.facades import inner
from chartwood.base.limits import MAX_RULES
from chartwood.base.numbers import ROUNDING_ERROR, counted
from chartwood.forest.symbols import Symbol, Word
from chartwood.forest.tree import Tree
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
_NEGLIGIBLE = 1e-30  # A rule this unlikely is dropped, or the parser would need its slower sums in logs.
_BATCH = 10  # sentences that are sent to a process at once
_LEAST_RANDOM = 0.01  # is added to each random weight, since EM never revives a rule of weight 0

Corpus = Callable[[], Iterable[Bracketed]]  # read anew for each round, so that it need not fit in memory


class Round(NamedTuple):
    """One round of EM: the grammar that it began with, that grammar's expected counts, and the new one."""

    before: CFG
    expected: Expected
    after: CFG


def rounds(grammar: CFG, corpus: Corpus, settings: EngineSettings, exact: bool, jobs: int) -> Iterator[Round]:
    """Rounds of EM, until the likelihood settles. With `exact`, sentences are cut at spaces only."""
    last = None
    while True:
        expected = Expected()
        for part in for_each(Expectation(grammar, settings, exact), _batches(corpus()), jobs):
            expected.add(part)
        if not expected.parsed:
            raise InputError(
                f"no sentence has a parse to learn from: {listed(expected.failed, 3) or 'there is none'}"
            )
        if expected.failures and (last is None or expected.failures != last.failures):
            more = " and more" if expected.failures > len(expected.failed) else ""
            warn(
                f"left out {counted(expected.failures, 'sentence')} without a parse: "
                f"{', '.join(expected.failed)}{more}"
            )
        improved = maximised(grammar, expected.counts)
        yield Round(grammar, expected, improved)
        if last and expected.likelihood - last.likelihood <= SETTLED * abs(last.likelihood):
            return
        grammar = improved
        last = expected


def _batches(sentences: Iterable[Bracketed]) -> Iterator[list[Bracketed]]:
    rest = iter(sentences)
    while batch := list(islice(rest, _BATCH)):
        yield batch


def totals_by_category(grammar: CFG, counts: Mapping[int, float]) -> dict[str, float]:
    """The sum of the counts of each left side's rules. `counts` go by the rules' numbers."""
    totals: dict[str, float] = {}
    for number, rule in enumerate(grammar.rules):
        totals[rule.lhs] = totals.get(rule.lhs, 0) + counts.get(number, 0)
    return totals


def maximised(grammar: CFG, counts: Mapping[int, float]) -> CFG:
    """The M step: relative frequencies. A category that nothing uses keeps its weights."""
    totals = totals_by_category(grammar, counts)
    rules = []
    for number, rule in enumerate(grammar.rules):
        if totals[rule.lhs]:
            rule = rule._replace(weight=counts.get(number, 0) / totals[rule.lhs])
        if weight_of(rule) > _NEGLIGIBLE:
            rules.append(rule)
    return replace(grammar, rules=rules, patterns=(), findings=())


def starting_point(grammar: CFG, seed: int | None) -> CFG:
    """The grammar for the first round.

    With a `seed` its weights are random. Without one they are its own, rescaled only if it has none or
    some category's sum to more than 1.
    """
    if seed is not None:
        rng = random.Random(seed)
        return maximised(
            grammar, {number: rng.random() + _LEAST_RANDOM for number in range(len(grammar.rules))}
        )
    weights = dict(enumerate(map(weight_of, grammar.rules)))
    if grammar.weighted and max(totals_by_category(grammar, weights).values()) <= 1 + ROUNDING_ERROR:
        return grammar
    return maximised(grammar, weights)


def every_rule(categories: int, corpus: Corpus) -> CFG:
    """All rules in Chomsky normal form over so many categories, and the words of the corpus."""
    words: dict[str, None] = {}  # a set that keeps its order
    for _, text, _ in corpus():
        words |= dict.fromkeys(text.split() if isinstance(text, str) else text)
    if categories < 1 or categories**3 + categories * len(words) > MAX_RULES:
        raise InputError(
            f"{categories:,} categories make no rules, or over {MAX_RULES:,}: take from 1 to a few dozen"
        )
    names = ["S", *(f"X{number}" for number in range(1, categories))]
    sides: list[tuple[Symbol, ...]] = [*product(names, repeat=2), *((Word(word),) for word in words)]
    return CFG([Rule(lhs, rhs) for lhs in names for rhs in sides], ("S",), "<random>")


def word_test(grammar: CFG | None) -> Callable[[str], bool]:
    """A test of whether the grammar has a word. If it is still to be made, it has none."""
    if grammar is None:
        return lambda _: False
    return grammar.index.knows


def reestimate(
    grammar: Grammar | int,
    sentences: Iterable[Example],
    *,
    iterations: int = ITERATIONS,
    seed: int | None = None,
    jobs: int = 1,
    on_round: Callable[[float], object] | None = None,
) -> Grammar:
    """Learn a grammar's weights from sentences without trees, by inside-outside re-estimation.

    Sentences that have no parse are left out, with a warning.

    Args:
        grammar: The grammar to begin with. A number stands for a random grammar in Chomsky normal form,
            with so many categories.
        sentences: Strings, lists of tokens, or trees. Brackets in a string, as in "(the dog) barks", and
            the phrases of a tree rule out the parses that cross them.
        iterations: The most rounds. It stops sooner if the likelihood settles.
        seed: Begin with random weights from this seed, in place of the grammar's own.
        jobs: The number of processes that parse.
        on_round: Is called after each round, with the log likelihood that the round began with.

    Returns:
        A grammar with the new weights, and without the rules whose weight fell to nothing.

    Raises:
        InputError: If no sentence has a parse, if a sentence's brackets do not pair up, or if the grammar
            is latent or has features.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> 'a' S [0.5] | 'a' [0.5]")
        >>> learnt = chartwood.reestimate(grammar, ["a", "a", "a a"])
        >>> [round(rule.weight, 2) for rule in learnt.rules]
        [0.25, 0.75]
    """
    if not isinstance(grammar, Grammar | int):
        raise InputError(
            f"reestimate takes a Grammar or a number, not {type(grammar).__name__}: get one from Grammar.load"
        )
    if isinstance(sentences, str):
        raise InputError("reestimate takes many sentences, not one string: split_sentences cuts a text")
    if isinstance(sentences, Tree):  # its children would pass for sentences
        raise InputError("reestimate takes many sentences, not one tree: put it in a list")
    check_whole_number(option("iterations"), iterations, 1)
    check_bound(option("jobs"), jobs, 1)
    # An iterator can be read only once, and each round reads the sentences again.
    examples = list(sentences) if iter(sentences) is sentences else sentences
    given = None if isinstance(grammar, int) else context_free(inner(grammar), "re-estimation")

    def corpus() -> Iterator[Bracketed]:
        knows = word_test(given)
        return (bracketed(each, f"sentence {number}", knows) for number, each in enumerate(examples, 1))

    if given is None:
        assert isinstance(grammar, int)
        learnt = starting_point(every_rule(grammar, corpus), seed or 0)
    else:
        learnt = starting_point(given, seed)
    for each in islice(rounds(learnt, corpus, EngineSettings(), exact=given is None, jobs=jobs), iterations):
        learnt = each.after
        if on_round:
            on_round(each.expected.likelihood)
    return Grammar(learnt)
