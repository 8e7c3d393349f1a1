"""What the explorer page works out as one answers its questions, against Python's answers."""

import math
import re
import shlex

import pytest

from chartwood import Grammar, Parser
from chartwood.base.numbers import percent
from support import (
    REAL_SENTENCES,
    VIKING,
    bench_parser,
    bench_sentences,
    data,
    finite_forests,
    quietly,
    wide_parser,
)

SHIP = VIKING + " on a ship"

MOST_TRIED = 4  # answers of one sentence
# Press each button in turn, and note the count and all shares before undoing that.
TRY_EACH = """(buttons, most) => buttons.slice(0, most).map(button => {
    button.click();
    const shares = [...document.querySelectorAll(".share")].map(share => share.textContent);
    const count = document.getElementById("summary").dataset.count;
    button.click();
    return [count, shares];
})"""


def count(page):
    return int(page.get_attribute("#summary", "data-count"))


def readings(page):
    return page.locator("#readings button > span").all_text_contents()


def reading_shares(page):
    return [title.partition(": ")[2] for title in page.locator("#readings b").all_text_contents()]


def arc(page, constraint):
    return page.locator(f".arc-label[data-claim='{constraint}']")


def arc_shares(page):
    return page.locator(".arc-label text").all_text_contents()


def answers_of(forest):
    return [answer for question in forest.explain().questions for answer in question.answers]


def share_within(forest, constraint):
    part = forest.narrowed(constraint) if forest else forest
    if not part:
        return 0
    if forest.inside() is None:
        return part.count() / forest.count()
    return max(math.exp(part.inside() - forest.inside()), 1e-9)


def check_answers(page, forest):
    answers = answers_of(forest)
    assert page.locator(".answer-text").all_text_contents() == [answer.text for answer in answers]
    assert page.locator(".share").all_text_contents() == [percent(answer.share) for answer in answers]
    for action, keyword in (("keep", "require"), ("reject", "forbid")):
        outcomes = page.locator(f".answer .{action}").evaluate_all(TRY_EACH, MOST_TRIED)
        for answer, (shown, shares) in zip(answers[:MOST_TRIED], outcomes, strict=True):
            left = forest.narrowed(**{keyword: answer.constraint})
            assert int(shown) == left.count()
            assert shares == [percent(share_within(left, other.constraint)) for other in answers]


def test_a_click_on_an_arc_narrows_the_forest_and_another_undoes_it(explore):
    page, forest = explore(SHIP, "-g", "viking"), Parser(Grammar.load("viking")).parse(SHIP)
    before = ["51.7%", "34.5%", "13.8%", "51.7%", "48.3%"]
    assert (count(page), arc_shares(page)) == (5, before)
    arc(page, "on@sword").click()
    assert page.inner_text("#summary") == "2 of 5 readings, with 34.5% of the probability"
    assert arc_shares(page) == ["0%", "100%", "0%", "60%", "40%"]
    assert readings(page) == [str(tree) for tree in forest.narrowed("on@sword")]
    arc(page, "on@pirate").click()  # Another answer to the same question takes the place of the first.
    assert (count(page), page.input_value("#options")) == (1, "--require on@pirate")
    arc(page, "with@killed").click()
    assert "No reading" in page.inner_text("#summary")
    page.get_by_role("button", name="Undo: keep with@killed").click()
    arc(page, "on@pirate").click()
    assert (count(page), arc_shares(page)) == (5, before)


def test_the_line_of_an_arc_can_be_clicked_and_grows_with_its_share(explore):
    page = explore(SHIP, "-g", "viking")
    curve = page.locator(".arc[data-claim='on@pirate'] .curve")
    thin = float(curve.get_attribute("stroke-width"))
    on_curve = curve.evaluate(
        "path => DOMPoint.fromPoint(path.getPointAtLength(0.85 * path.getTotalLength()))"
        ".matrixTransform(path.getScreenCTM()).toJSON()"
    )
    page.mouse.click(on_curve["x"], on_curve["y"])
    assert count(page) == 1
    assert float(curve.get_attribute("stroke-width")) > 3 * thin


def test_by_keyboard(explore):
    page = explore(SHIP, "-g", "viking")
    for _ in range(4):  # past the three links
        page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    assert (count(page), arc(page, "on@sword").get_attribute("aria-pressed")) == (2, "true")
    page.keyboard.press("Space")
    assert count(page) == 5
    page.keyboard.press("Shift+Enter")
    assert (count(page), page.input_value("#options")) == (3, "--forbid on@sword")
    page.locator("#reset").press("Enter")
    assert count(page) == 5


@pytest.mark.parametrize(
    ("grammar", "sentence"),
    [
        ("english", "I saw her duck with a telescope"),
        ("arithmetic", "1 + 2 * 1 + 2"),
        ("meanings", "a viking sees every pirate with a telescope"),
        ("viking", SHIP + " with a sword" * 2 + " on a ship"),
    ],
)
def test_an_answer_leaves_the_counts_and_shares_of_python(explore, grammar, sentence):
    forest = Parser(Grammar.load(grammar)).parse(sentence)
    assert answers_of(forest)
    check_answers(explore(sentence, "-g", grammar), forest)


def test_random_forests(explore, file):
    samples = [each for each in finite_forests(range(60), most=50) if each[1]][:8]
    for sample, words, trees in samples:
        page = explore(" ".join(words), "-g", file("g", sample.text))
        assert count(page) == len(trees)
        check_answers(page, Parser(sample.grammar).parse(words))
        probabilities = {str(tree): probability for tree, probability in trees.items()}
        best = sorted(trees.values(), reverse=True)[:6]
        assert [probabilities[text] for text in readings(page)] == pytest.approx(best)


def test_atis_counts_follow_each_click(explore):
    sentence = "i need a flight from charlotte to las vegas that makes a stop in saint louis ."
    page = explore(sentence, "-g", data("atis/atis.cfg"))
    forest = Parser(quietly(Grammar.load, data("atis/atis.cfg"))).parse(sentence)
    answers = answers_of(forest)
    counts = page.locator(".trees").evaluate_all("rows => rows.map(row => Number(row.dataset.count))")
    assert (count(page), counts) == (2085, [answer.count for answer in answers])
    page.locator(".keep").first.click()
    page.locator(".reject").last.click()
    assert count(page) == forest.narrowed(answers[0].constraint, answers[-1].constraint).count()


def test_a_latent_grammars_shares_follow_a_click(explore):
    sentence = "We saw the pilot with the telescope on the hill."
    page, forest = explore(sentence, "-g", "english-wide"), wide_parser().parse(sentence)
    arc(page, "with@saw").click()
    left = forest.narrowed("with@saw")
    attachments = left.attachments()
    pairs = [(each.word, answer.host) for each in forest.explain().questions for answer in each.answers]
    assert arc_shares(page) == [percent(attachments.get(pair, 0)) for pair in pairs]
    assert reading_shares(page) == [percent(reading.share) for reading in left.readings(6)]


@pytest.mark.parametrize(
    "arguments",
    [
        [SHIP, "-g", "viking"],
        [SHIP + " with a sword" * 3, "-g", "viking"],
        ["1 + 2 * 1 + 2 * 1 + 2", "-g", "arithmetic"],
        [REAL_SENTENCES[2], "-g", "english-wide"],
    ],
)
def test_a_reading_has_one_share_in_text_picture_and_page(explore, cli, arguments):
    text = cli("parse", *arguments, "-k", "4").out
    in_text = re.findall(r"(?m)^\d\. .*?([\d.]+%) of the total", text)
    for command in ("parse", "forest"):
        picture = cli(command, *arguments, "-k", "4", "--format", "dot").out
        assert re.findall(r"([\d.]+%)\)", picture) == in_text
    on_page = reading_shares(explore(*arguments))[:4]
    assert [share for share in on_page if share] == in_text
    assert len(in_text) == 4 or "arithmetic" in arguments  # A few trees without weights have no shares.


def test_a_treebank_sentence_says_what_is_left_out(explore):
    words = next(words for words in bench_sentences("typical") if len(words) == 12)
    page = explore(" ".join(words), "-g", data("bench/markov.grammar"), "-l", data("bench/markov.lexicon"))
    notes, forest = page.inner_text("#notes"), bench_parser("markov").parse(words)
    assert "first 2,000 steps" in notes
    assert "less likely than" in notes
    assert reading_shares(page)[:3] == [percent(reading.share) for reading in forest.readings(3)]


def test_a_cycle_is_left_out_and_the_page_says_so(explore):
    page = explore("step", "-g", "cycle")
    assert (count(page), "contains itself" in page.inner_text("#notes")) == (1, True)


def test_a_choice_of_start_symbols(explore):
    page = explore("time flies", "--start", "NP", "--start", "Nom")
    page.locator(".keep").first.click()
    assert page.inner_text("#summary").startswith("1 of 2 readings")


def test_a_click_in_the_forests_picture_keeps_rejects_and_undoes(explore):
    page = explore(VIKING)
    phrase = page.locator("#forest .phrase-node", has_text="NP:3-8")
    phrase.click()
    assert (count(page), page.input_value("#options")) == (1, "--require NP:3-8")
    assert page.locator("#forest .node.gone").count() == 2  # the other VP, and its side of the choice
    phrase.click()
    assert arc_shares(page) == ["100%", "0%"]
    phrase.click()
    assert count(page) == 2


def test_choices_are_in_the_link_and_can_be_copied_as_options(explore, cli):
    page = explore(SHIP, "-g", "viking")
    arc(page, "on@killed").click()
    arc(page, "with@killed").click(modifiers=["Shift"])
    page.click("nav a[href='#forest-section']")
    page.reload()
    options = page.input_value("#options")
    assert options == "--require on@killed --forbid with@killed"
    printed = cli("parse", SHIP, "-g", "viking", "--all", "--format", "brackets", *shlex.split(options)).out
    assert printed.splitlines() == readings(page)
    page.click("#copy")
    assert page.evaluate("document.getElementById('options').selectionEnd") == len(options)
    page.evaluate("location.hash = 'require=NP:0-999&forbid=<b>&x=NP:0-2'")
    page.wait_for_function("document.getElementById('options').value === ''")


def test_the_page_rounds_a_share_as_python_does(explore):
    shares = [number / 3200 + error for number in range(1, 3200) for error in (-1e-15, 1e-15)] + [0, 1e-7, 1]
    assert explore(VIKING).evaluate("shares => shares.map(percent)", shares) == list(map(percent, shares))
