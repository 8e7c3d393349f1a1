"""Training a neural scorer, on encoders with random weights."""

import random
import shutil
import types

import pytest

import chartwood
from chartwood import ChartwoodError, Grammar, InputError, Parser, Tree
from chartwood.base.facades import inner
from support import ROOT, harbour, module, random_treebank
from tiny_encoders import tiny_encoder

HARBOUR = ROOT / "examples" / "data" / "harbour-train.mrg"


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    return tiny_encoder(tmp_path_factory.mktemp("encoder"))


def attachments(count, seed):
    """Trees in which the last noun decides the attachment. An unsplit grammar cannot learn that."""
    rng = random.Random(seed)
    for _ in range(count):
        subject, thing = rng.choices(["cook", "captain", "sailor", "chest"], k=2)
        last = rng.choice(["key", "map"])
        phrase = f"(PP (IN with) (NP (NN {last})))"
        rest = f"(NP (NN {thing})) {phrase}" if last == "key" else f"(NP (NP (NN {thing})) {phrase})"
        yield Tree.from_string(f"(S (NP (NN {subject})) (VP (VBD found) {rest}))")


@pytest.mark.slow
def test_the_scorer_learns_what_the_grammar_cannot(encoder, cli, file):
    treebank = file("trees.mrg", "\n".join(map(str, attachments(160, 0))))
    code, _, notes = cli(
        "train", treebank, "--encoder", encoder, "--splits", 0, "--epochs", 12, "--jobs", 1, "-o", "g"
    )
    assert code == 0
    assert "epoch 12 of 12" in notes
    assert "the mix of grammar and head was fitted on 16 held-out trees" in " ".join(notes.split())
    gold = list(attachments(30, 1))
    assert chartwood.evaluate(Parser(Grammar.load("g")), gold).exact_match == 100
    assert chartwood.evaluate(Parser(chartwood.train(attachments(160, 0), splits=0)), gold).exact_match < 80


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_treebank_can_be_trained_on(encoder, seed, tmp_path):
    trees = random_treebank(seed)
    chartwood.train(trees, encoder=encoder, splits=0, epochs=1, clean=False, jobs=1).save(tmp_path / "g")
    parser = Parser(Grammar.load(tmp_path / "g"))
    for tree in trees[:10]:
        assert parser.parse(tree.leaves()).best().leaves() == tree.leaves()


@pytest.mark.slow
def test_the_seed_decides_and_the_users_random_numbers_stay(encoder):
    torch = module("torch")

    def weights(seed):
        grammar = chartwood.train(harbour(), encoder=encoder, splits=0, epochs=1, seed=seed, jobs=1)
        return inner(grammar).scorer.arrays["phrases.weight"].tolist()

    state, threads = torch.get_rng_state(), torch.get_num_threads()
    assert weights(1) == weights(1) != weights(2)
    assert torch.equal(torch.get_rng_state(), state)
    assert torch.get_num_threads() == threads


@pytest.mark.slow
def test_ctrl_c_leaves_no_file(encoder, cli, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setenv("CHARTWOOD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("chartwood.treebank.neural.head_training.HeadTrainer.run_epoch", interrupt)
    assert cli("train", HARBOUR, "--encoder", encoder, "--splits", 0, "-o", "g").code == 130
    assert list(tmp_path.rglob("*")) == [tmp_path / "cache"]


@pytest.mark.slow
def test_a_full_disk_is_found_before_the_training(encoder, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: types.SimpleNamespace(free=0))
    with pytest.raises(ChartwoodError, match=r"only 0 MB are free.*CHARTWOOD_CACHE"):
        chartwood.train(harbour(), encoder=encoder)


@pytest.mark.slow
def test_a_folder_without_an_encoder(tmp_path):
    module("transformers")
    with pytest.raises(InputError, match="cannot be read"):
        chartwood.train(harbour(), encoder=tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--epochs", 3], "--epochs is for a neural scorer: add --encoder"),
        (["--encoder", "any", "--epochs", 0], "--epochs is a whole number from 1"),
        (["--encoder", "any", "--plain"], "--encoder learns its own refinements"),
    ],
)
def test_options_that_do_not_fit(options, message, cli):
    code, _, error = cli("train", HARBOUR, "-o", "g", *options)
    assert code == 2
    assert message in error
