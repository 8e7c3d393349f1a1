"""A table of text that can be written for the terminal, or as Markdown, HTML or LaTeX."""

import html
import io
import re
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

from chartwood.base.cells import cell_width, uncounted_vowels
from chartwood.forest.tree import latex
from chartwood.forest.tree.direction import kept_in_place
from chartwood.forest.tree.terminal import harmless

NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"  # HTML classes under which Jupyter leaves $...$ as text
_CELL_STYLE = "border:1px solid #999;padding:3px 8px;vertical-align:top;white-space:nowrap"
# Rich takes a millisecond a row, which is too slow for a trace or a treebank's rules.
_MOST_ROWS_FOR_RICH = 1000
_WIDEST_COLUMN = 40  # in a table that is too long for Rich; a longer cell pushes the rest of its row along
_PRIVATE_USE = 0xF0000  # the codes from here on have no meaning in Unicode
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]|$~]")


class Grid(NamedTuple):
    """A table. A cell may have several lines. `right` holds the numbers of the right-aligned columns."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    right: Collection[int] = ()

    def text(self, width: int = 80, ruled: bool = False, tight: bool = False) -> str:
        """Write the table for a terminal of `width` cells.

        A `ruled` table has lines around every cell. A `tight` one has no padding in its cells.
        """
        if len(self.rows) > _MOST_ROWS_FOR_RICH and not ruled:
            return self._plain_text()
        from rich import box
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        table = Table(
            box=box.SQUARE if ruled else box.SIMPLE_HEAD, show_lines=ruled, show_edge=ruled, pad_edge=ruled
        )
        if tight:
            table.padding = (0, 0, 0, 0)
        elif not ruled:
            table.padding = (0, 1, 0, 0)  # top, right, bottom, left
        stand_ins = self._stand_ins()
        for column, title in enumerate(self.header):
            table.add_column(
                Text(_terminal_cell(title).translate(stand_ins)),
                justify=self._alignment(column),
                overflow="fold",
                no_wrap=column in self.right,  # these hold numbers
            )
        for row in self.rows:
            table.add_row(*(Text(_terminal_cell(cell).translate(stand_ins)) for cell in row))
        buffer = io.StringIO()
        console = Console(
            file=buffer, width=width, color_system=None, force_jupyter=False, legacy_windows=False
        )
        console.print(table)
        text = buffer.getvalue().translate({stand_in: vowel for vowel, stand_in in stand_ins.items()})
        return "\n".join(line.rstrip() for line in text.splitlines())

    def _stand_ins(self) -> dict[int, int]:
        """Map each vowel sign that Rich would measure wrongly to a character of one cell, for `translate`."""
        text = "".join(cell for row in [self.header, *self.rows] for cell in row)
        return {ord(vowel): _PRIVATE_USE + ord(vowel) for vowel in uncounted_vowels(text)}

    def _alignment(self, column: int) -> Literal["left", "right"]:
        return "right" if column in self.right else "left"

    def _plain_text(self) -> str:
        """Line the columns up with spaces, and wrap nothing."""
        rows = [list(map(_terminal_cell, row)) for row in [self.header, *self.rows]]
        widths = [min(max(map(cell_width, cells)), _WIDEST_COLUMN) for cells in zip(*rows, strict=True)]
        lines = []
        for row in rows:
            cells = []
            for column, cell in enumerate(row):
                padding = " " * (widths[column] - cell_width(cell))
                cells.append(padding + cell if column in self.right else cell + padding)
            lines.append("  ".join(cells).rstrip())
        return "\n".join(lines)

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return "| " + " | ".join(map(_markdown_cell, cells)) + " |"

        rules = ["--:" if column in self.right else "---" for column in range(len(self.header))]
        return "\n".join([line(self.header), "|" + "|".join(rules) + "|", *map(line, self.rows)])

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            elements = []
            for column, cell in enumerate(cells):
                style = f"{_CELL_STYLE};text-align:{self._alignment(column)}"
                content = html.escape(cell).replace("\n", "<br>")
                elements.append(f'<{tag} style="{style}">{content}</{tag}>')
            return "<tr>" + "".join(elements) + "</tr>"

        opening = f'<table class="{NO_MATHEMATICS}" style="border-collapse:collapse">'
        body = [line("td", row) for row in self.rows]
        return "\n".join([opening, line("th", self.header), *body, "</table>"])

    def latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return " & ".join(map(_latex_cell, cells)) + r" \\ \hline"

        columns = "|".join("r" if column in self.right else "l" for column in range(len(self.header)))
        opening = r"\begin{tabular}{|" + columns + r"|} \hline"
        return "\n".join([opening, line(self.header), *map(line, self.rows), r"\end{tabular}"])


def _terminal_cell(text: str) -> str:
    return kept_in_place(harmless(text))


def _markdown_cell(text: str) -> str:
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", html.escape(text, quote=False))
    return escaped.replace("\n", "<br>")


def _latex_cell(text: str) -> str:
    """Escape a cell. One of several lines becomes a table of its own, as LaTeX's cells have only one."""
    lines = [latex.escape(line) for line in text.split("\n")]
    if len(lines) == 1:
        return lines[0]
    return r"\begin{tabular}[t]{@{}l@{}}" + r" \\ ".join(lines) + r"\end{tabular}"
