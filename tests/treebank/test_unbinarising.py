"""Undoing binarisations, and scoring what a course's parser writes."""

import json
import math
from functools import cache
from itertools import islice, product

import pytest

import chartwood
from chartwood import Tree
from chartwood.treebank.binarised.unbinariser import Unbinariser, unbinarised_stream
from chartwood.treebank.located import Located
from support import data, module

NORMAL_FORMS = [
    {"factor": factor, "horzMarkov": horizontal, "vertMarkov": vertical}
    for factor, horizontal, vertical in product(["right", "left"], [None, 0, 1, 2], [0, 1, 2])
]
COLLAPSINGS = [
    {"collapsePOS": tags, "collapseRoot": root} for tags, root in product([False, True], [False, True])
]


def unbinarised(trees):
    located = (Located("file", 1, 1, tree) for tree in trees)
    return [each.tree for each in unbinarised_stream(located, Unbinariser())]


def binarised(tree, normal_form, collapsing, collapse_first):
    module("nltk")
    result = tree.to_nltk()
    if collapsing and collapse_first:
        result.collapse_unary(**collapsing)
    if normal_form:
        result.chomsky_normal_form(**normal_form)
    if collapsing and not collapse_first:
        result.collapse_unary(**collapsing)
    return Tree.from_nltk(result)


@cache
def real_trees(path):
    trees = list(islice(chartwood.read_trees(path), 1000))
    assert len(trees) == 1000
    return trees


def test_all_of_nltks_settings_are_undone():
    """The thousand trees are dealt out among the settings, so that each has only four to learn from."""
    trees = real_trees(data("craft/dev.mrg"))
    settings = list(product([None, *NORMAL_FORMS], [None, *COLLAPSINGS], [True, False]))
    changed = 0
    for number, setting in enumerate(settings):
        own = trees[number :: len(settings)]
        given = [binarised(tree, *setting) for tree in own]
        assert unbinarised(given) == own, setting
        changed += sum(before != after for before, after in zip(own, given, strict=True))
    assert changed > 950


@pytest.mark.parametrize(
    "setting",
    [
        ({"horzMarkov": 1, "vertMarkov": 2}, {"collapsePOS": True, "collapseRoot": True}, True),
        (
            {"vertMarkov": 1, "childChar": "@", "parentChar": "#"},
            {"collapsePOS": True, "joinChar": "_"},
            False,
        ),
    ],
)
def test_a_thousand_real_trees_come_back_whatever_the_marks(setting):
    trees = real_trees(data("masc/dev.mrg"))
    assert unbinarised(binarised(tree, *setting) for tree in trees) == trees


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("(VP (V a) (VP|<NP-PP> (NP b) (PP c)))", "(VP (V a) (NP b) (PP c))"),
        ("(S (NP^<S> (N a)) (VP^<S> (V b)))", "(S (NP (N a)) (VP (V b)))"),
        ("(S (VP^S (V a) (NP^VP^S (N b))))", "(S (VP (V a) (NP (N b))))"),
        ("(VP (@VP (@VP (V a) (N b)) (N c)) (N d))", "(VP (V a) (N b) (N c) (N d))"),
        ("(VP (V a) (@VP->_V (N b) (@VP->_V_N (N c))))", "(VP (V a) (N b) (N c))"),
        ("(VP (V a) (VP* (NP_NN b) (ADVP_RB c)))", "(VP (V a) (NP (NN b)) (ADVP (RB c)))"),
        ("(TOP (S_VP (VB a) (NP_PRP$ b)))", "(TOP (S (VP (VB a) (NP (PRP$ b)))))"),
        ("(S (NP (PRP a)) (VP_VBD b))", "(S (NP (PRP a)) (VP (VBD b)))"),
        ("(S (Subj+Who a) (S::VP::V b))", "(S (Subj (Who a)) (S (VP (V b))))"),
        ("(S (Subj_Who a) (Obj (Who b) (Who c)))", "(S (Subj (Who a)) (Obj (Who b) (Who c)))"),
        ("(+S (NP-SBJ+-NONE- *) (VP+V b))", "(TOP (S (NP-SBJ (-NONE- *)) (VP (V b))))"),
        ("(S a (S|<>-c> > c))", "(S a > c)"),
    ],
)
def test_each_convention(given, expected):
    assert unbinarised([Tree.from_string(given)]) == [Tree.from_string(expected)]


@pytest.mark.parametrize(
    "text",
    [
        "(S (NP_SBJ (N_sg a) (N_pl b)) (VP_past (V_TRANS c) (NP_1 d)))",
        "(S (NP_NOM a) (VP_VBD (V_NP b) (NP_A (N c) (N d))))",
        "(PP (P+D du) (NP (DET+NOUN a) (C++ b) (+ +) (_ c) (N+ d)))",
        "(S (NP (Foo a)) (Bar+Baz b))",
        "(S (@ a) (^ b) (@USER c) (ADVP|PRT d) (* e) (NP* (N f) (N g)))",
        "(X^2 (X^2 (X^1 a) (X^0 b)) (S/NP (List<int> c) (S/<NP> (N d) (N e))))",
        "(@S (N a) (V b))",
    ],
)
def test_ordinary_labels_stay(text):
    assert unbinarised([Tree.from_string(text)]) == [Tree.from_string(text)]


def test_a_rule_of_any_length():
    tree = Tree("@S", [Tree("N", ["a"])])
    for _ in range(5000):
        tree = Tree("@S", [Tree("N", ["a"]), tree])
    assert unbinarised([Tree("S", [tree])]) == [Tree("S", [Tree("N", ["a"])] * 5001)]


GOLD = "(S (NP (N owls)) (VP (V give) (NP (N chicks)) (NP (N voles))))\n"
GUESS = "(S (NP+N owls) (VP (V give) (VP|<NP-NP> (NP+N chicks) (NP+N voles))))\n"


def test_score_unbinarises_either_file(cli, file):
    gold, guess = file("gold", GOLD), file("guess", GUESS)
    plain = cli("score", gold, guess, "--format", "json")
    assert json.loads(plain.out)["f1"] == 50
    assert "such as VP|<NP-NP>: --unbinarise" in plain.err
    for pair in [(gold, guess), (guess, guess)]:
        scores = json.loads(cli("score", *pair, "--unbinarise", "--format", "json").out)
        assert (scores["f1"], scores["tagging"], scores["gold_brackets"]) == (100, 100, 5)


def test_a_gold_label_stays_whole_in_the_guess(cli, file):
    gold = file("gold", "(S (NP (N owls)) (VP (Q+Z cannot)))")
    guess = file("guess", "(S (NP+N owls) (VP (, ,) (Q+Z cannot)))")
    scores = json.loads(cli("score", gold, guess, "--unbinarise", "--format", "json").out)
    assert (scores["f1"], scores["tagging"]) == (100, 100)


@pytest.mark.parametrize(
    "leaf", ["<unk>", "<UNK>", "UNK", "_RARE_", "UNK-LC-s", "<unk:a:s>", "[UNK]", "*unknown*", "_NUMERIC_"]
)
def test_a_stand_in_fits_any_gold_word(cli, file, leaf):
    outcome = cli("score", file("gold", GOLD), file("guess", GOLD.replace("voles", leaf)), "--format", "json")
    assert json.loads(outcome.out)["f1"] == 100
    assert "for 1 gold word" in outcome.err


@pytest.mark.parametrize("leaf", ["mice", "rare", "unknown", "UNKIND", "<b>", "_"])
def test_another_word_does_not(leaf):
    guess = Tree.from_string(GOLD.replace("voles", leaf))
    assert chartwood.score([Tree.from_string(GOLD)], [guess]).error_sentences == 1


def test_each_sentences_figures(cli, file):
    wrong = "(S (X (N owls) (V give)) (NP (N chicks)) (NP (V voles)))\n"
    files = file("gold", GOLD * 4), file("guess", GOLD + wrong + "(())\n" + GOLD.replace("owls", "bats"))
    each = json.loads(cli("score", *files, "--each", "--format", "json").out)["each"]
    assert [row["status"] for row in each] == ["scored", "scored", "skipped", "error"]
    assert [row["recall"] for row in each] == [100, 60, None, None]
    rows = [line.split() for line in cli("score", *files, "--each").out.splitlines()]
    assert rows[3:6] == [
        ["2", "4", "60.00", "75.00", "66.67", "3", "5", "4", "1", "75.00"],
        ["3", "4", "skipped"],
        ["4", "4", "error"],
    ]
    assert "each" not in json.loads(cli("score", *files, "--format", "json").out)


CNF = """
Satz -> Subjekt_Nomen VP^<Satz> [1.0]
VP^<Satz> -> V VP|<Objekt-Objekt>^<Satz> [1.0]
VP|<Objekt-Objekt>^<Satz> -> Objekt Objekt [1.0]
Objekt -> Artikel Nomen [1.0]
Subjekt_Nomen -> 'Eulen' [0.5] | 'Falken' [0.5]
V -> 'geben' [1.0]
Artikel -> 'die' [1.0]
Nomen -> 'Maus' [1.0]
"""


def test_parse_unbinarises_and_keeps_the_probability(cli, file):
    command = ["parse", "-g", file("cnf.pcfg", CNF), "--format", "json", "--unbinarise"]
    sentence = "Eulen geben die Maus die Maus"
    mouse = "(Objekt (Artikel die) (Nomen Maus))"
    for given in ([sentence], ["-i", file("s.txt", sentence)]):
        (parse,) = json.loads(cli(*command, *given).out)["parses"]
        assert parse["tree"] == f"(Satz (Subjekt (Nomen Eulen)) (VP (V geben) {mouse} {mouse}))"
        assert parse["logprob"] == pytest.approx(math.log(0.5))


def test_the_normal_form_of_convert_is_undone(cli, file):
    rules = "S -> NP VP\nVP -> V NP PP PP | VP 'and' VP\nNP -> 'I' | NP PP PP\nV -> 'saw'\nPP -> 'at' NP\n"
    file("long.cfg", rules)
    cli("convert", "long.cfg", "--cnf", "-o", "cnf.cfg")
    asked = ["I at I at I saw I at I at I and saw I at I at I", "--format", "brackets"]
    expected = cli("parse", "-g", "long.cfg", *asked).out
    binarised = cli("parse", "-g", "cnf.cfg", *asked).out
    assert "(NP_PP " in binarised
    assert cli("parse", "-g", "cnf.cfg", *asked, "--unbinarise").out == expected
    assert cli("trees", "-", "--unbinarise", stdin=binarised.encode()).out == expected


def test_a_chain_stays_one_if_it_happens_to_be_named_like_its_daughters(cli):
    collapsed = b"(S (NP_NP (NP (DT a) (NN b)) (NP (DT c) (NN d))) (VP_VB go))"
    expected = "(S (NP (NP (NP (DT a) (NN b)) (NP (DT c) (NN d)))) (VP (VB go)))\n"
    assert cli("trees", "-", "--unbinarise", stdin=collapsed).out == expected
