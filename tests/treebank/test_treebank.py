"""Reading treebanks, training and scoring."""

import json
import re
from contextlib import suppress

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chartwood import (
    ChartwoodError,
    ChartwoodWarning,
    Grammar,
    InputError,
    Parser,
    Tree,
    evaluate,
    read_trees,
    reestimate,
    score,
    train,
)
from chartwood.parser.grammar.cleaning import clean
from support import ROOT, data, grammar_of, meaning, quietly

DATA = ROOT / "examples" / "data"
DOGS = "(S (NP (DT the) (N dogs)) (V bark))"


@pytest.fixture
def read(file):
    return lambda content: list(read_trees(file("t.mrg", content)))


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        (DOGS, DOGS),
        ("(S\n  (NP (DT the)(N dogs))\n\n  (V\nbark))", DOGS),
        (f"*x* a header *x*\n;; (a comment\n{DOGS}\r\n", DOGS),
        (f"( {DOGS} )", f"(TOP {DOGS})"),
        (f"(ROOT {DOGS})", f"(ROOT {DOGS})"),
        ('(S (NP (DT "the") (N "dogs")) (V "bark"))', DOGS),
        ('(S (|,| ",") (X "(") (Y "\\""))', '(S (, ,) (X -LRB-) (Y "))'),
        ("(S (`` \") (N dogs) ('' \") (: ;))", "(S (`` \") (N dogs) ('' \") (: ;))"),
        ("(S (CD 10\u2009000) \u00a0 (N mg\u00a0x))", "(S (CD 10\u2009000) (N mg\u00a0x))"),
        ("(S (Gap) a b)", "(S (Gap) a b)"),
        (DOGS.encode("utf-16"), DOGS),
    ],
)
def test_forms_of_trees(text, tree, read):
    assert [str(each) for each in read(text)] == [tree]


def test_a_title_is_skipped_with_a_note(read):
    with pytest.warns(ChartwoodWarning, match="t.mrg:1: skipped"):
        assert len(read(f"My trees (week 3)\n{DOGS}{DOGS}")) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no trees found"),
        (f"{DOGS}\n{DOGS[:-1]}\n{DOGS}", "t.mrg:2: .* 1 closing bracket is missing"),
        (f"({DOGS})\n({DOGS}\n({DOGS})", "t.mrg:2: .* lacks a closing bracket"),
        (f"{DOGS}\n{DOGS})", "t.mrg:2: a closing bracket too many"),
        (f"{DOGS}\nthe dogs bark", "t.mrg:2: 'the' is outside any tree"),
        (f"S (N dogs))\n{DOGS}", "t.mrg:1: 'S' is outside any tree"),
        ("(S ((N dogs)))", "t.mrg:1: a bracket inside the tree has no label"),
        ("S -> NP VP", "t.mrg:1: expected a tree"),
    ],
)
def test_broken_trees(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


def test_folders_are_read_in_order_and_lazily(tmp_path):
    for name, text in {
        "01/b.mrg": "(B b)",
        "00/a.mrg": "(A a)",
        "02/c.mrg": "(C",
        ".git/x": "junk",
        "README": "text",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    trees = read_trees(tmp_path)
    assert [quietly(next, trees).label, next(trees).label] == ["A", "B"]
    with pytest.raises(InputError, match=r"c\.mrg:1"):
        next(trees)


text = st.text("abé;\"'*-", min_size=1, max_size=3).map("x{}".format)
random_trees = st.recursive(
    st.builds(Tree, text, st.tuples(text)),
    lambda below: st.builds(Tree, text, st.lists(below | text, max_size=3)),
    max_leaves=8,
)


@given(
    tree=random_trees, cut=st.integers(0, 80), new=st.sampled_from(["", "(", ")", "\n", '"', "(())", "\n;"])
)
def test_written_trees_read_back_and_mutated_ones_fail_cleanly(tmp_path_factory, tree, cut, new):
    path = tmp_path_factory.getbasetemp() / "random.mrg"
    path.write_text(f"{tree}\n{tree.format('indented')}", "utf-8")
    assert list(read_trees(path)) == [tree, tree]
    path.write_text(str(tree)[:cut] + new + str(tree)[cut + 1 :], "utf-8")
    with suppress(ChartwoodError):
        trees = quietly(list, read_trees(path))
        parser = Parser(train(trees))
        assert all(parser.parse(each.leaves()) for each in filter(None, map(clean, trees)))


def test_cleaning(read):
    (tree,) = read("(S (NP-SBJ-2 (NP (-NONE- *))) (NP=3 (-LRB- -LRB-) (N-PL dogs)))")
    assert str(clean(tree)) == "(S (NP (-LRB- -LRB-) (N-PL dogs)))"


def test_frodo(cli):
    table = cli("train", DATA / "frodo.mrg", "--plain", "--table").out
    for row in [
        "NP -> NNP 4 6 4/6",
        "NP -> DT NN 2 6 2/6",
        "VP -> VBD NP PP 1 2 1/2",
        "VP -> VBD NP NP 1 2 1/2",
    ]:
        assert row in " ".join(table.split())


@pytest.mark.parametrize("path", [lambda: DATA / "harbour-train.mrg", lambda: data("craft/dev.mrg")])
def test_plain_is_nltks_induce_pcfg(path):
    trees = list(read_trees(path()))
    theirs = nltk.induce_pcfg(
        nltk.Nonterminal("TOP"), [rule for tree in trees for rule in tree.to_nltk().productions()]
    )
    assert meaning(train(trees, plain=True)) == meaning(Grammar.from_nltk(theirs))


OPTIONS = [
    {},
    *({name: False} for name in ("clean", "annotate_tags", "annotate_phrases", "smoothing", "unknown_words")),
    *({"horizontal": order} for order in (0, 1, 3, "all")),
    *({"vertical": order} for order in (1, 3)),
    {"plain": True, "unknown_words": True},
    {"plain": True, "horizontal": 1},
    {"plain": True, "vertical": 2},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_trained_grammar_is_proper_and_gives_each_tree_once(options, tmp_path):
    trees = list(read_trees(DATA / "harbour-train.mrg")) * 10  # often enough for every annotation to be used
    grammar = train(trees, **options)
    grammar.save(tmp_path / "g")
    loaded = Grammar.load(tmp_path / "g")  # any sum other than 1 would warn, and so fail
    assert meaning(loaded) == meaning(grammar)
    for tree in trees[:24]:
        gold = clean(tree) if options.get("clean", not options.get("plain")) else tree
        forest = Parser(loaded).parse(gold.leaves())
        best = forest.k_best(60)
        assert len(set(best)) == len(best)
        assert gold in forest.narrowed(gold.spans()).k_best(30)


def test_choice_points_add_up_over_annotated_categories():
    parser = Parser(train(list(read_trees(DATA / "harbour-train.mrg")) * 10))
    forest = parser.parse("She painted the side of the boat with a key .")
    forest = forest.pruned(1e-6)
    trees = list(forest)
    choices = [choice for choice in forest.ambiguities(None, analyses=None) if choice.label]
    assert choices
    for choice in choices:
        assert choice.count == sum((choice.label, choice.start, choice.end) in tree.spans() for tree in trees)
        assert sum(a.count for a in choice.analyses) == choice.count
        assert sum(a.probability for a in choice.analyses) == pytest.approx(choice.probability)


def test_unknown_words_go_by_shape_and_suffix():
    tree = (
        Parser(train(read_trees(DATA / "harbour-train.mrg")))
        .parse("The wugs zorbed the daxes slyly .")
        .best()
    )
    assert [t.label for t in tree.subtrees() if isinstance(t.children[0], str)] == [
        "DT",
        "NNS",
        "VBD",
        "DT",
        "NNS",
        "RB",
        ".",
    ]


def test_trees_without_a_common_root_keep_their_own(read, tmp_path):
    trees = read(f"{DOGS}\n(NP (DT the) (N dogs))\n(N dogs)")
    for plain in (True, False):
        train(trees, plain=plain).save(tmp_path / "g")
        assert [Parser(Grammar.load(tmp_path / "g")).parse(tree.leaves()).best() for tree in trees] == trees


def test_score_follows_evalb(read):
    gold = read("(TOP (S (NP-SBJ (N a) (, ,)) (VP (V b) (PRT (RP c)) (NP (-NONE- *))) (. .)))" * 3)
    guesses = read(
        "(S (NP (NP (N a))) (, ,) (VP (V b) (ADVP (RB c))) (. .)) (S (N a) (N ,) (V b) (RP c) (. .))"
    )
    scores = score(gold, [*guesses, None])
    assert (scores.valid_sentences, scores.error_sentences, scores.skipped_sentences) == (1, 1, 1)
    assert (scores.recall, scores.precision, scores.exact_match, round(scores.tagging)) == (100, 80, 0, 67)
    with pytest.raises(InputError, match="the guess has 2 trees, but the gold has 3"):
        score(gold, guesses)


def test_score_reproduces_evalbs_summary(cli):
    figures = json.loads(
        cli("score", data("evalb/gold.mrg"), data("evalb/guess.mrg"), "--format", "json").out
    )
    names = "sentences error_sentences skipped_sentences valid_sentences recall precision f1 exact_match"
    names += " average_crossing no_crossing two_or_less_crossing tagging"
    ours = [round(part[name], 2) for part in (figures, figures["up_to_40"]) for name in names.split()]
    summary = data("evalb/expected.txt").read_text().split("=== Summary ===")[1]
    assert ours == [float(figure) for figure in re.findall(r"= +([\d.]+)$", summary, re.MULTILINE)]


def test_evaluate_leaves_no_sentence_out(read):
    grammar = grammar_of("S -> NP V\nNP -> DT N\nDT -> 'the'\nN -> 'dogs' | '-'\nV -> 'bark'")
    gold = read(DOGS + DOGS.replace("dogs", "cats") + DOGS.replace("(N dogs)", "(: -)"))
    scores = evaluate(Parser(grammar), gold)
    assert (scores.valid_sentences, round(scores.coverage), scores.precision, round(scores.recall)) == (
        3,
        67,
        100,
        67,
    )
    assert scores.worst == [
        {"sentence": 2, "words": "the cats bark", "parsed": False, "mistakes": 2, "f1": 0}
    ]
    assert evaluate(Parser(grammar), gold[:2], tagged=True).f1 == 100


def test_accuracy_on_craft():
    """Every eighth sentence, to keep CI short; benchmarks/accuracy.py takes them all."""
    parser = Parser(train(read_trees(data("craft/train.mrg"))))
    scores = evaluate(parser, list(read_trees(data("craft/dev.mrg")))[::8], max_length=40, decode="mbr")
    assert scores.f1 >= 80
    assert scores.coverage >= 99.5


def test_a_quotation_mark_can_be_a_tag(file):
    (tree,) = read_trees(file("quotes.mrg", """( (S (" ") (UH Hi) (" ") ( " ") (" ')))"""))
    assert tree.leaves() == ['"', "Hi", '"', '"', "'"]
    assert [child.label for child in tree.children[0].children] == ['"', "UH", '"', '"', '"']


@pytest.mark.parametrize(("kind", "reader"), [(str, "from_string"), (nltk.Tree.fromstring, "from_nltk")])
def test_only_trees_are_trained_on_and_scored(kind, reader):
    brackets = "(Pile (Pile box) (Pile box))"
    right, wrong = [Tree.from_string(brackets)], [kind(brackets)]
    for call, *arguments in [
        (train, wrong),
        (score, wrong, right),
        (score, right, wrong),
        (evaluate, Parser("pile"), wrong),
    ]:
        with pytest.raises(InputError, match=f"expected a chartwood.Tree, .* see Tree.{reader}"):
            call(*arguments)


def test_one_tree_is_no_corpus_to_reestimate_on():
    with pytest.raises(InputError, match="not one tree"):
        reestimate(2, Tree.from_string("(Pile (Pile box) (Pile box))"))
