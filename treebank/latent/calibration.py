"""Calibrating a latent grammar, so that of the phrases to which it gives 70%, about 70% are right.

There are two settings, which parser/latent/weighing.py applies. They are fitted on trees that the grammar
has not seen. Each sentence is parsed once, and its forest is weighed anew for each setting that is tried.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.limits import BEAM, MAX_MEMORY
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.latent.latent_grammar import NO_CALIBRATION, Calibration, LatentGrammar
from chartwood.parser.grammar.latent.lexicon import letter_cases
from chartwood.parser.grammar.rules import Word
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.latent.latent_engine import LatentEngine
from chartwood.parser.latent.projection import NO_PHRASE, Namings, Projection
from chartwood.parser.latent.weighing import Phrases, calibrated, phrases_in

_FIRST_TRY = Calibration(temperature=1.6, consensus=0.75)
_LEAST = Calibration(temperature=0.8, consensus=0.5)
_MOST = Calibration(temperature=4.0, consensus=1.0)
# The changes to (temperature, consensus) that the search tries. No change comes first, so it wins a tie.
_STEPS = [(0, 0), (0.1, 0), (-0.1, 0), (0, 0.25), (0, -0.25)]
LONGEST_TRIAL = 60  # words; a longer sentence costs much, and adds little


class _Trial(NamedTuple):
    """A held-out sentence's forest, the phrases in it, and which of them the gold tree has."""

    projection: Projection
    phrases: Phrases
    right: NDArray[np.bool_]


def fitted_calibration(
    grammar: LatentGrammar, trees: Sequence[Tree], tick: Callable[[], None]
) -> Calibration:
    """Find the calibration with the least error on these trees, by hill climbing.

    `tick` is called once for each tree, to show progress.
    """
    trials = list(_trials(grammar, trees, tick))

    @cache
    def error(calibration: Calibration) -> float:
        # It is rounded so that the search does not follow the noise of floating-point sums.
        return round(float(sum(_squared_error(trial, calibration) for trial in trials)), 3)

    best = _FIRST_TRY
    while (better := min(_neighbours(best), key=error)) != best:
        best = better
    return best if error(best) < error(NO_CALIBRATION) else NO_CALIBRATION


def _neighbours(calibration: Calibration) -> Iterator[Calibration]:
    """Yield the calibration itself and those one step away from it, kept within the bounds."""
    for step in _STEPS:
        yield Calibration(*np.add(calibration, step).clip(_LEAST, _MOST).round(2).tolist())


def _squared_error(trial: _Trial, calibration: Calibration) -> float:
    """The sum over the phrases of (posterior - truth) squared, where the truth is 1 or 0 (Brier 1950)."""
    projection, phrases, right = trial
    posteriors = phrases.posteriors(calibrated(projection, phrases, calibration))
    labels, _, _ = phrases.spans.T
    is_phrase = labels != NO_PHRASE
    return float(np.square(posteriors - right) @ is_phrase)


def _trials(grammar: LatentGrammar, trees: Sequence[Tree], tick: Callable[[], None]) -> Iterator[_Trial]:
    engine = LatentEngine(grammar, BEAM, MAX_MEMORY, math.inf)
    for tree in trees:
        tick()
        tokens = tokens_of(tree)
        if len(tokens) <= LONGEST_TRIAL and (parsed := engine.rescored(tokens)):
            phrases = phrases_in(parsed.projection, engine.namings)
            yield _Trial(parsed.projection, phrases, right_phrases(tree, phrases, engine.namings))


def tokens_of(tree: Tree) -> list[Token]:
    return [Token(word, (), Word(word), None, caseless) for word, caseless in letter_cases(tree.leaves())]


def right_phrases(tree: Tree, phrases: Phrases, namings: Namings) -> NDArray[np.bool_]:
    """For each phrase of a forest, whether the gold tree has it."""
    gold = {(namings.phrases.get(label), start, end) for label, start, end in tree.spans()}
    return np.array([tuple(span) in gold for span in phrases.spans.tolist()])
