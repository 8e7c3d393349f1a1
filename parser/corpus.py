"""Parsing many sentences. A `Request` says what to find out about each, and a `Result` holds the answers.

A result is small and can be pickled, unlike a chart, so sentences can be parsed in other processes. An error
in one sentence goes into its result, and does not stop the others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from chartwood.base.advice import advice, option
from chartwood.base.errors import ChartwoodError, InputError, check_bound, check_choice, check_whole_number
from chartwood.base.facades import inner
from chartwood.base.limits import MAX_TREES, too_many_trees
from chartwood.forest.confidence import arc_shares
from chartwood.forest.forest import DECODERS, Forest, narrowed_by
from chartwood.forest.tree import Tree
from chartwood.forest.tree.conllu import HeadRules
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.forest.tree.typed_text import TypedText
from chartwood.parser.grammar.kinds import has_scorer, is_trained
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline, typed_text
from chartwood.parser.text.sentence import Sentence, check_sentence

if TYPE_CHECKING:
    from concurrent.futures import Executor


S = TypeVar("S")
R = TypeVar("R")

_MIN_EXECUTOR_JOBS = 4  # a caller's executor does not say how many workers it has, so assume a few


@dataclass(frozen=True)
class Request:
    """What to find out about each sentence. Most fields are the arguments of `Parser.parse_many`."""

    k: int = 1
    count: bool = False
    inside: bool = False
    decode: str = "viterbi"
    exact: bool = False
    tagged: bool = False
    all: bool = False  # give every tree, and not the best `k`
    max_trees: int = MAX_TREES
    extras: bool = False  # for people: give the count and the inside score too, where no limit prevents it
    diagnose: bool = True  # say why there is no parse, which can take longer than parsing
    require: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()
    heads: HeadTable | None = None  # for constraints on words
    confidence: bool = False  # give the probability of each arc in CoNLL-U
    readings: bool = False  # `k` counts readings: sets of trees that differ only in tags and unary chains
    offsets: bool = False  # give the sentence as typed, also if it has no tree
    sample: bool = False  # draw `k` trees by their share, and not the best
    seed: int | None = None  # for those draws


@dataclass
class Result:
    """The answers for one sentence, as `Parser.parse_many` yields them.

    Attributes:
        tokens: The sentence's tokens.
        trees: The best trees, the likeliest first. It is empty if there is no parse.
        count: The number of trees, which is `math.inf` if a cycle gives endlessly many. It is None unless it
            was asked for.
        inside: The natural log of the sentence's probability. It is None unless it was asked for and the
            grammar has weights.
        error: Why there is no parse or, if `refused`, what stopped an answer. It is None if all went well.
        refused: Whether a limit, a cycle or bad input stopped an answer. Other answers may still be there.
        notes: Remarks for people, such as that a token was recased or dropped.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser(chartwood.Grammar.from_string("S -> S S | 'a'"))
        >>> good, bad = parser.parse_many(["a a a", "a b"], count=True)
        >>> good.tokens, good.count, len(good.trees), good.error
        (['a', 'a', 'a'], 2, 1, None)
        >>> bad.trees, bad.count, bad.refused
        ([], 0, False)
    """

    tokens: list[str]
    trees: list[Tree] = field(default_factory=list)
    count: int | float | None = None
    inside: float | None = None
    error: str | None = None
    refused: bool = False
    notes: list[str] = field(default_factory=list)


@dataclass
class DetailedResult(Result):
    """A result with what only the command line asks for.

    If each tree stands for a reading, `shares` are the readings' parts of the total. `arc_shares` has for
    each word the probability of each of its governors in CoNLL-U. `typed` has no offsets if the sentence
    was refused.
    """

    shares: list[float] = field(default_factory=list)
    arc_shares: list[dict[int | None, float]] = field(default_factory=list)
    typed: TypedText | None = None


def answer(pipeline: Pipeline, sentence: Sentence, request: Request) -> Result:
    """Parse one sentence and answer the request. Each answer is tried even if another was refused."""
    needs_details = request.readings or request.confidence or request.offsets
    result = DetailedResult([]) if needs_details else Result([])
    with _recording_errors(result):
        check_sentence(sentence)
        _record_sentence(result, _words_as_given(sentence), typed_text(sentence, []))
        forest = pipeline.parse(sentence, request.exact, request.tagged)
        forest = narrowed_by(forest, request.require, request.forbid, request.heads)
        _record_sentence(result, forest.tokens, inner(forest).typed)
        result.notes = forest.notes
        if not forest:
            result.error = forest.error if request.diagnose else "no parse"
        with _recording_errors(result):
            _find_trees(result, forest, request, pipeline)
        if request.confidence and forest and isinstance(result, DetailedResult):
            with _recording_errors(result):
                result.arc_shares = _arc_shares(forest, request.heads)
        if request.count or request.extras:
            with _recording_errors(result, required=request.count):
                result.count = forest.count()
        if request.inside or request.extras:
            with _recording_errors(result, required=request.inside):
                result.inside = forest.inside()
    return result


def _record_sentence(result: Result, tokens: list[str], typed: TypedText | None) -> None:
    result.tokens = tokens
    if isinstance(result, DetailedResult):
        result.typed = typed


def _arc_shares(forest: Forest, heads: HeadTable | None) -> list[dict[int | None, float]]:
    packed = inner(forest)
    view = packed.dependency_view(packed.weighable, None)
    return arc_shares(view.source, forest.tokens, HeadRules(heads))


def _words_as_given(sentence: Sentence) -> list[str]:
    """Return the words that a result shows if its sentence is refused before it has tokens."""
    if isinstance(sentence, str):
        return sentence.split()
    # A pair is a word and its tag. Any other token that is not a string is about to be refused.
    return [str(token[0] if isinstance(token, tuple | list) and token else token) for token in sentence]


@contextmanager
def _recording_errors(result: Result, required: bool = True) -> Iterator[None]:
    """Put an error of the block into `result`: as a refusal if the answer is `required`, else as a note."""
    try:
        yield
    except ChartwoodError as error:
        if required:
            result.refused = True
            if not result.error:
                result.error = str(error)
        elif not result.refused:
            result.notes.append(str(error))


def _find_trees(result: Result, forest: Forest, request: Request, pipeline: Pipeline) -> None:
    """Put into `result` the trees that the request asks for."""
    if request.all:
        result.trees = list(forest.all(max_trees=request.max_trees))
    elif request.decode == "mbr":
        best = forest.best("mbr")
        result.trees = [] if best is None else [best]
    elif request.sample:
        result.trees = forest.sample(request.k, request.seed, max_trees=request.max_trees)
    elif request.k > request.max_trees and forest.count() > request.max_trees:
        raise too_many_trees(request.k, request.max_trees)
    elif request.readings and isinstance(result, DetailedResult):
        _find_readings(result, forest, request, pipeline)
    else:
        result.trees = forest.k_best(request.k)


def _find_readings(result: DetailedResult, forest: Forest, request: Request, pipeline: Pipeline) -> None:
    """Put into `result` the likeliest readings. People get plain trees where those serve them better."""
    for_people = request.extras
    with _recording_errors(result, required=not for_people):
        readings = forest.readings(request.k)
        # A grammar's writer wants to see the trees within a lone reading, such as those of a cycle.
        prefers_trees = for_people and len(readings) == 1 and not is_trained(pipeline.grammar)
        if not prefers_trees:
            result.trees = [reading.tree for reading in readings]
            result.shares = [reading.share for reading in readings]
    if for_people and not result.trees:
        result.trees = forest.k_best(request.k)


def answer_all(
    pipeline: Pipeline,
    sentences: Iterable[Sentence],
    request: Request,
    jobs: int,
    executor: Executor | None,
    is_ready: Callable[[], bool] = lambda: True,
) -> Iterator[Result]:
    """Check the request at once, and return an iterator over the sentences' results, in order."""
    check_choice("decoder", request.decode, DECODERS)
    if isinstance(sentences, str):
        raise InputError("parse_many takes many sentences, not one string: use parse, or split_sentences")
    is_iterable = isinstance(sentences, Iterable) or hasattr(sentences, "__getitem__")
    if isinstance(sentences, bytes) or not is_iterable:
        raise InputError(f"parse_many takes a list of sentences, not {type(sentences).__name__}")
    check_bound(option("jobs"), jobs, 1)
    check_bound(option("k", flag="-k"), request.k, 0)
    if request.decode == "mbr" and (request.k > 1 or request.all):
        several = advice(command="-k and --all", python="k=")
        raise InputError(f"mbr decoding gives one tree: leave out {several}")
    ahead = ReadAhead(request.exact, request.tagged, is_ready)
    job = partial(answer, pipeline, request=request)
    return for_each_parse(pipeline, job, sentences, ahead, jobs, executor)


@dataclass(frozen=True)
class ReadAhead:
    """How to read sentences before their turn, so that a neural scorer can take many at once."""

    exact: bool
    tagged: bool
    is_ready: Callable[[], bool]  # whether another can be read without waiting for whoever writes them
    sentence_of: Callable[[Any], Sentence] = lambda item: item  # for items that hold more than a sentence


def for_each_parse(
    pipeline: Pipeline,
    job: Callable[[S], R],
    items: Iterable[S],
    ahead: ReadAhead,
    jobs: int,
    executor: Executor | None = None,
) -> Iterator[R]:
    """Do as `for_each` does, with a job that parses each item's sentence with `pipeline`."""
    if not has_scorer(pipeline.grammar):
        return for_each(job, items, jobs, executor)
    from chartwood.parser.read_ahead import using_scores, with_scores

    def tokens_of(item: S) -> list[Token]:
        tokens, _ = pipeline.read(ahead.sentence_of(item), ahead.exact, ahead.tagged)
        return tokens

    scored = with_scores(
        pipeline, items, tokens_of, ahead.is_ready, parses_here=executor is None and jobs == 1
    )
    return for_each(partial(using_scores, pipeline, job), scored, jobs, executor)


def for_each(
    job: Callable[[S], R], items: Iterable[S], jobs: int, executor: Executor | None = None
) -> Iterator[R]:
    """Apply `job` to each item, lazily and in order: on the `executor`, on `jobs` processes, or here."""
    if executor is None and jobs == 1:
        return (job(item) for item in items)
    from chartwood.parser.workers import on_executor, on_processes

    if executor is None:
        check_whole_number(option("jobs"), jobs, 1)
        return on_processes(job, iter(items), jobs)
    return on_executor(job, iter(items), executor, max(jobs, _MIN_EXECUTOR_JOBS))
