"""Forests that a neural scorer has weighed, one at a time and over a corpus."""

import json
import math
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest

from chartwood import Grammar, InputError, Parser
from chartwood.base.facades import inner
from chartwood.forest.tree.traversal import is_preterminal, positioned
from chartwood.parser.neural.spelling import as_text
from support import ROOT, harbour, module
from tiny_encoders import tiny_encoder

pytestmark = pytest.mark.slow

SENTENCE = "The cook cleaned the kettles with sand ."
CORPUS = [" ".join(tree.leaves()) for tree in harbour()]


def with_mix(parser, **changes):
    grammar = inner(parser.grammar)
    scorer = replace(grammar.scorer, mix=grammar.scorer.mix._replace(**changes))
    return Parser(Grammar(replace(grammar, scorer=scorer)))


def beneath(parser):
    """A parser of the latent grammar alone."""
    return Parser(Grammar(replace(inner(parser.grammar), scorer=None)))


def test_a_trees_weight_is_the_grammars_and_the_heads_together(parser):
    """The head's scores are found here by PyTorch, one by one, as in training."""
    torch = module("torch")
    from chartwood.parser.neural.encoder_loading import trained_encoder
    from chartwood.parser.neural.reader import loaded_head

    scorer = inner(parser.grammar).scorer
    head = loaded_head(scorer).requires_grad_(False)
    (starts,), (ends,), (tags,) = head(trained_encoder(scorer.encoder).vectors([SENTENCE.split()]))
    grammars_own = {tree: tree.logprob for tree in beneath(parser).parse(SENTENCE).all()}

    def expected(tree):
        total = 0.5 * grammars_own[tree]
        for subtree, start, end in positioned(tree):
            if is_preterminal(subtree):
                total += 0.25 * tags[start].log_softmax(0)[scorer.labels.tags.index(subtree.label)]
            else:
                logits = head.span_logits(starts[start], ends[end], torch.tensor([end - start]))
                total += logits[0, scorer.labels.phrases.index(subtree.label)] + 1.5
        return float(total) / 2

    mixed = with_mix(parser, grammar=0.5, tags=0.25, bonus=1.5, temperature=2, consensus=0)
    first, *others = mixed.parse(SENTENCE).k_best(6)
    assert others
    for tree in others:
        assert tree.logprob - first.logprob == pytest.approx(expected(tree) - expected(first), abs=1e-3)


def test_the_forest_is_the_grammars_and_sums_to_its_probability(parser):
    forest, plain = parser.parse(SENTENCE), beneath(parser).parse(SENTENCE)
    assert set(forest.all()) == set(plain.all())
    assert forest.inside() == plain.inside()
    assert sum(math.exp(tree.logprob - forest.inside()) for tree in forest.all()) == pytest.approx(1)
    assert parser.surprisal(SENTENCE).surprisal == beneath(parser).surprisal(SENTENCE).surprisal


def test_a_constraint_beyond_the_beam_holds_after_other_sentences(parser):
    narrow = Parser(parser.grammar, beam=0.4)
    forest = narrow.parse(SENTENCE)
    assert ("NP", 3, 7) not in forest.posteriors()
    narrow.parse(CORPUS[0])
    assert ("NP", 3, 7) in forest.narrowed(require=["NP:3-7"]).best().spans()


def test_given_tags_hold(parser):
    tagged = [("The", "DT"), ("cook", "NNS"), ("cleaned", "VBD"), ("sand", "NN"), (".", ".")]
    assert parser.parse(tagged).best().pos() == tagged


@pytest.mark.parametrize("word", ["[SEP]", "\x07", "\u200b", "x" * 5000, "\udcff", "日本語", "-LRB-"])
def test_any_word_gets_its_vector(parser, word):
    words = ["The", word, "cleaned", "the", word, "."]
    assert parser.parse(words).best().leaves() == words


def answers(results):
    return [(result.trees, [tree.logprob for tree in result.trees]) for result in results]


def test_a_corpus_is_scored_together_and_gives_what_each_sentence_does(parser, monkeypatch):
    reader = inner(parser).engine.reader
    expected = [parser.parse(sentence).best() for sentence in CORPUS]
    calls, scores = [], reader.scores
    monkeypatch.setattr(reader, "scores", lambda sentences: calls.append(sentences) or scores(sentences))
    trees = [result.trees[0] for result in parser.parse_many(CORPUS)]
    assert len(calls) == 1
    assert trees == expected
    assert [tree.logprob for tree in trees] == pytest.approx([tree.logprob for tree in expected], abs=0.02)


def test_parsing_ahead_on_threads_changes_nothing(parser, monkeypatch):
    from chartwood.parser import read_ahead

    sentences = [*CORPUS, "", "sand " * 90, SENTENCE]
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(read_ahead, "cores", lambda cores=cores: cores)
        results.append(list(parser.parse_many(sentences, k=2, inside=True)))
    assert results[0] == results[1]


def test_an_unknown_tag_fails_only_its_own_sentence(parser, monkeypatch):
    from chartwood.parser import read_ahead

    monkeypatch.setattr(read_ahead, "cores", lambda: 2)
    good = "The/DT cook/NN cleaned/VBD sand/NN ./."
    results = list(parser.parse_many(["sand/QQ", good, "The/DT cook/QQ"], tagged=True))
    assert [result.error for result in results] == ["unknown tag in sand/QQ", None, "unknown tag in cook/QQ"]


def test_jobs_and_executors_give_the_same(parser):
    expected = answers(parser.parse_many(CORPUS, k=2))
    assert answers(parser.parse_many(CORPUS, k=2, jobs=2)) == expected
    with ThreadPoolExecutor(2) as threads:
        assert answers(parser.parse_many(CORPUS, k=2, executor=threads)) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        assert answers(parser.parse_many(CORPUS, k=2, executor=process)) == expected
        assert not process.submit(eval, "'torch' in __import__('sys').modules").result()


def test_a_bad_sentence_or_line_loses_none_before_it(parser):
    def sentences():
        yield from [SENTENCE, "", 7, "sand " * 9000, SENTENCE]
        raise InputError("a bad line")

    results = parser.parse_many(sentences())
    assert [bool(next(results).trees) for _ in range(5)] == [True, False, False, False, True]
    with pytest.raises(InputError, match="a bad line"):
        next(results)


def test_a_piped_sentence_is_answered_before_the_next_is_written(sample):
    command = [sys.executable, "-m", "chartwood", "parse", "-g", sample, "-i", "-", "--format", "brackets"]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with ThreadPoolExecutor(1) as waiter, process:
        for sentence in CORPUS[:3]:
            print(sentence, file=process.stdin, flush=True)
            try:
                assert sentence.split()[1] in waiter.submit(process.stdout.readline).result(timeout=120)
            except TimeoutError:
                process.kill()
                raise


def test_the_commands_take_it(sample, cli, file):
    corpus = file("corpus.txt", "\n".join(CORPUS[:3]))
    for arguments, expected in [
        (["parse", SENTENCE, "-k", 2, "--inside"], "kettles"),
        (["parse", SENTENCE, "--format", "conllu", "--confidence"], "kettles"),
        (["parse", "the chest", "--start", "NP", "--format", "brackets"], "(NP (DT the) (NN chest))"),
        (["explain", "-i", corpus, "--split", "--format", "json"], "captain"),
        (["forest", "-i", corpus, "--format", "egret"], "NP[0,1]"),
        (["surprisal", SENTENCE], "kettles"),
        (["check"], "with a neural scorer on"),
    ]:
        code, out, _ = cli(*arguments, "-g", sample)
        assert (code, expected in out) == (0, True), arguments
    gold = ROOT / "examples" / "data" / "harbour-test.mrg"
    assert json.loads(cli("evaluate", gold, "-g", sample, "--format", "json").out)["f1"] > 85


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("-LRB- I do n't know -RRB- .", "(I don't know)."),
        ("`` Well , it 's $ 5 , '' she said", '"Well, it\'s $5," she said'),
        ('a " well - known " one', 'a "well-known" one'),
    ],
)
def test_words_are_spelt_as_text(words, text):
    spelt = as_text(words.split())
    assert spelt.text == text
    assert len(spelt.spans) == len(words.split())


def test_windows_cover_each_piece_once_with_its_context():
    module("torch")
    from chartwood.parser.neural.encoder import windows

    for pieces in range(1, 80):
        found = windows(pieces, 16)
        assert [at for each in found for at in range(each.core_start, each.core_end)] == list(range(pieces))
        for start, end, core_start, core_end in found:
            assert end - start <= 16
            assert start <= max(0, core_start - 4)
            assert end >= min(pieces, core_end + 4)


@pytest.mark.parametrize(
    "kind", ["bert", "roberta", "distilbert", "albert", "electra", "mpnet", "modernbert"]
)
def test_each_kind_of_encoder_reads_a_long_sentence_to_its_end(kind, tmp_path):
    torch = module("torch")
    from chartwood.parser.neural.encoder_loading import new_encoder

    encoder, name = new_encoder(str(tiny_encoder(tmp_path, kind=kind)))
    assert name.layers == (1, 2, 3)
    assert encoder._model.config.num_hidden_layers == 3
    words = ["sand"] * 100
    long, changed, short = encoder.vectors([[*words, "key"], [*words, "map"], ["the", "key"]])
    assert long.shape == (101, 3, 32)
    assert torch.allclose(long[0], changed[0], atol=1e-4)
    assert not torch.allclose(long[-1], changed[-1], atol=0.1)
    assert torch.allclose(short, encoder.vectors([["the", "key"]])[0], atol=0.05)  # padding changes nothing


@pytest.mark.parametrize(
    ("gpu", "processor", "expected"),
    [
        (None, {"avx2": True}, ("cpu", "float32")),
        (None, {"avx512_bf16": True}, ("cpu", "bfloat16")),
        ((6, 1), {}, ("cuda", "float32")),
        ((8, 0), {}, ("cuda", "float16")),
    ],
)
def test_16_bits_only_where_the_hardware_has_them(gpu, processor, expected, monkeypatch):
    torch = module("torch")
    from chartwood.parser.neural.encoder_loading import _device_and_precision

    monkeypatch.setattr(torch.cuda, "is_available", lambda: gpu is not None)
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda: gpu)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)
    monkeypatch.setattr(torch.cpu, "get_capabilities", lambda: processor, raising=False)
    device, precision = expected
    assert _device_and_precision() == (device, getattr(torch, precision))
