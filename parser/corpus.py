"""Many sentences: what to find out about each, and the answers, streamed in order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from chartwood.base.errors import ChartwoodError, InputError, check_choice
from chartwood.base.limits import MAX_TREES, over_limit
from chartwood.forest.forest import DECODERS
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.kinds import is_trained
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.sentence import Sentence

if TYPE_CHECKING:
    from concurrent.futures import Executor


S = TypeVar("S")
R = TypeVar("R")


@dataclass(frozen=True)
class Request:
    """What to find out about each sentence. `extras` are the count and inside score, if they can be had."""

    k: int = 1
    count: bool = False
    inside: bool = False
    decode: str = "viterbi"
    exact: bool = False
    tagged: bool = False
    all: bool = False
    max_trees: int = MAX_TREES
    extras: bool = False
    diagnose: bool = True  # finding out why there is no parse can take longer than parsing
    require: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()
    readings: bool = False  # `k` counts readings, not trees


@dataclass
class Result:
    """The answers for one sentence. `count` and `inside` are None unless they were asked for.

    `error` says why there is no parse or, if `refused`, which limit or cycle stopped an answer.
    """

    tokens: list[str]
    trees: list[Tree] = field(default_factory=list)
    count: int | float | None = None
    inside: float | None = None
    error: str | None = None
    refused: bool = False
    notes: list[str] = field(default_factory=list)


@dataclass
class ReadingsResult(Result):
    """Its trees stand for readings, and `shares` are those readings'."""

    shares: list[float] = field(default_factory=list)


def answer(pipeline: Pipeline, sentence: Sentence, request: Request) -> Result:
    typed = sentence.split() if isinstance(sentence, str) else sentence
    kind = ReadingsResult if request.readings else Result
    result = kind([token if isinstance(token, str) else str(token[0]) for token in typed])

    @contextmanager
    def attempt(needed: bool = True) -> Iterator[None]:
        try:
            yield
        except ChartwoodError as error:
            if needed:
                result.error, result.refused = result.error or str(error), True
            elif not result.refused:
                result.notes.append(str(error))

    with attempt():
        forest = pipeline.parse(sentence, request.exact, request.tagged)
        forest = forest.narrowed(request.require, request.forbid)
        result.tokens, result.notes = forest.tokens, forest.notes
        result.error = forest.error if forest or request.diagnose else "no parse"
        with attempt():
            if request.all:
                result.trees = list(forest.all(max_trees=request.max_trees))
            elif request.decode == "mbr":
                result.trees = list(filter(None, [forest.best("mbr")]))
            elif request.k > request.max_trees and forest.count() > request.max_trees:
                raise over_limit(f"{request.k:,} trees are asked for", f"{request.max_trees:,}", "max_trees")
            elif isinstance(result, ReadingsResult):
                with attempt(not request.extras):  # people get plain trees where readings cannot be had
                    found = forest.readings(request.k)
                    # A small grammar's cycle is there to be seen, where it crowds out no other reading.
                    if request.extras and len(found) == 1 and not is_trained(pipeline.grammar):
                        found = []
                    result.trees, result.shares = [r.tree for r in found], [r.share for r in found]
                result.trees = result.trees or forest.k_best(request.k if request.extras else 0)
            else:
                result.trees = forest.k_best(request.k)
        with attempt(request.count):
            result.count = forest.count() if request.count or request.extras else None
        with attempt(request.inside):
            result.inside = forest.inside() if request.inside or request.extras else None
    return result


def answer_all(
    pipeline: Pipeline,
    sentences: Iterable[Sentence],
    request: Request,
    jobs: int,
    executor: Executor | None,
) -> Iterator[Result]:
    check_choice("decoder", request.decode, DECODERS)
    if isinstance(sentences, str):
        raise InputError("parse_many takes many sentences, not one string: use parse, or split it into lines")
    if jobs < 1 or request.k < 0:
        raise InputError("jobs must be at least 1, and k must not be negative")
    if request.decode == "mbr" and (request.k > 1 or request.all):
        raise InputError("mbr decoding gives one tree: leave out -k and --all")
    return for_each(partial(answer, pipeline, request=request), sentences, jobs, executor)


def for_each(
    job: Callable[[S], R], items: Iterable[S], jobs: int, executor: Executor | None = None
) -> Iterator[R]:
    if executor is None and jobs == 1:
        return (job(item) for item in items)
    from chartwood.parser.workers import on_executor, on_processes

    if executor is None:
        return on_processes(job, iter(items), jobs)
    return on_executor(job, iter(items), executor, max(jobs, 4))
