"""A forest that is rescored on arrays answers as one that is rescored by writing it out."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest

import chartwood
from chartwood import CycleError, InputError, Parser
from chartwood.base.facades import inner
from chartwood.forest.forest import _facade
from chartwood.forest.rescoring import written_out_with_scores
from chartwood.forest.tree.span import Span
from chartwood.parser.compiled.score_source import ScoreSource
from chartwood.parser.latent.latent_source import LatentSource
from support import (
    REAL_SENTENCES,
    VIKING,
    RandomGrammar,
    bench_parser,
    bench_sentences,
    counted_parser,
    grammar_of,
    parse,
    random_treebank,
    wide_parser,
)

# The scores to draw from: mild ones, some that rule out, some that make cycles diverge, and huge ones.
PALETTES = [
    [0.0, -0.7, 0.1, -2.3],
    [0.0, 0.0, -0.3, 0.2, -math.inf],
    [0, 1, 2.5, -1, -math.inf],
    [0.0, -900.0, -0.5, -60.0, 800.0, -math.inf],
]


def random_score(seed, palette):
    return lambda *span: random.Random(f"{seed} {span}").choice(palette)


def written_out(forest, score):
    """Rescore a forest in the general way, which the arrays must agree with."""
    packed = inner(forest)
    if packed.source is None:
        return forest
    source = written_out_with_scores(packed.source, score)
    return _facade(replace(packed, source=source, weighted=True))


def answer(question, forest):
    try:
        return question(forest)
    except CycleError as error:
        return "no best tree" if "no tree is the best" in str(error) else "no finite sum"


QUESTIONS = {
    "count": lambda forest: str(forest.count()),
    "k best": lambda forest: [tree.logprob for tree in forest.k_best(12)],
    "inside": lambda forest: forest.inside(),
    "posteriors": lambda forest: dict(forest.posteriors()),
    "expected counts": lambda forest: {rule: n for rule, n in forest.expected_counts().items() if n > 1e-200},
    "entropy": lambda forest: forest.entropy(),
    "draws": lambda forest: [str(tree) for tree in forest.sample(3, seed=1)],
}


def assert_alike(found, expected, but=()):
    assert bool(found) == bool(expected)
    if not expected:
        return
    for name, question in QUESTIONS.items():
        if name not in but:
            assert answer(question, found) == pytest.approx(answer(question, expected), abs=1e-7), name


def assert_same_nodes(found, expected):
    """Both have the same alternatives, with the same weights, and the same counts around each node."""
    ours, theirs = inner(found).source, inner(expected).source
    nodes = [node for node in ours.whole.alternatives if node.label]
    assert set(nodes) == {node for node in theirs.whole.alternatives if node.label}
    for node in nodes:
        weights = {daughters: weight for weight, daughters in ours.alternatives(node)}
        assert weights == pytest.approx({below: weight for weight, below in theirs.alternatives(node)})
    phrases = [node for node in nodes if node.kind != "word"]
    assert ours.counts(phrases) == theirs.counts(phrases)


def check_sentence(forest, seed, but=()):
    """Rescore in each way; then narrow, prune and rescore the result, and rescore a narrowed forest."""
    rng = random.Random(seed)
    for palette in PALETTES:
        score = random_score(seed, palette)
        found, expected = forest.rescored(score), written_out(forest, score)
        assert_alike(found, expected, but)
        if not found:
            continue
        assert_same_nodes(found, expected)
        again = random_score(seed + 1, PALETTES[1])
        assert_alike(found.rescored(again), expected.rescored(again), but)

        nodes = inner(expected).source.whole.alternatives
        spans = sorted({node.span for node in nodes if node.kind == "constituent"})
        first, second = ({rng.choice(["require", "forbid"]): [rng.choice(spans)]} for _ in range(2))
        # The two ways of narrowing order the alternatives differently, and so make other draws.
        others = [*but, "draws"]
        assert_alike(found.narrowed(**first), expected.narrowed(**first), others)
        assert_alike(forest.narrowed(**first).rescored(score), expected.narrowed(**first), others)
        twice = [each.narrowed(**first).narrowed(**second) for each in (found, expected)]
        assert_alike(*twice, others)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.usefixtures("either_way_round")
def test_random_grammars(seed, monkeypatch):
    monkeypatch.setattr("chartwood.parser.compiled.rescoring.bands._FEWEST_CELLS", 4)  # for several bands
    sample = RandomGrammar(seed, empties=seed % 8 == 1, weighted=seed % 3 > 0, total=0.9 + seed % 5 // 4)
    start = ["S", "A"] if seed % 4 == 2 else "S"
    parser = Parser(grammar_of(sample.text, start=start), engine="compiled")
    for words in sample.sentences(count=3, longest=5):
        check_sentence(parser.parse(words), seed)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.usefixtures("either_way_round")
def test_trained_grammars_with_hidden_and_annotated_symbols(seed):
    trees = random_treebank(seed, size=15)
    parser = Parser(chartwood.train(trees), engine="compiled")
    words = next(tree.leaves() for tree in trees if 2 <= len(tree.leaves()) <= 4)
    check_sentence(parser.parse(words), seed)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.usefixtures("either_way_round")
def test_given_tags(seed):
    rules = """
        S -> S S [0.2] | N [0.2] | 'V' N [0.2] | N 'V' [0.1] | 'V' [0.1] | 'D' [0.1]
        N -> 'N' [0.4] | S [0.2] | 'D' N [0.2] | 'V' [0.1]
    """
    forest = Parser(grammar_of(rules), engine="compiled").parse(
        [("the", "D"), ("duck", "N"), ("saw", "V"), ("us", "N")]
    )
    assert "(D the)" in str(forest.best())
    check_sentence(forest, seed)


@pytest.mark.parametrize("seed", range(4))
def test_latent_grammars(seed):
    trees = random_treebank(seed)
    words = next(tree.leaves() for tree in trees if 3 <= len(tree.leaves()) <= 5)
    forest = Parser(chartwood.train(trees, splits=1, members=1)).parse(words)
    for palette in PALETTES:
        score = random_score(seed, palette)
        found, expected = forest.rescored(score), written_out(forest, score)
        assert_alike(found, expected)
        assert_alike(found.rescored(score), expected.rescored(score))
        if found:
            assert_same_nodes(found, expected)


def test_a_rescored_forest_is_explained_and_pruned_alike():
    forest = Parser("viking", engine="compiled").parse(VIKING + " on a ship")
    score = random_score(0, PALETTES[0])
    found, expected = forest.rescored(score), written_out(forest, score)
    assert str(found.explain()) == str(expected.explain()) != str(forest.explain())
    assert_alike(found.pruned(0.2), expected.pruned(0.2))


def test_each_turn_of_a_cycle_is_scored():
    forest = parse("S -> S [0.25] | 'a' [0.5]", "a", engine="compiled")
    doubled = forest.rescored(lambda *_: math.log(2))
    assert [math.exp(tree.logprob) for tree in doubled.k_best(3)] == pytest.approx([1, 0.5, 0.25])
    assert doubled.inside() == pytest.approx(math.log(2))
    assert doubled.posteriors()["S", 0, 1] == pytest.approx(2)


@pytest.mark.usefixtures("either_way_round")
def test_a_diverging_cycle_is_named_unless_it_is_ruled_out():
    rules = "S -> A [0.5] | 'a' [0.5]\nA -> B [0.5] | 'a' [0.5]\nB -> A [1]"
    forest = parse(rules, "a", engine="compiled").rescored(lambda *_: 1.0)
    for question in (forest.best, forest.inside):
        with pytest.raises(CycleError, match="the cycle through A, B "):
            question()
    mended = forest.rescored(lambda label, *_: -math.inf if label == "B" else 0.0)
    assert mended.count() == 2
    assert mended.inside() == pytest.approx(math.log(0.5 * math.e + 0.25 * math.e**2))


@pytest.mark.usefixtures("either_way_round")
def test_huge_counts_stay_exact_when_scores_break_a_cycle():
    forest = parse("S -> S S | A | 'a'\nA -> B | 'a'\nB -> S | 'a'", " ".join("a" * 26), engine="compiled")

    def score(label, start, end):
        return -math.inf if label == "AB"[start % 2] else 0.5

    assert forest.rescored(score).count() == written_out(forest, score).count() > 2**53


@pytest.mark.parametrize("value", [None, "1", math.nan, math.inf, 1e7])
def test_a_bad_score_is_refused(value):
    with pytest.raises(InputError, match="the score of A:1-2 is"):
        forest = parse("S -> A A\nA -> 'a'", "a a", engine="compiled")
        forest.rescored(lambda *span: value if span == ("A", 1, 2) else 0)


LARGE = {
    "markov": lambda: bench_parser("markov").parse(bench_sentences("short")[0]),
    "flat": lambda: bench_parser("flat").parse(bench_sentences("short")[0]),
    "counted": lambda: Parser(counted_parser().grammar, engine="compiled").parse(REAL_SENTENCES[0]),
    "latent": lambda: wide_parser().parse(REAL_SENTENCES[0]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LARGE)
def test_a_large_forest_is_not_written_out(name, monkeypatch):
    forest = LARGE[name]()
    for kind in (ScoreSource, LatentSource):
        monkeypatch.setattr(kind, "whole", property(lambda _: pytest.fail("the forest was written out")))
    calls = Counter()

    def score(label, start, end):
        calls[Span(label, start, end)] += 1
        return -0.1 * (start % 3)

    found = forest.rescored(score)
    assert calls == Counter(list(forest.posteriors()))
    best = found.best()
    assert best.logprob < found.inside() < forest.inside()
    assert found.sample(1, seed=0)[0].logprob <= best.logprob
    assert found.rescored(lambda *span: -score(*span)).inside() == pytest.approx(forest.inside())
    assert found.pruned(0.01).best().logprob == pytest.approx(best.logprob)
    if name != "latent":  # that engine writes out its small forests for these questions in any case
        assert found.count() == forest.count()
        assert sum(found.expected_counts().values()) > len(forest.tokens)
        span, share = next((span, p) for span, p in found.posteriors().items() if p < 0.5)
        assert found.narrowed(forbid=[span]).inside() == pytest.approx(
            found.inside() + math.log(1 - share), abs=0.01
        )
