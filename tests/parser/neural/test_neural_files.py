"""Version 3 of the trained grammar, and what happens if the extra or the right encoder is missing."""

import json
import pickle
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from chartwood import Grammar, InputError, LimitError, Parser
from chartwood.base.facades import inner
from support import ROOT, SAMPLES, module, zipped
from tiny_encoders import tiny_encoder

SAMPLE = SAMPLES / "grammar-v3.chartwood"
SENTENCE = "The cook cleaned the kettles with sand ."


def entries_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_setting(keys, value):
    """The sample, with another value in its header. `keys` lead there, as in "scorer mix tags"."""
    entries = entries_of(SAMPLE)
    header = place = json.loads(entries["header.json"])
    *outer, last = keys.split()
    for key in outer:
        place = place[key]
    place[last] = value
    return zipped(entries | {"header.json": json.dumps(header)})


@pytest.mark.slow
def test_the_sample_of_version_3_parses_as_when_it_was_written(parser):
    expected = json.loads((SAMPLES / "grammar-v3.json").read_text())
    for sentence, (tree, share) in expected.items():
        (best,) = parser.parse(sentence).k_best(1)
        log_share = best.logprob - parser.parse(sentence).inside()
        # A processor with 16-bit arithmetic gives slightly other numbers.
        assert (str(best), log_share) == (tree, pytest.approx(share, abs=0.02))


@pytest.mark.slow
def test_saving_and_pickling_change_nothing(parser, tmp_path):
    parser.grammar.save(tmp_path / "copy")
    expected = [(tree, tree.logprob) for tree in parser.parse(SENTENCE).k_best(5)]
    for copy in (Parser(Grammar.load(tmp_path / "copy")), pickle.loads(pickle.dumps(parser))):
        assert [(tree, tree.logprob) for tree in copy.parse(SENTENCE).k_best(5)] == expected


def test_a_grammar_without_a_scorer_is_still_written_as_version_2(tmp_path):
    Grammar.load(SAMPLES / "grammar-v2.chartwood").save(tmp_path / "copy")
    assert entries_of(tmp_path / "copy") == entries_of(SAMPLES / "grammar-v2.chartwood")


@pytest.mark.parametrize("name", ["mean", "deviation", "phrases.bias", "layers.1.leftward.weight_hh_l0"])
def test_a_wrong_array(name, file):
    entries, entry = entries_of(SAMPLE), f"head/{name}.f2"
    whole = entries.pop(entry)
    not_numbers = b"\xff" * len(whole)
    for change in ({}, {entry: b""}, {entry: whole[:-2]}, {entry: whole * 2}, {entry: not_numbers}):
        with pytest.raises(InputError, match="g: the grammar file is damaged"):
            Grammar.load(file("g", zipped(entries | change)))


@pytest.mark.parametrize(
    "keys",
    [
        "base",
        "scorer",
        "scorer encoder",
        "scorer encoder name",
        "scorer encoder layers",
        "scorer encoder checksum",
        "scorer encoder is_folder",
        "scorer labels phrases",
        "scorer labels tags",
        "scorer widths lstm",
        "scorer mix temperature",
    ],
)
def test_a_wrong_header(keys, file):
    for value in [None, -1, 10**30, [], [[1]], {}, float("nan")]:
        with pytest.raises(InputError, match="g: the grammar file is damaged"):
            Grammar.load(file("g", with_setting(keys, value)))


def test_a_head_with_other_labels_than_its_grammar(file):
    with pytest.raises(InputError, match="its head's labels and weights are wrong"):
        Grammar.load(file("g", with_setting("base", "english-wide")))


def test_a_cut_or_oversized_file(file):
    whole = SAMPLE.read_bytes()
    for size in range(4, len(whole), 4999):
        with pytest.raises(InputError, match="g: the grammar file is damaged"):
            Grammar.load(file("g", whole[:size]))
    with pytest.raises(LimitError, match="too large"):
        Grammar.load(SAMPLE, max_grammar_size=0.01)
    swollen = zipped(entries_of(SAMPLE) | {"head/mean.f2": bytes(5 << 20)})
    with pytest.raises(LimitError, match="unpacks to more than"):
        Grammar.load(file("g", swollen), max_grammar_size=1)


def test_without_the_extra_the_error_has_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    treebank = ROOT / "examples" / "data" / "harbour-train.mrg"
    for command in (["parse", "-g", SAMPLE, "Hello"], ["train", treebank, "--encoder", "any", "-o", "g"]):
        code, _, error = cli(*command)
        assert code == 2
        assert 'pip install "chartwood[neural]"' in error


def test_other_grammars_import_nothing_neural():
    code = "import chartwood, sys; chartwood.parse('We left.').best(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "chartwood.parser.latent.latent_engine" in modules
    assert not {"torch", "transformers", "huggingface_hub", "chartwood.parser.neural"} & set(modules)


def parse_beside(folder):
    """Parse with a copy of the sample in this folder, where it looks for its encoder."""
    module("transformers")
    return Parser(Grammar.load(shutil.copy(SAMPLE, folder))).parse(SENTENCE)


@pytest.mark.slow
def test_an_encoder_that_is_gone_or_another(tmp_path):
    with pytest.raises(InputError, match="the folder tiny-encoder, which is gone"):
        parse_beside(tmp_path)
    tiny_encoder(tmp_path / "tiny-encoder", seed=1)
    with pytest.raises(InputError, match="other weights than the grammar was trained on"):
        parse_beside(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["model.safetensors", "config.json", "tokenizer.json"])
def test_an_encoder_with_a_file_cut_off(name, sample, tmp_path):
    folder = shutil.copytree(Path(sample).with_name("tiny-encoder"), tmp_path / "tiny-encoder")
    whole = (folder / name).read_bytes()
    (folder / name).write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="cannot be read, as a file of it is missing, cut off"):
        parse_beside(tmp_path)


@pytest.mark.slow
def test_a_head_that_does_not_fit_its_encoder(parser):
    grammar = inner(parser.grammar)
    encoder = grammar.scorer.encoder
    fewer_layers = replace(grammar.scorer, encoder=encoder._replace(layers=encoder.layers[1:]))
    with pytest.raises(InputError, match="head does not fit the encoder"):
        Parser(Grammar(replace(grammar, scorer=fewer_layers))).parse(SENTENCE)
