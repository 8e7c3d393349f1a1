"""A table of text, as the terminal, Markdown, HTML or LaTeX wants it."""

import html
import io
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from chartwood.forest.tree import latex
from chartwood.forest.tree.terminal import harmless

_CELL = "border:1px solid #999;padding:3px 8px;vertical-align:top;white-space:nowrap;text-align:"


class Grid(NamedTuple):
    """Cells may have several lines. The columns in `right` are aligned to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    right: Collection[int] = ()

    def text(self, width: int = 80, ruled: bool = False, tight: bool = False) -> str:
        from rich import box
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        if len(self.rows) > 1000 and not ruled:
            return self._padded()
        table = Table(
            box=box.SQUARE if ruled else box.SIMPLE_HEAD, show_lines=ruled, show_edge=ruled, pad_edge=ruled
        )
        if tight or not ruled:
            table.padding = (0, int(not tight), 0, 0)
        for column, title in enumerate(self.header):
            number = column in self.right
            table.add_column(
                Text(harmless(title)), justify="right" if number else "left", overflow="fold", no_wrap=number
            )
        for row in self.rows:
            table.add_row(*(Text(harmless(cell)) for cell in row))
        buffer = io.StringIO()
        Console(file=buffer, width=width, color_system=None, force_jupyter=False, legacy_windows=False).print(
            table
        )
        return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())

    def _padded(self) -> str:
        """Rich takes a millisecond a row, which is too slow for a trace or a treebank's rules."""
        rows = [self.header, *self.rows]
        widths = [min(max(len(row[column]) for row in rows), 40) for column in range(len(self.header))]
        aligned = (
            (
                cell.rjust(size) if at in self.right else cell.ljust(size)
                for at, (cell, size) in enumerate(zip(row, widths, strict=True))
            )
            for row in rows
        )
        return harmless("\n".join("  ".join(row).rstrip() for row in aligned))

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            escaped = (
                re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", html.escape(cell, quote=False)) for cell in cells
            )
            return "| " + " | ".join(cell.replace("\n", "<br>") for cell in escaped) + " |"

        rule = (
            "|"
            + "|".join("--:" if column in self.right else "---" for column in range(len(self.header)))
            + "|"
        )
        return "\n".join([line(self.header), rule, *map(line, self.rows)])

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ("right" if column in self.right else "left" for column in range(len(cells)))
            escaped = (html.escape(cell).replace("\n", "<br>") for cell in cells)
            return "".join(
                f'<{tag} style="{_CELL}{side}">{cell}</{tag}>'
                for side, cell in zip(sides, escaped, strict=True)
            )

        rows = [line("th", self.header), *(line("td", row) for row in self.rows)]
        # The classes keep Jupyter from reading $...$ as mathematics.
        opening = '<table class="tex2jax_ignore mathjax_ignore" style="border-collapse:collapse">'
        return "\n".join([opening, *(f"<tr>{row}</tr>" for row in rows), "</table>"])

    def latex(self) -> str:
        def cell(text: str) -> str:
            lines = [latex.escape(line) for line in text.split("\n")]
            return (
                lines[0]
                if len(lines) == 1
                else "\\begin{tabular}[t]{@{}l@{}}" + " \\\\ ".join(lines) + "\\end{tabular}"
            )

        columns = "|".join("r" if column in self.right else "l" for column in range(len(self.header)))
        rows = (" & ".join(map(cell, row)) + " \\\\ \\hline" for row in [self.header, *self.rows])
        return "\n".join([f"\\begin{{tabular}}{{|{columns}|}} \\hline", *rows, "\\end{tabular}"])
