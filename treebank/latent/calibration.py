"""Calibrating a latent grammar, on trees that it has not seen. trials.py describes how.

There are two settings, which parser/latent/weighing.py applies.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from chartwood.forest.tree import Tree
from chartwood.parser.grammar.latent.latent_grammar import NO_CALIBRATION, Calibration, LatentGrammar
from chartwood.parser.latent.weighing import calibrated
from chartwood.treebank.latent.trials import Trial, climbed, trial_engine, trial_of

_FIRST_TRY = Calibration(temperature=1.6, consensus=0.75)
_LEAST = Calibration(temperature=0.8, consensus=0.5)
_MOST = Calibration(temperature=4.0, consensus=1.0)
# The changes to (temperature, consensus) that the search tries.
_STEPS = [(0.1, 0), (-0.1, 0), (0, 0.25), (0, -0.25)]


def fitted_calibration(
    grammar: LatentGrammar, trees: Sequence[Tree], tick: Callable[[], None]
) -> Calibration:
    """Find the calibration with the least error on these trees, by hill climbing.

    `tick` is called once for each tree, to show progress.
    """
    engine = trial_engine(grammar)
    trials: list[Trial] = []
    for tree in trees:
        tick()
        if trial := trial_of(engine, tree):
            trials.append(trial)

    @cache
    def error(calibration: Calibration) -> float:
        # It is rounded so that the search does not follow the noise of floating-point sums.
        return round(float(sum(_squared_error(trial, calibration) for trial in trials)), 3)

    best = climbed(_FIRST_TRY, _neighbours, error)
    return best if error(best) < error(NO_CALIBRATION) else NO_CALIBRATION


def _neighbours(calibration: Calibration) -> Iterator[Calibration]:
    """Yield the calibrations that are one step away, kept within the bounds."""
    for step in _STEPS:
        yield Calibration(*np.add(calibration, step).clip(_LEAST, _MOST).round(2).tolist())


def _squared_error(trial: Trial, calibration: Calibration) -> float:
    return trial.squared_error(calibrated(trial.projection, trial.phrases, calibration))
