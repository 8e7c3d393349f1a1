"""The commands that show how a sentence is parsed: chartwood trace and chart."""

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
from chartwood.cli.option_groups import ParserOptions, SentenceOptions
from chartwood.cli.options import Output, StopEarly, format_option, limit, option
from chartwood.forest.tree import latex
from chartwood.parser.agenda.strategies import CKY
from chartwood.parser.course import trace as tracing
from chartwood.parser.course.chart_table import TABLE_FORMATS, ChartTable
from chartwood.parser.course.left_corner import left_corner
from chartwood.parser.course.recursive_descent import recursive_descent
from chartwood.parser.course.shift_reduce import shift_reduce
from chartwood.parser.course.step_tables import MoveLines, cky_table, effort_table, step_table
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
    """Load the grammar and cut the sentence into tokens. Refuse an engine whose steps cannot be shown."""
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


def _outcome(pipeline: Pipeline, tokens: Sequence[Token], parsed: bool) -> int:
    """Return the exit code and, if there was no parse, say why."""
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
    format = pick_format(format, output, ["text", "json"])
    if compare and (backtracking or setup.strategy or setup.agenda):
        raise InputError(
            "--compare tries every strategy and agenda: leave out --strategy, --agenda and --backtracking"
        )
    # These two strategies have no chart, so they need no --backtracking.
    if backtracking or setup.strategy in ("recursive-descent", "shift-reduce"):
        strategy = setup.strategy or "left-corner"
        check_choice("backtracking strategy", strategy, _BACKTRACKERS)
        if setup.agenda:
            raise InputError("a backtracking parser has no agenda: leave out --agenda")
        setup.strategy = None  # it is no strategy of the agenda engine, which only reads and diagnoses here
        pipeline, tokens = _read(text, setup, stop_early, output)
        return _show_backtracking(pipeline, tokens, strategy, max_steps, format, output)
    if compare and stop_early:  # only the best-first rows can stop early
        setup.agenda = "best-first"
    pipeline, tokens = _read(text, setup, stop_early, output)
    show = _show_comparison if compare else _show_steps
    return show(pipeline, tokens, max_steps, format, output)


def _show_steps(
    pipeline: Pipeline, tokens: Sequence[Token], max_steps: int, format: str, output: str | None
) -> int:
    recording = _recording(pipeline, tokens, max_steps)
    if format == "json":
        with writer(output, format) as write:
            for step in recording.steps():
                write(as_json(asdict(step)))
    else:
        table = cky_table(recording) if isinstance(recording.run.strategy, CKY) else step_table(recording)
        emit(table.text(screen_width(output)), output)
    return _outcome(pipeline, tokens, bool(recording.run.goals()))


def _show_comparison(
    pipeline: Pipeline, tokens: Sequence[Token], max_steps: int, format: str, output: str | None
) -> int:
    efforts = tracing.compare(pipeline.agenda, tokens, max_steps)
    if format == "json":
        emit("\n".join(as_json(effort._asdict()) for effort in efforts), output, format)
    else:
        emit(effort_table(efforts).text(screen_width(output)), output, format)
    return _outcome(pipeline, tokens, pipeline.source(tokens) is not None)


def _show_backtracking(
    pipeline: Pipeline,
    tokens: Sequence[Token],
    strategy: str,
    max_steps: int,
    format: str,
    output: str | None,
) -> int:
    index = context_free(pipeline.grammar, "backtracking").index
    moves = _BACKTRACKERS[strategy](index, tokens, max_steps)
    lines = MoveLines(tokens, strategy)
    parsed = False
    left_recursion = None  # the first that the search met
    with writer(output, format) as write:
        if format == "text":
            write(lines.header())
        for move in moves:
            if move.operation == "parse":
                parsed = True
            elif move.operation == "left recursion" and left_recursion is None:
                left_recursion = move.action
            write(as_json(move._asdict()) if format == "json" else lines.line(move))
    if left_recursion:
        consequence = "The search turned back there, and misses the parses that need it"
        tell("warning", f"left recursion: {left_recursion}. {consequence}")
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
    return _outcome(pipeline, tokens, bool(recording.run.goals()))
