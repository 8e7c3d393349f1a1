"""The explorer page in headless Chromium, against Python's answers."""

import json
import re

import pytest

from chartwood import Grammar, Parser
from support import (
    NASTY,
    VIKING,
    bench_parser,
    bench_sentences,
    data,
    finite_forests,
    module,
    nasty_grammar,
    program,
    quietly,
)

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    module("playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def explore(browser, cli, tmp_path):
    problems = []
    page = browser.new_page()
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
    assert analysis_counts(page) == [
        a.count for choice in forest.ambiguities(30, analyses=6) for a in choice.analyses
    ]
    spans = list(
        dict.fromkeys(page.locator("button.keep").evaluate_all("all => all.map(b => b.dataset.span)"))
    )
    for kept, rejected in zip(spans[:10], spans[10:20], strict=True):
        click(page, "keep", kept)
        assert count(page) == forest.narrowed([kept]).count()
        click(page, "reject", rejected)
        assert count(page) == forest.narrowed([kept], [rejected]).count()
        page.click("#reset")


def test_random_forests(explore, file):
    for sample, words, trees in [each for each in finite_forests(range(60)) if each[1]][:15]:
        page, forest = (
            explore(" ".join(words), "-g", file("g", sample.text)),
            Parser(sample.grammar).parse(words),
        )
        assert count(page) == len(trees)
        assert analysis_counts(page) == [
            a.count for choice in forest.ambiguities(30, analyses=6) for a in choice.analyses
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
