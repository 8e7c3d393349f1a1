"""The chart as a table: dotted rules by start and end, or CKY's triangle.

A *cell* holds the entries over one span. An *entry* is a dotted rule or, in the triangle, a category. A *way*
is one derivation of an entry, and its *back-pointers* are the numbers of the entries that it was made from.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from chartwood.base.cells import cell_width
from chartwood.base.errors import check_choice
from chartwood.base.numbers import probability_text
from chartwood.forest.tree.grids import Grid
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.agenda.strategies import CKY
from chartwood.parser.course.trace import Recording, edge_text

TABLE_FORMATS = ("text", "markdown", "html", "latex")

_NARROW_COLUMN = 8  # the most characters set aside for a column of the bare triangle; longer text may wrap
_RULING = len(" | ")  # what a ruled table takes for each column besides its text

ScoreText = Callable[[float | None], str]


class Entry(NamedTuple):
    """One line in a cell of a `ChartTable`.

    Attributes:
        number: Its number in the table, from 1. Narrow spans come first.
        edge: The dotted rule or, with the strategy "cky", the category.
        logprob: The natural log of the probability of its best derivation. It is None if the grammar has no
            weights, or if a cycle leaves no derivation the best.
        backpointers: The numbers of the entries that its best derivation was made from.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls'\\nV -> 'hunt'")
        >>> chartwood.Parser(grammar, "cky").chart("owls hunt").cells[0, 2]
        [Entry(number=3, edge='S', logprob=None, backpointers=(1, 2))]
    """

    number: int
    edge: str
    logprob: float | None
    backpointers: tuple[int, ...]


class _Way(NamedTuple):  # pickled tables name this class
    rule: str
    logprob: float | None
    backpointers: tuple[int, ...]


class _Numbering:
    """Groups a recording's derivations into numbered entries. An `index` is one into its `derivations`."""

    def __init__(self, recording: Recording, is_triangle: bool) -> None:
        self._recording = recording
        self._is_triangle = is_triangle
        self._best: dict[Edge, int] = {}  # the best derivation of each edge
        by_entry: dict[object, list[int]] = {}
        scores = recording.scores
        for index, (edge, rule, _, _) in enumerate(recording.derivations):
            if edge not in self._best or scores[index] > scores[self._best[edge]]:
                self._best[edge] = index
            if not is_triangle:  # a passive edge has an entry for each rule that builds it
                by_entry.setdefault((edge, rule), []).append(index)
            elif edge.needs is None:
                by_entry.setdefault(edge, []).append(index)
        ranked = [sorted(indices, key=lambda index: -scores[index]) for indices in by_entry.values()]
        self.entries = sorted(ranked, key=self._place_in_table)  # the derivations of each, the best first
        self._numbers = {indices[0]: number for number, indices in enumerate(self.entries, 1)}

    def _place_in_table(self, indices: list[int]) -> tuple[int, int, bool, int]:
        """Order entries by width, then by start, and within a cell put the passive ones first."""
        edge, _, _, _ = self._recording.derivations[indices[0]]
        return edge.end - edge.start, edge.start, edge.needs is not None, indices[0]

    def backpointers(self, index: int) -> tuple[int, ...]:
        """Return the numbers of the entries that a derivation was made from."""
        _, _, active, passive = self._recording.derivations[index]
        sources = [passive]
        # The triangle has no active edges, so it points at the daughters that they have found.
        while active and self._is_triangle:
            _, _, active, passive = self._recording.derivations[self._best[active]]
            sources.insert(0, passive)
        return tuple(self._numbers[self._best[edge]] for edge in (active, *sources) if edge)


class ChartTable:
    """The filled chart of a sentence, as `Parser.chart` returns it.

    It prints as a table of text, and shows itself as a table in Jupyter.

    Args:
        recording: The steps of a parse. `Parser.chart` supplies it.

    Attributes:
        cells: For each span `(start, end)` that has any, a list of its `Entry` objects. They are dotted rules
            or, with the strategy "cky", categories.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls'\\nV -> 'hunt'")
        >>> table = chartwood.Parser(grammar).chart("owls hunt")
        >>> [entry.edge for entry in table.cells[0, 1]]
        ['N -> owls •', 'S -> N • V']
    """

    def __init__(self, recording: Recording) -> None:
        self._words = [token.text for token in recording.run.tokens]
        self._triangle = isinstance(recording.run.strategy, CKY)
        self._weighted = recording.weighted
        self.cells: dict[tuple[int, int], list[Entry]] = {}
        self._ways: dict[int, list[_Way]] = {}  # by the entry's number, the best first
        numbering = _Numbering(recording, self._triangle)
        for number, indices in enumerate(numbering.entries, 1):
            best = recording.derivations[indices[0]]
            edge, best_rule, _, _ = best
            text = str(edge.item) if self._triangle and best_rule else edge_text(best)
            ways = self._ways[number] = []
            for index in indices:
                _, rule, _, _ = recording.derivations[index]
                rule_text = str(rule) if self._triangle and rule else text
                ways.append(_Way(rule_text, recording.logprob(index), numbering.backpointers(index)))
            entry = Entry(number, text, ways[0].logprob, ways[0].backpointers)
            self.cells.setdefault((edge.start, edge.end), []).append(entry)

    def format(self, format: str = "text", *, width: int = 80, probabilities: bool = False) -> str:
        """Write the table, with every derivation of each entry. With weights, the best of several has a star.

        Args:
            format: "text", "markdown", "html" or "latex".
            width: The most characters in a line of text.
            probabilities: Whether to show probabilities in place of their logs.

        Returns:
            The table. In HTML and LaTeX it is a fragment to put in a document.

        Raises:
            InputError: The format is none of the four.

        Example:
            >>> import chartwood
            >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls'\\nV -> 'hunt'")
            >>> table = chartwood.Parser(grammar, "cky").chart("owls hunt")
            >>> "3: S ← 1,2" in table.format("markdown")
            True
        """
        check_choice("chart format", format, TABLE_FORMATS)
        is_listing = format == "text" and not self._triangle
        score = partial(_score_text, probabilities, 4 if is_listing else 3)  # a grid has less room for digits
        if format != "text":
            grid = self._grid(self._ends(), partial(self._cell_lines, "→", score))
            return {"markdown": grid.markdown, "html": grid.html, "latex": grid.latex}[format]()
        listing = self._listing(score, "p" if probabilities else "log p")
        if is_listing:
            return listing.text(width)
        triangle = self._grid(self._ends(), partial(self._cell_lines, "->", score))
        if sum(_column_widths(triangle)) + _RULING * len(triangle.header) < width:
            return triangle.text(width, ruled=True)
        return f"{self._bare_triangle(width)}\n\n{listing.text(width)}"

    def _ends(self) -> list[int]:
        """List the positions that get a column. Position 0 needs one only if an empty edge ends there."""
        first = 0 if (0, 0) in self.cells else 1
        return list(range(first, len(self._words) + 1))

    def _star(self, entry: Entry, rank: int) -> str:
        is_best_of_several = self._weighted and rank == 0 and len(self._ways[entry.number]) > 1
        return " *" if is_best_of_several else ""

    def _cell_lines(self, arrow: str, score: ScoreText, entry: Entry) -> list[str]:
        """Write a line for each way to an entry, such as "7: NP → Det N • -2.303 ← 3,5"."""
        edge = entry.edge.replace(" -> ", f" {arrow} ", 1)
        lines = []
        for rank, way in enumerate(self._ways[entry.number]):
            line = f"{entry.number}: {edge}" if rank == 0 else "or"
            if way.logprob is not None:
                line += f" {score(way.logprob)}"
            if way.backpointers:
                line += " ← " + ",".join(map(str, way.backpointers))
            lines.append(line + self._star(entry, rank))
        return lines

    def _grid(
        self, ends: Sequence[int], lines_of: Callable[[Entry], Iterable[str]], separator: str = " "
    ) -> Grid:
        """Lay out a row for each start and a column for each of `ends`, headed by its word and its number."""

        def cell(start: int, end: int) -> str:
            return "\n".join(line for entry in self.cells.get((start, end), []) for line in lines_of(entry))

        header = [f"{self._words[end - 1]}{separator}{end}" if end > 0 else "0" for end in ends]
        last = max(ends, default=0)
        starts = range(last + 1 if (last, last) in self.cells else last)
        rows = [[str(start), *(cell(start, end) for end in ends)] for start in starts]
        return Grid(["", *header], rows, {0})

    def _bare_triangle(self, width: int) -> str:
        """Write only the categories, with the number of ways to each, in bands of columns that fit."""

        def category(entry: Entry) -> list[str]:
            ways = len(self._ways[entry.number])
            return [f"{entry.edge}×{ways}" if ways > 1 else entry.edge]

        ends = self._ends()
        _, *widths = _column_widths(self._grid(ends, category, "\n"))
        room = width - len(f"|{len(self._words)}|")  # what the column of starts leaves
        bands: list[list[int]] = []
        used = 0
        for end, column_width in zip(ends, widths, strict=True):
            size = min(column_width, _NARROW_COLUMN) + len("|")
            if not bands or used + size > room:
                bands.append([])
                used = 0
            bands[-1].append(end)
            used += size
        return "\n".join(
            self._grid(band, category, "\n").text(width, ruled=True, tight=True) for band in bands
        )

    def _listing(self, score: ScoreText, score_title: str) -> Grid:
        """Lay out a row for each way, cell by cell."""
        rows = []
        for (start, end), entries in self.cells.items():
            cell = f"{start}-{end}"
            for entry in entries:
                for rank, way in enumerate(self._ways[entry.number]):
                    if rank == 0:
                        row = [cell, str(entry.number), way.rule]
                    else:
                        row = ["", "", way.rule if self._triangle else "or"]
                    if self._weighted:
                        row.append(score(way.logprob))
                    rows.append([*row, ", ".join(map(str, way.backpointers)) + self._star(entry, rank)])
                cell = ""  # only a cell's first row names it
        header = ["cell", "#", "rule" if self._triangle else "dotted rule"]
        if self._weighted:
            header.append(score_title)
        numeric = {column for column, title in enumerate(header) if title in ("#", score_title)}
        return Grid([*header, "from"], rows, numeric)

    def __str__(self) -> str:
        return self.format()

    def _repr_html_(self) -> str:
        return self.format("html")


def _score_text(as_probability: bool, digits: int, logprob: float | None) -> str:
    if logprob is None:
        return ""
    return probability_text(logprob) if as_probability else f"{logprob:.{digits}f}"


def _column_widths(grid: Grid) -> list[int]:
    columns = zip(grid.header, *grid.rows, strict=True)
    return [max(cell_width(line) for cell in column for line in cell.split("\n")) for column in columns]
