"""The chart as a table: dotted rules by start and end, or CKY's triangle."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rich.cells import cell_len

from chartwood.base.errors import check_choice
from chartwood.base.numbers import probability_text
from chartwood.forest.tree.grids import Grid
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.agenda.strategies import CKY
from chartwood.parser.course.trace import Recording, edge_text

TABLE_FORMATS = ("text", "markdown", "html", "latex")

_COLUMN = 8  # characters that are enough for one; what is longer can be folded

Score = Callable[[float | None], str]


class Entry(NamedTuple):
    """A line in a cell, with its Viterbi log probability and the numbers of the entries behind that."""

    number: int
    edge: str
    logprob: float | None
    backpointers: tuple[int, ...]


class _Way(NamedTuple):
    """One derivation of an entry."""

    rule: str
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
        ways: dict[tuple[Edge, object], list[int]] = {}
        edges: dict[Edge, int] = {}
        for index, (edge, rule, _, _) in enumerate(derivations):
            if scores[index] > scores[edges.setdefault(edge, index)]:
                edges[edge] = index
            if not self._triangle or edge.needs is None:
                key = edge, None if self._triangle else rule
                ways.setdefault(key, []).append(index)
                if scores[index] > scores[lines.setdefault(key, index)]:
                    lines[key] = index

        def order(index: int) -> tuple[int, int, bool, int]:
            edge = derivations[index][0]
            return edge.end - edge.start, edge.start, edge.needs is not None, index

        numbers = {index: number for number, index in enumerate(sorted(lines.values(), key=order), 1)}

        def behind(derivation: Derivation) -> list[Edge]:
            _, _, active, passive = derivation
            found = [passive]
            while active and self._triangle:  # CKY points at the daughters themselves
                _, _, active, passive = derivations[edges[active]]
                found.insert(0, passive)
            return [edge for edge in (active, *found) if edge]

        self.cells: dict[tuple[int, int], list[Entry]] = {}
        self._ways: dict[int, list[_Way]] = {}  # of each entry, the best first
        for index, number in numbers.items():
            edge, rule, _, _ = derivations[index]
            text = (
                str(edge.item) if self._triangle and derivations[index][1] else edge_text(derivations[index])
            )
            self._ways[number] = [
                _Way(
                    str(derivations[way][1] or text) if self._triangle else text,
                    recording.logprob(way),
                    tuple(numbers[edges[source]] for source in behind(derivations[way])),
                )
                for way in sorted(ways[edge, None if self._triangle else rule], key=lambda way: -scores[way])
            ]
            pointers = self._ways[number][0].backpointers
            self.cells.setdefault(edge[1:], []).append(
                Entry(number, text, recording.logprob(index), pointers)
            )

    def format(self, format: str = "text", *, width: int = 80, probabilities: bool = False) -> str:
        """The table as `text` of that width, `markdown`, `html` or `latex`.

        Every way to an entry is shown, and of several the best has a star. With `probabilities`, scores
        are not logs.
        """
        check_choice("chart format", format, TABLE_FORMATS)
        digits = 3 if self._triangle or format != "text" else 4

        def score(logprob: float | None) -> str:
            return (
                ""
                if logprob is None
                else probability_text(logprob)
                if probabilities
                else f"{logprob:.{digits}f}"
            )

        if format != "text":
            grid = self._grid(self._ends(), partial(self._lines, "→", score))
            return {"markdown": grid.markdown, "html": grid.html, "latex": grid.latex}[format]()
        listing = self._listing(score, "p" if probabilities else "log p")
        if not self._triangle:
            return listing.text(width)
        full = self._grid(self._ends(), partial(self._lines, "->", score))
        if sum(_widths(full)) + 3 * len(full.header) + 1 <= width:
            return full.text(width, ruled=True)
        return f"{self._bare_triangle(width)}\n\n{listing.text(width)}"

    def _ends(self) -> list[int]:
        return list(range(0 if (0, 0) in self.cells else 1, len(self._words) + 1))

    def _star(self, entry: Entry, rank: int) -> str:
        return " *" * (self._weighted and rank == 0 and len(self._ways[entry.number]) > 1)

    def _lines(self, arrow: str, score: Score, entry: Entry) -> Iterator[str]:
        for rank, way in enumerate(self._ways[entry.number]):
            name = "or" if rank else f"{entry.number}: {entry.edge.replace(' -> ', f' {arrow} ', 1)}"
            pointers = "← " + ",".join(map(str, way.backpointers)) if way.backpointers else ""
            yield " ".join(filter(None, [name, score(way.logprob), pointers])) + self._star(entry, rank)

    def _grid(self, ends: Sequence[int], lines: Callable[[Entry], Iterable[str]], apart: str = " ") -> Grid:
        def cell(start: int, end: int) -> str:
            return "\n".join(line for entry in self.cells.get((start, end), []) for line in lines(entry))

        header = ["", *(f"{self._words[end - 1]}{apart}{end}" if end else "0" for end in ends)]
        last = max(ends, default=0)
        starts = range(last + ((last, last) in self.cells))
        return Grid(header, [[str(start), *(cell(start, end) for end in ends)] for start in starts], {0})

    def _bare_triangle(self, width: int) -> str:
        """Just the categories, with the number of ways to each. Only a long sentence is cut into bands."""

        def lines(entry: Entry) -> list[str]:
            ways = len(self._ways[entry.number])
            return [entry.edge + f"×{ways}" * (ways > 1)]

        ends, room = self._ends(), width - 2 - len(str(len(self._words)))
        sizes = [1 + min(size, _COLUMN) for size in _widths(self._grid(ends, lines, "\n"))[1:]]
        bands: list[list[int]] = []
        used = room
        for end, size in zip(ends, sizes, strict=True):
            if used + size > room:
                bands, used = [*bands, []], 0
            bands[-1].append(end)
            used += size
        return "\n".join(self._grid(band, lines, "\n").text(width, ruled=True, tight=True) for band in bands)

    def _listing(self, score: Score, title: str) -> Grid:
        rows = [
            [
                "" if place or rank else f"{start}-{end}",
                "" if rank else str(entry.number),
                way.rule if self._triangle or not rank else "or",
                *[score(way.logprob)] * self._weighted,
                ", ".join(map(str, way.backpointers)) + self._star(entry, rank),
            ]
            for (start, end), entries in self.cells.items()
            for place, entry in enumerate(entries)
            for rank, way in enumerate(self._ways[entry.number])
        ]
        header = ["cell", "#", "rule" if self._triangle else "dotted rule", *[title] * self._weighted, "from"]
        return Grid(header, rows, {1, 3} if self._weighted else {1})

    def __str__(self) -> str:
        return self.format()

    def _repr_html_(self) -> str:
        return self.format("html")


def _widths(grid: Grid) -> list[int]:
    columns = zip(grid.header, *grid.rows, strict=True)
    return [max(cell_len(line) for cell in column for line in cell.split("\n")) for column in columns]
