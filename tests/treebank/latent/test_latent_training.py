"""Learning latent grammars."""

import math
import os
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pytest

import chartwood
from chartwood import InputError, Parser, Tree
from chartwood.base.facades import inner
from chartwood.parser.grammar.cleaning import clean
from chartwood.parser.grammar.latent.container import write_container
from chartwood.parser.grammar.latent.latent_grammar import NO_CALIBRATION, Smoothing
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.latent.blocks import lay_out
from chartwood.treebank.latent.derivations import derivations
from chartwood.treebank.latent.em import Corpus, expect, maximise, unsplit
from chartwood.treebank.latent.split_merge import coarser, split
from chartwood.treebank.latent.word_forms import forms_of
from support import ROOT, data, harbour, latent_grammar, random_treebank

NO_SMOOTHING = Smoothing(0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0)


def corpus_of(trees):
    found = derivations(trees)
    return Corpus(found, forms_of(found), np.arange(len(trees), dtype=np.int32))


def plain_em(corpus, member, rounds):
    (blocks, rules), words = lay_out(corpus.derived.skeleton, member.level), member.words
    for _ in range(rounds):
        likelihood, rules, words = expect(
            corpus, maximise(corpus, blocks, rules, words, NO_SMOOTHING, 0), faint=0.0
        )
        yield likelihood


@pytest.mark.parametrize("seed", range(6))
def test_the_likelihood_never_falls_in_plain_em(seed):
    corpus, rng = corpus_of(random_treebank(seed, 60)), np.random.default_rng(seed)
    member = split(corpus, split(corpus, unsplit(corpus), rng), rng)
    likelihoods = list(plain_em(corpus, member, 40))
    assert all(after >= before - 1e-3 for before, after in pairwise(likelihoods))  # 32-bit rounding
    assert likelihoods[-1] > next(plain_em(corpus, unsplit(corpus), 1)) + 10


def test_the_unsplit_likelihood_is_that_of_relative_frequencies():
    trees = [Tree("S", [Tree("A", [a]), Tree(tag, ["z"])]) for a, tag in ["xB", "xB", "yB", "xC"]]
    corpus = corpus_of(trees)
    assert next(plain_em(corpus, unsplit(corpus), 1)) == pytest.approx(2 * math.log(0.75**3 * 0.25))


def test_undoing_the_splits_gives_back_the_symbols():
    corpus, rng = corpus_of(random_treebank(1)), np.random.default_rng(0)
    member = split(corpus, split(corpus, unsplit(corpus), rng), rng)
    assert [set(coarser(corpus, member, undone).level.sizes[1:]) for undone in range(3)] == [{4}, {2}, {1}]


def test_a_hidden_agreement_is_learnt():
    pairs = [
        ("dog", "barks"),
        ("cat", "sleeps"),
        ("dog", "sleeps"),
        ("dogs", "bark"),
        ("cats", "sleep"),
        ("cats", "bark"),
    ]
    trees = [Tree("S", [Tree("N", [noun]), Tree("V", [verb])]) for noun, verb in pairs * 40]

    def preference(splits):
        parser = Parser(chartwood.train(trees, splits=splits))
        return parser.parse("dogs sleep").inside() - parser.parse("dogs sleeps").inside()

    assert preference(2) > preference(0) + 1


def test_the_same_seed_gives_the_same_file_on_any_number_of_threads():
    trees = [
        tree for tree in random_treebank(3, 1000) if len(tree.leaves()) < 5
    ] * 9  # enough for several shards

    def stored(**options):
        return write_container(inner(chartwood.train(trees, splits=1, members=2, **options)))

    assert len(corpus_of(trees).shards) > 1
    assert stored(jobs=1) == stored(jobs=3) != stored(seed=1)


def test_members_differ():
    first, second = inner(latent_grammar()).levels[-2:]
    assert first.rules.counts.tobytes() != second.rules.counts.tobytes()


def test_unknown_words_go_by_suffix_and_letter_case():
    nouns, verbs = (
        [stem + ending for stem in ["ba", "ko", "mi", "su", "te", "ri", "lo"]] for ending in ("ção", "amos")
    )
    pairs = [(Tree("N", [noun]), Tree("V", [verb])) for noun, verb in zip(nouns, verbs, strict=True)]
    trees = [
        Tree("S", pair[::order])
        for pair in [*pairs, (Tree("N", ["eu"]), Tree("V", ["vi"]))]
        for order in (1, -1)
    ]
    parser = Parser(chartwood.train(trees, splits=1))
    assert str(parser.parse("zuamos zução").best()) == "(S (V zuamos) (N zução))"
    assert str(parser.parse("zução zuamos").best()) == "(S (N zução) (V zuamos))"
    assert [str(parser.parse(text).best()) for text in ("VI EU", "Eu Vi")] == [
        "(S (V VI) (N EU))",
        "(S (N Eu) (V Vi))",
    ]


def test_the_known_words_leave_some_probability_for_new_ones():
    grammar = inner(latent_grammar())
    lexicon = Lexicon(grammar)
    totals = sum(lexicon.scores(word, False) for word in grammar.lexicon.words)
    assert 0.3 < totals.min() < 0.95
    assert totals.max() < 1.001


@pytest.mark.parametrize(
    "texts",
    [
        ["(A x)"],
        ["(S (A x))"],
        ["(S x y)", "(S (E) x (B y))", "(E)"],
        ["(S (S (S (A x) (A y))))"],
        ["(S " * 1500 + "(A x)" + " (A y))" * 1500],
    ],
    ids=["tag", "unary", "bare words", "repeated", "deep"],
)
def test_odd_treebanks(texts, file):
    trees = list(chartwood.read_trees(file("odd.mrg", "\n".join(texts))))
    words = trees[0].leaves()[:3]
    assert Parser(chartwood.train(trees, splits=2, clean=False)).parse(words).best().leaves() == words


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"members": 2}, "add splits="),
        ({"seed": 2}, "add splits="),
        ({"splits": 9}, "splits= is a whole number from 0 to 8"),
        ({"splits": 1.5}, "whole number"),
        ({"splits": 1, "members": 0}, "members="),
        ({"splits": 1, "seed": -1}, "seed="),
        ({"splits": 1, "plain": True}, "plain= has no meaning"),
        ({"splits": 1, "unknown_words": False}, "unknown_words= has no meaning"),
    ],
)
def test_options_that_have_no_meaning(options, message):
    with pytest.raises(InputError, match=message):
        chartwood.train(harbour(), **options)


def test_the_command_tells_each_cycle(cli):
    code, _, told = cli(
        "train", ROOT / "examples/data/harbour-train.mrg", "--splits", 2, "--members", 2, "-o", "g"
    )
    assert (code, told.count("log likelihood -")) == (0, 4)
    code, _, told = cli("train", ROOT / "examples/data/harbour-train.mrg", "--splits", 2, "-o", "no/g")
    assert (code, told) == (2, "error: no/g: cannot write it: no such file or directory\n")


def test_ctrl_c_leaves_the_old_file(file, tmp_path):
    file("trees.mrg", "\n".join(map(str, random_treebank(1, 2000))))
    file("old", "as it was")
    command = [
        sys.executable,
        "-m",
        "chartwood",
        "train",
        "trees.mrg",
        "--splits",
        "6",
        "--members",
        "9",
        "-o",
        "old",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert any("cycle 1" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert (sorted(os.listdir(tmp_path)), (tmp_path / "old").read_text()) == (
        ["old", "trees.mrg"],
        "as it was",
    )


def test_splitting_and_a_temperature_pay_on_a_real_treebank():
    trees = list(islice(chartwood.read_trees(data("craft/train.mrg")), 0, 12000, 12))
    test = [
        t
        for t in map(clean, islice(chartwood.read_trees(data("craft/dev.mrg")), 200))
        if len(t.leaves()) <= 30
    ]
    plain, latent = (chartwood.train(trees, splits=splits) for splits in (0, 4))
    worse, better = (chartwood.evaluate(Parser(grammar), test, decode="mbr") for grammar in (plain, latent))
    assert (better.coverage, better.f1 > worse.f1 + 5) == (100, True)

    def squared_error(grammar):
        parser, total = Parser(chartwood.Grammar(grammar)), 0
        for tree in test:
            gold = set(tree.spans())
            total += sum(
                (p - (span in gold)) ** 2 for span, p in parser.parse(tree.leaves()).posteriors().items()
            )
        return total

    assert squared_error(inner(latent)) < squared_error(replace(inner(latent), calibration=NO_CALIBRATION))
