"""Version 2 of the trained grammar, and the commands on it."""

import json
import random
import zipfile

import pytest

from chartwood import ChartwoodError, Grammar, InputError, LimitError, Parser
from support import SAMPLES, latent_grammar, zipped

SAMPLE = SAMPLES / "grammar-v2.chartwood"
SENTENCE = "The cook cleaned the kettles with sand ."


def test_the_sample_of_version_2_parses_as_when_it_was_written():
    expected = json.loads((SAMPLES / "grammar-v2.json").read_text())
    for sentence, (tree, inside) in expected.items():
        forest = Parser(Grammar.load(SAMPLE)).parse(sentence)
        assert (str(forest.best()), forest.inside()) == (tree, pytest.approx(inside, abs=1e-3))


def test_saving_changes_nothing(tmp_path):
    latent_grammar().save(tmp_path / "first")
    copy = Grammar.load(tmp_path / "first")
    copy.save(tmp_path / "second")
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    ours, theirs = (Parser(grammar).parse(SENTENCE).k_best(9) for grammar in (latent_grammar(), copy))
    assert [(tree, tree.logprob) for tree in ours] == [(tree, tree.logprob) for tree in theirs]


def parts():
    with zipfile.ZipFile(SAMPLE) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_header(**changes):
    return zipped(parts() | {"header.json": json.dumps(json.loads(parts()["header.json"]) | changes)})


def test_a_cut_or_changed_file_is_refused_or_the_same(file):
    whole, rng = SAMPLE.read_bytes(), random.Random(0)
    for size in range(4, len(whole), 499):
        with pytest.raises(InputError, match="g: the grammar file is damaged"):
            Grammar.load(file("g", whole[:size]))
    expected = Parser(Grammar.load(SAMPLE)).parse(SENTENCE).inside()
    for _ in range(200):
        changed = bytearray(whole)
        changed[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        try:
            grammar = Grammar.load(file("g", bytes(changed)))
        except (InputError, LimitError):
            continue
        assert Parser(grammar).parse(SENTENCE).inside() == expected


@pytest.mark.parametrize("name", [name for name in parts() if name != "header.json"])
def test_wrong_arrays_under_a_right_checksum_never_reach_the_kernels(name, file):
    rng, entries = random.Random(name), parts()
    for content in [b"", entries[name][:-4], entries[name] * 2, b"\x7f" * len(entries[name])]:
        with pytest.raises(InputError, match="damaged"):
            Grammar.load(file("g", zipped(entries | {name: content})))
    for _ in range(10):
        changed = bytearray(entries[name])
        changed[rng.randrange(len(changed))] = rng.choice([0, 1, 2, 9, 255])
        try:
            forest = Parser(Grammar.load(file("g", zipped(entries | {name: bytes(changed)})))).parse(SENTENCE)
        except ChartwoodError:
            continue
        assert not forest or forest.best().leaves() == SENTENCE.split()


@pytest.mark.parametrize(
    "key",
    ["levels", "members", "calibration", "smoothing", "labels", "chains", "words", "signatures", "version"],
)
@pytest.mark.parametrize("value", [None, -1, "x", [], [[1]], float("nan")])
def test_a_wrong_header(key, value, file):
    with pytest.raises(InputError, match="damaged"):
        Grammar.load(file("g", with_header(**{key: value})))


def test_newer_foreign_and_oversized_files(file):
    with pytest.raises(InputError, match=r"of version 4.*upgrade Chartwood"):
        Grammar.load(file("g", with_header(version=4)))
    with pytest.raises(InputError, match="a ZIP archive, but no grammar"):
        Grammar.load(file("g", zipped({"my.cfg": "S -> 'a'"})))
    with pytest.raises(LimitError, match="max_grammar_size"):
        Grammar.load(SAMPLE, max_grammar_size=0.001)
    with pytest.raises(LimitError, match=r"unpacks to more.*max_grammar_size"):
        Grammar.load(file("g", zipped(parts() | {"0/subs.u1": bytes(5 << 20)})), max_grammar_size=1)


def test_other_start_symbols(tmp_path):
    assert Parser(Grammar.load(SAMPLE, start="NP")).parse("the old ship").best().label == "NP"
    Grammar.load(SAMPLE, start=["PP", "TOP", "NN"]).save(tmp_path / "g")
    parser = Parser(Grammar.load(tmp_path / "g"))
    assert [parser.parse(text).best().label for text in ("on the ship", SENTENCE, "ship")] == [
        "PP",
        "TOP",
        "NN",
    ]
    with pytest.raises(InputError, match="start symbol XP has no rules: the categories are TOP"):
        Grammar.load(SAMPLE, start="XP")


def test_it_can_be_read_as_plain_rules():
    grammar = Grammar.load(SAMPLE)
    assert (grammar.start, grammar.weighted, grammar.check()) == (("TOP",), True, [])
    assert (
        len(Grammar.from_string(str(grammar)).rules)
        == len(grammar.rules)
        == len(grammar.to_nltk().productions())
    )
    sentences = [*grammar.sentences(3), *grammar.sample(5, seed=1)]
    assert len(sentences) == 8
    assert all(map(Parser(grammar).parse, sentences))


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["parse", SENTENCE], "of the total"),
        (
            ["parse", SENTENCE, "--format", "conllu", "--decode", "mbr", "--beam", "1e-3"],
            "3\tcleaned\t_\t_\tVBD\t_\t0",
        ),
        (["explain", SENTENCE, "--forbid", "PP:5-7"], "0   1    2"),
        (["forest", SENTENCE, "--format", "svg"], "kettles"),
        (["forest", SENTENCE, "--format", "egret"], "TOP[0,7] => "),
        (["forest", SENTENCE, "--format", "graphml"], "<graphml"),
        (["explore", SENTENCE, "-o", "-"], "kettles"),
        (["generate", "-n", "1"], " ."),
        (["check"], "likeliest words"),
    ],
)
def test_commands(cli, command, expected):
    code, printed, _ = cli(*command, "-g", SAMPLE)
    assert (code, expected in printed) == (0, True)


def test_check_lists_each_tags_subcategories(cli):
    found = json.loads(cli("check", SAMPLE, "--format", "json").out)["subcategories"]
    determiners = [each for each in found if each["tag"] == "DT"]
    assert len(determiners) > 1
    assert sum(each["share"] for each in determiners) == pytest.approx(1)
    assert {each["words"][0] for each in determiners} >= {"the", "The"}


def test_it_is_read_from_a_pipe_and_converted_to_itself(cli, tmp_path):
    assert cli("convert", "-", "-o", "copy.chartwood", stdin=SAMPLE.read_bytes()).code == 0
    assert (
        Parser(Grammar.load("copy.chartwood")).parse(SENTENCE).best()
        == Parser(Grammar.load(SAMPLE)).parse(SENTENCE).best()
    )


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["trace", "a"], "a trace"),
        (["trace", "a", "--backtracking"], "a trace"),
        (["chart", "a"], "a chart"),
        (["convert", "--cnf"], "Chomsky normal form"),
        (["convert", "--to", "jhu"], "the jhu format"),
        (["check", "--left-corners"], "a left-corner table"),
        (["parse", "a", "--strategy", "cky"], "a strategy"),
        (["parse", "a", "--agenda", "queue"], "an agenda order"),
        (["parse", "a", "--engine", "compiled"], "the compiled engine"),
        (["parse", "a", "-l", "words"], "a lexicon file"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(cli, command, name):
    code, _, told = cli(*command, "-g", SAMPLE)
    assert (code, "is a latent grammar" in told, name in told) == (2, True, True)


def test_an_exact_grammar_has_no_beam(cli):
    assert "--beam is for latent grammars" in cli("parse", "a", "-g", "viking", "--beam", "0.1").err
