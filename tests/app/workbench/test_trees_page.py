"""The workbench's views of a sentence, and how they are joined to the grammar, in headless Chromium."""

import pytest

from chartwood.parser.grammar.loading import bundled
from support import VIKING

EDITOR = "#grammar-editor textarea"
SHIP = f"{VIKING} on a ship"


def text_of(name):
    return bundled()[name].read_text("utf-8")


@pytest.fixture
def viking(bench, expect):
    page = bench(text_of("viking.pcfg"), VIKING + "\n")
    expect(page.locator("#gallery li")).to_have_count(2)
    expect(page.locator(".arc-label")).to_have_count(2)
    return page


def node(page, label, number=0):
    """The nodes of a large tree stand in the page with daughters before their mothers."""
    return page.locator(f"#enlarged .node:has(> text.constituent:text-is('{label}'))").nth(number)


def marked_in_editor(page, layer="pointed"):
    return "".join(page.locator(f"#grammar-editor .{layer}").all_text_contents())


def select_words(page, first, last):
    for number in (first, last):
        page.locator("#words button").nth(number).click()


def saved_tests(page, expect):
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    return (page.folder / "tests").read_text()


def test_pointing_at_a_node_marks_its_rule_and_its_words(viking, expect):
    node(viking, "VP", 1).hover()
    assert marked_in_editor(viking) == "VP" + "VP PP [0.3]"
    expect(viking.locator("#words .pointed")).to_have_text(VIKING.split()[2:])
    viking.hover("#typed")
    expect(viking.locator(".pointed")).to_have_count(0)


def test_the_keys_walk_through_a_tree_and_lead_to_a_rule(viking, expect):
    viking.locator("#enlarged .drawing").first.focus()
    for key in ["ArrowDown", "ArrowDown", "ArrowRight"]:
        viking.keyboard.press(key)
    expect(viking.locator("#node")).to_contain_text("N -> 'viking' [0.3]")
    viking.keyboard.press("Enter")
    expect(viking.locator(EDITOR)).to_be_focused()
    assert viking.eval_on_selector(EDITOR, "area => area.value.slice(area.selectionStart)").startswith(
        "'viking'"
    )


def test_pointing_at_a_rule_marks_its_nodes(viking, expect):
    marked = viking.locator("#enlarged .pointed text")
    viking.locator("#grammar-editor .word", has_text="'the'").hover(force=True)
    expect(marked).to_have_text(["Det", "Det"])
    viking.locator("#grammar-editor .mother", has_text="Det").hover(force=True)
    expect(marked).to_have_text(["Det", "Det", "Det"])
    viking.hover("#typed")
    viking.press(EDITOR, "Control+Home")
    viking.keyboard.press("ArrowDown")
    expect(marked).to_have_text(["S"])


def test_rules_that_no_test_uses_are_shown(viking, expect):
    viking.click("#show-unused")
    expect(viking.locator("#unused-rules .summary")).to_have_text("No test uses 2 of 15 rules:")
    assert marked_in_editor(viking, "unused") == "'ship' [0.2]" + "'on' [0.4]"
    viking.fill("#typed", SHIP)
    expect(viking.locator("#count")).to_have_text("5 readings")
    viking.click("#add-test")
    expect(viking.locator("#unused-rules")).to_have_text("The tests use every rule.")


def test_every_reading_is_drawn_and_two_stand_side_by_side(viking, expect):
    viking.locator("#gallery .compare").nth(1).click()
    left, right = (viking.locator("#enlarged figure").nth(side) for side in (0, 1))
    expect(left.locator(".differs text")).to_have_text(["VP"])
    expect(right.locator(".differs text")).to_have_text(["NP"])
    assert left.bounding_box()["y"] == right.bounding_box()["y"]
    viking.fill("#typed", f"{SHIP} with a pirate")
    expect(viking.locator("#count")).to_have_text("14 readings")
    viking.click("#more-trees")
    pictures = viking.locator("#gallery svg")
    expect(pictures).to_have_count(14)
    assert len(set(pictures.evaluate_all("all => all.map((svg) => svg.ariaLabel)"))) == 14
    pictures.last.click()
    expect(left.locator("svg")).to_have_attribute("aria-label", pictures.last.get_attribute("aria-label"))


def test_a_node_shows_its_features_and_its_own_meaning(bench, expect):
    grammar = (
        "% start S\nS[SEM=<?v(?s)>] -> NP[NUM=?n, SEM=?s] VP[NUM=?n, SEM=?v]\n"
        "NP[SEM=<sheep>] -> 'sheep'\nVP[NUM=sg, SEM=<\\x.sleep(x)>] -> 'sleeps'\nVP[NUM=pl] -> 'sleep'"
    )
    page = bench(grammar, "sheep sleeps")
    expect(page.locator("#node .meaning")).to_have_text("SEM: sleep(sheep)")
    expect(page.locator("#enlarged .features")).to_have_text(
        ["NUM=sg", "NUM=sg"]
    )  # the verb decides for both
    node(page, "VP").hover()
    expect(page.locator("#node b")).to_have_text("VP[NUM=sg]")
    expect(page.locator("#node .meaning")).to_have_text("SEM: \\x.sleep(x)")
    expect(page.locator("#node button")).to_contain_text("line 4:")


def test_why_not_gives_the_factor_by_which_a_phrase_or_a_tree_loses(viking, expect):
    select_words(viking, 3, 7)
    viking.keyboard.type("NP")
    expect(viking.locator("#why-answer h2")).to_have_text(
        "[NP the pirate with a sword] loses by a factor of 1.5."
    )
    expect(viking.locator("#why-answer td code")).to_have_text(["NP -> NP PP [0.2]", "VP -> VP PP [0.3]"])
    viking.fill("#why-tree", viking.locator("#why-trees svg").first.get_attribute("aria-label"))
    expect(viking.locator("#why-answer h2")).to_contain_text("Loses by a factor of 1.5")


def test_a_pasted_tree_brings_its_sentence_and_gets_what_it_lacks(bench, expect):
    page = bench(text_of("viking.pcfg"))
    page.click("#why-tab")
    page.fill("#why-tree", "(S (NP (Det the) (N ship))\n   (VP (V sank)))")
    expect(page.locator("#typed")).to_have_value("the ship sank")
    expect(page.locator("#why-answer h2")).to_have_text("Not allowed: 1 missing rule, 1 missing word.")
    page.click("#why-answer >> text=Add VP -> V")
    expect(page.locator("#why-answer h2")).to_have_text("Not allowed: 1 missing word.")
    page.click("#why-answer >> text=Add V -> 'sank'")
    expect(page.locator("#why-answer h2")).to_contain_text("The best tree")


def test_why_not_names_the_features_that_clash(bench, expect):
    page = bench(text_of("agreement.fcfg"), "these owl hunts")
    expect(page.locator("#no-parse")).to_contain_text("the features clash")
    select_words(page, 0, 1)
    page.keyboard.type("NP")
    expect(page.locator("#why-answer")).to_contain_text('NUM is pl on "these" and sg on "owl"')


def test_a_missing_word_and_a_missing_rule_are_added_with_one_click(viking, expect):
    before = viking.input_value(EDITOR)
    viking.fill("#typed", "the viking killed a dragon")
    expect(viking.locator("#words .unknown")).to_have_text("dragon")
    viking.click("#repairs >> text=N -> 'dragon'")
    expect(viking.locator("#count")).to_have_text("1 reading")
    viking.fill("#typed", "the viking killed")
    select_words(viking, 2, 2)
    viking.keyboard.type("VP")
    viking.click("#why-answer >> text=VP -> V")
    expect(viking.locator("#why-answer h2")).to_have_text("The best tree has [VP killed].")
    added = [line for line in viking.input_value(EDITOR).split("\n") if line not in before.split("\n")]
    assert added == ["VP -> V [0.3]", "N -> 'dragon' [0.2]"]
    viking.keyboard.press("Control+z")
    viking.keyboard.press("Control+z")
    assert viking.input_value(EDITOR) == before


def test_an_attachment_and_a_tree_are_pinned_and_check_reads_them(viking, expect, cli):
    viking.click(".arc-label[data-claim='with@pirate']")
    expect(viking.locator("#count")).to_have_text("1 of 2 readings, with 40% of the probability")
    viking.click("#pin-answers")
    viking.click("#enlarged >> text=Pin")
    expect(viking.locator("#tests .error .pin")).to_have_text(["best: with@pirate", "best: a tree"])
    expect(viking.locator("#tests small")).to_contain_text("loses by a factor of 1.5")
    assert saved_tests(viking, expect).startswith(f"{VIKING}\n  best: with@pirate\n  best: (S (NP (Det the)")
    check = ("check", viking.folder / "g.cfg", "--sentences", viking.folder / "tests")
    assert cli(*check).out.count("loses by a factor of 1.5") == 2

    viking.fill(EDITOR, viking.input_value(EDITOR).replace("[0.7] | VP PP [0.3]", "[0.9] | VP PP [0.1]"))
    expect(viking.locator("#tally")).to_have_text("1 of 1 pass, 1 changed")
    saved_tests(viking, expect)
    assert cli(*check).code == 0


def test_the_forest_is_drawn_and_a_click_in_it_narrows(viking, expect):
    viking.click("#forest-tab")
    viking.locator("#forest-panel .phrase-node", has_text="PP").click()
    expect(viking.locator("#chosen-answers")).to_contain_text("PP:5-8")


def test_a_strategy_is_chosen_and_stepped_through(viking, expect):
    viking.press("#readings-tab", "ArrowLeft")
    viking.select_option("#chosen-strategy", "earley")
    expect(viking.locator("#chart")).to_contain_text("S → • NP VP")
    viking.click("#first")
    viking.click("#next")
    expect(viking.locator("#step")).to_contain_text("predict: S → • NP VP over 0-0")


def test_cky_fills_the_triangle(viking, expect):
    def cell(span):
        return viking.locator(f".triangle [data-span='{span}']")

    viking.click("#steps-tab")
    viking.select_option("#chosen-strategy", "cky")
    expect(viking.locator(".triangle td:not(.unused)")).to_have_count(8 * 9 // 2)
    expect(viking.locator(".triangle li")).to_have_count(17)
    expect(cell("2-8")).to_have_text("VP×2")
    expect(cell("0-8").locator(".new")).to_have_text("S")
    expect(viking.locator(".triangle .source")).to_have_text(["NP", "VP×2"])
    viking.click("#first")
    viking.keyboard.press("ArrowRight")
    expect(viking.locator(".triangle li")).to_have_text(["Det"])
    expect(cell("0-1")).to_contain_class("current")


def test_no_parse_has_a_reason_and_a_chart_that_follows_the_typing(bench, expect):
    page = bench("S -> NP V\nNP -> N\nN -> 'owls'\nV -> 'hunt'\n", "hunt owls")
    expect(page.locator("#no-parse li")).to_contain_text(["no S spans", 'no sentence begins with "hunt"'])
    page.click("#steps-tab")
    expect(page.locator("#chart")).to_contain_text("NP → N •")
    page.press(EDITOR, "Control+End")
    page.keyboard.type("X -> V")
    expect(page.locator("#chart")).to_contain_text("X → V •")
    expect(page.locator("#chart")).to_be_in_viewport()
