"""How unexpected each word of a sentence is (Hale 2001)."""

import math
from dataclasses import dataclass, field

from chartwood.base.errors import InputError, LimitError
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.sentence import Sentence


@dataclass
class Surprisal:
    """`prefix[i]` is the log probability that a sentence begins with the first i + 1 tokens.

    `surprisal` and `end` are in bits. Each is None from an impossible word on, and then `error` says why.
    """

    tokens: list[str]
    prefix: list[float | None] = field(default_factory=list)
    surprisal: list[float | None] = field(default_factory=list)
    end: float | None = None
    error: str | None = None
    notes: list[str] = field(default_factory=list)


Next = list[tuple[str | None, float]]


def surprisal(
    pipeline: Pipeline, sentence: Sentence, exact: bool, tagged: bool, n: int | None
) -> tuple[Surprisal, Next]:
    """Also the `n` likeliest words to follow, of which None is the end."""
    if n is not None and n < 0:
        raise InputError(f"the number of next words must not be negative, but is {n}")
    predictor, settings = pipeline.predictor, pipeline.settings
    tokens, notes = pipeline.read(sentence, exact, tagged)
    weights = [predictor.weights(token) for token in tokens]
    *_, last = columns = list(predictor.model.columns(weights, settings.max_memory, settings.max_work))
    found, so_far = Surprisal([token.text for token in tokens], notes=notes), 0.0
    for column in columns[1:]:
        so_far += math.log(column.word)
        found.prefix.append(so_far)
        found.surprisal.append(_bits(column.word))
    if (reached := len(found.prefix)) < len(tokens):
        found.prefix += [None] * (len(tokens) - reached)
        found.surprisal += [None] * (len(tokens) - reached)
        token = tokens[reached]
        found.error = (
            f'no sentence goes on with "{token.text}" (word {reached + 1})'
            if token.known
            else pipeline.why([token])
        )
        return found, []
    found.end = _bits(last.end) if last.end > 0 else None
    return found, [] if n == 0 else predictor.next_words(last, n)


def _bits(probability: float) -> float:
    """Rounding can put a certainty just above 1."""
    return -math.log2(probability) if probability < 1 - 1e-13 else 0.0


def within_limits(
    pipeline: Pipeline, exact: bool, tagged: bool, n: int, sentence: str
) -> tuple[Surprisal, Next, bool]:
    """In a corpus, a sentence that is refused does not stop the rest."""
    try:
        return *surprisal(pipeline, sentence, exact, tagged, n), False
    except LimitError as error:
        words = sentence.split()
        return Surprisal(words, [None] * len(words), [None] * len(words), None, str(error)), [], True
