"""chartwood surprisal"""

import sys
from collections import deque
from functools import partial
from typing import Annotated

from chartwood.base.numbers import percent
from chartwood.cli.console import (
    DONE,
    FAILED,
    REFUSED,
    as_json,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    with_progress,
    writer,
)
from chartwood.cli.corpora import count_sentences, read_sentences
from chartwood.cli.english import hinted, pipeline_for
from chartwood.cli.options import Jobs, Output, ParserOptions, SentenceOptions, format_option, option
from chartwood.forest.tree.grids import Grid
from chartwood.parser.corpus import for_each
from chartwood.parser.surprisal import Next, Surprisal, within_limits

_END = "(end)"
_COLUMNS = "sentence position word prefix surprisal end"


def surprisal(
    text: SentenceOptions,
    setup: ParserOptions,
    next: Annotated[
        int, option("--next", metavar="N", help="Also give the N likeliest words to follow the last.", min=0)
    ] = 0,
    format: Annotated[str | None, format_option("text", "json", "tsv")] = None,
    output: Output = None,
    jobs: Jobs = None,
) -> int:
    """Show how unexpected each word is, in bits, given the words before it.

    Example: chartwood surprisal -g garden "the horse raced past the barn fell"

    Example: chartwood surprisal -g english-wide "She opened the" --next 5
    """
    text.check()
    format = pick_format(format, output, ["text", "json", "tsv"])
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon])
    typed = [] if text.input else [text.sentence(setup.encoding)]
    pipeline, notes = pipeline_for(typed, text, setup, format == "text" and bool(typed))
    if next and format == "tsv":
        tell("warning", "the tsv format has no place for --next: text and json have")
    for note in [*notes, *pipeline.predictor.notes]:
        tell("note", note)
    places: deque[str] = deque([""] * len(typed))
    sentences = typed or read_sentences(text, setup.encoding, None, places)
    results = for_each(partial(within_limits, pipeline, text.exact, text.tagged, next), sentences, jobs or 1)
    if text.input and text.input != ["-"]:
        in_the_way = output is None and sys.stdout.isatty()
        results = with_progress(results, "reading", lambda: count_sentences(text, setup), in_the_way)
    code = DONE
    with writer(output, format) as write:
        if format == "tsv":
            write(_COLUMNS.replace(" ", "\t"))
        for number, (found, following, refused) in enumerate(results, 1):
            place = places.popleft()
            for note in found.notes:
                tell("note", place + note)
            if found.error:
                tell(
                    "error" if refused else "no parse",
                    place + (found.error if refused else hinted(found.error, pipeline)),
                )
            code = max(code, REFUSED if refused else FAILED if found.error else DONE)
            if format == "json":
                write(_json(found, following if next else None))
            elif format == "text":
                write("\n" * (number > 1) + _text(found, following, screen_width(output)))
            elif found.tokens:
                write(_tsv(found, number))
    return code


def _json(found: Surprisal, following: Next | None) -> str:
    record = {name: getattr(found, name) for name in ("tokens", "prefix", "surprisal", "end", "error")}
    listed = [{"word": word, "probability": chance} for word, chance in following or ()]
    return as_json(record if following is None else record | {"next": listed})


def _text(found: Surprisal, following: Next, width: int) -> str:
    words, bits = [*found.tokens, _END], [*found.surprisal, found.end]
    room = max(width - min(max(map(len, words)), 30) - 16, 10)
    step = max(max(each or 0 for each in bits) / room, 0.5)  # bits to a block
    rows = [
        [word, "∞" if own is None else f"{own:.2f}", "█" * round((own or 0) / step)]
        for word, own in zip(words, bits, strict=True)
    ]
    tables = [Grid(["word", "bits", "surprisal"], rows, {1})]
    likely = [[_END if word is None else word, percent(chance)] for word, chance in following]
    tables += [Grid(["next word", "probability"], likely, {1})] * bool(likely)
    return "\n\n".join(table.text(width) for table in tables)


def _tsv(found: Surprisal, number: int) -> str:
    """The surprisal of the end stands with the last word."""
    rows = []
    for position, (word, prefix, bits) in enumerate(
        zip(found.tokens, found.prefix, found.surprisal, strict=True), 1
    ):
        figures = prefix, bits, found.end if position == len(found.tokens) else None
        rows.append(
            [str(number), str(position), _as_text(word), *("NA" if x is None else repr(x) for x in figures)]
        )
    return "\n".join("\t".join(row) for row in rows)


def _as_text(word: str) -> str:
    """A spreadsheet would run =A1 or -x as a formula, and a lone quote would open a field in R."""
    word = "'" * (word[:1] in "=+-@" and bool(word)) + word
    return '"' + word.replace('"', '""') + '"' if set(word) & set('"\t\r\n') else word
