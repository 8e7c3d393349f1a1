"""The latent engine: against the exact engines, and as an ordinary forest."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import chartwood
from chartwood import Forest, Grammar, InputError, LimitError, Parser
from chartwood.base.facades import inner
from chartwood.parser.grammar.latent.latent_grammar import NO_CALIBRATION, TAG
from chartwood.parser.grammar.latent.lexicon import Lexicon, letter_cases
from chartwood.parser.grammar.latent.plain_rules import written_out
from chartwood.parser.latent import warm_up
from chartwood.parser.latent.blocks import lay_out, listed_counts, probabilities
from chartwood.parser.latent.latent_engine import LatentEngine
from support import ENGINES, harbour, latent_grammar, random_treebank

SENTENCE = "The cook cleaned the kettles with sand on the ship ."


def as_plain_rules(grammar, words):
    """The one member's smoothed rules, and the lexicon for these words."""
    blocks, counts = lay_out(grammar.skeleton, grammar.levels[-1])
    weights = probabilities(blocks, counts, grammar.smoothing)
    lexicon = Lexicon(grammar)
    entries = [
        (tag, sub, word, float(lexicon.scores(*form)[lexicon.columns[-1, tag] + sub]))
        for word, form in dict(zip(words, letter_cases(words), strict=True)).items()
        for tag in np.flatnonzero(grammar.skeleton.kinds >= TAG).tolist()
        for sub in range(blocks.sizes[tag])
    ]
    rules = listed_counts(blocks, weights, np.flatnonzero(weights))
    return Grammar(written_out(grammar, rules, entries, normalize=False))


@pytest.mark.parametrize("seed", range(8))
def test_an_open_beam_gives_the_exact_engines_posteriors(seed):
    trees = random_treebank(seed)
    grammar = replace(
        inner(chartwood.train(trees, splits=1 + seed % 3, seed=seed)), calibration=NO_CALIBRATION
    )
    sentences = [tree.leaves() for tree in trees if len(tree.leaves()) <= 3][:2]
    for words in [*sentences, list("abzdc")]:
        ours = Parser(Grammar(grammar), beam=0).parse(words)
        for engine in ENGINES[len(words) > 2 :]:
            theirs = Parser(as_plain_rules(grammar, words), engine=engine).parse(words)
            assert ours.inside() == pytest.approx(theirs.inside(), abs=1e-4)
            assert dict(ours.posteriors()) == pytest.approx(dict(theirs.posteriors()), abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_each_tree_has_one_derivation_and_the_shares_sum_to_one(seed):
    trees = random_treebank(seed)
    parser = Parser(chartwood.train(trees, splits=2, members=2), beam=0)
    forest = parser.parse(["b", "c"])
    found = list(forest.all())
    assert len(set(found)) == len(found) == forest.count() > 1
    assert sum(math.exp(tree.logprob - forest.inside()) for tree in found) == pytest.approx(1)
    assert [tree.logprob for tree in found] == sorted((tree.logprob for tree in found), reverse=True)
    labels = {subtree.label for tree in trees for subtree in tree.subtrees()}
    assert {subtree.label for tree in found for subtree in tree.subtrees()} <= labels
    assert forest.pruned(0).k_best(50) == found[:50]


def test_sentence_probabilities_sum_to_at_most_one():
    trees = [
        chartwood.Tree("S", [chartwood.Tree("X", [a]), chartwood.Tree("Y", [b])])
        for a, b in ["ab", "cd", "ad"] * 9
    ]
    parser = Parser(chartwood.train(trees, splits=1, members=2), beam=0)
    total = sum(math.exp(parser.parse([a, b]).inside()) for a in "abcd" for b in "abcd")
    assert total == pytest.approx(1, abs=1e-3)


@pytest.fixture(scope="module")
def parser():
    return Parser(latent_grammar())


def test_a_saved_or_pickled_forest_gives_the_same_answers(parser, tmp_path):
    forest = parser.parse(SENTENCE)
    forest.save(tmp_path / "forest.json")
    for copy in (Forest.load(tmp_path / "forest.json"), pickle.loads(pickle.dumps(forest))):
        assert (copy.count(), copy.k_best(20), copy.best("mbr")) == (
            forest.count(),
            forest.k_best(20),
            forest.best("mbr"),
        )
        assert copy.inside() == pytest.approx(forest.inside())
        assert copy.posteriors() == pytest.approx(forest.posteriors())
        assert copy.outside("NP:0-2") == pytest.approx(forest.outside("NP:0-2"))
        assert str(copy.ambiguities(3)) == str(forest.ambiguities(3))


def test_narrowing_divides_the_trees(parser):
    forest = parser.parse(SENTENCE)
    has, lacks = forest.narrowed(require="NP:3-7"), forest.narrowed(forbid="NP:3-7")
    assert has.count() + lacks.count() == forest.count()
    assert math.exp(has.inside() - forest.inside()) == pytest.approx(forest.posteriors()["NP", 3, 7])


@pytest.mark.parametrize("span", [("VP", 0, 2), ("PP", 1, 4), ("VBD", 0, 1), ("S", 4, 7), ("VP", 8, 10)])
def test_a_required_phrase_is_found_beyond_the_beam(span):
    forest = Parser(latent_grammar(), beam=0.01).parse(SENTENCE)
    assert span not in forest.posteriors()
    found = forest.narrowed([span])
    assert all(span in tree.spans() for tree in found.k_best(20))
    assert found.posteriors()[span] == pytest.approx(1)
    assert found.inside() < forest.inside()
    again = forest.narrowed(forbid=["NN:9-10"]).narrowed([span]).best().spans()
    assert span in again
    assert ("NN", 9, 10) not in again


@pytest.mark.parametrize("attachment", [(5, 1), (8, 4), (4, 6), (1, None), (7, 1)])
def test_a_required_attachment_is_found_beyond_the_beam(attachment):
    forest = Parser(latent_grammar(), beam=0.01).parse(SENTENCE)
    assert attachment not in forest.attachments()
    found = forest.narrowed([attachment])
    assert found.attachments()[attachment] == pytest.approx(1)
    assert found.inside() < forest.inside()


def test_constraints_beyond_the_beam_add_up():
    forest = Parser(latent_grammar(), beam=0.01).parse(SENTENCE)
    found = forest.narrowed("with@cook").narrowed("ship=verb").narrowed(forbid="0@1")
    assert found.attachments()[5, 1] == pytest.approx(1)
    assert (0, 1) not in found.attachments()
    assert all(tree.pos()[9][1].startswith("VB") for tree in found.k_best(10))


@pytest.mark.parametrize(
    ("require", "reason"),
    [
        (["5@2", "5@4"], "only one host"),
        (["5@2", "2@7", "7@5"], "in a circle"),
        ([(1, None), (2, None)], "only one head"),
        (["5@2", "7@4"], "cannot cross"),
        (["5@1", (2, None)], "cannot cross"),
        (["ship=gerbil"], "a word's class is its tag"),
    ],
)
def test_impossible_constraints_on_words_say_why(parser, require, reason):
    assert reason in parser.parse(SENTENCE).narrowed(require).error


def test_attachments_that_conflict_with_earlier_ones_start_no_search(parser, monkeypatch):
    forest = parser.parse(SENTENCE).narrowed("with@cleaned")
    monkeypatch.setattr(LatentEngine, "rescored", lambda *_: pytest.fail("the sentence was parsed again"))
    assert not forest.narrowed("with@kettles")
    assert not forest.narrowed("on@kettles")


def test_forbidding_all_that_the_beam_kept_finds_more():
    forest = Parser(latent_grammar(), beam=0.01).parse(SENTENCE)
    assert forest.posteriors()["DT", 0, 1] == pytest.approx(1)
    assert ("DT", 0, 1) not in forest.narrowed(forbid="DT:0-1").best().spans()


@pytest.mark.parametrize("require", [["NP:0-3", "NP:2-5"], ["XYZ:0-2"], ["NP:2-2"], ["TOP:0-2"], ["NN:0-2"]])
def test_impossible_requirements_leave_nothing(parser, require):
    assert parser.parse(SENTENCE).narrowed(require).error.startswith("no reading has")


def test_the_kernels_that_are_compiled_ahead_are_those_that_parsing_calls(parser):
    assert parser.parse(SENTENCE)
    jobs = [warm_up.xbar_inside, warm_up.xbar_outside, warm_up.latent_inside, warm_up.latent_outside]
    for job in [*jobs, warm_up.small_kernels]:
        for kernel, arguments in job():
            assert kernel.signatures == [tuple(map(kernel.typeof_pyval, arguments))]


def test_a_wider_beam_keeps_more_and_any_beam_leaves_a_parse():
    counts = [Parser(latent_grammar(), beam=beam).parse(SENTENCE).count() for beam in (0.05, 1e-3, 1e-7)]
    assert 0 < counts[0] < counts[1] < counts[2]
    assert Parser(latent_grammar(), beam=0.999).parse("sand the of . ship ship with")


def test_a_long_sentence_does_not_underflow(parser):
    forest = parser.parse("The cook cleaned the kettles" + " on the ship" * 70 + " .")
    assert -math.inf < forest.best().logprob < forest.inside() < -200
    assert forest.posteriors()["TOP", 0, 216] == pytest.approx(1)


def test_given_tags_are_kept(parser):
    forest = parser.parse("The/DT cleaned/NN zorp/VBD the/DT cook/NNS ./.", tagged=True)
    tags = {tuple(s.label for s in t.subtrees() if isinstance(s.children[0], str)) for t in forest.k_best(30)}
    assert tags == {("DT", "NN", "VBD", "DT", "NNS", ".")}
    assert parser.parse("cook/NNN", tagged=True).error.startswith("unknown tag in cook/NNN")
    assert "no rules of the treebank fit these tags" in parser.parse("./. ./. ./.", tagged=True).error
    assert parser.parse("").error == "the sentence is empty"


def test_jobs_and_executors_give_the_same_results(parser):
    sentences = [tree.leaves() for tree in harbour("test")] * 2
    alone = list(parser.parse_many(sentences, k=2, count=True, inside=True))
    assert list(parser.parse_many(sentences, k=2, count=True, inside=True, jobs=2)) == alone
    with ThreadPoolExecutor(2) as executor:
        assert list(parser.parse_many(sentences, k=2, count=True, inside=True, executor=executor)) == alone
    copy = pickle.loads(pickle.dumps(parser))
    assert list(copy.parse_many(sentences, k=2, count=True, inside=True)) == alone


@pytest.mark.parametrize(
    ("options", "name"), [({"max_memory": 20, "beam": 0}, "max_memory"), ({"max_work": 0.01}, "max_work")]
)
def test_limits(options, name):
    with pytest.raises(LimitError, match=name):
        Parser(latent_grammar(), **options).parse(SENTENCE * 4)


@pytest.mark.parametrize("beam", [-1, 1, math.nan, "wide"])
def test_a_beam_is_a_posterior(beam):
    with pytest.raises(InputError, match="the beam is a posterior"):
        Parser(latent_grammar(), beam=beam)
