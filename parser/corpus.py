"""Many sentences: streamed, in order, on one process, several, or any executor."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count, islice
from typing import TYPE_CHECKING

from chartwood.forest.errors import ChartwoodError, InputError, check_choice
from chartwood.forest.forest import DECODERS
from chartwood.forest.limits import MAX_TREES, over_limit
from chartwood.forest.tree import Tree
from chartwood.parser.sentence import Sentence

if TYPE_CHECKING:
    from chartwood.parser.parser import Parser

_BATCH_SECONDS = 0.1  # long enough to hide the cost of a task, and short enough to share the work evenly
_LARGEST_BATCH = 200
_PARSERS_KEPT = 4


@dataclass(frozen=True)
class Question:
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


def answer(parser: Parser, sentence: Sentence, question: Question) -> Result:
    typed = sentence.split() if isinstance(sentence, str) else sentence
    result = Result([token if isinstance(token, str) else str(token[0]) for token in typed])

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
        forest = parser.parse(sentence, exact=question.exact, tagged=question.tagged)
        forest = forest.narrowed(question.require, question.forbid)
        result.tokens, result.notes = forest.tokens, forest.notes
        result.error = forest.error if forest or question.diagnose else "no parse"
        with attempt():
            if question.all:
                result.trees = list(forest.all(max_trees=question.max_trees))
            elif question.decode == "mbr":
                result.trees = list(filter(None, [forest.best("mbr")]))
            elif question.k > question.max_trees and forest.count() > question.max_trees:
                raise over_limit(
                    f"{question.k:,} trees are asked for", f"{question.max_trees:,}", "max_trees"
                )
            else:
                result.trees = forest.k_best(question.k)
        with attempt(question.count):
            result.count = forest.count() if question.count or question.extras else None
        with attempt(question.inside):
            result.inside = forest.inside() if question.inside or question.extras else None
    return result


def answer_all(
    parser: Parser, sentences: Iterable[Sentence], question: Question, jobs: int, executor: Executor | None
) -> Iterator[Result]:
    check_choice("decoder", question.decode, DECODERS)
    if isinstance(sentences, str):
        raise InputError("parse_many takes many sentences, not one string: use parse, or split it into lines")
    if jobs < 1 or question.k < 0:
        raise InputError("jobs must be at least 1, and k must not be negative")
    if question.decode == "mbr" and (question.k > 1 or question.all):
        raise InputError("mbr decoding gives one tree: leave out -k and --all")
    if executor is not None:
        return _distribute(parser, iter(sentences), question, executor, max(jobs, 4), uuid.uuid4().hex)
    if jobs > 1:
        return _on_processes(parser, iter(sentences), question, jobs)
    return (answer(parser, sentence, question) for sentence in sentences)


# The parsers that this process has been sent, by key.
_parsers: dict[str, Parser] = {}


def _work(
    key: str, parser: Parser | None, batch: Sequence[Sentence], question: Question, serial: int
) -> tuple[list[Result], float] | None:
    """A task: the results and the seconds they took, or None from a worker that lacks the parser.

    `serial` keeps an executor that remembers results, as Dask does, from giving the same None again.
    """
    parser = _parsers.get(key) or parser
    if parser is None:
        return None
    _parsers[key] = parser
    for old in list(_parsers)[:-_PARSERS_KEPT]:
        _parsers.pop(old, None)
    started = time.perf_counter()
    return [answer(parser, sentence, question) for sentence in batch], time.perf_counter() - started


def _distribute(
    parser: Parser, sentences: Iterator[Sentence], question: Question, executor: Executor, jobs: int, key: str
) -> Iterator[Result]:
    """Tasks go without the grammar. One that lands on a worker that lacks it is sent again, with it."""
    pending: deque[tuple[list[Sentence], Future[tuple[list[Result], float] | None]]] = deque()
    serial, size, window = count(), 1, 1
    failure: ChartwoodError | None = None
    try:
        while True:
            while len(pending) < window and not failure:
                batch: list[Sentence] = []
                try:
                    batch.extend(islice(sentences, size))
                except ChartwoodError as error:  # the sentences before a bad line are still answered
                    failure = error
                if not batch:
                    break
                pending.append((batch, executor.submit(_work, key, None, batch, question, next(serial))))
            if not pending:
                break
            batch, future = pending.popleft()
            done = (
                future.result() or executor.submit(_work, key, parser, batch, question, next(serial)).result()
            )
            assert done is not None
            window = min(window + 1, 4 * jobs)
            size = max(1, min(2 * size, _LARGEST_BATCH, int(_BATCH_SECONDS * len(batch) / (done[1] + 1e-6))))
            yield from done[0]
    except BrokenExecutor:
        raise ChartwoodError("a worker died, most likely for lack of memory: use fewer --jobs") from None
    finally:
        _parsers.pop(key, None)
        for _, future in pending:
            future.cancel()
    if failure:
        raise failure


def _start_worker(key: str, parser: Parser) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops the workers
    _parsers[key] = parser
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _on_processes(
    parser: Parser, sentences: Iterator[Sentence], question: Question, jobs: int
) -> Iterator[Result]:
    # The first sentence loads the engine here, so that forked workers start with it.
    for sentence in islice(sentences, 1):
        yield answer(parser, sentence, question)
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    context, key = multiprocessing.get_context("fork" if can_fork else "spawn"), uuid.uuid4().hex
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (key, parser))
    try:
        yield from _distribute(parser, sentences, question, pool, jobs, key)
    except BaseException:
        for process in list(pool._processes.values()):  # the public terminate_workers needs Python 3.14
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
