"""The `parse` command: check its options, parse one sentence or many, and write the results."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Annotated

from chartwood.base.errors import InputError
from chartwood.base.files import PICTURE_FORMATS
from chartwood.base.limits import MAX_TREES
from chartwood.cli.console import (
    DONE,
    FAILED,
    MOST_PICTURED_TREES,
    REFUSED,
    emit,
    goes_to_terminal,
    pick_format,
    refuse_overwriting,
    tell,
    writer,
)
from chartwood.cli.corpora import (
    more_is_ready,
    read_sentences,
    report,
    typed_sentences,
    with_sentence_progress,
)
from chartwood.cli.english import hinted, pipeline_for
from chartwood.cli.option_groups import EnglishOptions, Narrowing, ParserOptions, SentenceOptions
from chartwood.cli.options import (
    Decode,
    Jobs,
    Output,
    Split,
    StopEarly,
    Unbinarise,
    format_option,
    limit,
    option,
    seed_option,
)
from chartwood.cli.results import PARSE_FORMATS, Printer, check_weights_for
from chartwood.parser.corpus import Request, Result, answer_all
from chartwood.parser.pipeline import Pipeline
from chartwood.treebank.binarised.unbinariser import Unbinariser, unbinariser_for

_TREES_AS_TEXT = 3  # what the text format draws without -k


def parse(
    text: SentenceOptions,
    setup: EnglishOptions,
    narrowing: Narrowing,
    k: Annotated[
        int | None,
        option(
            "-k",
            metavar="N",
            help=f"Give the N best. Default: {_TREES_AS_TEXT} readings as text, else 1 tree.",
            min=0,
        ),
    ] = None,
    all: Annotated[bool, option("--all", help="Give every tree.")] = False,
    sample: Annotated[
        int | None, option("--sample", metavar="N", help="Draw N trees at random, by their share.", min=0)
    ] = None,
    seed: Annotated[int | None, seed_option("Make --sample draw the same on each run.")] = None,
    readings: Annotated[
        bool, option("--readings", help="Give one tree for all that differ only in tags and unary chains.")
    ] = False,
    features: Annotated[bool, option("--features", help="Show all features, in any format.")] = False,
    count: Annotated[bool, option("--count", help="Give the number of trees.")] = False,
    inside: Annotated[bool, option("--inside", help="Give the sentence's log probability.")] = False,
    confidence: Annotated[
        bool, option("--confidence", help="In conllu, give each arc's probability.")
    ] = False,
    unbinarise: Unbinarise = False,
    decode: Decode = "viterbi",
    format: Annotated[str | None, format_option(*PARSE_FORMATS)] = None,
    output: Output = None,
    split: Split = False,
    jobs: Jobs = 1,
    stop_early: StopEarly = False,
    max_trees: Annotated[int, limit("--max-trees", "Trees for --all, -k or --sample.")] = MAX_TREES,
) -> int:
    """Show how many readings a sentence has, and the best of them.

    Example: chartwood parse "the viking killed the pirate with a sword"

    Example: chartwood parse -g english-wide -i essay.txt --split --format brackets

    Example: chartwood parse -g my.cfg -i sentences.txt --count --format json
    """
    text.check()
    format = pick_format(format, output, PARSE_FORMATS)
    refuse_overwriting(output, [text.input, setup.grammar, setup.lexicon, narrowing.heads])
    if (count or inside) and format not in ("text", "json"):
        tell("warning", f"the {format} format has no place for --count or --inside: text and json have")
    if confidence and format != "conllu":
        raise InputError("--confidence gives the probabilities of arcs: add --format conllu")
    if confidence and unbinarise:
        raise InputError("--confidence is about the arcs of the grammar's own trees: leave out --unbinarise")
    asked = Request(
        k=1 if k is None else k,
        count=count,
        inside=inside,
        decode=decode,
        exact=text.exact,
        tagged=text.tagged,
        all=all,
        max_trees=max_trees,
        readings=readings,
        confidence=confidence,
        offsets=True,
        require=tuple(narrowing.require or ()),
        forbid=tuple(narrowing.forbid or ()),
        heads=narrowing.head_table(setup.encoding),
    )
    asked = _with_draws(asked, sample, seed, k is not None, stop_early)
    many = split or text.input is not None
    _refuse_conflicts(asked, k is not None, stop_early)
    if format in PICTURE_FORMATS and (many or all or not 1 <= asked.k <= MOST_PICTURED_TREES):
        raise InputError(
            f"a picture holds 1 to {MOST_PICTURED_TREES} trees of one sentence: give the sentence and -k"
        )
    for_people = format in ("text", *PICTURE_FORMATS) and not stop_early
    request = _with_defaults_for_people(asked, format, k is not None) if for_people else asked

    typed = typed_sentences(text, setup.encoding, split)
    pipeline, notes = pipeline_for(typed, text, setup, for_people and bool(typed), stop_early)
    printer = Printer(format, request, many, output, pipeline, features)
    check_weights_for(format, pipeline.grammar.weighted)
    unbinariser = unbinariser_for(pipeline.grammar) if unbinarise else None
    run = _Run(pipeline, request, printer, format, output, notes, unbinariser)
    if many:
        return run.parse_many(text, setup, split, jobs)
    return run.parse_one(typed[0])


def _with_draws(
    asked: Request, sample: int | None, seed: int | None, has_k: bool, stop_early: bool
) -> Request:
    """Make the request one for trees drawn at random, if --sample was given."""
    if sample is None:
        if seed is not None:
            raise InputError("--seed is for trees drawn at random: add --sample N")
        return asked
    if has_k or asked.all or asked.readings or asked.decode != "viterbi" or stop_early:
        raise InputError("--sample does not go with -k, --all, --readings, --decode mbr or --stop-early")
    return replace(asked, k=sample, sample=True, seed=seed)


def _refuse_conflicts(asked: Request, has_k: bool, stop_early: bool) -> None:
    """Raise an error for options that contradict each other."""
    if asked.readings and (asked.all or asked.decode != "viterbi" or stop_early):
        raise InputError("--readings goes with -k, and not with --all, --decode mbr or --stop-early")
    if asked.all and has_k:
        raise InputError("give -k or --all, not both")
    lists_trees = asked.all or asked.k > 1
    sums_trees = asked.count or asked.inside or asked.confidence or asked.decode != "viterbi"
    if stop_early and (lists_trees or sums_trees or asked.require or asked.forbid):
        raise InputError(
            "--stop-early finds only the best tree: leave it out to count, sum, narrow or list trees"
        )


def _with_defaults_for_people(asked: Request, format: str, has_k: bool) -> Request:
    """Add what people get unasked: the count, and readings with their shares. Text shows the first few."""
    request = replace(asked, extras=True)
    if asked.decode == "viterbi" and not asked.sample:
        request = replace(request, readings=not asked.all)
        if format == "text" and not has_k:
            request = replace(request, k=_TREES_AS_TEXT)
    return request


@dataclass(frozen=True)
class _Run:
    """One run of the command, with its options settled. The `notes` say which grammar was chosen."""

    pipeline: Pipeline
    request: Request
    printer: Printer
    format: str
    output: str | None
    notes: list[str]
    unbinariser: Unbinariser | None

    def parse_one(self, sentence: str) -> int:
        """Parse a sentence and write its result. Return the exit code."""
        (result,) = answer_all(self.pipeline, [sentence], self.request, jobs=1, executor=None)
        if not result.refused:
            result.notes = [*self.notes, *result.notes]
        code = self._report(result, place="")
        if self._is_worth_writing(result, code):
            emit(self.printer.single(self._as_written(result)), self.output, self.format)
        return code

    def parse_many(self, text: SentenceOptions, setup: ParserOptions, split: bool, jobs: int) -> int:
        """Parse all the input, and write each result as it comes. Return the worst exit code."""
        splitter = self.pipeline if split else None
        places: deque[str] = deque()
        sentences = read_sentences(text, setup.encoding, splitter, places)
        answers = answer_all(self.pipeline, sentences, self.request, jobs, None, lambda: more_is_ready(text))
        results = with_sentence_progress(answers, text, setup, splitter, goes_to_terminal(self.output))
        for note in self.notes:
            tell("note", note)
        code = DONE
        with writer(self.output, self.format) as write:
            for number, result in enumerate(results, 1):
                place = places.popleft()
                code = max(code, self._report(result, place))
                write(self.printer.record(self._as_written(result), number, place))
            if closing := self.printer.closing():
                write(closing)
        return code

    def _as_written(self, result: Result) -> Result:
        """Return the result with its trees unbinarised, if that was asked for."""
        if self.unbinariser is None:
            return result
        for tree in result.trees:
            self.unbinariser.study(tree)
        return replace(result, trees=[self.unbinariser.unbinarised(tree) for tree in result.trees])

    def _report(self, result: Result, place: str) -> int:
        """Report what went wrong with a sentence, with advice on the grammar, and return its exit code.

        The text format shows that advice in the result too. Data formats keep the bare reason.
        """
        is_text = self.format == "text"
        code = report(result, place, self.pipeline, quiet=is_text and self.output is None)
        if is_text and code == FAILED:
            result.error = hinted(result.error, self.pipeline)
        return code

    def _is_worth_writing(self, result: Result, code: int) -> bool:
        """Whether a lone sentence's result is written. Only some formats can say that there is no tree."""
        if code == REFUSED and self.output is not None:
            return False  # a refusal never replaces a file
        if result.trees or self.format == "json":
            return True
        if self.format == "bllip":
            return code == FAILED
        if self.format == "text":
            return code == DONE or (code == FAILED and self.output is None)
        return False
