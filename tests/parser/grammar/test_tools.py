"""Chomsky normal form, checks and generation."""

import itertools
import math
import warnings
from collections import Counter

import nltk
import pytest

from chartwood import ChartwoodWarning, CycleError, Grammar, InputError, LimitError, Parser
from support import BruteForce, RandomGrammar, grammar_of, quietly

SENTENCES = [list(words) for n in range(5) for words in itertools.product("ab", repeat=n)]


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_cnf_keeps_the_language_and_the_probabilities(seed, weighted):
    sample = RandomGrammar(seed, weighted=weighted, total=[1, 0.9][seed % 3 == 0])
    text = str(quietly(sample.grammar.to_cnf))
    converted = Grammar.from_string(text)
    for lhs, rhs, *_ in converted.rules:
        assert [isinstance(s, str) for s in rhs] in ([True, True], [False]) or (
            not rhs and lhs in converted.start
        )
    theirs = (nltk.PCFG if weighted else nltk.CFG).fromstring(text)
    assert len(theirs.productions()) == len(converted.rules)
    before, after = Parser(sample.grammar), Parser(converted)
    for words in SENTENCES:
        old, new = before.parse(words), after.parse(words)
        assert bool(new) == bool(old)
        assert new.inside() == (pytest.approx(old.inside(), abs=1e-8) if old and weighted else None)


@pytest.mark.parametrize("seed", range(40))
def test_cnf_warns_whenever_a_count_changes(seed):
    grammar = RandomGrammar(seed, weighted=False).grammar
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before, after = Parser(grammar), Parser(grammar.to_cnf())
    changes = any(before.parse(words).count() != after.parse(words).count() for words in SENTENCES)
    assert any("fewer trees" in str(warning.message) for warning in caught) >= changes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S -> A | B\nA -> C\nB -> C\nC -> 'a'", "several chains of unary rules lead from S to C"),
        ("S -> A | B\nA -> 'a'\nB -> 'a'", "S -> 'a' stands for several"),
        ("S -> A | 'a'\nA -> S", "from S back to itself"),
        ("S -> E 'a'\nE -> F | G\nF ->\nG ->", "E can be empty in several ways"),
        ("S -> A A 'b'\nA -> 'a' |", "stands for several"),
    ],
)
def test_cnf_says_why_trees_are_lost(text, cause, cli, file):
    with pytest.warns(ChartwoodWarning, match=cause):
        grammar_of(text).to_cnf()
    code, printed, told = cli("convert", file("g.cfg", text), "--cnf")
    assert (code, "fewer trees" in printed) == (0, False)
    assert told.startswith("note: ")
    assert "g.cfg: some sentences have fewer trees" in told


def test_cnf_is_silent_where_no_trees_are_lost():
    grammar = grammar_of("S -> A | B 'c' E\nA -> B\nB -> 'a' | B B\nE -> 'e' |")
    with warnings.catch_warnings(action="error"):
        converted = grammar.to_cnf()
    assert Parser(converted).parse("a a a c").count() == Parser(grammar).parse("a a a c").count() == 2


def test_cnf_is_readable_to_nltk_whatever_the_names():
    grammar = grammar_of(
        "S -> PRP$ , \"n't\" [0.99999] | Loop [0.00001]\nPRP$ -> 'my'\n, -> ','\nLoop -> Loop 'x'"
    )
    theirs = nltk.PCFG.fromstring(str(quietly(grammar.to_cnf)))
    assert theirs.is_chomsky_normal_form()
    assert next(nltk.ViterbiParser(theirs).parse(["my", ",", "n't"])).prob() == pytest.approx(0.99999)


def test_cnf_refuses_what_has_none():
    with pytest.raises(CycleError, match="A, B"):
        grammar_of("A -> B [1.0] | 'a' [0.5]\nB -> A [1.0]").to_cnf()
    with pytest.raises(LimitError, match="max_rules="):
        Grammar.load().to_cnf(max_rules=100)
    with pytest.raises(InputError, match="no float can hold"):
        grammar_of("Row -> Seat Seat [1.0]\nSeat -> 'guest' [0.7] | [0.31e308]").to_cnf()
    with pytest.raises(InputError, match="derives no sentence"):
        grammar_of("A -> A 'a'").to_cnf()


def test_check_finds_each_kind_with_its_line():
    text = """S -> NP VP [0.5] | NP Vp [0.4]
        NP -> 'dogs' [0.5] | cats [0.25] | Loop [0.25]
        VP -> 'bark' [0.5] | VP Gap [0.5]
        Gap -> [1.0]
        Loop -> Loop 'x'
        Lopo -> 'x'
        Lopo -> 'x'"""
    findings = grammar_of(text).check()
    assert [(f.place[-1], f.level, f.kind) for f in findings] == [
        ("1", "warning", "sum"),
        ("1", "error", "undefined"),
        ("2", "error", "undefined"),
        ("3", "warning", "cycle"),
        ("4", "note", "empty"),
        ("5", "warning", "unproductive"),
        ("6", "warning", "unreachable"),
        ("7", "warning", "duplicate"),
    ]
    messages = " ".join(f.message for f in findings)
    assert all(advice in messages for advice in ["did you mean VP?", "quote it: 'cats'", "typo for Loop?"])


@pytest.mark.parametrize(
    "text",
    [
        "S -> NP VP\nNP -> 'owls'\nVP -> V NP",
        "S -> 'owls' VP\nV -> 'hunt'",
        "S -> 'owls' V\nVP -> V 'mice'",
        "S -> NP 'hunt'\nNP -> PN",
        "S -> Adj 'owls' Adv\nAdv -> 'too'",
        "S -> 'owls' Adv\nAdv -> 'too'\nAdj -> 'old'",
        "S -> Adj 'owls'\nAdj -> 'old'\nAdjP -> 'very' Adj",
        "S -> AdjP owls\nAdjP -> very Adj",
    ],
)
def test_check_takes_no_category_of_an_unfinished_grammar_for_a_typo(text):
    messages = [finding.message for finding in grammar_of(text).check()]
    assert messages
    assert [message for message in messages if message.endswith("?")] == []


@pytest.mark.parametrize(
    ("typed", "meant"), [("Pron", "Pro"), ("Det", "DET"), ("NPP", "NPs"), ("Vrb", "Verb")]
)
def test_check_suggests_the_category_that_a_typo_leaves_unused(typed, meant):
    findings = grammar_of(f"S -> {typed} 'hunt'\n{meant} -> 'they'").check()
    assert findings[0].message == f"{typed} has no rules: did you mean {meant}?"


def test_check_sees_a_misspelt_category_that_became_a_word():
    findings = grammar_of("S -> Noun Vreb\nNoun -> John\nVerb -> runs").check()
    assert any(f.kind == "typo" and "did you mean the category Verb" in f.message for f in findings)


@pytest.mark.parametrize(
    ("rule", "forgotten"),
    [
        ("VP -> V NP", ["V"]),
        ("VP -> V", ["V"]),
        ("VP -> Aux Vt NP | sleep", ["Aux", "Vt"]),
        ("VP -> sleep | watch NP\nNP -> I | John | TV | New York", []),
    ],
)
def test_check_sees_a_category_whose_rules_were_forgotten(rule, forgotten):
    findings = grammar_of(f"S -> NP VP\nNP -> owls | the mice\n{rule}").check()
    assert [f.message.split()[0] for f in findings if f.kind in ("undefined", "typo")] == forgotten


def test_check_sees_a_forgotten_category_among_features():
    findings = grammar_of("NP[n=?n] -> Det N[n=?n]\nN[n=1] -> owl").check()
    assert [f.message.split()[0] for f in findings if f.kind == "undefined"] == ["Det"]


def test_check_takes_a_quoted_word_for_a_word():
    assert grammar_of("S -> NP 'V' NP\nNP -> 'owls'").check() == []


def test_a_starred_sentence_with_an_unknown_word_is_reported(cli, file):
    tests = file("t.txt", "* these dog sleeps\n* these dgo sleeps\n0 : these dgo sleeps\n")
    code, printed, _ = cli("check", "agreement", "--sentences", tests)
    assert code == 1
    assert (
        't.txt:2: error: "these dgo sleeps" tests no rule, since it fails for an unknown word "dgo"'
        in printed
    )
    assert "2 of 3 sentences as expected" in printed


def test_check_calls_a_diverging_cycle_an_error():
    assert [f.level for f in grammar_of("A -> A [1.0] | 'a' [0.5]").check() if f.kind == "cycle"] == ["error"]


@pytest.mark.parametrize("seed", range(30))
def test_shortest_first_lists_the_language(seed):
    sample = RandomGrammar(seed)
    language = [words for words in SENTENCES if BruteForce(sample.weights, words).ways]
    found = list(sample.grammar.sentences(100, max_length=4))
    assert sorted(found) == sorted(language)
    assert [len(words) for words in sample.grammar.sentences(5, max_length=4)] == [
        len(words) for words in language[:5]
    ]


def test_generation_ends():
    assert list(grammar_of("S -> A A\nA -> 'a' | 'b' 'b' 'b' | A").sentences(99)) == [
        list(s) for s in ["aa", "abbb", "bbba", "bbbbbb"]
    ]
    assert [len(words) for words in Grammar.load("pile").sentences(40)] == list(range(1, 41))
    assert all(len(words) <= 50 for words in grammar_of("S -> S S S [0.9] | 'a' [0.1]").sample(20, seed=0))
    with pytest.raises(LimitError, match="max_length="):
        list(Grammar.load("viking").sample(1, seed=0, max_length=2))


def test_samples_follow_the_probabilities():
    grammar = grammar_of(
        "S -> A [0.5] | 'c' [0.5]\nA -> 'a' [0.6] | 'b' [0.2] | Dead [0.2]\nDead -> Dead 'x'"
    )
    drawn = Counter(words[0] for words in grammar.sample(9000, seed=1))
    assert all(
        math.isclose(drawn[word], count, rel_tol=0.1)
        for word, count in {"a": 3000, "b": 1000, "c": 5000}.items()
    )
    assert (
        list(grammar.sample(20, seed=1))
        == list(grammar.sample(20, seed=1))
        != list(grammar.sample(20, seed=2))
    )


@pytest.mark.parametrize("text", ["S -> 'a' | 'b' 'b'", "S[N=1] -> 'a' | 'b' 'b'"])
def test_the_number_of_sentences_is_any_whole_number(text):
    grammar = Grammar.from_string(text)
    assert list(grammar.sentences(10**30)) == [["a"], ["b", "b"]]
    for generate in (grammar.sentences, grammar.sample):
        for n in (2.5, float("inf")):
            with pytest.raises(InputError, match="the number of sentences is a whole number from 0 up"):
                list(generate(n))
