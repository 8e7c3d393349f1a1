"""The workbench in headless Chromium."""

import signal
from contextlib import ExitStack

import pytest

from driving import workbench
from support import NASTY, VIKING, module

GRAMMAR = "S -> NP V\r\nNP -> N\r\nN -> 'owls'\r\nV -> 'hunt'\r\n"
EDITOR = "#grammar-editor textarea"


@pytest.fixture
def expect(browser):
    expect = module("playwright.sync_api").expect
    expect.set_options(timeout=40_000)
    return expect


@pytest.fixture
def start(browser, tmp_path, file):
    problems = []
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: dialog.accept())
    page.on(
        "request",
        lambda r: r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or problems.append(r.url),
    )
    file("g.cfg", GRAMMAR), file("tests", "owls hunt\n* owls\n")
    with ExitStack() as stack:

        def started(*arguments):
            address, page.server = stack.enter_context(workbench(tmp_path, *arguments))
            page.goto(address)
            return page

        yield started
        page.close()
    assert problems == []


@pytest.fixture
def page(start, expect):
    page = start("g.cfg", "--sentences", "tests")
    expect(page.locator("#tally")).to_have_text("2 of 2 pass")
    return page


def append(page, text):
    page.focus(EDITOR)
    page.keyboard.press("Control+End")
    page.keyboard.type(text)


def tab_to(page, selector):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def test_writing_a_grammar_by_keyboard_alone(page, expect, tmp_path):
    tab_to(page, EDITOR)
    page.keyboard.press("Control+End")
    page.keyboard.type("S -> N Verb")
    expect(page.locator("#grammar-editor .lines .error")).to_contain_text("Verb has no rules")
    expect(page.locator("#grammar-editor .lines .error .number")).to_have_text("5")
    page.keyboard.press("Control+Home")
    tab_to(page, "#findings button")
    page.keyboard.press("Enter")
    page.keyboard.press("End")
    for _ in "erb":
        page.keyboard.press("Backspace")
    page.keyboard.type(" | N\n")
    expect(page.locator("#summary")).to_have_text("2 readings")
    expect(page.locator("#tally")).to_have_text("1 of 2 pass, 2 changed")
    expect(page.locator("#tests .error mark")).to_have_text("changed: was no parse")
    assert (tmp_path / "g.cfg").read_bytes() == GRAMMAR.encode()

    tab_to(page, "#add-test")
    page.keyboard.press("Enter")
    tab_to(page, ".keep")
    page.keyboard.press("Enter")
    expect(page.locator("#summary")).to_have_text("1 of 2 readings")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (tmp_path / "g.cfg").read_bytes() == f"{GRAMMAR}S -> N V | N\r\n".encode()
    assert (tmp_path / "tests").read_text() == "owls hunt\n* owls\n2 : owls hunt\n"
    tab_to(page, "#tests .error button")
    page.keyboard.press("Enter")
    expect(page.locator("#readings button > span")).to_have_text(["(S (N owls))"])


def test_no_parse_has_a_reason_and_a_chart(page, expect):
    page.fill("#typed", "hunt owls")
    expect(page.locator("#why li")).to_contain_text(["no S spans", 'no sentence begins with "hunt"'])
    expect(page.locator("#chart")).to_contain_text("NP → N •")


def test_the_chart_stays_in_view_and_follows_the_typing(page, expect):
    page.click("#bar >> text=Chart")
    append(page, "X -> V")
    expect(page.locator("#chart")).to_contain_text("X → V •")
    expect(page.locator("#chart")).to_be_in_viewport()


def test_an_unreadable_grammar_keeps_the_last_tree_and_says_so(page, expect):
    append(page, "N -> 'bats")
    expect(page.locator("#progress")).to_contain_text("from before")
    expect(page.locator("#results.stale #tree svg")).to_be_visible()
    page.keyboard.type("'")
    expect(page.locator(".stale")).to_have_count(0)


def test_a_change_on_disk_is_picked_up(page, expect, file):
    file("g.cfg", GRAMMAR + "S -> N")
    expect(page.locator("#tally")).to_have_text("1 of 2 pass, 1 changed")
    assert page.input_value(EDITOR).endswith("S -> N")


@pytest.mark.parametrize(("choice", "kept"), [("Keep mine", "# mine"), ("Take the file's", "# theirs")])
def test_edits_on_both_sides_are_lost_only_by_choice(page, expect, file, choice, kept):
    append(page, "# mine")
    path = file("g.cfg", GRAMMAR + "# theirs")
    page.keyboard.press("Control+s")
    expect(page.locator("#alerts")).to_contain_text("has changed on disk")
    page.reload()
    expect(page.locator("#alerts")).to_contain_text("has changed on disk")
    assert (page.input_value(EDITOR)[-6:], path.read_text()[-8:]) == ("# mine", "# theirs")
    page.click(f"text={choice}")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (path.read_bytes(), page.input_value(EDITOR).endswith(kept)) == ((GRAMMAR + kept).encode(), True)


def test_a_deleted_file_can_be_written_again(page, expect, tmp_path):
    (tmp_path / "g.cfg").unlink()
    page.click("text=Keep mine")
    page.click("#save")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (tmp_path / "g.cfg").read_bytes() == GRAMMAR.encode()


def test_a_reload_loses_nothing(page, expect):
    append(page, "S -> V")
    page.click("#edit-tests")
    page.keyboard.type("* hunt")
    page.fill("#typed", "hunt")
    page.reload()
    expect(page.locator("#tally")).to_have_text("2 of 3 pass, 1 changed")
    expect(page.locator("#readings button > span")).to_have_text(["(S (V hunt))"])
    expect(page.locator("#saved")).to_have_text("Unsaved: g.cfg, tests")


def test_a_refused_save_and_a_stopped_server_leave_the_text(start, expect, file):
    file("g.cfg", b"S -> 'th\xe9'\n")
    page = start("g.cfg")
    append(page, "S -> 'ж'")
    page.click("#save")
    expect(page.locator("#alerts")).to_contain_text("Not saved: g.cfg:2: the file's encoding")
    page.server.send_signal(signal.SIGINT)
    expect(page.locator("#alerts")).to_contain_text("has stopped")
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.path().read_text("utf-8") == "S -> 'thé'\nS -> 'ж'\n"


def test_typing_goes_on_during_an_endless_parse(start, expect):
    page = start("pile", "--engine", "agenda")
    page.fill("#typed", "box " * 900)
    expect(page.locator("#progress")).to_contain_text("Working")
    page.fill("#typed", "box box box box")
    expect(page.locator("#summary")).to_have_text("5 readings")


def test_the_bundled_grammars(start, expect):
    page = start()
    expect(page.locator("#typed")).to_have_value(VIKING)
    append(page, "# mine")
    page.select_option("#grammars", "meanings.fcfg")
    expect(page.locator("#meaning")).to_contain_text("exists")
    page.select_option("#grammars", "english-wide")
    expect(page.locator("#legend")).to_contain_text("noun phrase")
    expect(page.locator(EDITOR)).to_be_hidden()
    page.select_option("#grammars", "viking.pcfg")
    expect(page.locator("#saved")).to_have_text("Edited copy")
    expect(page.locator("#save")).to_be_hidden()


def test_users_text_stays_text(start, expect, file):
    words = [
        word for word in [*NASTY, "<img/src=x/onerror=alert(1)>", "{{script}}"] if word not in ('"', "%")
    ]
    name = "<b>{{data}}.cfg"
    file(name, "S -> " + " ".join(f"'{word}'" for word in words) + " | <i>\n")
    file("tests", " ".join(words))
    page = start(name, "--sentences", "tests", "--exact")
    expect(page.locator("#tree text.word")).to_have_text(words)
    expect(page.locator("#tests span").first).to_have_text(" ".join(words))
    expect(page.locator("#findings")).to_contain_text("<i> has no rules")
    expect(page.locator("#files")).to_have_text(name)
    assert (page.locator("img, i").count(), page.locator("script").count()) == (0, 2)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_phone_needs_no_sideways_scrolling(page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (paper == "rgb(255, 255, 255)") == (scheme == "light")
