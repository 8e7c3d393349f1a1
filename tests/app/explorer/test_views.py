"""How the explorer page looks and is handled: its trees, legend, pictures and stepper."""

import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from chartwood import Grammar, Parser
from support import (
    NASTY,
    REAL_SENTENCES,
    VIKING,
    counted_parser,
    crossings,
    nasty_grammar,
    wide_parser,
)


def count(page):
    return int(page.get_attribute("#summary", "data-count"))


def test_the_stepper_goes_forwards_and_back(explore):
    page, steps = explore(VIKING, "-g", "viking"), list(Parser(Grammar.load("viking")).trace(VIKING))
    start = page.inner_text("#panes")
    assert "Agenda: 8 edges" in start
    page.focus("#next")
    for key in ["Enter", "ArrowRight", "ArrowRight", "ArrowLeft"]:
        page.keyboard.press(key)
    assert page.inner_text("#chart .new") == "2: " + steps[1].edge.replace("->", "→")
    page.click("#last")
    assert page.locator("#chart li").count() == sum(step.operation != "pack" for step in steps)
    assert page.inner_text("#agenda-title") == "Agenda: 0 edges"
    page.click("#first")
    assert page.inner_text("#panes") == start


def test_text_stays_text(explore, tmp_path):
    nasty_grammar().save(tmp_path / "g")
    page = explore(" ".join(NASTY), "-g", "g")
    page.click("#last")
    assert (page.title(), page.locator("script").count()) == (" ".join(NASTY) + " · Chartwood", 2)
    for part in ("#sentence", "#arcs", "#tree", "#readings", "#forest", "#chart"):
        assert [text for text in NASTY if text not in page.text_content(part)] == []


LONG = REAL_SENTENCES[2]


def box(page, selector):
    found = page.locator(selector).first.bounding_box()
    return found["x"], found["y"], found["x"] + found["width"], found["y"] + found["height"]


def tree_is_in_view(page):
    left, top, right, bottom = box(page, "#tree")
    labels = page.locator("#tree text").evaluate_all(
        "all => all.map(t => t.getBoundingClientRect().toJSON())"
    )
    inside = all(
        left <= b["left"] and b["right"] <= right and top <= b["top"] and b["bottom"] <= bottom
        for b in labels
    )
    return inside and top >= 0 and bottom <= page.viewport_size["height"]


@pytest.mark.parametrize("sentence", [LONG, REAL_SENTENCES[6], "1 + 2 * 1"])
def test_no_branch_on_the_page_meets_anything(explore, sentence):
    page = explore(sentence, *["-g", "arithmetic"] * sentence[0].isdigit())
    points = page.locator("#tree polyline").evaluate_all(
        "all => all.map(l => [...l.points].map(p => [p.x, p.y]))"
    )
    boxes = page.locator("#tree text").evaluate_all(
        "all => all.map(t => t.getBBox()).map(b => [b.x, b.y, b.x + b.width, b.y + b.height])"
    )
    assert len(points) == len(boxes) - 1
    assert crossings([piece for line in points for piece in pairwise(line)], boxes) == []


@pytest.mark.parametrize("part", ["tree", "forest"])
def test_zooming_and_panning(explore, part):
    page = explore(LONG)
    page.set_viewport_size({"width": 400, "height": 800})
    page.reload()
    page.locator(f"#{part}").scroll_into_view_if_needed()

    def view():
        return [float(number) for number in page.get_attribute(f"#{part} svg", "viewBox").split()]

    fitted = view()
    page.click(f"#{part}-tools [aria-label='Zoom in']")
    assert view()[2] == pytest.approx(fitted[2] / 1.4, rel=0.005)  # a frame is measured in whole pixels
    left, top, right, bottom = box(page, f"#{part}")
    x, y, before = (left + right) / 2, (top + bottom) / 2, view()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 40, y)
    page.mouse.up()
    assert (view()[0] > before[0], page.locator("#constraints button").count()) == (True, 0)
    page.locator(f"#{part}").press("ArrowLeft")
    assert view()[0] < before[0]
    page.locator(f"#{part}").press("0")
    assert view() == pytest.approx(fitted)
    fingers = page.context.new_cdp_session(page)
    for kind, apart in [("touchStart", 20), ("touchMove", 40), ("touchMove", 60), ("touchEnd", 0)]:
        points = [{"x": x + side * apart, "y": y, "id": side + 1} for side in (-1, 1) if apart]
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert view()[2] < fitted[2] / 2


@pytest.mark.parametrize("nasty", [False, True])
def test_the_tree_can_be_taken_away(explore, tmp_path, nasty):
    nasty_grammar().save(tmp_path / "g")
    page = explore(" ".join(NASTY), "-g", "g") if nasty else explore(REAL_SENTENCES[6])
    forest = Parser(nasty_grammar()).parse(NASTY) if nasty else wide_parser().parse(REAL_SENTENCES[6])
    tree = forest.readings(1)[0].tree

    def taken(name):
        with page.expect_download() as download:
            page.get_by_role("button", name=name, exact=True).click()
        return download.value.path().read_text("utf-8").removesuffix("\n")

    assert (taken("Brackets"), taken("LaTeX")) == (str(tree), tree.format("latex"))
    words = [text.text for text in ElementTree.fromstring(taken("SVG")).findall(".//*[@class='word']")]
    assert words == tree.leaves()


def test_the_stepper_shows_no_inner_names(explore, tmp_path):
    counted_parser().grammar.save(tmp_path / "g")
    page = explore("The mice were fed a normal diet .", "-g", "g")
    page.click("#last")
    assert re.findall(r"\S*[@^~]\S*", page.inner_text("main")) == []
    assert "NP →" in page.inner_text("#chart")


def test_features_and_meanings(explore):
    page = explore("a viking sees every pirate with a telescope", "-g", "meanings")
    assert "NP[NUM=sg]" in page.locator("#tree text").all_text_contents()
    first = page.inner_text("#meaning")
    page.click(".arc-label[data-claim='with@sees']")
    assert (count(page), "with(x," in page.inner_text("#meaning"), "with(x," in first) == (1, True, False)


def test_on_a_laptop_the_arcs_and_a_legible_tree_share_the_first_screen(explore):
    page = explore(LONG)
    assert box(page, "#arcs")[3] < box(page, "#tree")[1]
    assert tree_is_in_view(page)
    for part in ("#arcs", "#tree"):
        scale = page.locator(f"{part} svg").evaluate("svg => svg.getScreenCTM().a")
        assert scale > 0.65


def test_on_a_phone_the_sentence_is_broken_into_lines(explore):
    page = explore(LONG)
    wide = page.locator("#arcs svg").evaluate("svg => svg.viewBox.baseVal.width")
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function(
        "wide => document.querySelector('#arcs svg').viewBox.baseVal.width < wide", arg=wide
    )
    assert page.locator("#arcs .word").all_text_contents() == wide_parser().parse(LONG).tokens
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_every_reading_can_be_drawn_and_two_compared(explore):
    sentence = VIKING + " on a ship with a sword"
    page = explore(sentence, "-g", "viking")
    trees = {str(tree): tree for tree in Parser(Grammar.load("viking")).parse(sentence)}
    drawn = []
    for _ in trees:
        drawn.append(page.get_attribute("#tree svg", "aria-label"))
        page.locator("#next-reading").press("Enter")
    assert sorted(drawn) == sorted(trees)
    assert page.locator("#readings svg").count() == len(trees) == 14

    page.locator("#readings button").nth(2).click()
    page.select_option("#compare", "4")
    assert page.get_attribute("#rival svg", "aria-label") == drawn[4]
    one, other = (set(trees[drawn[rank]].spans()) for rank in (2, 4))
    for part, own in (("#tree", one - other), ("#rival", other - one)):
        shaded = page.locator(f"{part} .differs text").evaluate_all(
            "all => all.map(({ dataset }) => `${dataset.label}:${dataset.start}-${dataset.end}`)"
        )
        assert sorted(shaded) == sorted(map(str, own)) != []


@pytest.mark.parametrize(
    "sentence", ["I saw her duck", VIKING, "We saw the pilot with the telescope, didn't we?"]
)
def test_every_label_in_view_has_a_legend(explore, sentence):
    page = explore(sentence)
    terms, meanings = (page.locator(f"#legend {part}").all_text_contents() for part in ("dt", "dd"))
    in_forest = page.locator("#forest .phrase-node").evaluate_all(
        "all => all.map(node => node.dataset.label)"
    )
    assert set(terms) == {*page.locator(".tree .constituent").all_text_contents(), *in_forest}
    assert meanings[terms.index("NP")] == "noun phrase"
    assert ("Vsee" in terms) == (sentence == "I saw her duck")


def test_a_latent_grammars_page_has_no_stepper(explore):
    page = explore("It rained all day.", "-g", "english-wide")
    assert page.locator("#steps-section, [href='#steps-section']").count() == 0
    assert "one natural reading" in page.inner_text("#arcs-key")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_words_stand_out_from_the_page_in_both_themes(explore, scheme):
    page = explore(VIKING)
    page.emulate_media(color_scheme=scheme)

    def lightness(selector, name):
        colour = page.locator(selector).first.evaluate("(part, name) => getComputedStyle(part)[name]", name)
        return sum(map(int, re.findall(r"\d+", colour))) / 3

    paper = lightness("body", "backgroundColor")
    assert (paper < 128) == (scheme == "dark")
    for selector, name in [("#arcs .word", "fill"), ("#tree text", "fill"), ("#tree polyline", "stroke")]:
        assert abs(lightness(selector, name) - paper) > 180


@pytest.mark.filterwarnings("ignore:no .*font")
def test_a_sentence_that_reads_from_the_right_starts_there(explore, file):
    grammar = "S -> N VP\nVP -> V N\nN -> 'הילד' | 'איש'\nV -> 'ראה'"
    page = explore("הילד ראה איש", "-g", file("g", grammar))
    for part in ("#arcs", "#tree"):
        lefts = [word.bounding_box()["x"] for word in page.locator(f"{part} .word").all()]
        assert lefts[0] > lefts[1] > lefts[2]
