"""Parsing a corpus with a neural scorer, whose encoder is much quicker on many sentences than on one.

The main process reads some sentences ahead, and scores them together. Each sentence then takes its scores
along to wherever it is parsed. So only one process holds the encoder, or uses the GPU.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from chartwood.base.errors import ChartwoodError
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.neural.neural_engine import NeuralEngine, words_of
from chartwood.parser.neural.scores import Scores
from chartwood.parser.pipeline import Pipeline

S = TypeVar("S")
R = TypeVar("R")

# The more sentences are read ahead, the more alike in length are those of a batch, and the less padding it
# needs. But the first results should come soon, so the number grows.
_FIRST_GROUP = 32
_LARGEST_GROUP = 512
_GROWTH = 4


def with_scores(
    pipeline: Pipeline,
    items: Iterable[S],
    tokens_of: Callable[[S], list[Token]],
    is_ready: Callable[[], bool],
) -> Iterator[tuple[S, Scores | None]]:
    """Yield each item with the scores of its sentence, or with None if that will not be parsed.

    `is_ready` tells whether another item can be read without waiting for whoever writes them.
    """
    engine = _engine(pipeline)
    for group in _groups(items, is_ready):
        sentences = [_words_to_score(engine, tokens_of, item) for item in group]
        distinct = list(dict.fromkeys(words for words in sentences if words))
        scores = {each.words: each for each in engine.reader.scores(distinct)} if distinct else {}
        for item, words in zip(group, sentences, strict=True):
            yield item, scores.get(words)


def using_scores(pipeline: Pipeline, job: Callable[[S], R], scored: tuple[S, Scores | None]) -> R:
    """Do a job that parses the item's sentence with `pipeline`."""
    item, scores = scored
    _engine(pipeline).expect(scores)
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


def _words_to_score(engine: NeuralEngine, tokens_of: Callable[[S], list[Token]], item: S) -> tuple[str, ...]:
    """Return no words for a sentence that is refused. Its job will meet the same error, and report it."""
    try:
        tokens = tokens_of(item)
        engine.check_size(len(tokens))
    except ChartwoodError:
        return ()
    return words_of(tokens)
