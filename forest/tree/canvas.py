"""What the pictures share: nodes at fixed places, and rendering without a system Graphviz.

Chartwood places the nodes itself, each over the middle of its words, because dot would not keep both
the words and every node's daughters in order. Graphviz routes the lines and draws.
"""

import html
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import graphviz
from rich.cells import cell_len

from chartwood.base.errors import ChartwoodError
from chartwood.base.files import write_file
from chartwood.forest.tree.terminal import harmless

LEVEL = 46  # points from one row of nodes to the next
# Told apart by lightness and line width too, so that they survive greyscale.
INK, STRONG, STRONG_FILL, FAINT, MARK, MARK_FILL = (
    "#1a1a1a",
    "#12407a",
    "#cfe0f5",
    "#777777",
    "#8a4200",
    "#ffd08a",
)

_LARGEST_PNG = 8000  # pixels a side
_LONGEST = 400  # letters in a label; Graphviz fails at 16 KB
_NARROW, _WIDE = " !'(),-./:;I[]fijlrt|", "%@MWmw—…ЖФШЩЮжшщю"


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def text_width(text: str, size: float = 14) -> float:
    """A guess in points, for the widest font that commonly stands in for Helvetica."""

    def ems(letter: str) -> float:
        if letter in _NARROW:
            return 0.4
        return 1.0 if letter in _WIDE else 0.76 if letter.isupper() else 0.62 * cell_len(letter)

    return size * sum(map(ems, _shortened(text)))


def markup(text: str) -> str:
    """Users' text inside an HTML-like label, where Graphviz would also expand \\N."""
    return html.escape(harmless(_shortened(text)).replace("\\", "\\\\")).replace("]", "&#93;") or " "


class Picture(graphviz.Digraph):  # type: ignore[misc]
    """A `graphviz.Digraph` that renders through pygraphviz, whose wheels carry Graphviz."""

    @cached_property
    def places(self) -> dict[str, tuple[float, float]]:
        return {}

    def place(self, name: str, x: float, y: float, label: str, **attributes: str) -> None:
        self.places[name] = x, y
        self.node(name, f"<{label}>", pos=f"{x:.1f},{y:.1f}", id=name, **attributes)

    def line(self, tail: str, head: str, points: Sequence[tuple[float, float]], **attributes: str) -> None:
        """An edge in straight pieces. Graphviz wants curves, so a piece's ends are its control points."""
        curve = [points[0], *(point for start, end in pairwise(points) for point in (start, end, end))]
        self.edge(tail, head, pos=" ".join(f"{x:.1f},{y:.1f}" for x, y in curve), **attributes)

    def line_up(self, names: Sequence[str]) -> None:
        """Say that the words stand on one line, for anyone who lays the file out anew with dot."""
        with self.subgraph(graph_attr={"rank": "same"}) as row:
            for name in names:
                row.node(name)

    def pipe(self, format: str | None = None, *_: Any, encoding: str | None = None, **__: Any) -> Any:
        format = format or self.format
        data = self.source.encode()
        if format != "dot":
            size = {"dpi": "144", "size": str(_LARGEST_PNG / 144)} if format == "png" else {}
            data = _drawn(self.source, format, size)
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
        format = format or (Path(outfile).suffix[1:] if outfile else self.format)
        path = Path(directory or "", outfile or f"{filename or self.filename}.{format}")
        with suppress(OSError):  # writing will say what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, self.pipe(format))
        if view:
            graphviz.view(path)
        return str(path)


def _drawn(source: str, format: str, settings: dict[str, str]) -> bytes:
    try:
        import pygraphviz
    except ImportError:  # it has no wheel for Windows on ARM
        return _drawn_by_system(source, format, settings)
    with _quiet():
        try:
            graph = pygraphviz.AGraph(string=source)
            graph.graph_attr.update(settings)
            return bytes(graph.draw(format=format, prog="nop2"))
        except ValueError as error:
            raise ChartwoodError(f"Graphviz could not draw this as {format}: {error}") from None


def _drawn_by_system(source: str, format: str, settings: dict[str, str]) -> bytes:
    lines = "".join(f'\t{name}="{value}"\n' for name, value in settings.items())
    try:
        return bytes(
            graphviz.pipe(
                "neato", format, f"{source.rstrip()[:-1]}{lines}}}".encode(), neato_no_op=2, quiet=True
            )
        )
    except graphviz.ExecutableNotFound:
        raise ChartwoodError(
            f"drawing {format} needs pygraphviz, or Graphviz (graphviz.org) on the PATH; dot output "
            "needs neither"
        ) from None
    except (graphviz.CalledProcessError, ValueError) as error:
        raise ChartwoodError(f"Graphviz could not draw this as {format}: {error}") from None


def new_picture(caption: Sequence[str] = (), route: bool = False) -> Picture:
    """With `route`, lines bend around the nodes in their way."""
    lines = "<br/>".join(map(markup, ["", *caption]))
    return Picture(
        "chartwood",
        graph_attr={
            "layout": "nop2",  # the nodes have their places, and some edges
            "splines": "true" if route else "line",
            "esep": "+3",
            "outputorder": "edgesfirst",
            "pad": "0.15",
            "bgcolor": "white",
            "fontname": "Helvetica",
            "fontsize": "11",
            "fontcolor": "#444444",
            **({"label": f"<{lines}>"} if caption else {}),
        },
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


@contextmanager
def _quiet() -> Iterator[None]:
    """Graphviz and Fontconfig chatter straight to file descriptor 2."""
    sys.stderr.flush()
    saved = os.dup(2)
    with tempfile.TemporaryFile() as sink:
        os.dup2(sink.fileno(), 2)
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(saved, 2)
            os.close(saved)
