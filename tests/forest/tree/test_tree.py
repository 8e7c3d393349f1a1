"""A tree as NLTK's users expect it: read from a string, indexed, measured and saved."""

import copy
import pickle
import warnings
from itertools import islice

import nltk
import numpy as np
import pytest

import chartwood
from chartwood import ChartwoodWarning, InputError, Tree
from support import VIKING, data, harbour

OWLS = "(S (NP (JJ old) (NNS owls)) (VP hunt (Gap)) .)"


def assert_like_nltks(tree):
    theirs = nltk.Tree.fromstring(str(tree))
    ours = Tree.from_string(theirs.pformat())
    assert ours == Tree.from_nltk(theirs)
    assert (ours.pos(), ours.height(), len(ours)) == (theirs.pos(), theirs.height(), len(theirs))
    assert [(rule.lhs, len(rule.rhs), rule.is_lexical()) for rule in ours.productions()] == [
        (str(rule.lhs()), len(rule.rhs()), rule.is_lexical()) for rule in theirs.productions()
    ]
    for our_rule, their_rule in zip(ours.productions(), theirs.productions(), strict=True):
        # NLTK writes a word as Python does, with escapes for a backslash and for unprintable characters.
        if "\\" not in str(their_rule):
            assert str(our_rule) == repr(our_rule) == str(their_rule).rstrip()
    assert len(set(ours.productions())) == len(set(theirs.productions()))
    for position in theirs.treepositions():
        part = theirs[position]
        assert ours[position] == (part if isinstance(part, str) else Tree.from_nltk(part))


def test_small_trees_answer_as_nltks_do():
    for tree in [Tree.from_string(OWLS), Tree("S"), Tree("S", ["S", Tree("S", ["'s"])]), *harbour()]:
        assert_like_nltks(tree)


def test_a_thousand_real_trees_answer_as_nltks_do():
    trees = list(islice(chartwood.read_trees(data("masc/dev.mrg")), 1000))
    assert len(trees) == 1000
    for tree in trees:
        assert_like_nltks(tree)


def test_a_tree_is_a_sequence_of_its_children():
    tree = Tree.from_string(OWLS)
    subject, predicate, stop = tree
    assert (tree[0], tree[-1], tree[1:], tree[()]) == (subject, stop, [predicate, stop], tree)
    assert tree[0, 1] is tree[[0, 1]] is tree[0][1]
    assert tree[np.int64(0), -1, 0] == "owls"
    assert list(reversed(tree)) == [stop, predicate, subject]
    assert "." in tree
    assert "owls" not in tree


@pytest.mark.parametrize(
    ("index", "error", "message"),
    [
        (3, IndexError, "S has 3 children, so none at 3"),
        ((0, 2), IndexError, "NP has 2 children"),
        ((2, 0), IndexError, "the word '.' has no children"),
        ("NP", TypeError, "not 'NP'"),
        ((0, None), TypeError, "not None"),
    ],
)
def test_a_bad_index_is_named(index, error, message):
    with pytest.raises(error, match=message):
        Tree.from_string(OWLS)[index]


def test_a_tree_without_children_is_truthy():
    assert Tree("Gap")
    assert len(Tree("Gap")) == 0


def test_numpy_keeps_trees_whole():
    trees = [Tree.from_string(OWLS), Tree("S", ["a", "b", "c"])]
    assert [type(tree) for tree in np.array(trees)] == [Tree, Tree]
    assert np.random.default_rng(0).choice(trees) in trees


def test_one_tree_does_not_pass_for_a_treebank():
    tree = harbour()[0]
    with pytest.raises(InputError, match="one tree"):
        chartwood.train(tree)
    with pytest.raises(InputError, match="one tree"):
        chartwood.score(tree, tree)


def test_productions_are_keys_of_the_expected_counts():
    forest = chartwood.parse(VIKING, "viking")
    counts = forest.expected_counts()
    assert all(rule in counts for rule in forest.best().productions())


def test_no_tree_is_too_deep():
    depth = 5000
    tree = Tree.from_string("(S " * depth + "owls" + ")" * depth)
    assert (tree.height(), tree.pos(), len(tree.productions())) == (depth + 1, [("owls", "S")], depth)
    assert tree[(0,) * depth] == "owls"
    assert pickle.loads(pickle.dumps(tree)) == copy.deepcopy(tree) == tree


def test_a_string_is_read_as_a_file_is(tmp_path):
    text = "( (S\r\n\t(NP 1\N{NO-BREAK SPACE}000)(-LRB- -LRB-)\N{NO-BREAK SPACE}( VP café) ) )\n"
    (tmp_path / "one.mrg").write_text(text, "utf-8")
    assert [Tree.from_string(text)] == list(chartwood.read_trees(tmp_path / "one.mrg"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "the string is empty"),
        (None, "but got NoneType"),
        ("owls hunt", "column 1, at 'owls hunt': expected a tree"),
        ("(S\n (NP owls", r"line 2, column 2, at '\(NP owls': this bracket is never closed"),
        ("(S owls))", "column 9.*a closing bracket too many"),
        ("(S a) (S b)", "column 7.*read_trees"),
        ("(S ((N a)))", "column 4.*has no label"),
        ("()", "the brackets are empty"),
    ],
)
def test_a_bad_string_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        Tree.from_string(text)


def test_brackets_given_as_a_label_are_warned_of():
    with pytest.warns(ChartwoodWarning, match="Tree.from_string") as caught:
        tree = Tree("(S (NP owls))")
    assert tree.label == "(S (NP owls))"
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        Tree("(S/NP)/NP")
        Tree("(")


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("t.mrg", OWLS.encode() + b"\n"),
        ("t.TXT", "│".encode()),
        ("t.tex", b"\\end{forest}\n\\end{document}"),
        ("t.qtree", b"\\usepackage{qtree}"),
        ("t.conllu", b"\t_\n\n"),
        ("t.svg", b"<svg"),
        ("t.png", b"\x89PNG"),
        ("t.pdf", b"%PDF"),
        ("t.gv", b"digraph"),
    ],
)
def test_the_extension_says_how_a_tree_is_saved(name, mark, tmp_path):
    Tree.from_string(OWLS).save(tmp_path / name)
    assert mark in (tmp_path / name).read_bytes()


def test_an_unknown_extension_needs_a_format(tmp_path):
    tree = Tree.from_string(OWLS)
    with pytest.raises(InputError, match="give format="):
        tree.save(tmp_path / "t.jpg")
    assert list(tmp_path.iterdir()) == []
    tree.save(tmp_path / "t", "indented")
    assert Tree.from_string((tmp_path / "t").read_text()) == tree


def test_a_string_of_children_gets_a_warning():
    with pytest.warns(chartwood.ChartwoodWarning, match=r"write Tree\('N', \['owls'\]\)"):
        Tree("N", "owls")


def test_subtrees_take_a_filter_as_in_nltk():
    tree = Tree.from_string("(S (NP (N owls)) (VP (V hunt) (NP (N mice))))")
    assert list(tree.subtrees(filter=lambda subtree: subtree.label == "NP")) == [tree[0], tree[1, 1]]


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("pretty_print", 'use print(tree.format("text"))'),
        ("treepositions", "tree.to_nltk() has it"),
        ("colour", "has no attribute 'colour'"),
    ],
)
def test_a_missing_member_of_nltk_names_its_counterpart(name, ending):
    with pytest.raises(AttributeError) as raised:
        getattr(Tree("N", ["owls"]), name)
    assert str(raised.value).endswith(ending)


@pytest.mark.parametrize(
    ("text", "advice"),
    [('["N", "owls"]', "JSON lists"), ("[N owls]", "round brackets"), ("gold.mrg", "reads a file$")],
)
def test_another_notation_gets_its_own_advice(text, advice):
    with pytest.raises(chartwood.InputError, match=advice):
        Tree.from_string(text)


@pytest.mark.parametrize("space", ["\u00a0", "\u2009", "\u3000", "\u00a0\u00a0", "\u00a0 "])
def test_odd_spaces_part_a_label_from_its_word_but_stay_within_a_word(space, file):
    text = "(_S_(NP_(CD_10\u00a0000)_(N_owls))_hunt_(P .))".replace("_", space)
    subject = Tree("NP", [Tree("CD", ["10\u00a0000"]), Tree("N", ["owls"])])
    expected = Tree("S", [subject, "hunt", Tree("P", ["."])])
    assert Tree.from_string(text) == expected
    assert list(chartwood.read_trees(file("copied.mrg", text))) == [expected]
