"""`chartwood.parse`, and grammars that are given by name."""

import pytest

import chartwood
from chartwood import Grammar, InputError, Parser
from support import VIKING


def test_a_grammar_is_an_object_a_name_or_a_path(tmp_path):
    viking = Grammar.load("viking")
    path = tmp_path / "mine.pcfg"
    path.write_text(str(viking))
    for grammar in (viking, "viking", "viking.pcfg", path, str(path)):
        assert chartwood.parse(VIKING, grammar).count() == Parser(grammar).parse(VIKING).count() == 2
    assert Parser("viking").grammar.start == ("S",)


def test_a_grammar_is_read_once_until_its_file_changes(tmp_path, monkeypatch):
    loads = []
    load = Grammar.load
    monkeypatch.setattr(Grammar, "load", lambda source: loads.append(source) or load(source))
    path = tmp_path / "mine.cfg"
    path.write_text("S -> 'owls'")
    assert chartwood.parse("owls", path)
    assert not chartwood.parse("larks", path)
    assert len(loads) == 1
    path.write_text("S -> 'larks'")
    assert chartwood.parse("larks", path)


@pytest.mark.slow
def test_the_default_grammar_knows_real_english():
    assert ("n't", "RB") in chartwood.parse("The committee didn't approve the plan.").best().pos()


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        ("vikng", "no such file, nor a bundled grammar"),
        ("S -> NP VP\nNP -> 'owls'", "Grammar.from_string"),
        (3, "not int"),
        (["viking"], "not list"),
    ],
)
def test_what_is_no_grammar_is_refused(grammar, message):
    with pytest.raises(InputError, match=message):
        chartwood.parse(VIKING, grammar)
    with pytest.raises(InputError, match=message):
        Parser(grammar)


def test_several_sentences_get_a_warning_only_from_a_trained_grammar(recwarn):
    text = "Owls hunt. Owls hunt."
    trained = chartwood.train([chartwood.Tree.from_string("(S (N Owls) (V hunt) (. .))")])
    chartwood.parse("Owls hunt.", trained)
    chartwood.parse(text, chartwood.Grammar.from_string("S -> S S | 'Owls' 'hunt' '.'"))
    assert not recwarn.list
    with pytest.warns(chartwood.ChartwoodWarning, match="2 sentences, but is parsed as one"):
        chartwood.parse(text, trained)


def test_a_list_of_sentences_gets_a_note():
    (note,) = chartwood.parse(["the viking killed a pirate", "a pirate killed the viking"], "viking").notes
    assert "parse_many takes a list of sentences" in note
    assert not chartwood.parse(["new york"], chartwood.Grammar.from_string("S -> 'new york'")).notes
    assert not chartwood.parse(["new york"], chartwood.Grammar.from_string("S -> 'new' 'york'")).notes
