"""Reading by columns, and the cache: neither may change what a file means."""

import os
import pickle
import random
import warnings

import pytest

from chartwood import Grammar, InputError, Parser
from chartwood.base import cache
from chartwood.base.facades import inner
from chartwood.parser.grammar import loading
from chartwood.parser.grammar.large.tabled import TabledCFG
from support import SAMPLES, VIKING, nasty_grammar

TRAINED = (SAMPLES / "grammar-v1.chartwood").read_text("utf-8")
COURSE = b"S -> NP VP [0.9]\nNP -> 'caf\xe9' [0] | 'owls'\nVP -> 'hunt' | VP 'again' | [0.1]\nNP -> 'owls'\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The cache's. Every grammar counts as large."""
    monkeypatch.setattr(loading, "_LARGE", 0)
    monkeypatch.setattr(loading, "_MANY_PLAIN_RULES", 0)
    monkeypatch.setenv("CHARTWOOD_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def outcome(path, **options):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        try:
            grammar = inner(Grammar.load(path, **options))
        except InputError as error:
            return str(error)
    index = grammar.index
    return (
        [list(getattr(grammar, name)) for name in ("rules", "start", "findings", "readings", "patterns")],
        (grammar.name, list(grammar.labels.items()), grammar.signatures, grammar.weighted),
        (index.categories, list(index.phrasal), dict(index.lexicon), index.inner_words, index.tags),
        index.symbols,
        [str(warning.message) for warning in told],
    )


def plainly(path, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loading, "_LARGE", 1 << 60)
        return outcome(path, **options)


def is_tabled(path):
    with warnings.catch_warnings(action="ignore"):
        return isinstance(inner(Grammar.load(path)), TabledCFG)


def test_a_plain_file_is_cached_only_if_it_has_many_rules(folder, file, monkeypatch):
    monkeypatch.setattr(loading, "_MANY_PLAIN_RULES", 3)
    Grammar.load(file("few", "S -> 'a' | 'b'"))
    assert not folder.exists()
    path = file("many", "S -> 'a' | 'b' | 'c'\nS -> 'd'")
    assert outcome(path) == outcome(path) == plainly(path)
    assert is_tabled(path)


def test_a_trained_grammar_is_read_by_columns(folder, file, monkeypatch):
    monkeypatch.setenv("CHARTWOOD_CACHE", "off")
    assert is_tabled(file("g", TRAINED))
    assert not folder.exists()


@pytest.mark.parametrize("seed", range(150))
def test_an_edited_trained_grammar_means_what_it_does_line_by_line(folder, file, seed):
    chance, lines = random.Random(seed), TRAINED.split("\n")
    at = chance.randrange(len(lines) - 1)
    parts = lines[at].split(" ")
    noise = [
        "",
        "->",
        "0",
        "1e-3",
        "nan",
        "1_0",
        "-",
        '"',
        '"a"',
        '\\"TOP"',
        "\t",
        "\u2003x",
        "#",
        "%hide",
        "TOP",
    ]
    parts[chance.randrange(len(parts))] = chance.choice(noise)
    edits = [[" ".join(parts)]] * 4 + [
        [],
        [lines[at], ""],
        [lines[at - 1]],
        [lines[at] + " "],
        [lines[at], "# a"],
    ]
    lines[at : at + 1] = chance.choice(edits)
    path, options = file("g", "\n".join(lines)), chance.choice([{}, {}, {"start": "NP"}, {"start": "no"}])
    assert outcome(path, **options) == outcome(path, **options) == plainly(path, **options)


def test_the_cache_gives_the_same_grammar_and_warnings(folder, file, tmp_path):
    nasty_grammar().save(tmp_path / "nasty")
    for path in (file("course", COURSE), file("trained", TRAINED), tmp_path / "nasty", "english", "dogs"):
        for options in ({}, {"normalize": True}, {"start": "NP"}):
            assert outcome(path, **options) == outcome(path, **options) == plainly(path, **options)
    assert is_tabled(tmp_path / "course")
    assert len(outcome(tmp_path / "course")[-1]) == 4


def test_patterns_and_features_are_read_anew(folder, file):
    for path in (file("g", "S -> 'a'+ 'b'?"), "agreement"):
        assert outcome(path) == outcome(path) == plainly(path)
    assert not folder.exists()


@pytest.mark.parametrize("engine", ["agenda", "compiled"])
def test_a_cached_grammar_parses_and_pickles(folder, engine):
    first, second = Grammar.load("english"), Grammar.load("english")
    grammars = first, second, pickle.loads(pickle.dumps(second))
    assert len({tuple(Parser(g, engine=engine).parse(VIKING).k_best(3)) for g in grammars}) == 1
    assert type(second.rules) is tuple
    assert first.rules == second.rules


def test_a_changed_file_is_read_again(folder, file):
    for word in ("owls", "bats"):
        path = file("g", f"S -> '{word}'")
        os.utime(path, (0, 0))
        assert Parser(Grammar.load(path)).parse(word)


def test_a_damaged_entry_is_done_without(folder, file):
    path = file("g", COURSE)
    expected, chance = outcome(path), random.Random(0)
    (entry,) = folder.iterdir()
    whole = entry.read_bytes()
    outcome("dogs")
    (other,) = set(folder.iterdir()) - {entry}
    places = chance.sample(range(len(whole)), 200)
    flipped = (whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :] for at in places)
    for damaged in (b"", whole[:99], whole[:-1], other.read_bytes(), pickle.dumps(1), *flipped):
        entry.write_bytes(damaged)
        assert outcome(path) == expected


def test_a_cache_that_cannot_be_written_is_done_without(folder, file):
    file("cache", "a file, not a folder")
    assert outcome("english") == plainly("english")


def test_the_cache_is_bounded_and_leaves_other_files_alone(folder, file, monkeypatch):
    monkeypatch.setattr(cache, "MAX_CACHE", 0.02)
    folder.mkdir()
    (folder / "thesis.tex").write_text("x" * 30_000)
    for number in range(20):
        outcome(file("g", f"S -> 'w{number}'"))
    sizes = [path.stat().st_size for path in folder.glob("*.chartwood-cache")]
    assert len(sizes) > 2
    assert sum(sizes) - max(sizes) < 0.02 * 2**20
    assert (folder / "thesis.tex").exists()


@pytest.mark.parametrize(
    "command",
    [
        ["check", "--left-corners"],
        ["convert", "--cnf", "--steps"],
        ["convert", "--to", "chartwood"],
        ["generate", "--seed", "1"],
        ["reestimate", "-i", "in", "--table", "--jobs", "1"],
        ["reestimate", "-i", "in", "--iterations", "2", "--seed", "1", "-o", "-", "--jobs", "1"],
        ["surprisal", VIKING, "--next", "3"],
        ["trace", VIKING, "--strategy", "cky"],
        ["trace", VIKING, "--backtracking"],
        ["explain", "the viking the"],
        ["parse", VIKING, "--engine", "compiled", "--require", "NP:3-8"],
        ["parse", "the/Det x/N killed/V a/Det ship/N", "--tagged"],
    ],
    ids=" ".join,
)
def test_every_command_takes_a_cached_grammar(folder, cli, file, command):
    file("in", VIKING)
    first, second = cli(*command, "-g", "viking"), cli(*command, "-g", "viking")
    assert is_tabled("viking")
    assert (first.code < 2, first.out) == (True, second.out)
