"""The chart as a table: dotted rules by start and end, or CKY's triangle."""

from __future__ import annotations

from typing import NamedTuple

from rich.cells import cell_len

from chartwood.base.errors import check_choice
from chartwood.forest.export.grids import Grid
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.strategies import CKY
from chartwood.parser.course.trace import Recording, edge_text
from chartwood.parser.grammar.rules import plain

TABLE_FORMATS = ("text", "markdown", "html", "latex")


class Entry(NamedTuple):
    """A line in a cell, with its Viterbi log probability and the numbers of the entries behind that."""

    number: int
    edge: str
    logprob: float | None
    backpointers: tuple[int, ...]


class ChartTable:
    """`cells[start, end]` lists the dotted rules over a span or, for CKY, the categories."""

    def __init__(self, recording: Recording) -> None:
        self._words = [token.text for token in recording.run.tokens]
        self._triangle = isinstance(recording.run.strategy, CKY)
        self._weighted = recording.weighted
        derivations, scores = recording.derivations, recording.scores
        # The best derivation of each line, and of each edge: a passive edge has a line for each rule.
        lines: dict[tuple[Edge, object], int] = {}
        edges: dict[Edge, int] = {}
        for index, (edge, rule, _, _) in enumerate(derivations):
            if scores[index] > scores[edges.setdefault(edge, index)]:
                edges[edge] = index
            if not self._triangle or edge.needs is None:
                key = edge, None if self._triangle else rule
                if scores[index] > scores[lines.setdefault(key, index)]:
                    lines[key] = index

        def order(index: int) -> tuple[int, int, bool, int]:
            edge = derivations[index][0]
            return edge.end - edge.start, edge.start, edge.needs is not None, index

        numbers = {index: number for number, index in enumerate(sorted(lines.values(), key=order), 1)}

        def behind(derivation: Derivation) -> list[Edge]:
            _, _, active, passive = derivation
            if active and self._triangle:  # CKY points at the first daughter itself
                active = derivations[edges[active]][3]
            return [edge for edge in (active, passive) if edge]

        self.cells: dict[tuple[int, int], list[Entry]] = {}
        for index, number in numbers.items():
            edge = derivations[index][0]
            text = (
                plain(edge.category)
                if self._triangle and derivations[index][1]
                else edge_text(derivations[index])
            )
            pointers = tuple(numbers[edges[source]] for source in behind(derivations[index]))
            self.cells.setdefault(edge[1:], []).append(
                Entry(number, text, recording.logprob(index), pointers)
            )

    def format(self, format: str = "text", *, width: int = 80) -> str:
        """The table as `text` of that width, `markdown`, `html` or `latex`."""
        check_choice("chart format", format, TABLE_FORMATS)
        if format == "text":
            return self._bands(width) if self._triangle else self._listing(width)
        grid = self._grid(self._ends(), "→")
        return {"markdown": grid.markdown, "html": grid.html, "latex": grid.latex}[format]()

    def _ends(self) -> list[int]:
        return list(range(0 if (0, 0) in self.cells else 1, len(self._words) + 1))

    def _grid(self, ends: list[int], arrow: str) -> Grid:
        def line(entry: Entry) -> str:
            score = "" if entry.logprob is None else f" {entry.logprob:.3f}"
            pointers = " ← " + ",".join(map(str, entry.backpointers)) if entry.backpointers else ""
            return f"{entry.number}: {entry.edge.replace(' -> ', f' {arrow} ', 1)}{score}{pointers}"

        header = ["", *(f"{self._words[end - 1]} {end}" if end else "0" for end in ends)]
        last = max(ends, default=0)
        starts = range(last + ((last, last) in self.cells))
        rows = [
            [str(start), *("\n".join(map(line, self.cells.get((start, end), []))) for end in ends)]
            for start in starts
        ]
        return Grid(header, rows, {0})

    def _bands(self, width: int) -> str:
        """The triangle, cut into as many bands of columns as the width calls for."""
        bands: list[list[int]] = []
        used = width
        for end in self._ends():
            column = self._grid([end], "->")
            size = 3 + max(
                cell_len(line) for row in [column.header, *column.rows] for line in row[1].split("\n")
            )
            if used + size > width:
                bands.append([])
                used = 4 + len(str(len(self._words)))
            bands[-1].append(end)
            used += size
        return "\n".join(self._grid(band, "->").text(width, ruled=True) for band in bands)

    def _listing(self, width: int) -> str:
        rows = [
            [
                "" if place else f"{start}-{end}",
                str(entry.number),
                entry.edge,
                *(["" if entry.logprob is None else f"{entry.logprob:.4f}"] if self._weighted else []),
                ", ".join(map(str, entry.backpointers)),
            ]
            for (start, end), entries in self.cells.items()
            for place, entry in enumerate(entries)
        ]
        header = ["cell", "#", "dotted rule", *["log p"] * self._weighted, "from"]
        return Grid(header, rows, {1, 3} if self._weighted else {1}).text(width)

    def __str__(self) -> str:
        return self.format()

    def _repr_html_(self) -> str:
        return self.format("html")
