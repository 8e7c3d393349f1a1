"""The script that builds english-wide. Made-up words take the place of offensive ones."""

import importlib
import sys

import pytest

import chartwood
from chartwood import Tree
from chartwood.base.facades import inner
from support import ROOT

LISTS = {
    "cuss/index.js": "export const cuss = {\n  zorp: 2,\n  'gleep glop': 1,\n  call: 0,\n  welfare: 2\n}\n",
    "@coffeeandfun/google-profanity-words/data/en.txt": "Snarfle\n",
    "naughty-words/en.json": '["blick"]',
    "profane-words/words.json": '["wug"]',
    "word-list/words.txt": "head\nbig\nsalad\nwugget\n",
}


@pytest.fixture
def script(monkeypatch):
    """Imports one of the script's modules."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks" / "english_wide")
    return importlib.import_module


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


def test_listed_words_are_found_in_all_their_forms(script, tmp_path):
    lists = script("word_lists").read_word_lists(write(tmp_path, LISTS))
    offensive = "zorp ZORPS Zorped zorpin' wugging snarfling blickhead bigzorp zorp-like gleepglop z**p zo^rp"
    harmless = "call welfare wugget head gleep azorpium"
    found = script("obscenity").offensive_words([*offensive.split(), *harmless.split()], lists)
    assert found == set(offensive.split())


def test_short_sentences_are_lifted_out_of_longer_ones(script, tmp_path):
    text = """
        (TOP (S (NP (PRP We)) (VP (MD will) (VP (VB open) (NP (PRP it))))))
        (TOP (S (NP (DT The) (NNS prices)) (VP (VBD rose) (PP (IN in) (NP (NNP May))))))
        (TOP (SBARQ (WHNP (WP What)) (SQ (MD can) (NP (PRP we)) (VP (VB put) (PRT (RP up))))))
    """
    trees = list(chartwood.read_trees(write(tmp_path, {"a.mrg": text}) / "a.mrg"))
    made = script("short_sentences").short_sentences(trees * 6)
    lifted = [tree for tree in made if not {"left", "right"} & set(tree.leaves())]
    assert [tree.children[0].children[0] for tree in lifted] == [
        Tree("VP", [Tree("VB", ["Open"]), Tree("NP", [Tree("PRP", ["it"])])]),
        Tree("NP", [Tree("NNS", ["Prices"])]),
    ]
    assert lifted[1].leaves()[:2] == ["Prices", "rose"]
    assert "May" not in lifted[1].leaves()


@pytest.mark.filterwarnings("ignore:skipped 1 malformed tree")
def test_the_build_cleans_the_trees_and_keeps_nothing_personal_or_offensive(script, tmp_path, monkeypatch):
    letters = [
        "( (S (REF (NP (NNP BOB))) (NP-SBJ (PRP It)) (VP (VBZ RSQUOs) (NP (NN 2010))) (. .) (SU /)))",
        '( (S (" ") (VP (VB Call) (CODE -LRB-) (NP (CD 555-0100)) (CODE -RRB-) '
        '(NP (ADD me@example.org))) (" ")))',
        "( (CODE <TURN>))",
        "( (S (NP (PRP It's)) (VP (VBG raining))))",
        "( (S (NP (PRP I)) ( (VP (VBP am)))))",
    ]
    tweets = [
        "( (S (NP (NNP Quillbo)) (VP (VBZ zorps) (NP (NN salad)) (ADVP (RB left))) (. .)))",
        "( (S (NP (NNP Quillbo)) (VP (VBZ 's) (NP (NN dozyduck))) (. .)))",
    ]
    folder = write(tmp_path / "trees", {"letters.mrg": "\n".join(letters), "twitter.mrg": "\n".join(tweets)})
    assert list(map(str, script("cleaning").treebank(folder)[0].trees)) == [
        "(TOP (S (NP (PRP It)) (VP (VBZ 's) (NP (CD 2010))) (. .)))",
        '(TOP (S (`` ") (VP (VB Call) (-LRB- -LRB-) (NP (CD 555-0100)) (-RRB- -RRB-) '
        "(NP (ADD me@example.org))) ('' \")))",
    ]
    lists = write(tmp_path / "lists", LISTS)
    options = ["--splits", 1, "--members", 1, "--lists", lists, "-o", tmp_path / "g"]
    monkeypatch.setattr(sys, "argv", ["build.py", *map(str, [folder, *options])])
    script("build").main()
    grammar = chartwood.Grammar.load(tmp_path / "g")
    directions = {word for tree in script("short_sentences").short_sentences([]) for word in tree.leaves()}
    kept = {'"', "'s", "-LRB-", "-RRB-", "2010", "Call", "It", "salad"}
    assert set(inner(grammar).lexicon.words) - directions == kept
    assert chartwood.Parser(grammar).parse("Quillbo zorps salad left")
