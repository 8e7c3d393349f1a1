"""Making a latent grammar's percentages honest, on trees that it has not seen."""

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
from chartwood.parser.latent.projection import Projection
from chartwood.parser.latent.weighing import Phrases, calibrated, phrases_in

_FIRST_TRY = Calibration(1.6, 0.75)
_STEP = Calibration(0.1, 0.25)
_LEAST, _MOST = Calibration(0.8, 0.5), Calibration(4.0, 1.0)
_LONGEST = 60  # words


class _Trial(NamedTuple):
    projection: Projection
    phrases: Phrases
    right: NDArray[np.bool_]  # of each phrase


def fitted_calibration(
    grammar: LatentGrammar, trees: Sequence[Tree], tick: Callable[[], None]
) -> Calibration:
    """Climb down to the least squared error between phrases' posteriors and the truth (Brier 1950)."""
    trials = list(_trials(grammar, trees, tick))

    @cache
    def error(calibration: Calibration) -> float:
        errors = (
            np.square(phrases.posteriors(calibrated(projection, phrases, calibration)) - right)
            @ (phrases.spans[:, 0] > 0)
            for projection, phrases, right in trials
        )
        return round(float(sum(errors)), 3)

    best = _FIRST_TRY
    while True:
        tried = (np.add(best, np.multiply(_STEP, way)) for way in [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
        better = min((Calibration(*each.clip(_LEAST, _MOST).round(2).tolist()) for each in tried), key=error)
        if better == best:
            return best if error(best) < error(NO_CALIBRATION) else NO_CALIBRATION
        best = better


def _trials(grammar: LatentGrammar, trees: Sequence[Tree], tick: Callable[[], None]) -> Iterator[_Trial]:
    engine = LatentEngine(grammar, BEAM, MAX_MEMORY, math.inf)
    for tree in trees:
        tick()
        words = letter_cases(tree.leaves())
        tokens = [Token(word, (), Word(word), None, caseless) for word, caseless in words]
        if len(words) <= _LONGEST and (found := engine.rescored(tokens)):
            phrases = phrases_in(found.projection, engine.namings)
            gold = {(engine.namings.phrases.get(label), start, end) for label, start, end in tree.spans()}
            yield _Trial(
                found.projection, phrases, np.array([tuple(span) in gold for span in phrases.spans.tolist()])
            )
