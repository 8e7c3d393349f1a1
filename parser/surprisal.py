"""How unexpected each word of a sentence is (Hale 2001).

A prefix's probability is the sum over all sentences that begin with it. A word's surprisal is
-log2 P(word | the words before it), which is the drop in prefix probability that the word causes, in bits.
The probabilities come from `prefixes/`, as a "column" for each position in the sentence.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from chartwood.base.errors import LimitError, whole_bound
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.text.sentence import Sentence

_CERTAIN = 1 - 1e-13  # a probability from here up is 1, but for rounding


@dataclass
class Surprisal:
    """How unexpected each word of a sentence is, as `Parser.surprisal` returns it.

    If no sentence of the grammar goes on with some word, the figures are None from that word on.

    Attributes:
        tokens: The sentence's tokens.
        prefix: For each token, the natural log of the probability that a sentence begins with the tokens up
            to and including it.
        surprisal: For each token, its surprisal in bits: -log2 of its probability given those before it.
        end: The surprisal in bits of the sentence's ending after the last token, or None if it cannot end
            there.
        error: Which word is impossible and why, or None if all are possible.
        notes: Remarks for people, such as that a token was recased or dropped.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> 'owls' 'hunt' [0.75] | 'owls' 'sing' [0.25]")
        >>> found = chartwood.Parser(grammar).surprisal("owls sing")
        >>> [round(bits, 2) for bits in found.surprisal]
        [0.0, 2.0]
        >>> found.end
        0.0
    """

    tokens: list[str]
    prefix: list[float | None] = field(default_factory=list)
    surprisal: list[float | None] = field(default_factory=list)
    end: float | None = None
    error: str | None = None
    notes: list[str] = field(default_factory=list)


Next = list[tuple[str | None, float]]  # words that may follow, with their probabilities; None is the end


def surprisal(
    pipeline: Pipeline, sentence: Sentence, exact: bool, tagged: bool, n: int | None
) -> tuple[Surprisal, Next]:
    """Return the sentence's surprisals, and the `n` likeliest words to follow it, or all if `n` is None."""
    if n is not None:
        n = whole_bound("the number of next words", n, 0)
    predictor = pipeline.predictor
    settings = pipeline.settings
    tokens, notes = pipeline.read(sentence, exact, tagged)
    # A stop that is added after a final "U.S." would be a word that nobody read, and would end any prefix.
    tokens = [token for token in tokens if not token.is_added]
    weights = [predictor.weights(token) for token in tokens]
    # There is a column before the first word, and one after each word until an impossible one.
    columns = list(predictor.model.columns(weights, settings.max_memory, settings.max_work))

    found = Surprisal([token.text for token in tokens], notes=notes)
    log_prefix = 0.0
    for column in columns[1:]:
        log_prefix += math.log(column.word)
        found.prefix.append(log_prefix)
        found.surprisal.append(_bits(column.word))

    possible = len(found.prefix)
    if possible < len(tokens):
        found.prefix += [None] * (len(tokens) - possible)
        found.surprisal += [None] * (len(tokens) - possible)
        impossible = tokens[possible]
        if impossible.known:
            found.error = f'no sentence goes on with "{impossible.text}" (word {possible + 1})'
        else:
            found.error = pipeline.why([impossible])
        return found, []

    last = columns[-1]
    if last.end > 0:
        found.end = _bits(last.end)
    next_words = [] if n == 0 else predictor.next_words(last, n)
    return found, next_words


def _bits(probability: float) -> float:
    """Return the surprisal of an event. That of a certain one is exactly 0, and never just below."""
    return -math.log2(probability) if probability < _CERTAIN else 0.0


class SurprisalAnswer(NamedTuple):
    """The answer for one sentence of many. It is `refused` if a limit stopped it."""

    found: Surprisal
    next_words: Next
    refused: bool


def within_limits(pipeline: Pipeline, exact: bool, tagged: bool, n: int, sentence: str) -> SurprisalAnswer:
    """Do as `surprisal` does, but put a limit's error into the answer, so that other sentences go on."""
    try:
        found, next_words = surprisal(pipeline, sentence, exact, tagged, n)
    except LimitError as error:
        words = sentence.split()
        blank = Surprisal(words, prefix=[None] * len(words), surprisal=[None] * len(words), error=str(error))
        return SurprisalAnswer(blank, [], refused=True)
    return SurprisalAnswer(found, next_words, refused=False)
