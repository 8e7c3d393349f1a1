"""The spaCy component, in a blank English pipeline."""

import gc
import importlib.metadata
import pickle
import subprocess
import sys

import pytest

import chartwood
from support import SAMPLES, VIKING, module, require

pytestmark = pytest.mark.slow  # importing spaCy takes seconds

TWO = "The viking killed a pirate.  The pirate\nkilled the viking with a sword.\n"


@pytest.fixture(scope="module")
def spacy():
    imported = module("spacy")
    factories = importlib.metadata.entry_points(group="spacy_factories")
    require("chartwood" in factories.names, "Chartwood's entry point: install the package again")
    return imported


@pytest.fixture
def pipeline(spacy):
    def make(grammar="viking", *before, **config):
        nlp = spacy.blank("en")
        for name in before:
            nlp.add_pipe(name)
        nlp.add_pipe("chartwood", config={"grammar": str(grammar), **config})
        return nlp

    return make


def noun_phrases(doc):
    return [span.text for sent in doc.sents for span in sent._.constituents if "NP" in span._.labels]


def test_spans_get_their_tree_labels_and_forest(pipeline):
    doc = pipeline()(TWO)
    first, second = doc.sents
    assert str(first._.tree) == "(S (NP (Det The) (N viking)) (VP (V killed) (NP (Det a) (N pirate))))"
    assert first._.tree.logprob == first._.forest.best().logprob
    assert [doc[0:2]._.labels, doc[0:1]._.labels, doc[0:5]._.labels] == [("NP",), ("Det",), ("S",)]
    assert [span.text for span in doc[2:5]._.constituents] == [
        "killed a pirate",
        "killed",
        "a pirate",
        "a",
        "pirate",
    ]
    assert second._.forest.count() == second[3:5]._.forest.count() == 2
    assert second._.forest.tokens == [token.text for token in second if token.is_alpha]
    for phrase in [*second._.tree.phrases(), *second._.forest.best().phrases()]:
        assert doc.text[phrase.char_start : phrase.char_end] == phrase.text
        assert phrase.label in doc.char_span(phrase.char_start, phrase.char_end)._.labels


def test_a_span_that_is_no_constituent_has_no_tree(pipeline):
    doc = pipeline()(TWO)
    assert (doc[1:3]._.tree, doc[1:3]._.labels, bool(doc[1:3]._.forest)) == (None, (), True)
    for span in (doc[:], doc[3:3], doc[6:7]):  # two sentences, no token, and white space
        assert (span._.tree, span._.labels, span._.constituents, span._.forest) == (None, (), [], None)


@pytest.mark.parametrize("text", ["", " \n\n ", "\u200b", "."])
def test_a_text_without_words_has_no_phrases(pipeline, text):
    assert noun_phrases(pipeline()(text)) == []


def test_the_sentences_of_an_earlier_component_are_kept(pipeline, spacy):
    words = "the viking killed a pirate a pirate killed the viking".split()
    nlp = pipeline()
    doc = nlp(spacy.tokens.Doc(nlp.vocab, words, sent_starts=[True, False, False, False, False] * 2))
    assert [sent._.labels for sent in doc.sents] == [("S",), ("S",)]
    assert noun_phrases(pipeline("viking", "sentencizer")(TWO)) == noun_phrases(nlp(TWO))


def test_a_sentence_that_fails_does_not_stop_the_others(pipeline):
    text = f"The vikng killed a pirate. {VIKING.capitalize()}. A pirate killed a viking."
    unknown, too_long, good = pipeline(max_tokens=6)(text).sents
    assert (unknown._.tree, too_long._.tree, good._.labels) == (None, None, ("S",))
    assert unknown._.forest.error == 'unknown word "vikng" (did you mean "viking"?)'
    assert too_long._.forest.error.endswith("over the limit of 6: raise max_tokens=")


def test_a_written_grammars_word_is_joined_where_spacy_has_cut_it(pipeline, file):
    grammar = file("g.cfg", """S -> N "didn't" V\nN -> 'jack-in-the-box'\nV -> 'jump'""")
    doc = pipeline(grammar)("Jack-in-the-box didn’t jump")
    assert doc[:]._.tree.leaves() == ["Jack-in-the-box", "didn’t", "jump"]
    assert doc[0:7]._.labels == ("N",)


def test_a_treebank_grammars_leaves_are_spacys_tokens(spacy):
    nlp = spacy.blank("en")
    nlp.add_pipe("chartwood")
    doc = nlp('“We can’t e-mail  Kim\'s (new)\nboss,” she said. He said "no" at 5 p.m.')
    tags = []
    for sent in doc.sents:
        assert sent._.tree.leaves() == [token.text for token in sent if not token.is_space]
        tags += sent._.tree.pos()
    assert {("“", "``"), ("”", "''"), ("n’t", "RB"), ("(", "-LRB-"), ('"', "``"), ('"', "''")} <= set(tags)


def test_features_and_head_marks_survive_saving(pipeline, spacy, file):
    nlp = pipeline("agreement")
    doc = spacy.tokens.Doc(nlp.vocab).from_bytes(nlp("She sleeps").to_bytes())
    assert doc[0:1]._.tree.features == chartwood.parse("She sleeps", "agreement").best()[0].features != {}
    marked = pipeline(file("g.cfg", "S -> A *B*\nA -> 'x'\nB -> 'y'"))("x y")
    assert marked[:]._.tree.phrases()[0].head_word == "y"


def test_a_document_is_saved_copied_and_joined(pipeline, spacy):
    nlp = pipeline()
    doc = nlp(TWO)
    expected = [(sent._.tree, sent._.forest.count()) for sent in doc.sents]
    stored = spacy.tokens.DocBin(docs=[doc], store_user_data=True).to_bytes()
    copies = [
        spacy.tokens.Doc(nlp.vocab).from_bytes(doc.to_bytes()),
        *spacy.tokens.DocBin(store_user_data=True).from_bytes(stored).get_docs(nlp.vocab),
        pickle.loads(pickle.dumps(doc)),
        doc.copy(),
        spacy.tokens.Doc.from_docs([sent.as_doc(copy_user_data=True) for sent in doc.sents]),
        pickle.loads(pickle.dumps(nlp))(TWO),
        *nlp.pipe([TWO], n_process=2),
    ]
    for copy in copies:
        assert [(sent._.tree, sent._.forest.count()) for sent in copy.sents] == expected
        assert noun_phrases(copy) == noun_phrases(doc)


def test_a_document_of_the_first_version_opens(pipeline, spacy):
    stored = spacy.tokens.DocBin(store_user_data=True).from_disk(SAMPLES / "document-v1.spacy")
    nlp = pipeline()
    (doc,) = stored.get_docs(nlp.vocab)
    assert noun_phrases(doc) == ["The viking", "a pirate", "The pirate", "the viking", "a sword"]
    assert [sent._.forest.count() for sent in doc.sents] == [1, 2]


def test_tokens_may_be_merged_and_a_document_parsed_again(pipeline):
    doc = pipeline()("The viking killed a pirate")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
    assert [span.text for span in doc[0:2]._.constituents] == ["The viking", "killed"]
    assert pipeline("pile")(doc)[:]._.tree is None


def test_no_forest_outlives_its_document(pipeline):
    from chartwood.spacy_pipe.extensions import _opened

    doc = pipeline()(VIKING)
    assert doc[:]._.forest is doc[:]._.forest
    assert doc in _opened
    del doc
    gc.collect()
    assert not _opened


def test_a_saved_pipeline_has_its_grammar_with_it(pipeline, spacy, file, tmp_path):
    grammar = file("g.cfg", "S -> 'ha'+")
    pipeline(grammar).to_disk(tmp_path / "saved")
    grammar.unlink()
    assert str(spacy.load(tmp_path / "saved")("ha ha")[:]._.tree) == "(S ha ha)"
    pipeline("pile").to_disk(tmp_path / "saved")
    assert str(spacy.load(tmp_path / "saved")("box")[:]._.tree) == "(Pile box)"


def test_a_bad_setting_is_an_error(pipeline):
    with pytest.raises(chartwood.InputError, match="no such file"):
        pipeline("missing.cfg")("ha")
    with pytest.raises(ValueError, match="max_tokens"):
        pipeline(max_tokens="many")


def test_another_components_extension_is_not_replaced_in_silence(pipeline, spacy):
    spacy.tokens.Span.set_extension("labels", default=None, force=True)
    with pytest.warns(chartwood.ChartwoodWarning, match=r"span\._\.labels"):
        pipeline()


def test_the_entry_point_needs_no_import_and_does_no_work(spacy):
    code = """
import sys, spacy
nlp = spacy.blank("en")
print("chartwood" in sys.modules, spacy.tokens.Span.has_extension("tree"))
nlp.add_pipe("chartwood", config={"grammar": "pile"})
print(nlp("box")[:]._.tree)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.splitlines() == ["False False", "(Pile box)"]


def test_leading_white_space_is_no_sentence_of_its_own(pipeline):
    doc = pipeline()("\n  " + TWO)
    assert [sent._.tree.label for sent in doc.sents] == ["S", "S"]
