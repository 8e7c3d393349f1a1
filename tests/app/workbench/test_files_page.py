"""The workbench's page and its files: nothing that was typed or saved is ever lost."""

import signal

import pytest

from support import NASTY, VIKING

GRAMMAR = "S -> NP V\r\nNP -> N\r\nN -> 'owls'\r\nV -> 'hunt'\r\n"
EDITOR = "#grammar-editor textarea"


@pytest.fixture
def page(bench, expect):
    page = bench(GRAMMAR, "owls hunt\n* owls\n")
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


def test_writing_a_grammar_by_keyboard_alone(page, expect):
    tab_to(page, EDITOR)
    page.keyboard.press("Control+End")
    page.keyboard.type("S -> N Verb")
    expect(page.locator("#grammar-editor .line.error")).to_contain_text("Verb has no rules")
    page.keyboard.press("Control+Home")
    tab_to(page, "#findings button")
    page.keyboard.press("Enter")
    page.keyboard.press("Shift+End")
    page.keyboard.type("V | N\n")
    expect(page.locator("#count")).to_have_text("2 readings")
    expect(page.locator("#tally")).to_have_text("1 of 2 pass, 2 changed")
    expect(page.locator("#tests .error mark")).to_have_text("changed: was no parse")
    assert (page.folder / "g.cfg").read_bytes() == GRAMMAR.encode()

    page.keyboard.press("Control+Enter")
    tab_to(page, "#add-test")
    page.keyboard.press("Enter")
    tab_to(page, ".arc-label")
    page.keyboard.press("Enter")
    expect(page.locator("#count")).to_have_text("1 of 2 readings")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (page.folder / "g.cfg").read_bytes() == f"{GRAMMAR}S -> N V | N\r\n".encode()
    assert (page.folder / "tests").read_text() == "2 : owls hunt\n* owls\n"
    tab_to(page, "#tests .error button")
    page.keyboard.press("Enter")
    expect(page.locator("#enlarged svg").first).to_have_attribute("aria-label", "(S (N owls))")


def test_a_change_on_disk_is_picked_up_and_can_be_undone(page, expect):
    (page.folder / "g.cfg").write_bytes(f"{GRAMMAR}S -> N".encode())
    expect(page.locator("#tally")).to_have_text("1 of 2 pass, 1 changed")
    assert page.input_value(EDITOR).endswith("S -> N")
    page.press(EDITOR, "Control+z")
    assert page.input_value(EDITOR).endswith("'hunt'\n")


@pytest.mark.parametrize(("choice", "kept"), [("Keep mine", "# mine"), ("Take the file's", "# theirs")])
def test_edits_on_both_sides_are_lost_only_by_choice(page, expect, choice, kept):
    path = page.folder / "g.cfg"
    append(page, "# mine")
    path.write_bytes(f"{GRAMMAR}# theirs".encode())
    page.keyboard.press("Control+s")
    expect(page.locator("#alerts")).to_contain_text("has changed on disk")
    page.reload()
    expect(page.locator("#alerts")).to_contain_text("has changed on disk")
    assert (page.input_value(EDITOR)[-6:], path.read_text()[-8:]) == ("# mine", "# theirs")
    page.click(f"text={choice}")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (path.read_bytes(), page.input_value(EDITOR).endswith(kept)) == ((GRAMMAR + kept).encode(), True)


def test_a_deleted_file_can_be_written_again(page, expect):
    (page.folder / "g.cfg").unlink()
    page.click("text=Keep mine")
    page.click("#save")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (page.folder / "g.cfg").read_bytes() == GRAMMAR.encode()


def test_a_reload_loses_nothing(page, expect):
    append(page, "S -> V")
    page.click("#edit-tests")
    page.keyboard.type("* hunt")
    page.fill("#typed", "hunt")
    page.reload()
    expect(page.locator("#tally")).to_have_text("2 of 3 pass, 1 changed")
    expect(page.locator("#enlarged svg")).to_have_attribute("aria-label", "(S (V hunt))")
    expect(page.locator("#saved")).to_have_text("Unsaved: g.cfg, tests")


def test_a_new_file_starts_from_an_example_and_is_made_by_the_first_save(start, expect, tmp_path):
    page = start("new.fcfg", "--sentences", "new.txt")
    expect(page.locator("#verdict")).to_have_text("No rules yet")
    expect(page.locator("#saved")).to_have_text("New file")
    expect(page.locator("#alerts div, #findings li")).to_have_count(0)
    for number, readings in [(2, "2 readings"), (1, "2 readings"), (0, "1 reading")]:
        page.fill("#typed", "")
        page.fill(EDITOR, "")
        page.locator(".example button").nth(number).click()
        expect(page.locator("#count")).to_have_text(readings)
        expect(page.locator("#verdict")).to_have_text("No errors")
    page.click("#add-test")
    assert list(tmp_path.iterdir()) == []
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert "NP[NUM=?n]" in (tmp_path / "new.fcfg").read_text()
    assert (tmp_path / "new.txt").read_text() == "1 : the owl hunts\n"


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
    expect(page.locator("#count")).to_have_text("5 readings")


def test_the_bundled_grammars(start, expect):
    page = start()
    expect(page.locator("#typed")).to_have_value(VIKING)
    append(page, "# mine")
    page.select_option("#grammars", "english-wide")
    expect(page.locator("#legend")).to_contain_text("plural noun")
    expect(page.locator(EDITOR)).to_be_hidden()
    assert (
        page.locator("#reading").bounding_box()["width"] > 1000
    )  # nothing to edit, so the trees get the room
    page.select_option("#grammars", "viking.pcfg")
    expect(page.locator("#saved")).to_have_text("Edited copy")
    expect(page.locator("#save")).to_be_hidden()


def test_users_text_stays_text(start, expect, file):
    markup = "<img/src=x/onerror=alert(1)>"
    words = [word for word in [*NASTY, markup, "{{script}}"] if word not in ('"', "%")]
    quoted = " ".join(f"'{word}'" for word in words)
    label = "<img/src=y/onerror=alert>"
    name = "<b>{{data}}.cfg"
    file(name, f"S -> {quoted} | {label} | <i>  # <img src=z onerror=alert(2)>\n{label} -> {quoted}\n")
    file("tests", f"{' '.join(words)}\n  some: {label}:0-{len(words)}\n")
    page = start(name, "--sentences", "tests", "--exact")
    expect(page.locator("#enlarged text.word")).to_have_text(words)
    expect(page.locator("#words button")).to_have_text(words)
    expect(page.locator("#gallery")).to_contain_text(label)
    expect(page.locator("#grammar-editor .comment")).to_have_text("# <img src=z onerror=alert(2)>")
    expect(page.locator("#tests .passed .pin")).to_contain_text(label)
    expect(page.locator("#findings")).to_contain_text("<i> has no rules")
    expect(page.locator("#files")).to_have_text(name)
    for tab, shown in [("forest", "#forest-panel svg"), ("steps", "#chart")]:
        page.click(f"#{tab}-tab")
        expect(page.locator(shown)).to_contain_text(label)
    page.click("#why-tab")
    page.fill("#why-tree", "(S (<img> <img/onerror=alert>))")
    expect(page.locator("#why-answer .offer").last).to_have_text("Add <img> -> '<img/onerror=alert>'")
    page.focus(EDITOR)
    page.keyboard.press("Control+End")
    page.keyboard.type("S -> '")
    page.keyboard.press("Control+Space")
    expect(page.locator("#grammar-editor .completions")).to_contain_text("<")
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_phone_needs_no_sideways_scrolling(page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (paper == "rgb(255, 255, 255)") == (scheme == "light")
