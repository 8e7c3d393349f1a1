"""The explorer page in headless Chromium, against Python's answers."""

import json
import re
import shlex
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from chartwood import Grammar, Parser
from support import (
    NASTY,
    REAL_SENTENCES,
    VIKING,
    bench_parser,
    bench_sentences,
    counted_parser,
    crossings,
    data,
    finite_forests,
    nasty_grammar,
    quietly,
    wide_parser,
)


@pytest.fixture
def explore(browser, cli, tmp_path):
    problems = []
    page = browser.new_page(has_touch=True)
    page.on("pageerror", lambda error: problems.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url)
    )

    def open_page(*arguments):
        assert cli("explore", *arguments, "-o", "page.html").code == 0
        assert (tmp_path / "page.html").stat().st_size < 2_000_000
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield open_page
    page.close()
    assert problems == []


def count(page):
    return int(page.get_attribute("#summary", "data-count"))


def readings(page):
    return page.locator("#readings button > span").all_text_contents()


def analysis_counts(page):
    return page.locator(".trees").evaluate_all("rows => rows.map(row => Number(row.dataset.count))")


def click(page, action, span):
    page.locator(f"button.{action}[data-span={json.dumps(span)}]").first.click()


def test_the_viking(explore):
    page, forest = explore(VIKING), Parser(Grammar.load()).parse(VIKING)
    assert (count(page), readings(page)) == (2, [str(tree) for tree in forest])
    assert page.locator(".share").all_text_contents() == ["60%", "40%"]
    click(page, "keep", "NP:3-8")
    assert (count(page), readings(page)) == (1, [str(forest.k_best(2)[1])])
    assert page.locator("#forest .node.gone").count() == 2  # the other VP, and its side of the choice
    click(page, "keep", "VP:2-5")
    assert "No reading" in page.inner_text("#summary")
    page.click("#reset")
    assert count(page) == 2


def test_atis_counts_follow_each_click(explore):
    sentence = "i need a flight from charlotte to las vegas that makes a stop in saint louis ."
    page = explore(sentence, "-g", data("atis/atis.cfg"))
    forest = Parser(quietly(Grammar.load, data("atis/atis.cfg"))).parse(sentence)
    assert count(page) == 2085
    assert analysis_counts(page) == [a.count for choice in forest.questions()[:30] for a in choice.analyses]
    spans = list(
        dict.fromkeys(page.locator("button.keep").evaluate_all("all => all.map(b => b.dataset.span)"))
    )
    for kept, rejected in zip(spans[::2], spans[1::2], strict=False):
        click(page, "keep", kept)
        assert count(page) == forest.narrowed([kept]).count()
        click(page, "reject", rejected)
        assert count(page) == forest.narrowed([kept], [rejected]).count()
        page.click("#reset")


def test_random_forests(explore, file):
    for sample, words, trees in [
        each for each in finite_forests(range(60)) if each[1] and len(each[2]) <= 50
    ][:15]:
        page, forest = (
            explore(" ".join(words), "-g", file("g", sample.text)),
            Parser(sample.grammar).parse(words),
        )
        assert count(page) == len(trees)
        assert analysis_counts(page) == [
            a.count for choice in forest.questions()[:30] for a in choice.analyses
        ]
        for span in page.locator("button.keep").evaluate_all("all => all.map(b => b.dataset.span)")[:1]:
            click(page, "keep", span)
            best = [trees[tree] for tree in forest.narrowed([span]).k_best(5)]
            by_text = {str(tree): p for tree, p in trees.items()}
            assert [by_text[text] for text in readings(page)] == pytest.approx(best)


def test_a_treebank_sentence_says_what_is_left_out(explore):
    words = next(words for words in bench_sentences("typical") if len(words) == 25)
    page = explore(" ".join(words), "-g", data("bench/markov.grammar"), "-l", data("bench/markov.lexicon"))
    notes, forest = page.inner_text("#notes"), bench_parser("markov").parse(words)
    assert "first 2,000 steps" in notes
    part = forest.pruned(float(re.search(r"less likely than (\S+?)\.?(\s|$)", notes)[1]))
    assert (count(page), readings(page)[0]) == (part.count(), str(forest.best()))
    span = page.locator("button.reject").first.get_attribute("data-span")
    click(page, "reject", span)
    assert count(page) == part.narrowed(forbid=[span]).count()


def test_a_cycle_is_left_out_and_the_page_says_so(explore):
    page = explore("step", "-g", "cycle")
    assert (count(page), "contains itself" in page.inner_text("#notes")) == (1, True)


def test_a_choice_of_start_symbols(explore):
    page = explore("the ship", "-g", "viking", "--start", "NP", "--start", "S")
    assert count(page) == 1
    assert analysis_counts(explore("time flies", "--start", "NP", "--start", "Nom")) == [1, 1]


def test_by_keyboard_on_a_narrow_screen(explore):
    page = explore(VIKING + " on a ship")
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    while not page.evaluate("document.activeElement.matches('.keep')"):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert count(page) == 2
    page.keyboard.press("Space")
    assert count(page) == 5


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
    for part in ("#sentence", "#tree", "#readings", "#forest", "#chart"):
        assert [text for text in NASTY if text not in page.text_content(part)] == []


def test_a_latent_grammars_page_explains_its_labels_and_has_no_stepper(explore):
    page = explore("We saw the pilot with the telescope, didn't we?")
    legend = dict(
        zip(*(page.locator(f"#legend {part}").all_text_contents() for part in ("dt", "dd")), strict=True)
    )
    assert legend["NP"] == "noun phrase"
    assert set(page.locator("#tree text.constituent").all_text_contents()) <= legend.keys()
    assert page.locator("#steps-section").count() == 0
    before = count(page)
    click(page, "keep", "NP:2-7")
    assert 0 < count(page) < before
    assert explore(VIKING).locator("#legend dt").count() == 0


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


@pytest.mark.parametrize("size", [{"width": 1280, "height": 800}, {"width": 360, "height": 740}])
def test_the_whole_tree_stays_in_view_while_one_chooses(explore, size):
    page = explore(LONG)
    page.set_viewport_size(size)
    page.reload()
    assert tree_is_in_view(page)
    assert box(page, "#notes")[1] > box(page, "#tree")[3]
    page.locator("button.keep").nth(4).click()
    page.locator("button.keep").last.focus()
    assert page.evaluate("scrollY") > 0
    assert tree_is_in_view(page)
    assert page.evaluate("document.activeElement.getBoundingClientRect().top") >= box(page, "#tree")[3]
    assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]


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
    assert view()[2] == pytest.approx(fitted[2] / 1.4)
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


def test_choices_are_in_the_link_and_can_be_copied_as_options(explore, cli):
    page = explore(LONG)
    page.locator("button.keep").first.click()
    page.locator("button.reject").last.click()
    page.click("nav a[href='#forest-section']")
    before = count(page), readings(page), page.input_value("#options")
    page.reload()
    assert (count(page), readings(page), page.input_value("#options")) == before
    assert re.fullmatch(r"--require \S+ --forbid \S+", before[2])
    assert (
        cli("parse", LONG, "-g", "english-wide", "--format", "brackets", *shlex.split(before[2])).out.strip()
        == before[1][0]
    )
    page.click("#copy")
    assert page.evaluate("document.getElementById('options').selectionEnd") == len(before[2])
    page.evaluate("location.hash = 'require=NP:0-999&forbid=<b>&x=NP:0-2'")
    page.wait_for_function("document.getElementById('options').value === ''")


def test_a_side_without_a_phrase_can_be_chosen(explore):
    page = explore(VIKING + " on a ship")
    page.locator("button.neither").first.click()
    assert count(page) == 1


@pytest.mark.parametrize("nasty", [False, True])
def test_the_tree_can_be_taken_away(explore, tmp_path, nasty):
    nasty_grammar().save(tmp_path / "g")
    page = explore(" ".join(NASTY), "-g", "g") if nasty else explore(REAL_SENTENCES[6])
    tree = (Parser(nasty_grammar()).parse(NASTY) if nasty else wide_parser().parse(REAL_SENTENCES[6])).best()

    def taken(name):
        with page.expect_download() as download:
            page.get_by_role("button", name=name).click()
        return download.value.path().read_text("utf-8").removesuffix("\n")

    assert (taken("Brackets"), taken("LaTeX")) == (str(tree), tree.format("latex"))
    words = [text.text for text in ElementTree.fromstring(taken("SVG")) if text.get("class") == "word"]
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
    click(page, "keep", "VP:2-5")
    assert (count(page), "with(x," in page.inner_text("#meaning"), "with(x," in first) == (1, True, False)
