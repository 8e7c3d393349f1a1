"""The `explain` command: where a sentence's readings differ, or which sentences of a text are ambiguous."""

from collections import deque
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Annotated

from chartwood.base.errors import ChartwoodError, InputError
from chartwood.base.facades import inner
from chartwood.base.files import PICTURE_FORMATS
from chartwood.base.numbers import counted
from chartwood.cli.console import (
    DONE,
    FAILED,
    as_json,
    emit,
    goes_to_terminal,
    json_count,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    wrapped,
    writer,
)
from chartwood.cli.corpora import file_and_line, more_is_ready, read_sentences, report, with_sentence_progress
from chartwood.cli.english import pipeline_for_text
from chartwood.cli.option_groups import EnglishOptions, Narrowing, ParserOptions, SentenceOptions
from chartwood.cli.options import Jobs, Output, Split, format_option, option, probability_option
from chartwood.cli.sentence_forest import Prune, Saved, sentence_forest
from chartwood.forest.explain.doubts.real_doubts import MIN_SHARE
from chartwood.forest.explain.explanation import (
    ANSWERS_SHOWN,
    QUESTIONS_SHOWN,
    Explanation,
    explain_forest,
    explanation_picture,
    explanation_text,
)
from chartwood.forest.explain.question_text import question_text
from chartwood.forest.forest import Forest
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.parser.corpus import ReadAhead, Result, for_each_parse
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.running_text import TextSentence

_FORMATS = ("text", "json", *PICTURE_FORMATS)


def explain(
    text: SentenceOptions,
    setup: EnglishOptions,
    narrowing: Narrowing,
    k: Annotated[
        int, option("-k", metavar="N", help="Ask N questions.", min=1, show_default=True)
    ] = QUESTIONS_SHOWN,
    analyses: Annotated[
        int, option("--analyses", metavar="N", help="Show N answers to each.", min=1, show_default=True)
    ] = ANSWERS_SHOWN,
    min_share: Annotated[
        float | None,
        probability_option(
            "--min-share", f"The share that an answer needs: lower asks more. Default: {MIN_SHARE}."
        ),
    ] = None,
    saved: Saved = None,
    prune: Prune = None,
    split: Split = False,
    jobs: Jobs = 1,
    format: Annotated[str | None, format_option(*_FORMATS)] = None,
    output: Output = None,
) -> int:
    """Ask what goes with what in a sentence, or say why it has no parse.

    Example: chartwood explain "the viking killed the pirate with a sword"

    Example: chartwood explain "I saw her duck with a telescope" --require duck=verb

    Example: chartwood explain "the viking killed the pirate with a sword on a ship" -o arcs.svg

    Example: chartwood explain -i essay.txt --split
    """
    format = pick_format(format, output, _FORMATS)
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, saved, narrowing.heads])
    asking = _Asking(
        narrowing.head_table(setup.encoding), min_share, k, analyses, format, screen_width(output)
    )
    if split:
        if saved is not None or narrowing.require or narrowing.forbid:
            raise InputError(
                "--load, --require and --forbid are for one sentence: leave them out, or --split"
            )
        if format in PICTURE_FORMATS:
            raise InputError(f"a picture shows one sentence: leave out --split, or write text, not {format}")
        return _explain_text(text, setup, asking, prune, jobs, output)

    parsed = sentence_forest(text, setup, narrowing, saved, prune, for_people=format != "json")
    forest = parsed.forest
    notes_told = len(forest.notes)  # Explaining may add more.
    explanation = asking.explanation(forest)
    for note in forest.notes[notes_told:]:
        tell("note", note)
    if format == "json":
        emit(as_json(asking.record(forest, explanation)), output, format)
        if not forest and parsed.error != forest.error:  # The JSON has the reason, but not the advice.
            tell("no parse", parsed.error)
    elif format in PICTURE_FORMATS:
        if forest:
            emit(explanation_picture(explanation, k, analyses).pipe(format=format), output, format)
        else:
            tell("no parse", parsed.error)
    else:
        advised = explanation if forest else replace(explanation, error=parsed.error)
        emit(explanation_text(advised, asking.width, k, analyses), output)
    return DONE if forest else FAILED


@dataclass(frozen=True)
class _Asking:
    """The options that say what to ask about a forest, and how to show it."""

    heads: HeadTable | None
    min_share: float | None
    most_questions: int
    most_answers: int
    format: str
    width: int

    def explanation(self, forest: Forest) -> Explanation:
        return explain_forest(inner(forest), self.heads, self.min_share)

    def record(self, forest: Forest, explanation: Explanation) -> dict[str, object]:
        """Return the JSON object of a sentence. -k and --analyses bound only its choice points."""
        choices = [
            asdict(each) for each in forest.ambiguities(self.most_questions, analyses=self.most_answers)
        ]
        for choice in choices:
            for counted_part in [choice, *choice["analyses"]]:
                counted_part["count"] = json_count(counted_part["count"])
        return {
            "tokens": forest.tokens,
            "count": json_count(forest.count()),
            "ambiguities": choices,
            "error": forest.error,
            "explanation": {"questions": [asdict(question) for question in explanation.questions]},
        }


@dataclass
class _Explained(Result):
    """What was found out about one sentence of a text: its questions as text, or its JSON object."""

    text: str = ""  # the sentence as it was typed
    char_start: int = 0
    questions: str = ""
    record: dict[str, object] | None = None


def _explained(
    pipeline: Pipeline, text: SentenceOptions, asking: _Asking, prune: float | None, sentence: TextSentence
) -> _Explained:
    """Explain one sentence of a text. This runs in a worker, and an error in it must not stop the others."""
    result = _Explained(sentence.split(), text=sentence.text, char_start=sentence.char_start)
    try:
        forest = pipeline.parse(sentence, text.exact, text.tagged)
        if prune is not None:
            forest = forest.pruned(prune)
        explanation = asking.explanation(forest)
        result.error = forest.error
        if asking.format == "json":
            result.record = asking.record(forest, explanation)
        shown = enumerate(explanation.questions[: asking.most_questions], 1)
        result.questions = "\n".join(
            question_text(question, number, asking.width, asking.most_answers) for number, question in shown
        )
        if explanation.questions:
            result.notes = forest.notes
    except ChartwoodError as error:
        result.error, result.refused = str(error), True
    return result


def _explain_text(
    text: SentenceOptions,
    setup: ParserOptions,
    asking: _Asking,
    prune: float | None,
    jobs: int,
    output: str | None,
) -> int:
    """List the ambiguous sentences of running text, or in JSON every sentence. Return the worst exit code."""
    text.check()
    pipeline = pipeline_for_text(setup)
    places: deque[str] = deque()
    sentences = read_sentences(text, setup.encoding, pipeline, places)
    ahead = ReadAhead(text.exact, text.tagged, lambda: more_is_ready(text))
    job = partial(_explained, pipeline, text, asking, prune)
    answers = for_each_parse(pipeline, job, sentences, ahead, jobs)
    results = with_sentence_progress(answers, text, setup, pipeline, goes_to_terminal(output))
    code = DONE
    total = ambiguous = failed = 0
    with writer(output, asking.format) as write:
        for result in results:
            place = places.popleft()
            code = max(code, report(result, place, pipeline))
            total += 1
            if result.error:
                failed += 1
            if asking.format == "json":
                write(as_json(_placed_record(result, place)))
            elif result.questions:
                ambiguous += 1
                heading = place + " ".join(result.text.split())
                write(f"{wrapped(heading, asking.width)}\n{result.questions}\n")
        if asking.format == "text":
            write(_summary(total, ambiguous, failed))
    return code


def _placed_record(result: _Explained, place: str) -> dict[str, object]:
    """Return a sentence's JSON object with its text and its place. `place` is "essay.txt:12: " or empty."""
    record = result.record
    if record is None:  # the sentence was refused
        record = {
            "tokens": result.tokens,
            "count": None,
            "ambiguities": [],
            "error": result.error,
            "explanation": {"questions": []},
        }
    return {**record, "text": result.text, "char_start": result.char_start, **file_and_line(place)}


def _summary(total: int, ambiguous: int, failed: int) -> str:
    verb = "is" if 1 in (ambiguous, total) else "are"
    summary = f"{ambiguous:,} of {counted(total, 'sentence')} {verb} ambiguous"
    return f"{summary}; {failed:,} could not be parsed." if failed else f"{summary}."
