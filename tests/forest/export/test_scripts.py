"""Scripts other than Latin, in pictures, text trees and tables. No test needs a font for them."""

import os
import subprocess
import sys
import warnings
from xml.etree import ElementTree

import pytest

from chartwood import ChartwoodWarning, Tree
from chartwood.forest.tree import fonts
from chartwood.forest.tree.canvas import markup, text_width
from chartwood.forest.tree.direction import reads_from_right
from chartwood.forest.tree.grids import Grid
from support import NASTY, parse

pytestmark = pytest.mark.filterwarnings("ignore:no .*font")

SVG = "{http://www.w3.org/2000/svg}"
LEFT_TO_RIGHT_MARK = "\u200e"
HEBREW = "הילד ראה איש עם משקפת".split()
ARABIC = "رأى الولد رجلا مع منظار".split()
CHINESE = "孩子 看见 人 用 望远镜".split()
IN_NO_FONT = "\U0010fffd"  # the last code for private use

# Words with the cells that they take in a terminal.
CELLS = {
    "望远镜": 6,
    "さかな": 6,
    "학교": 4,
    "\u1112\u1161\u11ab": 2,
    "e\u0301x": 2,
    "กินข้าว": 5,
    "किताबें": 5,
    "😀": 2,
}


def flat_tree(words):
    return Tree("S", [Tree("X", [word]) for word in words])


def binary_forest(words):
    return parse("S -> S S | " + " | ".join(f"'{word}'" for word in dict.fromkeys(words)), words)


def text_elements(picture):
    """The picture's pieces of text, from left to right."""
    elements = ElementTree.fromstring(picture.pipe(format="svg")).iter(SVG + "text")
    return sorted(elements, key=lambda element: float(element.get("x")))


def texts(picture):
    return [element.text for element in text_elements(picture)]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("הילד ראה איש", True),
        ("رأى الولد", True),
        ("3 « ילדים » .", True),
        ("Python היא שפה", True),
        ("שלום means peace", False),
        ("שלום Bob", True),
        ("hello שרה", False),
        ("孩子 看见", False),
        ("1 + ٢", False),
        ("", False),
    ],
)
def test_the_direction_of_a_sentence(sentence, expected):
    assert reads_from_right(sentence.split()) is expected


PICTURES = {
    "tree": lambda forest: forest.best().to_graphviz(),
    "ranked": lambda forest: forest.to_graphviz(k=1),
    "packed": lambda forest: forest.to_graphviz(max_lines=None),
    "default": lambda forest: forest.to_graphviz(),
}


@pytest.mark.parametrize("kind", PICTURES)
@pytest.mark.parametrize(
    ("words", "from_the_left"), [(HEBREW, HEBREW[::-1]), (ARABIC, ARABIC[::-1]), (CHINESE, CHINESE)]
)
def test_words_stand_in_their_scripts_direction(kind, words, from_the_left):
    picture = PICTURES[kind](binary_forest(words))
    assert [text for text in texts(picture) if text in words] == from_the_left


def test_a_word_keeps_its_direction_and_so_does_english_around_it():
    assert "\u202bשלום!\u202c" in texts(flat_tree(["שלום!"]).to_graphviz())
    assert markup("עם goes with ראה") == LEFT_TO_RIGHT_MARK + "עם goes with ראה"
    assert markup("is עם") == "is עם"


def test_direction_isolates_are_kept_from_pango():
    assert "שלום" in texts(flat_tree(["\u2067שלום\u2069"]).to_graphviz())


def test_other_scripts_are_upright_and_centred_in_any_font():
    words = ["dog", "собака", "कुत्ता", "狗"]
    styles = [
        (element.get("font-style"), element.get("text-anchor") == "middle")
        for element in text_elements(flat_tree(words).to_graphviz())
        if element.text in words
    ]
    assert styles == [("italic", False), ("italic", False), (None, True), (None, True)]


def test_text_stays_text_beside_another_script():
    words = [f"{text}語{text}" for text in [*NASTY, "\\", "]]>", "\\n"]]
    assert [text for text in texts(flat_tree(words).to_graphviz()) if "語" in text] == words


def test_widths_in_pictures():
    assert text_width("e\u0301") == text_width("e")
    assert text_width("語", 10) >= 10
    assert text_width("का") > text_width("क")


def require_a_font():
    if "<use" not in fonts._trial_drawing("a"):
        pytest.skip("needs at least one installed font")


@pytest.mark.parametrize("format", ["svg", "png", "pdf"])
@pytest.mark.parametrize("kind", PICTURES)
def test_a_letter_that_no_font_has_is_reported(kind, format):
    require_a_font()
    picture = PICTURES[kind](binary_forest(["a", "b" + IN_NO_FONT]))
    with pytest.warns(ChartwoodWarning, match=r"no installed font has .*U\+10FFFD.*install"):
        picture.pipe(format=format)


def test_letters_that_a_font_has_and_invisible_ones_are_not_reported():
    require_a_font()
    with warnings.catch_warnings(action="error"):
        flat_tree([*NASTY, "é\u200d\ufe0f\u2066"]).to_graphviz().pipe(format="png")
        flat_tree([IN_NO_FONT]).to_graphviz().pipe(format="dot")


@pytest.mark.parametrize(
    ("letters", "font", "package"),
    [
        ("語かカｶ한。", "Noto Sans CJK", "fonts-noto-cjk"),
        ("कि्१", "Noto's Devanagari font", "fonts-noto-core"),
        ("กั", "Noto's Thai font", "fonts-noto-core"),
        ("ب", "Noto's Arabic font", "fonts-noto-core"),
        ("שָ", "Noto's Hebrew font", "fonts-noto-core"),
        ("😀❤🇳🏽", "Noto Color Emoji", "fonts-noto-color-emoji"),
    ],
)
def test_which_font_to_install(letters, font, package):
    assert set(map(fonts._font_for, letters)) == {(font, package)}


@pytest.mark.skipif(sys.platform != "linux", reason="hides the fonts through Fontconfig")
def test_a_machine_without_fonts_is_told_what_to_install(tmp_path):
    config = tmp_path / "fonts.conf"
    config.write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>")
    code = "import chartwood; chartwood.Tree('S', ['\\u8a9e']).to_graphviz().pipe(format='png')"
    environment = {**os.environ, "FONTCONFIG_FILE": str(config)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, check=True)
    assert b"no font is installed" in done.stderr
    assert b"apt install fonts-noto-core fonts-noto-cjk" in done.stderr


@pytest.mark.parametrize(("word", "cells"), CELLS.items())
def test_text_trees_line_up_as_for_latin_words_of_that_width(word, cells):
    def drawn(text):
        return Tree("S", [Tree(text, [text]), Tree("V", ["v"]), text, "end"]).format("text")

    assert drawn(word).replace(word, "x" * cells) == drawn("x" * cells)


@pytest.mark.parametrize(("rows", "ruled"), [(2, False), (2, True), (1001, False)])
@pytest.mark.parametrize(("word", "cells"), CELLS.items())
def test_tables_line_up_as_for_latin_words_of_that_width(word, cells, rows, ruled):
    def table(text):
        body = [[text, text, "end"]] + [["a", "1", "end"]] * (rows - 1)
        return Grid([text, "n", "last"], body, right={1}).text(ruled=ruled)

    assert table(word).replace(word, "x" * cells) == table("x" * cells)


def test_a_text_tree_that_reads_from_the_right_has_one_word_to_a_line():
    lines = flat_tree(HEBREW[:2]).format("text").splitlines()
    assert lines == ["S", f"├─ X {HEBREW[0]}", f"└─ X {HEBREW[1]}"]


def test_right_to_left_cells_cannot_swap_places():
    row = Grid(["a", "b"], [HEBREW[:2]]).text().splitlines()[-1]
    assert row.split() == [LEFT_TO_RIGHT_MARK + word + LEFT_TO_RIGHT_MARK for word in HEBREW[:2]]
