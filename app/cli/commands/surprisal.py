"""The `surprisal` command, and its three formats: a table with bars, JSON, and tab-separated values."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import Annotated

from chartwood.base.cells import cell_width
from chartwood.base.errors import InputError
from chartwood.base.numbers import percent
from chartwood.cli.console import (
    DONE,
    FAILED,
    as_json,
    goes_to_terminal,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    tsv_figure,
    writer,
)
from chartwood.cli.corpora import read_sentences, report, typed_sentences, with_sentence_progress
from chartwood.cli.cross_entropy import CrossEntropy
from chartwood.cli.english import pipeline_for
from chartwood.cli.option_groups import EnglishOptions, SentenceOptions
from chartwood.cli.options import Jobs, Output, Split, format_option, option
from chartwood.forest.tree.grids import Grid
from chartwood.parser.corpus import Result, for_each
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.surprisal import Next, Surprisal, SurprisalAnswer, within_limits

_END = "(end)"
_TSV_COLUMNS = ("sentence", "position", "word", "prefix", "surprisal", "end")

# The text format's bars get the width that the other columns leave.
_MAX_WORD_WIDTH = 30
_FIGURES_WIDTH = 16  # the column of bits, and the gaps between the columns
_MIN_BAR_WIDTH = 10
_MIN_BITS_PER_BLOCK = 0.5  # so that a sentence without surprises has short bars

_PlacedAnswers = Iterable[tuple[SurprisalAnswer, str]]  # each with its place, such as "corpus.txt:3: "


def surprisal(
    text: SentenceOptions,
    setup: EnglishOptions,
    next: Annotated[
        int, option("--next", metavar="N", help="Also give the N likeliest words to follow the last.", min=0)
    ] = 0,
    summary: Annotated[
        bool, option("--summary", help="Give only the cross-entropy and perplexity of all the sentences.")
    ] = False,
    format: Annotated[str | None, format_option("text", "json", "tsv")] = None,
    output: Output = None,
    split: Split = False,
    jobs: Jobs = 1,
) -> int:
    """Show how unexpected each word is, in bits, given the words before it.

    Example: chartwood surprisal -g garden "the horse raced past the barn fell"

    Example: chartwood surprisal -g english-wide "She opened the" --next 5

    Example: chartwood surprisal -g viking -i sentences.txt --summary
    """
    text.check()
    if summary and next:
        raise InputError("--summary has no place for --next: give one of the two")
    format = pick_format(format, output, ["text", "json", "tsv"])
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon])
    typed = typed_sentences(text, setup.encoding, split)
    pipeline, notes = pipeline_for(typed, text, setup, format == "text" and bool(typed))
    if next and format == "tsv":
        tell("warning", "the tsv format has no place for --next: text and json have")
    for note in [*notes, *pipeline.predictor.notes]:
        tell("note", note)
    job = partial(within_limits, pipeline, text.exact, text.tagged, next)
    results: Iterable[SurprisalAnswer]
    if split or text.input:
        places: deque[str] = deque()
        splitter = pipeline if split else None
        results = for_each(job, read_sentences(text, setup.encoding, splitter, places), jobs)
        in_the_way = goes_to_terminal(output) and not summary
        results = with_sentence_progress(results, text, setup, splitter, in_the_way)
    else:
        places = deque([""])
        results = map(job, typed)
    # A sentence's place is known only once the sentence has been read, which is before its answer comes.
    answers = ((answer, places.popleft()) for answer in results)
    if summary:
        return _write_summary(answers, pipeline, format, output)
    return _write_each(answers, pipeline, format, output, with_next=next > 0)


def _write_each(
    answers: _PlacedAnswers, pipeline: Pipeline, format: str, output: str | None, with_next: bool
) -> int:
    """Write each sentence's figures as they come, and return the exit code."""
    code = DONE
    with writer(output, format) as write:
        if format == "tsv":
            write("\t".join(_TSV_COLUMNS))
        for number, (answer, place) in enumerate(answers, 1):
            code = max(code, _report(answer, place, pipeline))
            if format == "json":
                write(_json(answer.found, answer.next_words if with_next else None))
            elif format == "text":
                separator = "\n" if number > 1 else ""
                write(separator + _text(answer.found, answer.next_words, screen_width(output)))
            elif answer.found.tokens:
                write(_tsv(answer.found, number))
    return code


def _write_summary(answers: _PlacedAnswers, pipeline: Pipeline, format: str, output: str | None) -> int:
    """Write the cross-entropy of all the sentences, and return the exit code."""
    code = DONE
    totals = CrossEntropy()
    with writer(output, format) as write:
        for answer, place in answers:
            found = answer.found
            if not found.tokens:
                continue
            code = max(code, _report(answer, place, pipeline))
            if found.end is None and found.error is None:
                tell("no parse", f'{place}no sentence ends after "{found.tokens[-1]}"')
                code = max(code, FAILED)
            totals.add(found)
        if not totals.sentences and not totals.failed:
            raise InputError("there is no sentence to summarise: give one, or a file of them with -i")
        write(totals.written(format, screen_width(output)))
    return code


def _report(answer: SurprisalAnswer, place: str, pipeline: Pipeline) -> int:
    """Print a sentence's notes and error on standard error, and return its exit code."""
    found = answer.found
    outcome = Result(found.tokens, error=found.error, refused=answer.refused, notes=list(found.notes))
    return report(outcome, place, pipeline)


def _json(found: Surprisal, next_words: Next | None) -> str:
    record: dict[str, object] = {
        "tokens": found.tokens,
        "prefix": found.prefix,
        "surprisal": found.surprisal,
        "end": found.end,
        "error": found.error,
    }
    if next_words is not None:
        record["next"] = [{"word": word, "probability": probability} for word, probability in next_words]
    return as_json(record)


def _text(found: Surprisal, next_words: Next, width: int) -> str:
    text = _bar_chart(found, width).text(width)
    if next_words:
        rows = [[_END if word is None else word, percent(probability)] for word, probability in next_words]
        text += "\n\n" + Grid(["next word", "probability"], rows, {1}).text(width)
    return text


def _bar_chart(found: Surprisal, width: int) -> Grid:
    """Return a table with a row for each word and for the end, scaled so that the longest bar fits."""
    words = [*found.tokens, _END]
    surprisals = [*found.surprisal, found.end]
    word_width = min(max(map(cell_width, words)), _MAX_WORD_WIDTH)
    bar_width = max(width - word_width - _FIGURES_WIDTH, _MIN_BAR_WIDTH)
    largest = max((bits for bits in surprisals if bits is not None), default=0)
    bits_per_block = max(largest / bar_width, _MIN_BITS_PER_BLOCK)
    rows = []
    for word, bits in zip(words, surprisals, strict=True):
        if bits is None:
            rows.append([word, "∞", ""])
        else:
            rows.append([word, f"{bits:.2f}", "█" * round(bits / bits_per_block)])
    return Grid(["word", "bits", "surprisal"], rows, {1})


def _tsv(found: Surprisal, number: int) -> str:
    """Return a row for each word of the `number`-th sentence. The last has the surprisal of the end too."""
    rows = []
    words = zip(found.tokens, found.prefix, found.surprisal, strict=True)
    for position, (word, prefix, bits) in enumerate(words, 1):
        end = found.end if position == len(found.tokens) else None
        figures = map(tsv_figure, (prefix, bits, end))
        rows.append("\t".join([str(number), str(position), _tsv_field(word), *figures]))
    return "\n".join(rows)


def _tsv_field(word: str) -> str:
    """Write a word so that other programs read it as plain text."""
    if word.startswith(("=", "+", "-", "@")):  # a spreadsheet would run it as a formula
        word = "'" + word
    if any(character in word for character in '"\t\r\n'):  # in R, a lone quote would open a field
        return '"' + word.replace('"', '""') + '"'
    return word
