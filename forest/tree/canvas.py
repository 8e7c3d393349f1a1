"""What all pictures share: their colours and font, labels, and a graph whose nodes have fixed places.

Chartwood places the nodes itself, each over the middle of its words, because dot would not keep both the
words and every node's daughters in order. Graphviz routes the lines and draws (see rendering.py). Lengths are
in points, and y grows upwards. A label is *markup*: Graphviz's HTML-like text, with tags such as <b>.
"""

import html
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import graphviz
from rich.cells import cell_len

from chartwood.base.files import write_file
from chartwood.forest.tree.rendering import rendered
from chartwood.forest.tree.terminal import harmless

Point = tuple[float, float]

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
_NARROW_LETTERS = " !'(),-./:;I[]fijlrt|"
_WIDE_LETTERS = "%@MWmw—…ЖФШЩЮжшщю"


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def text_width(text: str, size: float = 14) -> float:
    """Estimate the width of a text, in the widest font that commonly stands in for Helvetica.

    It is not measured, so that a picture is laid out alike on every machine.
    """
    return size * sum(map(_letter_width, _shortened(text)))


def _letter_width(letter: str) -> float:
    """Estimate a letter's width as a fraction of the font size."""
    if letter in _NARROW_LETTERS:
        return 0.4
    if letter in _WIDE_LETTERS:
        return 1.0
    if letter.isupper():
        return 0.76
    return 0.62 * cell_len(letter)


def markup(text: str) -> str:
    """Escape a user's text for a label."""
    text = harmless(_shortened(text)).replace("\\", "\\\\")  # Graphviz would expand \N to the node's name
    escaped = html.escape(text).replace("]", "&#93;")  # its XML parser trips over a bare ]
    return escaped or " "  # it refuses an empty label


def note_markup(text: str) -> str:
    """Return the markup of a small note that follows a label."""
    return f'<font point-size="{NOTE_SIZE}"> &#160;{markup(text)}</font>'


class Picture(graphviz.Digraph):  # type: ignore[misc]
    """A `graphviz.Digraph` whose nodes have fixed places, and which needs no Graphviz on the system."""

    @cached_property
    def places(self) -> dict[str, Point]:
        """The middle of each node, by its name."""
        return {}

    def place(self, name: str, x: float, y: float, label: str, **attributes: str) -> None:
        """Add a node with its middle at (x, y). `label` is markup, and `name` is also its id in SVG."""
        self.places[name] = x, y
        self.node(name, f"<{label}>", pos=self._position((x, y)), id=name, **attributes)

    def line(self, tail: str, head: str, points: Sequence[Point], **attributes: str) -> None:
        """Add an edge that runs straight from each of `points` to the next."""
        # Graphviz wants Bézier curves. One whose control points are its own ends is straight.
        curve = [points[0]]
        for start, end in pairwise(points):
            curve += [start, end, end]
        self.edge(tail, head, pos=" ".join(map(self._position, curve)), **attributes)

    def _position(self, point: Point) -> str:
        x, y = point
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


def new_picture(caption: Sequence[str] = (), route: bool = False) -> Picture:
    """Start a picture with the lines of `caption` below it. With `route`, edges bend around the nodes."""
    graph_attributes = {
        "layout": "nop2",  # the nodes have their places, and so have the edges that `line` adds
        "splines": "true" if route else "line",
        "esep": "+3",
        "outputorder": "edgesfirst",
        "pad": "0.15",
        "bgcolor": "white",
        "fontname": "Helvetica",
        "fontsize": "11",
        "fontcolor": "#444444",
    }
    if caption:
        lines = map(markup, ["", *caption])  # an empty line keeps it clear of the picture
        graph_attributes["label"] = "<" + "<br/>".join(lines) + ">"
    return Picture(
        "chartwood",
        graph_attr=graph_attributes,
        node_attr={
            "shape": "box",
            "style": "rounded,filled",
            "fillcolor": "white",
            "color": "white",
            "fontname": "Helvetica",
            "fontsize": "14",
            "fontcolor": INK,
            "width": "0",
            "height": "0",
            "margin": "0.07,0.03",
        },
        edge_attr={"dir": "none", "color": INK},
    )
