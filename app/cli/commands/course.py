"""chartwood trace and chart"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

from chartwood.base.errors import InputError, LimitError, check_choice
from chartwood.cli.console import (
    DONE,
    FAILED,
    as_json,
    emit,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    writer,
)
from chartwood.cli.english import hinted
from chartwood.cli.options import (
    Output,
    ParserOptions,
    SentenceOptions,
    StopEarly,
    format_option,
    limit,
    option,
)
from chartwood.forest.tree import latex
from chartwood.forest.tree.grids import Grid
from chartwood.parser.agenda.strategies import CKY
from chartwood.parser.course import trace as tracing
from chartwood.parser.course.backtracking import Move
from chartwood.parser.course.chart_table import TABLE_FORMATS, ChartTable
from chartwood.parser.course.left_corner import left_corner
from chartwood.parser.course.recursive_descent import recursive_descent
from chartwood.parser.course.shift_reduce import shift_reduce
from chartwood.parser.grammar.kinds import context_free, not_latent
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

MaxSteps = Annotated[int, limit("--max-steps", "Steps of one parse.")]

_MAX_STEPS = 100_000
_BACKTRACKERS = {
    "left-corner": left_corner,
    "recursive-descent": recursive_descent,
    "shift-reduce": shift_reduce,
}
_HTML_HEAD = (
    '<!DOCTYPE html>\n<meta charset="utf-8"><title>Chart</title><body style="font: 15px sans-serif">\n'
)


def _read(
    text: SentenceOptions, setup: ParserOptions, stop_early: bool, output: str | None
) -> tuple[Pipeline, list[Token]]:
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon])
    sentence = text.sentence(setup.encoding)
    pipeline = setup.pipeline(stop_early=stop_early)
    not_latent(pipeline.grammar, "a trace or a chart of its steps")
    if setup.engine == "compiled":
        raise InputError("the compiled engine takes no steps that could be shown: leave out --engine")
    tokens, notes = pipeline.read(sentence, text.exact, text.tagged)
    for note in notes:
        tell("note", note)
    return pipeline, tokens


def _recording(pipeline: Pipeline, tokens: Sequence[Token], max_steps: int) -> tracing.Recording:
    recording = tracing.Recording(pipeline.agenda, tokens, max_steps)
    if not recording.complete:
        raise LimitError(
            f"the parse is over the limit of {max_steps:,} steps: "
            "raise --max-steps, or try --strategy left-corner"
        )
    return recording


def _outcome(pipeline: Pipeline, tokens: Sequence[Token], parsed: object) -> int:
    if parsed:
        return DONE
    tell("no parse", hinted(pipeline.why(tokens), pipeline))
    return FAILED


def trace(
    text: SentenceOptions,
    setup: ParserOptions,
    backtracking: Annotated[
        bool,
        option(
            "--backtracking",
            help="Parse with no chart. --strategy is left-corner, recursive-descent or shift-reduce.",
        ),
    ] = False,
    compare: Annotated[
        bool, option("--compare", help="Count the work of each strategy and agenda order.")
    ] = False,
    format: Annotated[str | None, format_option("text", "json")] = None,
    output: Output = None,
    stop_early: StopEarly = False,
    max_steps: MaxSteps = _MAX_STEPS,
) -> int:
    """Show each step of the parse. The strategy is bottom-up unless you name another.

    Example: chartwood trace "the young girl slept" -g telescope.pcfg --strategy earley

    Example: chartwood trace "show the book" -g show.cfg --backtracking --strategy shift-reduce
    """
    format, width = pick_format(format, output, ["text", "json"]), screen_width(output)
    if compare and (backtracking or setup.strategy or setup.agenda):
        raise InputError(
            "--compare tries every strategy and agenda: leave out --strategy, --agenda and --backtracking"
        )
    search = setup.strategy or "left-corner"
    if backtracking or search in ("recursive-descent", "shift-reduce"):
        check_choice("backtracking strategy", search, _BACKTRACKERS)
        if setup.agenda:
            raise InputError("a backtracking parser has no agenda: leave out --agenda")
        backtracking, setup.strategy = True, None
    if compare and stop_early:  # it applies to the best-first rows
        setup.agenda = "best-first"
    pipeline, tokens = _read(text, setup, stop_early, output)
    if backtracking:
        return _backtrack(pipeline, tokens, search, max_steps, format, output)
    if compare:
        efforts = tracing.compare(pipeline.agenda, tokens, max_steps)
        rows = [
            [*effort[:2], *(f"{number:,}" + "+" * (not effort.finished) for number in effort[2:5])]
            for effort in efforts
        ]
        table = Grid(tracing.Effort._fields[:5], rows, {2, 3, 4}).text(width)
        emit(
            "\n".join(as_json(effort._asdict()) for effort in efforts) if format == "json" else table,
            output,
            format,
        )
        return _outcome(pipeline, tokens, pipeline.source(tokens))
    recording = _recording(pipeline, tokens, max_steps)
    if format == "json":
        with writer(output, format) as write:
            for step in recording.steps():
                write(as_json(asdict(step)))
    else:
        is_cky = isinstance(recording.run.strategy, CKY)
        emit((tracing.by_hand(recording) if is_cky else _step_table(recording)).text(width), output)
    return _outcome(pipeline, tokens, recording.run.goals())


def _step_table(recording: tracing.Recording) -> Grid:
    rows = [
        [
            str(step.number),
            step.operation,
            step.edge,
            f"{step.start}-{step.end}",
            *["" if step.logprob is None else f"{step.logprob:.4f}"] * recording.weighted,
            ", ".join(map(str, step.sources))
            + ("" if step.packed_into is None else f" into {step.packed_into}"),
        ]
        for step in recording.steps()
    ]
    header = ["#", "operation", "edge", "span", *["log p"] * recording.weighted, "from"]
    return Grid(header, rows, {0, 3, 4} if recording.weighted else {0, 3})


def _backtrack(
    pipeline: Pipeline, tokens: Sequence[Token], search: str, max_steps: int, format: str, output: str | None
) -> int:
    size = len("left recursion" if search == "recursive-descent" else "operation")

    def line(move: Move) -> str:
        rest = " ".join(token.text for token in tokens[move.position : move.position + 4])
        rest = rest if len(rest) <= 18 and move.position + 4 >= len(tokens) else rest[:17].rstrip() + "…"
        back = f"{'':>4}  back to step {move.after}\n" if move.after != move.number - 1 else ""
        return f"{back}{move.number:>4}  {move.operation:<{size}}  {rest:<18}  {move.action}"

    parsed, loop = False, None
    moves = _BACKTRACKERS[search](context_free(pipeline.grammar, "backtracking").index, tokens, max_steps)
    with writer(output, format) as write:
        if format == "text":
            write(f"{'#':>4}  {'operation':<{size}}  {'words left':<18}  action")
        for move in moves:
            parsed |= move.operation == "parse"
            loop = loop or (move.action if move.operation == "left recursion" else None)
            write(as_json(move._asdict()) if format == "json" else line(move))
    if loop:
        tell(
            "warning",
            f"left recursion: {loop}. The search turned back there, and misses the parses that need it",
        )
        if not parsed and pipeline.source(tokens):
            tell("no parse", "every parse needs the left recursion: try --strategy left-corner")
            return FAILED
    return _outcome(pipeline, tokens, parsed)


def chart(
    text: SentenceOptions,
    setup: ParserOptions,
    format: Annotated[str | None, format_option(*TABLE_FORMATS)] = None,
    probabilities: Annotated[
        bool, option("--probabilities", help="Show probabilities, not their logs.")
    ] = False,
    output: Output = None,
    stop_early: StopEarly = False,
    max_steps: MaxSteps = _MAX_STEPS,
) -> int:
    """Show the filled chart, with every back-pointer and its score; for cky, the triangle.

    Example: chartwood chart "the young girl slept" -g telescope.pcfg

    Example: chartwood chart "the young girl slept" -g telescope.pcfg --strategy cky -o triangle.tex
    """
    format = pick_format(format, output, TABLE_FORMATS)
    pipeline, tokens = _read(text, setup, stop_early, output)
    recording = _recording(pipeline, tokens, max_steps)
    table = ChartTable(recording).format(format, width=screen_width(output), probabilities=probabilities)
    if format == "latex":
        table = "\n".join([latex.begin_document(), table, latex.END_DOCUMENT])
    elif format == "html":
        table = _HTML_HEAD + table
    emit(table, output, format)
    return _outcome(pipeline, tokens, recording.run.goals())
