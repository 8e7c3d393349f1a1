"""Parsing and generating with feature grammars, in Python and by the commands."""

import itertools
import json
import math
import pickle
import re

import nltk
import pytest

from chartwood import Forest, Grammar, LimitError, Parser, Tree
from support import SAMPLES, WAYS, data, grammar_of, quietly

TWO = "a viking sees every pirate with a telescope"


def test_a_category_that_holds_itself_has_features():
    tree = Parser(grammar_of("S -> A[f=[g=x]]\n(1)A[f->(1)] -> 'a'")).parse("a").best()
    assert tree.children[0].features["g"] == "x"


def test_each_use_of_a_rule_has_its_own_free_variables(tmp_path):
    forest = Parser(Grammar.load(SAMPLES / "files" / "features" / "free-variables.fcfg")).parse(
        "owl chases owl"
    )
    forest.save(tmp_path / "f.json")
    for tree in (forest.best(), Forest.load(tmp_path / "f.json").best()):
        assert str(tree.children[2].features["VAR"]) == "x2"
        assert str(tree.features["SEM"]) == "chase(x1,x2)"


@pytest.mark.parametrize(
    ("entry", "meaning"),
    [
        ("see(x, x2, e, P)", "both(see(x,x2,e,P),see(x3,x4,e2,P2))"),
        ("exists x2.see(x, x2)", "both(exists y.see(x,y),exists y.see(x2,y))"),
    ],
)
def test_a_new_name_keeps_its_sort_and_is_not_captured(entry, meaning):
    grammar = grammar_of(f"% start S\nS[SEM=<both(?a, ?b)>] -> N[SEM=?a] N[SEM=?b]\nN[SEM=<{entry}>] -> 'a'")
    assert Parser(grammar).parse("a a").best().features["SEM"] == nltk.sem.Expression.fromstring(meaning)


def test_no_parse_names_a_start_symbol_that_was_never_declared():
    rules = "S[NUM=?n, +Q] -> V[NUM=?n] N[NUM=?n]\nS[-Q] -> N[NUM=?n] V[NUM=?n]\n"
    words = "N[NUM=pl] -> 'owls'\nN[NUM=sg] -> 'owl'\nV[NUM=pl] -> 'hunt'\n"
    for text in (rules + words, words + rules):
        error = Parser(grammar_of(text)).parse("owls hunt").error
        assert "no % start line" in error
        assert "add the line % start S," in error
        assert Parser(grammar_of("% start S\n" + text)).parse("owls hunt")
    assert "S[NUM=?n, +Q] at <grammar>:1" in Parser(grammar_of(rules + words)).parse("owls hunt").error
    for text, sentence in [(rules, "owl hunt"), (rules, "owls"), ("% start S[+Q]\n" + rules, "owls hunt")]:
        assert "% start" not in Parser(grammar_of(text + words)).parse(sentence).error


def test_all_alvey_counts():
    parser = Parser(Grammar.load(data("features/alvey.fcfg")))
    lines = [
        line.split(" : ")
        for line in data("features/alvey_sentences.txt").read_text("utf-8").splitlines()
        if line[:1].isdigit()
    ]
    assert len(lines) == 229
    assert [words for count, words in lines if parser.parse(words.split()).count() != int(count)] == []
    assert parser.parse("he doesn't help").best().children[0].features["akfin"] is True
    assert "features clash" in parser.parse("he don't help").error


def test_values_come_from_the_whole_tree_and_stay_with_it(tmp_path):
    forest = Parser(Grammar.load("agreement")).parse("the sheep sleeps")
    forest.save(tmp_path / "f.json")
    trees = [
        forest.best(),
        forest.best("mbr"),
        forest.readings(1)[0].tree,
        Forest.load(tmp_path / "f.json").best(),
    ]
    trees += [
        forest.narrowed("NP:0-2").best(),
        forest.pruned(0.5).best(),
        pickle.loads(pickle.dumps(forest)).best(),
    ]
    for tree in [*trees, pickle.loads(pickle.dumps(trees[0])), Tree.from_nltk(trees[0].to_nltk())]:
        assert dict(tree.children[0].features) == {"AGR": {"NUM": "sg"}, "CASE": "nom", "WH": False}
        assert dict(tree.children[0].children[0].features) == {"NUM": "sg", "WH": False}
    assert Parser(Grammar.load()).parse("I saw her").best().features == {}
    assert "VP/NP" in [
        tree.label for tree in Parser(Grammar.load("agreement")).parse("who do they see").best().subtrees()
    ]


def test_meanings_do_not_undo_the_packing():
    forest = Parser(Grammar.load("meanings")).parse("Olaf sees a pirate" + " on a ship" * 15)
    assert forest.count() == math.comb(32, 16) // 17
    assert str(forest.best().features["SEM"]).count("ship(") == 15


def test_weights_on_rules():
    text = "S -> A[n=?n] B[n=?n] [1.0]\nA[n=1] -> 'a' [0.25]\n"
    text += "A[n=2] -> 'a' [0.75]\nB[n=1] -> 'b' [0.5]\nB[n=2] -> 'b' [0.1]"
    for way in WAYS[:12]:
        forest = Parser(grammar_of(text), **way).parse("a b")
        assert [(round(math.exp(t.logprob), 9), t.children[0].features["n"]) for t in forest] == [
            (0.125, 1),
            (0.075, 2),
        ]
    assert (
        Parser(grammar_of(text), agenda="best-first", stop_early=True).parse("a b").best().logprob
        == forest.best().logprob
    )


@pytest.mark.parametrize(
    ("sentence", "message"),
    [
        ("these dog", r'NUM is pl on "these" and sg on "dog", which must agree in agreement.fcfg:19 '),
        ("these dog sleeps", r'NUM is pl on "these" and sg on "dog"'),
        ("the owls sleeps", r'AGR.NUM is pl on "owls" and sg on "sleeps"'),
        ("her sleeps", r'CASE is acc on "her", but must be nom in agreement.fcfg:4 '),
        ("sleeps the", "no sentence begins with"),
    ],
)
def test_no_parse_names_the_clash(sentence, message):
    assert re.search(message, Parser(Grammar.load("agreement")).parse(sentence).error)


def test_generate_gives_just_the_sentences_that_parse():
    grammar = Grammar.load("agreement")
    parser, words = (
        Parser(grammar),
        sorted({s.text for rule in grammar.rules for s in rule.rhs if not isinstance(s, str)}),
    )
    assert sorted(grammar.sentences(999, max_length=2)) == [
        list(p) for p in itertools.product(words, repeat=2) if parser.parse(p)
    ]
    assert all(map(parser.parse, [*grammar.sentences(300), *grammar.sample(50, seed=0)]))
    assert list(grammar_of("S -> A[n=?n] A[n=?n]\nA[n=1] -> 'a'\nA[n=2] -> 'b'").sentences(9)) in (
        [["a", "a"], ["b", "b"]],
        [["b", "b"], ["a", "a"]],
    )


@pytest.mark.parametrize(
    "rules",
    [
        "A[n=[s=?n]] -> A[n=?n]",
        "A[n=[l=?n]] -> A[n=?n]\nA[n=[r=?n]] -> A[n=?n]",
        "A[n=(?n + ?n)] -> A[n=?n]",
        "A[n=<both(?n, ?n)>] -> A[n=?n]",
    ],
)
@pytest.mark.parametrize("agenda", ["stack", "queue"])
def test_ever_larger_categories_meet_a_limit(rules, agenda):
    grammar = grammar_of(f"S -> A[n=z]\nA[n=<z>] -> 'a'\n{rules}")
    with pytest.raises(LimitError, match=r"<grammar>:\d: .*over the limit"):
        Parser(grammar, agenda=agenda, max_features=100_000).parse("a")


def test_every_command(cli, file):
    def out(*arguments, grammar="meanings", code=0):
        outcome = quietly(cli, *arguments, "-g", grammar)
        assert outcome.code == code, outcome.err
        return outcome.out + outcome.err

    assert out("parse", TWO).count("SEM: exists x.") == 2
    assert "1 question" in out("explain", TWO)
    assert "SEM: " in out("explain", TWO, "--require", "VP:2-5")
    assert "NP[NUM=sg]" in out("forest", TWO, "--format", "svg")
    assert "VP[NUM=sg" in out("parse", TWO, "--format", "dot")
    assert "%logic" not in out("forest", TWO, "--format", "egret")
    assert (
        out("parse", "she sleeps", "--format", "brackets", grammar="agreement")
        == "(S (NP she) (VP (V sleeps)))\n"
    )
    assert "(NP[AGR=[NUM=sg],CASE=nom,-WH] she)" in out(
        "parse", "she sleeps", "--format", "brackets", "--features", grammar="agreement"
    )
    lines = out(
        "parse", "-i", file("s", "Olaf sleeps\n" * 3), "--jobs", "2", "--format", "json", "--features"
    ).splitlines()
    assert [json.loads(line)["parses"][0]["meaning"] for line in lines] == [{"SEM": "sleep(olaf)"}] * 3
    for strategy in ("bottom-up", "left-corner", "earley", "cky"):
        assert "NP[NUM=" in out("trace", TWO, "--strategy", strategy)
        assert "NP[" in out("chart", "who do they see", "--strategy", strategy, grammar="agreement")
    assert "NP[NUM=sg, SEM=<?det(?nom)>] -> Det[NUM=sg, SEM=?det] •" in out("trace", TWO, "--format", "json")
    assert "CASE=nom" in out("parse", "--tagged", "she/NP glorps/V", grammar="agreement")
    for refused in (
        ["convert", "--cnf"],
        ["convert", "--to", "jhu"],
        ["parse", TWO, "--engine", "compiled"],
        ["trace", TWO, "--backtracking"],
    ):
        assert "has features" in out(*refused, code=2)
