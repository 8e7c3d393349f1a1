"""Forest.explain and the explain command: what is asked, in what words, and with what shares."""

import json
import math
import re
import shlex

import pytest

from chartwood import Forest, Grammar, InputError, Parser
from chartwood.forest.tree.legend import meanings_of
from support import (
    ENGINES,
    REAL_SENTENCES,
    SAMPLES,
    VIKING,
    counted_parser,
    finite_forests,
    parse,
    wide_parser,
)

SHIP = VIKING + " on a ship"
SMALL = Parser(Grammar.load())
FLAT = json.loads((SAMPLES / "attachments.json").read_text("utf-8"))[1]
PENN_LABEL = re.compile(r"\b(NP|VP|PP|SBAR|ADJP|ADVP|NN[SP]?|VB[DGNPZ]?|JJ|RB|IN|DT)\b")


def test_the_example_of_the_manual(cli):
    printed = cli("explain", "-g", "viking", SHIP).out
    assert (
        """5 readings; 2 questions:

1. What does "on a ship" go with?
   51.7%  2 trees  killed       on@killed
   34.5%  2 trees  a sword      on@sword
   13.8%   1 tree  the pirate   on@pirate

2. What does "with a sword" go with?
   51.7%  2 trees  killed       with@killed
   48.3%  3 trees  the pirate   with@pirate
"""
        in printed
    )
    in_python = printed.replace("add --require on@killed", 'call narrowed(require="on@killed")')
    assert in_python == f"{Parser(Grammar.load('viking')).parse(SHIP).explain()}\n"


def check_answers(forest, explanation, total=None, **heads):
    """Narrowing to an answer must leave just its share and its count, and answers must be distinct."""
    words = [question.word for question in explanation.questions if question.word is not None]
    assert len(words) == len(set(words))
    for question in explanation.questions:
        assert len({answer.text for answer in question.answers}) == len(question.answers) > 1
        assert sum(answer.share for answer in question.answers) <= 1 + 1e-6
        for answer in question.answers:
            left = forest.narrowed(answer.constraint, **heads)
            share = left.count() / total if total else math.exp(left.inside() - forest.inside())
            assert answer.share == pytest.approx(share, abs=1e-6)
            assert answer.count in (None, left.count())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("table", [None, "S right A\nA left b\n* right"])
def test_a_small_forest_is_told_in_full_and_no_question_is_spare(engine, table, file):
    heads = table and file("heads", table)
    kinds = set()
    for sample, words, trees in finite_forests(range(60), most=50):
        forest = Parser(sample.grammar, engine=engine).parse(words)
        explanation = forest.explain(heads=heads)
        check_answers(forest, explanation, heads=heads)
        answers = {tree: [] for tree in trees}
        told_apart = [1]
        for question in explanation.questions:
            for answer in question.answers:
                for tree in forest.narrowed(answer.constraint, heads=heads):
                    answers[tree].append(answer.constraint)
            told_apart.append(len(set(map(tuple, answers.values()))))
            kinds.add(question.kind)
        assert told_apart == sorted(set(told_apart))
        assert told_apart[-1] >= len({frozenset(tree.spans()) for tree in trees})
    assert kinds == {"host", "class", "phrase"} if table else "phrase" in kinds


@pytest.mark.parametrize("weighted", [True, False])
def test_a_large_forest_has_exact_shares_and_counts(weighted):
    forest = parse(FLAT["grammar"] if weighted else re.sub(r"\[.*\]", "", FLAT["grammar"]), FLAT["sentence"])
    explanation = forest.explain()
    assert {question.word for question in explanation.questions} >= {5, 8, 11, 14}
    assert None not in {answer.count for question in explanation.questions for answer in question.answers}
    check_answers(forest, explanation, None if weighted else forest.count())


def test_where_heads_are_unknown_phrases_are_asked_about():
    forest = Parser(Grammar.load("pile")).parse("box " * 9)
    explanation = forest.explain()
    assert {question.kind for question in explanation.questions} == {"phrase"}
    assert len({question.text for question in explanation.questions}) == len(explanation.questions)
    check_answers(forest, explanation)


@pytest.mark.parametrize("sentence", REAL_SENTENCES)
def test_real_shares_are_those_of_their_words(sentence):
    forest = wide_parser().parse(sentence)
    explanation = forest.explain()
    check_answers(forest, explanation)
    assert not PENN_LABEL.search(str(explanation))
    for question in explanation.questions:
        assert question.start <= question.word < question.end
        for answer in question.answers:
            assert answer.share >= 0.02
            if answer.host is not None:
                assert (
                    forest.tokens[answer.host] in answer.text.replace(",", " ").split() or "…" in answer.text
                )


def test_a_counted_treebank_grammar_is_asked_about_hosts():
    explanation = counted_parser().parse("We examined the cells with a marker .").explain()
    assert [(each.word, {answer.host for answer in each.answers}) for each in explanation.questions] == [
        (4, {1, 3})
    ]


def offered(sentence, word, readings):
    forest = wide_parser().parse(sentence)
    for question in forest.explain().questions:
        names = {answer.word_class or forest.tokens[answer.host or 0] for answer in question.answers}
        if forest.tokens[question.word] == word and names >= set(readings):
            return True
    return False


def reference_sentences():
    for case in json.loads((SAMPLES / "ambiguous.json").read_text("utf-8")):
        yield case["sentence"], case.get("word"), case.get("hosts") or case.get("classes")


def tuning_sentences():
    for line in (SAMPLES / "tuning_sentences.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            sentence, _, labels = line.partition("\t")
            word, *readings = labels.split() or [None]
            yield sentence, word, readings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "least", "most"), [(reference_sentences, 17, 1), (tuning_sentences, 39, 3)]
)
def test_real_ambiguities_are_offered_and_plain_sentences_are_left_alone(cases, least, most):
    assert sum(offered(*case) for case in cases() if case[1]) >= least
    plain = [sentence for sentence, word, _ in cases() if not word]
    assert sum(len(wide_parser().parse(sentence).explain().questions) for sentence in plain) <= most


@pytest.mark.parametrize(
    "sentence", ["The shares were sold for $182.40.", "Dr. Maria Lopez teaches chemistry.", "Nobody laughed."]
)
def test_a_plain_sentence_is_told_in_a_line(cli, sentence):
    lines = cli("explain", "-g", "english-wide", sentence).out.splitlines()
    assert lines[3:] == ["1 reading stands out: one natural reading, and nothing to choose."]


def test_a_question_is_asked_once_whatever_the_brackets():
    (question,) = wide_parser().parse("The astronomer saw the comet with a telescope.").explain().questions
    assert question.text == 'What does "with a telescope" go with?'
    assert {answer.text for answer in question.answers} == {"saw", "the comet"}


def test_a_class_is_asked_about_in_plain_words():
    (question,) = SMALL.parse("I saw her duck").explain().questions
    assert (question.kind, question.word, question.text) == ("class", 3, 'Is "duck" a noun or a verb?')
    assert [(a.word_class, a.host, a.constraint) for a in question.answers] == [
        ("noun", None, "duck=noun"),
        ("verb", None, "duck=verb"),
    ]


def test_min_share_asks_more_or_fewer(cli):
    forest = wide_parser().parse(REAL_SENTENCES[2])
    answers = [
        sum(len(question.answers) for question in forest.explain(min_share=share).questions)
        for share in (0.001, None, 0.3, 0.6)
    ]
    assert answers[0] > answers[1] > answers[2] > answers[3] == 0
    assert "on@pirate" not in cli("explain", "-g", "viking", SHIP, "--min-share", "0.2").out
    assert "from 0 to 1" in cli("explain", VIKING, "--min-share", "5").err
    with pytest.raises(InputError, match="min_share"):
        forest.explain(min_share=math.nan)


@pytest.mark.parametrize("sentence", [REAL_SENTENCES[1], REAL_SENTENCES[5], REAL_SENTENCES[9]])
@pytest.mark.parametrize("answer", [0, -1])
def test_any_answer_settles_its_question_and_answering_comes_to_an_end(sentence, answer):
    forest, asked = wide_parser().parse(sentence), []
    while questions := forest.explain().questions:
        assert (questions[0].kind, questions[0].word) not in asked
        asked.append((questions[0].kind, questions[0].word))
        forest = forest.narrowed(questions[0].answers[answer].constraint)
    assert forest and asked
    assert "\n1 reading" in str(forest.explain())


def test_the_advice_can_be_typed_whatever_the_words(cli, file):
    file("g", "S -> S S | A | B\nA -> \"it's\" | '7'\nB -> 'a@b' | '7'")
    options = []
    while advice := re.search(
        r"add (--require .*) or another", cli("explain", "-g", "g", "it's 7 a@b", *options).out
    ):
        options += shlex.split(advice[1])
    assert len(options) == 4


def test_a_loaded_forest_is_explained_alike(tmp_path):
    forest = wide_parser().parse("Nobody saw the boy with the kite.")
    forest.save(tmp_path / "forest.json")
    assert str(Forest.load(tmp_path / "forest.json").explain()) == str(forest.explain())


def test_head_marks_and_a_head_table_are_followed(cli, file):
    rules = "S -> A *B*\nB -> *C* A | *B* D\nA -> *A* D | x | y\nD -> *E* A\nC -> hit\nE -> by"
    file("marked.txt", rules)
    file("bare.txt", rules.replace("*", ""))
    file("heads", "S right B\n* left")
    asked = 'What does "by y" go with?'
    assert asked in cli("explain", "-g", "marked.txt", "x hit x by y").out
    assert asked in cli("explain", "-g", "bare.txt", "x hit x by y", "--heads", "heads").out
    assert asked not in cli("explain", "-g", "bare.txt", "x hit x by y").out
    narrowed = cli("parse", "-g", "bare.txt", "x hit x by y", "--heads", "heads", "--require", "by@hit").out
    assert narrowed.startswith("1 reading:")


def test_the_json_gains_the_explanation(cli):
    record = json.loads(cli("explain", VIKING, "-g", "viking", "--format", "json").out)
    assert list(record) == ["tokens", "count", "ambiguities", "error", "explanation"]
    (question,) = record["explanation"]["questions"]
    assert question["answers"][1] == {
        "host": 4,
        "word_class": None,
        "share": pytest.approx(0.4),
        "count": 1,
        "text": "the pirate",
        "constraint": "with@pirate",
    }


ESSAY = (
    "It rained.\nThe police shot the rioters\nwith guns. Nobody laughed.\n\nWe invited old men and women.\n"
)


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_an_essays_ambiguous_sentences_are_listed_with_their_lines(cli, file, jobs):
    file("essay.txt", ESSAY)
    code, printed, _ = cli("explain", "-i", "essay.txt", "--split", "--jobs", jobs)
    assert re.findall(r"^essay.txt.*", printed, re.MULTILINE) == [
        "essay.txt:2: The police shot the rioters with guns.",
        "essay.txt:5: We invited old men and women.",
    ]
    assert (code, printed.splitlines()[-1]) == (0, "2 of 4 sentences are ambiguous.")


def test_an_essay_goes_on_past_a_sentence_that_fails(cli, file):
    file("essay.txt", f"The viking killed the axe. {VIKING.capitalize()}.\n\n{SHIP}.")
    command = ["explain", "-i", "essay.txt", "--split", "-g", "viking", "--max-tokens", "10"]
    code, printed, told = cli(*command)
    assert (code, printed.splitlines()[-1]) == (2, "1 of 3 sentences is ambiguous; 2 could not be parsed.")
    assert 'essay.txt:1: unknown word "axe"' in told
    records = [json.loads(line) for line in cli(*command, "--format", "json").out.splitlines()]
    assert [(each["line"], each["count"], len(each["explanation"]["questions"])) for each in records] == [
        (1, 0, 0),
        (1, 2, 1),
        (3, None, 0),
    ]


def test_parse_tells_each_reading_by_its_attachments(cli):
    printed = cli("parse", "-g", "viking", SHIP, "-k", "5").out
    told = [re.findall(r'^   (".*)', part, re.MULTILINE) for part in re.split(r"\n\d\. ", printed)[1:]]
    assert told[0] == ['"with a sword" goes with "killed"', '"on a ship" goes with "killed"']
    assert sorted(told[1:3]) == [
        ['"on a ship" goes with "a sword"'],
        ['"with a sword" goes with "the pirate"'],
    ]
    assert len(set(map(tuple, told))) == 5


@pytest.mark.parametrize(
    "name", ["english", "viking", "telescope", "garden", "dogs", "show", "meanings", "agreement"]
)
def test_every_label_of_the_bundled_english_grammars_has_a_meaning(name):
    labels = {rule.lhs for rule in Grammar.load(name).rules}
    assert meanings_of(labels, trained=False).keys() == labels


def test_labels_of_an_unknown_scheme_get_no_legend():
    assert meanings_of({"S", "A"}, trained=False) == meanings_of({"S", "SN", "SV", "N"}, trained=False) == {}
