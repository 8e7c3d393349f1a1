"""Parsing a corpus with a neural scorer, whose encoder is much quicker on many sentences than on one.

The main process reads some sentences ahead, and scores them together. Each sentence then takes its scores
along to wherever it is parsed. So only one process holds the encoder, or uses the GPU.

If no other process is to parse, the grammar's passes over those sentences run ahead too, on a few threads.
Those passes are kernels, which can run beside each other. So the cores that the encoder used do not idle.

A sentence is cut into tokens here, and again by its job. That takes very little time beside the encoder's,
and lets every job be the same with a scorer as without one.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, TypeVar

from chartwood.base.errors import ChartwoodError
from chartwood.base.limits import cores
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.neural.neural_engine import NeuralEngine, Parsed, words_of
from chartwood.parser.neural.scores import Scores
from chartwood.parser.pipeline import Pipeline

S = TypeVar("S")
R = TypeVar("R")

# The more sentences are read ahead, the more alike in length are those of a batch, and the less padding it
# needs. But the first results should come soon, so the number grows.
_FIRST_GROUP = 32
_LARGEST_GROUP = 512
_GROWTH = 4

_MOST_THREADS = 3  # More gain nothing, since the Python between the kernels runs on one thread at a time.
_LONGEST_PARSED_AHEAD = 80  # tokens. Several longer sentences at once could take too much memory.


class Ahead(NamedTuple):
    """What has been worked out for a sentence before its turn."""

    scores: Scores | None
    parsed: Parsed | None


def with_scores(
    pipeline: Pipeline,
    items: Iterable[S],
    tokens_of: Callable[[S], list[Token]],
    is_ready: Callable[[], bool],
    parses_here: bool,
) -> Iterator[tuple[S, Ahead]]:
    """Yield each item with the scores of its sentence, which are None if that will not be parsed.

    `is_ready` tells whether another item can be read without waiting for whoever writes them.
    `parses_here` says that the jobs will run in this thread, and not on workers.
    """
    engine = _engine(pipeline)
    threads = min(cores(), _MOST_THREADS) if parses_here else 1
    for group in _groups(items, is_ready):
        sentences = [_tokens_to_score(engine, tokens_of, item) for item in group]
        yield from zip(group, _worked_ahead(engine, sentences, threads), strict=True)


def _worked_ahead(engine: NeuralEngine, sentences: list[list[Token]], threads: int) -> list[Ahead]:
    scores = _scores(engine, sentences)
    if threads == 1 or len(sentences) < 2:
        return [Ahead(each, None) for each in scores]
    # The first sentence may have to compile the kernels. It stays on this thread, which alone hears Ctrl-C.
    first = _parsed(engine, sentences[0])
    pool = ThreadPoolExecutor(threads)
    try:
        others = pool.map(partial(_parsed, engine), sentences[1:])
        return list(map(Ahead, scores, [first, *others]))
    finally:
        pool.shutdown(cancel_futures=True)


def _scores(engine: NeuralEngine, sentences: list[list[Token]]) -> list[Scores | None]:
    """Score equal sentences only once, and empty ones not at all."""
    all_words = [words_of(tokens) for tokens in sentences]
    distinct = list(dict.fromkeys(words for words in all_words if words))
    scores = {each.words: each for each in engine.reader.scores(distinct)} if distinct else {}
    return [scores.get(words) for words in all_words]


def _parsed(engine: NeuralEngine, tokens: list[Token]) -> Parsed | None:
    """Return None for a sentence that is left to its job, which will also report any error."""
    if len(tokens) > _LONGEST_PARSED_AHEAD:
        return None
    try:
        return Parsed(tokens, engine.rescored(tokens))
    except ChartwoodError:
        return None


def using_scores(pipeline: Pipeline, job: Callable[[S], R], scored: tuple[S, Ahead]) -> R:
    """Do a job that parses the item's sentence with `pipeline`."""
    item, ahead = scored
    _engine(pipeline).expect(ahead.scores, ahead.parsed)
    return job(item)


def _engine(pipeline: Pipeline) -> NeuralEngine:
    assert isinstance(pipeline.engine, NeuralEngine)
    return pipeline.engine


def _groups(items: Iterable[S], is_ready: Callable[[], bool]) -> Iterator[list[S]]:
    """Cut the items into groups. An error in reading comes only after the items before it."""
    size = _FIRST_GROUP
    group: list[S] = []
    try:
        for item in items:
            group.append(item)
            if len(group) == size or not is_ready():
                yield group
                group = []
                size = min(size * _GROWTH, _LARGEST_GROUP)
    except ChartwoodError:
        yield group
        raise
    yield group


def _tokens_to_score(engine: NeuralEngine, tokens_of: Callable[[S], list[Token]], item: S) -> list[Token]:
    """Return no tokens for a sentence that is refused or has an unknown tag. Its job will report that."""
    try:
        tokens = tokens_of(item)
        engine.check_size(len(tokens))
    except ChartwoodError:
        return []
    return tokens if all(token.known for token in tokens) else []
