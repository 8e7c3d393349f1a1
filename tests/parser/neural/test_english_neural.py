"""english-neural, with the real encoder. Only .ci/run downloads that; elsewhere it must be there already."""

import json
import os
import zipfile

import pytest

import chartwood
from chartwood import Grammar, Parser
from chartwood.base.facades import inner
from support import ROOT, data, harbour, module, require, wide_parser

pytestmark = pytest.mark.slow

ENCODER = "FacebookAI/roberta-base"


@pytest.fixture(scope="module")
def english():
    module("torch")
    is_there = isinstance(module("huggingface_hub").try_to_load_from_cache(ENCODER, "model.safetensors"), str)
    require(is_there or os.environ.get("CHARTWOOD_REQUIRE_ALL"), f"{ENCODER}: parse once with english-neural")
    return Parser(Grammar.load("english-neural"))


def test_the_bundled_file_is_small_and_holds_no_words():
    path = ROOT / "grammars" / "english-neural.chartwood"
    assert path.stat().st_size <= 10_000_000
    with zipfile.ZipFile(path) as archive:
        header = json.loads(archive.read("header.json"))
        assert set(header) == {"format", "version", "credits", "base", "scorer"}
        assert all(name == "header.json" or name.startswith("head/") for name in archive.namelist())


def test_it_parses_typed_text(english):
    sentence = "The police said that they had arrested two men."
    forest = english.parse(sentence)
    assert str(forest.best()) == (
        "(TOP (S (NP (DT The) (NN police)) (VP (VBD said) (SBAR (IN that) (S (NP (PRP they)) "
        "(VP (VBD had) (VP (VBN arrested) (NP (CD two) (NNS men))))))) (. .)))"
    )
    assert forest.posteriors() != wide_parser().parse(sentence).posteriors()


def test_it_has_just_the_words_of_english_wide(english):
    assert inner(english.grammar).lexicon.words == inner(wide_parser().grammar).lexicon.words


def test_it_is_more_accurate_than_english_wide(english):
    gold = list(chartwood.read_trees(data("masc/dev.mrg")))[::12]
    assert chartwood.evaluate(english, gold).f1 > chartwood.evaluate(wide_parser(), gold).f1 + 2


def test_training_on_the_real_encoder(english):
    grammar = chartwood.train(harbour(), encoder=ENCODER, splits=1, epochs=4)
    assert chartwood.evaluate(Parser(grammar), harbour("test")).f1 > 85
