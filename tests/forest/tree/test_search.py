"""Searching trees with TGrep2's patterns."""

import random
import re
from itertools import islice

import pytest
from hypothesis import given, strategies

import chartwood
from chartwood import InputError, Tree
from support import data, module

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # NLTK's use of pyparsing

SENTENCE = Tree.from_string(
    "(S (NP (DT The) (NN owl))"
    " (VP (VBD saw) (NP (NP (PRP$ her) (NN vole)) (PP (IN in) (NP (NN May))))) (. .))"
)
OPERATORS = """
    < > <, >, <- >- <' >' <1 >1 <2 >2 <-1 >-1 <-2 >-2 <: >: << >> <<, <<1 <<' <<: >>:
    . , .. ,, $ $. $, $.. $,, % %. %, %.. %,,
""".split()
# NLTK compares nodes by equality for these two, so it is right only where no two subtrees are equal.
EDGE_OPERATORS = [">>,", ">>'"]
REAL_PATTERNS = [
    "NP < PP",
    "/^NP/ !<< /^NN/",
    "VP < (/^VB/ $. (/^NP/ $.. /^PP/))",
    "/^PP/ [> VP | > (NP >> SBAR)] & <, (IN < of|in|with)",
    'DT < i@"the" . JJ',
    "PP ,, VBD ![<, TO | <- S]",
    "@ NOUN /^NN/; NP <: @NOUN; ADJP <<' JJ",
    "@ S S; @S=s < (VP < (/^VB/ >> =s))",
]


def words_of(pattern, tree=SENTENCE):
    return [" ".join(match.leaves()) for match in tree.search(pattern)]


def assert_as_nltk(pattern, pairs):
    """Compare with NLTK on pairs of a tree and its ParentedTree. Return the number of matches."""
    tgrep = module("nltk.tgrep")
    is_match = tgrep.tgrep_compile(pattern)
    matches = 0
    for tree, theirs in pairs:
        subtrees = zip(tree.subtrees(), theirs.subtrees(), strict=True)
        expected = [id(ours) for ours, node in subtrees if is_match(node)]
        assert [id(match) for match in tree.search(pattern)] == expected, (pattern, tree)
        matches += len(expected)
    return matches


def with_nltk_trees(trees):
    module("pyparsing")
    parented = module("nltk").ParentedTree
    return [(tree, parented.convert(tree.to_nltk())) for tree in trees]


def test_a_thousand_real_trees_match_as_in_nltk():
    pairs = with_nltk_trees(islice(chartwood.read_trees(data("craft/dev.mrg")), 1000))
    assert len(pairs) == 1000
    for pattern in REAL_PATTERNS:
        assert assert_as_nltk(pattern, pairs) >= 20, pattern


def random_tree(chance, numbers, depth=0):
    label = chance.choice("ABC")
    if depth == 3 or (depth and chance.random() < 0.3):
        return Tree(label, [f"w{next(numbers)}"])
    return Tree(label, [random_tree(chance, numbers, depth + 1) for _ in range(chance.randint(1, 3))])


def random_pairs(seed):
    chance = random.Random(seed)
    return with_nltk_trees(random_tree(chance, iter(range(100))) for _ in range(12))


@pytest.mark.parametrize("operator", OPERATORS + EDGE_OPERATORS)
def test_each_operator_is_nltks(operator):
    pairs = random_pairs(0)
    assert assert_as_nltk(f"A|C {operator} B", pairs) > 0
    assert assert_as_nltk(f"A !{operator} B", pairs) > 0


def random_pattern(chance, depth=0):
    def relation():
        node = chance.choice(["A", "B|C", '"B"', "/[AC]/"])
        if depth < 1 and chance.random() < 0.4:
            node = f"({random_pattern(chance, depth + 1)})"
        return f"{chance.choice(['', '', '!'])}{chance.choice(OPERATORS + EDGE_OPERATORS)} {node}"

    shape = chance.choice(["R", "R R", "R & R", "R | R", "R R | R", "[R | R] R", "![R R]"])
    return chance.choice(["A", "B|A", "/[BC]/"]) + " " + re.sub("R", lambda _: relation(), shape)


@pytest.mark.parametrize("seed", range(3))
def test_random_patterns_match_as_in_nltk(seed):
    chance = random.Random(seed)
    pairs = random_pairs(seed)
    assert sum(assert_as_nltk(random_pattern(chance), pairs) for _ in range(25)) > 100


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("NP", ["The owl", "her vole in May", "her vole", "May"]),
        ("NP<PP", ["her vole in May"]),
        ("VP << NN", ["saw her vole in May"]),  # once, though there are two nouns
        ("NN; /^NN/ < owl", ["owl", "vole", "May"]),
        ('* < "PRP$"', ["her vole"]),
        ('"." # the full stop', ["."]),
        ("__ < i@the", ["The"]),
        (r"* < i@/^\S{3}$/ > (NP > S)", ["The", "owl"]),
        ("N(1,1,0)", ["her vole"]),
        ("NP <, !DT|NP", ["her vole", "May"]),
        ("'NP <<- May", ["her vole in May", "May"]),
        ("owl", []),  # a word is no subtree
        ("* < (owl . saw)", ["owl"]),  # in NLTK a word has no neighbours
        ("VP << NN=n : =n > (NP > PP)", ["saw her vole in May"]),  # NLTK tries only the first noun
        ("NN=n >> (NP << (NN ,, =n))", ["vole"]),
        ("NP=n > (* !<- =n)", ["The owl", "her vole"]),
    ],
)
def test_what_a_pattern_finds(pattern, expected):
    assert words_of(pattern) == expected


def test_a_subtree_that_stands_in_two_places_is_judged_in_each():
    owl = Tree("N", ["owl"])
    tree = Tree("S", [owl, Tree("VP", [owl])])
    assert [len(tree.search(pattern)) for pattern in ("N", "N > VP", "N .. N", "N >>, S")] == [2, 1, 1, 1]


def test_an_empty_constituent_is_a_node_like_any_other():
    tree = Tree("S", [Tree("N", ["owls"]), Tree("Gap")])
    assert tree.search("* !< *") == [Tree("Gap")]
    assert words_of("N $. Gap", tree) == ["owls"]


def test_a_tree_of_any_depth():
    tree = Tree("N", ["owl"])
    for _ in range(5000):
        tree = Tree("S", [Tree("A", ["a"]), tree])
    assert len(tree.search("S << N")) == len(tree.search("A .. N")) == 5000
    assert words_of("N >>' (S !> *)", tree) == ["owl"]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("", "column 1, at its end: there is nothing to search for"),
        ("NP <", "column 5, at its end: expected a node after <"),
        ("NP PP", "column 4, at `PP`: expected an operator"),
        ("NP <<< PP", "column 4, at `<<< PP`: <<< is no operator"),
        ("NP <0 PP", "column 4, at `<0 PP`: <0 is no operator"),
        ("NP < (PP < IN", "column 6, at `(PP < IN`: this ( is never closed"),
        ("NP < PP)", "column 8, at `)`: this ) closes nothing"),
        ("NP < /^N", "column 6, at `/^N`: this / is never closed"),
        ("NP < /N(N/", "column 8, at `(N/`: a bad regular expression"),
        ("NP < PRP$", "column 10, at its end: expected a node after $, such as NP, /^N/ or *; a name with"),
        ("NP < @N", "column 6, at `@N`: there is no macro N"),
        ("@ A @A; @A", "the macro A is defined by itself"),
        ("NP < =n", "column 6, at `=n`: =n stands for no node here"),
        ("NP !< DT=n < =n", "=n stands for no node here"),
        ("NP\n  < < PP", "line 2, column 5"),
        ("(" * 500 + "NP" + ")" * 500, "nested over 50 deep"),
        (None, "a pattern is a string"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_pattern_is_an_error_that_points_at_the_place(pattern, message):
    with pytest.raises(InputError, match=re.escape(message)):
        SENTENCE.search(pattern)


PIECES = [
    "NP",
    "*",
    "<",
    ">>",
    "$.",
    "!",
    "(",
    ")",
    "[",
    "]",
    "|",
    "&",
    "=a",
    ":",
    ";",
    "@ M ",
    "@M",
    "/",
    '"',
]


@given(strategies.lists(strategies.sampled_from([*PIECES, " "]), max_size=9))
def test_any_text_gives_matches_or_an_error(pieces):
    try:
        matches = SENTENCE.search("".join(pieces))
    except InputError as error:
        assert "column" in str(error)
    else:
        assert set(matches) <= set(SENTENCE.subtrees())


def test_a_match_knows_where_it_stands_in_the_typed_text():
    text = "The viking   killed the pirate with  a sword."
    (match,) = chartwood.parse(text, "english.pcfg").best().search("NP > PP")
    phrase = match.phrases()[0]
    assert (phrase.start, phrase.text, phrase.char_start) == (6, "a sword", text.index("a sword"))


@pytest.mark.parametrize("operator", ["<#", ">>#"])
def test_a_head_operator_of_tregex_is_no_comment(operator):
    with pytest.raises(chartwood.InputError, match=f"column 4, .*{operator} is no operator"):
        chartwood.Tree("NP").search(f"NP {operator} NN")
