"""Reading and checking feature grammars, and opening their stored forests."""

import re
import sys

import pytest

from chartwood import ChartwoodError, Forest, Grammar, InputError, Parser
from chartwood.forest.features import meanings
from support import ROOT, SAMPLES, grammar_of


@pytest.mark.parametrize(
    ("name", "sentence", "count"),
    [
        ("feature-p", "owls", 0),
        ("feature-p", "bats", 1),
        ("spaced-slash", "owls hunt", 1),
        ("free-variables", "owl chases owl", 1),
    ],
)
def test_files_as_people_have_them(name, sentence, count):
    grammar = Grammar.load(SAMPLES / "files" / "features" / f"{name}.fcfg")
    assert Parser(grammar).parse(sentence, exact=True).count() == count


@pytest.mark.parametrize(
    ("text", "has_features"),
    [
        ("S -> A[p=1] A[p=2]\nA -> 'a'", True),
        ("S -> A[p=1, q=2]\nA -> 'a'", True),
        ("S -> A[-*slash*]\nA -> 'a'", True),
        ("(1)S[f->(1)] -> 'a'", True),
        ("S -> A [p=1]\nA -> 'a' [p=1]", False),
        ("S -> A[p=1]\nA -> a[p=0.5] | b[p=0.5]", False),
        ("S -> A[p=1]\nA -> a[p=1]", False),
    ],
)
def test_a_feature_is_told_from_a_weight(text, has_features):
    grammar = grammar_of(text)
    assert hasattr(grammar.rules[0], "schema") == has_features
    assert grammar.weighted != has_features


def test_a_stored_forest_whose_free_variables_were_one_still_opens():
    forest = Forest.load(SAMPLES / "forest-v1-free-variables.json")
    assert str(forest.best().features["SEM"]) == "chase(x1,x1)"


def test_check_finds_a_variable_that_occurs_once():
    text = """% start S
        S[SEM=<?v(@x, y)>] -> N[NUM=?n] V[NUM=?m, SEM=?v]
        S -> N[NUM=?n, A=(1)[B=?b], C->(1)] V[NUM=?n, A=?_any]
        N[NUM=?n] -> 'sheep' | 'fish'
        V[NUM=?n, A=?n] -> 'slept'"""
    found = [(f.place[-1], f.level, f.message) for f in grammar_of(text).check() if f.kind == "variable"]
    assert [(line, level, re.findall(r"\?\w", message)) for line, level, message in found] == [
        ("2", "warning", ["?n", "?m"]),
        ("3", "warning", ["?b"]),
        ("4", "note", ["?n"]),
    ]


def test_check():
    assert [
        f for name in ("agreement", "meanings") for f in Grammar.load(name).check() if f.level != "note"
    ] == []
    text = "S -> A[NUM=sg] A[NUM=pl] | A[NUM=du] | A[NUM=?n] B[NUM=?n]\n"
    text += "A[NUM=sg] -> 'a'\nA[NUM=pl] -> 'b'\nB[NUM=gs, NMU=1] -> 'c'"
    found = [(f.place[-1], f.message) for f in grammar_of(text).check()]
    assert ("4", "the feature NMU occurs only here: did you mean NUM?") in found
    assert ("4", "the value gs of NUM occurs only here") in found
    assert [message.partition("fits ")[2] for _, message in found if "never" in message] == [
        "A[NUM=du]",
        "B[NUM=?n] after the daughters before it",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> A[n=1\nA[n=1] -> 'a'", ":1: expected a comma or ]"),
        ("S -> A[n=1, n=2]", "n is there twice"),
        ("S[n=1] -> 'a", "missing closing quote"),
        ("S[n=1] -> A[m->(1)]", "points at no earlier"),
        ("S[n=<\\x.>] -> 'a'", ":1: cannot read the formula"),
        ("S[n=1] -> ?x", "a category with a name"),
        ("S[n=1] -> 'a'\nS[n=2] 'b'", ":2: expected an arrow"),
        ("S[n=" + "[n=" * 999 + "1" + "]" * 1000 + " -> 'a'", "nested more than"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        grammar_of(text)


def test_meanings_say_that_they_need_nltk(monkeypatch):
    meanings.formula.cache_clear()
    monkeypatch.setitem(sys.modules, "nltk.sem", None)
    assert Parser(Grammar.load("agreement")).parse("she sleeps").best().features == {"Q": False}
    with pytest.raises(ChartwoodError, match="pip install nltk"):
        Grammar.load("meanings")


def test_a_stored_forest_with_features_still_opens():
    forest = Forest.load(ROOT / "tests" / "samples" / "forest-v1-features.json")
    assert [str(tree.features["SEM"]).count("with(olaf,") for tree in forest] == [0, 1]
    assert forest.best().children[0].features["NUM"] == "sg"
