"""Which rules a sentence uses, and which new word or rule would give it a parse."""

import pytest

from chartwood import Grammar, Parser
from chartwood.base.facades import inner
from chartwood.parser.advice.missing_rules import missing_rules
from chartwood.parser.advice.missing_words import missing_words
from chartwood.parser.advice.rule_use import UsedRules

GRAMMAR = """
S -> NP VP
NP -> Det N
VP -> V NP
Det -> 'the'
N -> 'owl' | 'mouse'
V -> 'sees'
Adj -> 'old'
"""


def prepared(grammar, sentence):
    pipeline = inner(Parser(grammar))
    tokens, _ = pipeline.read(sentence, exact=True, tagged=False)
    return pipeline, tokens


@pytest.mark.parametrize(
    ("sentence", "first"),
    [
        ("the old owl sees the mouse", "NP -> Det Adj N"),
        ("the owl sees", "VP -> V"),
        ("the owl sees mouse", "NP -> N"),
        ("the owl mouse the owl", "V -> 'mouse'"),
        ("sees the owl", "S -> VP"),
    ],
)
def test_each_proposed_rule_gives_a_parse_and_the_likeliest_is_first(sentence, first):
    pipeline, tokens = prepared(Grammar.from_string(GRAMMAR), sentence)
    proposed = [str(rule) for rule in missing_rules(pipeline, pipeline.grammar, tokens, 3)]
    assert proposed[0] == first
    for rule in proposed:
        assert Parser(Grammar.from_string(GRAMMAR + rule)).parse(sentence)


def test_a_proposed_rule_keeps_up_agreement():
    text = GRAMMAR.replace("NP -> Det N", "NP[A=?a, SEM=?s] -> Det[A=?a] N[A=?a, SEM=?s]\nN[A=pl] -> 'owls'")
    pipeline, tokens = prepared(Grammar.from_string(text), "the old owl sees the mouse")
    proposed = [str(rule) for rule in missing_rules(pipeline, pipeline.grammar, tokens, 3)]
    assert proposed[0] == "NP[A=?a] -> Det[A=?a] Adj N[A=?a]"
    assert "N[A=?a] -> Adj N[A=?a]" in proposed


def test_only_the_tags_and_features_that_fit_are_offered_for_new_words():
    pipeline, tokens = prepared(Grammar.load("agreement"), "these voles dig")
    found = missing_words(pipeline.grammar, pipeline.settings, tokens)
    assert {each.word: (each.fit, {str(rule) for rule in each.rules}) for each in found} == {
        "voles": (True, {"N[NUM=pl] -> 'voles'", "N -> 'voles'"}),
        "dig": (True, {"V[AGR=[NUM=pl], FORM=fin, OBJ=none] -> 'dig'"}),
    }


def test_where_no_tag_fits_all_are_offered():
    pipeline, tokens = prepared(Grammar.from_string(GRAMMAR), "alas")
    ((_, rules, fit),) = missing_words(pipeline.grammar, pipeline.settings, tokens)
    assert (fit, [rule.lhs for rule in rules]) == (False, ["N", "Det", "V", "Adj"])


@pytest.mark.parametrize(
    ("text", "sentence", "used"),
    [
        (
            "S -> A | B | C 'x'\nA -> 'a'\nB -> 'a'\nC -> 'a'",
            "a",
            {"S -> A", "S -> B", "A -> 'a'", "B -> 'a'"},
        ),
        ("S -> A+ | A* B | 'c'\nA -> 'a'\nB -> 'b'", "a a", {"S -> A+", "A -> 'a'"}),
        ("S -> N[P=a]\nN[P=a] -> 'x'\nN[P=b] -> 'x'", "x", {"S -> N[P=a]", "N[P=a] -> 'x'"}),
        ("S -> 'a'", "b", set()),
    ],
)
def test_a_rule_is_used_only_if_it_is_in_a_whole_tree(text, sentence, used):
    pipeline, _ = prepared(Grammar.from_string(text), sentence)
    found = UsedRules(pipeline, pipeline.grammar).of_sentence(sentence, exact=False, tagged=False)
    assert set(map(str, found)) == used
