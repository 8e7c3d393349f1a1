"""Making a grammar from rules, and adding and removing them."""

import math
import pickle
import random
from fractions import Fraction

import pytest

import chartwood
from chartwood import ChartwoodWarning, Grammar, InputError, Parser, Rule, Tree, Word
from support import VIKING, harbour, latent_grammar, module, quietly


def text_of(grammar):
    return str(grammar).strip().replace("\n", "; ")


def weights(grammar, lhs):
    return {str(rule): rule.weight for rule in grammar.rules if rule.lhs == lhs}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([Rule("S", ["N", Word("N")]), Rule("N", [Word("owls")])], "S -> N 'N'; N -> 'owls'"),
        ([Rule("S", ["N", "hunt"]), Rule("N", ["Olaf"])], "S -> N 'hunt'; N -> 'Olaf'"),
        ([("S", ["a"], Fraction(1, 4)), ["S", ()]], "S -> 'a' [0.25] | [0.75]"),
        ([Rule("S", ["a"], 3), Rule("S", ["b"], 1)], "S -> 'a' [0.75] | 'b' [0.25]"),
        ([Rule("S", Word("new york")), Rule("S", [Word("e\u0301")])], "S -> 'new' 'york' | 'é'"),
        (["S -> A* B | *B* A", Rule("A", [Word("a")]), "\n# a comment\nB -> 'b'"], None),
        (Rule("S", ["a"]), "S -> 'a'"),
        (("S", ["a"]), "S -> 'a'"),
        (("S -> A", Rule("A", ["a"])), "S -> A; A -> 'a'"),
        (iter(Tree.from_string("(S (N N) (V hunt))").productions()), "S -> N V; N -> 'N'; V -> 'hunt'"),
    ],
)
def test_a_grammar_is_made_of_rules(rules, expected):
    assert text_of(Grammar.from_rules(rules)) == (expected or "S -> A* B | *B* A; A -> 'a'; B -> 'b'")


def test_the_start_symbol_and_normalising_are_as_for_a_file():
    rules = [Rule("A", ["a"]), Rule("A", ["b"]), Rule("S", ["A"])]
    assert Grammar.from_rules(rules).start == Grammar(rules).start == ("S",)
    grammar = Grammar.from_rules(rules, start="A", normalize=True)
    assert Parser(grammar).parse("a").inside() == pytest.approx(math.log(0.5))


@pytest.mark.parametrize("name", ["viking", "english", "agreement", "meanings", "gap", "namesake"])
def test_a_grammar_is_made_again_of_its_own_rules(name):
    grammar = quietly(Grammar.load, name)
    again = quietly(Grammar.from_rules, grammar.rules, start=grammar.start)
    assert again.rules == grammar.rules


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([], "no rules found"),
        (None, "<rules>:1: a rule is"),
        (["S -> 'a'", 3], "<rules>:2: a rule is"),
        ([Rule("S", "NP VP")], "a right side is a list"),
        ([Rule("S", ["NP VP"])], "'NP VP' is one symbol"),
        ([Rule("", [])], "a category is a name"),
        ([Rule(Word("a"), [])], "a category is a name"),
        ([Rule("S", [None])], "a category is a name"),
        ([Rule("S", [Word("")])], "a word is some text"),
        ([Rule("S", ["a"], -1)], "a weight is"),
        ([Rule("S", ["a"], math.nan)], "a weight is"),
        ([Rule("S", ["a"], 10**400)], "a weight is"),
        ([Rule("S", ["a"], "0.5")], "a weight is"),
        (["S -> 'a"], "<rules>:1: missing closing quote"),
        (["%start S", "S -> 'a'"], "give the start symbol as start="),
    ],
)
def test_a_malformed_rule_is_refused(rules, message):
    with pytest.raises(InputError, match=message):
        Grammar.from_rules(rules)


def test_a_rule_of_nltk_is_refused_with_advice():
    productions = module("nltk").CFG.fromstring("S -> 'a'").productions()
    with pytest.raises(InputError, match=r"NLTK's Production: .*from_nltk"):
        Grammar.from_rules(productions)


def test_a_warning_points_at_the_users_own_line():
    with pytest.warns(ChartwoodWarning) as caught:
        Grammar.from_rules("S -> 'a' [0.5]")
        Grammar.from_string("S -> 'a' [0.5]")
    assert [warning.filename for warning in caught] == [__file__, __file__]


def test_the_constructor_takes_no_name():
    with pytest.raises(InputError, match=r"use Grammar\.load"):
        Grammar("viking")


def test_a_word_that_was_left_as_a_category_is_pointed_out():
    with pytest.warns(ChartwoodWarning, match=r"<rules>:2: in N -> mice, .* write Word\('mice'\)"):
        Grammar.from_rules([Rule("N", [Word("owls")]), Rule("N", ["mice"])])
    with pytest.raises(InputError, match=r"write Word\('axe'\)"):
        Grammar.load("viking").with_rules(Rule("N", ["axe"]))


@pytest.mark.slow
def test_a_change_gives_a_new_grammar_that_parses_and_can_be_stored(tmp_path):
    grammar = Grammar.load("viking")
    changed = grammar.with_rules(Rule("N", [Word("axe")])).without_rules("NP -> NP PP")
    sentence = VIKING.replace("sword", "axe")
    changed.save(tmp_path / "g")
    for copy in (changed, Grammar.load(tmp_path / "g"), pickle.loads(pickle.dumps(changed))):
        for engine in ("agenda", "compiled"):
            assert Parser(copy, engine=engine).parse(sentence).count() == 1
    assert str(grammar) == str(Grammar.load("viking"))


@pytest.mark.parametrize(
    ("before", "added", "after"),
    [
        ("'a' [0.8] | 'b' [0.2]", "'c' [0.5]", "'a' [0.4] | 'b' [0.1] | 'c' [0.5]"),
        ("'a' [0.8] | 'b' [0.2]", "'c' | 'd'", "'a' [0.4] | 'b' [0.1] | 'c' [0.25] | 'd' [0.25]"),
        ("'a' [0.8] | 'b' [0.2]", "'b' [0.6]", "'a' [0.4] | 'b' [0.6]"),
        ("'a' [0.8] | 'b' [0.2]", "'b'", "'a' [0.8] | 'b' [0.2]"),
        ("'a' [0.8] | 'b' [0.2]", "'a' [0.1] | 'b' [0.9]", "'a' [0.1] | 'b' [0.9]"),
        ("'a' [0.2] | 'b' [0.4]", "'c'", "'a' [0.2] | 'b' [0.4] | 'c' [0.3]"),
        ("'a' | 'b'", "'c' | 'a'", "'a' | 'b' | 'c'"),
        ("'a' | 'b'", "'c' [0.5]", "'a' [0.25] | 'b' [0.25] | 'c' [0.5]"),
    ],
)
def test_the_weights_after_adding(before, added, after):
    grammar = quietly(Grammar.from_string, f"S -> {before}")
    assert text_of(grammar.with_rules(f"S -> {added}")) == f"S -> {after}"


def test_weights_that_leave_nothing_or_do_not_sum_to_one_are_pointed_out():
    pile = Grammar.load("pile")
    with pytest.raises(InputError, match="leaves nothing for its other rules"):
        pile.with_rules("Pile -> 'crate' [1.0]")
    with pytest.warns(ChartwoodWarning, match=r"the weights of Lid sum to 0\.5"):
        pile.with_rules(["Pile -> Lid", "Lid -> 'lid' [0.5]"])
    with pytest.warns(ChartwoodWarning, match=r"the weights of Pile sum to 0\.2"):
        pile.with_rules("Pile -> Pile Pile [0.1] | 'box' [0.1]")


@pytest.mark.parametrize("seed", range(4))
def test_removing_what_was_added_gives_the_old_weights(seed):
    chance = random.Random(seed)
    grammar = Grammar.load("english")
    categories = sorted({rule.lhs for rule in grammar.rules})
    added = [
        Rule(chance.choice(categories), [Word(f"new{number}")], chance.choice([None, 0.1]))
        for number in range(8)
    ]
    grown = grammar.with_rules(added)
    restored = grown.without_rules(added)
    for category in categories:
        assert sum(weights(grown, category).values()) == pytest.approx(1, abs=1e-3)
        assert weights(restored, category) == pytest.approx(weights(grammar, category))


def test_removing_what_is_not_there_or_the_last_start_rule_is_refused():
    pile = Grammar.load("pile")
    with pytest.raises(InputError, match=r"no rule Pile -> box: those of Pile are .*, Pile -> 'box'"):
        pile.without_rules(Rule("Pile", ["box"]))
    with pytest.raises(InputError, match="the start symbol S has no rules"):
        Grammar.load("viking").without_rules("S -> NP VP")


def test_head_marks_are_kept_and_can_be_added():
    grammar = Grammar.from_string("S -> *A* B\nA -> 'a'\nB -> 'b'")
    assert text_of(grammar.with_rules("S -> B *A*")).startswith("S -> *A* B | B *A*;")
    assert chartwood.parse("a b", grammar.with_rules("S -> A *B*")).attachments() == {(0, 1): 1, (1, None): 1}


def test_rules_with_operators_are_changed_as_they_were_written():
    grammar = Grammar.from_string("S -> A* B\nA -> 'a'\nB -> 'b'").with_rules(Rule("S", ["A", "B"]))
    assert [str(tree) for tree in Parser(grammar).parse("a a b")] == ["(S (A a) (A a) (B b))"]
    assert Parser(grammar).parse("a b").count() == 1
    assert text_of(grammar.without_rules("S -> A* B")) == "S -> A B; A -> 'a'; B -> 'b'"
    with pytest.raises(InputError, match=r"those of S are S -> A\* B"):
        grammar.without_rules("S -> B")


def test_a_feature_grammar_is_changed():
    grammar = Grammar.from_rules(["S -> N[NUM=?n] V[NUM=?n]", "N[NUM=pl] -> 'owls'", "V[NUM=pl] -> 'hunt'"])
    grown = grammar.with_rules(["N[NUM=sg] -> 'Olaf'", Rule("V", [Word("slept")])])
    parsed = [bool(Parser(grown).parse(each)) for each in ("Olaf hunt", "Olaf slept", "owls hunt")]
    assert parsed == [False, True, True]
    assert grown.without_rules(grown.rules[3:]).rules == grammar.rules
    with pytest.raises(InputError, match=r"no rule N -> 'owls': those of N are N\[NUM=pl\] -> 'owls'"):
        grammar.without_rules("N -> 'owls'")
    with pytest.raises(InputError, match="mice is a category without rules"):
        grammar.with_rules("N[NUM=pl] -> mice")
    with pytest.raises(InputError, match=r"have features, and viking\.pcfg has none"):
        Grammar.load("viking").with_rules("N[NUM=sg] -> 'axe'")


def test_a_trained_grammar_keeps_its_labels_and_its_unknown_words():
    grammar = chartwood.train(harbour())
    with pytest.raises(InputError, match=r"NN is a label .* use NN\^NP"):
        grammar.with_rules("NN -> 'axe'")
    changed = grammar.with_rules("MD^VP -> 'gonna' [0.5]")
    tags = Parser(changed).parse("The zorblax gonna sail .").best().pos()
    assert tags[1:3] == [("zorblax", "NN"), ("gonna", "MD")]


@pytest.mark.slow
def test_a_latent_grammar_is_refused():
    with pytest.raises(InputError, match="latent grammar, for which adding a rule"):
        latent_grammar().with_rules("NN -> 'axe'")


@pytest.mark.parametrize(
    "text",
    [
        "N[NUM=sg] -> 'bat'\n | 'cat'",
        "N[NUM=sg] -> 'bat' | \\\n 'cat'",
        "% more nouns\nN[NUM=sg] -> 'bat' | 'cat'",
    ],
)
def test_a_change_to_a_feature_grammar_may_have_continued_lines_and_comments(text):
    grammar = Grammar.from_string("S -> N[NUM=sg] 'hunts'\nN[NUM=sg] -> 'owl'")
    larger = grammar.with_rules(text)
    assert [str(rule) for rule in larger.rules[2:]] == ["N[NUM=sg] -> 'bat'", "N[NUM=sg] -> 'cat'"]
    assert str(larger.without_rules(text)) == str(grammar)
