"""Feature grammars, against NLTK's FeatureChartParser."""

import itertools
import pickle
import random
import re
from collections import Counter

import nltk
import pytest

from chartwood import Grammar, Parser, Tree
from support import ROOT, WAYS, data, grammar_of, quietly

BOOK = ["discourse", "drt", "feat0", "feat1", "german", "simple-sem", "sql0", "sql1", "storage"]
TWO = "a viking sees every pirate with a telescope"


def nltk_grammar(text):
    return nltk.grammar.FeatureGrammar.fromstring(
        text, logic_parser=nltk.sem.drt.DrtParser() if "DRS" in text else None
    )


def comparable(value):
    """NLTK numbers its variables as it goes."""
    if isinstance(value, dict):
        return sorted((name, comparable(inner)) for name, inner in value.items())
    if isinstance(value, tuple | list | frozenset):
        return (sorted if isinstance(value, frozenset) else list)(repr(comparable(part)) for part in value)
    if hasattr(value, "simplify"):
        return re.sub(r"[@?]\w+|\b[a-zA-Z]\d*\b", "v", str(value))
    return str(value)


def summary(trees):
    """Each tree's shape, with the features of its root."""
    return Counter((str(tree), repr(comparable(dict(tree.features)))) for tree in trees)


def check_against_nltk(text, sentences, **way):
    ours, theirs, parsed = Parser(grammar_of(text), **way), nltk.FeatureChartParser(nltk_grammar(text)), 0
    for words in sentences:
        expected = [Tree.from_nltk(tree) for tree in theirs.parse(words)]
        forest = ours.parse(words)
        assert forest.count() == len(expected), (text, words)
        if all(len(repr(tree.features)) < 1500 for tree in expected):  # a cycle is cut at another depth
            assert summary(forest) == summary(expected), (text, words)
        assert expected or forest.error
        parsed += bool(expected)
    return parsed


@pytest.mark.parametrize("name", [*BOOK, "agreement", "meanings"])
def test_trees_features_and_meanings_are_nltks(name):
    text = (
        (data("features") if name in BOOK else ROOT / "grammars").joinpath(f"{name}.fcfg").read_text("utf-8")
    )
    grammar, chance = grammar_of(text), random.Random(0)
    sound = [*grammar.sentences(8), *grammar.sample(20, seed=1, max_length=9)]
    vocabulary = sorted({word for words in sound for word in words})
    corrupted = [
        [chance.choice(vocabulary) if chance.random() < 0.3 else w for w in words] for words in sound
    ]
    if name == "sql1":  # its A has no SEM, so that NLTK's result holds a variable
        sound, corrupted = (
            [words for words in each if "located" not in words] for each in (sound, corrupted)
        )
    assert check_against_nltk(text, sound) == len(sound)
    assert check_against_nltk(text, corrupted) < len(corrupted)
    for copy in (
        grammar_of(str(grammar)),
        Grammar.from_nltk(grammar.to_nltk()),
        pickle.loads(pickle.dumps(grammar)),
    ):
        assert [summary(Parser(copy).parse(s)) for s in sound[-4:]] == [
            summary(Parser(grammar).parse(s)) for s in sound[-4:]
        ]


def test_a_meaning_is_nltks_up_to_its_bound_variables():
    theirs = nltk.FeatureChartParser(nltk_grammar((ROOT / "grammars/meanings.fcfg").read_text("utf-8")))
    expected = [tree.label()["SEM"] for tree in theirs.parse(TWO.split())]
    ours = [tree.features["SEM"] for tree in Parser(Grammar.load("meanings")).parse(TWO)]
    assert ours in (expected, expected[::-1])
    assert ours[0] != ours[1]


def in_rare_forms(chance, pairs, gap):
    """Respell a category, and add what few grammars have. Return its tag, its pairs and its gap."""
    tag = ""
    pairs = [pair.replace("=u", chance.choice(["=u", "='''u'''", '="""u"""'])) for pair in pairs]
    if gap:
        gap = chance.choice([" /C", "/ C", " / C"])
    elif chance.random() < 0.2:
        pairs.append("-*slash*")
    if chance.random() < 0.2:
        pairs.append(f"p={chance.randint(1, 2)}")
    # NLTK misses clashes in the features that it unifies after a cyclic one, so this one sorts last.
    if chance.random() < 0.15:
        tag = "(1)"
        pairs.append(chance.choice(["w->(1)", "w=[w->(1)]"]))
    elif chance.random() < 0.2:
        pairs.append(chance.choice(["w=[p=1]", "w=[p=2]", "w=[k=True]"]))
    return tag, pairs, gap


def random_grammar(seed, rare_forms=False):
    """Shared and nested variables, gaps, empty rules and rules that may become the same; but no cycles."""
    chance = random.Random(seed)

    def value(depth=0):
        if depth == 0 and chance.random() < 0.25:
            return (
                f"[{', '.join(f'{name}={value(1)}' for name in chance.sample('pq', chance.randint(1, 2)))}]"
            )
        return chance.choice(["u", "v", "2", "?x", "?x", "?y"] + ["?s", "?s"] * (depth == 0))

    def category(name):
        pairs = [f"{feature}={value()}" for feature in chance.sample("fgh", chance.choice([0, 1, 1, 2, 2]))]
        if chance.random() < 0.2:
            pairs.append(chance.choice(["+k", "-k"]))
        gap = "/C" if name != "S" and chance.random() < 0.05 else ""
        tag = ""
        if rare_forms:
            tag, pairs, gap = in_rare_forms(chance, pairs, gap)
        return f"{tag}{name}[{', '.join(pairs)}]{gap}"

    lines = ["% start S", "S[z=1] -> 'c'"]
    for at, name in enumerate("SAB"):
        for _ in range(chance.randint(2, 3)):
            daughters = chance.choices("ABC", k=2) if chance.random() < 0.7 else [chance.choice("ABC"[at:])]
            lines.append(f"{category(name)} -> {' '.join(map(category, daughters))}")
            if chance.random() < 0.1:
                lines[-1] += " 'b'"
            if chance.random() < 0.3:
                lines.append(lines[-1].replace("?x", "u"))
    lines += [f"{category(name)} -> '{word}'" for name in "ABC" for word in chance.choices("ab", k=2)]
    lines.append("A -> 'a' 'b'")
    if seed % 3 == 0:
        lines += [f"A[f=u] -> E 'a' {category('E')}", f"{category('E')} ->"]
    return "\n".join(dict.fromkeys(lines))


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_random_grammars_agree_with_nltk(first):
    sentences = [list(words) for length in (1, 2, 3) for words in itertools.product("ab", repeat=length)]
    parsed = sum(
        check_against_nltk(random_grammar(seed), sentences, **WAYS[seed % 12])
        for seed in range(first, first + 20)
    )
    assert parsed > 50


def test_random_grammars_in_rare_forms_agree_with_nltk_and_read_back():
    sentences = [list(words) for length in (1, 2, 3) for words in itertools.product("ab", repeat=length)]
    parsed = 0
    for seed in range(20):
        text = random_grammar(seed, rare_forms=True)
        grammar, theirs = grammar_of(text), nltk_grammar(text)
        # NLTK keeps a rule twice if it is spelt once with -*slash* and once without.
        if len(set(theirs.productions())) != len(grammar.rules):
            continue
        expected = [len(list(nltk.FeatureChartParser(theirs).parse(words))) for words in sentences]
        for copy in (grammar, grammar_of(str(grammar)), quietly(Grammar.from_nltk, theirs)):
            parser = Parser(copy, **WAYS[seed % 12])
            assert [parser.parse(words).count() for words in sentences] == expected, text
        parsed += sum(map(bool, expected))
    assert parsed > 50


@pytest.mark.parametrize(("one", "other"), [("x", "x"), ("x1", "x2"), ("y", "x")])
def test_counts_do_not_depend_on_the_names_of_free_variables(one, other):
    text = f"""% start S
        S -> A[v=?v] B[v=?v] | 'same' P[l=?v, r=?v] | 'own' A[v=<{other}>] | 'any' L
        P[l=?v, r=?v] -> A[v=?v] B
        P[l=?l, r=?r] -> A[v=?l] B[v=?r]
        P[l=<see({one})>, r=<see({one})>] -> 'c'
        L[v=?v] -> A[v=?v]
        L[v=<see(?l, ?r, {other})>] -> L[v=?l] L[v=?r]
        A[v=<{one}>] -> 'a'
        B[v=<{other}>] -> 'b'"""
    counts = {"a b": 0, "same a b": 1, "same c": 1, "own a": 0, "any a a a a": 5}
    theirs = nltk.FeatureChartParser(nltk_grammar(text))
    assert {words: len(list(theirs.parse(words.split()))) for words in counts} == counts
    for way in WAYS[:12]:
        parser = Parser(grammar_of(text), **way)
        assert {words: parser.parse(words).count() for words in counts} == counts
    assert 'and another <x1> on "b"' in parser.parse("a b").error


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("S -> A[x=?v, y=?v] B[x=?v]\nA[x=[p=1], y=[q=2]] -> 'a'\nB[x=[q=3]] -> 'b'", 0),
        ("S -> A[x=[p=1], y=[p=2]] 'b'\nA[x=(1)[q=1], y->(1)] -> 'a'", 0),
        ("S -> A[x=[p=1], y=[p=2]] 'b'\nA[x=[q=1], y=[q=1]] -> 'a'", 1),
        ("S -> A[x=?v, y=[p=?v]] 'b'\nA[x=?w, y=?w] -> 'a'", 1),
        ("S -> A[x=[u, ?v]] B[x=?v]\nA[x=[u, w]] -> 'a'\nB[x=w] -> 'b'\nB[x=u] -> 'b'", 1),
        ("S -> A[x={u, w}] 'b'\nA[x={?p + w}] -> B[x=?p]\nB[x={u}] -> 'a'\nB[x=v] -> 'a'", 1),
        ("S -> A[x=(u, w)] 'b'\nA[x=(?p + w)] -> B[x=?p]\nB[x=(u)] -> 'a'\nB[x=v] -> 'a'", 1),
        ("S -> A[x=3] 'b'\nA[x='3'] -> 'a'", 0),
        ("S -> A[x='''it's'''] 'b'\nA[x=\"it's\"] -> 'a'", 1),
        ("S -> A[g=u, f=[g=v]] 'b'\n(1)A[f->(1)] -> 'a'", 0),
        ("S -> A[g=u, f=[f=[g=u]]] 'b'\n(1)A[f->(1)] -> 'a'", 1),
        ("S -> (1)A[f->(1)] 'b'\nA[g=u, f=[g=v]] -> 'a'", 0),
        ("S -> (1)A[f=u] 'b'\nA[f=u] -> 'a'", 1),
        ("S -> A[-*slash*] 'b'\nA[f=1] -> 'a'\nA[f=2]/B -> 'a'", 1),
        (
            r"S -> A[x=<old(cyril)>] 'b'"
            + "\nA[x=<?p(cyril)>] -> B[x=?p]\n"
            + r"B[x=<\y.old(y)>] -> 'a'"
            + "\nB[x=<new>] -> 'a'",
            1,
        ),
    ],
)
def test_sharing_and_every_kind_of_value(text, count):
    assert len(list(nltk.FeatureChartParser(nltk_grammar(text)).parse(["a", "b"]))) == count
    for grammar in (
        grammar_of(text),
        grammar_of(str(grammar_of(text))),
        Grammar.from_nltk(nltk_grammar(text)),
    ):
        assert Parser(grammar).parse("a b").count() == count
