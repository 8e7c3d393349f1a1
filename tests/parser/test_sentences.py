"""Reading a sentence, and saying why it has no parse."""

import math

import pytest

from chartwood import Grammar, InputError, Parser
from chartwood.base.facades import inner
from support import ENGINES, VIKING, grammar_of, parse

LIST = "S -> W | S W\nW -> 'dogs' | 'bark' | ',' | 'p.m.' | 'Oslo' | 'do' | \"n't\""
LIST += " | '1' | '+' | '-LRB-' | 'café'"


@pytest.mark.parametrize(
    ("sentence", "tokens"),
    [
        ("dogs,  bark", ["dogs", ",", "bark"]),
        ("Dogs BARK oslo", ["Dogs", "BARK", "oslo"]),
        ("dogs p.m.", ["dogs", "p.m."]),
        ("dogs p.m.?!", ["dogs", "p.m."]),
        ("dogs don’t bark .", ["dogs", "do", "n’t", "bark"]),
        ("dogs don´t bark", ["dogs", "do", "n't", "bark"]),
        ("1+1", ["1", "+", "1"]),
        ("(dogs", ["(", "dogs"]),
        ("dogs\u00a0bark\t", ["dogs", "bark"]),
        ("cafe\u0301", ["cafe\u0301"]),
    ],
)
def test_tokens(sentence, tokens):
    forest = parse(LIST, sentence)
    assert forest.tokens == forest.best().leaves() == tokens


def test_an_unknown_number_stays_whole():
    assert parse(LIST + " | '<unk>'", "1,1 dogs,bark").tokens == ["1,1", "dogs", ",", "bark"]


def test_dropped_punctuation_gets_a_note():
    assert parse(LIST, "dogs bark?!").notes == ['dropped the final "?!", which the grammar lacks']


@pytest.mark.parametrize("sentence", ["Dogs", "dogs,", "dogs ."])
def test_exact_and_lists_alter_nothing(sentence):
    parser = Parser(grammar_of(LIST))
    assert parser.parse(sentence)
    assert not parser.parse(sentence, exact=True)
    assert not parser.parse(sentence.split())


@pytest.mark.parametrize("token", ["<unk>", "<UNK>", "UNK", "_RARE_"])
def test_the_unknown_word_token_comes_last(token):
    forest = parse(f"S -> A B\nA -> 'a'\nB -> '{token}'", "A zebra.")
    assert str(forest.best()) == "(S (A A) (B zebra))"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "text", ["S -> VB NN", "S -> 'VB' 'NN'", "1 S VB NN", "S -> VB NN\nVB -> 'hinges'\nNN -> 'oil'"]
)
def test_tagged_input_needs_no_lexicon(text, engine):
    parser = Parser(grammar_of(text), engine=engine)
    forest = parser.parse("oil/VB and/or/NN ./.", tagged=True)
    assert str(forest.best()) == str(forest.best("mbr")) == "(S (VB oil) (NN and/or))"
    assert dict(forest.posteriors()) == pytest.approx({("S", 0, 2): 1, ("VB", 0, 1): 1, ("NN", 1, 2): 1})
    assert parser.parse([("oil", "VB"), ("hinges", "NN")]).narrowed(["VB:0-1"]).count() == 1
    assert 'unknown tag in oil/vb (did you mean "VB"?)' in parser.parse("oil/vb hinges/NN", tagged=True).error


def test_a_tag_settles_the_word_and_keeps_its_weight():
    parser = Parser(Grammar.load())
    forest = parser.parse("I/Pron saw/V her/Det duck/N", tagged=True)
    assert forest.count() == 1
    assert forest.best().logprob == parser.parse("I saw her duck").best().logprob


def test_a_token_must_be_text():
    with pytest.raises(InputError, match="not 3"):
        parse(LIST, ["dogs", 3])


@pytest.mark.parametrize(
    ("sentence", "reason"),
    [
        ("the vikng sank", 'unknown word "vikng" (did you mean "viking"?), unknown word "sank"'),
        (
            "the viking the pirate",
            'as far as "the viking" and stopped at "the" (word 3); what could come next is P, V',
        ),
        ("the viking the pirate", "the largest pieces are [NP the viking] [NP the pirate]"),
        ("the viking killed", "ends too early; what could come next is Det;"),
        ("the viking killed the pirate the", "what could come next is P, the end"),
        ("killed the", 'no sentence begins with "killed"'),
        ("the viking", 'but NP does: load the grammar with start="NP"'),
        ("", "the sentence is empty"),
    ],
)
@pytest.mark.parametrize("engine", ENGINES)
def test_no_parse_says_why(sentence, reason, engine):
    forest = Parser(Grammar.load("viking"), engine=engine).parse(sentence)
    assert reason in forest.error
    assert (bool(forest), forest.count(), forest.best(), forest.inside(), list(forest)) == (
        False,
        0,
        None,
        None,
        [],
    )
    assert (len(forest.graph), forest.ambiguities(), dict(forest.posteriors())) == (0, [], {})


def test_lexical_rules_first_names_the_category_that_spans():
    assert (
        'but S does: load the grammar with start="S"'
        in parse("N -> 'dogs'\nV -> 'bark'\nS -> N V", "dogs bark").error
    )


def test_the_default_grammar():
    parser = Parser(Grammar.load())
    assert parser.grammar.check() == []
    assert len(inner(parser.grammar).index.vocabulary) > 300
    assert parser.parse(VIKING.capitalize()).count() == 2
    assert {t.children[-1].children[0].leaves()[0] for t in parser.parse("time flies like an arrow")} == {
        "time",
        "flies",
        "like",
    }
    assert ["(N duck)" in str(tree) for tree in parser.parse("I saw her duck")] == [True, False]
    for sentence in [
        "Did the dog that chased the cat eat my pizza?",
        "What will old men and women see?",
        "The wug blicked a dax.",
    ]:
        assert -math.inf < parser.parse(sentence).inside() < 0
