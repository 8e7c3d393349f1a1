"""The `forest` and `explore` commands, which write a whole forest: as a picture, as data or as a web page."""

import sys
from collections import deque
from collections.abc import Iterable
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.facades import inner
from chartwood.base.files import PICTURE_FORMATS
from chartwood.base.limits import MAX_LINES
from chartwood.cli.console import (
    DONE,
    FAILED,
    MOST_PICTURED_TREES,
    emit,
    goes_to_terminal,
    pick_format,
    refuse_overwriting,
    tell,
    writer,
)
from chartwood.cli.corpora import more_is_ready, read_sentences, report, with_sentence_progress
from chartwood.cli.english import pipeline_for
from chartwood.cli.option_groups import EnglishOptions, Narrowing, ParserOptions, SentenceOptions
from chartwood.cli.options import Jobs, Output, format_option, option
from chartwood.cli.sentence_forest import Prune, Saved, SentenceForest, as_asked, forest_of, sentence_forest
from chartwood.explorer.page import page
from chartwood.forest.export.forest_formats import FOREST_FORMATS, export_forest
from chartwood.parser.corpus import ReadAhead, for_each_parse
from chartwood.parser.corpus_forests import Export, exported


def forest(
    text: SentenceOptions,
    setup: EnglishOptions,
    narrowing: Narrowing,
    k: Annotated[
        int | None,
        option(
            "-k",
            metavar="N",
            help="Draw the N likeliest readings side by side.",
            min=1,
            max=MOST_PICTURED_TREES,
        ),
    ] = None,
    max_lines: Annotated[
        int,
        option(
            "--max-lines",
            metavar="N",
            help="Draw the packed forest in any case, with N lines more than the best tree has.",
            min=1,
            show_default=True,
        ),
    ] = MAX_LINES,
    saved: Saved = None,
    prune: Prune = None,
    format: Annotated[str | None, format_option(*FOREST_FORMATS)] = None,
    output: Output = None,
    jobs: Jobs = 1,
) -> int:
    """Draw the packed forest, or export it.

    Example: chartwood forest "the viking killed the pirate with a sword" -o viking.svg

    Example: chartwood forest "I saw her duck" -k 2 -o duck.png

    Example: chartwood forest -g english-wide -i sentences.txt --prune 0.001 --jobs 2 -o forests.egret
    """
    if format is None and output is None and sys.stdout.isatty():
        raise InputError(
            "a terminal cannot show the picture: name a file, as in -o forest.svg (or .png or .pdf). "
            "chartwood explain shows the same questions as text, and --format dot prints the DOT source"
        )
    format = pick_format(format, output, FOREST_FORMATS)
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, narrowing.heads])
    is_picture = format in PICTURE_FORMATS
    if k is not None and not is_picture:
        raise InputError(f"-k draws trees, so it does not go with {format}: use chartwood parse -k")
    if text.input is not None and saved is None and format in ("json", "egret"):
        text.check()
        places: deque[str] = deque()
        sentences = read_sentences(text, setup.encoding, None, places)
        first = list(islice(sentences, 2))  # enough to tell one sentence from many
        if len(first) > 1:
            export = Export(
                format,
                text.exact,
                text.tagged,
                prune,
                narrowing.require or (),
                narrowing.forbid or (),
                narrowing.head_table(setup.encoding),
            )
            return _export_corpus(chain(first, sentences), places, export, text, setup, jobs, output)
        parsed = forest_of(first[0], text, setup, narrowing, prune, for_people=False)
    else:
        parsed = sentence_forest(text, setup, narrowing, saved, prune, for_people=is_picture)
    result = parsed.forest
    if not result:
        tell("no parse", parsed.error)
        return FAILED
    if is_picture:
        from chartwood.forest.export.forest_picture import picture

        drawn = picture(inner(result), max_lines, k, narrowing.head_table(setup.encoding))
        emit(drawn.pipe(format=format), output, format)
    else:
        emit(export_forest(inner(result), format), output, format)
    return DONE


def _export_corpus(
    sentences: Iterable[str],
    places: deque[str],
    export: Export,
    text: SentenceOptions,
    setup: ParserOptions,
    jobs: int,
    output: str | None,
) -> int:
    """Write each sentence's forest as it comes, and return the worst exit code."""
    pipeline = setup.pipeline()
    ahead = ReadAhead(text.exact, text.tagged, lambda: more_is_ready(text), lambda numbered: numbered[1])
    job = partial(exported, pipeline, export)
    records = for_each_parse(pipeline, job, enumerate(sentences, 1), ahead, jobs)
    code = DONE
    with writer(output, export.format) as write:
        for record, result in with_sentence_progress(records, text, setup, None, goes_to_terminal(output)):
            code = max(code, report(result, places.popleft(), pipeline))
            write(record)
    return code


def explore(
    text: SentenceOptions,
    setup: EnglishOptions,
    narrowing: Narrowing,
    prune: Prune = None,
    output: Annotated[
        str, option("-o", "--output", metavar="FILE", help="The page to write; - is standard output.")
    ] = ...,  # type: ignore[assignment]
) -> int:
    """Write one self-contained web page for exploring a sentence's readings and its parse.

    Example: chartwood explore "the viking killed the pirate with a sword" -o viking.html
    """
    from chartwood.base.processes import in_background
    from chartwood.explorer.views import stepper_view, views

    pick_format(None, output, ["html"])  # refuses a name such as page.png
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, narrowing.heads])
    sentence = text.sentence(setup.encoding)
    pipeline, notes = pipeline_for([sentence], text, setup, for_people=True)
    tokens, _ = pipeline.read(sentence, text.exact, text.tagged)
    # The stepper needs no forest, so its steps are recorded while the sentence is parsed.
    with in_background(partial(stepper_view, pipeline, tokens)) as stepper:
        parsed = SentenceForest(pipeline.parse(sentence, text.exact, text.tagged), pipeline)
        parsed = as_asked(parsed, narrowing, prune, notes, setup.encoding)
        if not parsed.forest:
            tell("no parse", parsed.error)
            return FAILED
        data = views(inner(parsed.forest), stepper, narrowing.head_table(setup.encoding))
    emit(page(data), output, "html")
    if output != "-":
        tell("note", f"wrote {Path(output)}: open it in a browser")
    return DONE
