"""Treebanks as they are published, and what other programs expect of ours."""

import gzip
import json
import re

import pytest

from chartwood import InputError, Parser, read_trees, train
from chartwood.forest.tree.conllu import HeadRules
from chartwood.parser.grammar.cleaning import clean
from support import SAMPLES, data

FILES = SAMPLES / "files" / "treebanks"
OWLS, BATS = "(S (N owls) (V hunt))", "(S (N bats) (V sleep))"
COLLINS = (
    "## as published\nDEBUG 0\nMAX_ERROR 1000\nCUTOFF_LEN 40\nLABELED 1\nEQ_LABEL ADVP PRT\n"
    + "".join(f"DELETE_LABEL {label}\n" for label in ["TOP", "-NONE-", ",", ":", "``", "''", "."])
    + "DELETE_LABEL_FOR_LENGTH -NONE-\n"
)


@pytest.mark.parametrize("name", ["commented.mrg", "numbered.mrg"])
def test_comments_and_ids(name, file):
    assert list(map(str, read_trees(FILES / name))) == [OWLS, BATS]
    assert list(map(str, read_trees(file("t.gz", gzip.compress((FILES / name).read_bytes()))))) == [
        OWLS,
        BATS,
    ]


def test_a_historical_corpus_is_cleaned():
    trees = list(read_trees(FILES / "historical.psd"))
    assert [clean(tree).leaves() for tree in trees] == [["owls", "hunt", "."], ["hunt", "mice", "."]]
    assert (
        str(Parser(train(trees)).parse("owls hunt .").best()) == "(TOP (IP (NP (N owls)) (VBP hunt) (. .)))"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("( (IP (META (N aside)) (C 0) (NP *T*-1) (NUM 0) (V go)) (ID x))", "0 go"),
        (
            "( (S (META (UH well)) (SYM *) (CD 0) (RB *really*) (ID me) (CODE -LRB-) (CODE <p>)))",
            "well * 0 *really* me -LRB-",
        ),
        ("(S (NP-SBJ *) (VP (V go) (NP *pro*)))", "go"),
    ],
)
def test_cleaning_tells_traces_from_words(text, words, file):
    assert clean(next(read_trees(file("t", text)))).leaves() == words.split()


def test_words_in_brackets_and_brackets_in_words():
    assert [tree.leaves() for tree in read_trees(FILES / "wrapped-words.mrg")] == [
        ["owls", "hunt", "field mice"],
        ["bats", "sleep"],
    ]
    assert next(read_trees(FILES / "odd-leaves.mrg")).leaves() == ["file(s)", "vanished", ":)"]
    assert clean(next(read_trees(FILES / "binarised.mrg"))).children[1].children[1].label == "VP|<NP-PP>"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(S (SYM \\) (N a))", ["\\", "a"]),
        ("(S (X \\(a\\))\n  (Y \\))\n  (N b))", ["(a)", ")", "b"]),
        ("(S (-LRB- () (N (s)he) (-RRB- )) (SYM :)))", ["(", "(s)he", ")", ":)"]),
        ("(S(NP(N a))(V b))", ["a", "b"]),
    ],
)
def test_further_odd_leaves(text, words, file):
    assert [tree.leaves() for tree in read_trees(file("t", f"{text}\n{OWLS}"))] == [words, ["owls", "hunt"]]


def test_trees_without_words_are_refused(file):
    with pytest.raises(InputError, match="most trees have no words"):
        list(read_trees(file("t", "(S (NP) (VP))\n(S (VP))")))


@pytest.mark.parametrize("bad", [OWLS[:-1], OWLS + ")", "(S (N a))\n  (V b))", "(S ((N a)))", "owls hunt"])
def test_only_train_skips_a_malformed_tree_and_it_says_so(cli, file, bad):
    file("t.mrg", "\n".join([OWLS, bad, BATS, OWLS]))
    code, _, told = cli("train", "*.mrg", "-o", "g")
    assert (code, "3 trees gave" in told, bool(re.search(r"skipped 1 malformed tree: t.mrg:[23]", told))) == (
        0,
        True,
        True,
    )
    assert cli("score", "t.mrg", "t.mrg").code == cli("evaluate", "t.mrg", "-g", "g").code == 2


def test_masc_trains_as_published():
    with pytest.warns(UserWarning, match=r"skipped 1 malformed tree: \S+journal.mrg:265"):
        assert sum(1 for _ in read_trees(data("masc/train"), skip_malformed=True)) > 29_100


def test_nothing_in_a_folder_is_dropped_unsaid(cli, file, tmp_path):
    (tmp_path / "d").mkdir()
    file("d/a.mrg", f"{OWLS}\n(())\n(S (-NONE- *))")
    file("d/b.mrg", "")
    file("d/.c.mrg", BATS)
    told = cli("train", "d", "-o", "g").err
    assert [
        part
        for part in ("b.mrg", ".c.mrg", "without a tree, at d/a.mrg:2", "1 tree with no words")
        if part not in told
    ] == []


def scores(cli, *arguments):
    code, printed, told = cli("score", *arguments, "--format", "json")
    assert code == 0, told
    return json.loads(printed)


def test_a_parameter_file_is_followed_exactly(cli, file):
    for name in ("gold", "guess"):
        file(name, re.sub(r"(?m)^\((TOP|ROOT)", "(", data(f"evalb/{name}.mrg").read_text("utf-8")))
    assert round(scores(cli, "gold", "guess")["f1"], 2) == 75.58
    assert round(scores(cli, "gold", "guess", "--params", file("p", COLLINS))["f1"], 2) == 77.10
    assert "--params" in cli("score", "gold", "guess").err
    assert (
        "MAX_ERROR is 10"
        in cli("score", "gold", "guess", "--params", file("p", COLLINS.replace("1000", "10"))).err
    )


def test_each_parameter(cli, file):
    file("gold", "(S (NP (N Mr.) (POS ')) (VP (V go)))")
    file("guess", "(S (X (N Mr) ('' ')) (VP (V go)))")
    base = COLLINS + "QUOTE_LABEL POS\nQUOTE_LABEL ''\nEQ_WORD Mr. Mr\n"
    for text, matched in [(COLLINS, 0), (base, 2), (base + "LABELED 0", 3), (base + "EQ_LABEL NP X", 3)]:
        assert scores(cli, "gold", "guess", "--params", file("p", text))["matched_brackets"] == matched
    assert scores(cli, "gold", "gold", "--params", file("p", "CUTOFF_LEN 2"))["up_to_2"]["sentences"] == 0
    assert "p:1: expected" in cli("score", "gold", "guess", "--params", file("p", "DELETE TOP")).err


@pytest.mark.parametrize("failed", ["", "(TOP ())", "(())", "(S (. owls) (. hunt))"])
def test_a_guess_without_words_is_skipped(cli, file, failed):
    found = scores(cli, file("gold", f"{OWLS}\n" * 4), file("guess", f"{OWLS}\n{failed}\n" * 2))
    assert (found["skipped_sentences"], found["error_sentences"], found["f1"]) == (2, 0, 100)


def test_the_tags_prt_and_advp_are_equal(cli, file):
    assert scores(cli, file("gold", "(S (PRT up))"), file("guess", "(S (ADVP up))"))["tagging"] == 100


def test_bllips_reranker_gets_a_root_and_never_a_count_of_0(cli, file):
    printed = cli("parse", "-i", file("s", "I saw her\nduck duck the"), "--format", "bllip").out
    first, failed = (part.split("\n") for part in printed.strip().split("\n\n"))
    assert (first[0], first[2][:7]) == ("1\t1", "(S1 (S ")
    assert (failed[0], failed[2]) == ("1\t2", "(S1 (FRAG (X duck) (X duck) (X the)))")


@pytest.mark.parametrize(
    ("rule", "head"),
    [
        ("NP NNS CC NNS", 0),
        ("NP NN , NN , CC NN", 0),
        ("NP DT JJ NNS CC JJ NNS", 2),
        ("NP JJ CC JJ NNS", 3),
        ("NP NP CC NP", 0),
        ("NP NNP CC NNP POS", 3),
        ("ADVP RB CC RB", 0),
        ("UCP JJ CC NN", 0),
        ("PP PP CC PP", 0),
        ("S CC NP VP", 2),
        ("VP AUX VP", 0),
        ("SQ AUX NP VP", 0),
    ],
)
def test_heads(rule, head):
    mother, *daughters = rule.split()
    assert HeadRules.default().head(mother, daughters) == head
