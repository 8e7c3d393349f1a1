"""The steps of a parse, laid out for people to read."""

from collections.abc import Sequence

from chartwood.base.cells import cell_width, cropped, padded
from chartwood.forest.tree.grids import Grid
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.course.backtracking import Move
from chartwood.parser.course.trace import Effort, Recording
from chartwood.parser.grammar.tokens import Token

_NUMERIC_COLUMNS = ("#", "span", "cell", "split", "log p", "edges", "packings", "steps")
# Of the words that a backtracking parser has yet to read, a line shows at most this many, in this much room.
_WORDS_SHOWN = 4
_WORDS_WIDTH = 18


def step_table(recording: Recording) -> Grid:
    """Lay out a row for each step of the agenda engine."""
    rows = []
    for step in recording.steps():
        row = [str(step.number), step.operation, step.edge, f"{step.start}-{step.end}"]
        if recording.weighted:
            row.append(_logprob_text(step.logprob))
        sources = ", ".join(map(str, step.sources))
        if step.packed_into is not None:
            sources += f" into {step.packed_into}"
        rows.append([*row, sources])
    header = ["#", "operation", "edge", "span"]
    if recording.weighted:
        header.append("log p")
    return _grid([*header, "from"], rows)


def cky_table(recording: Recording) -> Grid:
    """Lay out a CKY run as it is written on paper: only what enters a cell, with its split and its rule."""
    rows = []
    entered: set[Edge] = set()
    last_cell = ""
    for index, (edge, rule, active, _) in enumerate(recording.derivations):
        if edge.needs is not None or rule is None:
            continue
        cell = f"{edge.start}-{edge.end}"
        split = str(active.end) if active else ""
        row = ["" if cell == last_cell else cell, split, str(rule)]
        if recording.weighted:
            row.append(_logprob_text(recording.logprob(index)))
        row.append(f"a further way to {rule.lhs}" if edge in entered else "")
        rows.append(row)
        entered.add(edge)
        last_cell = cell
    header = ["cell", "split", "rule"]
    if recording.weighted:
        header.append("log p")
    return _grid([*header, ""], rows)


def effort_table(efforts: Sequence[Effort]) -> Grid:
    """Lay out the work of several runs. The counts of a run that met the limit end in a +."""
    rows = []
    for effort in efforts:
        more = "" if effort.finished else "+"
        counts = [f"{count:,}{more}" for count in (effort.edges, effort.packings, effort.steps)]
        rows.append([effort.strategy, effort.agenda, *counts])
    return _grid(["strategy", "agenda", "edges", "packings", "steps"], rows)


def _grid(header: list[str], rows: list[list[str]]) -> Grid:
    return Grid(header, rows, {column for column, title in enumerate(header) if title in _NUMERIC_COLUMNS})


def _logprob_text(logprob: float | None) -> str:
    return "" if logprob is None else f"{logprob:.4f}"


class MoveLines:
    """Writes a backtracking parser's steps one at a time, in columns of fixed width."""

    def __init__(self, tokens: Sequence[Token], strategy: str) -> None:
        self._words = [token.text for token in tokens]
        self._operation_width = len("left recursion" if strategy == "recursive-descent" else "operation")

    def header(self) -> str:
        return self._columns("#", "operation", "words left", "action")

    def line(self, move: Move) -> str:
        line = self._columns(str(move.number), move.operation, self._words_left(move.position), move.action)
        if move.after == move.number - 1:
            return line
        return f"{'':>4}  back to step {move.after}\n{line}"

    def _columns(self, number: str, operation: str, words: str, action: str) -> str:
        return f"{number:>4}  {operation:<{self._operation_width}}  {padded(words, _WORDS_WIDTH)}  {action}"

    def _words_left(self, position: int) -> str:
        text = " ".join(self._words[position : position + _WORDS_SHOWN])
        if cell_width(text) <= _WORDS_WIDTH and position + _WORDS_SHOWN >= len(self._words):
            return text
        return cropped(text, _WORDS_WIDTH - 1).rstrip() + "…"
