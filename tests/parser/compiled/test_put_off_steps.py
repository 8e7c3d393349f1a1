"""The compiled engine agrees with the agenda engine when it puts off unary rules until a column is complete.

Only a large grammar has enough unary rules for that to happen, so these tests lower the threshold.
"""

import math
import random
from functools import partial

import pytest

from chartwood import Parser
from chartwood.base.facades import inner
from chartwood.parser.compiled.closure import Closure
from chartwood.parser.compiled.kernels.layout import MASK_BITS
from chartwood.parser.compiled.network import CompiledGrammar
from support import grammar_of

pytestmark = pytest.mark.usefixtures("either_way_round")

SEEDS = range(12)


@pytest.fixture(autouse=True)
def with_small_layers(monkeypatch):
    monkeypatch.setattr("chartwood.parser.compiled.network.Closure", partial(Closure, smallest_layer=1))
    monkeypatch.setattr("chartwood.parser.compiled.hooks._FEWEST_RULES", 2)


def layered_grammar(seed):
    """Unary rules lead down the list of categories. Some seeds add a cycle, and some an empty rule."""
    rng = random.Random(seed)
    categories = ["S", *"ABCDEFG"]
    rules = {("S", "S G"), ("S", "A"), ("A", "F"), ("F", "G"), ("G", "'a'"), ("G", "'b'")}
    for _ in range(6):
        rules.add(tuple(categories[at] for at in sorted(rng.sample(range(len(categories)), 2))))
    for _ in range(4):
        # Each pair of rules differs in one daughter, so that the two can share a hook.
        mother, shared, first, second = rng.choices(categories, k=4)
        shape = rng.choice(["{} {}", "{1} {0}", "{} 'a' {}"])
        rules |= {(mother, shape.format(first, shared)), (mother, shape.format(second, shared))}
    rules |= {(rng.choice(categories), word) for word in ("'a'", "'b'")}
    # Nothing awaits a category that is never a right daughter, or in a mirrored chart never a left one.
    rules |= {("S", "L F"), ("S", "G F"), ("L", "M"), ("M", rng.choice(categories))}
    rules |= {("S", "F R"), ("S", "F G"), ("R", "Q"), ("Q", rng.choice(categories))}
    if seed % 2 == 1:
        rules |= {("C", "D"), ("D", "C")}
    if seed % 4 >= 2:
        rules.add((rng.choice("BCDE"), ""))
    rules |= {(category, "'c'") for category in categories}  # so that none is left without a rule
    lines = [f"{lhs} -> {rhs} [{rng.uniform(0.02, 0.12):.3f}]" for lhs, rhs in sorted(rules)]
    return grammar_of("%start S\n" + "\n".join(lines))


def assert_alike(ours, theirs):
    assert ours.count() == theirs.count()
    if theirs:
        best = [tree.logprob for tree in theirs.k_best(5)]
        assert [tree.logprob for tree in ours.k_best(5)] == pytest.approx(best, abs=1e-9)
        assert ours.inside() == pytest.approx(theirs.inside())
        assert dict(ours.posteriors()) == pytest.approx(dict(theirs.posteriors()))
        assert dict(ours.expected_counts()) == pytest.approx(dict(theirs.expected_counts()))


def score(label, start, end):
    return -math.inf if (label, start) == ("B", 1) else math.sin(ord(label) + 3 * start + 7 * end) / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_the_answers_are_the_agenda_engines(seed):
    grammar, rng = layered_grammar(seed), random.Random(seed)
    compiled, agenda = (Parser(grammar, engine=engine) for engine in ("compiled", "agenda"))
    long_words = rng.choices("ab", k=10)  # a row is then longer than a vector
    assert_alike(compiled.parse(long_words), agenda.parse(long_words))

    words = rng.choices("ab", k=4)
    ours, theirs = compiled.parse(words), agenda.parse(words)
    assert_alike(ours, theirs)
    assert_alike(ours.rescored(score), theirs.rescored(score))
    require, forbid = rng.sample(sorted(theirs.posteriors()), 2)
    assert_alike(ours.narrowed([require], [forbid]), theirs.narrowed([require], [forbid]))


def wide_grammar():
    """It has several masks' worth of right daughters and of steps, whichever way round the chart is."""
    rng = random.Random(0)
    categories = [f"X{number}" for number in range(150)]
    rules = {("S", "X0 X1"), ("S", "X2")}
    for category, following in zip(categories, [*categories[1:], "X0"], strict=True):
        rules |= {(category, rng.choice(["'a'", "'b'"])), (category, f"{following} {category}")}
        shared, *others = rng.sample(categories, 3)
        for other in others:
            rules |= {(category, f"{other} {shared}"), (category, f"{shared} {other}")}
    lines = [f"{lhs} -> {rhs} [{rng.uniform(0.02, 0.12):.3f}]" for lhs, rhs in sorted(rules)]
    return grammar_of("%start S\n" + "\n".join(lines))


def test_bundles_and_steps_that_fill_more_than_one_mask():
    grammar = wide_grammar()
    ours, theirs = (Parser(grammar, engine=engine).parse(list("abbab")) for engine in ("compiled", "agenda"))
    plan = inner(ours).source.chart.plan
    assert min(len(plan.bundles), len(plan.row_steps)) > 2 * MASK_BITS
    assert_alike(ours, theirs)


def test_most_of_these_grammars_have_hooks_and_steps_of_both_kinds():
    networks = [CompiledGrammar(inner(layered_grammar(seed)).index).network for seed in SEEDS]
    mixed = [network for network in networks if network.is_awaited.any() and not network.is_awaited.all()]
    assert sum(len(network.hooks) > 0 for network in mixed) > len(SEEDS) / 2
