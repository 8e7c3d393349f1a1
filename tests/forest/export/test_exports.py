"""Pictures, stored forests and tree notations; and users' text stays text in all of them."""

import html.parser
import io
import json
import re
import subprocess
from contextlib import suppress
from xml.etree import ElementTree

import networkx as nx
import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chartwood import ChartwoodError, Forest, Grammar, InputError, Parser, Tree
from chartwood.base.facades import inner
from chartwood.forest.export.forest_formats import export_forest
from support import NASTY, SAMPLES, VIKING, RandomGrammar, nasty_grammar, parse, program, quietly

SVG = "{http://www.w3.org/2000/svg}"


def viking():
    return Parser(Grammar.load("viking")).parse(VIKING)


def texts(picture):
    """Each piece of text in the picture, with its x and y."""
    root = ElementTree.fromstring(picture.pipe(format="svg"))
    return [(t.text.strip(), float(t.get("x")), float(t.get("y"))) for t in root.iter(SVG + "text")]


@pytest.mark.parametrize("draw", [Forest.to_graphviz, lambda forest: forest.best().to_graphviz()])
def test_words_stand_in_order_on_one_line(draw):
    words = [spot for spot in texts(draw(viking())) if spot[0] in VIKING.split()]
    assert [word for word, _, _ in sorted(words, key=lambda spot: spot[1])] == VIKING.split()
    assert len({y for _, _, y in words}) == 1


def test_a_choice_node_only_where_there_is_a_choice():
    assert viking().to_graphviz().source.count("ellipse") == 2
    assert viking().narrowed(["NP:3-8"]).to_graphviz().source.count("ellipse") == 0
    long_rule = Parser(Grammar.load("telescope")).parse("the man saw the girl with a telescope").to_graphviz()
    assert (long_rule.source.count("ellipse"), "•" in long_rule.source) == (3, False)


def test_a_large_forest_is_pruned_and_says_so():
    forest = Parser(Grammar.load("pile")).parse(["box"] * 14)
    assert "Pruned" in forest.to_graphviz().source
    assert (
        forest.to_graphviz().source.count("->") < 100 < forest.to_graphviz(max_lines=None).source.count("->")
    )
    assert "Pruned" not in viking().to_graphviz().source


def test_side_by_side_marks_just_the_differences():
    marked = re.findall(r"label=<(\w+)> color=\"#8a4200\"", viking().to_graphviz(k=2).source)
    assert marked == ["VP", "NP"]


@pytest.mark.parametrize("seed", range(25))
def test_any_forest_can_be_drawn(seed):
    sample = RandomGrammar(seed, weighted=seed % 3 > 0)
    for forest in filter(None, map(Parser(sample.grammar).parse, sample.sentences())):
        spots = sorted(texts(quietly(forest.to_graphviz)), key=lambda spot: spot[1])
        words = [(text, y) for text, _, y in spots if text in ("a", "b")]
        # Some words may be repeated on a line further down.
        assert [text for text, y in words if y == min(y for _, y in words)] == forest.tokens
        assert "".join(forest.tokens) in re.sub(r"[\sε]", "", forest.best().format("text").splitlines()[-1])


@pytest.mark.parametrize(
    ("format", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"), ("dot", b"digraph")]
)
@pytest.mark.filterwarnings("ignore:no font is installed")
def test_pictures_need_no_system_graphviz(format, magic, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    viking().save(tmp_path / f"a.{format}")
    viking().best().to_graphviz().render(tmp_path / "b", format=format)
    assert [(tmp_path / f"{name}.{format}").read_bytes().startswith(magic) for name in "ab"] == [True, True]


@pytest.mark.parametrize("seed", range(30))
def test_a_saved_forest_gives_equal_results(seed, tmp_path):
    sample = RandomGrammar(seed, weighted=seed % 4 > 0)
    for forest in map(
        Parser(sample.grammar, engine=["agenda", "compiled"][seed % 3 == 0]).parse, sample.sentences()
    ):
        forest.save(tmp_path / "f.json")
        copy = Forest.load(tmp_path / "f.json")
        assert (copy.tokens, copy.count(), copy.error) == (forest.tokens, forest.count(), forest.error)
        assert [(t, t.logprob) for t in copy.k_best(20)] == [(t, t.logprob) for t in forest.k_best(20)]
        assert copy.inside() == pytest.approx(forest.inside())
        graph = nx.node_link_graph(json.loads((tmp_path / "f.json").read_text()), edges="edges")
        assert (graph.order(), graph.size()) == (forest.graph.order(), forest.graph.size())


def test_version_1_of_the_forest_file_still_opens():
    forest = Forest.load(SAMPLES / "forest-v1.json")
    assert (forest.count(), forest.inside()) == (3, pytest.approx(-13.262431287))
    assert [tree.logprob for tree in forest] == pytest.approx([-14.050888647, -14.561714271, -14.561714271])
    assert str(forest.best()).startswith(
        "(S (NP (DT the) (N1 (N man))) (VP (V saw) (NP (DT the) (N1 (N girl))) (PP"
    )


def test_a_stored_forest_keeps_its_head_marks():
    """The grammar made the subject the head of S, and the noun the head of PP."""
    attachments = Forest.load(SAMPLES / "forest-v1-heads.json").attachments()
    assert (attachments[1, None], attachments[5, 7]) == (1, 1)
    assert (attachments[7, 2], attachments[7, 4]) == pytest.approx((0.5, 0.5))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-99], "f.json:1: .*cut short"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "[1]", "not a forest file"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (lambda text: text.replace('"end": 8', '"end": 7', 1), "damaged"),
        (lambda text: text.replace('"weight": 0.0', '"weight": NaN', 1), "no usable weight"),
        (lambda text: text.replace('"daughters"', '"x"', 1), "daughters"),
    ],
)
def test_damaged_forest_files(damage, message, file):
    with pytest.raises(InputError, match=message):
        Forest.load(file("f.json", damage((SAMPLES / "forest-v1.json").read_text())))


@given(st.data())
def test_a_mutated_forest_file_gives_a_forest_or_an_error(tmp_path_factory, data):
    text = (SAMPLES / "forest-v1.json").read_text()
    spot = data.draw(st.sampled_from(list(re.finditer(r'"\w*"|-?[\d.]+|true|null', text))))
    new = data.draw(
        st.sampled_from(
            ["0", "3", "30", "-1", "1e999", "null", "[]", "{}", '""', '"word"', '"partial"', '"helper"']
        )
    )
    path = tmp_path_factory.getbasetemp() / "mutated.json"
    path.write_text(text[: spot.start()] + new + text[spot.end() :])
    with suppress(ChartwoodError):
        forest = Forest.load(path)
        assert [tree.leaves() for tree in forest] == [forest.tokens] * forest.count()


def test_egret():
    forest = parse(
        "ROOT -> V N 'now' [1.0]\nV -> 'feed' [1.0]\nN -> 'Rex' [0.5] | 'it' [0.5]", "feed Rex now"
    )
    first, sentence, *lines = export_forest(inner(forest), "egret").split("\n")
    assert (first, sentence, lines[2:]) == (
        "sentence 1 :",
        "feed Rex now",
        ["ROOT[0,2] => V[0,0] N[1,1] now ||| 0", "", ""],
    )
    assert sorted(lines[:2]) == ["N[1,1] => Rex ||| -0.69314718056", "V[0,0] => feed ||| 0"]
    with pytest.raises(InputError, match="empty constituent"):
        export_forest(inner(Parser(Grammar.load("seats")).parse("guest")), "egret")


def test_indented_is_nltks_own_form():
    for tree in [
        *viking(),
        *Parser(Grammar.load()).parse("the old men and women saw her duck in the park with a telescope"),
    ]:
        assert tree.format("indented") == tree.to_nltk().pformat()
        assert Tree.from_nltk(nltk.Tree.fromstring(str(tree))) == tree


@pytest.mark.parametrize(
    ("leaves", "expected"),
    [
        ([("old", "JJ"), ("dogs", "NNS")], "(NP (JJ old) (NNS dogs))"),
        ([["old", "JJ"], "dogs"], "(NP (JJ old) dogs)"),  # as JSON gives pairs back
        ([("old", None), ("dogs", "NNS")], "(NP old (NNS dogs))"),  # the tagger did not know a word
        ([("Oslo", "NP")], "(NP (NP Oslo))"),
        (["to", 42], "(NP to 42)"),  # a word of two letters is no pair
    ],
)
def test_nltk_leaves_may_be_tagged(leaves, expected):
    assert str(Tree.from_nltk(nltk.Tree("NP", leaves))) == expected


def test_the_tree_of_an_nltk_chunker():
    tagged = [("the", "DT"), ("dog", "NN"), ("barked", "VBD")]
    tree = Tree.from_nltk(nltk.RegexpParser("NP: {<DT><NN>}").parse(tagged))
    assert str(tree) == "(S (NP (DT the) (NN dog)) (VBD barked))"
    assert tree.to_nltk().pos() == tagged


def test_an_nltk_leaf_that_is_no_pair_is_refused():
    with pytest.raises(InputError, match=r"\('dog', 'NN', 'B-NP'\) is neither"):
        Tree.from_nltk(nltk.Tree("S", [("dog", "NN", "B-NP")]))


def test_terminal_drawings_fit():
    tree = Tree("S", [Tree("N", ["dogs"]), Tree("Gap"), Tree("V", ["sleep"])])
    assert tree.format("text") == "       S\n ┌─────┼─────┐\n N    Gap    V\n │     │     │\ndogs   ε   sleep"
    wide = Tree("S", [Tree("N", ["word"])] * 30)
    assert wide.format("text").splitlines() == ["S", *["├─ N word"] * 29, "└─ N word"]
    assert "\x1b" not in Tree("S", ["\x1b[2J"]).format("text")


def test_dependencies():
    rows = [line.split("\t") for line in viking().best().format("conllu").splitlines()]
    assert [(row[1], row[4], int(row[6])) for row in rows][1:6] == [
        ("viking", "N", 3),
        ("killed", "V", 0),
        ("the", "Det", 5),
        ("pirate", "N", 3),
        ("with", "P", 3),
    ]
    for words in Grammar.load().sample(200, seed=0, max_length=12):
        rows = [
            line.split("\t")
            for line in Parser(Grammar.load()).parse(words).best().format("conllu").splitlines()
        ][:99]
        assert nx.is_arborescence(nx.DiGraph((row[6], row[0]) for row in rows))


def nasty():
    return Parser(nasty_grammar()).parse(NASTY)


def test_text_stays_text_in_pictures():
    for picture in (
        nasty().to_graphviz(max_lines=None),
        nasty().to_graphviz(k=2),
        nasty().best().to_graphviz(),
    ):
        found = [text for text, _, _ in texts(picture)]
        assert all(found.count(text) >= 2 for text in NASTY)  # as a word and as its category


def test_text_stays_text_in_graphml():
    graph = nx.read_graphml(io.BytesIO(export_forest(inner(nasty()), "graphml").encode()))
    assert sorted(data["label"] for _, data in graph.nodes(data=True) if data["kind"] == "word") == sorted(
        NASTY
    )


class Reader(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_text_stays_text_in_html():
    for shown in (Parser(nasty_grammar()).chart(NASTY), nasty().ambiguities()):
        page = Reader(shown._repr_html_())
        assert page.tags <= {"table", "tr", "th", "td", "br", "div", "p", "b"}
        assert all(text in page.text for text in NASTY[:3])


@pytest.mark.parametrize(
    "command",
    [
        ["parse", "--format", "latex", "-k", "2"],
        ["parse", "--format", "qtree"],
        ["chart"],
        ["chart", "--strategy", "cky"],
    ],
)
def test_latex_compiles_and_text_stays_text(command, cli, tmp_path):
    pdflatex, pdftotext = program("pdflatex"), program("pdftotext")
    nasty_grammar().save(tmp_path / "g")
    assert cli(*command, " ".join(NASTY), "-g", "g", "-o", "out.tex").code == 0
    subprocess.run(
        [pdflatex, "-interaction=nonstopmode", "-halt-on-error", "out.tex"], check=True, capture_output=True
    )
    printed = subprocess.check_output([pdftotext, "out.pdf", "-"], text=True).replace(" ", "")
    assert [text for text in NASTY if text not in printed] == []


@pytest.mark.parametrize("command", ["parse", "explain", "trace", "chart"])
def test_text_stays_text_on_the_terminal(command, cli, tmp_path):
    nasty_grammar().save(tmp_path / "g")
    outcome = cli(command, " ".join(NASTY), "-g", "g")
    assert (outcome.code, [text for text in NASTY if text not in outcome.out]) == (0, [])


def test_an_empty_note_adds_nothing_to_a_picture():
    forest = Parser(Grammar.load("viking")).parse("the viking killed the pirate")
    without_note = forest.to_graphviz().source
    forest.notes.append("")
    assert forest.to_graphviz().source == without_note
