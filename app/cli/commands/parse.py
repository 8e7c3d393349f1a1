"""chartwood parse"""

import sys
from collections import deque
from dataclasses import replace
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.limits import MAX_TREES
from chartwood.cli.console import (
    DONE,
    FAILED,
    REFUSED,
    emit,
    pick_format,
    refuse_overwriting,
    screen_width,
    tell,
    with_progress,
    writer,
)
from chartwood.cli.corpora import count_sentences, read_sentences, report
from chartwood.cli.english import hinted, pipeline_for
from chartwood.cli.options import (
    Decode,
    Jobs,
    Narrowing,
    Output,
    ParserOptions,
    SentenceOptions,
    StopEarly,
    format_option,
    limit,
    option,
)
from chartwood.cli.results import RESULT_FORMATS, Printer
from chartwood.forest.export.forest_formats import PICTURE_FORMATS
from chartwood.parser.corpus import Request, Result, answer_all
from chartwood.parser.text.running_text import sentences_in

_FEW = 3  # trees that the text format draws unless told otherwise


def parse(
    text: SentenceOptions,
    setup: ParserOptions,
    narrowing: Narrowing,
    k: Annotated[
        int | None,
        option("-k", metavar="N", help="Give the N best. Default: 3 readings as text, else 1 tree.", min=0),
    ] = None,
    all: Annotated[bool, option("--all", help="Give every tree.")] = False,
    readings: Annotated[
        bool, option("--readings", help="Give one tree for all that differ only in tags and unary chains.")
    ] = False,
    features: Annotated[bool, option("--features", help="Show all features, in any format.")] = False,
    count: Annotated[bool, option("--count", help="Give the number of trees.")] = False,
    inside: Annotated[bool, option("--inside", help="Give the sentence's log probability.")] = False,
    decode: Decode = "viterbi",
    format: Annotated[str | None, format_option(*RESULT_FORMATS, *PICTURE_FORMATS)] = None,
    output: Output = None,
    heads: Annotated[
        str | None, option("--heads", metavar="FILE", help="Head rules for conllu. Default: Penn's.")
    ] = None,
    split: Annotated[
        bool, option("--split", help="The input is running text: cut it into sentences.", panel="Sentence")
    ] = False,
    jobs: Jobs = None,
    stop_early: StopEarly = False,
    max_trees: Annotated[int, limit("--max-trees", "Trees for --all or -k.")] = MAX_TREES,
) -> int:
    """Show how many readings a sentence has, and the best of them.

    Example: chartwood parse "the viking killed the pirate with a sword"

    Example: chartwood parse -g english-wide -i essay.txt --split --format brackets

    Example: chartwood parse -g my.cfg -i sentences.txt --count --format json
    """
    text.check()
    format = pick_format(format, output, [*RESULT_FORMATS, *PICTURE_FORMATS])
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, heads])
    if (count or inside) and format not in ("text", "json"):
        tell("warning", f"the {format} format has no place for --count or --inside: text and json have")
    if readings and (all or decode != "viterbi" or stop_early):
        raise InputError("--readings goes with -k, and not with --all, --decode mbr or --stop-early")
    if all and k is not None:
        raise InputError("give -k or --all, not both")
    if stop_early and (
        all or count or inside or (k or 0) > 1 or decode != "viterbi" or narrowing != Narrowing()
    ):
        raise InputError(
            "--stop-early finds only the best tree: leave it out to count, sum, narrow or list trees"
        )
    if format in PICTURE_FORMATS and (text.input is not None or split or all or k == 0 or (k or 0) > 100):
        raise InputError("a picture holds 1 to 100 trees of one sentence: give the sentence and -k")
    # People get the count and each tree's share unasked, where those can be had.
    for_people = format in ("text", *PICTURE_FORMATS) and not stop_early
    few = _FEW if format == "text" and decode == "viterbi" and not stop_early else 1
    request = Request(
        k=few if k is None else k,
        count=count,
        inside=inside,
        decode=decode,
        exact=text.exact,
        tagged=text.tagged,
        all=all,
        max_trees=max_trees,
        extras=for_people,
        readings=readings or (format == "text" and for_people and decode == "viterbi" and not all),
        require=tuple(narrowing.require or ()),
        forbid=tuple(narrowing.forbid or ()),
    )
    many = split or text.input is not None
    typed = [] if text.input is not None else [text.sentence(setup.encoding)]
    if split and typed:
        typed = [sentence for _, sentence in sentences_in(typed[0].splitlines(), lambda _: False)]
    pipeline, notes = pipeline_for(typed, text, setup, for_people and bool(typed), stop_early)
    printer = Printer(
        format, request, many, screen_width(output), heads, setup.encoding, pipeline.grammar, features
    )

    def reported(result: Result, place: str) -> int:
        advised = (
            replace(result, error=hinted(result.error, pipeline))
            if result.error and not result.refused
            else result
        )
        if format == "text":  # data formats keep the bare reason
            result.error = advised.error
        return report(advised, place, quiet=format == "text" and output is None)

    if format == "bllip" and not pipeline.grammar.weighted:
        raise InputError(
            "the bllip format needs probabilities: --normalize gives a category's rules equal ones"
        )
    if not many:
        (result,) = answer_all(pipeline, typed, request, 1, None)
        result.notes[:0] = [] if result.refused else notes
        code = reported(result, "")
        # These formats can say that there is nothing; but a refusal never replaces a file.
        says_so = (
            format == "json"
            or (format == "bllip" and code == FAILED)
            or (format == "text" and (code == DONE or (code == FAILED and output is None)))
        )
        if (result.trees or says_so) and not (code == REFUSED and output is not None):
            emit(printer.single(result), output, format)
        return code

    places: deque[str] = deque()
    results = answer_all(
        pipeline,
        read_sentences(text, setup.encoding, pipeline if split else None, places),
        request,
        jobs or 1,
        None,
    )
    if text.input != ["-"] or not sys.stdin.isatty():  # no bar while sentences are being typed
        results = with_progress(
            results,
            "parsing",
            lambda: None if split else count_sentences(text, setup),
            output is None and sys.stdout.isatty(),
        )
    for note in notes:
        tell("note", note)
    code = DONE
    with writer(output, format) as write:
        for number, result in enumerate(results, 1):
            code = max(code, reported(result, places.popleft()))
            write(printer.record(result, number))
        if closing := printer.closing():
            write(closing)
    return code
