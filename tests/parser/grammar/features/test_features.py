"""Feature grammars, against NLTK's FeatureChartParser."""

import itertools
import json
import math
import pickle
import random
import re
import sys
from collections import Counter

import nltk
import pytest

from chartwood import ChartwoodError, Forest, Grammar, InputError, LimitError, Parser, Tree
from chartwood.forest.features import meanings
from support import ROOT, SAMPLES, WAYS, data, grammar_of, quietly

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


def test_a_stored_forest_whose_free_variables_were_one_still_opens():
    forest = Forest.load(SAMPLES / "forest-v1-free-variables.json")
    assert str(forest.best().features["SEM"]) == "chase(x1,x1)"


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


def test_a_stored_forest_with_features_still_opens():
    forest = Forest.load(ROOT / "tests" / "samples" / "forest-v1-features.json")
    assert [str(tree.features["SEM"]).count("with(olaf,") for tree in forest] == [0, 1]
    assert forest.best().children[0].features["NUM"] == "sg"
