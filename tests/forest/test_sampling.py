"""Trees drawn by their share, against a listing of all trees."""

import json
import math
import os
import pickle
import subprocess
import sys
from collections import Counter

import pytest

import chartwood
from chartwood import CycleError, Forest, Grammar, InputError, LimitError, Parser
from chartwood.base.facades import inner
from support import (
    ENGINES,
    VIKING,
    RandomGrammar,
    bench_parser,
    bench_sentences,
    finite_forests,
    grammar_of,
    harbour,
    latent_grammar,
    parse,
    rescore,
)

SHIP = VIKING + " on a ship"
DRAWS = 500


def normalised(weights):
    total = sum(weights.values())
    return {tree: weight / total for tree, weight in weights.items()}


def listed_shares(forest):
    return normalised({tree: math.exp(tree.logprob or 0) for tree in forest.all()})


def assert_drawn_by(shares, drawn):
    """Pearson's test, with the rare trees taken together. Right draws fail it once in some 100,000 runs."""
    counts = Counter(drawn)
    expected = {tree: share * len(drawn) for tree, share in shares.items() if share * len(drawn) >= 10}
    cells = [(counts[tree], mean) for tree, mean in expected.items()]
    rest = len(drawn) - sum(expected.values())
    cells.append((len(drawn) - sum(counts[tree] for tree in expected), rest))
    statistic = sum((count - mean) ** 2 / max(mean, 1) for count, mean in cells)
    assert statistic < len(cells) + 5 * math.sqrt(2 * len(cells)) + 10


@pytest.mark.slow
@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("engine", ENGINES)
def test_draws_follow_the_shares(engine, weighted):
    cases = list(finite_forests(range(24), most=60, weighted=weighted))
    assert len(cases) > 8
    for sample, words, trees in cases:
        drawn = Parser(sample.grammar, engine=engine).parse(words).sample(DRAWS, seed=0)
        assert set(drawn) <= set(trees)
        assert_drawn_by(normalised(trees), drawn)
        for subtree in drawn[0].subtrees():
            assert subtree.logprob == (pytest.approx(rescore(subtree, sample.weights)) if weighted else None)


def test_the_test_of_draws_tells_wrong_shares():
    with pytest.raises(AssertionError):
        assert_drawn_by({"a": 0.5, "b": 0.5}, ["a"] * 600 + ["b"] * 400)


@pytest.mark.parametrize("seed", range(12))
def test_with_cycles_the_engines_draw_the_same_and_by_the_shares(seed):
    sample = RandomGrammar(seed)
    text = sample.text + "\nS -> Loop [0.09]\nLoop -> S [0.5] | Loop [0.3] | 'a' [0.2]"
    agenda, compiled = (parse(text, "a", engine=engine) for engine in ENGINES)
    assert agenda.count() == math.inf
    drawn = agenda.sample(DRAWS, seed)
    assert drawn[:100] == compiled.sample(100, seed)
    assert_drawn_by({tree: math.exp(tree.logprob - agenda.inside()) for tree in agenda.k_best(30)}, drawn)


def derived_forests(folder):
    forest = Parser(Grammar.load("viking")).parse(SHIP + " with a viking")
    forest.save(folder / "forest.json")
    compiled = Parser(Grammar.load("viking"), engine="compiled").parse(forest.tokens)
    yield forest.narrowed(forbid="NP:3-8")
    yield forest.narrowed("on@sword")
    yield compiled.narrowed(require="NP:3-8")
    yield compiled.pruned(0.2)
    yield forest.rescored(lambda label, start, end: float(label == "NP"))
    yield Forest.load(folder / "forest.json")
    yield pickle.loads(pickle.dumps(compiled))
    for engine in ENGINES:
        yield parse("%start A B\nA -> 'a'+ [0.3]\nB -> 'a' A [0.5] | A A [0.5]", "a a a", engine=engine)
        tagged = Parser(grammar_of("S -> S S [0.3] | S N [0.2] | N [0.5]\nN -> 'a' [0.5]"), engine=engine)
        yield tagged.parse("a/N b/N a/N", tagged=True)
    yield (
        Parser(latent_grammar(1, 1))
        .parse(max(harbour("test"), key=lambda t: len(t.leaves())).leaves())
        .pruned(0.01)
    )
    yield Parser(latent_grammar(1, 1)).parse(harbour("test")[0].leaves())


@pytest.mark.slow
def test_draws_and_entropy_of_every_kind_of_forest(tmp_path):
    for forest in derived_forests(tmp_path):
        shares = listed_shares(forest)
        assert len(shares) == forest.count()
        assert forest.entropy() == pytest.approx(-sum(p * math.log2(p) for p in shares.values()), abs=1e-6)
        drawn = forest.sample(DRAWS, seed=1)
        assert_drawn_by(shares, drawn)
        assert math.exp(drawn[0].logprob - forest.inside()) == pytest.approx(shares[drawn[0]], rel=1e-4)


def test_drawn_trees_have_their_features():
    forest = Parser(Grammar.load("meanings")).parse("Olaf sees a pirate with a telescope")
    meanings = {tree: dict(tree.features) for tree in forest}
    assert {tree: dict(tree.features) for tree in forest.sample(30, seed=0)} == meanings
    assert all(meanings.values())


def test_drawn_trees_know_their_place_in_the_typed_text():
    text = "The viking  killed the pirate with a sword."
    for tree in Parser(Grammar.load("viking")).parse(text).sample(5, seed=0):
        (phrase,) = tree.phrases("PP")
        assert text[phrase.char_start : phrase.char_end] == "with a sword"


def test_a_tree_of_any_depth():
    forest = parse("S -> S [0.9999] | 'a' [0.0001]", "a")
    assert max(len(tree.spans()) for tree in forest.sample(3, seed=0)) > 5000
    small = Parser(grammar_of("S -> S [0.99999999] | 'a' [0.00000001]"), max_memory=5)
    with pytest.raises(LimitError, match="goes round a cycle"):
        small.parse("a").sample(5, seed=0)


def test_too_many_draws_are_refused():
    forest = Parser(Grammar.load("viking"), max_memory=20).parse(VIKING)
    with pytest.raises(LimitError, match=r"1,000,000,000 trees are asked for, .* raise max_trees="):
        forest.sample(10**9)
    with pytest.raises(LimitError, match="over the limit of 2:"):
        forest.sample(3, max_trees=2)
    with pytest.raises(LimitError, match=r"drawing 1,000,000 trees needs too much memory.* draw fewer"):
        forest.sample(10**6)
    assert len(forest.sample(1500, max_trees=1500)) == 1500


def test_what_cannot_be_drawn():
    assert parse("S -> 'a'", "a a").sample(3) == parse("S -> 'a'", "a").sample(0) == []
    with pytest.warns(chartwood.ChartwoodWarning, match="cycle-free"):
        assert set(map(str, parse("S -> A | 'a'\nA -> S | 'a'", "a").sample(40, 0))) == {"(S a)", "(S (A a))"}
    with pytest.raises(CycleError):
        parse("S -> S [1.0] | 'a' [1.0]", "a").sample(1)
    for arguments in [(-1,), (1, "seed")]:
        with pytest.raises(InputError):
            parse("S -> 'a'", "a").sample(*arguments)


def test_seeds():
    parser = Parser(Grammar.load("viking"))
    forest = parser.parse(SHIP)
    assert forest.sample(40, 1) == parser.parse(SHIP).sample(50, 1)[:40] != forest.sample(40, 2)
    assert forest.sample(40) != forest.sample(40)
    # Sentences of one shape must not all get the same reading.
    other = parser.parse(SHIP.replace("ship", "sword"))
    assert [t.spans() for t in forest.sample(40, 1)] != [t.spans() for t in other.sample(40, 1)]


def test_the_same_in_every_process(file):
    command = [sys.executable, "-m", "chartwood", "parse", "-g", "viking", "--sample", "20", "--seed", "7"]
    command += ["-i", file("s", f"{SHIP}\n{VIKING}\n"), "--forbid", "with@pirate", "--format", "json"]
    parser = Parser(Grammar.load("viking"))
    expected = [parser.parse(each).narrowed(forbid="with@pirate").sample(20, 7) for each in (SHIP, VIKING)]
    for number in "12":
        environment = os.environ | {"PYTHONHASHSEED": number}
        printed = subprocess.check_output([*command, "--jobs", number], env=environment, text=True)
        drawn = [[each["tree"] for each in json.loads(line)["parses"]] for line in printed.splitlines()]
        assert drawn == [list(map(str, trees)) for trees in expected]


def test_the_command(cli):
    command = ["parse", "-g", "viking", VIKING]
    text = cli(*command, "--sample", "3", "--seed", "1").out
    assert "2 readings; 3 drawn at random:" in text
    assert "the same tree as 1" in text and "other brackets" not in text
    assert len(cli(*command, "--sample", "7", "--format", "brackets").out.splitlines()) == 7
    for wrong in (["-k", "2"], ["--all"], ["--readings"], ["--stop-early"], ["--max-trees", "2"]):
        assert cli(*command, "--sample", "3", *wrong)[0] == 2
    assert "add --sample" in cli(*command, "--seed", "1").err


def test_a_treebank_forest_is_not_written_out():
    forest = bench_parser("markov").parse(bench_sentences("short")[0])
    assert all(tree.leaves() == forest.tokens for tree in forest.sample(20, seed=0))
    assert "whole" not in vars(inner(forest).source)


@pytest.mark.parametrize("n", [1.5, "3", None])
def test_the_number_of_draws_is_a_whole_number(n):
    with pytest.raises(chartwood.InputError, match="is a whole number"):
        chartwood.parse("the viking killed a pirate", "viking").sample(n)
