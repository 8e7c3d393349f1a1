"""Finding the letters that no installed font has, and saying which font to install.

Graphviz sets text with Pango, which takes each letter from any installed font that has it. For a letter that
none has, Pango draws a box around the letter's code, and tells nobody. Graphviz gives no access to the fonts,
so the letters are drawn on trial, alone, as outlines. Letters are filled shapes, so if the trial drawing has
a stroked line, that is such a box.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import graphviz

from chartwood.base.errors import ChartwoodError, listed, warn
from chartwood.forest.tree.rendering import rendered

FONT = "Helvetica"  # or whatever stands in for it

# A letter outside the Latin, Greek and Cyrillic alphabets and the signs that go with them.
_OTHER_SCRIPT = re.compile(
    "[^"
    "\x00-\u052f"  # Latin, phonetic letters, accents, Greek, Cyrillic
    "\u1d00-\u25ff"  # more of those, punctuation, arrows, mathematics
    "\u27c0-\u2aff"  # more mathematics
    "\u2c60-\u2c7f\ua720-\ua7ff\ufb00-\ufb06"  # rare Latin letters, and ligatures
    "]"
)
_EMOJI = re.compile(
    "["
    "\u231a-\u23ff"  # clocks, and the buttons of a player
    "\u2600-\u27bf"  # symbols and dingbats
    "\u2b00-\u2bff"  # arrows, squares and stars
    "\U0001f000-\U0001faff"  # pictographs
    "]"
)
# In a character's Unicode name, the script comes before one of these words: THAI CHARACTER KO KAI.
_SCRIPT_IN_NAME = re.compile(
    r"""
    (?P<script>.+?)
    \ (SMALL|CAPITAL|LETTER|CHARACTER|SYLLAB|HIEROGLYPH|CONSONANT|VOWEL|SUBJOINED|SIGN|POINT|MARK|DIGIT)
    """,
    re.VERBOSE,
)
_EAST_ASIAN_WIDTHS = ("W", "F", "H")  # wide, full-width and half-width
_LETTERS_PER_TRIAL = 400  # Graphviz fails on a very long label


class _Font(NamedTuple):
    name: str
    package: str | None  # Debian's


def has_other_script(text: str) -> bool:
    """Whether the text has letters, or emoji, that a font for European languages cannot be counted on for."""
    return _OTHER_SCRIPT.search(text) is not None


def warn_of_missing_letters(text: str, format: str) -> None:
    """Warn if a picture in `format` has letters of `text` that this machine cannot draw."""
    letters = [letter for letter in dict.fromkeys(text) if _is_visible(letter)]
    if format == "svg":
        # SVG holds text, which the viewer draws. Any viewer has a font for European letters.
        letters = list(filter(has_other_script, letters))
        outcome = "the SVG shows them as boxes when it is viewed on this machine"
    elif format in ("png", "pdf"):
        outcome = "the picture has boxes in their place"
    else:
        return
    if not letters:
        return
    try:
        has_fonts = "<use" in _trial_drawing("a")  # each letter that is drawn is a <use> of its outline
        missing = _missing_by_font(letters) if has_fonts else {}
    except ChartwoodError:  # this Graphviz does not draw with Pango, so there is no telling
        return
    if not has_fonts:
        advice = _advice(list(dict.fromkeys(map(_font_for, letters))))
        warn(f"no font is installed, so this machine draws all letters as boxes: {advice}")
    elif missing:
        # The codes help because the terminal probably lacks the font as well.
        examples = listed(f"{letter} (U+{ord(letter):04X})" for letter in missing.values())
        warn(f"no installed font has letters such as {examples}, so {outcome}: {_advice(list(missing))}")


def _advice(fonts: Sequence[_Font]) -> str:
    advice = f"install {listed(font.name for font in fonts)}"
    packages = dict.fromkeys(font.package for font in fonts if font.package)
    if packages:
        advice += f" (on Debian or Ubuntu: apt install {' '.join(packages)})"
    return advice


def _is_visible(letter: str) -> bool:
    """Spaces, joiners, direction marks and variation selectors need no font."""
    if letter.isspace() or unicodedata.category(letter) in ("Cc", "Cf"):
        return False
    return "VARIATION SELECTOR" not in unicodedata.name(letter, "")


def _missing_by_font(letters: Iterable[str]) -> dict[_Font, str]:
    """Return the fonts that are needed, each with the first letter that is missing without it."""
    groups: dict[_Font, list[str]] = {}
    for letter in letters:
        groups.setdefault(_font_for(letter), []).append(letter)
    missing = {}
    for font, group in groups.items():
        if not _has_box(group):  # the usual case, which one trial of the whole group settles
            continue
        for letter in group:
            if _has_box([letter]):
                missing[font] = letter
                break
    return missing


def _has_box(letters: Sequence[str]) -> bool:
    for start in range(0, len(letters), _LETTERS_PER_TRIAL):
        if "stroke-width" in _trial_drawing(" ".join(letters[start : start + _LETTERS_PER_TRIAL])):
            return True
    return False


@lru_cache(maxsize=256)
def _trial_drawing(text: str) -> str:
    """Draw nothing but `text`, as PNG and PDF are drawn. Return the SVG that places the letters' outlines."""
    graph = graphviz.Graph(graph_attr={"bgcolor": "transparent"})
    graph.node("text", graphviz.escape(text), shape="plain", fontname=FONT, pos="0,0")
    _, _, drawing = rendered(graph.source, "svg:cairo").decode().rpartition("</defs>")
    return drawing


def _font_for(letter: str) -> _Font:
    """Name a free font that has the letter."""
    name = unicodedata.name(letter, "")
    if _EMOJI.match(letter):
        return _Font("Noto Color Emoji", "fonts-noto-color-emoji")
    if not name:  # it is for private use, or newer than Python's tables
        return _Font("the font that the text was written for", None)
    if unicodedata.east_asian_width(letter) in _EAST_ASIAN_WIDTHS or name.startswith("HANGUL"):
        return _Font("Noto Sans CJK", "fonts-noto-cjk")
    script = _SCRIPT_IN_NAME.match(name)
    if script and has_other_script(letter):
        return _Font(f"Noto's {script['script'].title()} font", "fonts-noto-core")
    return _Font("the Noto fonts", "fonts-noto-core")
