"""The workbench's editor, in headless Chromium."""

from support import data

EDITOR = "#grammar-editor textarea"
WEIGHTED = "S -> NP Verb [1.0]  # a clause\nNP -> 'owls' [0.5]\nVerb -> 'hunt'\nNP -> 'otters' [0.5]\n"
AGREEING = "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=singular] -> 'owl'\nV[NUM=singular] -> 'hunts'\n"


def append(page, text):
    page.focus(EDITOR)
    page.keyboard.press("Control+End")
    page.keyboard.type(text)


def pieces(page, kind):
    return page.locator(f"#grammar-editor .text > .{kind}")


def last_line(page):
    return page.input_value(EDITOR).split("\n")[-1]


def caret_line(page):
    return page.eval_on_selector(
        EDITOR, "area => area.value.slice(0, area.selectionStart).split('\\n').length"
    )


def test_each_kind_of_piece_has_a_colour_of_its_own(bench, expect):
    page = bench("S -> N[NUM=?n] 'hunt' [0.5] # why\nN[NUM=pl] -> 'owls'")
    expected = {
        "category": ["N"],
        "word": ["'hunt'", "'owls'"],
        "weight": ["[0.5]"],
        "feature": ["NUM", "NUM"],
        "variable": ["?n"],
        "value": ["pl"],
        "comment": ["# why"],
    }
    for kind, texts in expected.items():
        expect(pieces(page, kind)).to_have_text(texts)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        colours = {
            pieces(page, kind).first.evaluate("part => getComputedStyle(part).color") for kind in expected
        }
        assert len(colours) == len(expected)


def test_colour_shows_how_a_line_was_understood(bench, expect):
    page = bench("S -> N V\nN -> owls\n")
    expect(page.locator("#grammar-editor [data-line='1'] .word")).to_have_text("V")
    append(page, "V -> hunt")
    expect(page.locator("#grammar-editor [data-line='1'] .category")).to_have_text(["N", "V"])


def test_a_slip_is_underlined_where_it_stands_and_spoils_no_other_line(bench, expect):
    page = bench(WEIGHTED, "owls hunt")
    append(page, "Verb -> 'fly' | 'swim")
    expect(pieces(page, "slip")).to_have_text(["'", "swim"])
    assert "wavy" in pieces(page, "slip").first.evaluate("part => getComputedStyle(part).textDecoration")
    expect(page.locator("#progress")).to_contain_text("from before")
    expect(page.locator("#results.stale #enlarged svg")).to_be_visible()
    expect(page.locator("#grammar-editor [data-line='2'] .word")).to_have_text("'owls'")
    page.keyboard.press("Control+Home")
    page.keyboard.press("F8")
    assert page.eval_on_selector(EDITOR, "area => area.value.slice(area.selectionStart)") == "'swim"
    page.keyboard.press("End")
    page.keyboard.type("'")
    expect(page.locator(".stale, .slip")).to_have_count(0)


def test_completion_of_categories_words_features_values_and_variables(bench, expect):
    page = bench(AGREEING + "Clause -> S\n")
    append(page, "")
    for typed in ["Cl", "[N", "=s", "] -> N[NUM=?num] V[NUM=?", "] 'hu"]:
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
    assert last_line(page) == "Clause[NUM=singular] -> N[NUM=?num] V[NUM=?num] 'hunts'"
    page.keyboard.type(" Cl\n")  # Enter is not taken for a completion that nobody asked for
    assert page.input_value(EDITOR).endswith(" Cl\n")
    page.keyboard.press("Control+Space")
    options = page.locator("#grammar-editor [role=option]").all_text_contents()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert last_line(page) == options[1]
    expect(page.locator("#grammar-editor .completions")).to_be_hidden()


def test_undo_goes_through_typing_completion_comments_and_revert(bench, expect):
    page = bench(WEIGHTED, "owls hunt")
    texts = [WEIGHTED]
    append(page, "")
    for action in [
        lambda: page.keyboard.insert_text("S -> Ve"),
        lambda: page.keyboard.press("Tab"),
        lambda: page.keyboard.press("Control+/"),
        lambda: page.click("#revert"),
    ]:
        action()
        texts.append(page.input_value(EDITOR))
    assert [text.removeprefix(WEIGHTED) for text in texts] == ["", "S -> Ve", "S -> Verb", "# S -> Verb", ""]
    for text in reversed(texts[:-1]):
        page.keyboard.press("Control+z")
        assert page.input_value(EDITOR) == text
    expect(page.locator("#saved")).to_have_text("Saved")
    for text in texts[1:4]:
        page.keyboard.press("Control+Shift+z")
        assert page.input_value(EDITOR) == text
    expect(page.locator("#saved")).to_have_text("Unsaved")


def test_lines_are_commented_out_and_back_in_with_the_files_own_mark(bench, expect):
    grammar = "% owls\ns --> n, [hunt].\n\nn --> [owls]."
    page = bench(grammar)
    page.focus(EDITOR)
    for key in ["Control+Home", "ArrowDown", "Control+Shift+End", "Control+/"]:
        page.keyboard.press(key)
    assert page.input_value(EDITOR) == "% owls\n% s --> n, [hunt].\n\n% n --> [owls]."
    page.keyboard.press("Control+/")
    assert page.input_value(EDITOR) == grammar


def test_going_from_a_category_to_each_of_its_rules(bench):
    page = bench(WEIGHTED)
    page.focus(EDITOR)
    page.eval_on_selector(EDITOR, "area => area.setSelectionRange(6, 6)")
    lines = []
    for _ in range(3):
        page.keyboard.press("Control+b")
        lines.append(caret_line(page))
    assert lines == [2, 4, 2]
    pieces(page, "category").filter(has_text="Verb").click(force=True, modifiers=["Control"])
    assert caret_line(page) == 3


def test_panes_are_resized_by_dragging_and_by_keys(bench):
    page = bench(WEIGHTED)
    page.hover("#between-columns")
    page.mouse.down()
    page.mouse.move(400, 300)
    page.mouse.up()
    before = page.locator("#testing").bounding_box()["height"]
    page.press("#between-rows", "ArrowUp")
    page.reload()
    assert abs(page.locator("#writing").bounding_box()["width"] - 400) < 2
    assert page.locator("#testing").bounding_box()["height"] > before + 10


def test_a_large_grammar_draws_only_the_lines_in_view_and_is_read_once_for_a_run_of_keys(bench, expect):
    page = bench(data("atis/atis.cfg").read_text("latin-1"))
    questions = []
    page.on("request", lambda request: "/analysis" in request.url and questions.append(request))
    append(page, "")
    # The keys are made in the page, so that a busy machine cannot put pauses between them.
    page.evaluate("[...'SIGMA -> Missing'].forEach((key) => document.execCommand('insertText', false, key))")
    expect(pieces(page, "slip")).to_have_text("Missing")
    assert page.locator("#grammar-editor .line").count() < 30
    assert len(questions) == 1
