"""What only shows at the compiled engine's scale."""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import chartwood.parser.compiled
from chartwood import Grammar, Parser
from chartwood.base.facades import inner
from chartwood.parser.compiled import pool
from support import RandomGrammar, bench_parser, bench_sentences, data, grammar_of, parse, rescore


@pytest.mark.parametrize("name", ["markov", "flat"])
@pytest.mark.parametrize("part", ["short", "typical"])
def test_ten_best_against_the_reference_lists(name, part):
    parser = bench_parser(name)
    weights = {rule[:2]: rule.weight for rule in parser.grammar.rules}
    references = data(f"bench/{name}.{part}.10best").read_text().splitlines()
    for words, line in zip(bench_sentences(part), references, strict=True):
        forest, theirs = parser.parse(words), [float(score) for score in line.split()]
        trees = forest.k_best(10)
        assert len(set(trees)) == 10
        assert all(tree.leaves() == words for tree in trees)
        assert [tree.logprob for tree in trees] == pytest.approx(
            [rescore(t, weights) for t in trees], abs=1e-9
        )
        assert [tree.logprob for tree in trees] == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize("name", ["markov", "flat"])
def test_a_treebank_grammar_gives_the_agenda_engines_answers(name):
    compiled = bench_parser(name)
    agenda = Parser(compiled.grammar, engine="agenda")
    for words in [words for words in bench_sentences("typical") if len(words) == 6][:3]:
        ours, theirs = compiled.parse(words), agenda.parse(words)
        assert ours.k_best(300) == theirs.k_best(300)
        assert (ours.count(), ours.inside()) == (theirs.count(), pytest.approx(theirs.inside()))
        assert dict(ours.posteriors()) == pytest.approx(dict(theirs.posteriors()))


def test_long_sentences_do_not_underflow():
    for words in bench_sentences("long")[:2]:
        forest = bench_parser("markov").parse(words)
        assert forest.best().logprob < forest.inside() < -300
        assert forest.posteriors()["TOP", 0, len(words)] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.usefixtures("either_way_round")
def test_sentences_longer_than_a_mask(seed):
    """Past 64 words the masks wrap around. A grammar with two choices a word keeps the oracle quick."""
    sample = RandomGrammar(seed)
    text = "Top -> Top S ';' [0.5] | S ';' [0.3] | '(' Top ')' [0.2]\n" + sample.text
    agenda, compiled = (Parser(grammar_of(text), engine=engine) for engine in ("agenda", "compiled"))
    parts = [words for words in sample.sentences(60, 3) if agenda.parse([*words, ";"])]
    words = ["(", *(word for part in (parts * 70)[:70] for word in [*part, ";"]), ")", *parts[0], ";"]
    ours, theirs = compiled.parse(words), agenda.parse(words)
    assert ours.k_best(5) == theirs.k_best(5)
    assert (ours.count(), ours.inside()) == (theirs.count(), pytest.approx(theirs.inside()))
    assert dict(ours.posteriors()) == pytest.approx(dict(theirs.posteriors()))


@pytest.mark.parametrize("n", [30, 63, 64, 65, 129, 600])
@pytest.mark.usefixtures("one_way_or_the_other")
def test_counts_are_exact_beyond_floats(n):
    forest = Parser(Grammar.load("pile"), engine="compiled").parse(["box"] * n)
    catalan = math.comb(2 * n - 2, n - 1) // n
    assert forest.count() == catalan
    assert forest.inside() == pytest.approx(math.log(catalan) + (n - 1) * math.log(0.4) + n * math.log(0.6))


@pytest.mark.usefixtures("either_way_round")
def test_counts_of_choices_are_exact_beyond_floats():
    ours, theirs = (
        Parser(Grammar.load("pile"), engine=e).parse(["box"] * 40).ambiguities(3)
        for e in ("compiled", "agenda")
    )
    assert [[a.count for a in choice.analyses] for choice in ours] == [
        [a.count for a in c.analyses] for c in theirs
    ]


@pytest.mark.usefixtures("either_way_round")
def test_scores_too_far_apart_for_floats():
    grammar = "S -> A B [0.5] | B 'x' [0.5]\nA -> A 'a' [1e-30] | 'a' [1.0]\nB -> 'b' B [0.9] | 'b' [0.1]"
    forest = parse(grammar, ["a"] * 50 + ["b"] * 50, engine="compiled")
    assert forest.inside() == pytest.approx(math.log(0.05) + 49 * math.log(1e-30) + 49 * math.log(0.9))
    assert forest.posteriors()["A", 0, 25] == pytest.approx(1)


def test_forests_outlive_later_parses():
    parser = Parser(Grammar.load("pile"), engine="compiled")
    forests = [parser.parse(["box"] * n) for n in range(1, 12)]
    for n in range(20):
        parser.parse(["box"] * n).inside()
    assert [len(forest.best().leaves()) for forest in forests] == list(range(1, 12))


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )


def test_small_jobs_import_nothing_heavy():
    code = (
        "import sys; from chartwood.cli.main import run; run(['parse', 'time flies like an arrow']); "
        "sys.exit(str([m for m in ('numba', 'numpy', 'pygraphviz', 'nltk') if m in sys.modules]))"
    )
    assert python(code).stderr.splitlines()[-1] == "[]"


def test_auto_changes_to_the_compiled_engine_for_a_large_job():
    parser = Parser(Grammar.load("pile"))
    assert type(inner(parser.parse(["box"] * 10)).source).__name__ == "ChartSource"
    assert type(inner(parser.parse(["box"] * 150)).source).__name__ == "ScoreSource"


def test_a_read_only_install_compiles_once_into_the_users_cache(tmp_path):
    # A file where __pycache__ should be stops even root from writing there.
    copy = shutil.copytree(
        Path(chartwood.parser.compiled.__file__).parent,
        tmp_path / "compiled",
        ignore=lambda *_: ["__pycache__"],
    )
    for folder in (copy, copy / "kernels", copy / "passes"):
        (folder / "__pycache__").write_text("")
    code = (
        f"import chartwood as c, chartwood.parser.compiled as p; p.__path__ = [{str(copy)!r}]; "
        "print(c.Parser(c.Grammar.load('pile'), engine='compiled').parse('box box').best())"
    )
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    runs = [python(code, **home), python(code, **home)]
    assert [run.stdout for run in runs] == ["(Pile (Pile box) (Pile box))\n"] * 2
    assert [run.stderr.count("compiling") for run in runs] == [1, 0]
    assert list((tmp_path / "cache").rglob("*.nbc"))

    # That one wait covers the other questions too.
    more = "f = c.Parser(c.Grammar.load('pile'), engine='compiled').parse(['box'] * 40)"
    more += (
        "; f.k_best(5), f.count(), dict(f.posteriors()), f.questions(), f.ambiguities(), f.expected_counts()"
    )
    assert python(f"{code}; {more}", **home).stderr == ""


@pytest.mark.parametrize("more", ["", " | 'D' B [0.2]"])
def test_a_given_tag_is_in_every_tree_also_under_a_lexical_rule(more):
    rules = f"S -> A B [0.4] | A A [0.4]{more}\nA -> 'D' [0.5] | 'N' [0.5]\nB -> 'N' [1]"
    tagged = [("the", "D"), ("duck", "N")]
    found, expected = (parse(rules, tagged, engine=engine) for engine in ("compiled", "agenda"))
    assert found.posteriors()["D", 0, 1] == 1
    assert dict(found.posteriors()) == pytest.approx(dict(expected.posteriors()))
    assert found.pruned(0.01).count() == expected.count()
    assert found.sample(5, seed=1) == expected.sample(5, seed=1)


@pytest.mark.parametrize("require", [[], ["S:1-4"]])
def test_a_forest_is_known_to_exceed_only_a_size_that_it_does_exceed(require, monkeypatch):
    grammar = grammar_of("S -> S S [0.3] | S S S [0.2] | A [0.5]\nA -> 'a' [1]\nUnused -> S S [1]")
    source = inner(Parser(grammar, engine="compiled").parse("a " * 9).narrowed(require)).source
    size = source.whole.size
    monkeypatch.setattr(
        "chartwood.parser.compiled.viterbi_source._WORK_PER_ALTERNATIVE", 1e-9
    )  # always count
    assert source.is_known_to_exceed(size // 2)
    assert not source.is_known_to_exceed(size)


@pytest.mark.parametrize("size", [1, 10, 100, 1000, 2**21])
def test_a_pool_gives_room_for_all_that_was_asked_on_a_cache_line(size):
    array = pool._aligned(size)
    assert len(array) >= size
    assert array.ctypes.data % 64 == 0


def test_planning_leaves_alone_the_masks_that_charts_share():
    grammar = Grammar.from_string("S -> A S | B S | C S | 'a'\nA -> 'a'\nB -> 'a'\nC -> 'a'")
    chart = inner(Parser(grammar, engine="compiled").parse("a a a")).source.chart
    assert len(chart.grammar.names.hooks) == 1
    assert [masks.tolist() for masks in chart.masks] == [masks.tolist() for masks in chart.lattice.masks()]


def test_a_words_remembered_tags_are_never_given_for_other_rules(monkeypatch):
    """Tagged tokens get new lists of rules, and Python gives a freed list's id to the next one."""
    monkeypatch.setattr("chartwood.parser.compiled.tagging._WORDS_REMEMBERED", 3)
    grammar = grammar_of("S -> N [0.25] | V [0.75]\nN -> 'duck' [1.0]\nV -> 'duck' [1.0]")
    parser = Parser(grammar, engine="compiled")
    for tag in "NVVNNNVNVVVN":
        assert str(parser.parse([("duck", tag)]).best()) == f"(S ({tag} duck))"
        assert parser.parse(["duck"]).count() == 2


@pytest.mark.usefixtures("either_way_round")
def test_the_filters_rule_out_what_the_sentence_has_only_in_another_order():
    """The sentence has "a b" and "b c", so only their order shows that no Wrong can be in it."""
    grammar = grammar_of("S -> B C A B | Wrong A B\nWrong -> A B C\nA -> 'a'\nB -> 'b'\nC -> 'c'")
    chart = inner(Parser(grammar, engine="compiled").parse("b c a b")).source.chart
    assert chart.slot[chart.grammar.number["S"]] != 0
    assert chart.slot[chart.grammar.number["Wrong"]] == 0


@pytest.mark.parametrize("length", [62, 63, 64, 65, 128])
@pytest.mark.parametrize("branching", ["X 'a'", "'a' X"])
@pytest.mark.usefixtures("either_way_round")
def test_the_filters_trust_the_order_of_positions_only_while_a_mask_holds_them_all(length, branching):
    parser = Parser(grammar_of(f"S -> 'b' X 'c'\nX -> {branching} | 'a'"), engine="compiled")
    assert parser.parse(["b", *["a"] * (length - 2), "c"]).count() == 1
