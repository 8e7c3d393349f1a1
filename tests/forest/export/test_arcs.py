"""The picture of an ambiguity: its layout, and what its SVG really holds."""

from itertools import combinations
from xml.etree import ElementTree

import pytest

import chartwood
from chartwood import Grammar, Parser
from chartwood.base.facades import inner
from chartwood.base.numbers import percent
from chartwood.forest.explain.arcs.layout import LABEL_HEIGHT, lay_out
from chartwood.forest.explain.explanation import leading_questions
from chartwood.forest.tree.legend import meanings_of
from chartwood.parser.grammar.kinds import treebank_labels
from support import NASTY, REAL_SENTENCES, ROOT, VIKING, finite_forests, nasty_grammar, wide_parser

SVG = "{http://www.w3.org/2000/svg}"
SHIP = VIKING + " on a ship"
HEBREW = """S -> NP VP
VP -> V NP | VP PP
NP -> N | NP PP
PP -> P NP
N -> 'הילד' | 'איש' | 'משקפת'
V -> 'ראה'
P -> 'עם'"""


def groups(explanation):
    return list(ElementTree.fromstring(explanation._repr_svg_()).iter(SVG + "g"))


def text_of(element):
    return " ".join(part.text for part in element.iter(SVG + "text"))


def texts(explanation):
    """The text of each node, by its id, and of the whole picture under "graph0"."""
    return {group.get("id"): text_of(group) for group in groups(explanation)}


def check_layout(explanation, width):
    """Each answer is drawn once, each arc ends on its host, and no label covers another."""
    questions = leading_questions(explanation)
    drawing = lay_out(explanation.tokens, questions, width)
    assert [word.text for word in drawing.words if not word.is_echo] == explanation.tokens
    assert len(drawing.strokes) == sum(len(question.answers) for question in questions)
    for stroke in drawing.strokes:
        host = questions[stroke.mark.question].answers[stroke.mark.answer].host
        assert (stroke.tip is None) == (host is None)
        if host is not None:
            x, y = stroke.tip
            nearest = min(drawing.words, key=lambda word: (round(abs(word.y - y)), abs(word.x - x)))
            assert nearest.position == host
    for one, other in combinations(drawing.strokes, 2):
        room = (one.mark.label_width + other.mark.label_width) / 2
        assert (
            abs(one.label[0] - other.label[0]) >= room or abs(one.label[1] - other.label[1]) >= LABEL_HEIGHT
        )
    return drawing


@pytest.mark.parametrize("sentence", REAL_SENTENCES)
def test_a_real_sentence_fits_its_width(sentence):
    explanation = wide_parser().parse(sentence).explain()
    for width in (600, 900):
        assert check_layout(explanation, width).width <= width + 40  # a label may stick out a little


@pytest.mark.parametrize("seed", range(12))
def test_the_layout_of_random_forests(seed):
    for sample, words, _ in finite_forests([seed], most=50):
        if words:
            check_layout(Parser(sample.grammar).parse(words).explain(), 300)


def test_each_arc_has_its_share_and_is_as_heavy_as_it_is_likely():
    explanation = chartwood.parse(SHIP, "viking").explain()
    shown = texts(explanation)
    weights = {
        group.find(SVG + "title").text.split("->")[0]: float(group.find(SVG + "path").get("stroke-width", 1))
        for group in groups(explanation)
        if group.get("class") == "edge"
    }
    assert [shown[f"q0a{rank}"] for rank in range(3)] == ["51.7%", "34.5%", "13.8%"]
    assert weights["q0a0"] == weights["q1a0"] > weights["q1a1"] > weights["q0a1"] > weights["q0a2"]


def test_classes_and_phrases_are_named():
    explanation = chartwood.parse("I saw her duck", "english").explain()
    noun = explanation.questions[0].answers[0]
    assert texts(explanation)["q0a0"] == f"noun {percent(noun.share)}"
    headless = Grammar.from_string("S -> L 'c' | 'a' R\nL -> 'a' 'b'\nR -> 'b' 'c'")
    shown = texts(chartwood.parse("a b c", headless).explain())
    assert {shown["q0a0"], shown["q0a1"]} == {"L 50%", "R 50%"}


@pytest.mark.filterwarnings("ignore:no .*font")
def test_a_sentence_that_reads_from_the_right_starts_there():
    explanation = chartwood.parse("הילד ראה איש עם משקפת", Grammar.from_string(HEBREW)).explain()
    places = {group.get("id"): group.find(SVG + "text") for group in groups(explanation)}
    xs = [float(places[f"w{number}"].get("x")) for number in range(5)]
    assert xs == sorted(xs, reverse=True)


def test_one_reading_is_said_to_be_one():
    shown = texts(chartwood.parse("the viking killed the pirate", "viking").explain())["graph0"]
    assert "1 reading: nothing to choose." in shown
    assert "NP = noun phrase" in shown
    assert "one natural reading" in texts(wide_parser().parse("It rained all day.").explain())["graph0"]


def test_text_stays_text():
    shown = texts(Parser(nasty_grammar()).parse(NASTY).explain())
    assert [shown[f"w{number}"] for number in range(len(NASTY))] == NASTY


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_command_and_python_write_pictures(cli, tmp_path, name, start):
    assert cli("explain", SHIP, "-g", "viking", "-o", name).code == 0
    chartwood.parse(SHIP, "viking").explain().save(tmp_path / f"saved-{name}")
    assert (tmp_path / name).read_bytes().startswith(start)
    assert (tmp_path / f"saved-{name}").read_bytes().startswith(start)


def test_what_cannot_be_drawn_is_refused(cli, tmp_path):
    assert cli("explain", "viking the", "-g", "viking", "-o", "a.svg").code == 1
    assert "one sentence" in cli("explain", SHIP, "--split", "-o", "a.svg").err
    assert not (tmp_path / "a.svg").exists()
    failed = chartwood.parse("viking the", "viking").explain()
    assert failed._repr_svg_() is None
    with pytest.raises(chartwood.ChartwoodError, match="nothing to draw"):
        failed.save(tmp_path / "a.svg")
    with pytest.raises(chartwood.ChartwoodError, match="names no picture"):
        chartwood.parse(SHIP, "viking").explain().save(tmp_path / "a.txt")


def test_the_picture_in_the_docs_is_up_to_date():
    stored = ElementTree.parse(ROOT / "docs" / "pictures" / "arcs.svg").getroot()
    assert text_of(stored) == texts(chartwood.parse(SHIP, "viking").explain())["graph0"]


@pytest.mark.parametrize("command", [["forest"], ["forest", "-k", "2"], ["parse", "-k", "2"]])
def test_a_picture_explains_its_labels(cli, command):
    picture = cli(*command, "I saw her duck", "--format", "dot").out
    assert "Vsee = verb before an object and its action" in picture


def test_every_label_of_the_bundled_english_grammars_has_a_meaning():
    for name in ("english", "viking", "telescope", "garden"):
        labels = {rule.lhs for rule in Grammar.load(name).rules}
        assert meanings_of(labels, trained=False).keys() == labels
    labels = set(treebank_labels(inner(wide_parser().grammar)))
    assert meanings_of(labels, trained=True).keys() == labels
