"""`chartwood check --trees`."""

import json
import math
from pathlib import Path

import pytest

from chartwood import Parser, read_trees
from support import ROOT

DATA = ROOT / "examples" / "data"
GRAMMAR = str(DATA / "galley.pcfg")
TREES = str(DATA / "galley.mrg")


def report(cli, *arguments):
    return json.loads(cli("check", *arguments, "--format", "json").out)


def test_a_file_is_summed_up(cli):
    logprobs = [Parser(GRAMMAR).assess(tree).logprob for tree in read_trees(TREES)]
    found = report(cli, GRAMMAR, "--trees", TREES)
    assert (found["coverage"], found["allowed"], found["best"], found["words"]) == (0.75, 3, 2, 19)
    assert found["log_likelihood"] == pytest.approx(sum(each for each in logprobs if each > -math.inf))
    assert [tree["rank"] for tree in found["trees"]] == [2, None, 1, 1]
    assert found["trees"][1]["logprob"] is None
    assert [(each["trees"], each["rule"]) for each in found["commonest_missing"]] == [(1, "VP -> V")]
    assert [(each["level"], each["place"]) for each in found["findings"]] == [("error", f"{TREES}:2")]


def test_only_a_tree_that_is_not_allowed_fails_the_check(cli):
    assert cli("check", GRAMMAR, "--trees", TREES).code == 1
    Path("loses.mrg").write_text(Path(TREES).read_text().splitlines()[0])
    code, out, _ = cli("check", GRAMMAR, "--trees", "loses.mrg")
    assert (code, "Loses by a factor of 1.67" in out) == (0, True)


def test_many_trees_are_summed_up_unless_each_is_asked_for(cli):
    Path("many.mrg").write_text(Path(TREES).read_text() * 6 + "(S (N ship))")
    brief = cli("check", GRAMMAR, "--trees", "many.mrg").out
    assert "18 of 25 trees allowed (coverage 72%), 12 ranked first" in brief
    assert brief.index("VP -> V NP") < brief.index("NP -> N")  # the nearest rules, the commonest first
    assert "Loses" not in brief
    assert cli("check", GRAMMAR, "--trees", "many.mrg", "--each").out.count("Loses") == 6


@pytest.mark.slow
def test_several_processes_give_the_same(cli):
    arguments = [GRAMMAR, "--trees", TREES]
    assert report(cli, *arguments, "--jobs", "2") == report(cli, *arguments)


@pytest.mark.parametrize(
    ("grammar", "sentence"),
    [
        ("E -> '(' E ')' | E '+' E | 'x'", "( x + x )"),
        ("S -> N V\nN -> 'new' 'york'\nV -> 'is' 'big'", "new york is big"),
    ],
)
def test_what_parse_writes_is_read_back(cli, grammar, sentence):
    Path("my.cfg").write_text(grammar)
    cli("parse", "-g", "my.cfg", sentence, "-o", "my.mrg")
    assert report(cli, "my.cfg", "--trees", "my.mrg")["coverage"] == 1


def test_a_tree_over_a_limit_does_not_stop_the_others(cli):
    code, out, _ = cli("check", GRAMMAR, "--trees", TREES, "--max-tokens", "6")
    assert code == 2
    assert f"{TREES}:1: error: not judged: the sentence has too many tokens" in out
    assert "1 of 2 trees allowed" in out


@pytest.mark.parametrize(
    ("text", "message"), [("", "no trees found"), ("(())", "no tree to judge"), ("(S (NP", "bad.mrg:1")]
)
def test_a_bad_file_is_refused(cli, text, message):
    Path("bad.mrg").write_text(text)
    code, _, errors = cli("check", GRAMMAR, "--trees", "bad.mrg")
    assert (code, message in errors) == (2, True)


def test_trees_without_words_are_passed_over(cli):
    cli("train", str(DATA / "harbour-train.mrg"), "-o", "harbour.chartwood")
    Path("my.mrg").write_text("(())\n(TOP (CODE <p>))\n" + str(next(read_trees(DATA / "harbour-train.mrg"))))
    code, out, errors = cli("check", "harbour.chartwood", "--trees", "my.mrg")
    assert (code, "1 of 1 tree allowed" in out) == (0, True)
    assert "passed over 2 trees without words: my.mrg:1, my.mrg:2" in errors


def test_the_trees_are_not_overwritten_and_each_needs_them(cli):
    Path("my.mrg").write_text("(S x)")
    assert cli("check", GRAMMAR, "--trees", "my.mrg", "-o", "my.mrg").code == 2
    assert Path("my.mrg").read_text() == "(S x)"
    assert "--each goes with --trees" in cli("check", GRAMMAR, "--each").err
