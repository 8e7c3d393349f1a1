"""What all pictures share: their colours and font, labels, and a graph whose nodes have fixed places.

Chartwood places the nodes itself, each over the middle of its words, because dot would not keep both the
words and every node's daughters in order. Graphviz routes the lines and draws (see rendering.py). Lengths are
in points, and y grows upwards. A label is *markup*: Graphviz's HTML-like text, with tags such as <b>.

Whoever draws a picture lets x grow from the first word to the last. After `Picture.follow_direction`, the
picture of a sentence that reads from the right comes out mirrored.
"""

import html
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import graphviz
from rich.cells import cell_len

from chartwood.base.files import write_file
from chartwood.forest.tree.direction import as_english, as_word, reads_from_right
from chartwood.forest.tree.fonts import FONT, has_other_script, warn_of_missing_letters
from chartwood.forest.tree.rendering import rendered
from chartwood.forest.tree.terminal import harmless

Point = tuple[float, float]

FONT_SIZE = 14
LEVEL = 46  # from one row of nodes to the next
NOTE_SIZE = 10  # the font size of a note after a label, such as a percentage

# The colours are told apart by lightness and line width too, so that they survive greyscale.
INK = "#1a1a1a"
STRONG = "#12407a"  # the best tree
STRONG_FILL = "#cfe0f5"
FAINT = "#777777"  # the other trees
MARK = "#8a4200"  # where trees differ
MARK_FILL = "#ffd08a"

_LONGEST = 400  # letters in a label; Graphviz fails at 16 KB
_USUAL_WIDTH = 0.62  # of a letter, as a fraction of the font size
_NARROW_LETTERS = " !'(),-./:;I[]fijlrt|"
_WIDE_LETTERS = "%@MWmw—…ЖФШЩЮжшщю"
_WIDE_SCRIPTS = re.compile(
    "["
    "\u0b80-\u0dff"  # Tamil, Telugu, Kannada, Malayalam, Sinhala
    "\u1000-\u109f"  # Myanmar
    "\u1200-\u167f"  # Ethiopic, Cherokee, Canadian syllabics
    "\u1780-\u17ff"  # Khmer
    "\u2600-\u27bf"  # symbols that may be drawn as emoji
    "]"
)
# Text from the web often has these invisible marks. The Pango in pygraphviz drops a label that has one.
_DIRECTION_ISOLATES = re.compile("[\u2066-\u2069]")
_ALIGNED_BREAK = re.compile(r'<br align="(left|right)"/>')

_CAPTION_SIZE = 11
_NARROWEST_CAPTION, _WIDEST_CAPTION = 440, 1000

_POINTS_PER_INCH = 72  # Graphviz takes sizes in inches
BOX_PADDING = 10  # what a node's box adds to the width of its label
_EXTRA_HEIGHT = 8  # and to the font size


def _drawable(text: str) -> str:
    """Leave out what Graphviz cannot draw: direction isolates, and the end of a very long text."""
    text = _DIRECTION_ISOLATES.sub("", text)
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """Estimate the width of a text, in the widest font that commonly stands in for Helvetica.

    It is not measured, so that a picture is laid out alike on every machine.
    """
    return size * sum(map(_letter_width, _drawable(text)))


def _letter_width(letter: str) -> float:
    """Estimate a letter's width as a fraction of the font size."""
    if letter in _NARROW_LETTERS:
        return 0.4
    if letter in _WIDE_LETTERS:
        return 1.0
    if letter.isupper():
        return 0.76
    category = unicodedata.category(letter)
    if category != "Mn" and _WIDE_SCRIPTS.match(letter):  # Mn is a mark above or below a letter
        return 1.1
    if category == "Mc":  # a vowel sign beside its consonant, to which a terminal may give no cell
        return _USUAL_WIDTH
    return _USUAL_WIDTH * cell_len(letter)


def markup(text: str) -> str:
    """Escape a user's text for a label: a category, or a line of English that may quote the sentence."""
    return _escaped(as_english(_drawable(text)))


def word_markup(word: str, italic: bool = True) -> str:
    """Return the markup of a word of the sentence. It is in italics only if its script has them."""
    escaped = _escaped(as_word(_drawable(word)))
    return f"<i>{escaped}</i>" if italic and not has_other_script(word) else escaped


def _escaped(text: str) -> str:
    text = harmless(text)
    text = text.replace("\\", "\\\\")  # Graphviz would expand \N to the node's name
    escaped = html.escape(text).replace("]", "&#93;")  # its XML parser trips over a bare ]
    return escaped or " "  # it refuses an empty label


def note_markup(text: str) -> str:
    """Return the markup of a small note that follows a label."""
    return f'<font point-size="{NOTE_SIZE}"> &#160;{markup(text)}</font>'


class Picture(graphviz.Digraph):  # type: ignore[misc]
    """A `graphviz.Digraph` whose nodes have fixed places, and which needs no Graphviz on the system."""

    right_to_left = False

    def follow_direction(self, words: Iterable[str]) -> None:
        """Mirror the picture if the sentence `words` reads from the right. Call this before `place`."""
        self.right_to_left = reads_from_right(words)

    @cached_property
    def places(self) -> dict[str, Point]:
        """The middle of each node, by its name, before any mirroring."""
        return {}

    def place(self, name: str, x: float, y: float, label: str, **attributes: str) -> None:
        """Add a node with its middle at (x, y). `label` is markup, and `name` is also its id in SVG."""
        self.places[name] = x, y
        if self.right_to_left:
            label = _ALIGNED_BREAK.sub(_opposite_break, label)
        if "<" not in label and ("fixedsize" in attributes or has_other_script(label)):
            # Graphviz measures markup in this machine's fonts, which may even lack the script, and SVG keeps
            # those measures. A plain label in a box of our own size is centred in any font of the viewer's.
            attributes = {**_fixed_box(label, float(attributes.get("fontsize", FONT_SIZE))), **attributes}
        else:
            label = f"<{label}>"
        self.node(name, label, pos=self._position((x, y)), id=name, **attributes)

    def line(self, tail: str, head: str, points: Sequence[Point], **attributes: str) -> None:
        """Add an edge that runs straight from each of `points` to the next."""
        # Graphviz wants Bézier curves. One whose control points are its own ends is straight.
        curve = [points[0]]
        for start, end in pairwise(points):
            curve += [start, end, end]
        self.curve(tail, head, curve, **attributes)

    def curve(self, tail: str, head: str, points: Sequence[Point], **attributes: str) -> None:
        """Add an edge of Bézier pieces: a start, and then two control points and an end for each piece."""
        self.edge(tail, head, pos=" ".join(map(self._position, points)), **attributes)

    def _position(self, point: Point) -> str:
        x, y = point
        if self.right_to_left:
            x = -x
        return f"{x:.1f},{y:.1f}"

    def line_up(self, names: Sequence[str]) -> None:
        """Say that the words stand on one line, for anyone who lays the file out anew with dot."""
        with self.subgraph(graph_attr={"rank": "same"}) as row:
            for name in names:
                row.node(name)

    def pipe(self, format: str | None = None, *_: Any, encoding: str | None = None, **__: Any) -> Any:
        """Return the picture as bytes, or as text if an `encoding` is given, as graphviz's method does."""
        format = format or self.format
        data = self.source.encode() if format == "dot" else rendered(self.source, format)
        warn_of_missing_letters(self.source, format)
        return data.decode(encoding) if encoding else data

    def render(
        self,
        filename: Any = None,
        directory: Any = None,
        *_: Any,
        format: str | None = None,
        outfile: Any = None,
        view: bool = False,
        **__: Any,
    ) -> str:
        """Write the picture to a file and return its name, as graphviz's method does."""
        if not format:
            format = Path(outfile).suffix.removeprefix(".") if outfile else self.format
        if not outfile:
            outfile = f"{filename or self.filename}.{format}"
        path = Path(directory or "", outfile)
        with suppress(OSError):  # writing will say what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, self.pipe(format))
        if view:
            graphviz.view(path)
        return str(path)


def _opposite_break(line_break: re.Match[str]) -> str:
    side = "right" if line_break.group(1) == "left" else "left"
    return f'<br align="{side}"/>'


def _fixed_box(label: str, font_size: float) -> dict[str, str]:
    """Return the attributes that give a node a box for the estimated size of its label."""
    width = text_width(html.unescape(label), font_size) + BOX_PADDING
    return sized(width, font_size + _EXTRA_HEIGHT)


def sized(width: float, height: float) -> dict[str, str]:
    """Return the attributes that give a node's shape this size, whatever its label needs."""
    return {
        "fixedsize": "shape",
        "width": f"{width / _POINTS_PER_INCH:.2f}",
        "height": f"{height / _POINTS_PER_INCH:.2f}",
    }


def caption_lines(pieces: Iterable[str], width: float, separator: str = " ") -> list[str]:
    """Join pieces of a caption into lines that suit a picture of this width. No piece is broken."""
    width = min(max(width, _NARROWEST_CAPTION), _WIDEST_CAPTION)
    lines: list[str] = []
    for piece in pieces:
        if lines and text_width(lines[-1] + separator + piece, _CAPTION_SIZE) <= width:
            lines[-1] += separator + piece
        else:
            lines.append(piece)
    return lines


def legend_lines(labels: Collection[str], meanings: Mapping[str, str], width: float) -> list[str]:
    """Return the lines of a caption that say what `labels` stand for, as far as `meanings` has that."""
    entries = [f"{label} = {meaning}" for label, meaning in meanings.items() if label in labels]
    return caption_lines(entries, width, separator=" · ")


def new_picture(caption: Sequence[str] = (), route: bool = False) -> Picture:
    """Start a picture with the lines of `caption` below it. With `route`, edges bend around the nodes."""
    graph_attributes = {
        "layout": "nop2",  # the nodes have their places, and so have the edges that `line` adds
        "splines": "true" if route else "line",
        "esep": "+3",
        "outputorder": "edgesfirst",
        "pad": "0.15",
        "bgcolor": "white",
        "fontname": FONT,
        "fontsize": str(_CAPTION_SIZE),
        "fontcolor": "#444444",
    }
    if caption:
        lines = map(markup, ["", *caption])  # an empty line keeps it clear of the picture
        graph_attributes["label"] = r"\n".join(lines)  # A plain label is centred in any font.
    return Picture(
        "chartwood",
        graph_attr=graph_attributes,
        node_attr={
            "shape": "box",
            "style": "rounded,filled",
            "fillcolor": "white",
            "color": "white",
            "fontname": FONT,
            "fontsize": str(FONT_SIZE),
            "fontcolor": INK,
            "width": "0",
            "height": "0",
            "margin": "0.07,0.03",
        },
        edge_attr={"dir": "none", "color": INK},
    )
